//! Native twins of library functions, for their commonest arguments. A twin that returns
//! `Value::Unbound` leaves the call to the script definition of the same name. That definition is
//! written as a rule, with `<--`, because `:=` would drop the twin.

mod generics;
mod matchers;
mod numbers;
mod objects;
mod sequences;
mod types;
mod vectors;

use transcas_script::Engine;

pub(super) fn install(engine: &mut Engine) {
    generics::install(engine);
    matchers::install(engine);
    numbers::install(engine);
    objects::install(engine);
    sequences::install(engine);
    types::install(engine);
    vectors::install(engine);
}
