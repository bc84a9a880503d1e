//! A scenario as the page states it, and as a scenario file.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

const LONGEST_NAME: usize = 80;
const LONGEST_FILE_STEM: usize = 40;
const VOLUME: RangeInclusive<f64> = 0.1..=5.0;
const TEAM_SIZE: RangeInclusive<f64> = 0.0..=2000.0;
const TEAM_FACTOR: RangeInclusive<f64> = 0.1..=5.0;
const ACTIVITY_FACTOR: RangeInclusive<f64> = 0.0..=10.0;

type Factors = IndexMap<String, f64>;

/// The keys of a scenario file that the page has controls for. Others, such as `set`, could ask for any
/// amount of work.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Changes {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    arrival_factor: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    skip: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    automate: Vec<String>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    teams: IndexMap<String, TeamChange>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    service_time_factor: Factors,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    outside_wait_factor: Factors,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    routing_factor: IndexMap<String, Factors>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct TeamChange {
    size: Option<u32>,
    hours_factor: Option<f64>,
    availability_factor: Option<f64>,
}

/// What is downloaded is also what is simulated, so the two cannot differ.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct ScenarioFile {
    /// Safe in a shell and on any file system.
    pub name: String,
    pub text: String,
}

impl Changes {
    /// A file for each scenario, all with different names. Fails if one asks for too much work.
    pub fn files(scenarios: &[Self]) -> Result<Vec<ScenarioFile>, String> {
        let mut files: Vec<ScenarioFile> = Vec::new();
        for scenario in scenarios {
            scenario.check()?;
            let stem = file_stem(&scenario.name);
            let (mut name, mut number) = (format!("{stem}.toml"), 1);
            while name == "settings.toml" || files.iter().any(|file| file.name == name) {
                number += 1;
                name = format!("{stem}-{number}.toml");
            }
            files.push(ScenarioFile {
                name,
                text: toml::to_string(scenario).map_err(|error| error.to_string())?,
            });
        }
        Ok(files)
    }

    /// All that bears on its figures.
    pub fn unnamed(&self) -> Self {
        Self { name: String::new(), ..self.clone() }
    }

    fn check(&self) -> Result<(), String> {
        if self.name.trim().is_empty() || self.name.chars().count() > LONGEST_NAME {
            return Err(format!("a scenario needs a name of 1 to {LONGEST_NAME} characters"));
        }
        within("the factor on volume", self.arrival_factor, VOLUME)?;
        for team in self.teams.values() {
            within("a team's size", team.size.map(f64::from), TEAM_SIZE)?;
            let factors = team.hours_factor.into_iter().chain(team.availability_factor);
            within("a factor on a team's time", factors, TEAM_FACTOR)?;
        }
        let tables = [&self.service_time_factor, &self.outside_wait_factor];
        let factors = tables.into_iter().chain(self.routing_factor.values()).flat_map(Factors::values);
        within("a factor on an activity or a path", factors.copied(), ACTIVITY_FACTOR)
    }
}

fn within(
    what: &str,
    values: impl IntoIterator<Item = f64>,
    range: RangeInclusive<f64>,
) -> Result<(), String> {
    values.into_iter().find(|value| !range.contains(value)).map_or(Ok(()), |value| {
        Err(format!(
            "in the workbench, {what} must be from {} to {}, not {value}; flowtwin compare has no such limit",
            range.start(),
            range.end()
        ))
    })
}

fn file_stem(name: &str) -> String {
    let name = String::from_iter(name.to_lowercase().chars().take(LONGEST_FILE_STEM));
    let words = Vec::from_iter(name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    if words.is_empty() { "scenario".to_owned() } else { words.join("-") }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn files(scenarios: serde_json::Value) -> Vec<ScenarioFile> {
        Changes::files(&serde_json::from_value::<Vec<Changes>>(scenarios).unwrap()).unwrap()
    }

    #[test]
    fn a_file_holds_only_what_changes_and_keeps_odd_names() {
        let team = "Front \"desk\".\n[x]";
        let scenario = json!({ "name": "More", "skip": ["a = b"], "teams": { team: { "size": 4 } } });
        let written: serde_json::Value = toml::from_str(&files(json!([scenario]))[0].text).unwrap();
        assert_eq!(written, scenario);
    }

    #[test]
    fn file_names_are_plain_and_differ() {
        let names = ["Two more clerks!", "two more; clerks", "../$(x)", "?", "Settings", "Früh"];
        let files = files(names.map(|name| json!({ "name": name })).into());
        let stems = Vec::from_iter(files.iter().map(|file| file.name.strip_suffix(".toml").unwrap()));
        assert_eq!(stems, ["two-more-clerks", "two-more-clerks-2", "x", "scenario", "settings-2", "früh"]);
    }
}
