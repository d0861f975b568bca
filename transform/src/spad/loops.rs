//! Loops. The iterators of one loop advance together.

use transcas_grammars::spad::{Iteration, Term, TermKind};
use transcas_runtime::spad::Language;
use transcas_script::Symbol;

use super::Elaborator;
use super::code::{assign, bind, block, call, field, text, unset, when};
use super::expressions::Typed;
use super::failure::{Cause, Checked, Failure, refuse};
use super::terms::{self, application, declared, made, made_call, name_of};
use super::types::{Shape, Type};
use crate::tree::{Expr, Op, VariableId};

/// The variable of a loop that the source does not name. No source has a name with a blank.
const ITEM: &str = " item";

/// What the iterators add to a loop.
#[derive(Default)]
struct Plan {
    before: Vec<Expr>,
    tests: Vec<Expr>,
    /// The start of each pass.
    first: Vec<Expr>,
    filters: Vec<Expr>,
    steps: Vec<Expr>,
    /// The variable and the list, if the one iterator runs through a list.
    only_list: Option<(VariableId, Expr)>,
    has_closures: bool,
}

impl Plan {
    fn around(self, pass: Vec<Expr>) -> Expr {
        let is_alone = self.before.len() == 1 && self.tests.len() == 1;
        if let Some((item, items)) = self.only_list.filter(|_| is_alone) {
            let body = block([&self.first[1..], &pass].concat());
            return Expr::call(Op::DoList, [Expr::variable(item), items, body]);
        }
        let body = block([self.first, pass, self.steps].concat());
        let repeated = Expr::call(Op::While, [Expr::call(Op::And, self.tests), body]);
        block([self.before, vec![repeated]].concat())
    }
}

struct Range {
    low: Expr,
    high: Option<Expr>,
    step: Expr,
    of: Type,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    List,
    /// A list and each of its rests.
    Tails,
    Generator,
    Array,
}

/// `for item in source`, and the `item`.
pub(super) fn each_of(source: &Term) -> (Vec<Iteration>, Term) {
    let item = || made(TermKind::Name(ITEM.into()), source);
    (vec![Iteration::For(item(), source.clone())], item())
}

impl Elaborator {
    /// A loop that stands for a value must be left by `return`.
    pub(super) fn repetition(
        &mut self,
        iterations: &[Iteration],
        body: &Term,
        is_value: bool,
    ) -> Checked<Typed> {
        let code = self.iterate(iterations, body, &mut |this| {
            Ok(this.placed(body, Some(&Type::new(Shape::Void)))?.code)
        })?;
        let may_end = !iterations.is_empty()
            || terms::any(body, &mut |part| matches!(&*part.kind, TermKind::Break));
        Ok(match (may_end, is_value) {
            (false, _) => Typed::exit(code),
            (true, true) => Typed::exit(block([
                code,
                call("Error", [text("the loop ended without a value")]),
            ])),
            (true, false) => Typed::statement(code),
        })
    }

    /// A loop, where `pass` gives the code of its body.
    pub(super) fn iterate(
        &mut self,
        iterations: &[Iteration],
        body: &Term,
        pass: &mut dyn FnMut(&mut Elaborator) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let [done, next] = ["loop", "pass"].map(|wish| self.variable(wish.into(), true));
        let yields = terms::any(body, &mut |part| matches!(&*part.kind, TermKind::Yield(_)));
        let direct = self.context.frame().direct.take();
        let repeated = self.in_layer(|this| {
            let mut plan = this.plan(iterations, body, done)?;
            this.context.frame().loops.push((done, next));
            let body = this.assuming(Vec::new(), |this| pass(this));
            this.context.frame().loops.pop();
            let body = Expr::call(Op::Block, [Expr::variable(next), body?]);
            let mut pass = vec![match std::mem::take(&mut plan.filters) {
                filters if filters.is_empty() => body,
                filters => when(Expr::call(Op::And, filters), body),
            }];
            for iteration in iterations {
                if let Iteration::Until(test) = iteration {
                    pass.push(leave_unless(Expr::call(Op::Not, [this.test(test)?]), done));
                }
            }
            // A generator cannot be suspended inside `DoList`.
            plan.only_list.take_if(|_| yields);
            Ok(plan.around(pass))
        });
        self.context.frame().direct = direct;
        let body = block([repeated?, unset()]);
        Ok(Expr::call(Op::Block, [Expr::variable(done), body]))
    }

