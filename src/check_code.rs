//! `transcas check` on code: its faults, and what a translation of it would lack.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use transcas_reader::{Diagnostic, Source};
use transcas_tools::{Pattern, PatternCheck};
use transcas_transform::{Finding, Translation};

use crate::code::{self, Code};
use crate::report::{self, Status};
use crate::translate;

pub(crate) struct Survey {
    findings: Vec<Vec<Finding>>,
    translations: Vec<Option<Translation>>,
}

impl Survey {
    pub(crate) fn of(
        files: &[Code],
        rules: &[PathBuf],
        patterns: Option<&Path>,
    ) -> Result<Survey, Status> {
        let pairs = patterns
            .map(|path| code::pattern_pairs(path, "message"))
            .transpose()?
            .unwrap_or_default();
        let mut settings = translate::settings_with(rules)?;
        settings.checks = true;
        let translations = code::translations(files, &settings)?;
        let mut findings: Vec<Vec<Finding>> = translations
            .iter()
            .map(|translation| {
                translation
                    .iter()
                    .flat_map(Translation::findings)
                    .cloned()
                    .collect()
            })
            .collect();
        for indices in code::by_language(files) {
            let syntax = &files[indices[0]].syntax;
            let check = |(find, message): &(String, String)| {
                Ok(PatternCheck {
                    pattern: Pattern::new(syntax, find).map_err(report::faulty_input)?,
                    message: message.clone(),
                })
            };
            let patterns = pairs
                .iter()
                .map(check)
                .collect::<Result<Vec<_>, Status>>()?;
            let documents: Vec<_> = indices
                .iter()
                .map(|&index| files[index].syntax.read(files[index].source.text()))
                .collect();
            let mut found: Vec<Vec<Finding>> = indices
                .iter()
                .map(|&index| std::mem::take(&mut findings[index]))
                .collect();
            transcas_tools::check(syntax, &documents, &patterns, &mut found);
            indices
                .into_iter()
                .zip(found)
                .for_each(|(index, found)| findings[index] = found);
        }
        Ok(Survey {
            findings,
            translations,
        })
    }

    /// Fails if there is any finding. Holes alone are no fault of the code.
    pub(crate) fn report(&self, files: &[Code], as_json: bool) -> Result<(), Status> {
        let findings = || {
            files
                .iter()
                .zip(&self.findings)
                .flat_map(|(file, found)| found.iter().map(move |finding| (&*file.source, finding)))
        };
        let forms: usize = self
            .translations
            .iter()
            .flatten()
            .map(Translation::form_count)
            .sum();
        let untranslated: usize = self
            .translations
            .iter()
            .flatten()
            .map(Translation::untranslated_form_count)
            .sum();
        let causes = self.causes();
        let mut text = String::new();
        if as_json {
            let finding = |(source, finding): (&Source, &Finding)| {
                let mut object = place(source, &finding.diagnostic);
                object["check"] = finding.lint.name().into();
                object["message"] = finding.diagnostic.message.as_str().into();
                object
            };
            let holes: Vec<Value> = causes.iter().map(|(cause, places)| json!({"cause": cause, "count": places.len(), "places": places})).collect();
            text = format!(
                "{:#}\n",
                json!({"version": 1, "files": files.len(), "forms": forms, "untranslated_forms": untranslated, "findings": findings().map(finding).collect::<Vec<_>>(), "holes": holes})
            );
        } else {
            for (
                source,
                Finding {
                    lint, diagnostic, ..
                },
            ) in findings()
            {
                let (line, column) = source.line_column(diagnostic.span.start);
                text += &format!(
                    "{}:{line}:{column}: {} [{}]\n",
                    source.name(),
                    diagnostic.message,
                    lint.name()
                );
            }
            text += &if causes.is_empty() {
                String::new()
            } else {
                format!("A translation would have holes in {untranslated} of {forms} forms:\n")
            };
            for (cause, places) in &causes {
                text += &format!(
                    "{:>7}  {cause} (first at {}:{})\n",
                    places.len(),
                    places[0]["file"].as_str().unwrap_or_default(),
                    places[0]["line"]
                );
            }
        }
        report::output(text.as_bytes())?;
        findings()
            .next()
            .map_or(Ok(()), |_| Err(Status::FaultyInput))
    }

    /// The places of the holes by their cause, the commonest first.
    fn causes(&self) -> Vec<(&str, Vec<Value>)> {
        let mut causes: Vec<(&str, Vec<Value>)> = Vec::new();
        for translation in self.translations.iter().flatten() {
            for hole in translation.holes() {
                let cause = hole
                    .diagnostic
                    .message
                    .split("; ")
                    .next()
                    .unwrap_or_default();
                let index = causes
                    .iter()
                    .position(|(known, _)| *known == cause)
                    .unwrap_or_else(|| {
                        causes.push((cause, Vec::new()));
                        causes.len() - 1
                    });
                causes[index]
                    .1
                    .push(place(translation.source(), &hole.diagnostic));
            }
        }
        causes.sort_by_key(|(_, places)| std::cmp::Reverse(places.len()));
        causes
    }
}

fn place(source: &Source, diagnostic: &Diagnostic) -> Value {
    let (line, column) = source.line_column(diagnostic.span.start);
    json!({"file": source.name(), "line": line, "column": column})
}
