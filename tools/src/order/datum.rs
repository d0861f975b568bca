//! Common Lisp text as plain data, with its feature conditionals decided and nothing evaluated.

use transcas_grammars::lisp::{self, Form, Kind};
use transcas_runtime::lisp::FEATURES;

pub(super) enum Datum {
    /// Both parts are in lower case. A keyword's package is empty.
    Symbol(Option<String>, String),
    Text(String),
    /// Also what a prefix stands for: `'x` and `#'x` are `(quote x)`, `,x` is `(unquote x)`.
    List(Vec<Datum>),
    Other,
}

pub(super) struct Features(Vec<String>);

impl Features {
    pub(super) fn with(added: &[String]) -> Features {
        let names = FEATURES.iter().copied().chain(["asdf", "asdf2", "asdf3"]);
        let names = names.chain(added.iter().map(|name| name.trim_start_matches(':')));
        Features(names.map(str::to_lowercase).collect())
    }

    pub(super) fn hold(&self, expression: &Datum) -> bool {
        match expression.as_call() {
            Some(("and", parts)) => parts.iter().all(|part| self.hold(part)),
            Some(("or", parts)) => parts.iter().any(|part| self.hold(part)),
            Some(("not", [part])) => !self.hold(part),
            _ => self.0.iter().any(|name| Some(&**name) == expression.name()),
        }
    }

    /// The top-level forms of a text.
    pub(super) fn read(&self, text: &str) -> Vec<Datum> {
        self.data(lisp::parse(text).forms())
    }

    pub(super) fn data<'a>(&self, forms: impl Iterator<Item = Form<'a>>) -> Vec<Datum> {
        forms.filter_map(|form| self.datum(form)).collect()
    }

    fn datum(&self, form: Form) -> Option<Datum> {
        let mut parts = self.data(form.children());
        let text = form.text();
        Some(match form.kind() {
            Kind::IfFeature | Kind::UnlessFeature => {
                let is_kept = self.hold(parts.first()?) == (form.kind() == Kind::IfFeature);
                let is_computed = form.children().next()?.kind() == Kind::ReadEval;
                return parts.into_iter().nth(1).filter(|_| is_kept || is_computed);
            }
            Kind::Atom => symbol(text),
            Kind::Uninterned => symbol(&text[1..]),
            Kind::String => Datum::Text(text.trim_matches('"').replace('\\', "")),
            Kind::Character => Datum::Text(text[2..].to_owned()),
            Kind::List | Kind::Vector => Datum::List(parts),
            Kind::Quote | Kind::Function => headed("quote", parts),
            Kind::Backquote => headed("backquote", parts),
            Kind::Unquote | Kind::Splice => headed("unquote", parts),
            Kind::ReadEval => headed("load-time-value", parts),
            _ => parts.pop().unwrap_or(Datum::Other),
        })
    }
}

fn headed(operator: &str, mut parts: Vec<Datum>) -> Datum {
    parts.insert(0, symbol(operator));
    Datum::List(parts)
}

fn symbol(written: &str) -> Datum {
    let text = written.replace(['|', '\\'], "").to_lowercase();
    match text.split_once(':') {
        Some((package, name)) => Datum::Symbol(
            Some(package.to_owned()),
            name.trim_start_matches(':').to_owned(),
        ),
        None => Datum::Symbol(None, text),
    }
}

impl Datum {
    /// The name of a symbol, or the content of a string.
    pub(super) fn name(&self) -> Option<&str> {
        match self {
            Datum::Symbol(_, name) | Datum::Text(name) => Some(name),
            _ => None,
        }
    }

    pub(super) fn items(&self) -> &[Datum] {
        match self {
            Datum::List(items) => items,
            _ => &[],
        }
    }

    pub(super) fn as_call(&self) -> Option<(&str, &[Datum])> {
        match self.items() {
            [Datum::Symbol(_, operator), operands @ ..] => Some((operator, operands)),
            _ => None,
        }
    }

    /// The `x` of `'x` and of `(x option...)`, or else itself.
    pub(super) fn subject(&self) -> &Datum {
        match (self.as_call(), self.items()) {
            (Some(("quote" | "setf", [subject])), _) | (_, [subject, ..]) => subject,
            _ => self,
        }
    }
}

/// What follows each occurrence of a keyword in a list of options.
pub(super) fn options<'a>(list: &'a [Datum], key: &str) -> impl Iterator<Item = &'a Datum> {
    list.windows(2).filter_map(move |pair| match &pair[0] {
        Datum::Symbol(Some(package), name) if package.is_empty() && name == key => Some(&pair[1]),
        _ => None,
    })
}
