//! Why a file or a model is refused.

use std::fmt;
use std::path::{Path, PathBuf};

/// One fault and where it is: a line, or a path of keys such as `net.tasks.Review.next[0]`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub place: String,
    pub cause: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    pub file: Option<PathBuf>,
    /// Never empty.
    pub problems: Vec<Problem>,
}

impl Error {
    pub fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { file: None, problems: vec![Problem { place: place.into(), cause: cause.into() }] }
    }

    pub fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let [problem] = self.problems.as_slice() {
            return problem.fmt(f);
        }
        write!(f, "{} problems", self.problems.len())?;
        if self.problems.len() > SHOWN {
            write!(f, ", of which the first {SHOWN} are")?;
        }
        self.problems.iter().take(SHOWN).try_for_each(|problem| write!(f, "\n  {problem}"))
    }
}
