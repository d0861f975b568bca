//! Pairs, and the list functions that programs spend most time in.

use std::mem;
use std::rc::Rc;

use transcas_script::{Code, Engine, Outcome, Pair, Value};

use super::arguments::{index, list, pair, type_error};
use super::equality::{equal, is_eql};
use super::inline::{define_predicate, define_quick, define_unary};
use super::symbols::{is_keyword, is_named, is_symbol};

/// How many items a quick function looks at. It counts no steps, so it must end soon.
pub(super) const BRIEF_SEARCH: usize = 256;

/// Defines readers and writers. A path is the binary number whose leading 1 is followed by the
/// name's letters, with 1 for `a` and 0 for `d`.
macro_rules! define_accessors {
    ($engine:expr, $($name:literal $path:literal)*) => {$(
        $engine.define_native($name, 1, 1, |engine, list| follow(engine, &list[0], $path));
        define_quick!($engine, $name, unary, follow_pairs::<$path>);
        $engine.define_native(concat!("Setf'", $name), 2, 2, |engine, arguments| {
            store(engine, &arguments[0], &arguments[1], $path)
        });
    )*};
}

pub(super) fn install(engine: &mut Engine) {
    define_accessors!(engine,
        "car" 0b11 "cdr" 0b10 "caar" 0b111 "cadr" 0b110 "cdar" 0b101 "cddr" 0b100
        "caaar" 0b1111 "caadr" 0b1110 "cadar" 0b1101 "caddr" 0b1100
        "cdaar" 0b1011 "cdadr" 0b1010 "cddar" 0b1001 "cdddr" 0b1000
        "caaaar" 0b11111 "caaadr" 0b11110 "caadar" 0b11101 "caaddr" 0b11100
        "cadaar" 0b11011 "cadadr" 0b11010 "caddar" 0b11001 "cadddr" 0b11000
        "cdaaar" 0b10111 "cdaadr" 0b10110 "cdadar" 0b10101 "cdaddr" 0b10100
        "cddaar" 0b10011 "cddadr" 0b10010 "cdddar" 0b10001 "cddddr" 0b10000
        "rest" 0b10 "first" 0b11 "second" 0b110 "third" 0b1100 "fourth" 0b11000 "fifth" 0b110000
        "sixth" 0b1100000 "seventh" 0b11000000 "eighth" 0b110000000 "ninth" 0b1100000000
        "tenth" 0b11000000000
    );
    install_pairs(engine);
    engine.define_native("list", 0, usize::MAX, |_, items| {
        Ok(Value::pairs(items.iter().cloned(), Value::FALSE))
    });
    engine.define_form("list", |engine, scope, call| {
        let items = scope.operands(engine, call);
        Ok(Code::new(move |engine| {
            engine.with_values(0, &items, |_, items| {
                Ok(Value::pairs(items.iter_mut().map(mem::take), Value::FALSE))
            })
        }))
    });
    engine.define_native("list'star", 1, usize::MAX, |_, items| {
        let (items, tail) = items.split_at(items.len() - 1);
        Ok(Value::pairs(items.iter().cloned(), tail[0].clone()))
    });
    engine.define_native("length", 1, 1, length);
    engine.define_native("copyList", 1, 1, copy_list);
    engine.define_native("append", 0, usize::MAX, append);
    engine.define_native("nconc", 0, usize::MAX, nconc);
    engine.define_native("reverse", 1, 1, reverse);
    engine.define_native("nreverse", 1, 1, nreverse);
    engine.define_native("nthcdr", 2, 2, nthcdr);
    engine.define_native("nth", 2, 2, |engine, arguments| {
        let tail = nthcdr(engine, arguments)?;
        follow(engine, &tail, 0b11)
    });
    engine.define_native("last", 1, 2, last);
    engine.define_native("member", 2, usize::MAX, member);
    engine.define_native("assoc", 2, usize::MAX, assoc);
    define_quick!(engine, "member", binary, |item, list| {
        search_briefly(item, list, |pair| {
            Some(
                pair.with_car(|it| it.is(item))
                    .then(|| Value::Pair(pair.clone())),
            )
        })
    });
    define_quick!(engine, "assoc", binary, |key, list| {
        search_briefly(key, list, |pair| {
            let has_key = pair.with_car(|entry| match entry {
                Value::Pair(entry) => Some(entry.with_car(|it| it.is(key))),
                _ => None,
            });
            Some(has_key?.then(|| pair.car()))
        })
    });
    engine.define_native("mapcar", 2, usize::MAX, mapcar);
}

