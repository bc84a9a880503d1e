//! Fits all parts of a model but its net, and puts them together.

use flowtwin_log::{Attribute, Micros, WorkLog};
use flowtwin_model::{Calendar, Known, Model, Net, Resource, ValueSource};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::activity::FittedActivity;
use crate::arrivals::{self, FittedArrivals};
use crate::capacity::Team;
use crate::duty::{Duty, time_off};
use crate::index::Index;
use crate::local_time::{seconds, timestamp};
use crate::queueing::{allocation, discipline};
use crate::roles::{self, Role, unused_name};
use crate::staff::{ExtraCapacity, Member};
use crate::staffing::Staffing;
use crate::waiting::{self, OutsideWaits};
use crate::week::OpenHours;
use crate::workload::{self, Speeds};
use crate::{Censoring, distribution, service};

/// With more of its waiting outside than this, the order of an activity's queue cannot be seen.
const MOSTLY_QUEUEING: f64 = 0.2;

/// Activities are numbered as in the log.
#[derive(Debug, Clone)]
pub struct Parameters {
    arrivals: FittedArrivals,
    /// `None` for those without items.
    activities: Vec<Option<FittedActivity>>,
    members: Vec<Option<Member>>,
    resource_names: Vec<String>,
    roles: Vec<Role>,
    teams: Vec<Team>,
    unmarked_teams: Option<(String, ValueSource)>,
    process_hours: OpenHours,
    holidays: Vec<i64>,
    notes: Vec<String>,
}

/// What calibration may change for an activity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adjustment {
    /// For all who do it.
    pub extra: ExtraCapacity,
    pub outside_factor: f64,
    /// The mean of a wait, in seconds, for an activity that has no outside wait.
    pub absence_wait: f64,
    /// On the odds of being routed to it.
    pub frequency_factor: f64,
}

impl Default for Adjustment {
    fn default() -> Self {
        Self { extra: ExtraCapacity::None, outside_factor: 1.0, absence_wait: 0.0, frequency_factor: 1.0 }
    }
}

impl Parameters {
    /// `case_data` are the attributes that the model draws on arrival; queues may be ordered by them.
    /// Fails if what is `known` does not suit the log.
    pub fn fit(
        log: &WorkLog,
        cut: &Censoring,
        case_data: &[&Attribute],
        known: &Known,
    ) -> Result<Self, String> {
        let index = Index::of(log);
        let roles = roles::discover(&index);
        let mut duty = Duty::of(&index, &roles);
        let mut notes = Vec::new();
        let arrivals = arrivals::fit(&index, &duty.holidays, cut, &mut notes);
        let Speeds { by_resource: speeds, item_factors } = workload::speeds(&index, &duty);
        let at_reference = |(item, factor)| seconds(duty.service_time(item)) / factor;
        let service_seconds: Vec<f64> = log.items.par_iter().zip(&item_factors).map(at_reference).collect();
        let staffing = Staffing::of(&index, &mut duty, &roles, case_data, known)?;
        let activities = fit_activities(&index, &duty, &staffing, cut, &service_seconds, case_data);

        let Staffing { staff, queues, roles, teams, .. } = staffing;
        let mut members = vec![None; log.resources.len()];
        for team in &teams {
            let time_off = time_off::of_team(&index, team.attendance.iter());
            for (member, &resource) in team.members.iter().enumerate() {
                members[resource] = Some(Member {
                    role: team.name.clone(),
                    attendance: team.attendance[member].clone(),
                    roster: duty.rosters[resource].clone(),
                    capacity: staff.capacity[resource],
                    speed: speeds[resource].clone(),
                    other_work: team.other_work[member],
                    daily_limit: team.daily_limits[member],
                    time_off,
                });
            }
        }
        queues.by_activity.iter().flatten().for_each(|queue| keep_staffed(&queue.people, &mut members));
        notes.extend(activities.iter().flatten().flat_map(FittedActivity::notes));
        let (process_hours, holidays) = (duty.process_hours, duty.holidays);
        Ok(Self {
            teams,
            unmarked_teams: queues.unmarked,
            arrivals,
            activities,
            members,
            resource_names: log.resources.clone(),
            roles,
            process_hours,
            holidays,
            notes,
        })
    }

