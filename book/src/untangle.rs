//! Makes a book in the Yacas format from the documentation comments of a script.

use std::mem;

/// What goes into the book.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Documentation,
    DocumentationAndCode,
}

/// Documentation is a `///` line or a `/** text ... */` comment that starts its line.
pub fn untangle(script: &str, keep: Keep) -> String {
    let mut book = Writer {
        text: String::new(),
        keep,
        in_code: false,
        owes_blank: false,
    };
    let mut in_block = false;
    for line in script.split_terminator('\n') {
        let unindented = line.trim_ascii_start();
        if in_block {
            match line.split_once("*/") {
                Some((last, code)) => {
                    book.prose(last);
                    book.code_after_comment(code);
                    in_block = false;
                }
                None => book.prose(unindented.strip_prefix('*').unwrap_or(line)),
            }
        } else if let Some(text) = line_comment(unindented) {
            book.prose(text);
        } else if let Some(text) = block_comment(unindented) {
            let closed = text.split_once("*/");
            let (text, code) = closed.unwrap_or((text, ""));
            book.prose(text);
            book.code_after_comment(code);
            in_block = closed.is_none();
        } else {
            book.code(line);
        }
    }
    book.text
}

fn line_comment(line: &str) -> Option<&str> {
    let text = line
        .strip_prefix("///")?
        .trim_start_matches('/')
        .trim_ascii_start();
    (!text.starts_with('/')).then_some(text)
}

/// A `/**` alone on its line opens an ordinary comment, and so does a row of stars.
fn block_comment(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("/**")?;
    rest.starts_with([' ', '\t'])
        .then(|| rest.trim_ascii_start())
}

struct Writer {
    text: String,
    keep: Keep,
    in_code: bool,
    /// Blank lines of code are written only once more code follows.
    owes_blank: bool,
}

impl Writer {
    fn prose(&mut self, line: &str) {
        if mem::take(&mut self.in_code) && !line.is_empty() {
            self.text.push('\n');
        }
        self.owes_blank = false;
        self.text.extend([line, "\n"]);
    }

    fn code_after_comment(&mut self, code: &str) {
        self.code(code.trim_ascii_start());
    }

    fn code(&mut self, line: &str) {
        if self.keep == Keep::Documentation {
            return;
        }
        if line.trim().is_empty() {
            self.owes_blank = self.in_code;
            return;
        }
        let line = line.replace('\t', "  ");
        if mem::take(&mut self.owes_blank) {
            self.text += "\t\n";
        }
        if !mem::replace(&mut self.in_code, true) {
            if !self.text.is_empty() && !self.text.ends_with("\n\n") {
                self.text.push('\n');
            }
            // Without the star, a deep indent would make prose or a heading.
            if line.starts_with("   ") {
                self.text += "\t*\n";
            }
        }
        self.text.extend(["\t", &line, "\n"]);
    }
}
