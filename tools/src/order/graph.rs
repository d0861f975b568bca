//! Sorts things by wishes of different strength that may contradict each other.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The strength of an order that the sources state outright.
pub(super) const STATED: u64 = 1 << 40;

pub(super) struct Graph {
    size: usize,
    wishes: FxHashMap<(usize, usize), u64>,
}

impl Graph {
    pub(super) fn new(size: usize) -> Graph {
        Graph {
            size,
            wishes: FxHashMap::default(),
        }
    }

    /// Wishes for the same pair add up.
    pub(super) fn add(&mut self, earlier: usize, later: usize, strength: u64) {
        if earlier != later {
            *self.wishes.entry((earlier, later)).or_default() += strength;
        }
    }

    /// Grants the wishes, the strongest first, but for those that would close a circle. Within
    /// that, a thing comes as early as it stands in `preferred`, which lists them all.
    pub(super) fn sorted(self, preferred: &[usize]) -> Vec<usize> {
        let mut wishes: Vec<_> = self.wishes.into_iter().collect();
        wishes.sort_by_key(|&(pair, strength)| (Reverse(strength), pair));
        let mut before = vec![FixedBitSet::with_capacity(self.size); self.size];
        for ((earlier, later), _) in wishes {
            if before[earlier].contains(later) || before[later].contains(earlier) {
                continue;
            }
            let mut added = before[earlier].clone();
            added.insert(earlier);
            for (index, set) in before.iter_mut().enumerate() {
                if index == later || set.contains(later) {
                    set.union_with(&added);
                }
            }
        }
        let mut placed = FixedBitSet::with_capacity(self.size);
        let mut order = Vec::with_capacity(self.size);
        for &next in preferred {
            let mut due: Vec<usize> = before[next].difference(&placed).collect();
            // The sets are transitive, so that of a later thing is the larger.
            due.sort_by_cached_key(|&index| before[index].count_ones(..));
            due.push(next);
            order.extend(due.into_iter().filter(|&index| !placed.put(index)));
        }
        order
    }
}
