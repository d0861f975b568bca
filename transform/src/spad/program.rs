//! Translates the files of a program: all constructors and signatures first, then the bodies.

use std::path::Path;
use std::rc::Rc;

use transcas_grammars::spad::{self, Dialect, Remark, Term, TermKind};
use transcas_reader::{Diagnostic, Source, Span};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::code::nothing;
use super::constructors::{Definition, Home};
use super::failure::{Cause, Checked, Failure, refuse};
use super::library::standard_macros;
use super::remarks::Remarks;
use super::terms::{self, made, name_of};
use super::types::ConstructorId;
use super::{Elaborator, header};
use crate::comments::Outline;
use crate::translation::{Form, Hole, Runtime, Translation};
use crate::tree::{Expr, Variables};
use crate::{Options, RulesError, rules, tidy};

/// The headers of Aldor's own library, whose place the base library takes.
const STANDARD_HEADERS: [&str; 2] = ["aldor", "aldorio"];

struct File {
    source: Rc<Source>,
    statements: Vec<Statement>,
    remarks: Vec<Remark>,
}

struct Statement {
    term: Term,
    /// The constructor that it defines, and the number of extensions up to it.
    constructor: Option<(ConstructorId, Rc<Definition>, usize)>,
}

/// Translates sources that are one program, all of them SPAD or all Aldor.
///
/// It must run inside `transcas_script::with_deep_stack`.
pub fn translate_spad(
    sources: &[(Dialect, Rc<Source>)],
    options: &Options,
) -> Result<Vec<Translation>, RulesError> {
    let language = if sources
        .iter()
        .any(|(dialect, _)| *dialect == Dialect::Aldor)
    {
        Language::Aldor
    } else {
        Language::Spad
    };
    let mut elaborator = Elaborator::new(language);
    rules::install(&mut elaborator.engine);
    for source in &options.rules {
        rules::load(&mut elaborator.engine, source)?;
    }
    let files = elaborator.read_files(sources);
    elaborator.survey_top_level(&files);
    let mut translations: Vec<Translation> = files
        .iter()
        .inspect(|file| options.announce(&file.source))
        .enumerate()
        .map(|(index, file)| elaborator.translate_file(index, file, &files))
        .collect();
    if let Some((entry, last)) = options.entry_among(&mut translations) {
        let end = u32::try_from(last.source.text().len()).unwrap_or(u32::MAX);
        let place = Term::new(TermKind::Name(entry.into()), Span::new(end, end));
        let code = elaborator
            .entry_call(&place, &files)
            .unwrap_or_else(|failure| elaborator.hole(&place, &failure));
        last.forms.push(elaborator.form(place.span, code));
    }
    // Freeing its tables one by one would only take time.
    std::mem::forget(elaborator);
    Ok(translations)
}

impl Elaborator {
    fn read_files(&mut self, sources: &[(Dialect, Rc<Source>)]) -> Vec<File> {
        let mut macros = standard_macros(self.language);
        let mut files: Vec<File> = Vec::new();
        for (dialect, source) in sources {
            // An Aldor file may stand in for one that a later file includes.
            if self.language == Language::Spad {
                macros = standard_macros(self.language);
            }
            let unit = spad::read(source.text(), *dialect);
            let statements = unit.statements.iter().map(|written| Statement {
                term: Term {
                    span: written.span,
                    ..macros.expand_statement(written)
                },
                constructor: None,
            });
            files.push(File {
                source: source.clone(),
                statements: statements.collect(),
                remarks: unit.remarks,
            });
        }
        // An extension may come before the definition of what it extends.
        for wants_extensions in [false, true] {
            for (index, file) in files.iter_mut().enumerate() {
                for statement in &mut file.statements {
                    if let TermKind::Abbreviation(short, long) = &*statement.term.kind {
                        self.abbreviations
                            .insert(Symbol::new(short), Symbol::new(long));
                    }
                    if let Some(definition) =
                        Definition::of(&statement.term, self.language, Home::File(index))
                            .filter(|definition| definition.is_extension == wants_extensions)
                    {
                        let definition = Rc::new(definition);
                        statement.constructor = self
                            .register(definition.clone())
                            .map(|id| (id, definition, self.constructors[id.0].extensions.len()));
                    }
                }
            }
        }
        files
    }

