//! Frees the cycles that reference counts cannot.
//!
//! Only a store can close a cycle, and both its ends then lie on it. So each store of a container
//! notes one end as a suspect. A collection counts the references among all that the suspects
//! reach: what has no others, and is reached by nothing that has, is garbage. A reference that
//! the search cannot see, such as one in a Rust variable, thus keeps its value alive.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::compound::WeakCompound;
use super::schedule::{Census, Schedule};
use super::{Array, Closure, Object, Pair, Record, Value};

thread_local! {
    static SUSPECTS: RefCell<Suspects> = const {
        RefCell::new(Suspects {
            old: Vec::new(),
            new: Vec::new(),
            schedule: Schedule::FIRST,
        })
    };
}

struct Suspects {
    /// Those that the last collection found alive on a cycle.
    old: Vec<Suspect>,
    new: Vec<Suspect>,
    schedule: Schedule,
}

/// Frees all cyclic garbage of this thread.
pub(crate) fn collect() {
    SUSPECTS.with_borrow_mut(Suspects::collect);
}

impl Suspects {
    /// Any collection comes first, since the store that makes the suspect may be still to come.
    fn add(&mut self, suspect: Suspect) {
        if self.is_due() {
            self.collect();
        }
        self.new.push(suspect);
    }

    fn is_due(&mut self) -> bool {
        if self.new.len() < self.schedule.allowance {
            return self.schedule.is_outgrown(self.new.len());
        }
        // Most suspects are freed in the ordinary way, and do not count.
        self.new.retain(|suspect| suspect.value().is_some());
        2 * self.new.len() >= self.schedule.allowance
    }

    #[cold]
    fn collect(&mut self) {
        let (count, suspects) = (self.new.len(), self.old.drain(..).chain(self.new.drain(..)));
        let graph = Graph::around(suspects.filter_map(|suspect| suspect.value()));
        let (is_live, follows_cycle) = (graph.live(), graph.following_cycles());
        let mut census = Census { live: 0, freed: 0 };
        for (index, node) in graph.nodes.iter().enumerate() {
            if !is_live[index] {
                census.freed += node.words;
                empty(&node.value);
                continue;
            }
            census.live += node.words;
            // Any other is suspected again by the store that puts it on a cycle.
            if index < graph.suspects && follows_cycle[index] {
                self.old.extend(Suspect::of(&node.value));
            }
        }
        self.schedule.learn(count, census);
    }
}

/// Nothing else makes weak references, so a value that has one is already a suspect.
enum Suspect {
    Compound(WeakCompound),
    Pair(Weak<Pair>),
    Array(Weak<Array>),
    Record(Weak<Record>),
    Closure(Weak<Closure>),
    Native(Weak<Box<dyn Object>>),
}

impl Suspect {
    /// `None` if the value is a suspect already, or cannot be on a cycle.
    fn of(value: &Value) -> Option<Suspect> {
        fn first<T>(owner: &Rc<T>) -> Option<Weak<T>> {
            (Rc::weak_count(owner) == 0).then(|| Rc::downgrade(owner))
        }
        match value {
            _ if !value.can_cycle() => None,
            Value::Compound(cell) => cell.first_weak().map(Suspect::Compound),
            Value::Pair(pair) if pair.holds_no_container() => None,
            Value::Pair(pair) => first(pair).map(Suspect::Pair),
            Value::Array(array) => first(array).map(Suspect::Array),
            Value::Record(record) => first(record).map(Suspect::Record),
            Value::Closure(closure) => first(closure).map(Suspect::Closure),
            Value::Native(object) => first(object).map(Suspect::Native),
            _ => None,
        }
    }

    fn value(&self) -> Option<Value> {
        match self {
            Suspect::Compound(weak) => weak.upgrade().map(Value::Compound),
            Suspect::Pair(weak) => weak.upgrade().map(Value::Pair),
            Suspect::Array(weak) => weak.upgrade().map(Value::Array),
            Suspect::Record(weak) => weak.upgrade().map(Value::Record),
            Suspect::Closure(weak) => weak.upgrade().map(Value::Closure),
            Suspect::Native(weak) => weak.upgrade().map(Value::Native),
        }
    }
}

impl Value {
    /// Notes that this value may now lie on a cycle. The setters of pairs and arrays do so
    /// themselves; an [`Object`] needs it after it has taken in a value that [`Value::can_cycle`].
    #[inline]
    pub fn suspect_cycle(&self) {
        if self.may_be_new_suspect() {
            self.add_suspect();
        }
    }

    #[inline(always)]
    pub(super) fn may_be_new_suspect(&self) -> bool {
        match self {
            Value::Pair(pair) => Rc::weak_count(pair) == 0,
            _ => !self.is_immediate(),
        }
    }

    /// Whether the value can be a part of cyclic garbage.
    #[inline]
    pub fn can_cycle(&self) -> bool {
        self.owners().is_some()
    }

    #[inline(never)]
    pub(super) fn add_suspect(&self) {
        if let Some(suspect) = Suspect::of(self) {
            // This fails only while the thread ends, or if a value makes a store as it is freed.
            let _ = SUSPECTS.try_with(|all| all.try_borrow_mut().map(|mut all| all.add(suspect)));
        }
    }

