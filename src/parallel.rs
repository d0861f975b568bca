//! Shares work that reports or prints among the cores, with the output that one core would give.

use std::collections::HashMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use transcas_script::with_deep_stack;

use crate::code::Code;
use crate::limits;
use crate::report::{self, Status};

const VARIABLE: &str = "TRANSCAS_JOBS";

/// As `in_order`, with a file as each piece of work.
pub(crate) fn each_file<R: Send, Worker: FnMut(&Code) -> Result<R, Status>>(
    files: &[Code],
    start: impl Fn() -> Worker + Sync,
    finish: impl FnMut(Result<R, Status>) -> Result<(), Status>,
) -> Result<(), Status> {
    let copiers: Option<Vec<_>> = files.iter().map(Code::copier).collect();
    let Some(copiers) = copiers.as_ref().filter(|_| threads().min(files.len()) > 1) else {
        return files.iter().map(start()).try_for_each(finish);
    };
    let start = || {
        let mut work = start();
        move |index: usize| work(&copiers[index]())
    };
    in_order(files.len(), start, finish)
}

/// Does the pieces of work that are numbered below `count`, each thread with a worker from `start`.
///
/// `finish` gets the outcomes in order, until it fails. What a piece reports or prints appears just
/// before that, and what `start` reports never does.
pub(crate) fn in_order<R: Send, Worker: FnMut(usize) -> Result<R, Status>>(
    count: usize,
    start: impl Fn() -> Worker + Sync,
    mut finish: impl FnMut(Result<R, Status>) -> Result<(), Status>,
) -> Result<(), Status> {
    let (threads, next) = (threads().min(count), AtomicUsize::new(0));
    let mut finished = 0;
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(threads);
        for _ in (0..threads).filter(|_| threads > 1) {
            let (sender, start, next) = (sender.clone(), &start, &next);
            let serve = move || {
                let (mut work, _) = report::held_back(start);
                let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                claims.take_while(|&index| index < count).all(|index| {
                    sender
                        .send((index, report::held_back(|| work(index))))
                        .is_ok()
                })
            };
            // The other threads, or this one in the end, do the share of one that cannot start.
            let _ = thread::Builder::new().spawn_scoped(scope, || with_deep_stack(serve));
        }
        drop(sender);
        let mut early = HashMap::new();
        for (index, done) in receiver {
            early.insert(index, done);
            while let Some((outcome, messages)) = early.remove(&finished) {
                finished += 1;
                finish(messages.release().and(outcome))?;
            }
        }
        Ok(())
    })?;
    let mut work = None;
    (finished..count).try_for_each(|index| {
        finish(work.get_or_insert_with(|| report::held_back(&start).0)(
            index,
        ))
    })
}

pub(crate) fn threads() -> usize {
    let asked = std::env::var(VARIABLE).ok().and_then(|it| it.parse().ok());
    // Each thread's deep stack would count against the cap.
    let cores = || {
        thread::available_parallelism()
            .ok()
            .filter(|_| limits::memory_cap().is_none())
    };
    asked.or_else(cores).map_or(1, NonZero::get)
}
