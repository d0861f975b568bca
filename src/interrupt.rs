//! Lets Ctrl-C end the process without leaving drafts, scratch folders or other processes behind.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Once, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use tempfile::TempDir;

static LEFTOVERS: RwLock<Leftovers> = RwLock::new(Leftovers {
    folders: Vec::new(),
    group: None,
});

pub(crate) struct Leftovers {
    folders: Vec<PathBuf>,
    /// The leader of a group of processes that the terminal's signals do not reach.
    group: Option<u32>,
}

static WATCH: Once = Once::new();

/// An interrupt waits until this is dropped. Several threads may each hold one.
pub(crate) fn delay() -> RwLockReadGuard<'static, Leftovers> {
    WATCH.call_once(system::watch);
    LEFTOVERS.read().unwrap_or_else(PoisonError::into_inner)
}

/// Readies the process to end. No write begins while the result lives.
pub(crate) fn clear_up() -> RwLockWriteGuard<'static, Leftovers> {
    let leftovers = alone();
    leftovers.group.into_iter().for_each(system::end_group);
    for folder in &leftovers.folders {
        let _ = std::fs::remove_dir_all(folder);
    }
    leftovers
}

fn alone() -> RwLockWriteGuard<'static, Leftovers> {
    WATCH.call_once(system::watch);
    LEFTOVERS.write().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn scratch_folder() -> io::Result<TempDir> {
    let mut leftovers = alone();
    let folder = tempfile::tempdir()?;
    leftovers.folders.retain(|folder| Path::exists(folder));
    leftovers.folders.push(folder.path().to_owned());
    Ok(folder)
}

/// A process that ends, with all that it started, when this is dropped.
pub(crate) struct Group(pub(crate) Child);

impl Group {
    pub(crate) fn start(command: &mut Command) -> io::Result<Group> {
        let mut leftovers = alone();
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let child = command.spawn()?;
        leftovers.group = Some(child.id());
        Ok(Group(child))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        alone().group.take().into_iter().for_each(system::end_group);
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[cfg(unix)]
mod system {
    use rustix::process::{Pid, Signal, kill_process_group};
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    pub(super) fn watch() {
        let (sender, receiver) = std::sync::mpsc::channel::<Signals>();
        let watcher = std::thread::Builder::new().spawn(move || {
            let Ok(mut signals) = receiver.recv() else {
                return;
            };
            // Past a cap on the size of files, the write fails and is reported.
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                let _no_draft = super::clear_up();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        // Without a thread to hear them, the signals must keep their usual effect.
        if let Ok(signals) = watcher.and_then(|_| Signals::new([SIGINT, SIGTERM, SIGXFSZ])) {
            let _ = sender.send(signals);
        }
    }

    pub(super) fn end_group(leader: u32) {
        if let Some(leader) = i32::try_from(leader).ok().and_then(Pid::from_raw) {
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub(super) fn watch() {}

    pub(super) fn end_group(_: u32) {}
}
