//! How a command's failure reaches the user.

use std::process::ExitCode;

use crate::terminal;

/// Options that make no sense together, where clap cannot tell.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

pub fn report(error: &anyhow::Error) -> ExitCode {
    terminal::error(message(error));
    ExitCode::from(if error.is::<UsageError>() { 2 } else { 1 })
}

/// The chain of causes in one line, without those that an outer message already quotes.
fn message(error: &anyhow::Error) -> String {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    message
}
