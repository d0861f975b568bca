//! The part of RLISP's syntax that a program can change, and the statements that change it.

use rustc_hash::{FxHashMap, FxHashSet};
use transcas_reader::{Binding, Fixity};

use super::form::{Form, FormKind};
use super::lexemes::{Case, Lexeme, spelled_in};

/// Loosest first. Each operator is a level of its own.
const OPERATORS: &str = "
    setq over add mult to replaceby when or *interval* and member memq equal iequal neq eq geq
    greaterp igreaterp leq lessp ilessp freeof divide poly_quotient mod plus iplus2 difference
    idifference times itimes2 quotient slash iquotient expt cons";

/// Marks, each with the name that it stands for.
const MARKS: &str = "
    $ *semicol*  ; *semicol*  , *comma*  ( *lpar*  ) *rpar*  : *colon*  << *lsqbkt*  >> *rsqbkt*
    [ *lsqbkt*  ] *rsqbkt*  { *lcbkt*  } *rcbkt*  := setq  + plus  - difference  * times  / quotient
    ^ expt  ** expt  = equal  . cons  < lessp  <= leq  > greaterp  >= geq  ./ over  .+ add  .* mult
    .^ to  .** to  .. *interval*  => replaceby  // slash  #+ iplus2  #- idifference  #* itimes2
    #/ iquotient  #= iequal  #< ilessp  #> igreaterp";

const ALIASES: &str = "lisp symbolic  join conc  goto go  quit bye  xmodule module";

/// The statements of REDUCE's core that take a list of expressions.
const LISTINGS: &str = "
accessors antisymmetric array assert_install assert_uninstall clear clearrules complex_conjugates
define defpoly depend dfp_commute display echopr editdef even exports factor flagop generic_function
imports in in_tex index infix korder let linear listargp load load_package mass match matrix module
mshell nodepend noncom nonzero notrealvalued odd off on operator order out packages_to_load
precedence print_indexed print_noindexed realvalued remember remfac remind rtypecar saveas
selfconjugate share shut structr switch symmetric tr trst unset untr untrst varname vecdim vector
weight write wtlevel";

const WORDS: &str = "bye cont endmodule faslend pause resetreduce retry showtime";
const CUSTOM: &str = "declare struct";

/// Whether REDUCE itself defines the word as a statement that takes a list.
pub fn is_core_statement(word: &str) -> bool {
    LISTINGS.split_whitespace().any(|known| known == word)
}

/// How a statement word reads what follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reads {
    /// As a list of expressions.
    Listing,
    /// Not at all.
    Word,
    /// By a parser that is written in RLISP.
    Custom,
}

impl Reads {
    /// What it means for a word to have this parser as its `stat` property.
    pub fn with_parser(parser: &str) -> Option<Reads> {
        match parser {
            "rlis" => Some(Reads::Listing),
            "endstat" | "endstat1" => Some(Reads::Word),
            // A matrix reads as a call whose arguments are bracketed rows.
            "matstat" => None,
            _ => Some(Reads::Custom),
        }
    }
}

#[derive(Clone)]
pub struct Syntax {
    /// As the switch `raise` says.
    pub(super) case: Case,
    operators: Vec<String>,
    /// The operators' positions, for the lexer.
    levels: FxHashMap<String, u32>,
    right_grouping: FxHashSet<String>,
    unary: FxHashMap<String, String>,
    /// Longest first.
    marks: Vec<(String, String)>,
    aliases: FxHashMap<String, Form>,
    statements: FxHashMap<String, Reads>,
    /// Words whose `stat` property has been removed, as for defining a procedure of that name.
    suspended: FxHashSet<String>,
    /// Words flagged `go`, which are statements even with nothing after them.
    eager: FxHashSet<String>,
    /// The statements that have changed the syntax.
    declarations: Vec<Form>,
    /// The words that withdrawn declarations had made statements.
    withdrawn: FxHashSet<String>,
}

fn pairs(table: &str) -> impl Iterator<Item = (String, String)> {
    let mut words = table.split_whitespace().map(str::to_owned);
    std::iter::from_fn(move || words.next().zip(words.next()))
}

