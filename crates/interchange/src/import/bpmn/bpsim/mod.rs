//! The simulation parameters of BPSim 1.0 and 2.0. Each one that is never asked for is named at the end.

mod calendar;
mod control;
mod resources;
mod value;
mod work;

use std::cell::Cell;
use std::collections::HashMap;

use indexmap::IndexMap;

use crate::error::Fault;
use crate::import::draft::Draft;
use crate::xml::Element;
use calendar::Week;
use value::{Amount, Setting};

/// The element id under which the scenario's own parameters are kept.
const SCENARIO: &str = "";
/// What the names of properties begin with, among the names of the other parameters.
const PROPERTY: &str = "Property ";

/// One scenario, with all that it inherits. It is empty if the file has none.
#[derive(Default)]
pub(super) struct Scenario<'a> {
    /// By the id of an element and the name of the parameter.
    parameters: IndexMap<&'a str, IndexMap<String, Parameter<'a>>>,
    calendars: HashMap<&'a str, Week>,
    /// The BPMN elements, by id.
    elements: IndexMap<&'a str, &'a Element>,
}

struct Parameter<'a> {
    source: &'a Element,
    /// Each with the calendar during which it holds.
    values: Vec<(Setting, Option<&'a str>)>,
    used: Cell<Use>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    None,
    OneValue,
    Whole,
}

impl<'a> Scenario<'a> {
    pub fn read(root: &'a Element, draft: &mut Draft) -> Result<Self, Fault> {
        let data = root.descendants().filter(|element| element.is("BPSimData"));
        let all: Vec<_> = data.flat_map(|data| data.all("Scenario")).collect();
        let inputs = || all.iter().copied().filter(|scenario| scenario.attribute("result").is_none());
        let mut chain = Vec::from_iter(inputs().next());
        while let Some(&heir) = chain.last()
            && let Some(id) = heir.attribute("inherits")
        {
            let parent = all
                .iter()
                .find(|other| other.attribute("id") == Some(id))
                .filter(|_| chain.len() < all.len());
            chain.push(parent.ok_or_else(|| {
                heir.fault(format!("the scenario \"{id}\" is not defined, or inherits from itself"))
            })?);
        }
        for other in inputs().filter(|other| !chain.iter().any(|used| std::ptr::eq(*used, *other))) {
            draft.leave_out("only the first BPSim scenario is run, not", other);
        }
        let mut scenario = Self::default();
        let identified = root.descendants().filter_map(|element| Some((element.attribute("id")?, element)));
        scenario.elements.extend(identified.filter(|_| !chain.is_empty()));
        let settings = || chain.iter().filter_map(|source| source.find("ScenarioParameters"));
        let base = settings().find_map(|settings| value::unit(settings, "baseTimeUnit").transpose());
        let base = base.transpose()?.unwrap_or(60.0);
        for name in ["replication", "seed"]
            .into_iter()
            .filter(|name| settings().any(|each| each.attribute(name).is_some()))
        {
            draft.unsupported.add("--replications and --seed take the place of these BPSim settings", name);
        }
        for source in chain.iter().rev() {
            scenario.add(source, base, draft)?;
        }
        scenario.set_clock(draft)?;
        Ok(scenario)
    }

    fn add(&mut self, source: &'a Element, base: f64, draft: &mut Draft) -> Result<(), Fault> {
        draft.expect_only(source, &["ScenarioParameters", "ElementParameters", "Calendar"]);
        for calendar in source.all("Calendar") {
            let Some(week) = Week::read(calendar.text()) else {
                draft.leave_out("only calendars that repeat daily or weekly are read, not", calendar);
                continue;
            };
            if week.is_simplified {
                draft.leave_out(
                    "every week is the same, without ends, exceptions or single events, in",
                    calendar,
                );
            }
            self.calendars.insert(calendar.required("id")?, week);
        }
        for owner in source.all("ScenarioParameters").chain(source.all("ElementParameters")) {
            let id = match owner.attribute("elementRef") {
                Some(id) if self.elements.contains_key(id) => id,
                Some(id) => id.rsplit(':').next().unwrap_or(id),
                None if owner.is("ScenarioParameters") => SCENARIO,
                None => owner.attribute("elementId").or(owner.attribute("id")).unwrap_or("no element"),
            };
            for child in &owner.children {
                let is_group = child.name.ends_with("Parameters");
                for parameter in if is_group { &child.children[..] } else { std::slice::from_ref(child) } {
                    self.add_parameter(id, parameter, base, draft)?;
                }
            }
        }
        Ok(())
    }

