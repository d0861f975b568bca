//! The lexers and grammars of the languages that transcas reads.
