//! Patterns and templates are refused or applied, and any code can be checked and browsed.
#![no_main]

use transcas_fuzz::{language, lettered, lower_limits};
use transcas_tools::{Page, Pattern, Template, browse, check, rewrite};

// Form feeds part the pattern, the template and the code.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lower_limits();
    let Some((letter, source)) = lettered(bytes) else {
        return;
    };
    let parts: Vec<&str> = source.text().splitn(3, '\x0c').collect();
    let (Some(language), &[find, replace, code]) = (language(letter), &parts[..]) else {
        return;
    };
    let document = language.read(code);
    if let Ok(pattern) = Pattern::new(&language, find)
        && let Ok(template) = Template::new(&pattern, replace)
    {
        let _ = rewrite(&document, &pattern, &template);
    }
    let documents = [document];
    check(&language, &documents, &[], &mut [Vec::new()]);
    let [document] = documents;
    browse(&[Page {
        name: "a".to_owned(),
        language,
        document,
        translation: None,
    }]);
});
