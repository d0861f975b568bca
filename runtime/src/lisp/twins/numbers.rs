//! Elementary functions, powers and random numbers.

use transcas_script::{Engine, Value, interned, number};

/// Defines elementary functions of a real argument with a finite real result.
macro_rules! define_real {
    ($engine:expr, $($name:ident)*) => {$(
        $engine.define_library_native(stringify!($name), 1, 1, |_, arguments| {
            Ok(on_real(&arguments[0], f64::$name).unwrap_or_default())
        });
    )*};
}

pub(super) fn install(engine: &mut Engine) {
    define_real!(engine, sqrt exp sin cos tan);
    engine.define_library_native("expt", 2, 2, |_, both| {
        Ok(small_power(both).unwrap_or_default())
    });
    engine.define_library_native("Random'Word", 1, 1, |_, arguments| {
        Ok(random_word(&arguments[0])
            .map(Value::Int)
            .unwrap_or_default())
    });
}

fn on_real(argument: &Value, function: fn(f64) -> f64) -> Option<Value> {
    let result = function(number::to_double(argument)?);
    match argument {
        Value::Double(_) => result.is_finite().then(|| result.into()),
        _ => Some(result as f32)
            .filter(|single| single.is_finite())
            .map(Value::from),
    }
}

fn small_power(arguments: &[Value]) -> Option<Value> {
    let exponent = u32::try_from(arguments[1].as_int()?).ok()?;
    arguments[0].as_int()?.checked_pow(exponent).map(Value::Int)
}

/// One step of MT19937, on the state that `numbers.ys` describes.
fn random_word(state: &Value) -> Option<i64> {
    const WORDS: usize = 624;
    const SHIFT: usize = 397;
    let state = state.as_record(interned!("RandomState"))?;
    let (Value::Array(words), at) = (state.get(0)?, state.get(1)?.as_int()?) else {
        return None;
    };
    let at = usize::try_from(at).ok()?;
    let word = |ahead: usize| words.get((at + ahead) % WORDS)?.as_int();
    let joined = (word(0)? & 0x8000_0000) | (word(1)? & 0x7fff_ffff);
    let mut new = word(SHIFT)? ^ (joined >> 1) ^ ((joined & 1) * 0x9908_b0df);
    words.set(at, Value::Int(new));
    state.set(1, ((at + 1) % WORDS).into());
    new ^= new >> 11;
    new ^= (new << 7) & 0x9d2c_5680;
    new ^= (new << 15) & 0xefc6_0000;
    Some(new ^ (new >> 18))
}
