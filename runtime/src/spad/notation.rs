//! Rewrites the notation of a translation, such as `R.plus(x, y)`, to calls of the runtime.
//!
//! A signature is written `f(x : A, y) @ R`. A part without a type has that of the domain itself.

use transcas_script::{Compound, Symbol, Value, symbol};

const ARGUMENT: &str = ":";
const RESULT: &str = "@";

/// A statement of a translation, as the engine runs it.
pub fn resolve(code: &Value) -> Value {
    Resolver {
        implied: Vec::new(),
    }
    .code(code)
}

/// The text of a list of types, by which a call finds the definition that is written as it is.
pub fn written_types(types: &Value) -> String {
    match types {
        Value::Compound(call) => {
            let parts: Vec<String> = call.arguments().map(|part| written_types(&part)).collect();
            format!(
                "{}({})",
                call.name()
                    .filter(|&name| name != symbol::LIST)
                    .map_or("", Symbol::as_str),
                parts.join(",")
            )
        }
        Value::Atom(name) if !types.is_false() => name.to_string(),
        _ => String::new(),
    }
}

struct Resolver {
    /// The constructor's parameters and `Self`, which each of its operations may use.
    implied: Vec<Value>,
}

impl Resolver {
    fn code(&self, code: &Value) -> Value {
        let Some((call, head)) = code
            .as_compound()
            .and_then(|call| Some((call, call.name()?)))
        else {
            return code.clone();
        };
        let operands: Vec<Value> = call.arguments().collect();
        let rewritten = match (head.as_str(), &operands[..]) {
            ("Quote" | "Sym", _) => return code.clone(),
            (".", [record, Value::Atom(field)]) => {
                position(*field).map(|index| ("Nth", vec![self.code(record), index]))
            }
            ("." | RESULT, _) => self.invocation(code).map(|operands| ("Invoke", operands)),
            ("Domain" | "Category", [header, parts @ ..]) => {
                Some(("Prog", declaration(header, parts)))
            }
            ("Extend", [header, parts @ ..]) => Some(("Type'Extend", layer(header, parts))),
            ("Export", [signature]) => self
                .signature(own(), signature)
                .map(|operands| ("Domain'Export", operands)),
            ("Exports", [domain, signature]) => self
                .signature(self.code(domain), signature)
                .map(|operands| ("Domain'Exports", operands)),
            ("Parent", [parent]) => Some(("Domain'Inherit", vec![own(), self.code(parent)])),
            (word, [header, rest @ ..]) if let Some(definer) = definer(word) => self
                .definition(header, rest)
                .map(|operands| (definer, operands)),
            ("Collect", [repetition]) => Some(("Prog", collection(self.code(repetition)))),
            ("Keep", [item]) => Some(("push", vec![self.code(item), collected()])),
            ("<<", _) => Some(("Put", self.all(&operands))),
            ("DoList", _) => Some(("DoGrowingList", self.all(&operands))),
            _ => None,
        };
        match rewritten {
            Some((head, operands)) => call.rebuilt(Value::atom(head), operands),
            None => call.rebuilt(head.into(), self.all(&operands)),
        }
    }

    fn all(&self, codes: &[Value]) -> Vec<Value> {
        codes.iter().map(|code| self.code(code)).collect()
    }

    /// The domain, the name, the types if any is given, and the arguments.
    fn invocation(&self, code: &Value) -> Option<Vec<Value>> {
        let (selection, result) = annotated(code, RESULT);
        let [domain, Value::Compound(call)] = selection.as_call(".".into())?.exactly()? else {
            return None;
        };
        let (arguments, types): (Vec<_>, Vec<_>) = call
            .arguments()
            .map(|argument| annotated(&argument, ARGUMENT))
            .unzip();
        let types: Vec<Option<Value>> = [result].into_iter().chain(types).collect();
        let signature = match types.iter().any(Option::is_some) {
            true => Value::list(types.iter().map(|given| {
                given
                    .as_ref()
                    .map_or(Value::FALSE, |given| self.code(given))
            })),
            false => Value::list([]),
        };
        Some(
            [self.code(&domain), quoted(call.name()?), signature]
                .into_iter()
                .chain(self.all(&arguments))
                .collect(),
        )
    }

    fn signature(&self, domain: Value, signature: &Value) -> Option<Vec<Value>> {
        let (call, result) = annotated(signature, RESULT);
        let call = call.as_compound()?;
        let types: Vec<Value> = [result.unwrap_or_else(own)]
            .into_iter()
            .chain(call.arguments())
            .collect();
        Some(vec![
            domain,
            quoted(call.name()?),
            Value::call("list", self.all(&types)),
        ])
    }

