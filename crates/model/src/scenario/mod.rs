//! Scenarios: changes to a model, in the terms in which a manager asks "what if".

mod demand;
mod hours;
mod moment;
mod parameter;
mod redesign;
mod routing;
mod sensitivity;
mod staff;
mod teams;
mod terms;
#[cfg(test)]
mod tests;
mod warnings;
mod work;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use indexmap::IndexMap;
use jiff::Timestamp;
use serde::Deserialize;

use crate::{Calendar, Diagnostic, Discipline, Error, Model, differences, parse_text, read_text, unknown};
use demand::ArrivalPeriod;
pub use moment::Moment;
use redesign::{Account, Merge, NewStep, Route};
use routing::Meaning;
pub use sensitivity::Parameter;
use staff::NewResources;
use terms::ResourceChange;
use work::{ActivityChange, Factors};

/// For each choice, a number for some of the ways out of it.
type Routing = IndexMap<String, IndexMap<String, f64>>;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Scenario {
    format_version: Option<u32>,
    /// The file's name, if the file gives none.
    pub name: String,
    pub notes: Vec<String>,
    arrival_factor: Option<f64>,
    arrival_periods: Vec<ArrivalPeriod>,
    calendars: IndexMap<String, Calendar>,
    add_resources: Vec<NewResources>,
    remove_resources: Vec<String>,
    everyone: Option<ResourceChange>,
    teams: IndexMap<String, ResourceChange>,
    roles: IndexMap<String, ResourceChange>,
    resources: IndexMap<String, ResourceChange>,
    #[serde(alias = "remove_steps")]
    skip: Vec<String>,
    automate: Vec<String>,
    discipline: Option<Discipline>,
    activities: IndexMap<String, ActivityChange>,
    service_time_factor: Option<Factors>,
    outside_wait_factor: Option<Factors>,
    routing: Routing,
    routing_factor: Routing,
    set: toml::Table,
    add_steps: Vec<NewStep>,
    sequence: Vec<[String; 2]>,
    route: Vec<Route>,
    merge: Vec<Merge>,
    parallel: Vec<[String; 2]>,
    /// A whole model that stands in the place of the one given.
    #[serde(skip)]
    replacement: Option<Arc<Model>>,
    #[serde(skip)]
    file: Option<PathBuf>,
}

/// A changed model, with what a reader of its results should know.
#[derive(Debug, Clone)]
pub struct Applied {
    pub model: Model,
    /// What differs, in sentences.
    pub changes: Vec<String>,
    /// Those that the model did not have before.
    pub warnings: Vec<Diagnostic>,
}

impl Scenario {
    /// Another whole model.
    pub fn replacing(name: String, model: Arc<Model>) -> Self {
        Self { name, replacement: Some(model), ..Self::default() }
    }

