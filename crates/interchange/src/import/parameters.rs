//! Simulation parameters for the elements of a BPMN file, whichever tool wrote them.

use std::collections::{HashMap, HashSet};

use flowtwin_model::{Activity, Distribution, Duration, Expression, Flow, TimeOfDay, ValueSource, Weekday};
use indexmap::IndexMap;

use crate::literal::WEEKDAYS;
use crate::xml::Element;

/// By the id of the BPMN element that each belongs to.
#[derive(Default)]
pub(super) struct Parameters {
    pub durations: HashMap<String, Distribution<Duration>>,
    pub probabilities: HashMap<String, f64>,
    pub costs: HashMap<String, f64>,
    pub pools: HashMap<String, Vec<String>>,
    pub as_tasks: HashSet<String>,
    pub activities: HashMap<String, Activity>,
    pub guards: HashMap<String, Expression>,
    pub sets: HashMap<String, IndexMap<String, ValueSource>>,
}

impl Parameters {
    pub fn duration(&self, id: &str) -> Option<Distribution<Duration>> {
        self.durations.get(id).cloned()
    }

    pub fn probability(&self, id: &str) -> Option<f64> {
        self.probabilities.get(id).copied()
    }

    pub fn cost(&self, id: &str) -> f64 {
        self.costs.get(id).copied().unwrap_or_default()
    }

    pub fn pools(&self, id: &str) -> Vec<String> {
        self.pools.get(id).cloned().unwrap_or_default()
    }

    /// Whether a subprocess counts as one task, whatever is in it.
    pub fn runs_as_task(&self, element: &Element) -> bool {
        element.attribute("id").is_some_and(|id| self.as_tasks.contains(id))
    }

    /// A task's whole activity, where the parameters say more than a time and a pool.
    pub fn activity(&self, id: &str) -> Option<Activity> {
        self.activities.get(id).cloned()
    }

    /// The case data that a task or event sets.
    pub fn sets(&self, element: &Element) -> IndexMap<String, ValueSource> {
        element.attribute("id").and_then(|id| self.sets.get(id)).cloned().unwrap_or_default()
    }

    /// Adds the guards that the parameters give. `next` stands for `flows`, in their order.
    pub fn add_guards(&self, flows: &[&Element], next: &mut [Flow]) {
        for (flow, next) in flows.iter().zip(next) {
            if let Some(guard) = flow.attribute("id").and_then(|id| self.guards.get(id)) {
                next.when = Some(guard.clone());
            }
        }
    }
}

/// From one weekday to another, round the end of the week if need be.
pub(super) fn weekdays(first: &str, last: &str) -> Result<Vec<Weekday>, String> {
    let day = |text: &str| {
        let position = WEEKDAYS.iter().position(|day| day.eq_ignore_ascii_case(text.trim()));
        position.ok_or_else(|| format!("\"{text}\" is not a weekday such as MONDAY"))
    };
    let (first, last) = (day(first)?, day(last)?);
    Ok(Weekday::ALL.into_iter().cycle().skip(first).take((last + 7 - first) % 7 + 1).collect())
}

/// A time of day, without its fraction and offset.
pub(super) fn clock(text: &str) -> Result<TimeOfDay, String> {
    TimeOfDay::try_from(text.split(['.', '+', '-', 'Z']).next().unwrap_or(text).to_owned())
}

/// 23:59:59 is how these files say midnight.
pub(super) fn closing_time(text: &str) -> Result<TimeOfDay, String> {
    clock(text).map(|time| if time.seconds() == 86_399 { TimeOfDay::from_seconds(86_400) } else { time })
}
