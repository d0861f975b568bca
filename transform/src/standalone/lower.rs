//! The second step: turns expanded code into code for the kernel of any Yacas engine, and notes
//! what that code needs. Branches that the program cannot take are dropped.

use std::collections::BTreeSet;

use transcas_printer::{Node, NodeKind};

use super::library::Function;
use super::link::{Fact, Linker, Need};
use super::parameters::{self, Arity, MORE};
use super::syntax::{Tree, assign, block, call, held, list, name, number, text};
use super::values::received_operand;

/// The functions of the engine that the runtime is built on.
const KERNEL: &str = "And ApplyPure Array'Create Array'Get Array'Set Array'Size Atom BitAnd \
    CharString Check Concat ConcatStrings DestructiveInsert DestructiveReverse Equals Eval \
    GetCoreError Head If IsGeneric IsInteger Length LessThan List MacroSet MathAdd MathDiv MathGcd \
    MathMultiply MathNegate MathNth MathSubtract Not Or String StringMid'Get Tail TrapError Type \
    UnList While WriteString";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// People read it, and its variables may lack values.
    Program,
    /// It should be quick.
    Runtime,
}

pub(super) struct Lowering<'a, 'b> {
    pub(super) linker: &'a mut Linker<'b>,
    pub(super) style: Style,
    pub(super) needs: BTreeSet<Need>,
    locals: BTreeSet<String>,
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub(super) fn new(linker: &'a mut Linker<'b>, style: Style) -> Self {
        Lowering {
            linker,
            style,
            needs: BTreeSet::new(),
            locals: BTreeSet::new(),
        }
    }

    /// The statements for a top-level statement of the program.
    pub(super) fn top_level(&mut self, statement: &Node) -> Vec<Node> {
        let function = Function::read(statement);
        match function.filter(|it| self.linker.program.fixed.contains_key(&it.name)) {
            Some(function) => {
                let mut definition = self.definition(&function);
                definition[0] = definition[0].clone().in_place_of(statement);
                definition
            }
            None => vec![self.statement(statement)],
        }
    }

    pub(super) fn definition(&mut self, function: &Function) -> Vec<Node> {
        let (mut parameters, mut body) =
            parameters::simplified(&function.parameters, &function.body);
        if self.linker.values.must_register(function) {
            body = self.linker.values.registered(&body);
        }
        let mut holds = Vec::new();
        for parameter in &mut parameters {
            if let ("Held", [inner]) = parameter.parts() {
                holds.push(call("HoldArg", [text(&function.name), inner.clone()]));
                *parameter = inner.clone();
            }
        }
        self.declare(&parameters);
        let body = self.value(&body);
        let definition = match function.arity() {
            _ if function.is_form => call("Macro", [name(&function.name), list(parameters), body]),
            Arity::Exactly(_) => assign(call(&function.name, parameters), body),
            Arity::AtLeast(_) => assign(call(&variadic_name(&function.name), parameters), body),
        };
        [definition].into_iter().chain(holds).collect()
    }

    pub(super) fn statement(&mut self, node: &Node) -> Node {
        self.lowered(node, false).in_place_of(node)
    }

    pub(super) fn value(&mut self, node: &Node) -> Node {
        self.lowered(node, true).in_place_of(node)
    }

    fn declare(&mut self, names: &[Node]) {
        self.locals
            .extend(names.iter().filter_map(Tree::as_name).map(str::to_owned));
    }

    fn scoped(&mut self, names: &[Node], lower: impl FnOnce(&mut Self) -> Node) -> Node {
        let outer = self.locals.clone();
        self.declare(names);
        let lowered = lower(self);
        self.locals = outer;
        lowered
    }

