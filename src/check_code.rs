//! `transcas check` on code: its faults, and what a translation of it would lack.

use std::path::{Path, PathBuf};

use transcas_tools::{Document, Language as Syntax, Pattern, PatternCheck};
use transcas_transform::{Finding, Translation};

use crate::code::Code;
use crate::holes::{Place, Tally};
use crate::report::{self, Status};
use crate::{pairs, program, reading};

pub(crate) struct Survey {
    findings: Vec<(Place, Finding)>,
    tally: Tally,
    has_read_all: bool,
}

impl Survey {
    pub(crate) fn of(
        files: &[Code],
        documents: Vec<Document>,
        rules: &[PathBuf],
        patterns: Option<&Path>,
    ) -> Result<Survey, Status> {
        let pairs = patterns.map(|path| pairs::read(path, "message"));
        let pairs = pairs.transpose()?.unwrap_or_default();
        let mut settings = reading::settings_with(rules)?;
        settings.checks = true;
        let translations = program::translations_if_any(files, settings)?;
        let mut documents: Vec<Option<Document>> = documents.into_iter().map(Some).collect();
        let mut findings = Vec::new();
        for indices in program::by_language(files) {
            let group: Vec<&Code> = indices.iter().map(|&index| &files[index]).collect();
            let of_translation = |&index: &usize| {
                let found = translations[index].iter().flat_map(Translation::findings);
                found.cloned().collect()
            };
            let mut found: Vec<Vec<Finding>> = indices.iter().map(of_translation).collect();
            let own = Vec::from_iter(indices.iter().filter_map(|&index| documents[index].take()));
            add_findings(&group[0].syntax, &own, &pairs, &mut found)?;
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
    syntax: &Syntax,
    documents: &[Document],
    pairs: &[(String, String)],
    found: &mut [Vec<Finding>],
) -> Result<(), Status> {
    let check = |(find, message): &(String, String)| {
        Ok(PatternCheck {
            pattern: Pattern::new(syntax, find).map_err(report::faulty_input)?,
            message: message.clone(),
        })
    };
    let patterns: Vec<_> = pairs.iter().map(check).collect::<Result<_, Status>>()?;
    transcas_tools::check(syntax, documents, &patterns, found);
    Ok(())
}
