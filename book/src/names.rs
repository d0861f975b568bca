//! Makes names unique, and finds the name that a wrong one may have meant.

use rustc_hash::FxHashMap;

/// Looking for a near name costs a pass over all names, so only the first few faults get one.
pub(crate) const MOST_HINTS: usize = 200;

/// Makes names unique by numbering the repeats.
#[derive(Default)]
pub(crate) struct Names(FxHashMap<String, usize>);

impl Names {
    pub(crate) fn unique(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while self.0.contains_key(&name) {
            let repeats = self.0.entry(wanted.clone()).or_default();
            *repeats += 1;
            name = format!("{wanted}-{repeats}");
        }
        self.0.insert(name.clone(), 0);
        name
    }
}

/// A hint that names the nearest of the known names, if it is within so many edits.
pub(crate) fn suggestion<'a>(
    wrong: &str,
    known: impl Iterator<Item = &'a str>,
    most_edits: usize,
) -> Option<String> {
    let wrong = wrong.to_lowercase();
    let near = known.filter(|name| name.len().abs_diff(wrong.len()) <= most_edits);
    let (edits, nearest) = near
        .map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name))
        .min()?;
    (edits <= most_edits).then(|| format!("did you mean `{nearest}`?"))
}
