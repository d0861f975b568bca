//! Sorts lexemes into the grammar's tokens, by the syntax in force and by what came just before.

use std::cell::RefCell;
use std::rc::Rc;

use transcas_reader::{Lexer, TokenKind};

use super::lexemes::{self, Lexeme, skip_blanks, spelled};
use super::syntax::{Reads, Syntax};
use super::{Dialect, Host};

macro_rules! tokens {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
        pub(super) enum Kind { #[default] $($variant,)* }
        const NAMES: &[&str] = &[$($name,)*];
    };
}

tokens! {
    Terminator = "TERMINATOR", Blank = "BLANK", Comment = "COMMENT", Skipped = "SKIPPED",
    Name = "NAME", Number = "NUMBER", String = "STRING", OpenString = "OPEN_STRING",
    Operator = "OPERATOR", Comma = "COMMA", Colon = "COLON", Open = "OPEN", Close = "CLOSE",
    OpenGroup = "OPEN_GROUP", CloseGroup = "CLOSE_GROUP", OpenList = "OPEN_LIST",
    CloseList = "CLOSE_LIST", Begin = "BEGIN", End = "END", Type = "TYPE", Go = "GO", To = "TO",
    Return = "RETURN", If = "IF", Then = "THEN", Else = "ELSE", While = "WHILE", Do = "DO",
    Repeat = "REPEAT", Until = "UNTIL", For = "FOR", Each = "EACH", ForEach = "FOREACH",
    All = "ALL", ForAll = "FORALL", Step = "STEP", Action = "ACTION", Such = "SUCH", Let = "LET",
    Where = "WHERE", Lambda = "LAMBDA", Function = "FUNCTION", Mode = "MODE",
    Procedure = "PROCEDURE", ProcedureType = "PROCEDURE_TYPE", Listing = "LISTING", Word = "WORD",
    Custom = "CUSTOM", Unread = "UNREAD", Quote = "QUOTE", Backquote = "BACKQUOTE",
    DataAtom = "DATA_ATOM", DataOpen = "DATA_OPEN", DataClose = "DATA_CLOSE", DataDot = "DATA_DOT",
    DataQuote = "DATA_QUOTE", DataBackquote = "DATA_BACKQUOTE", DataOpenVector = "DATA_OPEN_VECTOR",
    DataCloseVector = "DATA_CLOSE_VECTOR", Fragment = "FRAGMENT", Delimiter = "DELIMITER",
}

impl Kind {
    pub(super) fn token(self) -> TokenKind {
        TokenKind(self as u16)
    }

    fn is_trivia(self) -> bool {
        matches!(self, Kind::Blank | Kind::Comment | Kind::Skipped)
    }
}

const PROCEDURE_TYPES: &[&str] = &[
    "expr", "fexpr", "macro", "smacro", "inline", "emb", "asserted", "integer", "real", "scalar",
];

pub(super) struct RlispLexer<H> {
    pub(super) host: H,
    pub(super) syntax: Rc<RefCell<Syntax>>,
    pub(super) dialect: Dialect,
    /// Set after `end;`, beyond which REDUCE reads nothing.
    pub(super) is_finished: bool,
    /// Set if one expression is to be read, rather than statements.
    pub(super) fragment: Option<Fragment>,
    context: Context,
}

#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) start: usize,
    /// Its first word stands for `procedure`.
    pub(super) is_procedure: bool,
}

/// What the tokens so far say about the next.
#[derive(Default, Clone)]
struct Context {
    /// Where the next token starts, unless the reader has gone back.
    offset: usize,
    previous: Kind,
    /// In quoted data, how many lists are open.
    data_depth: Option<usize>,
    /// How many of the next words are plain names, whatever else they could be.
    plain_names: usize,
    /// In a procedure's heading or a declaration, where no word is a keyword.
    in_heading: bool,
    /// The loops whose headers are being read. Words such as `sum` are keywords only there.
    headers: Vec<Kind>,
    /// The end of the text that a statement's own parser has taken.
    parsed_until: usize,
}