    pub fn replacement(&self) -> Option<&Model> {
        self.replacement.as_deref()
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        let mut scenario: Self = read_text(path)?.parse().map_err(|error: Error| error.in_file(path))?;
        if scenario.name.is_empty() {
            scenario.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(Self { file: Some(path.to_owned()), ..scenario })
    }

    /// So many more of each of these resources.
    pub fn adding<'a>(additions: impl IntoIterator<Item = (&'a str, u32)>) -> Self {
        let add_resources = additions.into_iter().map(|(like, count)| NewResources::like(like, count));
        Self { add_resources: add_resources.collect(), ..Self::default() }
    }

    /// Gives one parameter a value. The parameter is a path in the model file, or a scenario key such as
    /// `arrival_factor`, `service_time_factor.Assess` or `add_resources.Clerk 1`.
    pub fn setting(parameter: &str, value: &toml::Value) -> Result<Self, Error> {
        let table = parameter::as_scenario(parameter, value);
        // The line would be one of a text that the user never saw.
        toml::to_string(&table).map_err(|error| Error::new(parameter, error.to_string()))?.parse().map_err(
            |error: Error| {
                Error::new(parameter, error.problems.into_iter().map(|p| p.cause).collect::<String>())
            },
        )
    }

    /// The changed model, checked like any other.
    pub fn apply(&self, model: &Model) -> Result<Model, Error> {
        self.before_redesign(model).and_then(|changed| self.finish(changed, &mut Account::default()))
    }

    /// Also says what changes, and where that may not be what was meant.
    pub fn apply_and_describe(&self, model: &Model) -> Result<Applied, Error> {
        let changed = self.before_redesign(model)?;
        let mut account =
            Account { changes: differences(model, &changed), warnings: self.warnings(model, &changed) };
        let known = model.caveats();
        let new = changed.caveats().into_iter().filter(|caveat| !known.contains(caveat));
        let model = self.finish(changed, &mut account)?;
        let warnings = indexmap::IndexSet::<_>::from_iter(account.warnings.into_iter().chain(new));
        Ok(Applied { model, changes: account.changes, warnings: warnings.into_iter().collect() })
    }

    /// For a process that is under way: the open cases finish as it was designed when they began.
    pub fn apply_to_running(&self, model: &Model) -> Result<Model, Error> {
        let changed = self.before_redesign(model)?;
        let redesigned = self.finish(changed.clone(), &mut Account::default())?;
        Ok(if self.redesigns() { redesign::beside_the_old_nets(redesigned, changed) } else { redesigned })
    }

    fn before_redesign(&self, model: &Model) -> Result<Model, Error> {
        self.changed(self.replacement().unwrap_or(model).clone()).map_err(|error| self.located(error))
    }

    fn finish(&self, mut model: Model, account: &mut Account) -> Result<Model, Error> {
        self.redesign(&mut model, account).map_err(|error| self.located(error))?;
        model.check().map_err(|mut error| {
            for problem in &mut error.problems {
                problem.place = format!("in the changed model, {}", problem.place);
            }
            self.located(error)
        })?;
        Ok(model)
    }

    fn located(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    /// The times at which a change for a period only begins or ends.
    pub fn dates(&self, model: &Model) -> Vec<Timestamp> {
        let Ok(zone) = model.time_zone() else { return Vec::new() };
        let terms = self
            .everyone
            .iter()
            .chain(self.teams.values())
            .chain(self.roles.values())
            .chain(self.resources.values());
        let moments = (self.arrival_periods.iter().flat_map(ArrivalPeriod::moments))
            .chain(self.add_resources.iter().flat_map(NewResources::moments))
            .chain(terms.flat_map(ResourceChange::moments));
        moments.filter_map(|moment| moment.within(&zone).ok()).collect()
    }

    fn changed(&self, mut model: Model) -> Result<Model, Error> {
        if self.format_version == Some(0) {
            return Err(Error::new("format_version", "the first format version is 1"));
        }
        let zone = model.time_zone().map_err(at("timezone"))?;
        if let Some(by) = self.arrival_factor {
            demand::scale(&mut model.arrivals, by).map_err(at("arrival_factor"))?;
        }
        for period in &self.arrival_periods {
            period.apply(&mut model.arrivals, &zone).map_err(at("arrival_periods"))?;
        }
        let known_calendars: Vec<_> = model.calendars.keys().cloned().collect();
        model.calendars.extend(self.calendars.clone());
        self.change_staff(&mut model, &zone)?;
        self.change_work(&mut model)?;
        self.change_routing(&mut model)?;
        if !self.set.is_empty() {
            model = parameter::set_all(&model, &self.set)?;
        }
        for name in self.calendars.keys().filter(|name| !known_calendars.contains(name)) {
            ensure_used(&model, name, &known_calendars).map_err(at("calendars"))?;
        }
        Ok(model)
    }

    /// People are added first, so that someone can be replaced by another like them.
    fn change_staff(&self, model: &mut Model, zone: &jiff::tz::TimeZone) -> Result<(), Error> {
        let staffed = model.activities.iter().filter(|(name, activity)| {
            let handed_over = self.activities.get(*name).is_some_and(ActivityChange::hands_over);
            let relieved = handed_over || self.skip.contains(name) || self.automate.contains(name);
            !relieved && model.performers(activity).next().is_some()
        });
        let staffed: Vec<_> = staffed.map(|(name, _)| name.clone()).collect();
        for newcomers in &self.add_resources {
            newcomers.apply(model, zone).map_err(at("add_resources"))?;
        }
        if let Some(change) = &self.everyone {
            let names: Vec<_> = model.resources.keys().cloned().collect();
            if names.is_empty() {
                return Err(Error::new("everyone", "the model has no resources"));
            }
            change.apply_to_group(model, names, zone).map_err(at("everyone"))?;
        }
        for (team, change) in &self.teams {
            let members = teams::members(model, team).map_err(at("teams"))?;
            change.apply_to_group(model, members, zone).map_err(at(format!("teams.{team}")))?;
        }
        for (role, change) in &self.roles {
            let members = staff::members(model, role).map_err(at("roles"))?;
            change.apply_to_group(model, members, zone).map_err(at(format!("roles.{role}")))?;
        }
        for (name, change) in &self.resources {
            staff::single_out(model, name).map_err(at("resources"))?;
            change
                .apply_to_group(model, vec![name.clone()], zone)
                .map_err(at(format!("resources.{name}")))?;
        }
        for name in &self.remove_resources {
            staff::remove(model, name).map_err(at("remove_resources"))?;
        }
        staff::ensure_staffed(model, &staffed).map_err(at(""))
    }

    fn change_work(&self, model: &mut Model) -> Result<(), Error> {
        self.automate.iter().try_for_each(|name| work::automate(model, name)).map_err(at("automate"))?;
        if let Some(discipline) = &self.discipline {
            model.discipline = discipline.clone();
            model.activities.values_mut().for_each(|activity| activity.discipline = None);
        }
        for (name, change) in &self.activities {
            change.apply(model, name).map_err(at(format!("activities.{name}")))?;
        }
        if let Some(factors) = &self.service_time_factor {
            factors.scale_service(model).map_err(at("service_time_factor"))?;
        }
        if let Some(factors) = &self.outside_wait_factor {
            factors.scale_outside_waits(model).map_err(at("outside_wait_factor"))?;
        }
        self.skip.iter().try_for_each(|name| work::skip(model, name)).map_err(at("skip"))
    }

    fn change_routing(&self, model: &mut Model) -> Result<(), Error> {
        for (key, choices, meaning) in [
            ("routing", &self.routing, Meaning::Probability),
            ("routing_factor", &self.routing_factor, Meaning::Factor),
        ] {
            for (node, numbers) in choices {
                let subnet = model.subnets.values_mut().find(|net| routing::has_node(net, node));
                let net = subnet.filter(|_| !routing::has_node(&model.net, node)).unwrap_or(&mut model.net);
                routing::reroute(net, node, numbers, meaning).map_err(at(format!("{key}.{node}")))?;
            }
        }
        Ok(())
    }
}

