//! The top-level forms that have not run while translating, grouped by the state that they share.
//!
//! Two globals that one form uses may alias each other from then on, so their groups merge.

use rustc_hash::FxHashMap;
use transcas_script::{Origin, Symbol, Value};

/// A part of the program's state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum State {
    Global(Symbol),
    Properties,
    Functions,
    /// Code such as `eval` may use any other part.
    Anything,
}

#[derive(Default)]
pub(super) struct Waiting {
    merged_into: FxHashMap<State, State>,
    /// By the part that stands for the group. The number keeps the forms in order.
    groups: FxHashMap<State, Vec<(usize, Value, Origin)>>,
    count: usize,
}

impl Waiting {
    /// Notes that one form uses all this state. With a tree, that form waits.
    pub(super) fn add(&mut self, state: &[State], form: Option<(Value, Origin)>) {
        let Some(&first) = state.first() else { return };
        let group = self.group(first);
        for &part in state {
            let other = self.group(part);
            if other != group {
                self.merged_into.insert(other, group);
                let mut forms = self.groups.remove(&other).unwrap_or_default();
                let own = self.groups.entry(group).or_default();
                if forms.len() > own.len() {
                    std::mem::swap(own, &mut forms);
                }
                own.extend(forms);
            }
        }
        self.count += 1;
        let numbered = form.map(|(tree, origin)| (self.count, tree, origin));
        self.groups.entry(group).or_default().extend(numbered);
    }

    /// How many forms have been noted.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Removes the forms that may have a bearing on the state, and gives them in order, each
    /// with its number.
    pub(super) fn take(&mut self, state: &[State]) -> Vec<(usize, Value, Origin)> {
        let mut forms = Vec::new();
        if state.contains(&State::Anything) {
            forms.extend(self.groups.drain().flat_map(|(_, forms)| forms));
        }
        for &part in state.iter().chain(state.first().map(|_| &State::Anything)) {
            let group = self.group(part);
            forms.extend(self.groups.remove(&group).unwrap_or_default());
        }
        forms.sort_by_key(|(number, ..)| *number);
        forms
    }

    fn group(&mut self, part: State) -> State {
        let path = std::iter::successors(Some(part), |part| self.merged_into.get(part).copied());
        let (group, mut member) = (path.last().unwrap_or(part), part);
        while let Some(next) = self.merged_into.get_mut(&member) {
            member = std::mem::replace(next, group);
        }
        group
    }
}
