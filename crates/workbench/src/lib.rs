//! The workbench's server, its guards and its page. A [`Backend`] answers the questions.
//!
//! Internal to flowtwin: this interface may change in any release.

mod assets;
mod changes;
mod guard;
mod question;
mod server;
mod worker;

pub use changes::{Changes, ScenarioFile};
pub use question::{Question, READING_OPTIONS, Reading};
pub use server::Server;
pub use worker::Job;

/// What knows the log and the model. Its errors are sentences for the user.
pub trait Backend: Send + Sync + 'static {
    /// The style sheet for the parts of reports that it puts in its answers.
    const REPORT_STYLE: &'static str;
    /// The module that makes their maps and tables work.
    const REPORT_SCRIPT: &'static str;

    /// What the page shows when it opens.
    fn state(&self) -> serde_json::Value;

    /// Publishes ever better answers through the job. It is never called twice at once.
    fn answer(&self, question: &Question, job: &Job) -> Result<(), String>;

    /// The text of a file, if there is one yet.
    fn download(&self, file: Download) -> Result<String, String>;
}

/// The files that the page can ask for. They are made in memory, so no request names a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Download {
    Model,
    /// How the log was read.
    Settings,
    /// The report on the model.
    Validation,
}