impl<H: Host> Lexer for RlispLexer<H> {
    fn kind_names(&self) -> Vec<&str> {
        NAMES.to_vec()
    }

    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        if offset != self.context.offset {
            self.context.offset = offset;
            self.start_statement();
        }
        let (kind, length) = match self.fragment {
            Some(fragment) if offset == 0 && self.context.previous != Kind::Fragment => {
                (Kind::Fragment, fragment.start)
            }
            _ => self.token(&text[offset..]),
        };
        self.context.offset = offset + length;
        if !kind.is_trivia() {
            self.context.previous = kind;
        }
        (kind.token(), length)
    }
}

impl<H: Host> RlispLexer<H> {
    pub(super) fn new(host: H, syntax: Rc<RefCell<Syntax>>, dialect: Dialect) -> Self {
        RlispLexer {
            host,
            syntax,
            dialect,
            is_finished: false,
            fragment: None,
            context: Context::default(),
        }
    }

    pub(super) fn start_statement(&mut self) {
        self.context = Context {
            offset: self.context.offset,
            ..Context::default()
        };
    }

    fn token(&mut self, text: &str) -> (Kind, usize) {
        let (lexeme, length) = lexemes::first(text);
        match lexeme {
            Lexeme::Blank => (Kind::Blank, length),
            Lexeme::Comment => (Kind::Comment, length),
            _ if self.is_finished => (Kind::Skipped, text.trim_end().len().max(length)),
            Lexeme::OpenString => (Kind::OpenString, length),
            _ if self.dialect != Dialect::Rlisp || self.context.data_depth.is_some() => {
                self.data(text, lexeme, length)
            }
            _ if self.context.offset < self.context.parsed_until => {
                let left = self.context.parsed_until - self.context.offset;
                let comment = lexemes::block_comment(text).filter(|&length| length <= left);
                comment.map_or((Kind::Unread, length), |length| (Kind::Comment, length))
            }
            Lexeme::Number => (Kind::Number, length),
            Lexeme::String => (Kind::String, length),
            Lexeme::Name | Lexeme::Mark => self.name_or_mark(text, lexeme, length),
        }
    }

    fn name_or_mark(&mut self, text: &str, lexeme: Lexeme, mut length: usize) -> (Kind, usize) {
        if let Some(length) = self.directive(text) {
            return (Kind::Skipped, length);
        }
        if let Some(length) = lexemes::block_comment(text) {
            return (Kind::Comment, length);
        }
        match &text[..length] {
            quote @ ("'" | "`") => {
                self.context.data_depth = Some(0);
                return (
                    if quote == "'" {
                        Kind::Quote
                    } else {
                        Kind::Backquote
                    },
                    length,
                );
            }
            _ => length = self.syntax.borrow().word_length(text, lexeme, length),
        }
        let meaning = self.syntax.borrow().meaning(&text[..length]);
        let Some(name) = meaning.as_name() else {
            return (Kind::Name, length);
        };
        let kind = punctuation(name)
            .unwrap_or_else(|| self.word(name, lexeme, skip_blanks(&text[length..])));
        if self.context.previous == Kind::Number && matches!(kind, Kind::Name | Kind::Open) {
            return (Kind::Operator, 0);
        }
        if kind == Kind::Custom {
            let start = self.context.offset;
            let end = self.host.parse_statement(start);
            self.context.parsed_until = end.unwrap_or_else(|| start + up_to_terminator(text));
        }
        self.note(kind);
        (kind, length)
    }

