//! A small simulator that shares nothing with the engine: people, work lists and habits, in working minutes.

use flowtwin_log::{Case, DAY, HOUR, MINUTE, Micros, Outcome, WorkItem, WorkLog};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

const WORKING_DAY: f64 = 480.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Handout {
    /// Each team has its own customers, and its own busy days.
    ByRegion,
    InTurn,
    ToShortestList,
    /// By region, but someone with nothing to do takes from another's list that has grown.
    WithHelpingOut,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Arrival,
    Random,
    ShortestFirst,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unlogged {
    Nothing,
    /// Jobs of half an hour come between items, and fill idle time.
    OtherJobs,
    WritingUp,
    /// People stay for an hour or until the list is empty, and are then away for a while.
    Visits,
    /// Two in five of the list's items belong to another process.
    InTheSameList,
}

/// People work from nine to five, and resume in the morning. Busy days bring more of the long activity.
#[derive(Clone, Copy)]
pub struct Office {
    pub days: usize,
    pub teams: usize,
    /// The people of a team share one list.
    pub team_size: usize,
    pub handout: Handout,
    pub order: Order,
    pub unlogged: Unlogged,
    /// A factor on arrivals. At 1, people are busy for about two thirds of their time.
    pub demand: f64,
    /// The minutes for which an item waits for the post, given a uniform random number.
    pub post: fn(f64) -> f64,
    /// The logarithm of the factor on service time.
    pub effect: fn(Moment) -> f64,
    /// The spread of good and bad days: each person's own, and the whole office's.
    pub moods: [f64; 2],
    /// Whether the log tells the long activity from the short one.
    pub labelled: bool,
    pub starts: bool,
}

/// What the pace of an item may depend on.
#[derive(Clone, Copy)]
pub struct Moment {
    pub person: usize,
    pub queue: f64,
    pub done_in_last_hour: f64,
    pub done_in_last_four_hours: f64,
    pub after_pause: bool,
    /// From 0 to 1.
    pub of_day: f64,
    pub of_period: f64,
}

pub const OWN_LISTS: Office = Office {
    days: 80,
    teams: 8,
    team_size: 1,
    handout: Handout::ByRegion,
    order: Order::Arrival,
    unlogged: Unlogged::Nothing,
    demand: 1.0,
    post: |_| 0.0,
    effect: |_| 0.0,
    moods: [0.0; 2],
    labelled: true,
    starts: true,
};
pub const TWO_TEAMS: Office = Office { teams: 2, team_size: 4, ..OWN_LISTS };
pub const ONE_LIST: Office = Office { teams: 1, team_size: 8, ..OWN_LISTS };

#[derive(Clone, Copy)]
struct Job {
    enabled: f64,
    ready: f64,
    region: usize,
    long: bool,
    minutes: f64,
    logged: bool,
}

#[derive(Clone, Default)]
struct Person {
    /// When they next look at the list. Absent while they wait for work.
    back: Option<f64>,
    visit_began: f64,
    ends: Vec<Micros>,
}

fn clock(minutes: f64) -> Micros {
    (minutes / WORKING_DAY) as i64 * DAY + 9 * HOUR + (minutes % WORKING_DAY * 60e6) as Micros
}

fn normal(rng: &mut Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn exponential(rng: &mut Rng, mean: f64) -> f64 {
    mean * rng.sample::<f64, _>(Exp1)
}

impl Office {
    pub fn log(self, seed: u64) -> WorkLog {
        let mut items = self.work(&mut Rng::seed_from_u64(seed));
        items.sort_by_key(|item| item.start);
        (0..).zip(&mut items).for_each(|(case, item)| item.case = case);
        WorkLog {
            cases: (0..items.len())
                .map(|case| Case { id: case.to_string(), items: case..case + 1 })
                .collect(),
            items,
            activities: vec!["Check".into(), "Investigate".into()],
            resources: (0..self.teams * self.team_size).map(|person| format!("Clerk {person:02}")).collect(),
            ..WorkLog::default()
        }
    }

    /// The last to be ready comes first.
    fn jobs(self, rng: &mut Rng) -> Vec<Job> {
        let room = match self.unlogged {
            Unlogged::Nothing | Unlogged::InTheSameList => 1.0,
            Unlogged::OtherJobs | Unlogged::WritingUp | Unlogged::Visits => 0.65,
        };
        let mut jobs = Vec::new();
        for (region, day) in (0..self.teams).flat_map(|region| (0..self.days).map(move |day| (region, day))) {
            let (gap, long_share) = if rng.random_bool(0.3) { (11.0, 0.5) } else { (22.0, 0.1) };
            let gap = gap / (self.team_size as f64 * self.demand * room);
            let mut time = exponential(rng, gap);
            while time < WORKING_DAY {
                let (long, enabled) = (rng.random_bool(long_share), day as f64 * WORKING_DAY + time);
                jobs.push(Job {
                    enabled,
                    ready: enabled + (self.post)(rng.random()),
                    region,
                    long,
                    minutes: if long { 16.0 } else { 7.0 } * (0.4 * normal(rng)).exp(),
                    logged: self.unlogged != Unlogged::InTheSameList || rng.random_bool(0.6),
                });
                time += exponential(rng, gap);
            }
        }
        jobs.sort_by(|a, b| b.ready.total_cmp(&a.ready));
        jobs
    }

    fn work(self, rng: &mut Rng) -> Vec<WorkItem> {
        let (mut coming, headcount) = (self.jobs(rng), self.teams * self.team_size);
        let moods: Vec<Vec<f64>> =
            (0..self.days).map(|_| (0..=headcount).map(|_| normal(rng)).collect()).collect();
        let (mut people, mut lists) =
            (vec![Person::default(); headcount], vec![Vec::<Job>::new(); self.teams]);
        let (mut items, mut turns): (Vec<WorkItem>, Vec<usize>) = (Vec::new(), (0..headcount).collect());
        while !coming.is_empty() || lists.iter().any(|list| !list.is_empty()) {
            let due = turns.iter().filter_map(|&who| Some((people[who].back?, who)));
            let next = due.min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(job) = coming.pop_if(|job| next.is_none_or(|(time, _)| job.ready <= time)) {
                turns.shuffle(rng);
                let in_hand = |team: usize| usize::from(people[team * self.team_size].back.is_some());
                let teams = turns.iter().map(|who| who / self.team_size);
                let team = match self.handout {
                    Handout::ByRegion | Handout::WithHelpingOut => job.region,
                    Handout::InTurn => coming.len() % self.teams,
                    Handout::ToShortestList => {
                        teams.min_by_key(|&team| lists[team].len() + in_hand(team)).unwrap()
                    }
                };
                lists[team].push(job);
                for (who, person) in people.iter_mut().enumerate() {
                    let helps = self.handout == Handout::WithHelpingOut;
                    if who / self.team_size == team || helps {
                        person
                            .back
                            .get_or_insert(job.ready + if who / self.team_size == team { 0.0 } else { 1e-6 });
                    }
                }
                continue;
            }
            let (now, who) = next.unwrap();
            let (person, mut team) = (&mut people[who], who / self.team_size);
            if self.handout == Handout::WithHelpingOut && lists[team].is_empty() {
                team = (0..self.teams).find(|&other| lists[other].len() > 2).unwrap_or(team);
            }
            let list = &mut lists[team];
            let away = match self.unlogged {
                Unlogged::OtherJobs => list.is_empty() || rng.random_bool(0.15),
                Unlogged::Visits => list.is_empty() || now > person.visit_began + 60.0,
                _ => false,
            };
            if away || list.is_empty() {
                person.back = away.then(|| now + exponential(rng, 30.0));
                person.visit_began = person.back.unwrap_or(now);
                continue;
            }
            let job = list.remove(match self.order {
                Order::Arrival => 0,
                Order::Random => rng.random_range(0..list.len()),
                Order::ShortestFirst => {
                    (0..list.len()).min_by(|&a, &b| list[a].minutes.total_cmp(&list[b].minutes)).unwrap()
                }
            });
            let done = |ago: Micros| {
                person.ends.iter().rev().take_while(|&&end| end >= clock(now) - ago).count() as f64
            };
            let moment = Moment {
                person: who,
                queue: 1.0 + list.len() as f64 / self.team_size as f64,
                done_in_last_hour: done(HOUR),
                done_in_last_four_hours: done(4 * HOUR),
                after_pause: done(5 * MINUTE) == 0.0,
                of_day: (now / WORKING_DAY).fract(),
                of_period: (now / WORKING_DAY / self.days as f64).min(1.0),
            };
            let moods = &moods[(now / WORKING_DAY) as usize % self.days];
            let mood = self.moods[0] * moods[who] + self.moods[1] * moods[headcount];
            let end = now + job.minutes * ((self.effect)(moment) + mood).exp();
            person.back =
                Some(end + if self.unlogged == Unlogged::WritingUp { exponential(rng, 5.0) } else { 0.0 });
            if job.logged {
                let estimate =
                    person.ends.last().map_or(0, |&end| end).max(clock(job.enabled)).max(clock(end) - HOUR);
                person.ends.push(clock(end));
                items.push(WorkItem {
                    case: 0,
                    activity: u32::from(job.long && self.labelled),
                    resource: Some(who as u32),
                    enabled: clock(job.enabled),
                    start: if self.starts { clock(now) } else { estimate },
                    end: clock(end),
                    suspended: 0,
                    enabled_estimated: false,
                    start_estimated: !self.starts,
                    outcome: Outcome::Completed,
                });
            }
        }
        items
    }
}
