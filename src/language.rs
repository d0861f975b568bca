//! The languages that `--lang` names, and their extensions.

use std::path::Path;

use clap::ValueEnum;
use transcas_grammars::spad;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Language {
    /// Common Lisp
    #[value(aliases = ["common-lisp", "cl", "lsp"])]
    Lisp,
    /// REDUCE's RLISP
    #[value(aliases = ["reduce", "red"])]
    Rlisp,
    /// Standard Lisp
    #[value(alias = "sl")]
    StandardLisp,
    /// SPAD, in whichever dialect each file has
    Spad,
    /// FriCAS's SPAD
    Fricas,
    /// Axiom's older SPAD
    Axiom,
    /// Aldor
    #[value(alias = "as")]
    Aldor,
    /// The script language
    #[value(aliases = ["yacas", "ys"])]
    Script,
    /// C, which is not translated
    C,
    /// C++, which is not translated
    #[value(alias = "c++")]
    Cpp,
}

impl Language {
    pub(crate) fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lisp" | "lsp" | "cl" => Some(Language::Lisp),
            "red" | "tst" => Some(Language::Rlisp),
            "sl" => Some(Language::StandardLisp),
            "spad" => Some(Language::Spad),
            "as" => Some(Language::Aldor),
            "c" => Some(Language::C),
            "cc" | "cpp" | "cxx" | "h" | "hh" | "hpp" => Some(Language::Cpp),
            "ys" | "yts" => Some(Language::Script),
            _ => None,
        }
    }

    /// Whether a file's name allows this language.
    pub(crate) fn suits(self, path: &Path) -> bool {
        Language::of(path)
            == Some(match self {
                Language::Fricas | Language::Axiom => Language::Spad,
                Language::C if path.extension().is_some_and(|extension| extension == "h") => {
                    Language::Cpp
                }
                language => language,
            })
    }

    /// The dialect of a text in SPAD or Aldor.
    pub(crate) fn spad_dialect(self, text: &str) -> spad::Dialect {
        match self {
            Language::Fricas => spad::Dialect::Fricas,
            Language::Axiom => spad::Dialect::Axiom,
            Language::Aldor => spad::Dialect::Aldor,
            _ => spad::dialect_of(text),
        }
    }
}
