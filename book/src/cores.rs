//! Shares independent pieces of work among the cores, which belong to the whole process.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use transcas_script::with_deep_stack;

/// How many more threads may start. Work inside shared work gets what is left.
static SPARE: AtomicUsize = AtomicUsize::new(0);

/// Lets later work use so many threads at once. Until this is called, there is one.
pub fn allow(threads: usize) {
    SPARE.store(threads.saturating_sub(1), Relaxed);
}

/// The result for each piece, in order, whichever thread made it.
///
/// ```
/// transcas_book::cores::allow(4);
/// assert_eq!(transcas_book::cores::map(1..=3, |n| n * n), [1, 4, 9]);
/// ```
pub fn map<Piece: Send, Done: Send>(
    pieces: impl IntoIterator<Item = Piece>,
    work: impl Fn(Piece) -> Done + Sync,
) -> Vec<Done> {
    let pieces: Vec<Piece> = pieces.into_iter().collect();
    let places: Vec<Place> = (1..pieces.len()).map_while(|_| Place::take()).collect();
    if places.is_empty() {
        return pieces.into_iter().map(work).collect();
    }
    let waiting = Mutex::new(pieces.into_iter().enumerate());
    let serve = || {
        let claims = std::iter::from_fn(|| waiting.lock().ok()?.next());
        Vec::from_iter(claims.map(|(index, piece)| (index, work(piece))))
    };
    let mut done = thread::scope(|scope| {
        // The other threads do the share of one that cannot start.
        let start = |place: Place| {
            let help = move || {
                let _place = place;
                with_deep_stack(serve)
            };
            thread::Builder::new().spawn_scoped(scope, help).ok()
        };
        let helpers: Vec<_> = places.into_iter().filter_map(start).collect();
        let mut done = serve();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}

/// The right to run one more thread.
struct Place;

impl Place {
    fn take() -> Option<Place> {
        let taken = SPARE.try_update(Relaxed, Relaxed, |spare| spare.checked_sub(1));
        taken.ok().map(|_| Place)
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        SPARE.fetch_add(1, Relaxed);
    }
}
