//! What the passes may assume about the standard's functions.

use rustc_hash::FxHashSet;
use transcas_script::Symbol;

use crate::passes::Language;

const PREDICATES: &str = "
    atom consp listp endp symbolp keywordp numberp integerp rationalp realp floatp complexp
    characterp stringp vectorp arrayp functionp hashTableP packagep streamp simpleVectorP
    eq eql equal equalp not zerop plusp minusp oddp evenp logtest logbitp boundp
    eq' slash'eq lt' gt' lt'eq gt'eq char'eq char'slash'eq char'lt char'gt char'lt'eq char'gt'eq
    charEqual string'eq stringEqual alphaCharP alphanumericp upperCaseP lowerCaseP typep
    every notany notevery IsTagged HasNextMethod";

const PURE: &str = "
    car cdr caar cadr cdar cddr caddr cdddr cadar caadr first second third rest nth nthcdr
    cons list length aref svref abs min max mod rem ash expt";

const DOWNWARD: &str = "
    mapcar mapc mapcan maplist mapl mapcon map maphash reduce every some notany notevery
    find findIf findIfNot position positionIf positionIfNot count countIf countIfNot
    remove removeIf removeIfNot delete deleteIf deleteIfNot memberIf memberIfNot assocIf
    sort stableSort";

const DIVERGING: &str = "error NoCase";

/// `function` is here as the quoted type that `coerce` is given.
const REFLECTIVE: &str = "
    eval compile load function macroexpand macroexpand'1 macroFunction getSetfExpansion fboundp
    fmakunbound Setf'symbolFunction Setf'fdefinition";

const STANDARD_PREDICATES: &str = "
    pairp idp fixp codep eqn eqcar flagp lessp greaterp leq geq neq onep Sl'equal Sl'zerop Sl'minusp
    Sl'evenp Sl'oddp Sl'vectorp";

const STANDARD_PURE: &str = "
    plus difference times minus add1 sub1 quotient remainder caaar cadaar cdaar cdadr cddar cadddr
    cddddr Sl'length Sl'abs Sl'get getv";

const STANDARD_REFLECTIVE: &str = "Sl'eval lispeval evlis errorset errorset'star putd copyd remd";

pub(super) fn standard_lisp() -> Language {
    let mut language = common_lisp();
    language.predicates.extend(names(STANDARD_PREDICATES));
    language.pure.extend(names(STANDARD_PURE));
    language.diverging.extend(names("Sl'error error1"));
    language.reflective = names(STANDARD_REFLECTIVE);
    language
}

fn names(list: &str) -> FxHashSet<Symbol> {
    list.split_whitespace().map(Symbol::new).collect()
}

pub(super) fn common_lisp() -> Language {
    Language {
        predicates: names(PREDICATES),
        pure: names(PURE),
        downward: names(DOWNWARD),
        diverging: names(DIVERGING),
        reflective: names(REFLECTIVE),
    }
}
