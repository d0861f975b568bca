//! Errors and non-local exits. Both travel as `Err(Unwind)`; the engine holds the details.

use transcas_reader::Diagnostic;

use crate::engine::{Engine, Trouble};
use crate::origin::Origin;
use crate::symbol::Symbol;
use crate::value::Value;

const MAX_FRAMES: usize = 30;

/// Proof that something is pending in the engine. It has no size, to keep outcomes small.
#[derive(Debug)]
pub struct Unwind(());

pub type Outcome<T = Value> = Result<T, Unwind>;

/// Why the stack is unwinding.
pub enum Pending {
    /// An error, which `TrapError` can catch.
    Fault(Box<Fault>),
    /// A sandbox limit was passed or output failed. Nothing in the program can catch it.
    Halt(Box<Fault>),
    /// A jump to the construct that has this tag.
    Exit { tag: i64, value: Value },
    /// The program asked to end with this status.
    Quit(i32),
}

#[derive(Default)]
pub struct Fault {
    pub message: String,
    /// For a syntax error, its details. Its span is in the source of the first frame.
    pub diagnostic: Option<Diagnostic>,
    /// The calls in users' sources that were under way, innermost first.
    pub trace: Vec<Frame>,
    /// How many outer calls the trace leaves out.
    pub omitted: usize,
}

pub struct Frame {
    /// The function called, if the place is that of a call.
    pub function: Option<Symbol>,
    pub origin: Origin,
}

impl Engine {
    /// Raises an error, after giving the language's handlers their turn.
    #[cold]
    pub fn fail(&mut self, message: impl Into<String>) -> Unwind {
        let message = message.into();
        match self.report(Trouble::Fault(&message)) {
            Some(Err(unwind)) => unwind,
            _ => self.abort(message),
        }
    }

    /// Raises an error that the language's handlers do not see.
    #[cold]
    pub fn abort(&mut self, message: impl Into<String>) -> Unwind {
        self.resume(Pending::Fault(Box::new(Fault {
            message: message.into(),
            ..Fault::default()
        })))
    }

    /// Raises an error that nothing in the program can catch.
    #[cold]
    pub fn halt(&mut self, message: String) -> Unwind {
        self.resume(Pending::Halt(Box::new(Fault {
            message,
            ..Fault::default()
        })))
    }

    /// Starts unwinding, or goes on after `take_pending`.
    #[inline]
    pub fn resume(&mut self, pending: Pending) -> Unwind {
        self.pending = Some(pending);
        Unwind(())
    }

    /// Stops unwinding, and tells what it was for.
    #[inline]
    pub fn take_pending(&mut self, _: Unwind) -> Pending {
        self.pending
            .take()
            .unwrap_or_else(|| Pending::Fault(Box::default()))
    }

    /// Gives the pending error a place, if no call has done so yet.
    #[inline]
    pub fn trace_if_unplaced(&mut self, unwind: Unwind, origin: Origin) -> Unwind {
        match &self.pending {
            Some(Pending::Fault(fault)) if fault.trace.is_empty() => {
                self.trace(unwind, None, origin)
            }
            _ => unwind,
        }
    }

    /// Adds a place to the trace of the pending error.
    #[inline]
    pub fn trace(&mut self, unwind: Unwind, function: Option<Symbol>, origin: Origin) -> Unwind {
        if let Some(Pending::Fault(fault) | Pending::Halt(fault)) = &mut self.pending {
            fault.add_frame(Frame { function, origin });
        }
        unwind
    }
}

impl Fault {
    #[cold]
    fn add_frame(&mut self, frame: Frame) {
        match frame.origin {
            Origin::NOWHERE => {}
            _ if self.trace.len() < MAX_FRAMES => self.trace.push(frame),
            _ => self.omitted += 1,
        }
    }
}
