//! Lowers Lisp's constants: quoted data, symbols, characters and strings.

use transcas_printer::Node;
use transcas_runtime::lisp::{character_denoted, name_of_plain};

use super::format::directives;
use super::link::{Fact, Need};
use super::lisp::{keyword_name, symbols_in};
use super::lower::{Lowering, Style};
use super::parameters;
use super::syntax::{Tree, call, held, name, number, text};

/// Functions that neither keep nor give back a string, so that it needs no identity.
const ONLY_READING: &str = "format error warn cerror signal concatenate equal equalp string'eq \
    stringEqual intern findSymbol makeSymbol gensym length DefinePackage InPackage Uses Exports \
    Nicknames Shadows Untranslated Sym";

impl Lowering<'_, '_> {
    /// The code for a constant, or for another form that only Lisp has.
    pub(super) fn constant(&mut self, node: &Node) -> Option<Node> {
        self.linker
            .quoted
            .extend(symbols_in(node).into_iter().map(|(_, it)| it));
        if let Some(contents) = node.as_text() {
            let literal = self.literal(contents);
            return Some(if self.style == Style::Program {
                self.once(literal)
            } else {
                literal
            });
        }
        Some(match node.parts() {
            ("Quote", [datum]) => {
                let datum = self.datum(datum);
                self.once(datum)
            }
            ("Sym" | "Uninterned", [symbol, ..]) if symbol.as_text().is_some() => {
                let datum = self.datum(node);
                self.once(datum)
            }
            ("Key", [key]) => {
                let symbol = key_name(key)?;
                let global = keyword_name(&symbol);
                self.needs.insert(Need::Keyword(symbol));
                name(&global)
            }
            ("Char", [written]) => match character_denoted(written.as_text()?)? {
                plain @ ' '..='~' if self.style == Style::Program => {
                    self.call("Char", vec![text(&plain.to_string())])
                }
                other => self.call("Char'Make", vec![number(u32::from(other))]),
            },
            ("defmacro", [header, ..]) => {
                let expander = self.value(&call("Expander", node.operands().to_vec()));
                self.call("Lisp'SetMacro", vec![held(header.head()), expander])
            }
            ("Expander", [header, captured @ .., body]) => {
                let form = name("Macro'form");
                let operands = call("cdr", [form.clone()]);
                let body =
                    parameters::destructured(header.operands(), operands, Some(form.clone()), body);
                let rest: Vec<Node> = captured.iter().cloned().chain([body]).collect();
                self.closure(&[form, name("Environment")], &rest)
            }
            ("DeclareSpecial", _) | ("defvar", [_]) => name("t"),
            _ => return None,
        })
    }

    pub(super) fn arguments(&mut self, head: &str, operands: &[Node]) -> Vec<Node> {
        let only_reads = ONLY_READING.split_whitespace().any(|it| it == head);
        let each = operands.iter().map(|operand| match operand.as_text() {
            Some(contents) if only_reads => self.literal(contents).in_place_of(operand),
            _ => self.value(operand),
        });
        each.collect()
    }

    fn literal(&mut self, contents: &str) -> Node {
        let facts = directives(contents).into_iter().map(Fact::Directive);
        self.needs.extend(facts.map(Need::Fact));
        text(contents)
    }

    fn once(&mut self, datum: Node) -> Node {
        self.linker.constants += 1;
        self.call("Quote", vec![number(self.linker.constants), datum])
    }

    fn datum(&mut self, datum: &Node) -> Node {
        self.linker
            .quoted
            .extend(symbols_in(datum).into_iter().map(|(_, it)| it));
        let lowered = match datum.parts() {
            ("", _) => datum
                .as_text()
                .map_or_else(|| datum.clone(), |it| self.literal(it)),
            (head @ ("List" | "."), parts) => call(head, parts.iter().map(|it| self.datum(it))),
            ("Key", [key]) => self.call("Keyword", vec![text(&key_name(key).unwrap_or_default())]),
            ("Uninterned", [symbol]) => self.call("makeSymbol", vec![symbol.clone()]),
            (head @ ("Sym" | "Uninterned"), parts) => self.call(head, parts.to_vec()),
            _ => self.value(datum),
        };
        lowered.in_place_of(datum)
    }
}

fn key_name(key: &Node) -> Option<String> {
    key.as_text()
        .map(str::to_owned)
        .or_else(|| name_of_plain(key.as_name()?))
}