impl Default for Syntax {
    /// The syntax of a freshly started REDUCE.
    fn default() -> Syntax {
        let kinds = [
            (LISTINGS, Reads::Listing),
            (WORDS, Reads::Word),
            (CUSTOM, Reads::Custom),
        ];
        let statements = kinds.iter().flat_map(|(names, kind)| {
            names
                .split_whitespace()
                .map(|name| (name.to_owned(), *kind))
        });
        let mut syntax = Syntax {
            case: Case::Folded,
            operators: OPERATORS.split_whitespace().map(str::to_owned).collect(),
            levels: FxHashMap::default(),
            right_grouping: ["setq", "cons"].map(str::to_owned).into_iter().collect(),
            unary: pairs("plus plus  difference minus  times times  quotient recip").collect(),
            marks: Vec::new(),
            aliases: pairs(ALIASES)
                .map(|(alias, name)| (alias, Form::name(&name)))
                .collect(),
            statements: statements.collect(),
            suspended: FxHashSet::default(),
            eager: FxHashSet::default(),
            declarations: Vec::new(),
            withdrawn: FxHashSet::default(),
        };
        pairs(MARKS).for_each(|(mark, name)| syntax.add_mark(mark, name));
        syntax.number_levels();
        syntax
    }
}

impl Syntax {
    /// The length of the name, or of the longest declared mark, that starts with this lexeme.
    pub(super) fn word_length(&self, text: &str, lexeme: Lexeme, length: usize) -> usize {
        let may_be_mark = lexeme == Lexeme::Mark || text.starts_with('_');
        let mut marks = self.marks.iter().map(|(mark, _)| mark);
        let mark = may_be_mark.then(|| marks.find(|mark| text.starts_with(*mark)));
        mark.flatten().map_or(length, String::len)
    }

    /// What a name or a mark stands for. An empty token is the product in `2x`.
    pub(super) fn meaning(&self, written: &str) -> Form {
        let is_mark =
            !written.starts_with(|first: char| first == '!' || first.is_ascii_alphabetic());
        let mark = self
            .marks
            .iter()
            .filter(|_| is_mark)
            .find(|(mark, _)| mark == written);
        let name = match mark {
            Some((_, name)) => name.clone(),
            None if written.is_empty() => "times".to_owned(),
            None => spelled_in(self.case, written),
        };
        let mut meaning = Form {
            kind: FormKind::Name(name),
            span: None,
        };
        // Aliases may form a circle.
        for _ in 0..8 {
            let Some(alias) = meaning.as_name().and_then(|name| self.aliases.get(name)) else {
                break;
            };
            meaning = alias.clone();
        }
        meaning
    }

    pub(super) fn is_operator(&self, name: &str) -> bool {
        self.levels.contains_key(name)
    }

    pub fn statement(&self, name: &str) -> Option<Reads> {
        self.statements.get(name).copied()
    }

    pub(super) fn is_suspended(&self, name: &str) -> bool {
        self.suspended.contains(name)
    }

    /// Whether the word is no statement, whatever properties running code has given it.
    pub fn is_withdrawn(&self, name: &str) -> bool {
        self.withdrawn.contains(name)
    }

    pub(super) fn is_eager(&self, name: &str) -> bool {
        self.eager.contains(name)
    }

    /// The function that an operator stands for before a single operand.
    pub(super) fn unary(&self, name: &str) -> Option<&str> {
        self.unary.get(name).map(String::as_str)
    }

    pub(super) fn binding(&self, fixity: Fixity, written: &str) -> Option<Binding> {
        let meaning = self.meaning(written);
        let name = meaning.as_name()?;
        let precedence = *self.levels.get(name)?;
        match fixity {
            Fixity::Infix => Some(Binding {
                precedence,
                right_associative: self.right_grouping.contains(name),
            }),
            Fixity::Prefix => self.unary(name).map(|_| Binding {
                precedence: precedence - 1,
                right_associative: false,
            }),
            _ => None,
        }
    }

    pub(super) fn alias(&mut self, name: &Form, meaning: &Form) {
        let operands = [name, &Form::name("newnam"), meaning];
        let quoted = operands.map(|operand| Form::call("quote", [operand.clone()]));
        self.obey(&Form::call("put", quoted));
    }

    pub fn declaration_count(&self) -> usize {
        self.declarations.len()
    }

    /// Undoes all declarations but the first ones, and gives them.
    pub fn withdraw_after(&mut self, count: usize) -> Vec<Form> {
        let mut old = std::mem::take(self);
        let later = old
            .declarations
            .split_off(count.min(old.declarations.len()));
        old.declarations.iter().for_each(|form| self.obey(form));
        self.withdrawn = old.withdrawn;
        self.withdrawn.extend(old.statements.into_keys());
        later
    }

    /// Takes on the changes that a top-level statement makes, if its operands are literal.
    pub fn obey(&mut self, statement: &Form) {
        match statement.as_call() {
            Some(("progn" | "symbolic" | "algebraic", parts)) => {
                parts.iter().for_each(|part| self.obey(part))
            }
            Some((operator, operands)) if self.change(operator, operands) => {
                self.declarations.push(statement.without_places())
            }
            _ => {}
        }
    }

