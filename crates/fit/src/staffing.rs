//! Who waits for whom, and how much time each team has: all that the log shows about staff.

use flowtwin_log::{Attribute, Micros};
use flowtwin_model::{Allocation, Batch, Known};
use rayon::prelude::*;

use crate::capacity::{self, Estimator, Team, Waiting};
use crate::duty::{Attendance, Duty};
use crate::index::Index;
use crate::queueing::allocation::{self, Handout};
use crate::queueing::batch;
use crate::roles::Role;
use crate::staff::Staff;
use crate::teams::Queues;
use crate::waiting::{self, situation};

/// Lists with one entry for each activity or each resource of the log.
pub(crate) struct Staffing {
    pub staff: Staff,
    pub batches: Vec<Option<Batch>>,
    pub queues: Queues,
    pub handouts: Vec<Handout>,
    pub roles: Vec<Role>,
    /// One for each role.
    pub teams: Vec<Team>,
    waiting: Vec<Waiting>,
}

impl Staffing {
    /// Fails if what is `known` does not suit the log. Revises the `duty` of teams that show their limit.
    pub fn of(
        index: &Index,
        duty: &mut Duty,
        roles: &[Role],
        case_data: &[&Attribute],
        known: &Known,
    ) -> Result<Self, String> {
        let batches = batch::detect(index, duty);
        let staff = Staff::of(index, duty, &batches);
        let people =
            |performers: &Vec<(usize, usize)>| performers.iter().map(|performer| performer.0).collect();
        let queues = Queues::find(index, &Vec::from_iter(staff.performers.iter().map(people)), case_data);
        let handouts: Vec<Handout> =
            queues.by_activity.par_iter().map(|queues| allocation::detect(index, &staff, queues)).collect();
        let waiting = capacity::stated::waiting(index, known, &batches)?;
        let roles = queues.teams(index, roles);
        let situations = situation::of_items(index.log);
        let own_queues = Vec::from_iter(handouts.iter().map(Handout::is_personal));
        let last_arrival = index.arrivals.iter().copied().max().unwrap_or(index.period.1);
        let estimate = |duty: &Duty, by_whole_days: bool, role: &Role| {
            let attendance =
                Vec::from_iter(role.members.iter().map(|&one| Attendance::of(index, &duty.rosters[one])));
            let (staff, queues, situations, own_queues, waiting) =
                (&staff, &queues, &situations, &own_queues, &waiting);
            Estimator {
                index,
                duty,
                staff,
                queues,
                situations,
                own_queues,
                waiting,
                last_arrival,
                by_whole_days,
            }
            .team(role, attendance)
        };
        // Where a team shows its limit, its habits explain its silences better than hours off do.
        let by_days = duty.by_whole_days(index);
        let of_role = |role: &Role| match estimate(&by_days, true, role) {
            team if team.has_habits() => (team, true),
            _ => (estimate(duty, false, role), false),
        };
        let (mut teams, is_by_days): (Vec<Team>, Vec<bool>) = roles.par_iter().map(of_role).unzip();
        for &member in teams.iter().zip(is_by_days).filter(|team| team.1).flat_map(|team| &team.0.members) {
            duty.rosters[member] = by_days.rosters[member].clone();
        }
        capacity::stated::keep(index, &by_current_names(known, &roles), &mut teams)?;
        Ok(Self { staff, batches, queues, handouts, roles, teams, waiting })
    }

    /// For each activity's items, the last moment at which they were known not to be ready. Idle time shows
    /// that, unless the team has other work: then only being overtaken does.
    pub fn not_ready_until(&self, index: &Index) -> Vec<Vec<Micros>> {
        let mut overtaken_until = vec![Micros::MAX; index.log.items.len()];
        for &(item, until) in self.teams.iter().flat_map(|team| &team.not_ready_until) {
            overtaken_until[item as usize] = until;
        }
        let of_activity = |(activity, items): (usize, &Vec<u32>)| {
            if self.waiting[activity] == Waiting::Queueing {
                return index.items(items).map(|item| item.enabled).collect();
            }
            let Handout { allocation, stays_with_case, .. } = self.handouts[activity];
            let own_queues = allocation != Allocation::SharedQueue
                || stays_with_case
                || self.queues.by_activity[activity].len() > 1;
            let by_idle_time = waiting::not_ready_until(index, &self.staff, activity, own_queues);
            by_idle_time
                .into_iter()
                .zip(items)
                .map(|(until, &item)| until.min(overtaken_until[item as usize]))
                .collect()
        };
        index.by_activity.par_iter().enumerate().map(of_activity).collect()
    }

    pub fn is_stated_queueing(&self, activity: usize) -> bool {
        self.waiting[activity] == Waiting::Queueing
    }
}

fn by_current_names(known: &Known, roles: &[Role]) -> Known {
    let mut known = known.clone();
    for stated in [&mut known.hours_per_week, &mut known.items_per_day] {
        for role in roles {
            // A role of one may have had that person's name, which means the same.
            if let Some(value) = stated.shift_remove(&role.former_name) {
                stated.entry(role.name.clone()).or_insert(value);
            }
        }
    }
    known
}
