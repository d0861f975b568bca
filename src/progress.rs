//! Shows how far a long job is, if standard error is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A job that ends sooner shows nothing.
const QUIET_TIME: Duration = Duration::from_millis(500);
const LAYOUT: &str = "{prefix} [{bar:24}] {pos}/{len} {wide_msg}";

/// The line is wiped when this is dropped.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn start(job: &'static str, files: usize) -> Progress {
        let style = ProgressStyle::with_template(LAYOUT).expect("the layout is well formed");
        let bar = ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_prefix(job)
            .with_finish(ProgressFinish::AndClear);
        Progress(bar)
    }

    pub(crate) fn advance(&self, file: &str) {
        if self.0.is_hidden() && self.0.elapsed() > QUIET_TIME {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.set_message(file.to_owned());
        self.0.inc(1);
    }
}