    /// This and the functions below say whether the call concerns the syntax.
    fn change(&mut self, operator: &str, operands: &[Form]) -> bool {
        let quoted: Option<Vec<&Form>> = operands.iter().map(Form::as_quoted).collect();
        match (operator, operands, quoted.as_deref()) {
            (super::LISTING, [word, items @ ..], _) => {
                self.obey_listing(word.as_name().unwrap_or_default(), items)
            }
            ("setq", [name, value], _) if name.as_name() == Some("*raise") => {
                self.case = match value.as_name() {
                    Some("nil") => Case::Kept,
                    Some("t") => Case::Folded,
                    _ => return false,
                };
                true
            }
            ("newtok", _, Some([entry])) => {
                if let [characters, name, ..] = entry.items() {
                    let mark: String = names(characters.items()).collect();
                    self.add_mark(mark, name.as_name().unwrap_or_default().to_owned());
                }
                true
            }
            ("put", _, Some([name, property, value])) => self.put(name, property, Some(value)),
            ("remprop", _, Some([name, property])) => self.put(name, property, None),
            ("deflist", _, Some([entries, property])) => {
                let mut is_syntax = false;
                for entry in entries.items() {
                    if let [name, value] = entry.items() {
                        is_syntax |= self.put(name, property, Some(value));
                    }
                }
                is_syntax
            }
            ("rlistat", _, Some([words])) => self.obey_listing("flagop", words.items()),
            ("flag", _, Some([words, flag])) => {
                let words = names(words.items()).map(str::to_owned);
                match flag.as_name() {
                    Some("right") => self.right_grouping.extend(words),
                    Some("go") => self.eager.extend(words),
                    _ => return false,
                }
                true
            }
            _ => false,
        }
    }

    fn obey_listing(&mut self, word: &str, items: &[Form]) -> bool {
        match (word, items) {
            ("infix", _) => {
                // A new operator is the loosest, but for assignment.
                for name in names(items).filter(|name| !self.levels.contains_key(*name)) {
                    self.operators.insert(1, name.to_owned());
                }
            }
            ("precedence", [moved, looser]) => {
                if let (Some(moved), Some(looser)) = (moved.as_name(), looser.as_name())
                    && self.is_operator(looser)
                    && moved != looser
                {
                    self.operators.retain(|name| name != moved);
                    let after = self
                        .operators
                        .iter()
                        .position(|name| name == looser)
                        .unwrap_or_default();
                    self.operators.insert(after + 1, moved.to_owned());
                }
            }
            ("on", _) if names(items).any(|name| name == "raise") => self.case = Case::Folded,
            ("off", _) if names(items).any(|name| name == "raise") => self.case = Case::Kept,
            ("define", _) => {
                for item in items {
                    if let Some(("equal", [name, meaning])) = item.as_call() {
                        self.put(name, &Form::name("newnam"), Some(meaning));
                    }
                }
            }
            ("flagop", _) => self
                .statements
                .extend(names(items).map(|name| (name.to_owned(), Reads::Listing))),
            _ => return false,
        }
        self.number_levels();
        true
    }

    fn put(&mut self, name: &Form, property: &Form, value: Option<&Form>) -> bool {
        let Some((name, property)) = name.as_name().zip(property.as_name()) else {
            return false;
        };
        match (property, value) {
            ("stat", None) => {
                self.statements.remove(name);
                self.suspended.insert(name.to_owned());
            }
            ("stat", Some(parser)) => {
                self.suspended.remove(name);
                let reads = Reads::with_parser(parser.as_name().unwrap_or_default());
                self.statements
                    .extend(reads.map(|it| (name.to_owned(), it)));
            }
            ("newnam", None) => drop(self.aliases.remove(name)),
            ("newnam", Some(meaning)) => {
                self.aliases
                    .insert(name.to_owned(), meaning.without_places());
            }
            ("unary", Some(function)) => self.unary.extend(
                function
                    .as_name()
                    .map(|it| (name.to_owned(), it.to_owned())),
            ),
            _ => return false,
        }
        true
    }

    fn add_mark(&mut self, mark: String, name: String) {
        self.marks.retain(|(known, _)| *known != mark);
        let index = self
            .marks
            .partition_point(|(known, _)| known.len() > mark.len());
        if !mark.is_empty() {
            self.marks.insert(index, (mark, name));
        }
    }

    /// In the reader's tables a smaller number binds tighter. Unary operators use the gaps.
    fn number_levels(&mut self) {
        self.levels = self
            .operators
            .iter()
            .rev()
            .cloned()
            .zip((2..).step_by(2))
            .collect();
    }
}

fn names(forms: &[Form]) -> impl Iterator<Item = &str> {
    forms.iter().filter_map(Form::as_name)
}
