//! The `--max-` options, and the last defence against code that takes all time or memory.

use std::time::Duration;

use clap::value_parser;
use transcas_reader::Limit;
use transcas_script::Watch;

pub(crate) use self::system::memory_cap;
use crate::{interrupt, report};

const PAUSE: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
#[group(id = "limits")]
pub(crate) struct Options {
    /// The size of a file that is read or tangled [default: 256]
    #[arg(long, global = true, hide_short_help = true, value_name = "MB")]
    #[arg(value_parser = value_parser!(u64).range(1..=1024))]
    max_size: Option<u64>,
    /// The depth of forms, macro expansions, markup and chunks [default: 5000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u64).range(100..=20_000))]
    max_nesting: Option<u64>,
    /// The forms that macros make of one top-level form [default: 200000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u64).range(1..=1 << 32))]
    max_expansion: Option<u64>,
    /// The steps of one form or example while translating or weaving [default: 100000000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    max_steps: Option<u64>,
    /// The memory that such a form may take [default: 1024]
    #[arg(long, global = true, hide_short_help = true, value_name = "MB")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    max_memory: Option<u64>,
    /// The processor time that it may spend without taking steps [default: 10]
    #[arg(long, global = true, hide_short_help = true, value_name = "SECONDS")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    max_time: Option<u64>,
    /// The stack for recursion [default: 512]
    #[arg(long, global = true, hide_short_help = true, value_name = "MB")]
    #[arg(value_parser = value_parser!(u64).range(64..=1 << 20))]
    max_stack: Option<u64>,
}

/// The options that give another process the limits that a running program feels.
pub(crate) fn arguments() -> impl Iterator<Item = String> {
    let limits = [Limit::Size, Limit::Nesting, Limit::Expansion, Limit::Stack];
    limits
        .into_iter()
        .map(|limit| format!("--max-{}={}", limit.name(), limit.get()))
}

impl Options {
    /// `inputs` are named if no one file is to blame.
    pub(crate) fn enforce(&self, inputs: String) {
        let cap = memory_cap();
        // The stack and the allocator hold address space that they do not use.
        let share = |limit: Limit, parts: usize, least: u64| {
            cap.map(|cap| {
                limit
                    .get()
                    .min((cap >> 20) as u64 / parts as u64)
                    .max(least)
            })
        };
        let chosen = [
            (Limit::Size, self.max_size),
            (Limit::Nesting, self.max_nesting),
            (Limit::Expansion, self.max_expansion),
            (Limit::Steps, self.max_steps),
            (
                Limit::Memory,
                self.max_memory.or(share(Limit::Memory, 16, 16)),
            ),
            (Limit::Time, self.max_time),
            (Limit::Stack, self.max_stack.or(share(Limit::Stack, 8, 64))),
        ];
        for (limit, value) in chosen {
            value.into_iter().for_each(|value| limit.set(value));
        }
        let watcher = std::thread::Builder::new().stack_size(1 << 18);
        // If there can be no thread, the engine's own checks remain.
        let _ = watcher.spawn(move || {
            let refusal = watch(cap, &inputs);
            let _no_draft = interrupt::clear_up();
            report::faulty_input(refusal);
            std::process::exit(1);
        });
    }
}

/// Returns, with the reason, only when the process must end.
fn watch(cap: Option<usize>, inputs: &str) -> String {
    let (mut allowance, mut pulse) = ((0, 0), (0, Duration::ZERO));
    loop {
        // Only a cap leaves so little margin that frequent looks are worth their cost.
        std::thread::sleep(if cap.is_some() { PAUSE } else { 4 * PAUSE });
        let activity = Watch::activity();
        if activity.is_none() && cap.is_none() {
            continue;
        }
        let (memory, time) = (system::resident_memory(), system::processor_time());
        if let Some(cap) = cap.filter(|cap| memory > cap / 2) {
            let (file, cap) = (activity.map_or(inputs.to_owned(), |it| it.file), cap >> 20);
            return format!("{file}: memory is running out under the system's limit of {cap} MB");
        }
        let Some(activity) = activity else { continue };
        if activity.allowance != allowance.0 {
            allowance = (activity.allowance, memory);
        }
        if activity.pulse != pulse.0 {
            pulse = (activity.pulse, time);
        }
        // The engine gets the first chance, since it can go on with the next form.
        let passed = if memory.saturating_sub(allowance.1) / 3 > Limit::Memory.bytes() / 2 {
            Limit::Memory
        } else if (time - pulse.1).as_secs() >= Limit::Time.get() {
            Limit::Time
        } else {
            continue;
        };
        let (file, what) = (activity.file, passed.name());
        return format!("{file}: code in this file took more {what} than {passed}");
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::time::Duration;

    use rustix::process::{Resource, getrlimit};
    use rustix::time::{ClockId, clock_gettime};

    pub(crate) fn memory_cap() -> Option<usize> {
        let caps = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        caps.into_iter().flatten().min()?.try_into().ok()
    }

    pub(super) fn resident_memory() -> usize {
        let sizes = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
        let pages = sizes.split(' ').nth(1).and_then(|pages| pages.parse().ok());
        pages.unwrap_or(0) * rustix::param::page_size()
    }

    pub(super) fn processor_time() -> Duration {
        let time = clock_gettime(ClockId::ProcessCPUTime);
        time.try_into().unwrap_or_default()
    }
}

/// Elsewhere only the engine's own checks apply.
#[cfg(not(target_os = "linux"))]
mod system {
    pub(crate) fn memory_cap() -> Option<usize> {
        None
    }

    pub(super) fn resident_memory() -> usize {
        0
    }

    pub(super) fn processor_time() -> std::time::Duration {
        std::time::Duration::ZERO
    }
}