    fn plan(&mut self, iterations: &[Iteration], body: &Term, done: VariableId) -> Checked<Plan> {
        let mut plan = Plan {
            has_closures: terms::any(body, &mut |part| {
                use TermKind::{Define, Generate, Lambda};
                matches!(&*part.kind, Lambda(..) | Generate(_) | Define(..))
            }),
            ..Plan::default()
        };
        for iteration in iterations {
            match iteration {
                Iteration::For(variable, source) => {
                    self.add_iterator(&mut plan, variable, source)?
                }
                Iteration::Filter(test) => plan.filters.push(self.test(test)?),
                Iteration::While(test) if plan.first.is_empty() => {
                    plan.tests.push(self.test(test)?)
                }
                Iteration::While(test) => plan.first.push(leave_unless(self.test(test)?, done)),
                Iteration::Until(_) => {}
            }
            if let Iteration::Filter(test) | Iteration::While(test) = iteration {
                let facts = self.facts_from(test, true);
                self.context.facts.extend(facts);
            }
        }
        Ok(plan)
    }

    fn add_iterator(&mut self, plan: &mut Plan, variable: &Term, source: &Term) -> Checked<()> {
        let (name, of) = declared(variable);
        let of = of.map(|of| self.type_of(of)).transpose()?;
        let Some(name) = name_of(name) else {
            return self.add_unpacking_iterator(plan, name, source);
        };
        if let Some(range) = self.range(source, of.as_ref())? {
            self.add_counter(plan, name, range);
            return Ok(());
        }
        let (source, kind, item) = self.source(source, of.as_ref())?;
        let wish = match kind {
            Source::List | Source::Tails => "rest",
            Source::Generator | Source::Array => "source",
        };
        let cursor = self.variable(wish.into(), true);
        let item = self.loop_variable(name, &item);
        let at = |name: &str| call(name, [Expr::variable(cursor)]);
        plan.only_list = (kind == Source::List).then(|| (item, source.clone()));
        plan.before.push(bind(cursor, source));
        let (test, current, step) = match kind {
            Source::List => (at("consp"), at("car"), Some(assign(cursor, at("cdr")))),
            Source::Tails => (
                at("consp"),
                Expr::variable(cursor),
                Some(assign(cursor, at("cdr"))),
            ),
            Source::Generator => (at("Next"), at("Current"), None),
            Source::Array => {
                let index = self.variable("index".into(), true);
                plan.before.push(bind(index, Expr::integer(0)));
                let next = Expr::call(Op::Plus, [Expr::variable(index), Expr::integer(1)]);
                let current = call("aref", [cursor, index].map(Expr::variable));
                (
                    Expr::call(Op::Less, [Expr::variable(index), at("length")]),
                    current,
                    Some(assign(index, next)),
                )
            }
        };
        plan.tests.push(test);
        plan.first.push(bind(item, current));
        plan.steps.extend(step);
        Ok(())
    }

    /// `for (a, b) in source`.
    fn add_unpacking_iterator(
        &mut self,
        plan: &mut Plan,
        variables: &Term,
        source: &Term,
    ) -> Checked<()> {
        let (_, item) = each_of(source);
        self.add_iterator(plan, &item, source)?;
        let item = self.infer(&item)?;
        let names = terms::items(variables).iter();
        let names: Option<Vec<Symbol>> = names.map(|name| name_of(declared(name).0)).collect();
        match (names, item.of.shape()) {
            (Some(names), Shape::Cross(parts)) if names.len() == parts.len() => {
                for (index, name) in names.into_iter().enumerate() {
                    let part = field(item.code.clone(), parts, index);
                    plan.first
                        .push(bind(self.local(name, &parts[index].of), part));
                }
                Ok(())
            }
            (None, _) => refuse(variables, "a loop's variables must be plain names"),
            _ => refuse(variables, "a loop needs one name for each value of an item"),
        }
    }

