//! Turns indentation into empty tokens that start, divide and end piles.
//!
//! Lines in one column form a level. A level is a pile if it has several statements; otherwise it
//! only continues the line above.

use super::Dialect;
use super::lexeme::{Class, Lexeme};

const TAB_WIDTH: usize = 8;
/// No statement of Aldor starts with these.
const ALDOR_FOLLOWERS: &[&str] = &[
    "always", "and", "but", "catch", "else", "finally", "from", "in", "of", "or", "pretend",
    "then", "to", "where", ",", "$", ":=", ":", "::", ".", "==", "==>", "+->",
];
const SPAD_FOLLOWERS: &[&str] = &["then", "else", "in", "catch", "finally"];
/// After these, even one line of Aldor is a pile.
const ALDOR_PILE_WORDS: &[&str] = &[
    "then", "else", "with", "add", "try", "but", "catch", "finally", "always",
];

pub(super) fn lay_out<'text>(
    text: &'text str,
    mut lexemes: Vec<Lexeme<'text>>,
    dialect: Dialect,
) -> Vec<Lexeme<'text>> {
    condemn_unpaired_brackets(&mut lexemes);
    if dialect == Dialect::Aldor {
        drop_semicolons_before_followers(&mut lexemes);
    }
    let mut layout = Layout {
        text,
        dialect,
        lexemes: &lexemes,
        marks: Vec::new(),
        regions: vec![Region::new(dialect != Dialect::Aldor)],
        brackets: 0,
        previous: None,
    };
    layout.run();
    let mut marks = layout.marks;
    // A stable sort keeps the ends of piles ahead of the separator that follows them.
    marks.sort_by_key(|mark| mark.before);
    let mut marks = marks.into_iter().peekable();
    let mut merged = Vec::with_capacity(lexemes.len() + marks.len());
    for index in 0..=lexemes.len() {
        let start = lexemes.get(index).map_or(text.len() as u32, |at| at.start);
        while let Some(Mark { class, .. }) = marks.next_if(|mark| mark.before == index) {
            let text = "";
            merged.push(Lexeme { class, start, text });
        }
        merged.extend(lexemes.get(index));
    }
    merged
}

/// With these out of the way, a missing bracket spoils only its own statement.
fn condemn_unpaired_brackets(lexemes: &mut [Lexeme]) {
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut counts = [0usize; 3];
    for index in 0..lexemes.len() {
        let lexeme = lexemes[index];
        let pairs = [["(", ")"], ["[", "]"], ["{", "}"]];
        let Some(pair) = pairs.iter().position(|pair| lexeme.is(pair)) else {
            continue;
        };
        if lexeme.opens() {
            open.push((index, pair));
            counts[pair] += 1;
        } else if counts[pair] == 0 {
            lexemes[index].class = Class::Faulty;
        } else {
            while let Some((opener, popped)) = open.pop() {
                counts[popped] -= 1;
                if popped == pair {
                    break;
                }
                lexemes[opener].class = Class::Faulty;
            }
        }
    }
    for (opener, _) in open {
        lexemes[opener].class = Class::Faulty;
    }
}

/// Aldor allows `if a then b; else c`.
fn drop_semicolons_before_followers(lexemes: &mut [Lexeme]) {
    let mut follower_is_next = false;
    for lexeme in lexemes.iter_mut().rev() {
        if follower_is_next && lexeme.is(&[";"]) {
            lexeme.class = Class::Blank;
        } else if !lexeme.class.is_trivia() {
            follower_is_next = lexeme.is(ALDOR_FOLLOWERS);
        }
    }
}

/// An empty token, and the index of the token that it goes before.
struct Mark {
    before: usize,
    class: Class,
}

/// The file, or in Aldor the inside of braces or of `#pile`.
struct Region {
    is_piled: bool,
    levels: Vec<Level>,
}

impl Region {
    fn new(is_piled: bool) -> Region {
        let levels = Vec::new();
        Region { is_piled, levels }
    }
}

struct Level {
    column: usize,
    first: usize,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// One statement so far.
    Continuation,
    /// One `if` so far, which is a pile so that an `else` further left is not its own.
    Conditional,
    Pile,
    /// Statements that belong to what is round them: the outermost, or begun inside brackets.
    Open,
    /// Lines that run together, because the first starts with `then` or the like.
    Joined,
}

struct Layout<'run, 'text> {
    text: &'text str,
    dialect: Dialect,
    lexemes: &'run [Lexeme<'text>],
    marks: Vec<Mark>,
    regions: Vec<Region>,
    /// How many brackets are open, in SPAD.
    brackets: usize,
    /// The last token that is not a blank or a comment.
    previous: Option<usize>,
}

impl Layout<'_, '_> {
    fn run(&mut self) {
        let mut starts_line = true;
        for (index, &lexeme) in self.lexemes.iter().enumerate() {
            match lexeme.class {
                Class::Newline => starts_line = true,
                Class::PileDirective => self.regions.push(Region::new(true)),
                Class::EndPileDirective => self.end_piled_regions(),
                class if class.is_trivia() => {}
                _ => self.token(index, std::mem::take(&mut starts_line)),
            }
        }
        while !self.regions.is_empty() {
            self.end_region();
        }
        self.after_previous(Class::LineEnd);
    }