    fn word(&mut self, name: &str, lexeme: Lexeme, after: &str) -> Kind {
        let (context, syntax) = (&self.context, self.syntax.borrow());
        let header = context.headers.last().copied();
        // Before these, a word cannot begin a statement.
        let stands_alone = after.starts_with([';', '$', ',', ')', '}'])
            || after.starts_with(":=")
            || (after.starts_with(':') && syntax.word_length(after, Lexeme::Mark, 1) == 1);
        let is_first = context.previous == Kind::Fragment;
        match name {
            _ if is_first && self.fragment.is_some_and(|it| it.is_procedure) => Kind::Procedure,
            "to" if context.previous == Kind::Go && !stands_alone && lexeme == Lexeme::Name => {
                Kind::To
            }
            "each" if context.previous == Kind::For && !stands_alone => Kind::Each,
            "all" if context.previous == Kind::For && !stands_alone => Kind::All,
            _ if context.plain_names > 0 || is_label(context.previous, after) => Kind::Name,
            _ if syntax.is_operator(name) => Kind::Operator,
            _ if context.in_heading => Kind::Name,
            "do" if header.is_some() => Kind::Do,
            "step" if header == Some(Kind::For) => Kind::Step,
            "collect" | "conc" | "sum" | "product" if header == Some(Kind::For) => Kind::Action,
            "such" if header == Some(Kind::ForAll) => Kind::Such,
            "let" | "clear" | "match" | "saveas" if header == Some(Kind::ForAll) => Kind::Let,
            _ if PROCEDURE_TYPES.contains(&name) && begins_procedure(after) => Kind::ProcedureType,
            _ if syntax.is_suspended(name) && self.host.statement(name).is_none() => Kind::Name,
            _ => keyword(name, stands_alone, context.previous).unwrap_or_else(|| {
                if self.fragment.is_some() && self.host.is_delimiter(name) {
                    return Kind::Delimiter;
                }
                match syntax.statement(name).or_else(|| self.host.statement(name)) {
                    Some(Reads::Word) if !after.starts_with([',', ':']) => Kind::Word,
                    Some(Reads::Listing) if !stands_alone => Kind::Listing,
                    Some(Reads::Custom) if !stands_alone || syntax.is_eager(name) => Kind::Custom,
                    _ => Kind::Name,
                }
            }),
        }
    }

    fn note(&mut self, kind: Kind) {
        let context = &mut self.context;
        context.plain_names = match kind {
            Kind::Go | Kind::To | Kind::Function | Kind::For => 1,
            Kind::Each | Kind::ForEach => 2,
            Kind::Name => context.plain_names.saturating_sub(1),
            _ => 0,
        };
        match kind {
            Kind::Procedure | Kind::Type => context.in_heading = true,
            Kind::Terminator => context.in_heading = false,
            // What follows `:=` in a declaration is an expression again.
            Kind::Operator if context.previous != Kind::Procedure => context.in_heading = false,
            Kind::For | Kind::ForEach => context.headers.push(Kind::For),
            Kind::While | Kind::ForAll => context.headers.push(kind),
            Kind::All => context
                .headers
                .splice(context.headers.len().saturating_sub(1).., [Kind::ForAll])
                .for_each(drop),
            Kind::Do | Kind::Action | Kind::Let => drop(context.headers.pop()),
            _ => {}
        }
    }

    fn data(&mut self, text: &str, lexeme: Lexeme, length: usize) -> (Kind, usize) {
        let is_lisp = self.dialect == Dialect::StandardLisp;
        let atom_length = if is_lisp {
            lisp_atom_length(text)
        } else {
            signed_number_length(text)
        };
        let (kind, length) = match &text[..length] {
            _ if lexeme == Lexeme::String => (Kind::DataAtom, length),
            "(" => (Kind::DataOpen, length),
            ")" => (Kind::DataClose, length),
            "[" if is_lisp => (Kind::DataOpenVector, length),
            "]" if is_lisp => (Kind::DataCloseVector, length),
            "'" => (Kind::DataQuote, length),
            "`" => (Kind::DataBackquote, length),
            "." if atom_length <= 1 && self.context.data_depth > Some(0) => (Kind::DataDot, length),
            _ => (Kind::DataAtom, length.max(atom_length)),
        };
        let depth = self.context.data_depth.unwrap_or(0);
        self.context.data_depth = match kind {
            Kind::DataOpen | Kind::DataOpenVector => Some(depth + 1),
            Kind::DataClose | Kind::DataCloseVector => {
                depth.checked_sub(1).filter(|&depth| depth > 0)
            }
            Kind::DataAtom => Some(depth).filter(|&depth| depth > 0),
            _ => Some(depth),
        };
        (kind, length)
    }
}

