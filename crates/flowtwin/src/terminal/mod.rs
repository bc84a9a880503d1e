//! Everything that is printed: results on stdout; progress, notes and warnings on stderr.
//!
//! Colour is dropped unless the stream is a terminal and `NO_COLOR` is unset.

mod progress;
mod table;

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use anyhow::Context;

pub use progress::Progress;
pub use table::Table;

pub const BOLD: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{}{style:#}", printable(&text.to_string()))
}

/// Prints a result, ending in one line break. A reader that has stopped listening is no error.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    let text = text.to_string();
    let mut stdout = anstream::stdout().lock();
    let written = progress::hidden(|| writeln!(stdout, "{}", text.trim_end()).and_then(|()| stdout.flush()));
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

/// Says what was guessed, assumed or written.
pub fn note(message: impl Display) {
    diagnose(BOLD, "note", message);
}

/// Says why a result may mislead.
pub fn warn(message: impl Display) {
    diagnose(CAUTION, "warning", message);
}

pub fn error(message: impl Display) {
    diagnose(BAD, "error", message);
}

fn diagnose(style: Style, label: &str, message: impl Display) {
    let message = printable(&message.to_string());
    // If stderr is gone there is nobody left to tell.
    let _ = progress::hidden(|| writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}"));
}

/// Replaces control characters other than line breaks, so that names from a file cannot steer the
/// terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { ' ' } else { c }).collect()
}
