//! `transcas check` on code: its faults, and what a translation of it would lack.

use std::path::{Path, PathBuf};

use transcas_tools::{Pattern, PatternCheck};
use transcas_transform::{Finding, Translation};

use crate::code::{self, Code};
use crate::holes::{Place, Tally};
use crate::reading;
use crate::report::{self, Status};

pub(crate) struct Survey {
    findings: Vec<(Place, Finding)>,
    tally: Tally,
    has_read_all: bool,
}

impl Survey {
    pub(crate) fn of(
        files: &[Code],
        rules: &[PathBuf],
        patterns: Option<&Path>,
    ) -> Result<Survey, Status> {
        let pairs = patterns.map(|path| code::pattern_pairs(path, "message"));
        let pairs = pairs.transpose()?.unwrap_or_default();
        let mut settings = reading::settings_with(rules)?;
        settings.checks = true;
        let translations = code::translations_if_any(files, settings)?;
        let mut findings = Vec::new();
        for indices in code::by_language(files) {
            let group: Vec<&Code> = indices.iter().map(|&index| &files[index]).collect();
            let of_translation = |&index: &usize| {
                let found = translations[index].iter().flat_map(Translation::findings);
                found.cloned().collect()
            };
            let mut found: Vec<Vec<Finding>> = indices.iter().map(of_translation).collect();
            add_findings(&group, &pairs, &mut found)?;
            for (file, found) in group.iter().zip(found) {
                let place = |it: &Finding| Place::of(&file.source, it.diagnostic.span.start);
                findings.extend(found.into_iter().map(|it| (place(&it), it)));
            }
        }
        Ok(Survey {
            findings,
            tally: Tally::of(files, &translations),
            has_read_all: files.iter().all(|file| file.fault.is_none()),
        })
    }

    /// Fails if there is any finding. Holes alone are no fault of the code.
    pub(crate) fn report(&self, as_json: bool) -> Result<(), Status> {
        let text = if as_json { self.json() } else { self.text() };
        report::output(text.as_bytes())?;
        let is_sound = self.findings.is_empty() && self.has_read_all;
        is_sound.then_some(()).ok_or(Status::FaultyInput)
    }

    fn json(&self) -> String {
        let finding = |(place, finding): &(Place, Finding)| {
            let mut object = place.json();
            object["check"] = finding.lint.name().into();
            object["message"] = finding.diagnostic.message.as_str().into();
            object
        };
        let mut report = self.tally.report_by_cause();
        report["findings"] = self.findings.iter().map(finding).collect();
        format!("{report:#}\n")
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (place, finding) in &self.findings {
            let (message, check) = (&finding.diagnostic.message, finding.lint.name());
            text += &format!("{place}: {message} [{check}]\n");
        }
        let (untranslated, forms) = (self.tally.untranslated_forms, self.tally.forms);
        if untranslated > 0 {
            text +=
                &format!("A translation would have holes in {untranslated} of {forms} forms:\n");
        }
        text + &self.tally.table_of_causes(usize::MAX)
    }
}

/// Adds what the shape of the code shows, in files of one language.
fn add_findings(
    files: &[&Code],
    pairs: &[(String, String)],
    found: &mut [Vec<Finding>],
) -> Result<(), Status> {
    let syntax = &files[0].syntax;
    let check = |(find, message): &(String, String)| {
        Ok(PatternCheck {
            pattern: Pattern::new(syntax, find).map_err(report::faulty_input)?,
            message: message.clone(),
        })
    };
    let patterns: Vec<_> = pairs.iter().map(check).collect::<Result<_, Status>>()?;
    let documents = files
        .iter()
        .map(|file| file.syntax.read(file.source.text()));
    transcas_tools::check(syntax, &documents.collect::<Vec<_>>(), &patterns, found);
    Ok(())
}
