//! Where a scenario is likely to do something other than its author meant.

use super::{Scenario, staff, teams};
use crate::overridden::edits_beside_rules;
use crate::units::count;
use crate::{Activity, Diagnostic, Expression, Kind, Model, Subject};

impl Scenario {
    pub(super) fn warnings(&self, before: &Model, after: &Model) -> Vec<Diagnostic> {
        let waits = |name: &&String| after.activities.get(*name).is_some_and(waits_outside);
        let remaining = self.automate.iter().filter(waits).map(|name| {
            let message = format!(
                "Automating \"{name}\" removes its queue and its work, but not the outside wait before it. If that \
                 wait would go too, add outside_wait_factor = {{ {} = 0 }}.",
                Expression::text(name)
            );
            Diagnostic::warning(Kind::OutsideWait, message).about(Subject::Activity(name.clone()))
        });
        self.multiplied_counts(before)
            .into_iter()
            .chain(remaining)
            .chain(edits_beside_rules(before, after))
            .collect()
    }

    /// `count` is that of each entry, and a discovered model has an entry for each person.
    fn multiplied_counts(&self, model: &Model) -> Vec<Diagnostic> {
        let everyone = self.everyone.iter().map(|change| {
            ("everyone".to_owned(), change, Ok(Vec::from_iter(model.resources.keys().cloned())))
        });
        let teams = (self.teams.iter())
            .map(|(team, change)| (format!("teams.{team}"), change, teams::members(model, team)));
        let roles = (self.roles.iter())
            .map(|(role, change)| (format!("roles.{role}"), change, staff::members(model, role)));
        let warning = |(key, change, members): (
            String,
            &super::ResourceChange,
            Result<Vec<String>, String>,
        )| {
            let (each, entries) =
                (change.count?, members.ok().filter(|members| members.len() > 1)?.len() as u64);
            let message = format!(
                "{key}.count = {each} makes {each} of each of its {entries} members, {} in all. For {each} people in \
                 all, write size = {each} in place of count.",
                count(entries * u64::from(each))
            );
            Some(Diagnostic::warning(Kind::Headcount, message))
        };
        everyone.chain(teams).chain(roles).filter_map(warning).collect()
    }
}

pub(super) fn waits_outside(activity: &Activity) -> bool {
    activity.outside_waits.iter().any(|wait| wait.time.mean() > 0.0)
}
