//! The languages that the tools read, and how each is parsed.

use std::rc::Rc;

use transcas_grammars::user::UserLanguage;
use transcas_grammars::{lisp, rlisp, script, spad};
use transcas_reader::{Diagnostic, Grammar, Tree};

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

impl Language {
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
                Document::from_tree_sitter(text, &tree_sitter_c::LANGUAGE.into())
            }
            None => Document::from_tree_sitter(text, &tree_sitter_cpp::LANGUAGE.into()),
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
