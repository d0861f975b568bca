//! Cuts SPAD and Aldor into tokens, with no regard to indentation.

use transcas_reader::{Lexer, TokenKind};

use super::Dialect;
use super::directives::Directives;
use super::lexeme::{Class, Lexeme};

const OPERATOR_SIGNS: &[&str] = &[
    "+", "-", "*", "/", "**", "^", "=", "~=", "^=", "<", "<=", ">", ">=", "<<", ">>", "/\\", "\\/",
    "\\", "..", "->", "<-", "#", "~",
];
const OTHER_SIGNS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", ";", ".", ":", "::", ":=", "==", "==>", "=>", "+->", "@",
    "|", "'", "!",
];
const OPERATOR_WORDS: &str = "and by case exquo is isnt mod not or quo rem";
const KEYWORDS: &str =
    "add else for from has if import in pretend repeat return then where while with";
const FRICAS_KEYWORDS: &str = "catch finally free local macro try until yield";
const ALDOR_KEYWORDS: &str = "always assert break but catch default define delay do except export \
    extend finally fix fluid free generate goto inline iterate local macro never of ref select \
    throw to try yield";

pub(super) fn scan(text: &str, dialect: Dialect) -> Vec<Lexeme<'_>> {
    let mut scanner = Scanner::new(dialect);
    let mut directives = Directives::new(dialect);
    let mut lexemes = Vec::new();
    let mut offset = 0;
    while offset < text.len() {
        let rest = &text[offset..];
        let starts_line = offset == 0 || text.as_bytes()[offset - 1] == b'\n';
        let directive = starts_line.then(|| directives.at(rest, lexemes.len()));
        let (class, length) = directive.flatten().unwrap_or_else(|| scanner.token(rest));
        let lexeme = Lexeme {
            class,
            start: offset as u32,
            text: &rest[..length],
        };
        scanner.note(lexeme);
        lexemes.push(lexeme);
        offset += length;
    }
    for index in directives.unclosed() {
        lexemes[index].class = Class::Faulty;
    }
    lexemes
}

/// Whether a string in the place of a function names an operator.
pub(super) fn is_operator(name: &str) -> bool {
    OPERATOR_SIGNS.contains(&name) || is_among(OPERATOR_WORDS, name) || name == "div"
}

fn is_among(words: &str, word: &str) -> bool {
    words.contains(word)
        && (words.as_bytes().split(|&byte| byte == b' ')).any(|it| it == word.as_bytes())
}

/// What a point means after the last token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Point {
    /// `.5` and `1.5` are floats.
    Decimal,
    /// `.5` selects.
    AfterOperand,
    /// `1.5` selects too, as in `m.1.5`.
    AfterSelection,
}

pub(super) struct Scanner {
    dialect: Dialect,
    point: Point,
}

impl Scanner {
    pub(super) fn new(dialect: Dialect) -> Scanner {
        Scanner {
            dialect,
            point: Point::Decimal,
        }
    }

    fn note(&mut self, lexeme: Lexeme) {
        self.point = match lexeme.class {
            class if class.is_trivia() && self.dialect == Dialect::Aldor => self.point,
            Class::Name | Class::Integer | Class::Float | Class::Text => Point::AfterOperand,
            _ if lexeme.closes() => Point::AfterOperand,
            _ if lexeme.is(&["."]) => Point::AfterSelection,
            _ => Point::Decimal,
        };
    }

    fn token(&self, rest: &str) -> (Class, usize) {
        let line = || rest.find('\n').unwrap_or(rest.len());
        let is_aldor = self.dialect == Dialect::Aldor;
        match rest.as_bytes() {
            [b'\n', ..] => (Class::Newline, 1),
            [first, ..] if first.is_ascii_whitespace() => (Class::Blank, blanks(rest)),
            [b'-', b'-', ..] => (Class::Comment, line()),
            [b'+', b'+', b'+', ..] if is_aldor => (Class::LeadingDocumentation, line()),
            [b'+', b'+', ..] => (Class::Documentation, line()),
            [b'"', ..] => self.string(rest),
            [b'0'..=b'9', ..] => self.number(rest),
            [b'.', b'0'..=b'9', ..] if self.point == Point::Decimal => self.number(rest),
            [b'#', b'1'..=b'9', ..] if !is_aldor => (Class::Name, 1 + digits(&rest[1..], 10)),
            [b'$', after @ ..] => (self.dollar(after.first()), 1),
            [b'_', ..] => match joint(rest, self.dialect) {
                Some(length) => (Class::Blank, length),
                None => self.word(rest),
            },
            _ if rest.starts_with(|first: char| first.is_alphabetic() || "%?".contains(first)) => {
                self.word(rest)
            }
            _ => self.sign(rest),
        }
    }

    /// In Axiom, a `$` that no domain follows at once is the domain being defined.
    fn dollar(&self, next: Option<&u8>) -> Class {
        let qualifies =
            next.is_some_and(|next| next.is_ascii_alphabetic() || b"$%(".contains(next));
        if qualifies || self.dialect != Dialect::Axiom {
            Class::Dollar
        } else {
            Class::Name
        }
    }