    pub fn teams(&self) -> &[Team] {
        &self.teams
    }

    /// The first midnight after the log's last arrival.
    pub fn future(&self) -> Micros {
        self.arrivals.future
    }

    /// The factor on an activity's outside waits beyond which they would exceed the waits in the log.
    pub fn greatest_outside_factor(&self, activity: usize) -> f64 {
        self.activity(activity).map_or(1.0, |fitted| fitted.outside.greatest_factor.max(1.0))
    }

    /// The share of an activity's waiting in the log that its resources do not explain.
    pub fn outside_share(&self, activity: usize) -> f64 {
        self.activity(activity).map_or(0.0, |fitted| fitted.outside.share)
    }

    /// Whether all waiting for an activity is put down to people who are often away or elsewhere, whose
    /// comings and goings the model knows only roughly.
    pub fn waits_for_absentees(&self, activity: usize) -> bool {
        let often_away = |performer: &(usize, f64)| {
            let member = self.members[performer.0].as_ref();
            member.is_some_and(|member| member.attendance.is_irregular() || member.other_work.is_some())
        };
        self.activity(activity).is_some_and(|fitted| {
            fitted.outside.waits.is_empty()
                && !fitted.is_ready_at_once
                && fitted.performers.iter().any(often_away)
        })
    }

    /// The first step after `extra` that changes anything for those who do the activity.
    pub fn next_extra_capacity(&self, activity: usize, extra: ExtraCapacity) -> Option<ExtraCapacity> {
        let performers = &self.activity(activity)?.performers;
        let under =
            |extra: ExtraCapacity| performers.iter().map(move |performer| self.resource(performer.0, extra));
        std::iter::successors(extra.next(), |step| step.next()).find(|&step| under(step).ne(under(extra)))
    }

    /// `adjustments` has one entry for each activity of the log.
    pub fn model(&self, net: Net, adjustments: &[Adjustment]) -> Model {
        let mut model = Model::new(self.arrivals.arrivals.clone(), net);
        model.start = Some(timestamp(self.future()));
        model.notes = self.notes.clone();
        model.case_data.extend(self.unmarked_teams.clone());
        model
            .calendars
            .extend(self.arrivals.calendar.clone().map(|hours| (arrivals::CALENDAR.to_owned(), hours)));
        let mut extras = vec![ExtraCapacity::None; self.members.len()];
        for (fitted, adjustment) in self.activities.iter().zip(adjustments) {
            let Some(fitted) = fitted else { continue };
            let entry = fitted.entry(&self.roles, &self.resource_names, adjustment);
            model.activities.insert(fitted.name.clone(), entry);
            for &(resource, _) in &fitted.performers {
                extras[resource] = extras[resource].max(adjustment.extra);
            }
        }
        for role in &self.roles {
            self.add_role(role, &extras, &mut model.resources, &mut model.calendars);
        }
        let renamed = self.roles.iter().filter(|role| role.name != role.former_name);
        model.former_names = renamed.map(|role| (role.former_name.clone(), role.name.clone())).collect();
        model
    }

    /// Moves service times that drifted to their recent level. Calibration comes first, as it compares
    /// with the whole log.
    pub fn follow_recent_service(&self, model: &mut Model) {
        for fitted in self.activities.iter().flatten() {
            let factor = fitted.service.recent.filter(|factor| (factor - 1.0).abs() >= 0.05);
            let Some((factor, activity)) = factor.zip(model.activities.get_mut(&fitted.name)) else {
                continue;
            };
            let own = activity.resources.values_mut().filter_map(|performer| performer.service.as_mut());
            own.chain([&mut activity.service]).for_each(|time| *time = distribution::scaled(time, factor));
            model.notes.push(format!(
                "Drift: the service time of \"{}\" changed over the log. Recent items count most, which gives {:.0}% of the average.",
                fitted.name,
                factor * 100.0
            ));
        }
    }