/// Searches a list for a symbol or a small integer, for which `eql` is `eq`. It gives up with
/// `None` if `look` does, or if the list is improper or so long that it may be circular.
#[inline(always)]
fn search_briefly(
    item: &Value,
    list: &Value,
    look: impl Fn(&Rc<Pair>) -> Option<Option<Value>>,
) -> Option<Value> {
    if item.as_int().is_none() && !is_symbol(item) {
        return None;
    }
    let mut rest = list.clone();
    for _ in 0..BRIEF_SEARCH {
        let Value::Pair(pair) = rest else {
            return rest.is_false().then_some(rest);
        };
        if let Some(found) = look(&pair)? {
            return Some(found);
        }
        rest = pair.cdr();
    }
    None
}

fn install_pairs(engine: &mut Engine) {
    engine.define_native("cons", 2, 2, |_, parts| {
        Ok(Value::cons(parts[0].clone(), parts[1].clone()))
    });
    engine.define_form("cons", |engine, scope, call| {
        Ok(match scope.exact_operands(engine, call) {
            Ok([car, cdr]) => {
                Code::new(move |engine| Ok(Value::cons(car.run(engine)?, cdr.run(engine)?)))
            }
            Err(_) => scope.function_call(engine, call),
        })
    });
    engine.define_native("rplaca", 2, 2, |engine, arguments| {
        pair(engine, &arguments[0])?.set_car(arguments[1].clone());
        Ok(arguments[0].clone())
    });
    engine.define_native("rplacd", 2, 2, |engine, arguments| {
        pair(engine, &arguments[0])?.set_cdr(arguments[1].clone());
        Ok(arguments[0].clone())
    });
    define_quick!(engine, "rplaca", binary, |owner, new| {
        let Value::Pair(pair) = owner else {
            return None;
        };
        pair.set_car(new.clone());
        Some(Value::Pair(pair.clone()))
    });
    define_quick!(engine, "rplacd", binary, |owner, new| {
        let Value::Pair(pair) = owner else {
            return None;
        };
        pair.set_cdr(new.clone());
        Some(Value::Pair(pair.clone()))
    });
    define_predicate!(engine, "null", Value::is_false);
    define_predicate!(engine, "not", Value::is_false);
    define_predicate!(engine, "consp", |value| matches!(value, Value::Pair(_)));
    define_predicate!(engine, "atom", |value| !matches!(value, Value::Pair(_)));
    define_predicate!(engine, "listp", is_list);
    define_predicate!(engine, "symbolp", is_symbol);
    define_unary!(
        engine,
        "endp",
        |value| is_list(value).then(|| value.is_false().into()),
        "LIST"
    );
}

#[inline]
fn is_list(value: &Value) -> bool {
    matches!(value, Value::Pair(_)) || value.is_false()
}

#[inline(always)]
fn side(value: &Value, path: u32) -> Option<Value> {
    match value {
        Value::Pair(pair) if path & 1 == 1 => Some(pair.car()),
        Value::Pair(pair) => Some(pair.cdr()),
        _ => value.is_false().then_some(Value::FALSE),
    }
}

#[inline(always)]
fn follow_pairs<const PATH: u32>(start: &Value) -> Option<Value> {
    let steps = PATH.ilog2();
    let mut value = match steps % 2 {
        1 => side(start, PATH)?,
        _ => two_sides(start, PATH)?,
    };
    for step in (2 - steps % 2..steps).step_by(2) {
        let next = two_sides(&value, PATH >> step)?;
        mem::replace(&mut value, next).discard();
    }
    Some(value)
}

/// Takes two steps without copying the value between them.
#[inline(always)]
fn two_sides(value: &Value, path: u32) -> Option<Value> {
    let found = match value {
        Value::Pair(pair) if path & 1 == 1 => pair.with_car(|it| side(it, path >> 1)),
        Value::Pair(pair) => pair.with_cdr(|it| side(it, path >> 1)),
        _ => value.is_false().then_some(Value::FALSE),
    };
    // A pair that leads to itself shows no value while it is being looked at.
    found.filter(|found| !found.is_unbound())
}

#[inline]
fn follow(engine: &mut Engine, start: &Value, path: u32) -> Outcome {
    (0..path.ilog2()).try_fold(start.clone(), |value, step| {
        side(&value, path >> step).ok_or_else(|| type_error(engine, &value, "LIST"))
    })
}