    fn loop_variable(&mut self, name: Symbol, of: &Type) -> VariableId {
        let id = self.local(name, of);
        if name.as_str() == ITEM {
            self.variables.all[id.0].wish = "item".into();
        }
        id
    }

    /// The code of what a loop runs through, its kind, and the type of its items.
    fn source(&mut self, source: &Term, item: Option<&Type>) -> Checked<(Expr, Source, Type)> {
        if let Some(list) = self.tails_of(source) {
            return Ok((list.code, Source::Tails, list.of));
        }
        let expected = item
            .map(|item| self.known("List", [item.clone()]))
            .and_then(|list| self.check(source, &list).ok());
        let mut failure = None;
        let converters: &[&str] = if self.language == Language::Spad {
            &["expand", "parts", "members", "entries"]
        } else {
            &["generator"]
        };
        let terms = [source.clone()].into_iter().chain(
            converters
                .iter()
                .map(|name| made_call(name, [source.clone()], source)),
        );
        for term in terms {
            match expected.clone().map_or_else(|| self.infer(&term), Ok) {
                Ok(value) => {
                    for view in self.views(&value) {
                        let kinds = [
                            ("List", Source::List),
                            ("Generator", Source::Generator),
                            ("Array", Source::Array),
                        ];
                        for (name, kind) in kinds.into_iter().filter(|(_, kind)| {
                            *kind == Source::List || self.language == Language::Aldor
                        }) {
                            if let Some([item]) = self.arguments_of(&view.of, name) {
                                return Ok((view.code, kind, item.clone()));
                            }
                        }
                    }
                    if self.arguments_of(&value.of, "Stream").is_some() {
                        return refuse(source, "iteration over a stream is not supported");
                    }
                    failure.get_or_insert(Failure::new(
                        source,
                        Cause::Mismatch {
                            wanted: self.known("List", [Type::new(Shape::Foreign)]),
                            found: value.of,
                        },
                    ));
                }
                Err(found) => drop(failure.get_or_insert(found)),
            }
        }
        Err(failure.unwrap_or_else(|| Failure::new(source, Cause::Unknown("generator".into()))))
    }

    /// The list in SPAD's `for rest in tails list`.
    fn tails_of(&mut self, source: &Term) -> Option<Typed> {
        let (name, [list]) = application(source)? else {
            return None;
        };
        if name.as_str() != "tails" || self.language != Language::Spad {
            return None;
        }
        let list = self.infer(list).ok()?;
        let mut views = self.views(&list).into_iter();
        views.find(|view| self.arguments_of(&view.of, "List").is_some())
    }