    /// The number of references to a value that can cycle.
    #[inline]
    fn owners(&self) -> Option<usize> {
        match self {
            Value::Compound(cell) => Some(cell.owners()),
            Value::Pair(pair) => Some(Rc::strong_count(pair)),
            Value::Array(array) => Some(Rc::strong_count(array)),
            Value::Record(record) if !record.is_lasting() => Some(Rc::strong_count(record)),
            Value::Closure(closure) if !closure.captured.is_empty() => {
                Some(Rc::strong_count(closure))
            }
            Value::Native(object) => Some(Rc::strong_count(object)),
            _ => None,
        }
    }

    /// Shows each reference that the value holds, without adding one.
    fn visit_parts(&self, mut visit: impl FnMut(&Value)) {
        match self {
            Value::Compound(cell) => cell.visit_parts(visit),
            Value::Pair(pair) => pair.visit_parts(visit),
            Value::Array(array) => array.visit_parts(visit),
            Value::Record(record) => record.visit_parts(visit),
            Value::Closure(closure) => closure.captured.iter().for_each(visit),
            Value::Native(object) => object.visit_parts(&mut visit),
            _ => {}
        }
    }

    /// The memory that a reference to the value stands for, apart from the values in it.
    fn words(&self) -> usize {
        const REFERENCE: usize = 2;
        const HEADER: usize = 4;
        REFERENCE
            + match self {
                Value::Text(text) => HEADER + text.borrow().len() / size_of::<usize>(),
                Value::Big(big) => HEADER + big.as_sign_words().1.len(),
                _ => usize::from(!self.is_immediate()) * HEADER,
            }
    }
}

/// Breaks every cycle through a piece of garbage and what only it refers to.
fn empty(garbage: &Value) {
    let mut waiting = vec![garbage.clone()];
    while let Some(value) = waiting.pop() {
        value.visit_parts(|part| waiting.extend((part.owners() == Some(1)).then(|| part.clone())));
        match &value {
            Value::Compound(cell) => cell.set_next(None),
            Value::Pair(pair) => pair.clear(),
            Value::Array(array) => array.clear(),
            Value::Record(record) => record.clear(),
            Value::Native(object) => object.clear(),
            _ => {}
        }
    }
}

/// The suspects, and then the shared values that they reach. A value with one owner counts as a
/// part of that owner, which spares most of a tree the cost of a node.
#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    edges: Vec<usize>,
    suspects: usize,
}

struct Node {
    value: Value,
    edges: Range<usize>,
    references_within: usize,
    words: usize,
}

impl Node {
    fn new(value: Value) -> Node {
        Node {
            value,
            edges: 0..0,
            references_within: 0,
            words: 0,
        }
    }
}

impl Graph {
    fn around(suspects: impl Iterator<Item = Value>) -> Graph {
        let mut nodes: Vec<Node> = suspects.map(Node::new).collect();
        let addresses = nodes.iter().map(|node| node.value.address());
        let mut indices: FxHashMap<Option<usize>, usize> = addresses.zip(0..).collect();
        let (suspects, mut edges, mut waiting) = (nodes.len(), Vec::new(), Vec::new());
        let mut next = 0;
        while let Some(node) = nodes.get(next) {
            let (first_edge, mut words) = (edges.len(), 0);
            waiting.push(node.value.clone());
            while let Some(value) = waiting.pop() {
                value.visit_parts(|part| {
                    words += part.words();
                    match part.owners() {
                        None => {}
                        Some(1) => waiting.push(part.clone()),
                        Some(_) => {
                            let entry = indices.entry(part.address());
                            if matches!(entry, Entry::Vacant(_)) {
                                nodes.push(Node::new(part.clone()));
                            }
                            let index = *entry.or_insert(nodes.len() - 1);
                            nodes[index].references_within += 1;
                            edges.push(index);
                        }
                    }
                });
            }
            (nodes[next].edges, nodes[next].words) = (first_edge..edges.len(), words);
            next += 1;
        }
        Graph {
            nodes,
            edges,
            suspects,
        }
    }

    /// For each node, whether something outside the graph reaches it.
    fn live(&self) -> Vec<bool> {
        // The graph itself holds one reference.
        let is_held = |node: &Node| node.value.owners() != Some(node.references_within + 1);
        let mut is_live: Vec<bool> = self.nodes.iter().map(is_held).collect();
        let held = (0..is_live.len()).filter(|&index| is_live[index]).collect();
        self.spread(held, |index| !std::mem::replace(&mut is_live[index], true));
        is_live
    }

    /// For each node, whether it lies on a cycle or is reached from one.
    fn following_cycles(&self) -> Vec<bool> {
        let nodes = self.nodes.iter();
        let mut references: Vec<usize> = nodes.map(|node| node.references_within).collect();
        let sources = (0..references.len()).filter(|&index| references[index] == 0);
        self.spread(sources.collect(), |index| {
            references[index] -= 1;
            references[index] == 0
        });
        references.into_iter().map(|count| count > 0).collect()
    }

    /// Follows the edges from these nodes, and on from each end that `enters` accepts.
    fn spread(&self, mut waiting: Vec<usize>, mut enters: impl FnMut(usize) -> bool) {
        while let Some(index) = waiting.pop() {
            let ends = self.edges[self.nodes[index].edges.clone()].iter().copied();
            waiting.extend(ends.filter(|&end| enters(end)));
        }
    }
}
