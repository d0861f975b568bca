//! When to look for cyclic garbage: often while there is much, and seldom while there is none.

use crate::engine::Engine;
use crate::value::cycles;

/// Garbage may reach this many words, or the size of the live data among which it is sought.
const TOLERATED_WORDS: usize = 1 << 19;
/// After finding no garbage, a collection waits a tick for so many live words, and later longer.
const WORDS_PER_TICK: usize = 1 << 14;
const LONGEST_WAIT: usize = 1 << 12;
/// Below this size, the growth of the process is no reason to collect.
const SMALL_PROCESS: usize = 16 << 20;
const TICKS_BETWEEN_WEIGHINGS: usize = 4;

/// Time is counted in ticks, which the engine gives at even numbers of steps.
#[derive(Default)]
pub(crate) struct Schedule {
    waited: usize,
    wait: usize,
    /// The size of the process after the last collection. If it doubles, the wait is cut short.
    resident: usize,
    /// The number of suspects after the freed ones were last forgotten.
    suspects: usize,
}

impl Schedule {
    pub(crate) fn tick(&mut self) {
        let suspects = cycles::suspect_count();
        if suspects == 0 {
            return;
        }
        self.waited += 1;
        if self.waited >= self.wait || self.has_outgrown_wait() {
            self.collect();
        } else if suspects > 2 * self.suspects {
            cycles::forget_freed();
            self.suspects = cycles::suspect_count();
        }
    }

    fn has_outgrown_wait(&self) -> bool {
        self.waited.is_multiple_of(TICKS_BETWEEN_WEIGHINGS)
            && resident_bytes() > 2 * self.resident.max(SMALL_PROCESS)
    }

    fn collect(&mut self) {
        let cycles::Census { live, freed } = cycles::collect();
        let until_too_much = self.waited.saturating_mul(live.max(TOLERATED_WORDS)) / freed.max(1);
        let patience = (2 * self.waited).min(LONGEST_WAIT);
        *self = Schedule {
            waited: 0,
            wait: until_too_much.min(patience.max(live / WORDS_PER_TICK)),
            resident: resident_bytes(),
            suspects: cycles::suspect_count(),
        };
    }
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |used| used.physical_mem)
}

impl Engine {
    /// Frees unreachable cycles now. The engine also does so by itself, as it runs.
    pub fn collect_cycles(&mut self) {
        self.collection.collect();
    }
}