    /// `low..high by step`, if it counts with integers.
    fn range(&mut self, source: &Term, declared: Option<&Type>) -> Checked<Option<Range>> {
        let (span, step) = match application(source) {
            Some((by, [span, step])) if by.as_str() == "by" => (span, Some(step)),
            _ => (source, None),
        };
        let Some((_, ends @ [low, ..])) =
            application(span).filter(|(name, _)| name.as_str() == "..")
        else {
            return Ok(None);
        };
        let is_literal = |end: &Term| matches!(&*end.kind, TermKind::Integer(_));
        let mut given: Vec<&Term> = ends.iter().chain(step).collect();
        given.sort_by_key(|end| is_literal(end));
        let inferred = declared.cloned().or_else(|| {
            given
                .into_iter()
                .find_map(|end| Some(self.infer(end).ok()?.of))
        });
        let is_single = inferred
            .as_ref()
            .is_some_and(|of| self.arguments_of(of, "SingleInteger").is_some());
        let counted = match self.language {
            Language::Spad => self.known("Integer", []),
            Language::Aldor => inferred.unwrap_or_else(|| self.known("MachineInteger", [])),
        };
        if ["Integer", "MachineInteger", "AldorInteger"]
            .iter()
            .all(|name| self.arguments_of(&counted, name).is_none())
        {
            return Ok(None);
        }
        let mut bound = |end: &Term| {
            let other = if self.language == Language::Spad {
                "SingleInteger"
            } else {
                "MachineInteger"
            };
            let other = self.known(other, []);
            self.check(end, &counted)
                .or_else(|failure| self.check(end, &other).map_err(|_| failure))
                .map(|value| value.code)
        };
        let (low_code, high, step) = (
            bound(low)?,
            ends.get(1).map(&mut bound).transpose()?,
            step.map(&mut bound).transpose()?,
        );
        let rises = step.as_ref().is_none_or(|step| step.as_integer().is_some());
        let narrow = self
            .infer(low)
            .ok()
            .map(|low| low.of)
            .filter(|of| rises && self.narrowness(of).is_some());
        let of = if is_single {
            self.known("SingleInteger", [])
        } else {
            narrow.unwrap_or(counted)
        };
        Ok(Some(Range {
            low: low_code,
            high,
            step: step.unwrap_or(Expr::integer(1)),
            of,
        }))
    }

    /// The ends and the step are computed once. A closure keeps the value of its own pass.
    fn add_counter(&mut self, plan: &mut Plan, name: Symbol, range: Range) {
        let variable = self.loop_variable(name, &range.of);
        let counter = if plan.has_closures {
            self.variable("count".into(), true)
        } else {
            variable
        };
        plan.first.extend(
            plan.has_closures
                .then(|| bind(variable, Expr::variable(counter))),
        );
        let is_steady = range.low.op().is_none();
        let start = plan.before.len();
        let mut once = |wish: &str, code: Expr| match code.is_constant() {
            true => code,
            false => {
                let id = self.variable(wish.into(), true);
                plan.before.push(bind(id, code));
                Expr::variable(id)
            }
        };
        let (high, step) = (
            range.high.map(|high| once("last", high)),
            once("step", range.step),
        );
        plan.before.insert(
            if is_steady { plan.before.len() } else { start },
            bind(counter, range.low),
        );
        let counted = || Expr::variable(counter);
        let downward = step
            .operands()
            .first()
            .filter(|_| step.is_constant())
            .cloned();
        plan.tests.extend(high.map(|high| {
            let [within, above] =
                [Op::AtMost, Op::AtLeast].map(|op| Expr::call(op, [counted(), high.clone()]));
            match (step.is_constant(), &downward) {
                (true, None) => within,
                (true, Some(_)) => above,
                (false, _) => Expr::call(
                    Op::If,
                    [
                        Expr::call(Op::Less, [step.clone(), Expr::integer(0)]),
                        above,
                        within,
                    ],
                ),
            }
        }));
        plan.steps.push(assign(
            counter,
            downward.map_or_else(
                || Expr::call(Op::Plus, [counted(), step.clone()]),
                |size| Expr::call(Op::Minus, [counted(), size]),
            ),
        ));
        plan.only_list = None;
    }

    pub(super) fn loop_exit(&mut self, term: &Term) -> Checked<Typed> {
        let Some(&(done, next)) = self.context.frame().loops.last() else {
            return refuse(term, "this stands outside any loop");
        };
        Ok(Typed::exit(Expr::call(
            Op::Return,
            [Expr::variable(if matches!(&*term.kind, TermKind::Break) {
                done
            } else {
                next
            })],
        )))
    }
}

fn leave_unless(test: Expr, done: VariableId) -> Expr {
    let leave = Expr::call(Op::Return, [Expr::variable(done)]);
    when(Expr::call(Op::Not, [test]), leave)
}
