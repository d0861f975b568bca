//! Cyclic garbage is freed, and nothing else is.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use transcas_reader::Source;
use transcas_script::{Engine, Object, Value, with_deep_stack};

/// A value whose end can be seen: the count of its token's owners falls.
struct Witness {
    _token: Rc<()>,
}

impl Object for Witness {
    fn type_name(&self) -> &'static str {
        "Witness"
    }
}

fn witness(token: &Rc<()>) -> Value {
    Value::native(Witness {
        _token: token.clone(),
    })
}

#[derive(Default)]
struct Token(Rc<()>);

fn witnesses(engine: &mut Engine) -> usize {
    Rc::strong_count(&engine.extension::<Token>().0) - 1
}

fn lisp_engine() -> Engine {
    let mut engine = Engine::new(Box::new(std::io::sink()));
    transcas_runtime::install(&mut engine);
    engine.define_native("Witness", 0, 0, |engine, _| {
        Ok(witness(&engine.extension::<Token>().0))
    });
    engine
}

fn run(engine: &mut Engine, code: &str) -> Value {
    let script = format!("Runtime(\"common-lisp\", 1); {code}");
    engine
        .load(Source::new("cycles.ys", script).into())
        .unwrap_or_else(|_| panic!("{code} fails"))
}

/// Each leaves in `x` a part of a cycle that holds one witness.
const CYCLES: &[&str] = &[
    "x := list(1); rplacd(x, x); rplaca(x, Witness());",
    "x := list(Witness(), 2, 3); rplacd(last(x), x);",
    "x := list(Witness(), 2); nconc(x, x);",
    "x := list(1, Witness(), 3); rplaca(x, cdr(x)); x := nreverse(x);",
    "x := vector(0, Witness()); setf(aref(x, 0), list(x));",
    "x := Box(0); y := Witness(); setf(x[1], Fn({}, {x, y}, x));",
    "x := makeHashTable(); setf(gethash(1, x), list(x, Witness()));",
    "x := makeHashTable(); setf(gethash(x, x), Witness());",
    "x := makeSymbol(\"S\"); setf(get(x, x), Witness());",
    "x := Record'Create(Hold(Node), 0, Witness()); x[1] := x;",
    "x := {0, Witness()}; x[1] := x;",
    "x := {Witness()}; DestructiveAppend(x, {x});",
];

#[test]
fn each_kind_of_cycle_is_freed_once_it_cannot_be_reached() {
    with_deep_stack(|| {
        let mut engine = lisp_engine();
        for cycle in CYCLES {
            run(
                &mut engine,
                &format!("kept := [ Local(x, y); {cycle} x; ];"),
            );
            engine.collect_cycles();
            assert_eq!(witnesses(&mut engine), 1, "{cycle}");
            run(&mut engine, "kept := nil; values(1, 2);");
            assert_eq!(witnesses(&mut engine), 1, "{cycle} makes no cycle");
            engine.collect_cycles();
            assert_eq!(witnesses(&mut engine), 0, "{cycle}");
        }
    });
}

#[test]
fn a_long_run_frees_its_cycles_unasked() {
    with_deep_stack(|| {
        let mut engine = lisp_engine();
        let ring = "Local(x); x := list(Witness(), i); rplacd(cdr(x), x);";
        run(&mut engine, &format!("DoTimes(i, 1000000, [ {ring} ]);"));
        assert!(witnesses(&mut engine) < 200_000);
    });
}

#[test]
fn exactly_the_unreachable_part_of_a_random_graph_is_freed() {
    const NODES: usize = 40;
    let seed = Cell::new(1_usize);
    let random = |limit: usize| {
        seed.set(seed.get() * 48_271 % 0x7fff_ffff);
        seed.get() % limit
    };
    let mut engine = lisp_engine();
    for _ in 0..300 {
        let tokens: Vec<Rc<()>> = (0..NODES).map(|_| Rc::default()).collect();
        let node = |token| Value::array(vec![Value::FALSE, Value::FALSE, witness(token)]);
        let nodes: Vec<Value> = tokens.iter().map(node).collect();
        let mut edges = [[None; 2]; NODES];
        for _ in 0..2 * NODES {
            let (from, side, to) = (random(NODES), random(2), random(NODES));
            let Value::Array(owner) = &nodes[from] else {
                unreachable!()
            };
            let end = nodes[to].clone();
            owner.set(
                side,
                [Value::cons(Value::FALSE, end.clone()), end][random(2)].clone(),
            );
            edges[from][side] = Some(to);
            if random(NODES) == 0 {
                engine.collect_cycles();
            }
        }
        let root = random(NODES);
        let kept = nodes[root].clone();
        drop(nodes);
        engine.collect_cycles();

        let (mut reached, mut waiting) = (BTreeSet::new(), vec![root]);
        while let Some(index) = waiting.pop() {
            if reached.insert(index) {
                waiting.extend(edges[index].into_iter().flatten());
            }
        }
        let alive = (0..NODES).filter(|&index| Rc::strong_count(&tokens[index]) > 1);
        assert_eq!(alive.collect::<BTreeSet<_>>(), reached);
        drop(kept);
    }
}

#[test]
fn lists_that_contain_themselves_can_be_compared() {
    with_deep_stack(|| {
        let mut engine = lisp_engine();
        let lists = "a := {0, 1}; a[1] := a; b := {0, 1}; b[1] := {b, 1}; c := {0, 2}; c[1] := c;";
        run(&mut engine, lists);
        assert!(run(&mut engine, "a = b;").is_true());
        assert!(run(&mut engine, "a = c;").is_false());
    });
}

#[test]
fn accessors_follow_a_pair_that_leads_to_itself() {
    with_deep_stack(|| {
        let code = "x := list(1); rplacd(x, x); y := list(0); rplaca(y, y);
                    eq(cddr(x), x) And cadddr(x) = 1 And eq(caar(y), y) And eq(caaar(y), y);";
        assert!(run(&mut lisp_engine(), code).is_true());
    });
}