impl FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_text(text)
    }
}

/// A new calendar that nobody follows is most likely a misspelt old one.
fn ensure_used(model: &Model, calendar: &str, known: &[String]) -> Result<(), String> {
    let mut followed =
        model.resources.values().map(|resource| &resource.calendar).chain([&model.arrivals.calendar]);
    let extended = format!("{calendar}, extended for ");
    if followed.any(|name| name.as_ref().is_some_and(|name| name == calendar || name.starts_with(&extended)))
    {
        return Ok(());
    }
    Err(format!(
        "nobody follows this new calendar, and it replaces none: {}",
        unknown("calendar", calendar, known)
    ))
}

fn at(place: impl Into<String>) -> impl FnOnce(String) -> Error {
    |cause| Error::new(place, cause)
}

fn named<'a, T>(entries: &'a mut IndexMap<String, T>, kind: &str, name: &str) -> Result<&'a mut T, String> {
    let position = entries.get_index_of(name).ok_or_else(|| unknown(kind, name, entries.keys()))?;
    Ok(&mut entries[position])
}

fn factor(value: f64) -> Result<f64, String> {
    let valid = value >= 0.0 && value.is_finite();
    valid
        .then_some(value)
        .ok_or_else(|| format!("{value} is no factor; write a number from 0, such as 0.8 or 1.25"))
}
