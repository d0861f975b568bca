//! Searching, mapping and merging lists, and copying trees.

use transcas_script::{Engine, Outcome, Value};

use crate::lisp::arguments::list;
use crate::lisp::arrays::{element, vector_length};
use crate::lisp::lists::{Growing, call, call_with, scan};

pub(super) fn install(engine: &mut Engine) {
    engine.define_library_native("copyTree", 1, 1, |engine, tree| copy_tree(engine, &tree[0]));
    engine.define_library_native("Seq'Until", 4, 4, until);
    engine.define_library_native("List'TailIf", 2, 2, |engine, arguments| {
        scan(engine, &arguments[1], |engine, pair| {
            let matches = !call_with(engine, &arguments[0], pair.car())?.is_false();
            Ok(matches.then(|| Value::Pair(pair.clone())))
        })
    });
    engine.define_library_native("List'Map", 3, 3, map_lists);
    engine.define_library_native("List'Property", 2, 2, property);
    engine.define_library_native("Seq'Locate", 5, 5, locate);
    engine.define_library_native("Seq'Matches", 6, 6, matching_indices);
    engine.define_library_native("Tree'Replace", 2, 2, |engine, both| {
        replaced(engine, &both[0], &both[1])
    });
    engine.define_library_native("Sort'Merge", 3, 3, merge);
}

fn copy_tree(engine: &mut Engine, tree: &Value) -> Outcome {
    let (mut copy, mut rest) = (Growing::default(), tree.clone());
    while let Value::Pair(pair) = rest {
        engine.step()?;
        copy.push(copy_tree(engine, &pair.car())?);
        rest = pair.cdr();
    }
    Ok(copy.finish(rest))
}

fn until(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let [wanted, test, items @ Value::Pair(_), more] = arguments else {
        return Ok(Value::Unbound);
    };
    let found = |result: Value| {
        (result.is_false() == wanted.is_false()).then(|| Value::cons(result, Value::FALSE))
    };
    let mut others = match &more.pair_items().unwrap_or_default()[..] {
        [] => {
            return scan(engine, items, |engine, pair| {
                Ok(found(call_with(engine, test, pair.car())?))
            });
        }
        [second @ Value::Pair(_)] => second.clone(),
        _ => return Ok(Value::Unbound),
    };
    scan(engine, items, |engine, pair| {
        let Value::Pair(other) = others.clone() else {
            return list(engine, &others).map(|_| Some(Value::FALSE));
        };
        let result = call(engine, test, &mut [pair.car(), other.car()])?;
        others = other.cdr();
        Ok(found(result))
    })
}

fn map_lists(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let mut lists = list(engine, &arguments[1])?;
    let (mut results, mut row) = (Growing::default(), Vec::new());
    loop {
        engine.step()?;
        row.clear();
        for rest in &lists {
            match rest {
                Value::Pair(_) if arguments[2].is_true() => row.push(rest.clone()),
                Value::Pair(pair) => row.push(pair.car()),
                _ => return list(engine, rest).map(|_| results.finish(Value::FALSE)),
            }
        }
        results.push(call(engine, &arguments[0], &mut row)?);
        for rest in &mut lists {
            if let Value::Pair(pair) = rest {
                *rest = pair.cdr();
            }
        }
    }
}

fn property(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let mut rest = arguments[0].clone();
    while let Value::Pair(key) = &rest {
        if key.car().is(&arguments[1]) {
            return Ok(rest);
        }
        let Value::Pair(value) = key.cdr() else {
            break;
        };
        engine.step()?;
        rest = value.cdr();
    }
    Ok(if rest.is_false() {
        rest
    } else {
        Value::Unbound
    })
}

fn merge(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let (mut left, mut right) = (arguments[0].clone(), arguments[1].clone());
    let mut merged = Growing::default();
    while let (Value::Pair(a), Value::Pair(b)) = (&left, &right) {
        engine.step()?;
        let keeps_order = call(engine, &arguments[2], &mut [b.car(), a.car()])?.is_false();
        let (taken, source) = if keeps_order {
            (a.clone(), &mut left)
        } else {
            (b.clone(), &mut right)
        };
        *source = taken.cdr();
        merged.adopt(taken);
    }
    Ok(merged.finish(if left.is_false() { right } else { left }))
}

/// Handles a forward search of a whole list, or of a simple vector or string.
fn locate(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let [test, sequence, start, end, from_end] = arguments else {
        return Ok(Value::Unbound);
    };
    let mut index = start.as_int().unwrap_or(-1);
    let is_forward = end.is_false() && from_end.is_false();
    let mut visit = |engine: &mut Engine, item: Value| {
        let matches = !call_with(engine, test, item.clone())?.is_false();
        index += 1;
        Ok(matches.then(|| Value::cons(Value::Int(index - 1), item)))
    };
    let start = start.as_int().and_then(|start| usize::try_from(start).ok());
    match (sequence, start, vector_length(sequence)) {
        (Value::Pair(_), Some(0), _) if is_forward => {
            scan(engine, sequence, |engine, pair| visit(engine, pair.car()))
        }
        (Value::Array(_) | Value::Text(_), Some(start), Some(length))
            if is_forward && start <= length =>
        {
            for item in (start..length).map_while(|at| element(sequence, at)) {
                if let Some(found) = visit(engine, item)? {
                    return Ok(found);
                }
            }
            Ok(Value::FALSE)
        }
        _ => Ok(Value::Unbound),
    }
}

/// Handles a whole list with no limit on the count.
fn matching_indices(engine: &mut Engine, arguments: &[Value]) -> Outcome {
    let [test, items @ Value::Pair(_), Value::Int(0), options @ ..] = arguments else {
        return Ok(Value::Unbound);
    };
    if !options.iter().all(Value::is_false) {
        return Ok(Value::Unbound);
    }
    let (mut indices, mut index) = (Growing::default(), 0);
    scan(engine, items, |engine, pair| {
        if !call_with(engine, test, pair.car())?.is_false() {
            indices.push(Value::Int(index));
        }
        index += 1;
        Ok(None)
    })?;
    Ok(indices.finish(Value::FALSE))
}

fn replaced(engine: &mut Engine, look_up: &Value, tree: &Value) -> Outcome {
    engine.step()?;
    if let Value::Pair(found) = call_with(engine, look_up, tree.clone())? {
        return Ok(found.cdr());
    }
    let Value::Pair(pair) = tree else {
        return Ok(tree.clone());
    };
    let left = replaced(engine, look_up, &pair.car())?;
    let right = replaced(engine, look_up, &pair.cdr())?;
    let is_unchanged = left.is(&pair.car()) && right.is(&pair.cdr());
    Ok(if is_unchanged {
        tree.clone()
    } else {
        Value::cons(left, right)
    })
}
