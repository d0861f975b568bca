//! What keeps a program from taking the process down: the stack guard and the sandbox.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use transcas_reader::Limit;

use crate::engine::{Engine, Trouble};
use crate::unwind::{Outcome, Unwind};

/// What an engine may use of a stack whose size it does not know.
const ASSUMED_STACK: usize = 1 << 20;
const OVERRUNS_PER_CUT: u32 = 4;
const STEPS_BETWEEN_CHECKS: u32 = 1 << 16;

thread_local! {
    static STACK_SIZE: Cell<usize> = const { Cell::new(ASSUMED_STACK) };
}

/// Runs `work` on a thread whose stack allows deep recursion to the engines made in it.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let work = Mutex::new(Some(work));
    let run = |size: usize| {
        STACK_SIZE.set(size);
        let work = work.lock().ok().and_then(|mut work| work.take());
        work.expect("only a thread that started takes the work")()
    };
    thread::scope(|scope| {
        // A cap on address space may refuse the largest stacks.
        let mut size = Limit::Stack.bytes();
        while size > ASSUMED_STACK {
            match thread::Builder::new()
                .stack_size(size)
                .spawn_scoped(scope, move || run(size))
            {
                Ok(thread) => {
                    return thread
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                }
                Err(_) => size /= 4,
            }
        }
        run(ASSUMED_STACK)
    })
}

/// The bounds on code that runs while translating. Such code also gets no shell and no files.
#[derive(Clone, Copy)]
pub struct Sandbox {
    /// Calls and loop passes.
    pub steps: u64,
    /// How many bytes the resident memory of the process may grow by.
    pub memory: usize,
}

impl Default for Sandbox {
    /// What [`Limit::Steps`] and [`Limit::Memory`] allow.
    fn default() -> Sandbox {
        Sandbox {
            steps: Limit::Steps.get(),
            memory: Limit::Memory.bytes(),
        }
    }
}

static WATCHED: Mutex<Vec<String>> = Mutex::new(Vec::new());
static ALLOWANCES: AtomicU64 = AtomicU64::new(0);
static CHECKS: AtomicU64 = AtomicU64::new(0);

/// Says, while it lives, that sandboxed code from a file is running.
///
/// An engine checks its limits only between steps, and one step, such as a product of huge numbers,
/// may take any time or memory. Another thread can notice that with [`Watch::activity`].
pub struct Watch(String);

#[non_exhaustive]
pub struct Activity {
    pub file: String,
    /// It changes when an engine gets a fresh allowance.
    pub allowance: u64,
    /// It changes as long as engines take steps.
    pub pulse: u64,
}

impl Watch {
    pub fn begin(file: &str) -> Watch {
        watched().push(file.to_owned());
        ALLOWANCES.fetch_add(1, Ordering::Relaxed);
        Watch(file.to_owned())
    }

    pub fn activity() -> Option<Activity> {
        let allowance = ALLOWANCES.load(Ordering::Relaxed);
        Some(Activity {
            file: watched().last()?.clone(),
            allowance,
            pulse: allowance + CHECKS.load(Ordering::Relaxed),
        })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut files = watched();
        if let Some(index) = files.iter().rposition(|file| *file == self.0) {
            files.remove(index);
        }
    }
}

fn watched() -> std::sync::MutexGuard<'static, Vec<String>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Limits {
    stack_floor: usize,
    /// Stack below the floor, for handlers of the overflow itself.
    stack_reserve: usize,
    steps_to_check: u32,
    steps_taken: u64,
    sandbox: Option<Sandbox>,
    /// The resident memory at the first check of this allowance.
    memory_at_start: Option<usize>,
    overruns: u32,
}

impl Limits {
    pub(crate) fn new() -> Limits {
        let size = STACK_SIZE.get();
        Limits {
            stack_floor: stack_position().saturating_sub(size - size / 8),
            stack_reserve: size / 16,
            steps_to_check: STEPS_BETWEEN_CHECKS,
            steps_taken: 0,
            sandbox: None,
            memory_at_start: None,
            overruns: 0,
        }
    }
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

impl Engine {
    /// Puts the engine in a sandbox, with a fresh allowance of steps.
    pub fn set_sandbox(&mut self, sandbox: Sandbox) {
        self.limits.sandbox = Some(sandbox);
        self.limits.steps_taken = 0;
        self.limits.memory_at_start = None;
        ALLOWANCES.fetch_add(1, Ordering::Relaxed);
    }

    pub fn is_sandboxed(&self) -> bool {
        self.limits.sandbox.is_some()
    }

    /// Counts a step and guards the stack. Every loop or recursion of unbounded length calls it.
    #[inline(always)]
    pub fn step(&mut self) -> Outcome<()> {
        self.limits.steps_to_check -= 1;
        if self.limits.steps_to_check == 0 || stack_position() < self.limits.stack_floor {
            return self.check_limits();
        }
        Ok(())
    }

    /// Compiling may dip into the reserve, so that code first run at a great depth is still whole.
    pub(crate) fn has_stack_to_compile(&self) -> bool {
        stack_position()
            > self
                .limits
                .stack_floor
                .saturating_sub(STACK_SIZE.get() / 32)
    }

    /// Refuses an allocation that could not succeed, before it aborts the process.
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        let most = self
            .limits
            .sandbox
            .map_or(isize::MAX.unsigned_abs(), |sandbox| sandbox.memory);
        if bytes > most && self.is_sandboxed() {
            return Err(self.fail(format!(
                "cannot allocate {bytes} bytes within {}",
                Limit::Memory
            )));
        }
        if bytes > most || Vec::<u8>::new().try_reserve_exact(bytes).is_err() {
            return Err(self.fail(format!("cannot allocate {bytes} bytes")));
        }
        Ok(())
    }

    #[cold]
    fn check_limits(&mut self) -> Outcome<()> {
        self.limits.steps_taken += u64::from(STEPS_BETWEEN_CHECKS - self.limits.steps_to_check);
        self.limits.steps_to_check = STEPS_BETWEEN_CHECKS;
        if stack_position() < self.limits.stack_floor {
            return Err(self.overflow());
        }
        let Some(Sandbox { steps, memory }) = self.limits.sandbox else {
            return Ok(());
        };
        CHECKS.fetch_add(1, Ordering::Relaxed);
        // A file that uses a looping macro a hundred times must not take a hundred times as long.
        let share = 10u64.pow((self.limits.overruns / OVERRUNS_PER_CUT).min(2));
        if self.limits.steps_taken > steps / share {
            self.limits.overruns += 1;
            let part = match share {
                1 => String::new(),
                _ => format!("what earlier overruns leave, 1/{share} of "),
            };
            return Err(self.halt(format!("took more steps than {part}{}", Limit::Steps)));
        }
        let used = memory_stats::memory_stats().map_or(0, |used| used.physical_mem);
        if used.saturating_sub(*self.limits.memory_at_start.get_or_insert(used)) > memory {
            return Err(self.halt(format!("took more memory than {}", Limit::Memory)));
        }
        Ok(())
    }

    fn overflow(&mut self) -> Unwind {
        let reserve = std::mem::take(&mut self.limits.stack_reserve);
        self.limits.stack_floor -= reserve;
        let handled = if reserve > 0 {
            self.report(Trouble::StackExhausted)
        } else {
            None
        };
        self.limits.stack_floor += reserve;
        self.limits.stack_reserve = reserve;
        match handled {
            Some(Err(unwind)) => unwind,
            _ => self.abort(format!(
                "recursion is too deep: the stack is exhausted at {}",
                Limit::Stack
            )),
        }
    }
}
