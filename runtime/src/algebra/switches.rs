//! The switches of algebraic mode, and the kinds of numbers that they choose.

use dashu_base::{ExtendedGcd, RemEuclid};
use dashu_int::IBig;
use transcas_script::{Engine, Outcome, Symbol, Value};

use super::fraction::Fraction;
use super::item::Item;
use super::polynomial::Polynomial;
use super::statements::name_of;
use super::{library, lisp_data, state, warn_once};

/// A switch that changes what is computed or printed here.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Switch {
    Nat,
    AllFactors,
    Precise,
    Rounded,
    Modular,
    Complex,
    Rationalize,
    Factor,
    EvaluateLeftSides,
}

enum Support {
    Obeyed(Switch),
    /// Results are always as REDUCE gives them with the switch on, or with it off.
    Fixed {
        is_on: bool,
    },
    /// It chooses a method, or a detail of output that is not on one line.
    Immaterial,
}

fn support(name: &str) -> Option<Support> {
    Some(Support::Obeyed(match name {
        "nat" => Switch::Nat,
        "allfac" => Switch::AllFactors,
        "precise" => Switch::Precise,
        "rounded" => Switch::Rounded,
        "modular" => Switch::Modular,
        "complex" => Switch::Complex,
        "rationalize" => Switch::Rationalize,
        "factor" => Switch::Factor,
        "evallhseqp" => Switch::EvaluateLeftSides,
        "exp" | "mcd" | "lcm" | "pri" => return Some(Support::Fixed { is_on: true }),
        "div" | "rat" | "rational" | "revpri" | "list" | "intstr" | "horner" => {
            return Some(Support::Fixed { is_on: false });
        }
        "gcd" | "ezgcd" | "ratpri" | "period" | "nosplit" | "cramer" => {
            return Some(Support::Immaterial);
        }
        _ => return None,
    }))
}

/// Whether the switch belongs to algebraic mode, rather than to Lisp or the program.
pub fn is_switch(name: &str) -> bool {
    support(name).is_some()
}

/// What to tell the user, if this setting would change REDUCE's results but does not change ours.
pub fn setting_warning(name: &str, is_wanted: bool) -> Option<String> {
    let is_ignored = matches!(support(name)?, Support::Fixed { is_on } if is_on != is_wanted);
    let word = if is_wanted { "on" } else { "off" };
    is_ignored.then(|| {
        format!(
            "`{word} {name}` has no effect here, so values may have another form than in REDUCE"
        )
    })
}

pub(super) struct Settings {
    on: Vec<Switch>,
    /// Decimal digits, while `rounded` is on.
    pub(super) precision: usize,
    pub(super) modulus: Option<IBig>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            on: vec![
                Switch::Nat,
                Switch::AllFactors,
                Switch::Precise,
                Switch::EvaluateLeftSides,
            ],
            precision: 12,
            modulus: None,
        }
    }
}

impl Switch {
    pub(super) fn is_on(self, engine: &mut Engine) -> bool {
        state(engine).settings.on.contains(&self)
    }

    fn turn(self, engine: &mut Engine, is_wanted: bool) {
        let on = &mut state(engine).settings.on;
        on.retain(|it| *it != self);
        on.extend(is_wanted.then_some(self));
    }

    pub(super) fn off_during<T>(
        self,
        engine: &mut Engine,
        work: impl FnOnce(&mut Engine) -> T,
    ) -> T {
        let was_on = self.is_on(engine);
        self.turn(engine, false);
        let result = work(engine);
        self.turn(engine, was_on);
        result
    }
}

/// Whether the program has asked for coefficients in which every division is exact.
pub(super) fn divides_coefficients(engine: &mut Engine) -> Outcome<bool> {
    let is_rational = engine
        .global(variable("rational"))?
        .is_some_and(|it| it.is_true());
    Ok(is_rational || Switch::Rounded.is_on(engine) || Switch::Modular.is_on(engine))
}

/// The Lisp variable that shows a switch.
fn variable(switch: &str) -> Symbol {
    Symbol::new(&format!("star'{switch}"))
}

pub(super) fn set(engine: &mut Engine, written: &Value, is_wanted: bool) -> Outcome<()> {
    let name = name_of(engine, written)?.as_str();
    let Some(support) = support(name) else {
        let switch = lisp_data::to_lisp(engine, written)?;
        return engine.call("onoff", &[switch, is_wanted.into()]).map(drop);
    };
    if let Some(warning) = setting_warning(name, is_wanted) {
        warn_once(engine, warning)?;
    }
    if let Support::Obeyed(switch) = support {
        switch.turn(engine, is_wanted);
    }
    engine.set_global(variable(name), is_wanted.into());
    Ok(())
}

/// The result of a statement, with its numbers rounded or reduced as the switches ask.
pub(super) fn in_domain(engine: &mut Engine, item: Item) -> Outcome<Item> {
    if Switch::Rounded.is_on(engine) {
        let digits = state(engine).settings.precision + library::GUARD_DIGITS;
        return item.map(&mut |it| Ok(library::shortened(it, digits)));
    }
    let modulus = state(engine).settings.modulus.clone();
    let Some(modulus) = modulus.filter(|_| Switch::Modular.is_on(engine)) else {
        return Ok(item);
    };
    let reduced = |whole: &Polynomial, by: &IBig| -> Polynomial {
        let terms = whole.terms();
        terms
            .map(|(it, factor)| (it.clone(), (factor * by).rem_euclid(&modulus).into()))
            .collect()
    };
    item.map(&mut |scalar| {
        let below = reduced(scalar.below(), &IBig::ONE);
        let leading = below.terms().next().map(|(_, it)| it.gcd_ext(&modulus));
        match leading {
            Some((common, inverse, _)) if common.is_one() => Ok(Fraction::new(
                reduced(scalar.above(), &inverse),
                reduced(&below, &inverse),
            )),
            _ => Err(engine.fail("invalid modular division")),
        }
    })
}
