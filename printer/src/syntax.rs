//! Chooses how each node is written, with the brackets that Yacas's parser needs.
//!
//! That parser reads an operand as far as the operator's precedence allows. So a node needs
//! brackets if it is looser than its place admits, or if its last operand would swallow what
//! follows it.

use std::borrow::Cow;

use transcas_grammars::script::{Fixity, LOOSEST, Operator, Operators, is_sign};

use crate::shape::{Form, Items, Link, Shape};
use crate::{Node, NodeKind, deeper};

/// Bodied functions that read as keywords, with a blank before their bracket.
const KEYWORDS: [&str; 5] = ["if", "While", "Until", "For", "ForEach"];
const DEFINERS: [&str; 3] = [":=", "<--", "<-"];

#[derive(Clone, Copy)]
struct Place {
    /// The loosest infix operator that may stand here.
    limit: i64,
    follower: Follower,
}

#[derive(Clone, Copy, PartialEq)]
enum Follower {
    Punctuation,
    Infix(i64),
    Index,
    Postfix,
}

impl Place {
    const FREE: Place = Place {
        limit: LOOSEST as i64,
        follower: Follower::Punctuation,
    };

    fn with_limit(self, limit: i64) -> Place {
        Place { limit, ..self }
    }

    fn before(self, follower: Follower) -> Place {
        Place { follower, ..self }
    }

    /// Whether an operand read up to `limit` would go on into what follows.
    fn is_swallowed_by(self, limit: i64) -> bool {
        match self.follower {
            Follower::Punctuation => false,
            Follower::Infix(precedence) => precedence <= limit,
            Follower::Index | Follower::Postfix => true,
        }
    }
}

