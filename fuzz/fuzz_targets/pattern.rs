//! Patterns and templates are refused or applied, whatever they hold.
#![no_main]

use transcas_grammars::{rlisp, spad};
use transcas_tools::{Language, Pattern, Template, rewrite};

// Form feeds part the language's initial, the pattern, the template and the code.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let [initial, find, replace, code] = input.split('\x0c').collect::<Vec<_>>()[..] else {
        return;
    };
    let language = match initial {
        "l" => Language::Lisp,
        "r" => Language::Reduce(rlisp::Dialect::Rlisp),
        "s" => Language::Spad(spad::Dialect::Fricas),
        "c" => Language::C,
        _ => Language::Script,
    };
    if let Ok(pattern) = Pattern::new(&language, find)
        && let Ok(template) = Template::new(&pattern, replace)
    {
        let _ = rewrite(&language.read(code), &pattern, &template);
    }
});
