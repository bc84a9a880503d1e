//! Points in time as people write them in a scenario.

use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde::Deserialize;

/// `2024-03-01T08:00:00+01:00`, or `2024-03-01 08:00` or `2024-03-01` in the model's time zone.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Moment {
    #[doc(hidden)]
    Exact(Timestamp),
    #[doc(hidden)]
    Local(DateTime),
}

impl Moment {
    #[doc(hidden)]
    pub fn within(self, zone: &TimeZone) -> Result<Timestamp, String> {
        match self {
            Self::Exact(time) => Ok(time),
            Self::Local(time) => zone.to_timestamp(time).map_err(|error| error.to_string()),
        }
    }
}

impl FromStr for Moment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        text.parse().map(Self::Exact).or_else(|_| text.parse().map(Self::Local)).map_err(|_| {
            format!(
                "\"{text}\" is not a time; write 2024-03-01, 2024-03-01T08:00 or 2024-03-01T08:00:00+01:00"
            )
        })
    }
}

impl TryFrom<String> for Moment {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
