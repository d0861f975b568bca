//! Parameter lists with optional, rest and keyword parameters, and nested patterns.
//!
//! Parameters become locals in the order in which they are written.

use std::mem;

use smallvec::SmallVec;
use transcas_script::{Code, Compound, Engine, Outcome, Scope, Symbol, Value};

#[derive(Default)]
pub(super) struct Parameters {
    whole: Option<Target>,
    required: Vec<Target>,
    optional: Vec<Defaulted>,
    rest: Option<Target>,
    keyed: Vec<(Code, Defaulted)>,
    keywords: Keywords,
    /// The names of the parameters, if all are required and none is a pattern.
    plain: Option<Vec<Symbol>>,
}

#[derive(Default, PartialEq)]
enum Keywords {
    #[default]
    None,
    Listed,
    Any,
}

enum Target {
    Name(Symbol),
    /// Takes a list apart. The expression is the pattern's text, for messages.
    Nested(Box<Parameters>, Value),
}

struct Defaulted {
    target: Target,
    default: Code,
    given: Option<Symbol>,
}

const MALFORMED: &str = "a well-formed parameter list";

impl Parameters {
    /// Compiles the arguments of `list` as parameters, and adds their locals to `scope`.
    pub(super) fn compile(
        engine: &mut Engine,
        scope: &mut Scope,
        list: &Compound,
    ) -> Result<Parameters, &'static str> {
        let mut parameters = Parameters::default();
        for item in list.arguments() {
            let marked = item.as_compound().filter(|_| item.as_list().is_none());
            let Some((marker, call)) = marked.and_then(|call| Some((call.name()?, call))) else {
                parameters
                    .required
                    .push(Target::compile(engine, scope, &item)?);
                continue;
            };
            let parts: Vec<Value> = call.arguments().collect();
            match (marker.as_str(), parts.as_slice()) {
                ("Whole", [name]) => parameters.whole = Some(Target::compile(engine, scope, name)?),
                ("Rest", [name]) => parameters.rest = Some(Target::compile(engine, scope, name)?),
                ("Optional", _) => parameters
                    .optional
                    .push(Defaulted::compile(engine, scope, &parts)?),
                ("Keyed", [first, others @ ..]) => {
                    let (key, parts) = match first {
                        Value::Atom(_) => (Value::call("Key", [first.clone()]), &parts[..]),
                        _ => (first.clone(), others),
                    };
                    let key = Scope::function(true).operand(engine, &key);
                    parameters
                        .keyed
                        .push((key, Defaulted::compile(engine, scope, parts)?));
                    parameters.keywords = Keywords::Listed;
                }
                ("Keyed", []) => parameters.keywords = Keywords::Listed,
                ("OtherKeys", []) => parameters.keywords = Keywords::Any,
                _ => return Err(MALFORMED),
            }
        }
        parameters.plain = list.atoms();
        Ok(parameters)
    }

    /// Binds the arguments of a call, and says whether their number was right.
    #[inline(always)]
    pub(super) fn bind_arguments(
        &self,
        engine: &mut Engine,
        arguments: &mut [Value],
    ) -> Outcome<bool> {
        match &self.plain {
            Some(names) if names.len() == arguments.len() => {
                for (&name, argument) in names.iter().zip(arguments) {
                    engine.push_local(name, mem::take(argument));
                }
                Ok(true)
            }
            _ => self.bind_any_arguments(engine, arguments),
        }
    }

    #[inline(never)]
    fn bind_any_arguments(&self, engine: &mut Engine, arguments: &mut [Value]) -> Outcome<bool> {
        let (positional, surplus) = arguments.split_at_mut(self.positional().min(arguments.len()));
        if !self.bind_positional(engine, positional, !surplus.is_empty())? {
            return Ok(false);
        }
        if let Some(target) = &self.rest {
            target.bind(engine, Value::pairs(surplus.iter().cloned(), Value::FALSE))?;
        }
        Ok(self.keywords == Keywords::None || self.bind_keywords(engine, surplus)?)
    }

    /// Binds the items of a list. `whole` is what a `Whole` parameter sees.
    pub(super) fn bind_list(
        &self,
        engine: &mut Engine,
        list: Value,
        whole: &Value,
        pattern: &Value,
    ) -> Outcome<()> {
        if let Some(target) = &self.whole {
            target.bind(engine, whole.clone())?;
        }
        let (mut positional, mut rest) = (SmallVec::<[Value; 6]>::new(), list);
        while positional.len() < self.positional()
            && let Value::Pair(pair) = &rest
        {
            positional.push(pair.car());
            rest = pair.cdr();
        }
        if !self.bind(engine, &mut positional, rest)? {
            let pattern = Value::text(engine.show(pattern));
            engine.call("Lisp'Mismatch", &[whole.clone(), pattern])?;
        }
        Ok(())
    }

    fn positional(&self) -> usize {
        self.required.len() + self.optional.len()
    }

    fn bind(&self, engine: &mut Engine, positional: &mut [Value], rest: Value) -> Outcome<bool> {
        if !self.bind_positional(engine, positional, !rest.is_false())? {
            return Ok(false);
        }
        if let Some(target) = &self.rest {
            target.bind(engine, rest.clone())?;
        }
        if self.keywords == Keywords::None {
            return Ok(true);
        }
        let items = rest.pair_items();
        items.map_or(Ok(false), |items| self.bind_keywords(engine, &items))
    }

    #[inline]
    fn bind_positional(
        &self,
        engine: &mut Engine,
        positional: &mut [Value],
        has_more: bool,
    ) -> Outcome<bool> {
        let takes_more = self.rest.is_some() || self.keywords != Keywords::None;
        if positional.len() < self.required.len() || (has_more && !takes_more) {
            return Ok(false);
        }
        let mut values = positional.iter_mut().map(mem::take);
        for (target, value) in self.required.iter().zip(&mut values) {
            target.bind(engine, value)?;
        }
        for optional in &self.optional {
            optional.bind(engine, values.next())?;
        }
        Ok(true)
    }

    fn bind_keywords(&self, engine: &mut Engine, items: &[Value]) -> Outcome<bool> {
        if !items.len().is_multiple_of(2) {
            return Ok(false);
        }
        let mut known = 0;
        for (key, parameter) in &self.keyed {
            let mut value = None;
            if !items.is_empty() {
                let key = key.run(engine)?;
                // Of a repeated keyword, the leftmost counts.
                for entry in items.rchunks(2).filter(|entry| entry[0].is(&key)) {
                    value = Some(entry[1].clone());
                    known += 2;
                }
                key.discard();
            }
            parameter.bind(engine, value)?;
        }
        if known < items.len() && self.keywords == Keywords::Listed {
            let keys = self.keyed.iter().map(|(key, _)| key.run(engine));
            let keys = Value::pairs(keys.collect::<Outcome<Vec<Value>>>()?, Value::FALSE);
            let list = Value::pairs(items.iter().cloned(), Value::FALSE);
            engine.call("Lisp'CheckKeywords", &[list, keys])?;
        }
        Ok(true)
    }
}