    fn sign(&self, rest: &str) -> (Class, usize) {
        let mut starts = (1..=4).rev().filter_map(|length| rest.get(..length));
        let known = starts.find_map(|sign| match sign {
            "#" | "~" if self.dialect == Dialect::Aldor => Some((Class::Name, 1)),
            "->*" if self.dialect == Dialect::Aldor => Some((Class::Operator, 3)),
            ":*" | "+->*" if self.dialect == Dialect::Aldor => Some((Class::Keyword, sign.len())),
            _ if OPERATOR_SIGNS.contains(&sign) => Some((Class::Operator, sign.len())),
            _ if OTHER_SIGNS.contains(&sign) => Some((Class::Keyword, sign.len())),
            _ => None,
        });
        known.unwrap_or((Class::Faulty, rest.ceil_char_boundary(1)))
    }

    fn word(&self, rest: &str) -> (Class, usize) {
        let continues = |next: char| {
            next.is_alphanumeric()
                || "%?!".contains(next)
                || next == '\'' && self.dialect != Dialect::Aldor
        };
        let mut end = 0;
        while let Some(next) = rest[end..].chars().next() {
            end = match (next, joint(&rest[end..], self.dialect)) {
                ('_', None) => rest.ceil_char_boundary(end + 2),
                ('_', Some(length))
                    if self.dialect != Dialect::Aldor
                        && rest[end + length..].starts_with(continues) =>
                {
                    end + length
                }
                _ if continues(next) => end + next.len_utf8(),
                _ => break,
            };
        }
        let (word, after) = rest.split_at(end);
        // The escape in `_+/l` does not keep it from being a reduction.
        if self.dialect != Dialect::Aldor
            && word.starts_with('_')
            && after[blanks(after)..].starts_with('/')
            && is_operator(&word.replace('_', ""))
        {
            return (Class::Operator, end);
        }
        (self.word_class(word), end)
    }

    fn word_class(&self, word: &str) -> Class {
        let keywords = match self.dialect {
            Dialect::Fricas => FRICAS_KEYWORDS,
            Dialect::Axiom => "until",
            Dialect::Aldor => ALDOR_KEYWORDS,
        };
        if is_among(OPERATOR_WORDS, word) || (self.dialect, word) == (Dialect::Axiom, "div") {
            Class::Operator
        } else if is_among(KEYWORDS, word) || is_among(keywords, word) {
            Class::Keyword
        } else {
            Class::Name
        }
    }

    fn string(&self, rest: &str) -> (Class, usize) {
        let mut end = 1;
        loop {
            end += match rest.as_bytes().get(end) {
                Some(b'"') => return (Class::Text, end + 1),
                Some(b'\n') | None => return (Class::Faulty, end),
                Some(b'_') => joint(&rest[end..], self.dialect).unwrap_or(2),
                Some(_) => 1,
            };
        }
    }

    fn number(&self, rest: &str) -> (Class, usize) {
        let mut end = digits(rest, 10);
        let mut radix = 10;
        if let (Ok(base @ 2..=36), Some(after)) =
            (rest[..end].parse(), rest[end..].strip_prefix('r'))
            && digits(after, 36) > 0
        {
            radix = base;
            end += 1 + digits(after, 36);
            if digits(after, radix) < digits(after, 36) {
                return (Class::Faulty, end);
            }
        }
        let mut class = Class::Integer;
        if let Some(after) = rest[end..].strip_prefix('.')
            && self.point != Point::AfterSelection
            && !after.starts_with('.')
        {
            class = Class::Float;
            end += 1 + digits(after, radix);
        }
        if (class == Class::Float || self.dialect == Dialect::Aldor)
            && let Some(signed) = rest[end..].strip_prefix(['e', 'E'])
        {
            let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            if digits(exponent, 10) > 0 {
                class = Class::Float;
                end = rest.len() - exponent.len() + digits(exponent, 10);
            }
        }
        (class, end)
    }
}

/// Tells a grammar the kinds of its literals.
impl Lexer for Scanner {
    fn kind_names(&self) -> Vec<&str> {
        Class::names()
    }

    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        let (class, length) = self.token(&text[offset..]);
        (class.kind(), length)
    }
}

/// The length of an escape that stands for nothing, with the white space that it takes away.
pub(super) fn joint(rest: &str, dialect: Dialect) -> Option<usize> {
    let after = rest.strip_prefix('_')?;
    let skipped = match (dialect, after.as_bytes().get(blanks(after))) {
        (Dialect::Aldor, _) => after.len() - after.trim_ascii_start().len(),
        (_, Some(b'\n')) => blanks(after) + 1,
        _ => 0,
    };
    (skipped > 0 || after.is_empty()).then_some(1 + skipped)
}

fn blanks(rest: &str) -> usize {
    let is_blank = |byte: &u8| byte.is_ascii_whitespace() && *byte != b'\n';
    rest.bytes().take_while(is_blank).count()
}

/// The length of a run of digits, which escapes may group or carry over a line end.
fn digits(rest: &str, radix: u32) -> usize {
    let is_digit = |next: char| next.is_digit(radix) && !next.is_lowercase();
    let mut tail = rest.trim_start_matches(is_digit);
    while let Some(after) = tail.strip_prefix("_\n").or(tail.strip_prefix('_'))
        && tail.len() < rest.len()
        && after.starts_with(is_digit)
    {
        tail = after.trim_start_matches(is_digit);
    }
    rest.len() - tail.len()
}
