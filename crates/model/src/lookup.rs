//! What the names in a model stand for.

use indexmap::{IndexMap, IndexSet};
use jiff::tz::TimeZone;

use crate::{Activity, Model, Net, Performer, Resource};

impl Model {
    /// The main net, which has no name, and then the subnets.
    pub fn nets(&self) -> impl Iterator<Item = (Option<&str>, &Net)> {
        let subnets = self.subnets.iter().map(|(name, net)| (Some(name.as_str()), net));
        std::iter::once((None, &self.net)).chain(subnets)
    }

    /// The attributes that cases get on arrival or from tasks.
    pub fn attributes(&self) -> IndexSet<&str> {
        let tasks = self.nets().flat_map(|(_, net)| net.tasks.values());
        self.case_data.keys().chain(tasks.flat_map(|task| task.sets.keys())).map(String::as_str).collect()
    }

    /// The resources that can do an activity, by their position in `resources`, with how each differs.
    pub fn performers<'a>(
        &'a self,
        activity: &'a Activity,
    ) -> impl Iterator<Item = (usize, Option<&'a Performer>)> {
        self.resources.iter().enumerate().filter_map(|(position, (name, resource))| {
            let performer = activity.resources.get(name);
            let has_role = || resource.roles.iter().any(|role| activity.roles.contains(role));
            (performer.is_some() || has_role()).then_some((position, performer))
        })
    }

    /// The name of a role or team, given that or one of its `former_names`.
    pub fn current_name<'a>(&'a self, name: &'a str) -> &'a str {
        let is_in_use =
            |resource: &Resource| resource.roles.iter().chain(&resource.team).any(|own| own == name);
        let current = self.former_names.get(name).filter(|_| !self.resources.values().any(is_in_use));
        current.map_or(name, String::as_str)
    }

    /// Each entry of the resources, after its team. One without a team is its own.
    pub fn teams_by_member(&self) -> impl Iterator<Item = (&String, &String, &Resource)> {
        self.resources.iter().map(|(name, resource)| (resource.team().unwrap_or(name), name, resource))
    }

    /// The people of each team, without those who have left or will leave.
    pub fn headcount(&self) -> IndexMap<String, u32> {
        let mut teams: IndexMap<String, u32> = IndexMap::new();
        for (team, _, resource) in self.teams_by_member().filter(|member| member.2.stays()) {
            let people = teams.entry(team.clone()).or_default();
            *people = people.saturating_add(resource.count);
        }
        teams
    }

    pub fn time_zone(&self) -> Result<TimeZone, String> {
        let Some(name) = &self.timezone else { return Ok(TimeZone::UTC) };
        jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name.trim()).map_err(|_| {
            match crate::nearest(name, jiff::tz::db().available().map(|zone| zone.to_string())) {
                Some(near) => format!("unknown time zone \"{name}\"; did you mean \"{near}\"?"),
                None => format!("unknown time zone \"{name}\"; write one like Europe/Berlin or +02:00"),
            }
        })
    }
}

impl Resource {
    pub fn team(&self) -> Option<&String> {
        self.team.as_ref().or(self.roles.first())
    }

    /// Whether it is on the staff for good.
    pub fn stays(&self) -> bool {
        self.leaves.is_none() && self.count > 0
    }

    /// The share of its time on duty that the process can have.
    pub fn availability(&self) -> f64 {
        let share = self.other_work.map(|work| work.availability);
        share.or(self.chunks.map(|chunks| chunks.availability)).unwrap_or(1.0)
    }

    /// The names in the log of the `count` resources that this entry stands for.
    pub fn member_names<'a>(&self, name: &'a str) -> impl Iterator<Item = String> + use<'a> {
        let count = self.count;
        (1..=count).map(move |number| if count == 1 { name.to_owned() } else { format!("{name} {number}") })
    }
}