impl Target {
    fn compile(
        engine: &mut Engine,
        scope: &mut Scope,
        item: &Value,
    ) -> Result<Target, &'static str> {
        if let Some(list) = item.as_list() {
            let nested = Parameters::compile(engine, scope, list)?;
            return Ok(Target::Nested(Box::new(nested), item.clone()));
        }
        let name = item.as_atom().ok_or(MALFORMED)?;
        *scope = scope.with_local(name);
        Ok(Target::Name(name))
    }

    #[inline(always)]
    fn bind(&self, engine: &mut Engine, value: Value) -> Outcome<()> {
        match self {
            Target::Name(name) => engine.push_local(*name, value),
            Target::Nested(nested, text) => {
                nested.bind_list(engine, value.clone(), &value, text)?
            }
        }
        Ok(())
    }
}

impl Defaulted {
    fn compile(
        engine: &mut Engine,
        scope: &mut Scope,
        parts: &[Value],
    ) -> Result<Defaulted, &'static str> {
        let default = scope.operand(engine, parts.get(1).unwrap_or(&Value::FALSE));
        let target = Target::compile(engine, scope, parts.first().ok_or(MALFORMED)?)?;
        let given = parts
            .get(2)
            .map(|name| name.as_atom().ok_or(MALFORMED))
            .transpose()?;
        *scope = scope.with_locals(given);
        Ok(Defaulted {
            target,
            default,
            given,
        })
    }

    #[inline]
    fn bind(&self, engine: &mut Engine, value: Option<Value>) -> Outcome<()> {
        let is_given = value.is_some();
        let value = value.map_or_else(|| self.default.run(engine), Ok)?;
        self.target.bind(engine, value)?;
        if let Some(name) = self.given {
            engine.push_local(name, is_given.into());
        }
        Ok(())
    }
}