    /// `rest` is the body, perhaps after the list of the capsule's variables that it uses.
    fn definition(&self, header: &Value, rest: &[Value]) -> Option<Vec<Value>> {
        let ((call, result), (body, state)) = (annotated(header, RESULT), rest.split_last()?);
        let name = call.as_compound()?.name()?;
        let (parameters, types): (Vec<_>, Vec<_>) = call
            .as_compound()?
            .arguments()
            .map(|parameter| annotated(&parameter, ARGUMENT))
            .unzip();
        let written: Vec<Value> = [result]
            .into_iter()
            .chain(types)
            .map(|given| given.map_or(Value::FALSE, |given| self.code(&given)))
            .collect();
        let types = written.iter().map(|given| {
            if given.is_false() {
                own()
            } else {
                given.clone()
            }
        });
        let signature = Value::call(
            "cons",
            [
                Value::call("list", types),
                Value::text(written_types(&Value::list(written.iter().cloned()))),
            ],
        );
        let state = state
            .iter()
            .filter_map(Value::as_list)
            .flat_map(Compound::arguments);
        let captured = self
            .implied
            .iter()
            .filter(|name| occurs(name, body))
            .cloned()
            .chain(state);
        let function = Value::call(
            "Fn",
            [
                Value::call(name, parameters),
                Value::list(captured),
                self.code(body),
            ],
        );
        Some(vec![own(), quoted(name), signature, function])
    }
}

/// The function of the runtime behind a kind of definition.
fn definer(word: &str) -> Option<&'static str> {
    Some(match word {
        "Operation" => "Domain'Define",
        "Constant" => "Domain'DefineConstant",
        "Private" => "Domain'DefinePrivate",
        "PrivateConstant" => "Domain'DefinePrivateConstant",
        _ => return None,
    })
}

/// The statements that give the list of what a loop keeps.
fn collection(repetition: Value) -> Vec<Value> {
    vec![
        Value::call(symbol::LOCAL, [collected()]),
        Value::call(symbol::ASSIGN, [collected(), Value::atom("nil")]),
        repetition,
        Value::call("nreverse", [collected()]),
    ]
}

fn declaration(header: &Value, parts: &[Value]) -> Vec<Value> {
    let (name, parameters) = constructor(header);
    let instance = Value::call(
        "Type'Instance",
        [quoted(name), Value::call("list", parameters)],
    );
    let definer = if header.as_atom().is_some() {
        symbol::ASSIGN
    } else {
        "Define".into()
    };
    vec![
        Value::call("Type'Declare", layer(header, parts)),
        Value::call(definer, [header.clone(), instance]),
    ]
}

/// The constructor, and the closures that state its exports and define its operations.
fn layer(header: &Value, parts: &[Value]) -> Vec<Value> {
    let (name, mut implied) = constructor(header);
    implied.push(own());
    let resolver = Resolver { implied };
    let closure = |index: usize| {
        let body = parts
            .get(index)
            .map_or(Value::FALSE, |part| resolver.code(part));
        Value::call("Fn", [Value::list(resolver.implied.iter().cloned()), body])
    };
    vec![quoted(name), closure(0), closure(1)]
}

fn constructor(header: &Value) -> (Symbol, Vec<Value>) {
    match header.as_compound() {
        Some(call) => (
            call.name().unwrap_or(symbol::LIST),
            call.arguments().collect(),
        ),
        None => (header.as_atom().unwrap_or(symbol::LIST), Vec::new()),
    }
}

fn annotated(code: &Value, mark: &str) -> (Value, Option<Value>) {
    match code.as_call(mark.into()).and_then(Compound::exactly) {
        Some([subject, given]) => (subject, Some(given)),
        None => (code.clone(), None),
    }
}

/// A field is written with its position, as `width'2`, since `pretend` may rename it.
fn position(field: Symbol) -> Option<Value> {
    field
        .as_str()
        .rsplit_once('\'')?
        .1
        .parse()
        .ok()
        .map(Value::Int)
}

fn occurs(name: &Value, code: &Value) -> bool {
    code.is(name)
        || code
            .as_compound()
            .is_some_and(|call| call.arguments().any(|part| occurs(name, &part)))
}

fn collected() -> Value {
    Value::atom("Collect'items")
}

fn own() -> Value {
    Value::atom("Self")
}

fn quoted(name: Symbol) -> Value {
    Value::call("Sym", [Value::text(name.as_str())])
}
