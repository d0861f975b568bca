//! Splits a transcript into its examples: an `In>`, what it printed, and its `Out>`.

use crate::model::{Code, Place};

pub(crate) struct Example<'code> {
    pub(crate) input: String,
    pub(crate) place: Place,
    pub(crate) printed: Vec<&'code str>,
    /// From the end of the input to the end of the last printed line.
    pub(crate) printed_place: Place,
    pub(crate) answer: Option<Answer>,
}

pub(crate) struct Answer {
    /// Without the prompt and the final `;`.
    pub(crate) text: String,
    pub(crate) has_semicolon: bool,
    /// From the prompt to the end of its last line.
    pub(crate) place: Place,
}

/// What the next line would go on with.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Nothing,
    WrappedInput,
    Input,
    Printed,
    WrappedAnswer,
    Answer,
}

pub(crate) fn examples(code: &Code) -> Vec<Example<'_>> {
    let mut examples: Vec<Example> = Vec::new();
    let mut open = Open::Nothing;
    for (line, start) in code.lines() {
        let words = line.trim();
        let indent = line.len() - line.trim_start().len();
        let place = Place::new(code.file, start + indent, words.len());
        let line_end = Place::new(code.file, start + line.len(), 0);
        let (words, wraps) = words
            .strip_suffix('\\')
            .map_or((words, false), |words| (words, true));
        let (input, answer) = (words.strip_prefix("In>"), words.strip_prefix("Out>"));
        if input.is_some() && open != Open::WrappedInput {
            let (input, printed) = (String::new(), Vec::new());
            examples.push(Example {
                input,
                place,
                printed,
                printed_place: line_end,
                answer: None,
            });
            open = Open::WrappedInput;
        }
        let Some(example) = examples.last_mut() else {
            continue;
        };
        let after_input = if wraps {
            Open::WrappedInput
        } else {
            Open::Input
        };
        let after_answer = if wraps {
            Open::WrappedAnswer
        } else {
            Open::Answer
        };
        open = match (open, &mut example.answer, answer) {
            (Open::WrappedInput | Open::Input | Open::Printed, _, Some(text)) => {
                let text = text.trim_start().to_owned();
                example.answer = Some(Answer {
                    text,
                    has_semicolon: false,
                    place,
                });
                after_answer
            }
            (Open::WrappedInput, ..) => {
                match input {
                    Some(input) if example.input.is_empty() => example.input += input.trim_start(),
                    Some(input) => example.input += input,
                    None => example.input.extend([&line[..indent], words]),
                }
                example.printed_place = line_end;
                after_input
            }
            (Open::Input, ..) if let Some(more) = words.strip_prefix("... ") => {
                example.input.extend(["\n", more]);
                example.printed_place = line_end;
                after_input
            }
            (Open::Input | Open::Printed, ..) => {
                example.printed.push(line);
                example.printed_place.span.end = line_end.span.end;
                Open::Printed
            }
            (Open::WrappedAnswer, Some(whole), _) => {
                whole.text += answer.map_or(words, str::trim_start);
                whole.place.span.end = place.span.end;
                after_answer
            }
            (Open::Answer, Some(whole), None)
                if !words.is_empty() && !whole.text.ends_with(';') =>
            {
                whole.text.extend(["\n", words]);
                whole.place.span.end = place.span.end;
                after_answer
            }
            _ => Open::Nothing,
        };
    }
    for answer in examples
        .iter_mut()
        .filter_map(|example| example.answer.as_mut())
    {
        answer.has_semicolon = answer.text.ends_with(';');
        answer
            .text
            .truncate(answer.text.len() - usize::from(answer.has_semicolon));
    }
    examples
}
