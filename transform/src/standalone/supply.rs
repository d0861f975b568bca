//! Makes the code that meets each need of a program: a function, a global or a closure.

use transcas_printer::Node;

use super::format::specialised;
use super::library::Function;
use super::link::Need;
use super::lisp;
use super::lower::{Lowering, forwarded, is_immediate, value_name, variadic_name};
use super::parameters::Arity;
use super::syntax::{assign, block, call, held, list, name, number, text};

impl Lowering<'_, '_> {
    pub(super) fn supply(&mut self, need: &Need) -> Vec<Node> {
        match need {
            Need::Call(function, count) => self.callable(function, *count),
            Need::Variadic(function) => {
                let mut all = self.linker.definitions(function).iter();
                let variadic = all.find(|it| matches!(it.arity(), Arity::AtLeast(_)));
                variadic
                    .map(|it| self.own_definition(it))
                    .unwrap_or_default()
            }
            Need::Global(global) => {
                let value = self.linker.global(global).unwrap_or_else(|| name("nil"));
                if let Some((_, file)) = self.linker.library.globals.get(global) {
                    self.needs.insert(Need::Effects(file));
                }
                let lowered = self.value(&value);
                vec![match is_immediate(&value) {
                    true => assign(name(global), lowered),
                    false => on_first_use(global, lowered),
                }]
            }
            Need::Value(function) => {
                let closure = self.closure_of(function);
                let named = self.call("WithName", vec![held(function), closure]);
                vec![on_first_use(&value_name(function), named)]
            }
            Need::Keyword(symbol) => {
                let keyword = self.call("Keyword", vec![text(symbol)]);
                vec![assign(name(&lisp::keyword_name(symbol)), keyword)]
            }
            Need::Effects(file) => {
                let effects = self.linker.library.effects.get(file).into_iter().flatten();
                effects.map(|it| self.statement(it)).collect()
            }
            Need::Fact(_) | Need::Lacking(_) => Vec::new(),
        }
    }

    /// The definition, unless it is among the program's statements.
    fn own_definition(&mut self, function: &Function) -> Vec<Node> {
        if self.linker.program.fixed.contains_key(&function.name) {
            return Vec::new();
        }
        self.needs.insert(Need::Effects(function.file));
        self.definition(&specialised(function, &self.linker.facts))
    }

    /// An engine leaves a call as it is if nothing is defined for its name and number of arguments,
    /// so every call in the file gets a definition, if only one that raises the error.
    fn callable(&mut self, function: &str, count: usize) -> Vec<Node> {
        let definitions = self.linker.definitions(function);
        if let Some(exact) = definitions
            .iter()
            .find(|it| it.arity() == Arity::Exactly(count))
        {
            return self.own_definition(exact);
        }
        let arguments = forwarded(Arity::Exactly(count));
        let required = definitions.iter().find_map(|it| match it.arity() {
            Arity::AtLeast(required) if required <= count => Some(required),
            _ => None,
        });
        let body = if let Some(required) = required {
            let more = arguments[required..]
                .iter()
                .rfold(name("False"), |rest, it| {
                    self.call("cons", vec![it.clone(), rest])
                });
            self.needs.insert(Need::Variadic(function.to_owned()));
            call(
                &variadic_name(function),
                arguments[..required].iter().cloned().chain([more]),
            )
        } else if !definitions.is_empty() {
            self.call("Trouble'ArgumentCount", vec![text(function), number(count)])
        } else if self.linker.is_lacking(function) {
            self.lacking(function)
        } else {
            let current = self.call("Function'Named", vec![held(function)]);
            self.call("Closure'Call", vec![current, list(arguments.clone())])
        };
        vec![assign(call(function, arguments), body)]
    }

    fn lacking(&mut self, function: &str) -> Node {
        self.needs.insert(Need::Lacking(function.to_owned()));
        self.call("NotPortable", vec![text(function)])
    }

    fn closure_of(&mut self, function: &str) -> Node {
        let definitions = self.linker.definitions(function);
        let (arity, body) = match definitions.iter().map(Function::arity).max() {
            Some(arity @ Arity::AtLeast(_)) => {
                self.needs.insert(Need::Variadic(function.to_owned()));
                (arity, call(&variadic_name(function), forwarded(arity)))
            }
            Some(arity) => (arity, self.call(function, forwarded(arity))),
            None => (Arity::AtLeast(0), self.lacking(function)),
        };
        let mut closure = self.call("Closure", vec![list(forwarded(arity)), list([]), body]);
        if matches!(arity, Arity::AtLeast(_)) {
            closure = self.call("WithMore", vec![closure]);
        }
        match self.linker.values.come_from(function) {
            true => self.call("WithValues", vec![closure]),
            false => closure,
        }
    }
}

/// A global that has no value evaluates to its own name.
fn on_first_use(global: &str, value: Node) -> Node {
    let is_unset = call("Equals", [name(global), held(global)]);
    let compute = call("If", [is_unset, call("Set", [name(global), value])]);
    assign(call(global, []), block([compute, name(global)]))
}
