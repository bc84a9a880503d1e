//! The share of each person's time that the process gets.
//!
//! Someone with nothing logged is not thereby free. While items were ready and waiting, the gaps between
//! one person's items are time that went elsewhere, so they give the whole cost of an item.

mod backlog;
mod daily_limit;
mod evidence;
mod gaps;
mod idle;
mod lists;
mod people;
mod plateau;
mod starts;
pub(crate) mod stated;

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::{DailyLimit, Evidence, OtherWork};

use crate::duty::{Attendance, Duty};
use crate::index::Index;
use crate::local_time::seconds;
use crate::roles::Role;
use crate::spans::Spans;
use crate::staff::Staff;
use crate::summary::{mean, share};
use crate::teams::Queues;
use crate::waiting::situation::Situation;
use evidence::Finding;
use gaps::{Gap, Sample};
use people::Record;

pub use starts::settle_estimated_starts;

/// With more items in hand at once, a resource is a machine or a whole department.
const MOST_IN_HAND: u32 = 4;
const CURVE_POINTS: usize = 10;

/// What an activity's waiting says about a backlog.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Waiting {
    #[default]
    Unknown,
    Outside,
    Queueing,
}

#[derive(Debug, Clone)]
pub struct Team {
    pub name: String,
    pub members: Vec<usize>,
    pub evidence: Evidence,
    /// The relative standard error of its time for an item.
    pub error: f64,
    /// Whether nearly all its items' waiting is for its people.
    pub queues: bool,
    /// The greatest backlog seen over the usual one, if its attention follows the backlog.
    pub backlog_reach: Option<f64>,
    /// Backlogs, each with the output under it as a share of the fitted capacity.
    pub curve: Vec<[f64; 2]>,
    pub has_starts: bool,
    /// For each member. Where the limit was never seen, it is that of the best weeks.
    pub(crate) other_work: Vec<Option<OtherWork>>,
    pub(crate) attendance: Vec<Attendance>,
    pub(crate) daily_limits: Vec<Option<DailyLimit>>,
    /// For each member, the mean service time in seconds.
    pub(crate) service: Vec<f64>,
    items: Vec<f64>,
    /// Its items, each with a moment before which it was not ready. Empty if idle time shows that better.
    pub(crate) not_ready_until: Vec<(u32, Micros)>,
}

impl Team {
    /// Whether the log shows how it limits its time on this process.
    pub(crate) fn has_habits(&self) -> bool {
        matches!(self.evidence, Evidence::LevelsOff | Evidence::FollowsBacklog)
            || self.daily_limits.iter().all(Option::is_some)
    }

    /// The factor on its availability at which those who do most of its work would give it all their time.
    pub fn room(&self) -> f64 {
        let open = self
            .other_work
            .iter()
            .zip(&self.items)
            .filter_map(|(work, items)| Some((work.filter(|work| !work.stated)?, items)));
        let (all, used) = open.fold((0.0, 0.0), |(all, used), (work, items)| {
            (all + items, used + items * work.availability / work.greatest_availability)
        });
        if used > 0.0 { (all / used).max(1.0) } else { 1.0 }
    }
}

pub(crate) struct Estimator<'a> {
    pub index: &'a Index<'a>,
    pub duty: &'a Duty,
    pub staff: &'a Staff,
    pub queues: &'a Queues,
    pub situations: &'a [Situation],
    /// For each activity, whether each person has a queue of their own.
    pub own_queues: &'a [bool],
    pub waiting: &'a [Waiting],
    pub last_arrival: Micros,
    /// Whether `duty` has absences of whole days only. Shorter ones hide gaps, so no limit can be read then.
    pub by_whole_days: bool,
}

