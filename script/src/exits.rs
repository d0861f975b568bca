//! The tags of the constructs that an exit can still jump to.

use std::ops::Range;

use crate::engine::Engine;
use crate::unwind::{Outcome, Pending, Unwind};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Tags {
    next: i64,
    /// In ascending order.
    live: Vec<Range<i64>>,
}

impl Engine {
    /// Runs `work` with `count` fresh tags, of which it is told the first.
    #[inline(always)]
    pub fn with_tags(
        &mut self,
        count: i64,
        work: impl FnOnce(&mut Engine, i64) -> Outcome,
    ) -> Outcome {
        let first = self.tags.next;
        self.tags.next += count;
        self.tags.live.push(first..first + count);
        let outcome = work(self, first);
        self.tags.live.pop();
        outcome
    }

    /// Whether the `with_tags` that gave the tag is still running.
    #[inline]
    pub fn is_live(&self, tag: i64) -> bool {
        self.tags.live.iter().rev().any(|tags| tags.contains(&tag))
    }

    /// Stops an exit to one of these tags, and gives its tag and value. Anything else goes on.
    #[inline]
    pub fn stop_exit(&mut self, unwind: Unwind, tags: Range<i64>) -> Outcome<(i64, Value)> {
        let Some(Pending::Exit { tag, value }) = &mut self.pending else {
            return Err(unwind);
        };
        if !tags.contains(tag) {
            return Err(unwind);
        }
        let stopped = (*tag, std::mem::take(value));
        // What is left of the exit owns nothing.
        std::mem::forget(self.pending.take());
        Ok(stopped)
    }
}
