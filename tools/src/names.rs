//! Finds, by their shape, the names that a file defines and the variables that it binds.

use crate::document::{Document, Node, Role};
use crate::language::Language;

const LISP_BINDERS: [&str; 3] = ["let", "let*", "prog"];

/// A name that is defined, and the whole of its definition.
pub(crate) struct Definition<'d> {
    pub(crate) name: &'d Node,
    pub(crate) whole: &'d Node,
}

pub(crate) fn definitions<'d>(language: &Language, document: &'d Document) -> Vec<Definition<'d>> {
    let mut found = Vec::new();
    document.root.visit(&mut |whole| {
        found.extend(defined_name(language, document, whole).map(|name| Definition { name, whole }))
    });
    found.retain(|definition| {
        definition.name.parts.is_empty()
            && !matches!(document.token(definition.name), "(" | ")" | "" | "%")
    });
    found
}

fn defined_name<'d>(language: &Language, document: &Document, node: &'d Node) -> Option<&'d Node> {
    let token = |index: usize| {
        node.parts
            .get(index)
            .map_or("".into(), |part| language.folded(document.token(part)))
    };
    match language {
        _ if language.is_lisp() => {
            let head = token(1);
            let defines = (head.starts_with("def")
                && !["defprop", "defpackage", "default"]
                    .iter()
                    .any(|other| head.starts_with(other)))
                || matches!(&*head, "de" | "df" | "dm");
            let name = node.parts.get(2).filter(|_| token(0) == "(" && defines)?;
            Some(
                name.parts
                    .get(1)
                    .filter(|_| head == "defstruct")
                    .unwrap_or(name),
            )
        }
        Language::Reduce(_) => {
            let heading = node
                .parts
                .get((0..node.parts.len()).position(|index| token(index) == "procedure")? + 1)?;
            heading.parts.first().or(Some(heading))
        }
        Language::C | Language::Cpp => {
            let [.., declarator, body] = &node.parts[..] else {
                return None;
            };
            let is_function = node.parts.len() > 2
                && document.text_of(body).starts_with('{')
                && declarator.parts.len() == 2
                && document.text_of(declarator).ends_with(')')
                && declarator.role == Role::Phrase;
            let leaves = declarator.leaves();
            leaves
                .windows(2)
                .find(|pair| document.token(pair[1]) == "(")
                .map(|pair| pair[0])
                .filter(|name| {
                    is_function
                        && name.role == Role::Phrase
                        && !document.text_of(declarator).starts_with('(')
                })
        }
        _ if matches!(language, Language::Script)
            && matches!(
                &*token(0),
                "Function"
                    | "RuleBase"
                    | "RuleBaseListed"
                    | "Macro"
                    | "DefMacroRuleBase"
                    | "DefMacroRuleBaseListed"
                    | "TemplateFunction"
                    | "Defun"
            ) =>
        {
            node.parts
                .get(2)
                .filter(|name| name.role == Role::Phrase)
                .or_else(|| head_of(document, node.parts.last()?))
        }
        _ if matches!(&*token(1), "==" | "<--" | ":=" | "==>") && node.parts.len() == 3 => {
            let is_spad = matches!(language, Language::Spad(_));
            (is_spad == matches!(&*token(1), "==" | "==>")).then_some(())?;
            head_of(document, &node.parts[0]).or(Some(&node.parts[0]).filter(|_| is_spad))
        }
        _ => None,
    }
}

/// The name in `f(x)`, `10 # f(x)_(test)` or `f(x): T`.
pub(crate) fn head_of<'d>(document: &Document, header: &'d Node) -> Option<&'d Node> {
    let call = header_call(document, header)?;
    call.parts
        .first()
        .filter(|name| document.token(name).starts_with(char::is_alphabetic))
}

pub(crate) fn header_call<'d>(document: &Document, header: &'d Node) -> Option<&'d Node> {
    match &header.parts[..] {
        [_, mark, rule] if document.token(mark) == "#" => header_call(document, rule),
        [subject, mark, _] if matches!(document.token(mark), "_" | ":") => {
            header_call(document, subject)
        }
        [open, inner, _] if document.token(open) == "(" => header_call(document, inner),
        [_, _] => Some(header),
        [_, open, ..] if document.token(open) == "(" => Some(header),
        _ => None,
    }
}

/// The local variables that a node introduces.
pub(crate) fn locals<'d>(
    language: &Language,
    document: &Document,
    node: &'d Node,
) -> Vec<&'d Node> {
    let token = |index: usize| {
        node.parts
            .get(index)
            .map_or("".into(), |part| language.folded(document.token(part)))
    };
    let inside = |list: &'d Node| {
        list.parts
            .get(1..list.parts.len().saturating_sub(1))
            .unwrap_or_default()
    };
    let names: Vec<&Node> = match language {
        _ if language.is_lisp() && LISP_BINDERS.contains(&&*token(1)) => node
            .parts
            .get(2)
            .into_iter()
            .flat_map(inside)
            .map(|binding| {
                binding
                    .parts
                    .get(1)
                    .filter(|_| document.text_of(binding).starts_with('('))
                    .unwrap_or(binding)
            })
            .collect(),
        Language::Reduce(_) if matches!(&*token(0), "scalar" | "integer") => {
            node.parts[1..].iter().collect()
        }
        Language::Script if token(0) == "Local" => node.parts[1..].iter().collect(),
        _ => Vec::new(),
    };
    names
        .into_iter()
        .filter(|name| name.role == Role::Phrase && name.parts.is_empty())
        .collect()
}
