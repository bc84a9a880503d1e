//! One line of progress on stderr, drawn only when that is a terminal.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use flowtwin::Progress;
use indicatif::{ProgressBar, ProgressStyle};

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn show(progress: Progress) {
    match progress {
        Progress::Stage { name, steps, .. } if std::io::stderr().is_terminal() => {
            clear();
            let (new, template) = match steps.filter(|&steps| steps > 1) {
                Some(steps) => {
                    (ProgressBar::new(steps), "{msg} {bar:30} {human_pos}/{human_len}, {eta} left")
                }
                None => (ProgressBar::no_length(), "{spinner} {msg} {elapsed}"),
            };
            let style =
                ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let new = new.with_style(style).with_message(super::printable(name));
            new.enable_steady_tick(Duration::from_millis(120));
            *bar() = Some(new);
        }
        Progress::Step => bar().iter().for_each(|bar| bar.inc(1)),
        _ => {}
    }
}

pub fn clear() {
    bar().take().inspect(|bar| bar.finish_and_clear());
}

/// Takes the line off the screen while `print` runs.
pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
    match &*bar() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
