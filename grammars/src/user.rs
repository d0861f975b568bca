//! A language that one grammar file defines, with its tokens and operators.

use std::collections::HashMap;

use regex::Regex;
use transcas_reader::{
    Binding, Diagnostic, Fixity, Grammar, Lexer, OperatorTable, Reader, Span, TokenKind, Tree,
};

/// The kind of a character that no token of the table matches.
const UNKNOWN: &str = "UNKNOWN";

pub struct UserLanguage {
    grammar: Grammar,
    table: Table,
}

#[derive(Default)]
struct Table {
    tokens: Vec<(String, Regex)>,
    operators: HashMap<(Fixity, String), Binding>,
    extensions: Vec<String>,
}

impl UserLanguage {
    /// The error's span is in `notation`.
    pub fn load(notation: &str) -> Result<UserLanguage, Diagnostic> {
        let (mut table, mut rules) = (Table::default(), String::new());
        for line in notation.split_inclusive('\n') {
            let start = u32::try_from(rules.len()).unwrap_or(u32::MAX);
            let span = Span::new(
                start,
                start.saturating_add(u32::try_from(line.trim_end().len()).unwrap_or(0)),
            );
            // Blanks in place of a directive keep the places of the rules.
            match table
                .obey(line.trim())
                .map_err(|reason| Diagnostic::error(span, reason))?
            {
                true => rules += &format!("{:width$}\n", "", width = line.len() - 1),
                false => rules += line,
            }
        }
        if table.tokens.is_empty() {
            return Err(
                Diagnostic::error(Span::default(), "this grammar has no tokens")
                    .with_hint("define each as in `%token NUMBER /[0-9]+/;`"),
            );
        }
        Ok(UserLanguage {
            grammar: Grammar::load(&rules, &mut &table)?,
            table,
        })
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Whether a file with this extension, in a folder, is of the language.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.table.extensions.iter().any(|known| known == extension)
    }

    pub fn parse(&self, text: &str) -> Tree {
        let mut reader = Reader::new(&self.grammar, &self.table);
        while reader.read_form(text, &self.table).is_some() {}
        reader.into_tree()
    }
}

impl Table {
    /// Says whether the line is one of the table's directives.
    fn obey(&mut self, line: &str) -> Result<bool, String> {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let operands = || {
            rest.trim()
                .strip_suffix(';')
                .ok_or(format!("`{word}` must fill one line, and end in `;`"))
        };
        let (fixity, right_associative) = match word {
            "%token" => return self.add_token(operands()?).map(|()| true),
            "%extension" => {
                self.extensions.extend(literals(operands()?)?);
                return Ok(true);
            }
            "%left" => (Fixity::Infix, false),
            "%right" => (Fixity::Infix, true),
            "%prefix" => (Fixity::Prefix, false),
            "%postfix" => (Fixity::Postfix, false),
            _ => return Ok(false),
        };
        let (level, names) = operands()?.split_once(' ').unwrap_or_default();
        let precedence = level
            .parse()
            .map_err(|_| format!("`{word}` takes a precedence, and then operators in quotes"))?;
        let binding = Binding {
            precedence,
            right_associative,
        };
        for name in literals(names)? {
            self.operators.insert((fixity, name), binding);
        }
        Ok(true)
    }

    fn add_token(&mut self, operands: &str) -> Result<(), String> {
        let (name, pattern) = operands.split_once(' ').unwrap_or_default();
        let pattern = pattern
            .trim()
            .strip_prefix('/')
            .and_then(|rest| rest.strip_suffix('/'))
            .ok_or("a token is written as `%token NAME /regex/;`")?;
        let compiled = Regex::new(pattern).and_then(|_| Regex::new(&format!(r"\A(?:{pattern})")));
        let regex = compiled.map_err(|error| {
            let explanation = error.to_string();
            let reason = explanation.lines().last().unwrap_or_default();
            let reason = reason.trim_start_matches("error: ");
            format!("the regex of `{name}` is faulty: {reason}")
        })?;
        if regex.is_match("") {
            return Err(format!(
                "the token `{name}` can match nothing, so reading would never move on"
            ));
        }
        if name == UNKNOWN || self.tokens.iter().any(|(known, _)| known == name) {
            return Err(format!("the token `{name}` is defined twice"));
        }
        self.tokens.push((name.to_owned(), regex));
        Ok(())
    }
}

fn literals(written: &str) -> Result<Vec<String>, String> {
    let unquoted = |word: &str| {
        ['"', '\'']
            .into_iter()
            .find_map(|quote| word.strip_prefix(quote)?.strip_suffix(quote))
            .map(str::to_owned)
    };
    written
        .split_whitespace()
        .map(|word| unquoted(word).ok_or(format!("`{word}` must be in quotes")))
        .collect()
}

impl Lexer for &Table {
    fn kind_names(&self) -> Vec<&str> {
        self.tokens
            .iter()
            .map(|(name, _)| name.as_str())
            .chain([UNKNOWN])
            .collect()
    }

    /// The longest match wins, and of equal ones the first.
    fn token_at(&mut self, text: &str, offset: usize) -> (TokenKind, usize) {
        let rest = &text[offset..];
        let matches = self
            .tokens
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, (_, regex))| Some((index, regex.find(rest)?.end())));
        let unknown = (
            self.tokens.len(),
            rest.chars().next().map_or(1, char::len_utf8),
        );
        let (index, length) = matches
            .filter(|(_, length)| *length > 0)
            .max_by_key(|(_, length)| *length)
            .unwrap_or(unknown);
        (TokenKind(u16::try_from(index).unwrap_or(u16::MAX)), length)
    }
}

impl OperatorTable for Table {
    fn binding(&self, fixity: Fixity, name: &str) -> Option<Binding> {
        self.operators.get(&(fixity, name.to_owned())).copied()
    }
}