#[derive(Clone, Copy)]
enum Notation<'tree> {
    Name(&'tree str),
    Number(&'tree str),
    Text(&'tree str),
    /// A number with a sign, which is read as a prefix operator.
    Negative(&'tree str, i64),
    Prefix(&'tree str, i64, &'tree Node),
    Postfix(&'tree str, &'tree Node),
    Infix(Infix<'tree>),
    Bodied(&'tree str, i64, &'tree [Node], &'tree Node),
    Index(&'tree Node, &'tree Node),
    List(&'tree [Node]),
    Block(&'tree [Node]),
    Call(&'tree str, &'tree [Node]),
}

#[derive(Clone, Copy)]
struct Infix<'tree> {
    name: &'tree str,
    precedence: i64,
    /// The limit for the right operand.
    reach: i64,
    left: &'tree Node,
    right: &'tree Node,
}

pub(crate) fn statement<'tree>(node: &'tree Node, operators: &Operators) -> Shape<'tree> {
    Shaper { operators }.shape(node, Place::FREE)
}

struct Shaper<'table> {
    operators: &'table Operators,
}

impl Shaper<'_> {
    fn shape<'tree>(&self, node: &'tree Node, place: Place) -> Shape<'tree> {
        let notation = self.notation(node);
        let mut shape = deeper(|| {
            if needs_brackets(notation, place) {
                bracketed(Shape::new(self.form(notation, Place::FREE)))
            } else {
                Shape::new(self.form(notation, place))
            }
        });
        if !node.leading.is_empty() {
            shape.leading.splice(..0, &node.leading);
        }
        shape.trailing = &node.trailing;
        shape.ends_commented |= !node.trailing.is_empty();
        shape.blank_before = node.blank_before;
        shape
    }

    fn notation<'tree>(&self, node: &'tree Node) -> Notation<'tree> {
        let (name, arguments) = match &node.kind {
            NodeKind::Name(name) => return Notation::Name(name),
            NodeKind::Text(text) => return Notation::Text(text),
            NodeKind::Number(digits) => {
                return match self.operators.get(Fixity::Prefix, "-") {
                    Some(minus) if digits.starts_with('-') => {
                        Notation::Negative(digits, minus.precedence.into())
                    }
                    _ => Notation::Number(digits),
                };
            }
            NodeKind::Call(name, arguments) => (name.as_str(), arguments.as_slice()),
        };
        let meanings = self.operators.meanings(name);
        let operator = |fixity: Fixity| meanings[fixity as usize];
        let (prefix, postfix) = (operator(Fixity::Prefix), operator(Fixity::Postfix));
        match (
            name,
            arguments,
            prefix,
            operator(Fixity::Infix),
            operator(Fixity::Bodied),
        ) {
            ("List", ..) => Notation::List(arguments),
            ("Prog", ..) => Notation::Block(arguments),
            ("Nth", [base, index], ..) => Notation::Index(base, index),
            (_, [operand], Some(prefix), ..) => {
                Notation::Prefix(name, prefix.precedence.into(), operand)
            }
            (_, [operand], ..) if postfix.is_some() => Notation::Postfix(name, operand),
            (_, [left, right], _, Some(infix), _) if postfix.is_none() => {
                let Operator {
                    precedence,
                    right_associative,
                    ..
                } = infix;
                let precedence = i64::from(precedence);
                let reach = precedence - i64::from(!right_associative);
                Notation::Infix(Infix {
                    name,
                    precedence,
                    reach,
                    left,
                    right,
                })
            }
            (_, [before @ .., body], .., Some(bodied)) => {
                Notation::Bodied(name, bodied.precedence.into(), before, body)
            }
            _ => Notation::Call(name, arguments),
        }
    }

    fn form<'tree>(&self, notation: Notation<'tree>, place: Place) -> Form<'tree> {
        match notation {
            Notation::Name(name) => Form::Atom(self.spell(name)),
            Notation::Number(digits) | Notation::Negative(digits, _) => Form::Atom(digits.into()),
            Notation::Text(text) => Form::Atom(quote(text).into()),
            Notation::Prefix(name, limit, operand) => {
                let operand = self.shape(operand, place.with_limit(limit));
                let gap = if matches!(operand.form, Form::Prefix(..)) {
                    " "
                } else {
                    gap(name)
                };
                Form::Prefix(format!("{name}{gap}"), Box::new(operand))
            }
            Notation::Postfix(name, operand) => {
                let sign = Shape::new(Form::Atom(format!("{}{name}", gap(name)).into()));
                Form::Suffix(Box::new([
                    self.shape(operand, place.before(Follower::Postfix)),
                    sign,
                ]))
            }
            Notation::Index(base, index) => {
                let index = Shape::new(self.items("[".into(), std::slice::from_ref(index), "]"));
                Form::Suffix(Box::new([
                    self.shape(base, place.before(Follower::Index)),
                    index,
                ]))
            }
            Notation::Infix(infix) => self.infix(infix, place),
            Notation::Bodied(name, limit, arguments, body) => {
                self.bodied(name, arguments, body, place.with_limit(limit))
            }
            Notation::List(items) => self.items("{".into(), items, "}"),
            Notation::Block(statements) => Form::Block(self.shapes(statements)),
            Notation::Call(name, arguments) => self.items([name, "("].concat(), arguments, ")"),
        }
    }

    fn infix<'tree>(&self, infix: Infix<'tree>, place: Place) -> Form<'tree> {
        let left = self.shape(infix.left, place.before(Follower::Infix(infix.precedence)));
        let right = self.shape(infix.right, place.with_limit(infix.reach));
        if DEFINERS.contains(&infix.name) {
            return Form::Definition(infix.name, Box::new([left, right]));
        }
        if infix.name == "else" {
            return Form::Branches(branches(left, right));
        }
        let is_number = |node: &Node| matches!(node.kind, NodeKind::Number(_));
        let is_ratio = infix.name == "/" && is_number(infix.left) && is_number(infix.right);
        let mut links = self.links(infix.left, left, infix.precedence);
        let joint = links.len();
        links.extend(self.links(infix.right, right, infix.precedence));
        links[joint].operator = infix.name;
        links[joint].spaced = !is_ratio && infix.name != "_" && !self.is_selection(&infix);
        Form::Chain(links)
    }

    /// Whether a dot picks an operation, as in `R.zero()`, or a numbered field, as in `box.width'1`.
    fn is_selection(&self, infix: &Infix) -> bool {
        let is_operand_word =
            |name: &str| name.starts_with(|first: char| first.is_ascii_alphabetic());
        let selects = match &infix.right.kind {
            NodeKind::Call(name, _) => {
                is_operand_word(name)
                    && !["List", "Prog", "Sym", "Key", "Char", "Single", "Double"]
                        .contains(&name.as_str())
            }
            NodeKind::Name(name) => {
                is_operand_word(name)
                    && name
                        .rsplit_once('\'')
                        .is_some_and(|(_, position)| position.parse::<u32>().is_ok())
            }
            _ => false,
        };
        // After a number, the dot would be a decimal point.
        let ends_in_word = || match (&infix.left.kind, self.notation(infix.left)) {
            (_, Notation::Infix(inner)) => self.is_selection(&inner),
            (NodeKind::Name(name), _) => is_operand_word(name),
            (_, notation) => matches!(notation, Notation::Call(..) | Notation::Index(..)),
        };
        infix.name == "." && selects && ends_in_word()
    }

    /// The operands of a chain of the given precedence, or else the shape as one operand.
    fn links<'tree>(&self, node: &Node, shape: Shape<'tree>, precedence: i64) -> Vec<Link<'tree>> {
        // Merging copies links, so very long chains are merged piecewise.
        const LONGEST: usize = 256;
        let same =
            matches!(self.notation(node), Notation::Infix(it) if it.precedence == precedence);
        match shape.form {
            Form::Chain(mut links)
                if same && shape.trailing.is_empty() && links.len() < LONGEST =>
            {
                links[0].operand.leading = shape.leading;
                links
            }
            _ => vec![Link {
                operator: "",
                spaced: false,
                operand: shape,
            }],
        }
    }

    fn bodied<'tree>(
        &self,
        name: &str,
        arguments: &'tree [Node],
        body: &'tree Node,
        place: Place,
    ) -> Form<'tree> {
        let gap = if KEYWORDS.contains(&name) { " " } else { "" };
        let mut items = self.shapes(arguments);
        let lifted = items
            .first_mut()
            .map(|first| std::mem::take(&mut first.leading));
        let open = [name, gap, "("].concat();
        let mut head = Shape::new(Form::Items(Items {
            open,
            items,
            close: ")",
        }));
        head.leading = lifted.unwrap_or_default();
        let mut body = self.shape(body, place);
        // Yacas gives a following `else` to the outer `if`; a reader would give it to the inner.
        if matches!(body.form, Form::Bodied(_)) && place.follower != Follower::Punctuation {
            body = bracketed(body);
        }
        Form::Bodied(Box::new([head, body]))
    }

    fn items<'tree>(&self, open: String, nodes: &'tree [Node], close: &'static str) -> Form<'tree> {
        Form::Items(Items {
            open,
            items: self.shapes(nodes),
            close,
        })
    }

    fn shapes<'tree>(&self, nodes: &'tree [Node]) -> Vec<Shape<'tree>> {
        nodes
            .iter()
            .map(|node| self.shape(node, Place::FREE))
            .collect()
    }

    fn spell<'tree>(&self, name: &'tree str) -> Cow<'tree, str> {
        let in_word = |character: char| character.is_ascii_alphanumeric() || character == '\'';
        let is_word =
            name.chars().all(in_word) && name.starts_with(|first: char| !first.is_ascii_digit());
        let is_signs = !name.is_empty()
            && name.chars().all(is_sign)
            && !name.starts_with("//")
            && !name.starts_with("/*");
        let is_token = is_word || is_signs || name == "%";
        if is_token && self.operators.get(Fixity::Prefix, name).is_none() {
            name.into()
        } else {
            format!("Atom({})", quote(name)).into()
        }
    }
}

fn needs_brackets(notation: Notation, place: Place) -> bool {
    match notation {
        Notation::Infix(infix) => {
            infix.precedence > place.limit || place.is_swallowed_by(infix.reach)
        }
        Notation::Negative(_, limit)
        | Notation::Prefix(_, limit, _)
        | Notation::Bodied(_, limit, ..) => place.is_swallowed_by(limit),
        Notation::Index(..) => place.follower == Follower::Postfix,
        _ => false,
    }
}

fn bracketed(shape: Shape) -> Shape {
    Shape::new(Form::Bracketed(Box::new(shape)))
}

/// Flattens `a else (b else c)`, keeping the comments of the inner chain.
fn branches<'tree>(first: Shape<'tree>, rest: Shape<'tree>) -> Vec<Shape<'tree>> {
    match rest.form {
        Form::Branches(mut later) if rest.trailing.is_empty() => {
            later[0].leading = rest.leading;
            later.insert(0, first);
            later
        }
        _ => vec![first, rest],
    }
}

/// What goes between a prefix or postfix operator and its operand.
fn gap(operator: &str) -> &'static str {
    if operator.starts_with(is_sign) || operator == "_" {
        ""
    } else {
        " "
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
