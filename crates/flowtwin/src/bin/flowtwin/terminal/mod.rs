//! Everything that is printed: results on stdout; progress, notes and warnings on stderr.
//!
//! Colour is dropped unless the stream is a terminal and `NO_COLOR` is unset.

mod progress;

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::{Mutex, PoisonError};

use anstyle::{AnsiColor, Style};
use anyhow::Context;
use flowtwin::{Diagnostic, DiagnosticKind, Monitor, Progress};

const BOLD: Style = Style::new().bold();
const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

/// Each is printed once. Warnings wait for the command's end, where a long result cannot bury them.
static HEARD: Mutex<Vec<Diagnostic>> = Mutex::new(Vec::new());

/// Shows progress and diagnostics.
pub fn monitor() -> Monitor {
    Monitor::new().on_progress(|event| match event {
        Progress::Diagnostic(diagnostic) => tell(diagnostic),
        event => progress::show(event),
    })
}

/// Shows progress alone, for a result that lists the diagnostics itself.
pub fn quiet_monitor() -> Monitor {
    Monitor::new().on_progress(progress::show)
}

pub fn tell(diagnostic: &Diagnostic) {
    let mut heard = HEARD.lock().unwrap_or_else(PoisonError::into_inner);
    if heard.contains(diagnostic) {
        return;
    }
    heard.push(diagnostic.clone());
    match diagnostic.kind {
        _ if diagnostic.is_warning() => {}
        DiagnosticKind::Assumed => note(format!("assumed: {diagnostic}")),
        _ => note(diagnostic),
    }
}

/// Tells those that are warnings. The notes among them are in the result, or were told as they arose.
pub fn warn(diagnostics: &[Diagnostic]) {
    diagnostics.iter().filter(|diagnostic| diagnostic.is_warning()).for_each(tell);
}

/// Takes progress off the screen and prints the warnings.
pub fn finish() {
    progress::clear();
    let heard = std::mem::take(&mut *HEARD.lock().unwrap_or_else(PoisonError::into_inner));
    heard
        .iter()
        .filter(|diagnostic| diagnostic.is_warning())
        .for_each(|warning| say(CAUTION, "warning", warning));
}

/// Prints a result, ending in one line break. A reader that has stopped listening is no error.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    progress::clear();
    let mut stdout = anstream::stdout().lock();
    match writeln!(stdout, "{}", text.to_string().trim_end()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

/// Says what was guessed, assumed or written.
pub fn note(message: impl Display) {
    say(BOLD, "note", message);
}

pub fn error(message: impl Display) {
    finish();
    say(BAD, "error", message);
}

fn say(style: Style, label: &str, message: impl Display) {
    let message = printable(&message.to_string());
    // If stderr is gone there is nobody left to tell.
    let _ = progress::hidden(|| writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}"));
}

/// Replaces control characters other than line breaks, so that names from a file cannot steer the
/// terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}
