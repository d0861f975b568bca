//! Loops over chains of pairs and over counts. Each pass has a fresh variable.

use transcas_script::{Code, Compound, Engine, Outcome, Scope, Symbol, Value};

pub(super) fn install(engine: &mut Engine) {
    engine.define_form("DoList", |engine, scope, call| {
        let each = Each::compile(engine, scope, call)?;
        Ok(Code::new(move |engine| {
            let mut rest = each.source.run(engine)?;
            while let Value::Pair(pair) = &rest {
                // The body may change this pair; the loop has already left it.
                let item = pair.car();
                rest = pair.cdr();
                each.visit(engine, item)?;
            }
            each.end_of_list(engine, rest)
        }))
    });
    engine.define_form("DoGrowingList", |engine, scope, call| {
        let each = Each::compile(engine, scope, call)?;
        Ok(Code::new(move |engine| {
            let mut rest = each.source.run(engine)?;
            while let Value::Pair(pair) = &rest {
                each.visit(engine, pair.car())?;
                rest = pair.cdr();
            }
            each.end_of_list(engine, rest)
        }))
    });
    engine.define_form("DoTimes", |engine, scope, call| {
        let each = Each::compile(engine, scope, call)?;
        Ok(Code::new(move |engine| {
            let count = each.source.run(engine)?;
            let Some(count) = count.as_int() else {
                return each.reject(engine, count, "fixnum");
            };
            (0..count).try_for_each(|index| each.visit(engine, Value::Int(index)))?;
            Ok(Value::FALSE)
        }))
    });
}

struct Each {
    name: Symbol,
    source: Code,
    body: Code,
    call: Compound,
}

impl Each {
    fn compile(engine: &mut Engine, scope: &Scope, call: &Compound) -> Result<Each, &'static str> {
        let Some([Value::Atom(name), source, body]) = call.exactly() else {
            return Err("a variable, what it runs through, and a body");
        };
        let (source, body) = (
            scope.operand(engine, &source),
            scope.with_local(name).operand(engine, &body),
        );
        Ok(Each {
            name,
            source,
            body,
            call: call.clone(),
        })
    }

    #[inline(always)]
    fn visit(&self, engine: &mut Engine, item: Value) -> Outcome<()> {
        engine.step()?;
        engine.in_block(|engine| {
            engine.push_local(self.name, item);
            self.body.run(engine).map(Value::discard)
        })
    }

    #[inline(always)]
    fn end_of_list(&self, engine: &mut Engine, end: Value) -> Outcome {
        match end.is_false() {
            true => Ok(end),
            false => self.reject(engine, end, "list"),
        }
    }

    #[cold]
    fn reject(&self, engine: &mut Engine, datum: Value, type_name: &str) -> Outcome {
        let expected = engine.eval_strictly(&Value::call("Quote", [Value::atom(type_name)]))?;
        let outcome = engine.call("Lisp'TypeError", &[datum, expected]);
        self.call.traced(engine, outcome)
    }
}
