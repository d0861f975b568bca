//! Sorts things by wishes of different strength that may contradict each other.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The strength of an order that the sources state outright.
pub(super) const STATED: u64 = 1 << 40;

pub(super) struct Graph {
    size: usize,
    wishes: FxHashMap<Pair, u64>,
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
        wishes.sort_unstable_by_key(|&(pair, strength)| (Reverse(strength), pair));
        let pairs: Vec<Pair> = wishes.into_iter().map(|(pair, _)| pair).collect();
        // Breaking circles takes quadratic time, and most programs have none.
        in_order(&pairs, preferred).unwrap_or_else(|| {
            let granted = without_circles(pairs, self.size);
            in_order(&granted, preferred).expect("no circle is left")
        })
    }
}

/// An earlier thing and a later one.
type Pair = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Open,
    Placed,
}

/// `None` if the pairs form a circle.
fn in_order(pairs: &[Pair], preferred: &[usize]) -> Option<Vec<usize>> {
    let mut rank = vec![0; preferred.len()];
    for (place, &thing) in preferred.iter().enumerate() {
        rank[thing] = place;
    }
    let mut needs = vec![Vec::new(); preferred.len()];
    for &(earlier, later) in pairs {
        needs[later].push(earlier);
    }
    for earlier in &mut needs {
        earlier.sort_unstable_by_key(|&thing| Reverse(rank[thing]));
    }
    let (mut states, mut order) = (vec![State::Waiting; preferred.len()], Vec::new());
    let mut path: Vec<usize> = preferred.iter().rev().copied().collect();
    while let Some(&thing) = path.last() {
        match needs[thing].pop() {
            Some(earlier) if states[earlier] == State::Open => return None,
            Some(earlier) => {
                states[thing] = State::Open;
                path.push(earlier);
            }
            None => {
                if std::mem::replace(&mut states[thing], State::Placed) != State::Placed {
                    order.push(thing);
                }
                path.pop();
            }
        }
    }
    Some(order)
}

/// Keeps each pair in turn, unless those before it imply it or its opposite.
fn without_circles(mut pairs: Vec<Pair>, size: usize) -> Vec<Pair> {
    let mut before = vec![FixedBitSet::with_capacity(size); size];
    let mut after = before.clone();
    pairs.retain(|&(earlier, later)| {
        if before[earlier].contains(later) || before[later].contains(earlier) {
            return false;
        }
        let (mut firsts, mut lasts) = (before[earlier].clone(), after[later].clone());
        firsts.insert(earlier);
        lasts.insert(later);
        firsts.difference_with(&before[later]);
        lasts.difference_with(&after[earlier]);
        firsts
            .ones()
            .for_each(|first| after[first].union_with(&lasts));
        lasts
            .ones()
            .for_each(|last| before[last].union_with(&firsts));
        true
    });
    pairs
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn the_weakest_wish_of_a_circle_gives_way() {
        for weakest in 0..5 {
            let mut graph = Graph::new(5);
            for earlier in 0..5 {
                let strength = if earlier == weakest {
                    1
                } else {
                    2 + earlier * 3 % 5
                };
                graph.add(earlier, (earlier + 1) % 5, strength as u64);
            }
            let expected: Vec<usize> = (1..=5).map(|step| (weakest + step) % 5).collect();
            assert_eq!(graph.sorted(&[0, 1, 2, 3, 4]), expected);
        }
    }
}
