//! The languages that transcas reads. Each has a lexer, a grammar file and a typed view.
//!
//! ```
//! use transcas_grammars::lisp::{self, Kind};
//!
//! let syntax = lisp::parse("(square 'x) ; a call");
//! let call = syntax.forms().next().unwrap();
//! let kinds: Vec<Kind> = call.children().map(|part| part.kind()).collect();
//! assert_eq!(kinds, [Kind::Atom, Kind::Quote]);
//! assert_eq!(syntax.comments().next().unwrap().text, "; a call");
//! ```

pub mod lisp;
pub mod rlisp;
pub mod script;
pub mod spad;
pub mod user;

/// Declares an enum whose variants a grammar file refers to by name.
macro_rules! named_kinds {
    ($(#[$meta:meta])* $visibility:vis enum $kind:ident {
        $($(#[$variant_meta:meta])* $variant:ident,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visibility enum $kind {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $kind {
            const NAMED: &[(&str, $kind)] = &[$((stringify!($variant), $kind::$variant),)*];
        }
    };
}
use named_kinds;

use transcas_reader::{Grammar, Lexer, Node, Source};

/// A built-in grammar, with the variant that stands for each kind of node.
struct Language<Kind> {
    grammar: Grammar,
    kinds: Vec<Kind>,
}

impl<Kind: Copy> Language<Kind> {
    /// Panics on a fault, which any test of the language would show.
    fn load(notation: &str, mut lexer: impl Lexer, named: &[(&str, Kind)]) -> Self {
        let grammar = Grammar::load(notation, &mut lexer).unwrap_or_else(|fault| {
            panic!(
                "{}",
                fault.render(&Source::new("built-in grammar", notation), false)
            )
        });
        let kind = |name| match named.iter().find(|(known, _)| *known == name) {
            Some(&(_, kind)) => kind,
            None => panic!("the node kind `{name}` has no variant"),
        };
        Language {
            kinds: grammar.node_names().map(kind).collect(),
            grammar,
        }
    }

    fn kind(&self, node: Node) -> Kind {
        self.kinds[usize::from(node.kind().0)]
    }
}
