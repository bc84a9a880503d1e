//! Why an operation failed.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why an input was refused or a run failed. Its message names the place and the cause.
///
/// ```
/// use flowtwin::{ErrorKind, Log};
///
/// let error = Log::read("absent.csv").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Log);
/// assert_eq!(error.file(), Some("absent.csv".as_ref()));
/// ```
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    message: String,
}

/// What an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has a value that is out of range, or makes no sense with the others.
    Options,
    /// A log cannot be read, or no model can be fitted to it.
    Log,
    /// A model, a scenario or a pipeline file is faulty.
    Model,
    /// Another tool's design, organisation or state file is faulty.
    Design,
    /// A run met a deadlock, or reached one of its [`Limits`](crate::Limits).
    Simulation,
    /// A comparison, a forecast or a merge cannot be made of these inputs.
    Experiment,
    /// A result cannot be drawn or written.
    Output,
    /// A [`Cancellation`](crate::Cancellation) stopped the work.
    Cancelled,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The input at fault, if it is one file.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, file: None, message: message.to_string() }
    }

    pub(crate) fn options(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Options, message)
    }

    /// Names the file, unless the error names one already or no file is at fault.
    pub(crate) fn in_file<'a>(self, file: impl Into<Option<&'a Path>>) -> Self {
        let is_blameless = matches!(self.kind, ErrorKind::Cancelled | ErrorKind::Output | ErrorKind::Options);
        match file.into().filter(|_| self.file.is_none() && !is_blameless) {
            Some(file) => {
                Self { message: format!("{}: {self}", file.display()), file: Some(file.into()), ..self }
            }
            None => self,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The stages' errors are internal; only their kind, their file and their words come through.
macro_rules! from_stages {
    ($($stage:ty, |$error:pat_param| $kind:expr, $file:expr;)*) => {$(
        #[doc(hidden)]
        impl From<$stage> for Error {
            fn from(error: $stage) -> Self {
                let $error = &error;
                Self { kind: $kind, file: $file, message: error.to_string() }
            }
        }
    )*};
}

from_stages! {
    flowtwin_log::Error, |error| ErrorKind::Log, Some(error.file.clone());
    flowtwin_model::Error, |error| ErrorKind::Model, error.file.clone();
    flowtwin_interchange::Error, |error| ErrorKind::Design, Some(error.path.clone());
    flowtwin_calibrate::Error, |_| ErrorKind::Log, None;
    flowtwin_simulate::Error, |_| ErrorKind::Simulation, None;
    flowtwin_report::Error, |_| ErrorKind::Output, None;
    std::io::Error, |_| ErrorKind::Output, None;
}

#[doc(hidden)]
impl From<flowtwin_experiment::Error> for Error {
    fn from(error: flowtwin_experiment::Error) -> Self {
        use flowtwin_experiment::Error::{Model, Run, Simulate, Write};
        match error {
            Model(error) => error.into(),
            Write(error) => error.into(),
            Run { cause: flowtwin_simulate::Error::Model(_), .. } => Self::new(ErrorKind::Model, error),
            Run { .. } | Simulate(_) => Self::new(ErrorKind::Simulation, error),
            _ => Self::new(ErrorKind::Experiment, error),
        }
    }
}
