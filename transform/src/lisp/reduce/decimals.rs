//! REDUCE reads `1.25` as `(:dn: 125 . -2)`, so that its evaluator gets every digit.

use transcas_grammars::rlisp::{Form, FormKind};

/// The form with such lists in place of its floats, or `None` if it has none.
pub(super) fn made_exact(form: &Form, text: &str) -> Option<Form> {
    let kind = match &form.kind {
        FormKind::Float(float) => {
            let written = form.span.map(|span| &text[span.range()]);
            // An alias stands where its name was written.
            written
                .and_then(decimal)
                .or_else(|| decimal(&format!("{float:e}")))?
        }
        FormKind::List(items, None) if !is_data(form) => {
            let exact: Vec<_> = items.iter().map(|item| made_exact(item, text)).collect();
            exact.iter().flatten().next()?;
            let each = exact.into_iter().zip(items);
            let items = each.map(|(exact, item)| exact.unwrap_or_else(|| item.clone()));
            FormKind::List(items.collect(), None)
        }
        _ => return None,
    };
    Some(Form {
        kind,
        span: form.span,
    })
}

fn is_data(form: &Form) -> bool {
    matches!(form.as_call(), Some(("quote" | "backquote", _)))
}

fn decimal(written: &str) -> Option<FormKind> {
    written.parse::<f64>().ok()?;
    let (number, exponent) = written.split_once(['e', 'E']).unwrap_or((written, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let power = exponent.parse::<i64>().ok()? - i64::try_from(fraction.len()).ok()?;
    let [marker, digits, power] = [
        FormKind::Name(":dn:".into()),
        FormKind::Integer(format!("{whole}{fraction}")),
        FormKind::Integer(power.to_string()),
    ]
    .map(|kind| Form { kind, span: None });
    Some(FormKind::List(vec![marker, digits], Some(Box::new(power))))
}
