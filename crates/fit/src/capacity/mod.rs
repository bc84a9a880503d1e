//! The share of each person's time that the process gets.
//!
//! Someone with nothing logged is not thereby free. While items were ready and waiting, the gaps between
//! one person's items are time that went elsewhere, so they give the whole cost of an item.

mod backlog;
mod daily_limit;
mod gaps;
mod idle;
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
use crate::summary::mean;
use crate::teams::Queues;
use crate::waiting::situation::Situation;
use backlog::{Backlog, Entry};
use gaps::{Gap, Sample};
use people::Record;
use plateau::Plateau;

pub use starts::settle_estimated_starts;

/// With more items in hand at once, a resource is a machine or a whole department.
const MOST_IN_HAND: u32 = 4;
const FEWEST_ITEMS: usize = 60;
/// A plateau must rest on this many whole gaps.
const FEWEST_ON_PLATEAU: f64 = 100.0;
/// Gaps below this share of an item's time are no more than picking it up.
const PICKING_UP: f64 = 0.04;
/// Chance alone spreads the backlog about this far above any level, in units of its noise.
const WIDTH_BY_CHANCE: f64 = 1.1;
/// A team whose time for an item may differ more than this between weeks has no fixed limit.
const STEADY: f64 = 0.14;
/// With less of its waiting in outside delays, a team's waits are a measure of its capacity.
const MOSTLY_QUEUEING: f64 = 0.2;
/// With more of it there, the backlog rests mainly on the estimate of those delays.
const MOSTLY_DELAYED: f64 = 0.7;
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
    pub(crate) fn shows_its_limit(&self) -> bool {
        self.evidence != Evidence::NeverAtLimit || self.daily_limits.iter().all(Option::is_some)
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

/// What a team's lists of waiting items show.
#[derive(Default)]
struct Lists {
    under_backlog: Vec<Gap>,
    noise: f64,
    delayed_share: f64,
    not_ready_until: Vec<(u32, Micros)>,
    /// Members, with the items that came to their empty list without any delay.
    into_empty: Vec<(Vec<usize>, Vec<u32>)>,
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

        let mut lists = self.lists(role, &mut gaps, true);
        let attention = |lists: &Lists| {
            let least_backlog = (3.0 * role.members.len() as f64).max(6.0 * lists.noise);
            let pressed = Sample::of(lists.under_backlog.iter().copied(), tolerance);
            plateau::attention(&pressed, service, least_backlog)
        };
        let is_steady = |sample: &Sample| {
            self.by_whole_days
                && plateau::weekly_variation(index, sample).1 <= STEADY * (service + sample.mean)
        };
        // Under a standing backlog every item waits for long, which is then no sign of a fixed delay.
        let mut law =
            attention(&lists).filter(|law| lists.delayed_share < MOSTLY_DELAYED && is_steady(&law.1));
        if law.is_some() {
            lists = self.lists(role, &mut gaps, false);
            law = attention(&lists);
        }
        let overall = Sample::of(gaps.iter().flatten().copied(), tolerance);
        let found = plateau::find(index, &lists.under_backlog, lists.noise > 1.0);
        team.queues = found.is_some() && lists.delayed_share < MOSTLY_QUEUEING;
        let mut sample = &overall;
        if let Some((attention, steady)) = &law {
            (team.evidence, team.queues, sample) = (Evidence::FollowsBacklog, true, steady);
            team.backlog_reach =
                attention.greatest_backlog.map(|greatest| greatest / attention.usual_backlog);
        } else if let Some(Plateau { sample: level, width }) = &found {
            // A backlog that is only an estimate must show its worth: output under it must be above average.
            let is_real =
                lists.delayed_share < MOSTLY_DELAYED || level.mean + 2.0 * level.error() < overall.mean;
            let is_wide = *width >= WIDTH_BY_CHANCE * lists.noise;
            if level.mean <= PICKING_UP * service {
                (team.evidence, sample) = (Evidence::FullTime, level);
            } else if level.whole >= FEWEST_ON_PLATEAU && is_real && is_wide && is_steady(level) {
                (team.evidence, sample) = (Evidence::LevelsOff, level);
            }
        }

        let mut gap = sample.mean;
        if team.evidence == Evidence::NeverAtLimit {
            let best_weeks = overall.mean - 1.3 * plateau::weekly_variation(index, &overall).0;
            gap = best_weeks
                .max(0.5 * (service + gap) - service)
                .min(found.as_ref().map_or(gap, |top| top.sample.mean))
                .max(0.0);
        }
        let spread = mean(all_items().map(|item| (service_of(item) - service).powi(2)));
        let of_service = spread / all_items().count() as f64;
        team.error = (sample.error().powi(2) + of_service).sqrt() / (service + sample.mean);
        team.curve = curve(&gaps, service, gap).filter(|_| found.is_some()).collect();
        let is_limited = matches!(team.evidence, Evidence::LevelsOff | Evidence::FollowsBacklog)
            || team.daily_limits.iter().all(Option::is_some);
        let away_when_idle = if team.evidence == Evidence::LevelsOff && team.has_starts {
            self.away_when_idle(role, &lists, &gaps, sample)
        } else {
            0.0
        };
        let habits = people::Habits {
            sample,
            overall: &overall,
            gap,
            away_when_idle,
            attention: law.as_ref().map(|law| law.0),
        };
        let record = |&resource: &usize| self.can_have_other_work(resource).then(|| self.record(resource));
        team.other_work = habits.of_members(&team, &Vec::from_iter(role.members.iter().map(record)));
        if is_limited {
            team.not_ready_until = lists.not_ready_until;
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

    /// One list for the team, or one for each member if most items wait for one person.
    fn lists(&self, role: &Role, gaps: &mut [Vec<Gap>], has_timers: bool) -> Lists {
        let index = self.index;
        let own = || role.members.iter().flat_map(|&resource| &index.by_resource[resource]).copied();
        let is_personal = |item: &u32| self.own_queues[index.item(*item).activity as usize];
        let can_wait = |item: &u32| {
            let work = index.item(*item);
            let opens_case =
                work.enabled_estimated && index.log.cases[work.case as usize].items.start == *item as usize;
            !opens_case && self.waiting[work.activity as usize] != Waiting::Outside
        };
        let entries: Vec<(Vec<usize>, Vec<Entry>)> = if own().filter(is_personal).count() * 2 > own().count()
        {
            let of_member = |(member, &resource): (usize, &usize)| {
                let items = index.by_resource[resource].iter().copied().filter(is_personal).filter(can_wait);
                (vec![member], items.map(|item| (item, 1.0)).collect())
            };
            role.members.iter().enumerate().map(of_member).collect()
        } else {
            let mut entries: Vec<Entry> =
                self.shared_entries(role).filter(|entry| can_wait(&entry.0)).collect();
            entries.sort_by_key(|entry| index.item(entry.0).start);
            vec![((0..role.members.len()).collect(), entries)]
        };
        let (mut lists, mut weight) = (Lists::default(), 0.0);
        let roster = |member: usize| &self.duty.rosters[role.members[member]];
        for (members, entries) in entries.into_iter().filter(|list| list.1.len() >= FEWEST_ITEMS) {
            let open: Spans = members.iter().flat_map(|&member| roster(member).scheduled.iter()).collect();
            let is_ready = |activity: u32| self.waiting[activity as usize] == Waiting::Queueing;
            let backlog = Backlog::of(index, &entries, self.situations, &open, has_timers, is_ready);
            let ready = backlog.above_floor();
            for &member in &members {
                lists.under_backlog.extend(gaps::under_backlog(
                    &mut gaps[member],
                    &backlog,
                    &ready,
                    &roster(member).present,
                ));
            }
            let size = entries.len() as f64;
            weight += size;
            lists.noise += (backlog.noise - lists.noise) * size / weight;
            lists.delayed_share += (backlog.delayed_share - lists.delayed_share) * size / weight;
            let is_first = |&&(item, until): &&(u32, Micros)| {
                let item = index.item(item);
                backlog.noise == 0.0 && until == item.enabled && backlog.at(item.enabled - 1) < 0.5
            };
            lists.into_empty.push((
                members,
                backlog.not_ready_until.iter().filter(is_first).map(|first| first.0).collect(),
            ));
            let is_own = |bound: &(u32, Micros)| {
                index.item(bound.0).resource.is_some_and(|one| role.members.contains(&(one as usize)))
            };
            lists.not_ready_until.extend(backlog.not_ready_until.into_iter().filter(is_own));
        }
        lists
    }

    /// All items of the queues that the team serves, each by the share of its queue that the team does.
    /// Counting only those that it went on to take would let the future into the backlog.
    fn shared_entries<'s>(&'s self, role: &Role) -> impl Iterator<Item = Entry> + 's {
        let mut is_member = vec![false; self.index.by_resource.len()];
        role.members.iter().for_each(|&member| is_member[member] = true);
        let served = self
            .queues
            .by_activity
            .iter()
            .flatten()
            .filter(|queue| queue.people.iter().any(|&one| is_member[one]));
        let share = |items: &[u32]| {
            let sample = items.iter().step_by(items.len() / 2000 + 1);
            crate::summary::share(
                sample.map(|&item| self.index.item(item).resource.is_some_and(|one| is_member[one as usize])),
            )
        };
        let served: Vec<_> =
            served.map(|queue| (queue, share(&queue.items))).filter(|queue| queue.1 >= 0.05).collect();
        served.into_iter().flat_map(|(queue, share)| queue.items.iter().map(move |&item| (item, share)))
    }

    fn away_when_idle(&self, role: &Role, lists: &Lists, gaps: &[Vec<Gap>], sample: &Sample) -> f64 {
        let of_list = |(members, items): &(Vec<usize>, Vec<u32>)| {
            let person =
                |&member: &usize| (&gaps[member][..], &self.duty.rosters[role.members[member]].present);
            let items: Vec<&WorkItem> = self.index.items(items).collect();
            idle::away_when_idle(self.index, &items, &Vec::from_iter(members.iter().map(person)), sample)
        };
        mean(lists.into_empty.iter().map(of_list))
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
