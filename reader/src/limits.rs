//! The bounds on what an input may ask for. They hold for the whole process, as its memory does.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Diagnostic;

/// How every message about a limit names it.
const MARK: &str = "the limit `--max-";

/// A bound on input. It displays as its option and its value, to end a message with.
///
/// ```
/// use transcas_reader::{Limit, Source};
///
/// Limit::Size.set(1);
/// let refusal = Source::decode("big.lisp", &[b' '; 2 << 20]).unwrap_err();
/// assert!(refusal.message.ends_with("larger than the limit `--max-size 1` (MB)"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Megabytes of a file that is read or tangled.
    Size,
    /// Levels of Lisp forms and macro expansions. Other kinds of nesting have a multiple of it.
    Nesting,
    /// Forms that macros make of one top-level form.
    Expansion,
    /// Calls and loop passes for one top-level form or example, in the sandbox.
    Steps,
    /// Megabytes by which one top-level form or example may grow the process, in the sandbox.
    Memory,
    /// Seconds of processor time for an operation in the sandbox that takes no steps.
    Time,
    /// Megabytes of stack for recursion.
    Stack,
}

const FACTS: [(&str, &str, u64); 7] = [
    ("size", " (MB)", 256),
    ("nesting", "", 5_000),
    ("expansion", "", 200_000),
    ("steps", "", 100_000_000),
    ("memory", " (MB)", 1024),
    ("time", " (seconds)", 10),
    ("stack", " (MB)", 512),
];

/// Zero stands for the default.
static CHOSEN: [AtomicU64; FACTS.len()] = [const { AtomicU64::new(0) }; FACTS.len()];

impl Limit {
    #[inline]
    pub fn get(self) -> u64 {
        match CHOSEN[self as usize].load(Ordering::Relaxed) {
            0 => FACTS[self as usize].2,
            chosen => chosen,
        }
    }

    pub fn set(self, value: u64) {
        CHOSEN[self as usize].store(value.max(1), Ordering::Relaxed);
    }

    #[inline]
    pub fn count(self) -> usize {
        usize::try_from(self.get()).unwrap_or(usize::MAX)
    }

    /// A limit in megabytes, as bytes.
    pub fn bytes(self) -> usize {
        self.count().saturating_mul(1 << 20)
    }

    /// The word after `--max-`.
    pub fn name(self) -> &'static str {
        FACTS[self as usize].0
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (name, unit, _) = FACTS[*self as usize];
        write!(formatter, "{MARK}{name} {}`{unit}", self.get())
    }
}

impl Diagnostic {
    /// Whether it says that a [`Limit`] was passed. It may have come through a script as text.
    pub fn is_refusal(&self) -> bool {
        self.message.contains(MARK)
    }
}
