//! Sums up a Common Lisp file, by the shape of its forms.

use super::datum::{Datum, options};
use super::summary::{Item, Meaning, Names, Space, Summary};

pub(super) fn summary(text: &str, forms: &[Datum], names: &mut Names) -> Summary {
    let mut survey = Survey {
        names,
        summary: Summary::default(),
        item: Item::default(),
        is_in_template: false,
    };
    for form in forms {
        survey.top_level(form);
    }
    for line in text.lines() {
        survey.mention_macro_characters(line.split(';').next().unwrap_or_default());
    }
    survey.finish_item();
    survey.summary
}

struct Survey<'a> {
    names: &'a mut Names,
    summary: Summary,
    item: Item,
    is_in_template: bool,
}

impl Survey<'_> {
    fn top_level(&mut self, form: &Datum) {
        match form.as_call() {
            Some(("progn" | "locally", body) | ("eval-when", [_, body @ ..])) => {
                body.iter().for_each(|form| self.top_level(form))
            }
            _ => {
                self.item.runs = !form
                    .as_call()
                    .is_some_and(|(operator, _)| is_inert(operator));
                self.definitions(form);
                self.mentions(form);
                self.finish_item();
            }
        }
    }

    fn finish_item(&mut self) {
        self.summary.add(std::mem::take(&mut self.item));
    }

    fn definitions(&mut self, form: &Datum) {
        let Some((operator, operands @ [first, rest @ ..])) = form.as_call() else {
            return;
        };
        let name = first.subject().name().unwrap_or_default();
        match operator {
            "defpackage" | "define-package" | "make-package" => self.package(name, rest),
            "in-package" | "use-package" => self.mention(Space::Package, &name.to_lowercase()),
            // A program may have a loader of its own.
            _ if operator == "require" || operator.split('-').next() == Some("load") => {
                let files = operands.iter().filter_map(|it| it.subject().name());
                self.summary.loads.extend(files.map(str::to_owned));
            }
            "set-macro-character" => self.define(Space::MacroCharacter, name, Meaning::Syntax),
            "set-dispatch-macro-character" => {
                let second = rest.first().and_then(Datum::name).unwrap_or_default();
                let both = format!("{name}{second}").to_lowercase();
                self.define(Space::MacroCharacter, &both, Meaning::Syntax);
            }
            "declaim" | "proclaim" => self.specials(operands),
            "defstruct" => self.structure(name, first.items(), rest),
            "defclass" | "define-condition" => self.class(name, rest),
            "deftype" => self.define(Space::Value, name, Meaning::Declared),
            "define-symbol-macro" => self.define(Space::Value, name, Meaning::Macro),
            "defsetf" | "define-setf-expander" => {
                self.define(Space::Operator, name, Meaning::Declared)
            }
            "defgeneric" => {
                self.define(Space::Generic, name, Meaning::Macro);
                self.define(Space::Operator, name, Meaning::Function);
            }
            "defmethod" => self.method(name, rest),
            // A program's own defining macros are known by the custom of their names.
            _ if operator.starts_with("def") => {
                let ends = ["var", "variable", "parameter", "constant"];
                if ends.iter().any(|end| operator.ends_with(end)) {
                    self.define(Space::Value, name, Meaning::Declared);
                } else if operator.contains("macro") && !operator.contains("compiler") {
                    self.define(Space::Operator, name, Meaning::Macro);
                } else {
                    self.define(Space::Operator, name, Meaning::Function);
                }
            }
            _ => operands.iter().for_each(|part| self.definitions(part)),
        }
    }

    fn package(&mut self, name: &str, clauses: &[Datum]) {
        self.define(Space::Package, &name.to_lowercase(), Meaning::Syntax);
        for (clause, parts) in clauses.iter().filter_map(Datum::as_call) {
            let named =
                |part: &Datum| Some(part.items().last().unwrap_or(part).name()?.to_lowercase());
            let packages: Vec<String> = parts.iter().filter_map(named).collect();
            for (index, package) in packages.iter().enumerate() {
                match (clause, index) {
                    ("nicknames", _) => self.define(Space::Package, package, Meaning::Syntax),
                    ("use" | "mix" | "use-reexport" | "local-nicknames", _)
                    | ("import-from" | "shadowing-import-from", 0) => {
                        self.mention(Space::Package, package)
                    }
                    _ => {}
                }
            }
        }
    }

    fn specials(&mut self, declarations: &[Datum]) {
        for declaration in declarations.iter().filter_map(Datum::as_call) {
            match declaration {
                ("quote", inner) => self.specials(inner),
                ("special", names) => names.iter().filter_map(Datum::name).for_each(|name| {
                    self.define(Space::Value, name, Meaning::Declared);
                }),
                _ => {}
            }
        }
    }

    fn structure(&mut self, name: &str, heading: &[Datum], slots: &[Datum]) {
        let mut prefix = format!("{name}-");
        let mut functions = vec![
            format!("make-{name}"),
            format!("copy-{name}"),
            format!("{name}-p"),
        ];
        for (option, values) in heading.iter().filter_map(Datum::as_call) {
            let value = values.first().and_then(Datum::name);
            let value = value.filter(|name| *name != "nil").unwrap_or_default();
            match option {
                "conc-name" => prefix = value.to_lowercase(),
                "constructor" | "predicate" | "copier" => functions.push(value.to_owned()),
                _ => {}
            }
        }
        let slots = slots.iter().filter_map(|slot| slot.subject().name());
        functions.extend(slots.map(|slot| format!("{prefix}{slot}")));
        self.define(Space::Value, name, Meaning::Declared);
        for function in functions {
            self.define(Space::Operator, &function, Meaning::Declared);
        }
    }

    fn class(&mut self, name: &str, parts: &[Datum]) {
        self.define(Space::Value, name, Meaning::Declared);
        let parents = parts.first().map_or(&[][..], Datum::items);
        for parent in parents.iter().filter_map(Datum::name) {
            self.mention(Space::Generic, parent);
        }
        self.define(Space::Generic, name, Meaning::Macro);
        for slot in parts.get(1).map_or(&[][..], Datum::items) {
            for key in ["accessor", "reader", "writer"] {
                for function in options(slot.items(), key).filter_map(|it| it.subject().name()) {
                    self.define(Space::Operator, function, Meaning::Function);
                }
            }
        }
    }

    /// Code that makes an object needs its methods, though it may not name them.
    fn method(&mut self, name: &str, parts: &[Datum]) {
        self.mention(Space::Generic, name);
        self.define(Space::Operator, name, Meaning::Function);
        let parameters = parts.iter().find(|part| matches!(part, Datum::List(_)));
        for parameter in parameters.map_or(&[][..], Datum::items) {
            if let [_, Datum::Symbol(_, class)] = parameter.items()
                && class != "t"
            {
                self.mention(Space::Generic, class);
                self.define(Space::Value, class, Meaning::Function);
            }
        }
    }

    fn mentions(&mut self, datum: &Datum) {
        match datum {
            Datum::Symbol(Some(package), _) if package.is_empty() => {}
            Datum::Symbol(package, name) => {
                package
                    .iter()
                    .for_each(|it| self.mention(Space::Package, it));
                self.mention(Space::Value, name);
            }
            Datum::List(items) => {
                match datum.as_call() {
                    Some(("quote", [Datum::Symbol(_, name)])) => {
                        self.mention(Space::Operator, name)
                    }
                    Some((operator, _)) => self.mention(Space::Operator, operator),
                    None => {}
                }
                self.item.runs |= matches!(datum.as_call(), Some(("load-time-value", _)));
                let outer = self.is_in_template;
                if let Some((prefix @ ("backquote" | "unquote"), _)) = datum.as_call() {
                    self.is_in_template = prefix == "backquote";
                }
                items.iter().for_each(|item| self.mentions(item));
                self.is_in_template = outer;
            }
            _ => {}
        }
    }

    /// The characters that the standard leaves to programs, at the start of a token.
    fn mention_macro_characters(&mut self, code: &str) {
        let outside_strings = code.split('"').step_by(2);
        for token in outside_strings.flat_map(|text| text.split([' ', '\t', '(', '\''])) {
            let length = match token.as_bytes() {
                [b'#', second, ..] if second.is_ascii_graphic() => 2,
                [
                    b'[' | b'{' | b'!' | b'?' | b'@' | b'$' | b'~' | b'^' | b'%',
                    ..,
                ] => 1,
                _ => continue,
            };
            self.mention(Space::MacroCharacter, &token[..length].to_lowercase());
        }
    }

    fn define(&mut self, space: Space, name: &str, meaning: Meaning) {
        let name = self.names.get(space, name);
        self.item.defines.push((name, meaning));
    }

    fn mention(&mut self, space: Space, name: &str) {
        let list = match self.is_in_template && space != Space::Package {
            true => &mut self.item.template,
            false => &mut self.item.mentions,
        };
        list.push(self.names.get(space, name));
    }
}

/// Whether a form only stores code. A macro is not such, since what it calls is needed with it.
fn is_inert(operator: &str) -> bool {
    let kinds = [
        "fun",
        "method",
        "generic",
        "class",
        "struct",
        "type",
        "condition",
        "setf",
        "package",
    ];
    operator == "declaim"
        || operator.starts_with("def") && kinds.iter().any(|kind| operator[2..].contains(kind))
}
