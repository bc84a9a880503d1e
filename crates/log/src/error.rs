//! Why a log was refused, and where.

use std::path::PathBuf;
use std::{fmt, io};

use serde::Serialize;

/// A log that cannot be read. Its message names the file, the place, the cause and what to do.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Error {
    pub file: PathBuf,
    pub place: Option<Place>,
    pub cause: Cause,
}

/// Counted from 1: a line of a text file, or a row of a workbook or Parquet file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    Line(u32),
    Row(u32),
}

#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    #[error("cannot be read: {0}")]
    Unreadable(String),
    #[error("the file is empty")]
    Empty,
    #[error(
        "this is {0}, not an event log in XES, MXML, CSV, JSON, OCEL, Parquet or Excel; download or export the log again"
    )]
    NotALog(String),
    #[error("the file is truncated or damaged ({0}); copy or export it again")]
    Damaged(String),
    #[error("{0}")]
    Malformed(String),
    #[error("the log has no events")]
    NoEvents,
    #[error("the log has no timestamps, and no simulation model can be made without them{0}")]
    NoTimestamps(String),
    #[error("no event ends a work item: each lacks its case, its activity or its end time")]
    NoWorkItems,
    #[error(
        "cannot tell which column holds the {column}; name it with --{column}-column (the columns are {columns})"
    )]
    NoColumn { column: &'static str, columns: String },
    #[error("there is no {kind} {name:?}; {hint}")]
    UnknownName { kind: &'static str, name: String, hint: String },
    #[error(
        "{text:?} in column {column:?} is not a timestamp that can be read; correct it, or give its pattern \
         with --time-format (such as '%d/%m/%Y %H:%M')"
    )]
    BadTime { column: String, text: String },
    #[error(
        "the date {text:?} in column {column:?} is ambiguous: no date shows whether day or month comes first; \
         pass --date-order dmy or --date-order mdy"
    )]
    AmbiguousDates { column: String, text: String },
    #[error("the date {text:?} in column {column:?} contradicts {other}; correct the dates or --date-order")]
    MixedDates { column: String, text: String, other: String },
    #[error("{what} is past the limit of {limit}; if the file is sound, raise it with {flag}")]
    Limit { what: &'static str, limit: String, flag: &'static str },
    #[error("this log is object-centric; name the type of object that is a case with --object-type: {0}")]
    NoObjectType(String),
    #[error("{filter} {problem}")]
    Filter { filter: String, problem: String },
    #[error("--strict refuses this log: {0}")]
    Strict(String),
}

/// An [`Error`] that does not know its file yet.
#[derive(Debug, Clone)]
pub(crate) struct Refusal {
    /// The file or sheet, where several were read.
    pub part: Option<Box<str>>,
    pub place: Option<Place>,
    pub cause: Cause,
}

pub(crate) type Result<T, E = Refusal> = std::result::Result<T, E>;

impl Cause {
    pub(crate) fn at(self, place: impl Into<Option<Place>>) -> Refusal {
        Refusal { part: None, place: place.into(), cause: self }
    }

    /// Limits are enforced inside readers, so their causes arrive wrapped in I/O errors.
    pub(crate) fn of_io(error: &io::Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        match error.get_ref().and_then(|inner| inner.downcast_ref::<Self>()) {
            Some(cause) => cause.clone(),
            None if matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof) => {
                Self::damaged(error)
            }
            None => Self::Unreadable(error.to_string()),
        }
    }

    pub(crate) fn damaged(detail: impl fmt::Display) -> Self {
        Self::Damaged(shorten(&detail.to_string(), 200))
    }

    pub(crate) fn unknown<'a>(
        kind: &'static str,
        name: &str,
        known: impl Iterator<Item = &'a str> + Clone,
    ) -> Self {
        let likeness =
            |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &shorten(other, 80).to_lowercase());
        let hint = match known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(nearest) if likeness(nearest) > 0.8 => format!("did you mean {:?}?", shorten(nearest, 80)),
            _ => format!("the file has {}", list(known)),
        };
        Self::UnknownName { kind, name: name.into(), hint }
    }
}

impl Place {
    pub(crate) fn number(self) -> u32 {
        let (Self::Line(number) | Self::Row(number)) = self;
        number
    }
}

impl Refusal {
    pub(crate) fn within(self, name: &str) -> Self {
        let part = self.part.map_or(name.into(), |inner| format!("{name}/{inner}").into());
        Self { part: Some(part), ..self }
    }
}

impl From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        cause.at(None)
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Cause::of_io(&error).into()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(out, "line {number}"),
            Self::Row(number) => write!(out, "row {number}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(place) => write!(out, "{}, {place}: {}", self.file.display(), self.cause),
            None => write!(out, "{}: {}", self.file.display(), self.cause),
        }
    }
}

impl std::error::Error for Error {}

/// Keeps a file's text in a message short and free of control characters.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let kept = text.chars().take(most).map(|letter| if letter.is_control() { ' ' } else { letter });
    kept.chain(text.chars().nth(most).map(|_| '…')).collect()
}

/// The first few names, quoted.
pub(crate) fn list<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut quoted: Vec<_> = names.by_ref().take(20).map(|name| format!("{:?}", shorten(name, 40))).collect();
    quoted.extend(names.next().map(|_| "…".into()));
    if quoted.is_empty() { "none".into() } else { quoted.join(", ") }
}