    fn lowered(&mut self, node: &Node, is_used: bool) -> Node {
        if let Some(constant) = self.constant(node) {
            return constant;
        }
        if let Some(variable) = node.as_name() {
            return self.variable(variable);
        }
        if let Some(truth) = self
            .linker
            .truth_of(node)
            .filter(|_| self.style == Style::Runtime)
        {
            return name(if truth { "True" } else { "False" });
        }
        match node.parts() {
            ("" | "Hold" | "@", _) => Node::new(node.kind.clone()),
            ("Local", names) => {
                self.declare(names);
                call("Local", names.to_vec())
            }
            ("Kernel", [inner]) => call(inner.head(), self.operands(inner.operands())),
            ("Prog", all) => self.scoped(&[], |this| {
                let each = all.iter().zip(1..).map(|(statement, place)| {
                    let lowered = this.lowered(statement, is_used && place == all.len());
                    lowered.in_place_of(statement)
                });
                block(each.collect::<Vec<_>>())
            }),
            ("If", [test, branches @ ..]) => self.conditional(test, branches, is_used),
            (head @ ("And" | "Or"), all) => call(head, self.operands(all)),
            ("While", [test, body]) => call("While", [self.value(test), self.statement(body)]),
            (":=" | "Define", [header, rest @ ..]) if !header.head().is_empty() => {
                let function = self.named_closure(header, rest);
                self.call("Lisp'SetFunction", vec![held(header.head()), function])
            }
            (":=", [variable, value]) => self.assignment(variable, value, is_used),
            (head @ ("Set" | "defvar"), [variable, value]) => {
                let operands = vec![variable.clone(), self.value(value)];
                match head {
                    "Set" => call(head, operands),
                    _ => self.call(head, operands),
                }
            }
            (
                head @ ("Block" | "DoList" | "DoGrowingList" | "DoTimes"),
                [variable, source @ .., body],
            ) => {
                let mut operands = vec![variable.clone()];
                operands.extend(self.operands(source));
                operands.push(self.scoped(std::slice::from_ref(variable), |this| {
                    this.lowered(body, head == "Block").in_place_of(body)
                }));
                self.call(head, operands)
            }
            ("Fn", [function]) => self.function_value(function.as_name().unwrap_or_default()),
            ("Fn", [header, rest @ ..]) => self.closure(header.operands(), rest),
            ("Destructure", [pattern, items, body]) => {
                let code = parameters::destructured(pattern.operands(), items.clone(), None, body);
                self.lowered(&code, is_used)
            }
            (head, operands) => self.operation(head, operands),
        }
    }

    fn operands(&mut self, operands: &[Node]) -> Vec<Node> {
        operands.iter().map(|it| self.value(it)).collect()
    }

    fn conditional(&mut self, test: &Node, branches: &[Node], is_used: bool) -> Node {
        let known = self
            .linker
            .truth_of(test)
            .filter(|_| self.style == Style::Runtime);
        if let Some(truth) = known {
            let branch = branches.get(usize::from(!truth));
            return branch.map_or(name("False"), |it| self.lowered(it, is_used));
        }
        let mut operands = vec![self.value(test)];
        for branch in branches {
            operands.push(self.lowered(branch, is_used).in_place_of(branch));
        }
        call("If", operands)
    }

    fn assignment(&mut self, variable: &Node, value: &Node, is_used: bool) -> Node {
        self.note_changed(variable);
        let operands = [variable.clone(), self.value(value)];
        match self.style {
            Style::Program => call(":=", operands),
            Style::Runtime if is_used => block([call("Set", operands), variable.clone()]),
            Style::Runtime => call("Set", operands),
        }
    }

    fn note_changed(&mut self, variable: &Node) {
        let global = variable
            .as_name()
            .filter(|it| self.linker.library.globals.contains_key(*it));
        self.needs
            .extend(global.map(|it| Need::Fact(Fact::Changed(it.to_owned()))));
    }

    fn variable(&mut self, variable: &str) -> Node {
        match variable {
            "nil" if self.style == Style::Runtime => return name("False"),
            "t" if self.style == Style::Runtime => return name("True"),
            "True" | "False" => return name(variable),
            _ if self.locals.contains(variable) => return name(variable),
            _ => {}
        }
        if let Some(value) = self.linker.global(variable) {
            self.needs.insert(Need::Global(variable.to_owned()));
            return if is_immediate(&value) {
                name(variable)
            } else {
                call(variable, [])
            };
        }
        // The forms of the runtime share locals with each other.
        if self.style == Style::Runtime || self.linker.program.bound.contains(variable) {
            return name(variable);
        }
        self.linker.note_variable(variable, &mut self.needs);
        self.call("Checked", vec![name(variable), held(variable)])
    }

    fn operation(&mut self, head: &str, operands: &[Node]) -> Node {
        let mut operands = operands.to_vec();
        if let Some(producer) = received_operand(head).and_then(|at| operands.get_mut(at)) {
            *producer = self.linker.values.registered(producer);
        }
        if let ("-", [magnitude]) = (head, &operands[..])
            && matches!(magnitude.kind, NodeKind::Number(_))
        {
            let negation = if self.style == Style::Program {
                "-"
            } else {
                "MathNegate"
            };
            return call(negation, operands);
        }
        if let ("Record'New" | "Record'FromList" | "Record'Make", Some(kind)) =
            (head, operands.first())
            && let ("Hold", [kind]) = kind.parts()
        {
            self.needs.extend(
                kind.as_name()
                    .map(|it| Need::Fact(Fact::Kind(it.to_owned()))),
            );
        }
        if let ("Bind'Names", Some(names)) = (head, operands.first()) {
            names.visit(&mut |it| self.note_changed(it));
        }
        let mut operands = self.arguments(head, &operands);
        if self.style == Style::Runtime
            && let Some(quick) = inlined(head, &mut operands)
        {
            return quick;
        }
        let function = match head {
            "=" | "!=" => return call(head, operands),
            _ if KERNEL.split_whitespace().any(|it| it == head) => return call(head, operands),
            "+" | "-" | "*" | "/" | "<" | ">" | "<=" | ">=" => &format!("{head}!"),
            "==" => "=!",
            "!==" => "<>!",
            "Nth" => "Item",
            "IsString" => "Text'IsSimple",
            other => other,
        };
        self.call(function, operands)
    }