impl Estimator<'_> {
    /// `attendance` is that of each member.
    pub fn team(&self, role: &Role, attendance: Vec<Attendance>) -> Team {
        let (index, tolerance) = (self.index, seconds(self.index.tolerance));
        let items_of = |resource: usize| index.items(&index.by_resource[resource]);
        let service_of = |item: &WorkItem| seconds(self.duty.service_time(item));
        let all_items = || role.members.iter().flat_map(|&one| items_of(one));
        let people = role.members.iter().filter(|&&one| self.can_have_other_work(one));
        let service = mean(people.flat_map(|&one| items_of(one)).map(service_of));
        let own_service = |&one: &usize| {
            Some(mean(items_of(one).map(service_of))).filter(|&own| own > 0.0).unwrap_or(service)
        };
        let limits = daily_limit::detect(index, self.duty, &role.members);
        let (mut gaps, daily_limits): (Vec<Vec<Gap>>, Vec<_>) = role
            .members
            .iter()
            .copied()
            .enumerate()
            .zip(limits)
            .map(|(member, limit)| self.gaps_of(member, limit))
            .unzip();
        let mut team = Team {
            name: role.name.clone(),
            members: role.members.clone(),
            evidence: Evidence::NeverAtLimit,
            error: 0.0,
            queues: false,
            backlog_reach: None,
            curve: Vec::new(),
            has_starts: all_items().filter(|item| item.start_estimated).count() * 2 <= all_items().count(),
            other_work: vec![None; role.members.len()],
            daily_limits,
            attendance,
            service: role.members.iter().map(own_service).collect(),
            items: role.members.iter().map(|&one| index.by_resource[one].len() as f64).collect(),
            not_ready_until: Vec::new(),
        };
        if service <= 0.0 {
            return team;
        }

        let overall = Sample::of(gaps.iter().flatten().copied(), tolerance);
        let finding = self.judge(role, &mut gaps, &overall, service, team.has_starts);
        let Finding { evidence, queues, gap, attention, ref sample, ref lists, .. } = finding;
        (team.evidence, team.queues) = (evidence, queues);
        team.backlog_reach = attention.and_then(|law| Some(law.greatest_backlog? / law.usual_backlog));
        let spread = mean(all_items().map(|item| (service_of(item) - service).powi(2)));
        let of_service = spread / all_items().count() as f64;
        team.error = (finding.error.powi(2) + of_service).sqrt() / (service + sample.mean);
        team.curve = curve(&gaps, service, gap).filter(|_| !lists.under_backlog.is_empty()).collect();
        let away_when_idle = if team.evidence == Evidence::LevelsOff && team.has_starts {
            self.away_when_idle(role, lists, &gaps, sample)
        } else {
            0.0
        };
        let habits = people::Habits { sample, overall: &overall, gap, away_when_idle, attention };
        let record = |&resource: &usize| self.can_have_other_work(resource).then(|| self.record(resource));
        team.other_work = habits.of_members(&team, &Vec::from_iter(role.members.iter().map(record)));
        if team.has_habits() {
            team.not_ready_until = finding.lists.not_ready_until;
        }
        team
    }

    fn can_have_other_work(&self, resource: usize) -> bool {
        let (roster, room) = (&self.duty.rosters[resource], self.staff.capacity[resource].0);
        !roster.is_machine && roster.chunks.is_none() && room <= MOST_IN_HAND && !self.index.dates_only
    }

    fn record(&self, resource: usize) -> Record {
        let (all, present) = (&self.index.log.other_work, &self.duty.rosters[resource].present);
        let own = all[all.partition_point(|work| (work.resource as usize) < resource)..].iter();
        let own: Spans = own
            .take_while(|work| work.resource as usize == resource)
            .map(|work| (work.start, work.end))
            .collect();
        let items = || self.index.items(&self.index.by_resource[resource]);
        let in_time = items().filter(|item| item.start <= self.last_arrival).count();
        let (from, until) =
            (self.index.period.0, if in_time > 0 { self.last_arrival } else { self.index.period.1 });
        let on_duty = present.length_in(from, until).max(1);
        Record {
            items: if in_time > 0 { in_time } else { items().count() } as f64,
            on_duty: seconds(on_duty) * f64::from(self.staff.capacity[resource].0),
            keeps_cases: share(items().map(|item| self.own_queues[item.activity as usize])) > 0.25,
            share_left: present.without(&own).length_in(from, until) as f64 / on_duty as f64,
        }
    }

    fn gaps_of(
        &self,
        (member, resource): (usize, usize),
        limit: Option<daily_limit::Found>,
    ) -> (Vec<Gap>, Option<DailyLimit>) {
        let (roster, room) = (&self.duty.rosters[resource], self.staff.capacity[resource].0);
        if !self.can_have_other_work(resource) {
            return (Vec::new(), None);
        }
        let (limit, last_of_day) = limit.unzip();
        let last_of_day = last_of_day.unwrap_or_default();
        let mut gaps = gaps::of_person(self.index, (member, resource), &roster.present, room, &last_of_day);
        // A log of the cases that began in some period lacks the work on those that began later.
        gaps.retain(|gap| gap.from <= self.last_arrival);
        (gaps, limit)
    }
}

/// Output by tenths of the backlog, as a share of that with a mean gap of `fitted`.
fn curve(gaps: &[Vec<Gap>], service: f64, fitted: f64) -> impl Iterator<Item = [f64; 2]> {
    let mut all: Vec<&Gap> = gaps.iter().flatten().collect();
    all.sort_by(|a, b| a.backlog.total_cmp(&b.backlog));
    let point = |part: &[&Gap]| {
        let backlog = mean(part.iter().map(|gap| gap.backlog.max(0.0)));
        [backlog, (service + fitted) / (service + mean(part.iter().map(|gap| gap.length)))]
    };
    Vec::from_iter(all.chunks(all.len().div_ceil(CURVE_POINTS).max(30)).map(point)).into_iter()
}
