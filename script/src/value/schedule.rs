//! When to look for cyclic garbage: often while there is much, and seldom while there is none.
//!
//! Every new cycle adds a suspect, so the wait is counted in suspects.

use std::time::{Duration, Instant};

/// Garbage may reach this many words, or the size of the live data among which it is sought.
const TOLERATED_WORDS: usize = 1 << 19;
const FIRST_ALLOWANCE: usize = 16;
/// The most suspects to wait for among little live data.
const USUAL_ALLOWANCE: usize = 1 << 15;
/// Below this size, the growth of the process is no reason to collect.
const SMALL_PROCESS: usize = 32 << 20;
const SUSPECTS_BETWEEN_GLANCES: usize = 64;
const TIME_BETWEEN_WEIGHINGS: Duration = Duration::from_millis(2);

/// What a collection met, in words of memory.
pub(super) struct Census {
    pub(super) live: usize,
    pub(super) freed: usize,
}

pub(super) struct Schedule {
    /// How many new suspects may gather before the next collection.
    pub(super) allowance: usize,
    /// The size of the process after the last collection.
    resident: usize,
    weighed: Option<Instant>,
}

impl Schedule {
    pub(super) const FIRST: Schedule = Schedule {
        allowance: FIRST_ALLOWANCE,
        resident: 0,
        weighed: None,
    };

    /// Whether the process has doubled in size, as it may when a program starts to make large
    /// garbage in the middle of a long wait.
    #[inline]
    pub(super) fn is_outgrown(&mut self, suspects: usize) -> bool {
        if suspects == 0 || !suspects.is_multiple_of(SUSPECTS_BETWEEN_GLANCES) {
            return false;
        }
        let now = Instant::now();
        if self
            .weighed
            .is_some_and(|last| now - last < TIME_BETWEEN_WEIGHINGS)
        {
            return false;
        }
        self.weighed = Some(now);
        resident_bytes() > 2 * self.resident.max(SMALL_PROCESS)
    }

    /// Sets the next wait from what a collection found after so many new suspects.
    pub(super) fn learn(&mut self, suspects: usize, Census { live, freed }: Census) {
        let until_too_much = suspects.saturating_mul(live.max(TOLERATED_WORDS)) / freed.max(1);
        // Each search of the live data is paid for by a number of stores in proportion to it.
        let patience = (2 * self.allowance).clamp(live / 16, USUAL_ALLOWANCE.max(live / 2));
        self.allowance = until_too_much.min(patience).max(1);
        self.resident = resident_bytes();
    }
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |used| used.physical_mem)
}