    fn add_parameter(
        &mut self,
        id: &'a str,
        source: &'a Element,
        base: f64,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        if source.is("VendorExtension") {
            draft.leave_out("extensions of other tools are not read", source);
            return Ok(());
        }
        let mut values = Vec::new();
        for value in source
            .children
            .iter()
            .filter(|value| !value.is("ResultRequest") && value.attribute("result").is_none())
        {
            match Setting::read(value, base)? {
                Some(setting) => values.push((setting, value.attribute("validFor"))),
                None if value.is_blank() => {}
                None => draft.leave_out("these BPSim values cannot be read", value),
            }
            if value.is("EnumParameter") {
                draft.leave_out("values are drawn at random, not taken in turn, from", value);
            }
        }
        if !values.is_empty() {
            let name = if source.is("Property") {
                format!("{PROPERTY}{}", source.required("name")?)
            } else {
                source.name.clone()
            };
            let named = self.parameters.entry(id).or_default();
            // A resource has one Role element for each of its roles.
            if let Some(earlier) = named.get_mut(&name).filter(|_| source.is("Role")) {
                earlier.values.extend(values);
            } else {
                named.insert(name, Parameter { source, values, used: Cell::new(Use::None) });
            }
        }
        Ok(())
    }

    fn parameter(&self, id: &str, name: &str) -> Option<&Parameter<'a>> {
        self.parameters.get(id)?.get(name)
    }

    /// What `read` makes of the value that holds outside all calendars, or else of the first.
    fn take<'s, T>(&'s self, id: &str, name: &str, read: impl FnOnce(&'s Setting) -> Option<T>) -> Option<T> {
        let Parameter { values, used, .. } = self.parameter(id, name)?;
        let (setting, calendar) = values.iter().find(|value| value.1.is_none()).or(values.first())?;
        let is_whole = values.len() == 1 && calendar.is_none();
        read(setting).inspect(|_| used.set(if is_whole { Use::Whole } else { Use::OneValue }))
    }

    fn amount(&self, id: &str, name: &str) -> Option<&Amount> {
        self.take(id, name, Setting::amount)
    }

    fn mean(&self, id: &str, name: &str) -> Option<f64> {
        self.amount(id, name).map(|amount| amount.number.mean())
    }

    /// Whether the scenario gives any value at all.
    pub fn is_given(&self) -> bool {
        self.parameters
            .values()
            .flat_map(IndexMap::values)
            .flat_map(|parameter| &parameter.values)
            .any(|value| !value.0.is_zero())
    }

    pub fn report_unused(&self, draft: &mut Draft) {
        for (id, name, parameter) in self
            .parameters
            .iter()
            .flat_map(|(id, named)| named.iter().map(move |(name, each)| (id, name, each)))
        {
            let reason = match parameter.used.get() {
                Use::Whole => continue,
                _ if parameter.values.iter().all(|value| value.0.is_zero()) => continue,
                Use::OneValue => {
                    "one value holds at all times, whatever the calendars, for these BPSim parameters"
                }
                Use::None => "these BPSim parameters are not used",
            };
            let owner = match self.elements.get(id) {
                Some(element) => element.describe(),
                None if *id == SCENARIO => "the scenario".to_owned(),
                None => format!("the unknown element \"{id}\" (line {})", parameter.source.line),
            };
            draft.unsupported.add(reason, format!("{name} of {owner}"));
        }
    }
}
