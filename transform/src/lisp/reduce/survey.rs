//! What must be known of a REDUCE program before its first statement is read.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use transcas_grammars::rlisp::{Dialect, Syntax, word_at};
use transcas_reader::Source;

use crate::lisp::algebraic::EVALUATOR;

/// Only code that is written for an algebra system calls these.
const EVALUATOR_ENTRIES: [&str; 6] = [EVALUATOR, "reval", "simp", "simp*", "prepsq", "mk*sq"];
pub(super) const READER: &str = "xread";

#[derive(Default)]
pub(super) struct Survey {
    /// The file that defines the evaluator.
    pub(super) evaluator: Option<Rc<Source>>,
    /// Its modules call an evaluator that it does not define.
    pub(super) extends_system: bool,
    pub(super) has_reader: bool,
    pub(super) file_stems: FxHashSet<String>,
}

impl Survey {
    pub(super) fn of(sources: &[(Dialect, Rc<Source>)]) -> Survey {
        let (mut survey, syntax) = (Survey::default(), Syntax::default());
        let mut defined = [false; EVALUATOR_ENTRIES.len()];
        let mut called = defined;
        for (_, source) in sources.iter().filter(|(_, it)| may_matter(it.text())) {
            let (mut offset, mut is_defining, mut is_module) = (0, false, false);
            while let Some(word) = word_at(source.text(), offset, &syntax) {
                offset = word.span.end as usize;
                let name = word.meaning.as_name().unwrap_or_default();
                if let Some(index) = EVALUATOR_ENTRIES.iter().position(|entry| *entry == name) {
                    defined[index] |= is_defining;
                    called[index] |= is_module;
                }
                if is_defining && name == EVALUATOR {
                    survey.evaluator.get_or_insert_with(|| source.clone());
                }
                survey.has_reader |= is_defining && name == READER;
                is_module |= name == "module";
                is_defining = matches!(name, "procedure" | "de");
            }
        }
        let stems = sources
            .iter()
            .filter_map(|(_, it)| Path::new(it.name()).file_stem());
        survey.file_stems = stems.map(|stem| stem.to_string_lossy().into()).collect();
        let mut entries = called.into_iter().zip(defined);
        survey.extends_system = entries.any(|(is_called, is_defined)| is_called && !is_defined);
        survey
    }
}

fn may_matter(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    ["eval", "simp", "sq", READER]
        .iter()
        .any(|part| text.contains(part))
}
