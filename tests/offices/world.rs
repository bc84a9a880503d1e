//! A small simulator of offices whose people have work outside the log. It shares nothing with the
//! engine, so it can say what is true. Time is in office hours: nine to five, Monday to Friday.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, LogNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A Monday, when the office opens.
pub const START: &str = "2024-01-08T09:00:00Z";

#[derive(Debug, Clone, Default)]
pub struct Office {
    pub cases_a_day: f64,
    /// Volume swings by this share, over eight weeks.
    pub season: f64,
    /// The share of cases from the south.
    pub south: f64,
    pub steps: Vec<Step>,
    pub people: Vec<Person>,
    pub records_ends_only: bool,
    pub records_region: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Step {
    pub name: &'static str,
    pub team: &'static str,
    /// Someone of this team must join in.
    pub with: Option<&'static str>,
    pub hours: f64,
    pub delay: Delay,
    pub order: Order,
    /// Each case is given to one person, who keeps it.
    pub own_cases: bool,
    /// The steps that may follow, with their probabilities. Otherwise the case ends.
    pub next: Vec<(usize, f64)>,
}

#[derive(Debug, Clone, Copy, Default)]
pub enum Delay {
    #[default]
    None,
    /// A mean in hours, day and night.
    Post(f64),
    /// A mean in office hours.
    OtherOffice(f64),
    /// So many hours exactly.
    Timer(f64),
}

#[derive(Debug, Clone, Copy, Default)]
pub enum Order {
    #[default]
    OldestFirst,
    AnyOfOldest(usize),
    NewestFirst,
}

#[derive(Debug, Clone, Default)]
pub struct Person {
    pub name: String,
    pub team: &'static str,
    /// Serves only the south, or only the north.
    pub south: Option<bool>,
    /// After an item: the chance of turning to something else, and its mean length.
    pub other_work: (f64, f64),
    /// Turns to something else whenever the list is empty, too.
    pub never_waits: bool,
    /// Other work is as given at this length of the list, and shorter when the list is longer.
    pub heeds_backlog: Option<f64>,
    pub items_a_day: Option<u32>,
    pub hours_a_day: Option<f64>,
    /// The chance of missing a day, and a whole week.
    pub time_off: (f64, f64),
}

pub struct Row {
    case: usize,
    step: usize,
    person: usize,
    start: f64,
    end: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Ready { case: usize, step: usize },
    Free(usize),
}

type List = (&'static str, Option<bool>);

#[derive(Default, Clone)]
struct Day {
    number: i64,
    items: u32,
    hours: f64,
}

struct World<'a> {
    office: &'a Office,
    rng: Xoshiro256PlusPlus,
    /// The bits of a positive float are in its order.
    agenda: BinaryHeap<Reverse<(u64, Event)>>,
    /// Cases with their steps, by team and, if it serves only one, by region.
    waiting: BTreeMap<List, Vec<(usize, usize)>>,
    free: Vec<usize>,
    days: Vec<Day>,
    days_off: Vec<Vec<bool>>,
    in_south: Vec<bool>,
    owners: Vec<Option<usize>>,
    rows: Vec<Row>,
}

/// Hours since the start, for a time in office hours.
fn elapsed(time: f64) -> f64 {
    let day = (time / 8.0).floor();
    ((day / 5.0).floor() * 7.0 + day % 5.0) * 24.0 + time - day * 8.0
}

fn office_time(elapsed: f64) -> f64 {
    let day = (elapsed / 24.0).floor();
    let today = if day % 7.0 < 5.0 { (elapsed - day * 24.0).min(8.0) } else { 0.0 };
    ((day / 7.0).floor() * 5.0 + (day % 7.0).min(5.0)) * 8.0 + today
}

impl Office {
    /// The mean time from a case's first start to its last end, in hours.
    pub fn flow_time(&self, cases: usize, seed: u64) -> f64 {
        let mut spans = vec![(f64::INFINITY, 0.0_f64); cases];
        for row in World::run(self, cases, seed).rows {
            let span = &mut spans[row.case];
            *span = (span.0.min(elapsed(row.start)), span.1.max(elapsed(row.end)));
        }
        spans.iter().map(|span| span.1 - span.0).sum::<f64>() / cases as f64
    }

    pub fn log(&self, cases: usize, seed: u64) -> String {
        let world = World::run(self, cases, seed);
        let opening: jiff::Timestamp = START.parse().unwrap();
        let stamp = |time| opening + jiff::SignedDuration::from_secs((elapsed(time) * 3600.0) as i64);
        let mut csv = "case_id,activity,resource,end_time".to_owned();
        csv += if self.records_ends_only { "" } else { ",start_time" };
        csv += if self.records_region { ",region" } else { "" };
        for row in &world.rows {
            let (step, person) = (self.steps[row.step].name, &self.people[row.person].name);
            write!(csv, "\n{},{step},{person},{}", row.case, stamp(row.end)).unwrap();
            if !self.records_ends_only {
                write!(csv, ",{}", stamp(row.start)).unwrap();
            }
            if self.records_region {
                csv += if world.in_south[row.case] { ",south" } else { ",north" };
            }
        }
        csv
    }
}

impl<'a> World<'a> {
    fn run(office: &'a Office, cases: usize, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut week_off = |(day, week): (f64, f64)| {
            let whole = rng.random_bool(week);
            [(); 5].map(|()| whole || rng.random_bool(day))
        };
        let mut days_off = |person: &Person| (0..200).flat_map(|_| week_off(person.time_off)).collect();
        let mut world = Self {
            office,
            days_off: office.people.iter().map(&mut days_off).collect(),
            in_south: (0..cases).map(|_| rng.random_bool(office.south)).collect(),
            rng,
            agenda: BinaryHeap::new(),
            waiting: BTreeMap::new(),
            free: (0..office.people.len()).collect(),
            days: vec![Day::default(); office.people.len()],
            owners: vec![None; cases],
            rows: Vec::new(),
        };
        let mut time = 0.0;
        for case in 0..cases {
            let pace = 1.0 + office.season * (time / 320.0 * std::f64::consts::TAU).sin();
            time += world.rng.sample::<f64, _>(Exp1) * 8.0 / office.cases_a_day / pace;
            world.plan(time, Event::Ready { case, step: 0 });
        }
        let mut open = cases;
        while let Some(Reverse((bits, event))) = world.agenda.pop().filter(|_| open > 0) {
            match event {
                Event::Ready { case, step } => world.enlist(case, step),
                Event::Free(person) => world.free.push(person),
            }
            for person in world.free.clone() {
                open -= usize::from(world.free.contains(&person) && world.act(person, f64::from_bits(bits)));
            }
        }
        world
    }

