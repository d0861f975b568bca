//! Counts the forms and the holes of a program, and sorts the holes by their cause.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde_json::{Value, json};
use transcas_reader::Source;
use transcas_transform::Translation;

use crate::code::Code;

#[derive(Default)]
pub(crate) struct Tally {
    /// In load order.
    files: Vec<String>,
    pub(crate) forms: usize,
    pub(crate) untranslated_forms: usize,
    /// The place and the reason of each.
    holes: Vec<(Place, String)>,
}

pub(crate) struct Place {
    file: String,
    line: usize,
    column: usize,
}

impl Tally {
    /// A file that could not be read counts as one form, which is a hole.
    pub(crate) fn of(files: &[Code], translations: &[Option<Translation>]) -> Tally {
        let mut tally = Tally::default();
        for (file, translation) in files.iter().zip(translations) {
            tally.files.push(file.source.name().to_owned());
            if let Some(fault) = &file.fault {
                tally.forms += 1;
                tally.untranslated_forms += 1;
                tally
                    .holes
                    .push((Place::of(&file.source, 0), fault.clone()));
            }
            if let Some(translation) = translation {
                tally.forms += translation.form_count();
                tally.untranslated_forms += translation.untranslated_form_count();
                tally.holes.extend(translation.holes().map(|hole| {
                    let place = Place::of(translation.source(), hole.diagnostic.span.start);
                    (place, hole.diagnostic.message.clone())
                }));
            }
        }
        tally
    }

    /// What `translate --report` writes.
    pub(crate) fn report(&self) -> Value {
        let hole = |(place, reason): &(Place, String)| {
            let mut object = place.json();
            object["reason"] = reason.as_str().into();
            object
        };
        self.json(self.holes.iter().map(hole).collect())
    }

    /// The part of `check --json` that is about holes.
    pub(crate) fn report_by_cause(&self) -> Value {
        let cause = |(cause, places): (&str, Vec<&Place>)| {
            let places: Vec<Value> = places.into_iter().map(Place::json).collect();
            json!({"cause": cause, "count": places.len(), "places": places})
        };
        self.json(self.causes().into_iter().map(cause).collect())
    }

    pub(crate) fn table_of_causes(&self, most_rows: usize) -> String {
        let causes = self.causes();
        let (shown, others) = causes.split_at(causes.len().min(most_rows));
        let mut table = String::new();
        for (cause, places) in shown {
            let (count, Place { file, line, .. }) = (places.len(), places[0]);
            table += &format!("{count:>7}  {cause} (first at {file}:{line})\n");
        }
        if !others.is_empty() {
            let count: usize = others.iter().map(|(_, places)| places.len()).sum();
            table += &format!("{count:>7}  of other causes; `transcas check` lists all\n");
        }
        table
    }

    fn json(&self, holes: Vec<Value>) -> Value {
        json!({
            "version": 1,
            "files": self.files.len(),
            "order": self.files,
            "forms": self.forms,
            "untranslated_forms": self.untranslated_forms,
            "holes": holes,
        })
    }

    /// The commonest first, and equally common ones in the order of their first holes.
    fn causes(&self) -> Vec<(&str, Vec<&Place>)> {
        let mut causes: Vec<(&str, Vec<&Place>)> = Vec::new();
        let mut rows = HashMap::new();
        for (place, reason) in &self.holes {
            let cause = reason.split("; ").next().unwrap_or_default();
            let row = *rows.entry(cause).or_insert_with(|| {
                causes.push((cause, Vec::new()));
                causes.len() - 1
            });
            causes[row].1.push(place);
        }
        causes.sort_by_key(|(_, places)| Reverse(places.len()));
        causes
    }
}

impl Place {
    pub(crate) fn of(source: &Source, offset: u32) -> Place {
        let (line, column) = source.line_column(offset);
        let file = source.name().to_owned();
        Place { file, line, column }
    }

    pub(crate) fn json(&self) -> Value {
        json!({"file": self.file, "line": self.line, "column": self.column})
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}
