//! Finds the comments, strings, numbers and keywords in code.

use std::ops::Range;
use std::rc::Rc;

use transcas_grammars::script::{ExprKind, Statements};
use transcas_grammars::{lisp, rlisp, spad};
use transcas_reader::{Grammar, Source, Tree};

use crate::lines::lines;
use crate::model::Code;

const SCRIPT_KEYWORDS: &str = "if else If While Until For ForEach Local LocalSymbols Function Macro \
    Lambda Rule RuleBase And Or Not Where True False";
const LISP_KEYWORDS: &str = "lambda let let* flet labels if when unless cond case loop do do* dolist \
    dotimes progn prog block return return-from go setq setf and or";
const RLISP_KEYWORDS: &str = "symbolic algebraic procedure smacro inline begin end scalar integer if \
    then else for each in step until while repeat do collect join return go to where";
const SPAD_KEYWORDS: &str = "if then else for in while repeat break iterate return with add where \
    import from has case pretend define default extend generate yield try catch throw free local";
const C_KEYWORDS: &str = "if else for while do switch case break continue return struct class enum \
    const static void int char typedef fn let mut pub use impl match function var new";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Comment,
    String,
    Number,
    Keyword,
    Function,
    Prompt,
    /// What the engine printed, in a transcript.
    Output,
}

/// The marked ranges of a block, in order.
pub(crate) type Marks = Vec<(Range<usize>, Class)>;

/// A language that has no lexer of its own here.
struct Lexicon {
    line_comments: &'static [&'static str],
    keywords: &'static str,
}

