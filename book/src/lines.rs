//! Cuts a text into lines that know their places.

/// Each line without its line feed, and where it starts.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.split_terminator('\n').scan(0, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some((line, start))
    })
}