    fn activity(&self, activity: usize) -> Option<&FittedActivity> {
        self.activities.get(activity)?.as_ref()
    }

    fn resource(&self, resource: usize, extra: ExtraCapacity) -> Option<(Resource, Option<Calendar>)> {
        Some(self.members[resource].as_ref()?.resource(extra, &self.process_hours, &self.holidays))
    }

    /// Members with the same hours share a calendar, which has the role's former name if most of them do,
    /// since saved scenarios replace calendars by name.
    fn add_role(
        &self,
        role: &Role,
        extras: &[ExtraCapacity],
        resources: &mut IndexMap<String, Resource>,
        calendars: &mut IndexMap<String, Calendar>,
    ) {
        let entry =
            |&member: &usize| Some((&self.resource_names[member], self.resource(member, extras[member])?));
        let entries: Vec<_> = role.members.iter().filter_map(entry).collect();
        let mut named = FxHashMap::<usize, String>::default();
        for (name, (resource, calendar)) in &entries {
            let calendar = calendar.as_ref().map(|hours| {
                let sharing =
                    || entries.iter().enumerate().filter(|(_, other)| other.1.1.as_ref() == Some(hours));
                let first = sharing().next().map_or(0, |(position, _)| position);
                let new_name = || {
                    let wish = if sharing().count() * 2 > entries.len() { &role.former_name } else { *name };
                    let name = unused_name(wish.clone(), |name| calendars.contains_key(name));
                    calendars.insert(name.clone(), hours.clone());
                    name
                };
                named.entry(first).or_insert_with(new_name).clone()
            });
            resources.insert((*name).clone(), Resource { calendar, ..resource.clone() });
        }
    }
}

fn fit_activities(
    index: &Index,
    duty: &Duty,
    staffing: &Staffing,
    cut: &Censoring,
    service_seconds: &[f64],
    case_data: &[&Attribute],
) -> Vec<Option<FittedActivity>> {
    let (staff, not_ready_until) = (&staffing.staff, staffing.not_ready_until(index));
    let waits = waiting::Fitter::new(index, duty, staff, cut, &not_ready_until);
    let fit = |activity: usize| {
        index.by_activity[activity].first()?;
        let (batch, handout) = (staffing.batches[activity].clone(), staffing.handouts[activity]);
        let outside = if batch.is_some() { OutsideWaits::default() } else { waits.fit(activity) };
        let shares = allocation::shares(index, staff, duty, activity, handout.allocation);
        let order_shows = batch.is_none() && outside.share < MOSTLY_QUEUEING;
        Some(FittedActivity {
            name: index.log.activities[activity].clone(),
            performers: staff.performers[activity].iter().map(|performer| performer.0).zip(shares).collect(),
            service: service::fit(index, activity, service_seconds),
            discipline: order_shows
                .then(|| discipline::detect(index, activity, service_seconds, case_data))
                .flatten(),
            outside,
            queues: staffing.queues.by_activity[activity].clone(),
            handout,
            is_ready_at_once: staffing.is_stated_queueing(activity),
            batch,
        })
    };
    (0..index.by_activity.len()).into_par_iter().map(fit).collect()
}

/// Someone must be there before all others joined and after all others left, or work would wait for ever.
fn keep_staffed(performers: &[usize], members: &mut [Option<Member>]) {
    let tenure = |&resource: &usize| {
        let attendance = &members[resource].as_ref()?.attendance;
        Some((resource, attendance.joins, attendance.leaves.unwrap_or(Micros::MAX)))
    };
    let tenures: Vec<_> = performers.iter().filter_map(tenure).collect();
    let first = tenures.iter().min_by_key(|tenure| tenure.1).and_then(|tenure| members[tenure.0].as_mut());
    first.into_iter().for_each(|member| member.attendance.joins = None);
    let last = tenures.iter().max_by_key(|tenure| tenure.2).and_then(|tenure| members[tenure.0].as_mut());
    last.into_iter().for_each(|member| member.attendance.leaves = None);
}