pub(crate) fn marks(code: &Code) -> Marks {
    let lexicon = |line_comments, keywords| Lexicon {
        line_comments,
        keywords,
    };
    let lexicon = match code.language.as_str() {
        _ if code.is_transcript() => return transcript(&code.text),
        _ if code.is_script() => return script(&code.text),
        "lisp" | "lsp" | "cl" | "common-lisp" | "commonlisp" => return lisp(&code.text),
        "c" | "cpp" | "c++" => return c_family(&code.text),
        "java" | "rust" | "rs" | "js" | "javascript" => lexicon(&["//"], C_KEYWORDS),
        "sh" | "bash" | "shell" | "make" | "toml" | "yaml" | "json" => lexicon(
            &["#"],
            "if then else fi for do done while case esac true false",
        ),
        "python" | "py" => lexicon(
            &["#"],
            "def class if elif else for in while return import from lambda",
        ),
        "spad" | "fricas" => return spad(&code.text, spad::Dialect::Fricas),
        "axiom" => return spad(&code.text, spad::Dialect::Axiom),
        "aldor" => return spad(&code.text, spad::Dialect::Aldor),
        "rlisp" | "reduce" | "red" => {
            let (tree, _) = rlisp::parse(&code.text, rlisp::Dialect::Rlisp, Rc::default());
            return tokens(&code.text, &tree, rlisp::grammar(), RLISP_KEYWORDS);
        }
        _ => return Vec::new(),
    };
    general(&code.text, &lexicon)
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn transcript(text: &str) -> Marks {
    let (mut marks, mut wrapped) = (Vec::new(), false);
    for (line, start) in lines(text) {
        let words = line.trim_start();
        let prompt = ["In>", "Out>", "... "]
            .into_iter()
            .find(|prompt| words.starts_with(prompt));
        let after = start + prompt.map_or(0, |prompt| line.len() - words.len() + prompt.len());
        let end = start + line.len();
        marks.extend(prompt.map(|_| (start..after, Class::Prompt)));
        let is_input = prompt.map_or(wrapped, |prompt| prompt != "Out>");
        if is_input {
            let shifted = |(range, class): (Range<usize>, Class)| {
                (after + range.start..after + range.end, class)
            };
            marks.extend(script(&text[after..end]).into_iter().map(shifted));
        } else if after < end {
            marks.push((after..end, Class::Output));
        }
        wrapped = is_input && line.ends_with('\\');
    }
    marks
}

fn script(text: &str) -> Marks {
    let mut tokens = Statements::new(Rc::new(Source::new("", text)));
    let (mut marks, mut end) = (Vec::new(), 0);
    loop {
        let token = tokens.next_token();
        let range = token
            .as_ref()
            .map_or(text.len()..text.len(), |token| token.span.range());
        // The lexer passes over comments, so they are what the gaps hold.
        if let Some(at) = text[end..range.start].find('/') {
            marks.push((
                end + at..end + text[end..range.start].trim_end().len(),
                Class::Comment,
            ));
        }
        end = range.end;
        let class = match token.map(|token| token.kind) {
            None => return marks,
            Some(ExprKind::Number(_)) => Class::Number,
            Some(ExprKind::Text(_)) => Class::String,
            Some(ExprKind::Name(name)) if is_among(&name, SCRIPT_KEYWORDS) => Class::Keyword,
            Some(ExprKind::Name(name))
                if name.starts_with(char::is_alphabetic) && text[end..].starts_with('(') =>
            {
                Class::Function
            }
            _ => continue,
        };
        marks.push((range, class));
    }
}

fn lisp(text: &str) -> Marks {
    let tree = lisp::parse(text).into_tree();
    let marks = tree.tokens().iter().filter_map(|token| {
        let range = token.span.range();
        let (word, is_head) = (
            text[range.clone()].to_lowercase(),
            text[..range.start].ends_with('('),
        );
        let class = match word.as_bytes() {
            [b';', ..] | [b'#', b'|', ..] => Class::Comment,
            [b'"', ..] | [b'#', b'\\', ..] => Class::String,
            [b'0'..=b'9', ..] if !word.ends_with(['+', '-']) => Class::Number,
            _ if is_head && (word.starts_with("def") || is_among(&word, LISP_KEYWORDS)) => {
                Class::Keyword
            }
            [b':', ..] => Class::Function,
            _ => return None,
        };
        Some((range, class))
    });
    marks.collect()
}

fn spad(text: &str, dialect: spad::Dialect) -> Marks {
    tokens(
        text,
        &spad::parse(text, dialect).0,
        spad::grammar(dialect),
        SPAD_KEYWORDS,
    )
}

fn tokens(text: &str, tree: &Tree, grammar: &Grammar, keywords: &str) -> Marks {
    let marks = tree.tokens().iter().filter_map(|token| {
        let word = &text[token.span.range()];
        let class = match word.trim_start().chars().next()? {
            _ if grammar.is_trivia(token.kind) => Class::Comment,
            '"' => Class::String,
            '0'..='9' => Class::Number,
            _ => is_among(word, keywords).then_some(Class::Keyword)?,
        };
        Some((token.span.range(), class))
    });
    marks.collect()
}

/// The grammar of C++ serves for C too, as far as colours go.
fn c_family(text: &str) -> Marks {
    let mut parser = tree_sitter::Parser::new();
    let tree = parser
        .set_language(&tree_sitter_cpp::LANGUAGE.into())
        .ok()
        .and_then(|()| parser.parse(text, None));
    let (mut marks, mut waiting) = (
        Vec::new(),
        Vec::from_iter(tree.as_ref().map(tree_sitter::Tree::root_node)),
    );
    while let Some(node) = waiting.pop() {
        let class = match node.kind() {
            "comment" => Class::Comment,
            "string_literal" | "char_literal" | "raw_string_literal" | "system_lib_string" => {
                Class::String
            }
            "number_literal" => Class::Number,
            kind if kind == "primitive_type"
                || (!node.is_named() && kind.ends_with(char::is_alphabetic)) =>
            {
                Class::Keyword
            }
            _ => {
                waiting.extend(
                    node.children(&mut node.walk())
                        .collect::<Vec<_>>()
                        .into_iter()
                        .rev(),
                );
                continue;
            }
        };
        marks.extend((!node.byte_range().is_empty()).then(|| (node.byte_range(), class)));
    }
    marks
}

fn general(text: &str, lexicon: &Lexicon) -> Marks {
    let (mut marks, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let line = || rest.find('\n').unwrap_or(rest.len());
        let after_blank = start == 0 || text[..start].ends_with(char::is_whitespace);
        let (length, class) = if after_blank
            && lexicon
                .line_comments
                .iter()
                .any(|mark| rest.starts_with(mark))
        {
            (line(), Some(Class::Comment))
        } else if rest.starts_with("/*") && lexicon.line_comments.contains(&"//") {
            (
                rest.find("*/").map_or(rest.len(), |end| end + 2),
                Some(Class::Comment),
            )
        } else if first == '"' {
            let mut escaped = true;
            let end = rest.find(|character| {
                let ends = character == '\n' || character == '"' && !escaped;
                escaped = character == '\\' && !escaped;
                ends
            });
            (end.map_or(rest.len(), |end| end + 1), Some(Class::String))
        } else if first.is_alphanumeric() {
            let word = rest
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or(rest);
            let number = first.is_ascii_digit().then_some(Class::Number);
            (
                word.len(),
                number.or(is_among(word, lexicon.keywords).then_some(Class::Keyword)),
            )
        } else {
            (first.len_utf8(), None)
        };
        marks.extend(class.map(|class| (start..start + length, class)));
        start += length;
    }
    marks
}
