//! Interned atoms. Each thread has its own table, and a name stays in it for good.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashMap;

/// An atom of the script language. It is a whole word so that a `Value` fits two registers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(usize);

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        TABLE.with_borrow_mut(|table| match table.symbols.get(name) {
            Some(&symbol) => symbol,
            None => table.insert(Box::leak(name.into())),
        })
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        TABLE.with_borrow(|table| table.names[self.0])
    }

    /// A thread's symbols are numbered from 0, without gaps.
    #[inline]
    pub fn index(self) -> usize {
        self.0
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Symbol {
        Symbol::new(name)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

#[derive(Default)]
struct Table {
    names: Vec<&'static str>,
    symbols: FxHashMap<&'static str, Symbol>,
}

impl Table {
    fn with_known_names() -> Table {
        const USUAL_COUNT: usize = 3500;
        let mut table = Table::default();
        table.symbols.reserve(USUAL_COUNT);
        for name in KNOWN_NAMES {
            table.insert(name);
        }
        table
    }

    fn insert(&mut self, name: &'static str) -> Symbol {
        let symbol = Symbol(self.names.len());
        self.names.push(name);
        self.symbols.insert(name, symbol);
        symbol
    }
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::new(Table::with_known_names());
}

/// The symbol of a literal name. It is looked up once in each thread, not at each use.
#[macro_export]
macro_rules! interned {
    ($name:expr) => {{
        thread_local!(static SYMBOL: $crate::Symbol = $crate::Symbol::new($name));
        SYMBOL.with(|symbol| *symbol)
    }};
}

/// Interns names ahead of all others, so that their symbols are constants usable in patterns.
macro_rules! known_symbols {
    ($($constant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant,)* }
        $(pub const $constant: Symbol = Symbol(Position::$constant as usize);)*
        const KNOWN_NAMES: &[&str] = &[$($name,)*];
    };
}

known_symbols! {
    FALSE = "False",
    TRUE = "True",
    LIST = "List",
    PROG = "Prog",
    LOCAL = "Local",
    MACRO_LOCAL = "MacroLocal",
    PATTERN_MATCHES = "Pattern'Matches",
    NTH = "Nth",
    EVAL = "Eval",
    HOLD = "Hold",
    EMPTY = "Empty",
    IF = "if",
    ELSE = "else",
    ASSIGN = ":=",
    PLUS = "+",
    MINUS = "-",
    TIMES = "*",
    DIVIDE = "/",
    DOT = ".",
    ELLIPSIS = "...",
    BLANK = "_",
    BLANKS = "__",
    PRECEDENCE = "#",
    BACKQUOTE = "`",
    UNQUOTE = "@",
    SYMBOL = "Symbol",
    INSTANCE = "Instance",
    ARRAY = "Array",
    COMPLEX = "Complex",
    PATHNAME = "Pathname",
    LESS = "<",
    GREATER = ">",
    LESS_OR_EQUAL = "<=",
    GREATER_OR_EQUAL = ">=",
    EQUAL = "=",
    UNEQUAL = "!=",
}
