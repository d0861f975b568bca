//! Runs every `cases/<kind>/NAME.*` and compares what it prints with `NAME.out`, which is what
//! the language's own system printed. `CASE=text cargo test --test cases` runs those whose path
//! holds the text. A program whose name starts with `error_` must end in an error.

mod common;

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

#[test]
fn every_case_prints_what_the_real_system_printed() {
    let wanted = std::env::var("CASE").unwrap_or_default();
    let mut programs = files();
    programs.retain(|path| !is_expectation(path) && path.to_string_lossy().contains(&wanted));
    assert!(!programs.is_empty(), "no case matches `{wanted}`");
    let failures: Vec<String> = programs
        .iter()
        .filter_map(|program| failure(program))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn programs_and_expectations_come_in_pairs() {
    let (outputs, programs): (Vec<_>, Vec<_>) =
        files().into_iter().partition(|path| is_expectation(path));
    let mut expected: Vec<_> = programs
        .iter()
        .map(|path| path.with_extension("out"))
        .collect();
    expected.sort();
    assert_eq!(outputs, expected);
}

fn files() -> Vec<PathBuf> {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let entries = WalkDir::new(cases)
        .min_depth(2)
        .max_depth(2)
        .sort_by_file_name();
    entries
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .collect()
}

fn is_expectation(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "out")
}

fn failure(program: &Path) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let name = program.to_str().unwrap();
    let expected = std::fs::read_to_string(program.with_extension("out")).unwrap();
    let kind = program.parent().and_then(Path::file_name).unwrap();
    let transcas = |arguments: &[&str]| common::transcas(folder.path(), arguments, "");
    let entry: &[&str] = if kind == "spad" {
        &["--entry", "main"]
    } else {
        &[]
    };
    let finished = match kind.to_str().unwrap() {
        command @ ("tangle" | "untangle") => transcas(&[command, "--strip", name]),
        "doctest" => transcas(&["doctest", name]),
        _ if name.ends_with(".ys") => transcas(&["run", name]),
        // A source runs from its printed translation, which is what a user keeps.
        _ => match transcas(&[&["translate", name, "-o", "a.ys"], entry].concat()) {
            translation if translation.status == Some(0) => transcas(&["run", "a.ys"]),
            failed => failed,
        },
    };
    let ends_in_error = program
        .file_name()
        .unwrap()
        .to_string_lossy()
        .starts_with("error_");
    let must_fail = ends_in_error || (kind == "doctest" && !expected.contains(" 0 failed"));
    if finished.status != Some(must_fail.into()) {
        return Some(format!(
            "{name}: status {:?}\n{}",
            finished.status, finished.errors
        ));
    }
    let mut found = &*String::from_utf8_lossy(&finished.output);
    if kind == "doctest" {
        found = found.split_inclusive('\n').next_back().unwrap_or_default();
    }
    // FriCAS puts blanks of its own round each line, so its record has none.
    let trimmed: String = found
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(|line| format!("{line}\n"))
        .collect();
    if kind == "spad" {
        found = &trimmed;
    }
    let same = expected
        .split('\n')
        .zip(found.split('\n'))
        .take_while(|(one, other)| one == other);
    let index = same.count();
    (expected != found).then(|| {
        let (expected, found) = (
            expected.split('\n').nth(index),
            found.split('\n').nth(index),
        );
        format!(
            "{name}: line {} of the output is {found:?}, not {expected:?}",
            index + 1
        )
    })
}