#[inline]
fn store(engine: &mut Engine, new: &Value, start: &Value, path: u32) -> Outcome {
    let last_step = 1 << (path.ilog2() - 1);
    let owner = follow(engine, start, path & (last_step - 1) | last_step)?;
    match path & last_step {
        0 => pair(engine, &owner)?.set_cdr(new.clone()),
        _ => pair(engine, &owner)?.set_car(new.clone()),
    }
    owner.discard();
    Ok(new.clone())
}

/// Visits the pairs of a proper list until `visit` gives something.
#[inline(always)]
pub(super) fn scan(
    engine: &mut Engine,
    list: &Value,
    mut visit: impl FnMut(&mut Engine, &Rc<Pair>) -> Outcome<Option<Value>>,
) -> Outcome {
    let mut rest = list.clone();
    while let Value::Pair(pair) = rest {
        engine.step()?;
        if let Some(found) = visit(engine, &pair)? {
            return Ok(found);
        }
        rest = pair.cdr();
    }
    match rest.is_false() {
        true => Ok(rest),
        false => Err(type_error(engine, &rest, "LIST")),
    }
}

/// A list that grows at its end.
#[derive(Default)]
pub(super) struct Growing {
    head: Value,
    tail: Option<Rc<Pair>>,
}

impl Growing {
    #[inline]
    pub(super) fn push(&mut self, item: Value) {
        let new = Value::cons(item, Value::FALSE);
        let tail = if let Value::Pair(pair) = &new {
            Some(pair.clone())
        } else {
            None
        };
        match mem::replace(&mut self.tail, tail) {
            // Nothing leads back to a list that is still being made.
            Some(last) => last.relink(new),
            None => mem::replace(&mut self.head, new),
        }
        .discard();
    }

    #[inline]
    fn link(&mut self, rest: Value) {
        match &self.tail {
            Some(tail) => tail.set_cdr(rest),
            None => self.head = rest,
        }
    }

    /// Makes an existing pair the last.
    pub(super) fn adopt(&mut self, pair: Rc<Pair>) {
        self.link(Value::Pair(pair.clone()));
        self.tail = Some(pair);
    }

    pub(super) fn finish(mut self, rest: Value) -> Value {
        self.link(rest);
        self.head
    }
}

fn length(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !is_list(&arguments[0]) {
        return super::arrays::length(engine, arguments);
    }
    let mut count = 0;
    scan(engine, &arguments[0], |_, _| {
        count += 1;
        Ok(None)
    })?;
    Ok(Value::Int(count))
}

fn copy_list(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    match arguments[0].unchain() {
        Some((items, end)) if is_list(&arguments[0]) => Ok(Value::pairs(items, end)),
        _ => list(engine, &arguments[0]).map(|_| Value::FALSE),
    }
}

fn append(engine: &mut Engine, lists: &[Value]) -> Outcome {
    let Some((last, others)) = lists.split_last() else {
        return Ok(Value::FALSE);
    };
    let mut result = Growing::default();
    for list in others {
        scan(engine, list, |_, pair| {
            result.push(pair.car());
            Ok(None)
        })?;
    }
    Ok(result.finish(last.clone()))
}

fn nconc(engine: &mut Engine, lists: &[Value]) -> Outcome {
    let Some((last, others)) = lists.split_last() else {
        return Ok(Value::FALSE);
    };
    let mut result = Growing::default();
    for list in others.iter().filter(|list| !list.is_false()) {
        let mut tail = pair(engine, list)?.clone();
        while let Value::Pair(next) = tail.cdr() {
            engine.step()?;
            tail = next;
        }
        result.link(list.clone());
        result.tail = Some(tail);
    }
    Ok(result.finish(last.clone()))
}

fn reverse(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !is_list(&arguments[0]) {
        return engine.call("Seq'ReverseVector", arguments);
    }
    let mut result = Value::FALSE;
    scan(engine, &arguments[0], |_, pair| {
        result = Value::cons(pair.car(), mem::take(&mut result));
        Ok(None)
    })?;
    Ok(result)
}

