//! The languages that the tools read, and how each is parsed.

use std::rc::Rc;

use transcas_book::cores;
use transcas_grammars::user::UserLanguage;
use transcas_grammars::{lisp, rlisp, script, spad};
use transcas_reader::{Diagnostic, Grammar, Tree};

use crate::c_family;
use crate::document::Document;

#[derive(Clone)]
#[non_exhaustive]
pub enum Language {
    Lisp,
    Reduce(rlisp::Dialect),
    Spad(spad::Dialect),
    Script,
    C,
    Cpp,
    User(Rc<UserLanguage>),
}

impl PartialEq for Language {
    fn eq(&self, other: &Language) -> bool {
        match (self, other) {
            (Language::Reduce(one), Language::Reduce(other)) => one == other,
            (Language::Spad(one), Language::Spad(other)) => one == other,
            (Language::User(one), Language::User(other)) => Rc::ptr_eq(one, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// The result of `work` for each file and its language, in order. The files share the cores,
/// unless one is in a user's language, which cannot leave its thread.
pub(crate) fn each_file<'l, File: Send, Done: Send>(
    files: impl IntoIterator<Item = (&'l Language, File)>,
    work: impl Fn(&Language, File) -> Done + Sync,
) -> Vec<Done> {
    let (languages, files): (Vec<_>, Vec<_>) = files.into_iter().unzip();
    match Option::<Vec<_>>::from_iter(languages.iter().map(|language| language.copier())) {
        Some(copiers) => cores::map(copiers.iter().zip(files), |(copy, file)| {
            work(&copy(), file)
        }),
        None => Vec::from_iter(languages.iter().zip(files).map(|(it, file)| work(it, file))),
    }
}

impl Language {
    /// Makes copies for other threads, unless the language is a user's.
    pub fn copier(&self) -> Option<Box<dyn Fn() -> Language + Sync>> {
        Some(match *self {
            Language::Lisp => Box::new(|| Language::Lisp),
            Language::Reduce(dialect) => Box::new(move || Language::Reduce(dialect)),
            Language::Spad(dialect) => Box::new(move || Language::Spad(dialect)),
            Language::Script => Box::new(|| Language::Script),
            Language::C => Box::new(|| Language::C),
            Language::Cpp => Box::new(|| Language::Cpp),
            Language::User(_) => return None,
        })
    }

    /// The tree with all faults, and its grammar. C and C++ have a parser of another kind.
    pub fn tree(&self, text: &str) -> Option<(Tree, Vec<Diagnostic>, &Grammar)> {
        let with_faults = |tree: Tree| {
            let faults = tree.diagnostics().cloned().collect();
            (tree, faults)
        };
        let ((tree, faults), grammar) = match self {
            Language::Lisp => (with_faults(lisp::parse(text).into_tree()), lisp::grammar()),
            Language::Reduce(dialect) => (
                rlisp::parse(text, *dialect, Rc::default()),
                rlisp::grammar(),
            ),
            Language::Spad(dialect) => (spad::parse(text, *dialect), spad::grammar(*dialect)),
            Language::Script => (
                with_faults(script::parse(text, &mut script::Operators::standard())),
                script::grammar(),
            ),
            Language::User(language) => (with_faults(language.parse(text)), language.grammar()),
            Language::C | Language::Cpp => return None,
        };
        Some((tree, faults, grammar))
    }

    pub fn read(&self, text: &str) -> Document {
        match self.tree(text) {
            Some((tree, faults, grammar)) => Document::from_tree(text, &tree, faults, grammar),
            None if matches!(self, Language::C) => {
                c_family::read(text, &tree_sitter_c::LANGUAGE.into())
            }
            None => c_family::read(text, &tree_sitter_cpp::LANGUAGE.into()),
        }
    }

    /// Whether brackets are part of every compound form, and so never just group.
    pub(crate) fn is_lisp(&self) -> bool {
        matches!(
            self,
            Language::Lisp | Language::Reduce(rlisp::Dialect::StandardLisp)
        )
    }

    /// Whether `f x` and `f(x)` are one call.
    pub(crate) fn applies_without_brackets(&self) -> bool {
        matches!(
            self,
            Language::Reduce(rlisp::Dialect::Rlisp) | Language::Spad(_)
        )
    }

    /// A token as it compares with others.
    pub(crate) fn folded<'t>(&self, token: &'t str) -> std::borrow::Cow<'t, str> {
        let folds = matches!(self, Language::Lisp | Language::Reduce(_))
            && !token.contains(['"', '|', '\\'])
            && !(matches!(self, Language::Reduce(_)) && token.contains('!'));
        if folds && token.contains(char::is_uppercase) {
            token.to_lowercase().into()
        } else {
            token.into()
        }
    }

    /// What may be put before and after a fragment to make it a whole file.
    pub(crate) fn surroundings(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Language::C | Language::Cpp => &[
                ("void f() { v = ", "; }"),
                ("void f() { ", " }"),
                ("void f() { ", "; }"),
                ("", ""),
            ],
            _ => &[("", "\n"), ("", ";\n")],
        }
    }
}