fn punctuation(name: &str) -> Option<Kind> {
    Some(match name.strip_prefix('*')? {
        "semicol*" => Kind::Terminator,
        "comma*" => Kind::Comma,
        "colon*" => Kind::Colon,
        "lpar*" => Kind::Open,
        "rpar*" => Kind::Close,
        "lsqbkt*" | "lsqb*" => Kind::OpenGroup,
        "rsqbkt*" | "rsqb*" => Kind::CloseGroup,
        "lcbkt*" => Kind::OpenList,
        "rcbkt*" => Kind::CloseList,
        _ => return None,
    })
}

fn keyword(name: &str, stands_alone: bool, previous: Kind) -> Option<Kind> {
    Some(match name {
        "begin" => Kind::Begin,
        "end" => Kind::End,
        "then" => Kind::Then,
        "else" => Kind::Else,
        "until" => Kind::Until,
        "where" if !stands_alone => Kind::Where,
        "return" => Kind::Return,
        "symbolic" | "algebraic" => Kind::Mode,
        "scalar" | "integer" | "real" if matches!(previous, Kind::Begin | Kind::Terminator) => {
            Kind::Type
        }
        "lambda" if !stands_alone => Kind::Lambda,
        _ if stands_alone => return None,
        "if" => Kind::If,
        "for" => Kind::For,
        "foreach" => Kind::ForEach,
        "forall" => Kind::ForAll,
        "while" => Kind::While,
        "repeat" => Kind::Repeat,
        "go" => Kind::Go,
        "function" => Kind::Function,
        "procedure" | "listproc" | "matrixproc" => Kind::Procedure,
        _ => return None,
    })
}

fn is_label(previous: Kind, after: &str) -> bool {
    matches!(previous, Kind::Begin | Kind::Terminator | Kind::Colon)
        && after.starts_with(':')
        && !after.starts_with(":=")
}

fn begins_procedure(text: &str) -> bool {
    let length = lexemes::first(text).1;
    let word = spelled(&text[..length]);
    let is_type = || {
        PROCEDURE_TYPES.contains(&word.as_str())
            && begins_procedure_at_once(skip_blanks(&text[length..]))
    };
    word == "procedure" || is_type()
}

fn begins_procedure_at_once(text: &str) -> bool {
    spelled(&text[..lexemes::first(text).1]) == "procedure"
}

/// The length of the lexemes that come before the next terminator outside groups and blocks.
fn up_to_terminator(text: &str) -> usize {
    let (mut length, mut depth, mut brackets) = (0, 0usize, 0usize);
    while length < text.len() && !(depth == 0 && text[length..].starts_with([';', '$'])) {
        let rest = &text[length..];
        let next = if rest.starts_with("<<") || rest.starts_with(">>") {
            2
        } else {
            lexemes::first(rest).1
        };
        match spelled(&rest[..next]).as_str() {
            _ if rest.starts_with('!') => {}
            "<<" | "begin" => depth += 1,
            "(" | "{" => brackets += 1,
            ">>" | "end" if depth > 0 => depth -= 1,
            ")" | "}" if brackets > 0 => brackets -= 1,
            ")" | "}" | ">>" | "end" => break,
            _ => {}
        }
        length += next;
    }
    length
}

fn signed_number_length(text: &str) -> usize {
    let Some(after_sign) = text.strip_prefix(['+', '-']).map(str::trim_start) else {
        return 0;
    };
    match lexemes::first(after_sign) {
        (Lexeme::Number, length) => text.len() - after_sign.len() + length,
        _ => 0,
    }
}

/// In a Lisp file, marks such as `-` and `*` need no escape inside a name.
fn lisp_atom_length(text: &str) -> usize {
    let mut characters = text.char_indices();
    while let Some((index, character)) = characters.next() {
        match character {
            '!' => drop(characters.next()),
            _ if character.is_whitespace() || "()[]'`\"%,".contains(character) => return index,
            _ => {}
        }
    }
    text.len()
}
