//! What a user knows that the log cannot show.

use std::path::Path;
use std::str::FromStr;

use indexmap::IndexMap;
use serde::Deserialize;

use crate::{Error, parse_text, read_text};

/// Facts that discovery keeps as they are stated.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Known {
    /// The hours a week that a person, or each member of a team, can give to this process.
    pub hours_per_week: IndexMap<String, f64>,
    /// The items that a person, or each member of a team, can do on a working day.
    pub items_per_day: IndexMap<String, f64>,
    /// Activities whose waiting is for the outside world, so that it is no sign of a backlog.
    pub outside_waits: Vec<String>,
    /// Activities that are ready at once, so that all their waiting is for people.
    pub no_outside_waits: Vec<String>,
}

impl Known {
    pub fn load(path: &Path) -> Result<Self, Error> {
        read_text(path)?.parse().map_err(|error: Error| error.in_file(path))
    }
}

impl FromStr for Known {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known: Self = parse_text(text)?;
        let hours = known.hours_per_week.iter().map(|entry| ("hours_per_week", entry, 168.0));
        let items = known.items_per_day.iter().map(|entry| ("items_per_day", entry, 1e6));
        if let Some((key, (name, value), most)) =
            hours.chain(items).find(|(_, entry, most)| !(*entry.1 > 0.0 && entry.1 <= most))
        {
            return Err(Error::new(
                format!("{key}.{name}"),
                format!("must be above 0 and at most {most}, not {value}"),
            ));
        }
        if let Some(name) = known.hours_per_week.keys().find(|name| known.items_per_day.contains_key(*name)) {
            return Err(Error::new(
                "items_per_day",
                format!("\"{name}\" also has hours_per_week; state one of the two"),
            ));
        }
        match known.outside_waits.iter().find(|name| known.no_outside_waits.contains(name)) {
            Some(name) => {
                Err(Error::new("no_outside_waits", format!("\"{name}\" is also among outside_waits")))
            }
            None => Ok(known),
        }
    }
}