    fn plan(&mut self, time: f64, event: Event) {
        self.agenda.push(Reverse((time.to_bits(), event)));
    }

    fn draw(&mut self, mean: f64, variation: f64) -> f64 {
        self.rng.sample(LogNormal::from_mean_cv(mean, variation).unwrap())
    }

    fn serves(&self, person: usize, team: &str, case: usize) -> bool {
        let person = &self.office.people[person];
        person.team == team && person.south.is_none_or(|south| south == self.in_south[case])
    }

    fn enlist(&mut self, case: usize, step: usize) {
        let Step { own_cases, team, .. } = self.office.steps[step];
        if own_cases && self.owners[case].is_none() {
            let team = Vec::from_iter((0..self.days.len()).filter(|&one| self.serves(one, team, case)));
            self.owners[case] = Some(team[self.rng.random_range(0..team.len())]);
        }
        let has_regions = self.office.people.iter().any(|one| one.team == team && one.south.is_some());
        let list = (team, has_regions.then_some(self.in_south[case]));
        self.waiting.entry(list).or_default().push((case, step));
    }

    fn occupy(&mut self, person: usize, until: f64) {
        self.free.retain(|&other| other != person);
        self.plan(until, Event::Free(person));
    }

    /// Lets a free person do whatever comes next. True if that was the last item of a case.
    fn act(&mut self, person: usize, now: f64) -> bool {
        let (office, today) = (self.office, (now / 8.0) as i64);
        let habits = &office.people[person];
        if self.days[person].number != today {
            self.days[person] = Day { number: today, ..Day::default() };
        }
        let done = habits.items_a_day.is_some_and(|most| self.days[person].items >= most)
            || habits.hours_a_day.is_some_and(|most| self.days[person].hours >= most);
        if done || self.days_off[person][today as usize % 1000] {
            self.occupy(person, (today + 1) as f64 * 8.0);
            return false;
        }
        let partner = |team| self.free.iter().copied().find(|&other| office.people[other].team == team);
        let is_mine = |&(_, &(case, step)): &(usize, &(usize, usize))| {
            let step = &office.steps[step];
            (!step.own_cases || self.owners[case] == Some(person))
                && step.with.is_none_or(|team| partner(team).is_some())
        };
        let key = (habits.team, habits.south);
        let waiting = self.waiting.get(&key).map_or(&[][..], Vec::as_slice);
        let mut list = waiting.iter().enumerate().filter(is_mine);
        let Some((oldest, &(_, step))) = list.next() else {
            if habits.never_waits {
                let away = self.draw(habits.other_work.1, 0.9);
                self.occupy(person, now + away);
            }
            return false;
        };
        let choices =
            Vec::from_iter(list.clone().map(|entry| entry.0).take(match office.steps[step].order {
                Order::AnyOfOldest(few) => few - 1,
                _ => 0,
            }));
        let heed = habits
            .heeds_backlog
            .map_or(1.0, |usual| 2.0 * usual / (usual / 4.0 + 1.75 * waiting.len() as f64));
        let newest =
            matches!(office.steps[step].order, Order::NewestFirst).then(|| list.next_back()).flatten();
        let newest = newest.map(|entry| entry.0);
        let partners = Vec::from_iter(office.steps.iter().map(|step| step.with.and_then(partner)));
        let chosen = choices.get(self.rng.random_range(0..=choices.len())).copied();
        let (case, step) = self.waiting.entry(key).or_default().remove(newest.or(chosen).unwrap_or(oldest));

        let end = now + self.draw(office.steps[step].hours, 0.55);
        for person in [person].into_iter().chain(partners[step]) {
            self.rows.push(Row { case, step, person, start: now, end });
            self.days[person].items += 1;
            self.days[person].hours += end - now;
            let (chance, length) = office.people[person].other_work;
            let away = if self.rng.random_bool(chance) { self.draw(length * heed, 0.9) } else { 0.0 };
            self.occupy(person, end + away);
        }
        self.pass_on(case, step, end)
    }

    /// True if the case ends here.
    fn pass_on(&mut self, case: usize, step: usize, now: f64) -> bool {
        let mut left: f64 = self.rng.random();
        let follows = |&&(_, probability): &&(usize, f64)| {
            left -= probability;
            left < 0.0
        };
        let Some(&(step, _)) = self.office.steps[step].next.iter().find(follows) else { return true };
        let ready = match self.office.steps[step].delay {
            Delay::None => now,
            Delay::Post(hours) => office_time(elapsed(now) + self.draw(hours, 0.6)),
            Delay::OtherOffice(hours) => now + self.draw(hours, 0.6),
            Delay::Timer(hours) => office_time(elapsed(now) + hours),
        };
        self.plan(ready, Event::Ready { case, step });
        false
    }
}
