//! What the user knows that the log cannot show.

use std::path::Path;
use std::str::FromStr;

use crate::Error;

/// Facts about capacity that a fit keeps as they are stated. It parses from TOML:
///
/// ```
/// let known: flowtwin::Known = r#"
///     outside_waits = ["Read reply"]
///     hours_per_week = { Examiner = 22 }
/// "#.parse()?;
/// let options = flowtwin::DiscoverOptions::new().known(known);
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Known(pub(crate) flowtwin_model::Known);

impl Known {
    /// Reads a TOML file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(flowtwin_model::Known::load(path.as_ref())?))
    }
}

impl FromStr for Known {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self(text.parse()?))
    }
}
