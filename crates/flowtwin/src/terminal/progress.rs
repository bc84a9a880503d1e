//! Progress on stderr, drawn only when that is a terminal.

use std::io::IsTerminal;
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Takes the bars off the screen while `print` runs.
pub(super) fn hidden<T>(print: impl FnOnce() -> T) -> T {
    BARS.suspend(print)
}

/// One line of progress, which disappears when this is dropped. Threads can share it.
pub struct Progress(ProgressBar);

impl Progress {
    /// For work of unknown length.
    pub fn spinner(message: impl Into<String>) -> Self {
        Self::show(ProgressBar::no_length(), "{spinner} {msg} {elapsed}", message.into())
    }

    /// For `total` steps.
    pub fn bar(message: impl Into<String>, total: u64) -> Self {
        Self::show(
            ProgressBar::new(total),
            "{msg} {bar:30} {human_pos}/{human_len}, {eta} left",
            message.into(),
        )
    }

    fn show(bar: ProgressBar, template: &str, message: String) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = BARS.add(bar.with_style(style).with_message(message));
        bar.enable_steady_tick(Duration::from_millis(120));
        Self(bar)
    }

    pub fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }

    pub fn say(&self, message: impl Into<String>) {
        self.0.set_message(message.into());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
