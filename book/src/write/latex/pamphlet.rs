//! Writes a pamphlet as LaTeX: its prose as it is, and its chunks set as code.

use super::{CODE_MACROS, escape, listing};
use crate::chunks::pamphlet::{self, quoted_code};
use crate::model::{Fault, Manuscript, Role};

const PACKAGES: &str = "\\usepackage[T1]{fontenc}\n\\usepackage{lmodern}\n";
/// The styles of the original tools, whose job the macros for code do.
const REPLACED_PACKAGES: [&str; 2] = ["noweb", "axiom"];

pub(super) fn document(book: &Manuscript, sources: &[&str], faults: &mut Vec<Fault>) -> String {
    let text = sources[0];
    let (mut body, mut start) = (String::new(), 0);
    let chunks = book
        .code()
        .into_iter()
        .filter(|code| matches!(code.role, Role::Chunk(..)));
    for (definition, code) in pamphlet::definitions(text).iter().zip(chunks) {
        body += &prose(&text[start..definition.whole.start]);
        body += &listing(code);
        start = definition.whole.end;
    }
    body += &prose(&text[start..]);
    let macros = format!(
        "{PACKAGES}{CODE_MACROS}{}",
        escape::declarations(sources, &body, faults)
    );
    match body.split_once("\\begin{document}") {
        Some((preamble, rest)) => format!("{preamble}{macros}\\begin{{document}}{rest}"),
        None => {
            let class = if body.contains("\\chapter") {
                "report"
            } else {
                "article"
            };
            let start = format!(
                "\\documentclass{{{class}}}\n\\usepackage{{amsmath,amssymb,graphicx,hyperref}}"
            );
            format!("{start}\n{macros}\\begin{{document}}\n{body}\n\\end{{document}}\n")
        }
    }
}

fn prose(text: &str) -> String {
    let mut latex = String::new();
    let mut is_verbatim = false;
    for mut line in text.split_inclusive('\n') {
        is_verbatim = (is_verbatim || line.contains("\\begin{verbatim}"))
            && !line.contains("\\end{verbatim}");
        if !is_verbatim && belongs_to_old_tool(line.trim()) {
            latex.push('%');
        }
        if line.trim_end() == "@" || line.starts_with("@ ") {
            line = &line[1..];
        }
        while let Some(at) = line.find("[[").filter(|_| !is_verbatim)
            && let Some(code) = quoted_code(&line[at..])
        {
            latex += &format!("{}\\texttt{{{}}}", &line[..at], escape::code(code));
            line = &line[at + code.len() + 4..];
        }
        latex += &line.replace("@<<", "<{}<").replace("@>>", ">{}>");
    }
    latex
}

fn belongs_to_old_tool(line: &str) -> bool {
    let package = line
        .strip_prefix("\\usepackage")
        .and_then(|rest| rest.strip_suffix('}'));
    let name = package.and_then(|package| package.rsplit(['{', '/']).next());
    name.is_some_and(|name| REPLACED_PACKAGES.contains(&name))
        || line.starts_with("\\noweboptions")
        || matches!(
            line,
            "\\pagestyle{noweb}" | "\\nowebchunks" | "\\nowebindex" | "\\eject"
        )
}
