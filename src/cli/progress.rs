//! Signs of life during long work. They are drawn on standard error, and only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output::printable;

/// A spinner, which is wiped when it is dropped.
pub fn spinner(message: &str) -> ProgressBar {
    start(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})", message)
}

/// A spinner that also counts up to `total`.
pub fn counter(message: &str, total: usize) -> ProgressBar {
    start(ProgressBar::new(total as u64), "{spinner} {msg}: {pos} of {len} done ({elapsed})", message)
}

/// A bar for work in stages, which [`show`] moves.
pub fn bar() -> ProgressBar {
    start(ProgressBar::new(1), "{spinner} {msg:21} [{bar:30}] {pos}/{len} ({elapsed})", "")
}

pub fn show(bar: &ProgressBar, stage: &str, done: usize, total: usize) {
    bar.set_message(stage.to_owned());
    bar.update(|state| {
        state.set_len(total as u64);
        state.set_pos(done as u64);
    });
}

fn start(spinner: ProgressBar, template: &str, message: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let spinner = spinner.with_style(style).with_message(printable(message));
    let spinner = spinner.with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    spinner
}