    /// Imports, names of types, and signatures hold for all of a program's top level.
    fn survey_top_level(&mut self, files: &[File]) {
        let statements = files
            .iter()
            .flat_map(|file| &file.statements)
            .filter(|statement| statement.constructor.is_none());
        let terms: Vec<Term> = statements.map(|statement| statement.term.clone()).collect();
        for term in &terms {
            match &*term.kind {
                TermKind::Import(..) => drop(self.declare(term)),
                TermKind::Define(head, body) => name_of(head)
                    .into_iter()
                    .for_each(|name| _ = self.defines_type(name, body)),
                _ => {}
            }
        }
        self.announce_functions(&terms);
    }

    fn translate_file(&mut self, index: usize, file: &File, all: &[File]) -> Translation {
        let start = self.engine.add_source(file.source.clone());
        self.file = Some((file.source.clone(), start));
        self.context.home = Home::File(index);
        let mut remarks = Remarks::new(file.source.text(), &file.remarks);
        let mut forms = Vec::new();
        for Statement { term, constructor } in &file.statements {
            self.begin_definition(false);
            let code = match constructor {
                Some((id, definition, layer)) => self.constructor_code(*id, definition, *layer),
                None => self
                    .top_level(term, all)
                    .unwrap_or_else(|failure| self.hole(term, &failure)),
            };
            let code = if matches!(&*term.kind, TermKind::Sequence(_)) {
                code
            } else {
                self.at(term.span, code)
            };
            let mut form = self.form(term.span, code);
            form.statements
                .iter_mut()
                .for_each(|statement| remarks.document(statement, start, &form.outline.ends));
            forms.push(form);
        }
        Translation {
            source: file.source.clone(),
            start,
            runtime: Runtime::Spad(self.language),
            header: Variables::default().import(&header(self.language)),
            forms,
            comments: remarks.into_comments(),
            warnings: Vec::new(),
            unechoed: None,
            findings: Vec::new(),
        }
    }

    fn top_level(&mut self, term: &Term, files: &[File]) -> Checked<Expr> {
        let is_given = |name: &str| {
            files.iter().any(|file| {
                Path::new(file.source.name()).file_stem() == Path::new(name).file_stem()
            })
        };
        match &*term.kind {
            TermKind::Abbreviation(..) => Ok(nothing()),
            TermKind::Include(name)
                if STANDARD_HEADERS.contains(&name.trim_end_matches(".as")) || is_given(name) =>
            {
                Ok(nothing())
            }
            TermKind::Include(name) => refuse(
                term,
                format!("`{name}` is not part of this program; give it before this file"),
            ),
            _ => self.effect(term),
        }
    }

    fn form(&mut self, span: Span, code: Expr) -> Form {
        let mut statements = self.finished(code);
        if tidy::has_rules(&self.engine)
            && let Err(unwind) = statements
                .iter_mut()
                .try_for_each(|statement| tidy::run(&mut self.engine, statement))
        {
            self.holes.push(Diagnostic::error(
                span,
                format!(
                    "a `Tidy` rule failed: {}",
                    rules::explain(&mut self.engine, unwind).0
                ),
            ));
            self.definitions.untranslated.insert(0);
        }
        self.defined.clear();
        let definitions = std::mem::take(&mut self.definitions);
        Form {
            span,
            outline: Outline {
                ends: std::mem::take(&mut self.ends),
                atoms: Vec::new(),
            },
            count: definitions.count + usize::from(!statements.is_empty()),
            untranslated_count: definitions.untranslated.len(),
            statements,
            holes: self
                .holes
                .drain(..)
                .map(|diagnostic| Hole { diagnostic })
                .collect(),
        }
    }

    /// A call of a top-level function, or of the export of the last package that has one.
    fn entry_call(&mut self, name: &Term, files: &[File]) -> Checked<Expr> {
        let entry = name_of(name).unwrap_or_else(|| "main".into());
        let mut function = name.clone();
        let definitions = files
            .iter()
            .flat_map(|file| &file.statements)
            .filter_map(|statement| statement.constructor.as_ref());
        for (id, definition, _) in definitions.filter(|(_, definition, _)| {
            !definition.is_category && definition.head.first_parameters().is_empty()
        }) {
            let domain = self.generic_type(*id);
            if self.functions(entry).is_empty()
                && self
                    .exports(&domain, entry)
                    .iter()
                    .any(|export| export.signature.arguments.is_empty())
            {
                function = made(
                    TermKind::Qualified(
                        name.clone(),
                        made(TermKind::Name(definition.head.name.as_str().into()), name),
                    ),
                    name,
                );
            }
        }
        if terms::name_of(&function).is_some() && self.functions(entry).is_empty() {
            return Err(Failure::new(name, Cause::Unknown(entry)));
        }
        self.effect(&made(TermKind::Apply(function, Vec::new()), name))
    }
}