    fn token(&mut self, index: usize, starts_line: bool) {
        let lexeme = self.lexemes[index];
        let previous = self.previous.map(|previous| self.lexemes[previous]);
        let is_aldor = self.dialect == Dialect::Aldor;
        if is_aldor && lexeme.is(&["}"]) {
            self.end_piled_regions();
            self.end_region();
        } else if lexeme.class == Class::Command {
            self.close_levels(0);
            self.after_previous(Class::LineEnd);
        } else if starts_line && self.regions.last().is_some_and(|region| region.is_piled) {
            self.line(index);
        }
        if let Some(previous) = previous {
            let ends_braces = is_aldor && previous.is(&["}"]) && !self.is_follower(lexeme);
            if ends_braces || previous.class == Class::Command {
                self.after_previous(Class::LineEnd);
            }
            let touches = previous.class == Class::Name && previous.span().end == lexeme.start;
            if !is_aldor && touches && lexeme.is(&["("]) {
                self.after_previous(Class::Touch);
            }
        }
        if !is_aldor {
            self.brackets += usize::from(lexeme.opens());
            self.brackets -= usize::from(lexeme.closes());
        } else if lexeme.is(&["{"]) {
            self.regions.push(Region::new(false));
        }
        self.previous = Some(index);
    }

    fn line(&mut self, index: usize) {
        let column = self.column(index);
        if self.brackets > 0 && self.is_outside_layout(column) {
            return;
        }
        if self.dialect == Dialect::Axiom && self.lexemes[index].is(&["then", "else"]) {
            self.release_conditionals(column);
        }
        let kept = self
            .levels()
            .partition_point(|level| level.column <= column);
        self.close_levels(kept.max(1));
        let (divides, shape) = (self.divides(index), self.first_shape(index));
        let levels = self.levels();
        let is_outermost = levels.len() == 1;
        match levels.last_mut() {
            Some(level) if level.column >= column => {
                if is_outermost {
                    level.column = column;
                }
                if divides && level.shape != Shape::Joined {
                    if level.shape != Shape::Open {
                        level.shape = Shape::Pile;
                    }
                    self.after_previous(Class::LineEnd);
                }
            }
            above => {
                let shape = above.map_or(Shape::Open, |_| shape);
                let first = index;
                levels.push(Level {
                    column,
                    first,
                    shape,
                });
            }
        }
    }

    /// In Axiom an `else` that lines up with nothing goes with the nearest `if`.
    fn release_conditionals(&mut self, column: usize) {
        let levels = self.levels();
        if let Err(deeper) = levels.binary_search_by_key(&column, |level| level.column)
            && let Some(level) = levels.get_mut(deeper)
            && level.shape == Shape::Conditional
        {
            level.shape = Shape::Continuation;
        }
    }

    /// Whether a line that starts inside SPAD's brackets has no say in the layout.
    fn is_outside_layout(&mut self, column: usize) -> bool {
        let mut enclosing = self.levels().iter().rev();
        let statement = enclosing.find(|level| level.shape != Shape::Open);
        statement.map_or(0, |level| level.column) >= column || self.dialect == Dialect::Axiom
    }

    fn first_shape(&self, index: usize) -> Shape {
        let first = self.lexemes[index];
        match self.dialect {
            Dialect::Aldor if self.previous_is(ALDOR_PILE_WORDS) => Shape::Pile,
            Dialect::Aldor => Shape::Continuation,
            _ if self.brackets > 0 => Shape::Open,
            _ if first.is(&["then", "else", ",", ";"]) => Shape::Joined,
            _ if first.is(&["if"]) => Shape::Conditional,
            _ => Shape::Continuation,
        }
    }

    /// Whether a line in the column of an earlier one starts a new statement.
    fn divides(&self, index: usize) -> bool {
        let continued = self.previous_is(&[",", "(", "[", "{"])
            || self.dialect == Dialect::Fricas && self.previous_is(&[":"]);
        self.brackets == 0 && !continued && !self.is_follower(self.lexemes[index])
    }

    fn is_follower(&self, lexeme: Lexeme) -> bool {
        lexeme.closes()
            || lexeme.is(match self.dialect {
                Dialect::Aldor => ALDOR_FOLLOWERS,
                _ => SPAD_FOLLOWERS,
            })
    }

    fn previous_is(&self, spellings: &[&str]) -> bool {
        self.previous
            .is_some_and(|previous| self.lexemes[previous].is(spellings))
    }

    fn column(&self, index: usize) -> usize {
        let before = &self.text[..self.lexemes[index].start as usize];
        let indentation = before.rsplit('\n').next().unwrap_or_default();
        indentation.chars().fold(0, |column, blank| match blank {
            '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
            '\x0c' => 0,
            _ => column + 1,
        })
    }

    fn end_piled_regions(&mut self) {
        while self.regions.len() > 1 && self.regions.last().is_some_and(|region| region.is_piled) {
            self.end_region();
            self.after_previous(Class::LineEnd);
        }
    }

    fn end_region(&mut self) {
        self.close_levels(0);
        self.regions.pop();
    }

    fn close_levels(&mut self, kept: usize) {
        while self.levels().len() > kept {
            if let Some(level) = self.levels().pop()
                && matches!(level.shape, Shape::Pile | Shape::Conditional)
            {
                self.marks.push(Mark {
                    before: level.first,
                    class: Class::BlockStart,
                });
                self.after_previous(Class::BlockEnd);
            }
        }
    }

    fn levels(&mut self) -> &mut Vec<Level> {
        let innermost = self.regions.len() - 1;
        &mut self.regions[innermost].levels
    }

    fn after_previous(&mut self, class: Class) {
        self.marks.extend(self.previous.map(|previous| Mark {
            before: previous + 1,
            class,
        }));
    }
}
