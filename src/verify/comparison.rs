//! Compares two runs, and shows where they first differ.

use super::process::{End, Run};
use crate::code::Family;
use crate::report::{self, Status};

const LINES_BEFORE: usize = 3;
const CHARACTERS_SHOWN: usize = 80;
const ERROR_LINES_SHOWN: usize = 12;

pub(super) struct Side {
    name: String,
    pub(super) run: Run,
    /// Whether the system ends the last line itself, if the program has not.
    pub(super) ends_last_line: bool,
}

impl Side {
    pub(super) fn new(name: impl Into<String>, run: Run) -> Side {
        Side {
            name: name.into(),
            run,
            ends_last_line: false,
        }
    }

    /// FriCAS and REDUCE indent and space what is printed, and REDUCE adds a `$`.
    fn lines(&self, family: Family) -> Vec<&[u8]> {
        let lines = self.run.output.split_inclusive(|&byte| byte == b'\n');
        let bare = lines.clone().map(<[u8]>::trim_ascii);
        let bare = bare.map(|line| match line.strip_suffix(b"$") {
            Some(value) if family == Family::Reduce => value,
            _ => line,
        });
        match family {
            Family::Spad | Family::Reduce => bare.filter(|line| !line.is_empty()).collect(),
            _ => lines.collect(),
        }
    }

    fn is_cut_off(&self) -> bool {
        matches!(self.run.end, End::TimeLimit(_) | End::OutputLimit)
    }

    fn ending(&self) -> String {
        let mut text = format!("{} {}\n", self.name, self.run.end);
        let errors = self
            .run
            .errors
            .lines()
            .filter(|line| !line.trim().is_empty());
        // Warnings may come before the error itself.
        let is_error = |line: &&str| line.starts_with("Unhandled ") || line.starts_with("*** - ");
        let start = errors.clone().position(|line| is_error(&line)).unwrap_or(0);
        for line in errors.skip(start).take(ERROR_LINES_SHOWN) {
            if self.run.end != End::Success {
                text += &format!("    {}\n", line.chars().take(200).collect::<String>());
            }
        }
        text
    }
}

pub(super) fn compare(original: Side, mut translated: Side, family: Family) -> Result<(), Status> {
    let output = &mut translated.run.output;
    if original.ends_last_line && output.last().is_some_and(|&last| last != b'\n') {
        output.push(b'\n');
    }
    let sides = [&original, &translated];
    let lines = sides.map(|side| side.lines(family));
    let count = lines[0].len();
    let difference =
        (0..count.max(lines[1].len())).find(|&at| lines[0].get(at) != lines[1].get(at));
    // What a run that was stopped has not printed yet is no difference.
    let is_unfinished =
        |at: usize, side: usize| sides[side].is_cut_off() && at + 1 >= lines[side].len();
    let difference = difference.filter(|&at| !is_unfinished(at, 0) && !is_unfinished(at, 1));
    let ends = sides.map(|side| side.run.end);
    let (agree, mut text) = match (difference, ends) {
        (Some(at), _) => (false, first_difference(sides, &lines, at)),
        (None, [End::Success, End::Success]) => (true, same(&original, count)),
        // Two failures before any output may have nothing to do with each other.
        (None, [End::Failure(_), End::Failure(_)]) if count > 0 => (true, same(&original, count)),
        _ => (
            false,
            "not verified: the runs do not both end normally\n".to_owned(),
        ),
    };
    if ends != [End::Success; 2] {
        text += &(original.ending() + &translated.ending());
    }
    report::output(text.as_bytes())?;
    agree.then_some(()).ok_or(Status::FaultyInput)
}

fn same(original: &Side, count: usize) -> String {
    let what = match count {
        0 => "nothing".to_owned(),
        1 => "the same line".to_owned(),
        _ => format!("the same {count} lines"),
    };
    format!(
        "verified: {} and the translation print {what}\n",
        original.name
    )
}

fn first_difference(sides: [&Side; 2], lines: &[Vec<&[u8]>; 2], at: usize) -> String {
    let pair = [0, 1].map(|side| lines[side].get(at).map(|line| characters(line)));
    let column = match &pair {
        [Some(one), Some(other)] => one.iter().zip(other).take_while(|(a, b)| a == b).count(),
        _ => 0,
    };
    let start = column.saturating_sub(CHARACTERS_SHOWN / 2);
    let width = sides[0].name.len().max(sides[1].name.len());
    let mut text = format!(
        "the outputs differ at line {}, column {}\n",
        at + 1,
        column + 1
    );
    let equal = lines[0][..at].iter().enumerate();
    for (index, line) in equal.skip(at.saturating_sub(LINES_BEFORE)) {
        let line = characters(line);
        text += &format!(
            "  {:>width$} | {}\n",
            index + 1,
            excerpt(&line, 0, usize::MAX)
        );
    }
    for (side, line) in sides.iter().zip(&pair) {
        let line = line.as_ref().map(|line| excerpt(line, start, column));
        let line = line.unwrap_or_else(|| "(no more output)".to_owned());
        text += &format!("  {:>width$} | {line}\n", side.name);
    }
    let indent = column - start + if start > 0 { "...".len() } else { 0 };
    text + &format!("  {:width$} | {:indent$}^\n", "", "")
}

fn characters(line: &[u8]) -> Vec<char> {
    String::from_utf8_lossy(line).chars().collect()
}

/// A part of a line, with an escape for the character at `marked` if it could not be seen.
fn excerpt(line: &[char], start: usize, marked: usize) -> String {
    let mut text = String::from(if start > 0 { "..." } else { "" });
    for (at, &character) in line.iter().enumerate().skip(start).take(CHARACTERS_SHOWN) {
        match character {
            _ if at == marked && character.is_control() => text.extend(character.escape_debug()),
            '\n' => {}
            _ if character.is_control() => text.push(' '),
            _ => text.push(character),
        }
    }
    text + if line.len() > start + CHARACTERS_SHOWN {
        "..."
    } else {
        ""
    }
}
