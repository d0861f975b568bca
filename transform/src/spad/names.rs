//! How the names of SPAD and Aldor are spelled in script. Different names stay different.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use transcas_script::Symbol;

const OPERATORS: &str = "
    0 zero  1 one  + plus  - minus  * times  / over  ^ power  = equals  ~= differs  < less
    > greater  <= atMost  >= atLeast  # howMany  .. upTo  << put";

/// Names that the script language reads as operators, or that the runtime has a use for.
const RESERVED: &str = "
    if else o X D And Or Not Where AddTo While Until For ForEach Function Macro Rule Assert Subst
    Limit Taylor Integrate Deriv TD Defun True False Self nil t List String Set Complex Table Array
    Matrix Vector Symbol Record Union Field Module Group Segment Generator Tuple Character Void
    Never Result Failed Error Domain Category Extend Export Exports Parent Operation Constant
    Private Quote Sym Fn Box Prog Nth Local Block Return Label Key Char Single Double Template
    On Yield PrivateConstant Collect Keep";

const IN_PLACE: &str = "InPlace";

/// The spelling of an operation, a variable or a constructor.
pub(super) fn spelled(name: Symbol) -> Symbol {
    thread_local! {
        static KNOWN: RefCell<FxHashMap<Symbol, Symbol>> = RefCell::default();
    }
    KNOWN.with_borrow_mut(|known| {
        *known
            .entry(name)
            .or_insert_with(|| spelling_of(name.as_str()))
    })
}

fn spelling_of(name: &str) -> Symbol {
    let operators: Vec<&str> = OPERATORS.split_whitespace().collect();
    if let Some(pair) = operators.chunks(2).find(|pair| pair[0] == name) {
        return pair[1].into();
    }
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_lowercase())
            && word.chars().all(|c| c.is_ascii_alphanumeric())
    };
    if let Some(word) = name.strip_suffix('?').filter(|word| is_word(word)) {
        return Symbol::new(&format!(
            "is{}{}",
            word[..1].to_ascii_uppercase(),
            &word[1..]
        ));
    }
    if let Some(word) = name
        .strip_suffix('!')
        .filter(|word| is_word(word) && !looks_like_test(word))
    {
        return Symbol::new(&format!("{word}{IN_PLACE}"));
    }
    let is_taken =
        operators.contains(&name) || RESERVED.split_whitespace().any(|known| known == name);
    let mut spelling = String::new();
    for character in name.chars() {
        match character {
            _ if character.is_ascii_alphabetic()
                || (character.is_ascii_digit() && !spelling.is_empty()) =>
            {
                spelling.push(character)
            }
            _ => spelling += &format!("'{}'", word_for(character)),
        }
    }
    if is_taken || looks_like_test(name) || name.ends_with(IN_PLACE) {
        spelling.push('\'');
    }
    Symbol::new(&spelling)
}

fn looks_like_test(name: &str) -> bool {
    name.strip_prefix("is")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_uppercase()))
}

fn word_for(character: char) -> String {
    let word = match character {
        '_' => return String::new(),
        '\'' => "prime",
        '?' => "query",
        '!' => "bang",
        '%' => "percent",
        '-' => "minus",
        '+' => "plus",
        '*' => "star",
        '/' => "slash",
        '\\' => "backslash",
        '<' => "lt",
        '>' => "gt",
        '=' => "eq",
        '~' => "tilde",
        _ => return format!("ucs{}", u32::from(character)),
    };
    word.to_owned()
}

/// Whether a call without types means the operation that gives a truth value.
pub(super) fn is_test(spelling: Symbol) -> bool {
    looks_like_test(spelling.as_str())
        || ["equals", "differs", "less", "greater", "atMost", "atLeast"]
            .contains(&spelling.as_str())
}

#[cfg(test)]
mod tests {
    use super::spelled;

    #[test]
    fn names_that_could_meet_stay_apart() {
        let names = "0 zero zero? isZero + plus reverse! reverseInPlace is? isX! isXInPlace? \
                     x' x_ a_b a-b List if";
        let mut spellings: Vec<&str> = names
            .split(' ')
            .map(|name| spelled(name.into()).as_str())
            .collect();
        assert_eq!(spellings[..4], ["zero", "zero'", "isZero", "isZero'"]);
        spellings.sort_unstable();
        spellings.dedup();
        assert_eq!(spellings.len(), names.split(' ').count());
    }
}