    /// A call of a function of the runtime or the program, with operands that are lowered already.
    pub(super) fn call(&mut self, function: &str, operands: Vec<Node>) -> Node {
        self.needs
            .insert(Need::Call(function.to_owned(), operands.len()));
        call(function, operands)
    }

    pub(super) fn function_value(&mut self, function: &str) -> Node {
        if self.linker.definitions(function).is_empty() && !self.linker.is_lacking(function) {
            return self.call("Function'Named", vec![held(function)]);
        }
        self.needs.insert(Need::Value(function.to_owned()));
        call(&value_name(function), [])
    }

    fn named_closure(&mut self, header: &Node, rest: &[Node]) -> Node {
        let closure = self.closure(header.operands(), rest);
        self.call("WithName", vec![held(header.head()), closure])
    }

    /// `rest` is the body, perhaps after the list of names to capture.
    pub(super) fn closure(&mut self, written: &[Node], rest: &[Node]) -> Node {
        let (captured, body) = match rest {
            [captured, body] => (captured.clone(), body.clone()),
            _ => (
                list([]),
                rest.last().cloned().unwrap_or_else(|| name("nil")),
            ),
        };
        let (parameters, mut body) = parameters::simplified(written, &body);
        let several = self.linker.values.are_several(&body);
        if several {
            body = self.linker.values.registered(&body);
        }
        let body = self.scoped(&parameters, |this| this.value(&body));
        let mut closure = self.call("Closure", vec![list(parameters), captured, body]);
        if matches!(parameters::arity(written), Arity::AtLeast(_)) {
            closure = self.call("WithMore", vec![closure]);
        }
        match several {
            true => self.call("WithValues", vec![closure]),
            false => closure,
        }
    }
}

/// The kernel's own way to do one of the commonest operations.
fn inlined(head: &str, operands: &mut Vec<Node>) -> Option<Node> {
    let equals = |a: &Node, b: Node| call("Equals", [a.clone(), b]);
    let is_kind = |x: &Node, kind: &str| equals(&call("Type", [x.clone()]), text(kind));
    let fields = |record: &Node| call("MathNth", [record.clone(), number(2)]);
    Some(match (head, &operands[..]) {
        ("=" | "eq", [_, _]) => call("Equals", std::mem::take(operands)),
        ("!=", [_, _]) => call("Not", [call("Equals", std::mem::take(operands))]),
        ("null", [x]) => equals(x, name("False")),
        ("IsTrue", [x]) => call("Not", [equals(x, name("False"))]),
        ("consp", [x]) => is_kind(x, "Pair"),
        ("Record'HasKind", [x, kind]) => is_kind(x, kind.operands().first()?.as_name()?),
        ("Nth", [record, index]) => call("Array'Get", [fields(record), index.clone()]),
        _ => return None,
    })
}

/// Whether a global's first value costs nothing. Any other global is read through a function of the
/// same name, which computes the value when it is first needed.
pub(super) fn is_immediate(value: &Node) -> bool {
    match value.parts() {
        ("List", items) => items.iter().all(is_immediate),
        ("Hold", _) => true,
        ("", _) => value
            .as_name()
            .is_none_or(|it| matches!(it, "nil" | "t" | "True" | "False")),
        _ => false,
    }
}

/// The function that takes the required arguments, and then the others as pairs.
pub(super) fn variadic_name(function: &str) -> String {
    format!("Variadic''{function}")
}

/// The global that holds a function as a closure.
pub(super) fn value_name(function: &str) -> String {
    format!("Fn''{function}")
}

/// The parameters of a function that passes `count` arguments on, and perhaps a list of more.
pub(super) fn forwarded(arity: Arity) -> Vec<Node> {
    let (Arity::Exactly(count) | Arity::AtLeast(count)) = arity;
    let required = (1..=count).map(|index| name(&format!("a{index}")));
    let more = matches!(arity, Arity::AtLeast(_)).then(|| name(MORE));
    required.chain(more).collect()
}