fn nreverse(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !is_list(&arguments[0]) {
        return engine.call("Seq'TurnVector", arguments);
    }
    let (mut result, mut rest) = (Value::FALSE, arguments[0].clone());
    while let Value::Pair(pair) = rest {
        // A new cycle must enter the list at a pair that something else refers to.
        let is_shared = Rc::strong_count(&pair) > 1;
        rest = pair.relink(result);
        result = Value::Pair(pair);
        if is_shared {
            result.suspect_cycle();
        }
    }
    match rest.is_false() {
        true => Ok(result),
        false => Err(type_error(engine, &rest, "LIST")),
    }
}

fn nthcdr(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let mut rest = arguments[1].clone();
    for _ in 0..index(engine, &arguments[0])? {
        if rest.is_false() {
            break;
        }
        engine.step()?;
        rest = side(&rest, 0).ok_or_else(|| type_error(engine, &rest, "LIST"))?;
    }
    Ok(rest)
}

fn last(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    if !is_list(&arguments[0]) {
        return Err(type_error(engine, &arguments[0], "LIST"));
    }
    let mut lead = match arguments.get(1) {
        None => 1,
        Some(Value::Big(big)) if **big > dashu_int::IBig::ZERO => usize::MAX,
        Some(count) => index(engine, count)?,
    };
    let (mut ahead, mut behind) = (arguments[0].clone(), arguments[0].clone());
    while let Value::Pair(pair) = ahead {
        engine.step()?;
        ahead = pair.cdr();
        match lead {
            0 => behind = side(&behind, 0).unwrap_or(Value::FALSE),
            _ => lead -= 1,
        }
    }
    Ok(behind)
}

/// How `member` or `assoc` compares, when it has no options other than `:test`.
enum Comparison<'a> {
    Eql,
    Equal,
    Function(&'a Value),
}

impl<'a> Comparison<'a> {
    fn of(options: &'a [Value]) -> Option<Comparison<'a>> {
        let [key, test] = options else {
            return options.is_empty().then_some(Comparison::Eql);
        };
        if !is_keyword(key) || !is_named(key, "TEST") || test.is_false() {
            return None;
        }
        let name = if let Value::Closure(closure) = test {
            closure.procedure.name()
        } else {
            None
        };
        Some(match name.map(|name| name.as_str()) {
            Some("eql") => Comparison::Eql,
            Some("equal") => Comparison::Equal,
            _ => Comparison::Function(test),
        })
    }

    #[inline]
    fn holds(&self, engine: &mut Engine, item: &Value, element: Value) -> Outcome<bool> {
        Ok(match self {
            Comparison::Eql => is_eql(item, &element),
            Comparison::Equal => equal(engine, item, &element)?,
            Comparison::Function(test) => {
                !call(engine, test, &mut [item.clone(), element])?.is_false()
            }
        })
    }
}

#[inline]
pub(super) fn call(engine: &mut Engine, function: &Value, arguments: &mut [Value]) -> Outcome {
    match function {
        Value::Closure(closure) => engine.call_closure(closure, arguments),
        _ => engine.call(
            "funcall",
            &[std::slice::from_ref(function), arguments].concat(),
        ),
    }
}

#[inline(always)]
pub(super) fn call_with(engine: &mut Engine, function: &Value, argument: Value) -> Outcome {
    let mut arguments = [argument];
    let outcome = call(engine, function, &mut arguments);
    let [left_over] = arguments;
    left_over.discard();
    outcome
}

fn member(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Some(comparison) = Comparison::of(&arguments[2..]) else {
        return engine.call("List'Member", arguments);
    };
    scan(engine, &arguments[1], |engine, pair| {
        Ok(comparison
            .holds(engine, &arguments[0], pair.car())?
            .then(|| Value::Pair(pair.clone())))
    })
}

fn assoc(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let Some(comparison) = Comparison::of(&arguments[2..]) else {
        return engine.call("List'Assoc", arguments);
    };
    scan(engine, &arguments[1], |engine, pair| match pair.car() {
        Value::Pair(entry) => Ok(comparison
            .holds(engine, &arguments[0], entry.car())?
            .then_some(Value::Pair(entry))),
        other if other.is_false() => Ok(None),
        other => Err(type_error(engine, &other, "LIST")),
    })
}

fn mapcar(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let [function, items] = arguments else {
        return engine.call("List'Mapcar", arguments);
    };
    let mut result = Growing::default();
    scan(engine, items, |engine, pair| {
        result.push(call_with(engine, function, pair.car())?);
        Ok(None)
    })?;
    Ok(result.finish(Value::FALSE))
}
