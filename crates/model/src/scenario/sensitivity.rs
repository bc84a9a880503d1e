//! The parameters of a model that can be turned up or down by a factor.

use indexmap::{IndexMap, IndexSet, indexmap};

use super::terms::ResourceChange;
use super::work::Factors;
use super::{Scenario, routing};
use crate::{Model, Resource};

#[derive(Debug, Clone, PartialEq)]
pub enum Parameter {
    Arrivals,
    Service(String),
    OutsideWait(String),
    /// Of those with this role who give the process only part of their time, or of one resource that has no role.
    Availability(String),
    Branch {
        node: String,
        to: String,
    },
}

impl Parameter {
    pub fn all(model: &Model) -> Vec<Self> {
        let mut parameters = vec![Self::Arrivals];
        for (name, activity) in &model.activities {
            let own = activity.resources.values().filter_map(|performer| performer.service.as_ref());
            if own.chain([&activity.service]).any(|service| service.mean() > 0.0) {
                parameters.push(Self::Service(name.clone()));
            }
            if !activity.outside_waits.is_empty() {
                parameters.push(Self::OutsideWait(name.clone()));
            }
        }
        let part_time = model.resources.iter().filter(|(_, resource)| is_part_time(resource));
        let groups: IndexSet<_> = part_time.map(|(name, resource)| group(name, resource)).collect();
        parameters.extend(groups.into_iter().map(|name| Self::Availability(name.clone())));
        let branches = model.nets().flat_map(|(_, net)| routing::rarest_branches(net));
        parameters
            .extend(branches.map(|(node, to)| Self::Branch { node: node.to_owned(), to: to.to_owned() }));
        parameters
    }

    pub fn name(&self) -> String {
        match self {
            Self::Arrivals => "arrival rate".to_owned(),
            Self::Service(activity) => format!("service time of {activity}"),
            Self::OutsideWait(activity) => format!("outside wait before {activity}"),
            Self::Availability(group) => format!("availability of {group}"),
            Self::Branch { node, to } => format!("chance of {to} after {node}"),
        }
    }

    /// The scenario that multiplies this parameter by `factor`. Availability ends at 1.
    pub fn scaled(&self, model: &Model, factor: f64) -> Scenario {
        let mut scenario = Scenario { name: format!("{} × {factor}", self.name()), ..Scenario::default() };
        let on = |name: &String| indexmap! { name.clone() => factor };
        match self {
            Self::Arrivals => scenario.arrival_factor = Some(factor),
            Self::Service(activity) => scenario.service_time_factor = Some(Factors::Each(on(activity))),
            Self::OutsideWait(activity) => scenario.outside_wait_factor = Some(Factors::Each(on(activity))),
            Self::Availability(of) => {
                let members = model.resources.iter().filter(|(name, resource)| group(name, resource) == of);
                let change =
                    ResourceChange { availability_factor: Some(factor), ..ResourceChange::default() };
                let changes = members
                    .filter(|(_, resource)| is_part_time(resource))
                    .map(|(name, _)| (name.clone(), change.clone()));
                scenario.resources = changes.collect();
            }
            Self::Branch { node, to } => scenario.routing_factor = IndexMap::from([(node.clone(), on(to))]),
        }
        scenario
    }
}

fn is_part_time(resource: &Resource) -> bool {
    resource.chunks.is_some() || resource.other_work.is_some_and(|work| work.availability < 1.0)
}

fn group<'a>(name: &'a String, resource: &'a Resource) -> &'a String {
    resource.roles.first().unwrap_or(name)
}
