//! What a phrase of SPAD or Aldor means, apart from its dialect's spelling and its layout.

use std::rc::Rc;

use transcas_reader::Span;

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Rc<TermKind>,
    pub span: Span,
}

/// Brackets that only group leave no trace. Macros are not expanded.
#[derive(Clone, Debug)]
pub enum TermKind {
    /// A name or operator without its escapes. Axiom's `$`, `**` and `^=` are `%`, `^`, `~=`.
    Name(Rc<str>),
    /// Decimal digits, whatever the radix in the source.
    Integer(Rc<str>),
    Float(Rc<str>),
    Text(Rc<str>),
    /// `'x`; in Aldor, the enumeration `'a, b'`, around a tuple.
    Quoted(Term),
    /// `f(a, b)`, `f a`, `f()`, `f.a`, and every operator that has no variant of its own, such as
    /// `a + b`, `#a`, `a..b`, `a..` and `s by n`.
    Apply(Term, Vec<Term>),
    /// `name$domain`. In `f(x)$D` and `a +$D b`, it is the function that is qualified.
    Qualified(Term, Term),
    /// `(a, b)`, `()`, or items between commas.
    Tuple(Vec<Term>),
    /// `[a, b]`. In `[x for x in l]` the one item is a `Collect`.
    Bracket(Vec<Term>),
    /// Parameter types, and the result.
    Mapping(Vec<Term>, Term),
    /// A value or domain, and a type.
    Typed(Typing, Term, Term),
    Assign(Term, Term),
    /// `head == body`. The head of `f(x: T): R == ...` is a declaration of an application.
    Define(Term, Term),
    /// `head ==> body`, or `macro head == body`.
    Macro(Term, Term),
    /// `head +-> body`, where the head is as written: `x`, `(x, y)` or `(x: T): R`.
    Lambda(Term, Term),
    /// A pile, statements in braces, or statements between semicolons.
    Sequence(Vec<Term>),
    /// `condition => value`.
    Exit(Term, Term),
    If(Term, Term, Option<Term>),
    And(Term, Term),
    Or(Term, Term),
    Not(Term),
    Repeat(Vec<Iteration>, Term),
    Collect(Vec<Iteration>, Term),
    /// `operator/operand`.
    Reduce(Term, Term),
    /// `break`; Axiom's `leave`.
    Break,
    Iterate,
    Never,
    Return(Option<Term>),
    Yield(Term),
    Generate(Term),
    Throw(Term),
    Try(Try),
    /// `select value in { a => ...; ... }`.
    Select(Term, Term),
    /// `base with exports`.
    With(Option<Term>, Vec<Term>),
    /// `base add definitions`.
    Add(Option<Term>, Vec<Term>),
    Where(Term, Vec<Term>),
    /// A word and the declarations, definitions or names that it governs.
    Marked(Mark, Vec<Term>),
    /// `import items from domains`; without items, all that the domains export.
    Import(Vec<Term>, Vec<Term>),
    /// `export items from domains`.
    Reexport(Vec<Term>, Vec<Term>),
    /// `#include "name"`.
    Include(Rc<str>),
    /// `)abbrev domain SHORT Long`: the short name, and the long one.
    Abbreviation(Rc<str>, Rc<str>),
    /// A phrase that is well formed but has no variant, with what to call it: "`goto`".
    Other(&'static str),
    /// A statement that could not be read, with the reason.
    Error(Rc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// `:`
    Declare,
    /// `::`
    Coerce,
    /// `@`
    Restrict,
    Pretend,
    Case,
    Has,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Default,
    Define,
    Export,
    Extend,
    Fluid,
    Free,
    Inline,
    Local,
}

#[derive(Clone, Debug)]
pub enum Iteration {
    /// `for variable in source`.
    For(Term, Term),
    /// `| condition`, which follows its `For`.
    Filter(Term),
    While(Term),
    Until(Term),
}

/// `try body catch variable in { handlers } finally cleanup`.
#[derive(Clone, Debug)]
pub struct Try {
    pub body: Term,
    pub handlers: Option<(Term, Term)>,
    pub cleanup: Option<Term>,
}

impl Term {
    pub fn new(kind: TermKind, span: Span) -> Term {
        Term {
            kind: Rc::new(kind),
            span,
        }
    }
}
