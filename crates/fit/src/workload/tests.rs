//! Offices with planted effects, and with everything that only looks like one.

use std::collections::VecDeque;

use flowtwin_log::{Case, Outcome, WorkItem};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const DAYS: usize = 80;
const WORKING_DAY: f64 = 480.0;

/// Teams work from nine to five, and resume in the morning. Busy days bring more of the long activity.
#[derive(Clone, Copy)]
struct Office {
    teams: usize,
    /// The people of a team share one queue.
    team_size: usize,
    /// The logarithm of the factor on service time, by person, queue length and items done in the last hour.
    effect: fn(usize, f64, f64) -> f64,
    /// The spread of good and bad days, and how much slower everyone is by closing time.
    moods: f64,
    fatigue: f64,
    shortest_first: bool,
}

const PLAIN: Office =
    Office { teams: 8, team_size: 1, effect: |_, _, _| 0.0, moods: 0.0, fatigue: 0.0, shortest_first: false };

fn moment(minutes: f64) -> Micros {
    (minutes / WORKING_DAY) as i64 * DAY + 9 * HOUR + (minutes % WORKING_DAY * 60e6) as Micros
}

impl Office {
    fn log(self, seed: u64) -> WorkLog {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut items: Vec<WorkItem> = (0..self.teams).flat_map(|team| self.work(team, &mut rng)).collect();
        items.sort_by_key(|item| item.start);
        (0..).zip(&mut items).for_each(|(case, item)| item.case = case);
        WorkLog {
            cases: (0..items.len())
                .map(|case| Case { id: case.to_string(), items: case..case + 1 })
                .collect(),
            items,
            open_items: Vec::new(),
            activities: vec!["Check".into(), "Investigate".into()],
            resources: (0..self.teams * self.team_size).map(|person| format!("Clerk {person:02}")).collect(),
            case_attributes: Vec::new(),
            item_attributes: Vec::new(),
            ..WorkLog::default()
        }
    }

    /// Each item's arrival, activity and minutes of work.
    fn arrivals(self, rng: &mut Xoshiro256PlusPlus) -> VecDeque<(f64, u32, f64)> {
        let mut arrivals = VecDeque::new();
        for day in 0..DAYS {
            let (gap, long_share) = if rng.random_bool(0.3) { (11.0, 0.5) } else { (22.0, 0.1) };
            let mut time = 0.0;
            loop {
                time += rng.sample::<f64, _>(Exp1) * gap / self.team_size as f64;
                if time >= WORKING_DAY {
                    break;
                }
                let long = rng.random_bool(long_share);
                let work = if long { 16.0 } else { 7.0 } * (0.4 * rng.sample::<f64, _>(StandardNormal)).exp();
                arrivals.push_back((day as f64 * WORKING_DAY + time, u32::from(long), work));
            }
        }
        arrivals
    }

    fn work(self, team: usize, rng: &mut Xoshiro256PlusPlus) -> Vec<WorkItem> {
        let mut coming = self.arrivals(rng);
        let moods: Vec<f64> = (0..DAYS * self.team_size).map(|_| rng.sample(StandardNormal)).collect();
        let (mut queue, mut items) = (Vec::new(), Vec::new());
        let (mut free, mut ends) = (vec![0.0_f64; self.team_size], vec![Vec::new(); self.team_size]);
        let mut now = 0.0_f64;
        while let Some(&(arrival, ..)) = queue.first().or(coming.front()) {
            let member = (0..self.team_size).min_by(|&a, &b| free[a].total_cmp(&free[b])).unwrap();
            now = now.max(free[member]).max(arrival);
            while let Some(arrived) = coming.pop_front_if(|next| next.0 <= now) {
                queue.push(arrived);
            }
            let shortest = (0..queue.len()).min_by(|&a, &b| queue[a].2.total_cmp(&queue[b].2)).unwrap();
            let (enabled, activity, work) = queue.remove(if self.shortest_first { shortest } else { 0 });
            let person = team * self.team_size + member;
            let done = ends[member].iter().rev().take_while(|&&end| end >= moment(now) - HOUR).count();
            let log_factor =
                (self.effect)(person, 1.0 + queue.len() as f64 / self.team_size as f64, done as f64)
                    + self.moods * moods[(now / WORKING_DAY) as usize % DAYS * self.team_size + member]
                    + self.fatigue * (now / WORKING_DAY).fract();
            free[member] = now + work * log_factor.exp();
            ends[member].push(moment(free[member]));
            items.push(WorkItem {
                case: 0,
                activity,
                resource: Some(person as u32),
                enabled: moment(enabled),
                start: moment(now),
                end: moment(free[member]),
                suspended: 0,
                enabled_estimated: false,
                start_estimated: false,
                outcome: Outcome::Completed,
            });
        }
        items
    }
}

fn findings(log: &WorkLog) -> Vec<Finding> {
    analyse(log, &Options::default()).findings
}

#[track_caller]
fn assert_covers(effect: &Effect, shape: Shape, factor: f64) {
    let (found, [low, high]) = (effect.factor_per_item.unwrap(), effect.factor_interval.unwrap());
    assert!(effect.shape == shape && (found - factor).abs() < high - low, "{factor}: {effect:?}");
}

#[test]
fn planted_effects_are_found_on_the_right_measure() {
    let effect = |person, queue: f64, done: f64| match person {
        0 => (queue - 3.0) * 0.9_f64.ln(),
        1 => (queue - 20.0) * 1.03_f64.ln(),
        2 => 0.1 * (queue.min(14.0) - 5.0).abs() - 0.4,
        3 => (done - 3.0) * 0.92_f64.ln(),
        _ => 0.0,
    };
    let found = findings(&Office { effect, ..PLAIN }.log(1));
    assert_covers(&found[0].queue, Shape::Faster, 0.9);
    assert_covers(&found[1].queue, Shape::Slower, 1.03);
    assert_eq!(found[2].queue.shape, Shape::InvertedU);
    assert!((found[2].queue.peak.unwrap() - 5.0).abs() <= 1.0, "{:?}", found[2].queue);
    assert_covers(&found[3].how_busy, Shape::Faster, 0.92);
    let effects = found.iter().flat_map(|one| [&one.queue, &one.how_busy]).filter(|e| e.shape.is_effect());
    assert_eq!(effects.count(), 4);
}

#[test]
fn a_curve_that_levels_off_is_no_inverted_u() {
    let found = findings(&Office { effect: |_, queue, _| 0.8 / queue - 0.4, ..PLAIN }.log(2));
    assert!(found.iter().all(|one| one.queue.shape != Shape::InvertedU), "{found:?}");
    assert!(found.iter().filter(|one| one.queue.shape == Shape::Faster).count() >= 6, "{found:?}");
}

#[test]
fn the_fitted_curve_ends_where_the_effect_does() {
    let log = Office { teams: 1, effect: |_, queue, _| (queue.min(5.0) - 3.0) * -0.15, ..PLAIN }.log(11);
    let found = &findings(&log)[0].queue;
    assert!(found.shape == Shape::Faster && (4.0..=6.0).contains(&found.levels_off_at.unwrap()), "{found:?}");
    let speed = &speeds(&Index::of(&log), &Duty::observe(&log)).by_resource[0][0];
    assert!((speed.factor(100.0) / speed.factor(1.0) - (-0.6_f64).exp()).abs() < 0.06, "{speed:?}");
}

#[test]
fn no_effect_gives_no_finding_on_either_measure_where_plain_regressions_give_many() {
    let offices = [
        PLAIN,
        Office { moods: 0.25, ..PLAIN },
        Office { fatigue: 0.3, ..PLAIN },
        Office { teams: 1, team_size: 4, ..PLAIN },
    ];
    let mut misled = 0;
    for (seed, office) in (3..).zip(offices) {
        let found = findings(&office.log(seed));
        for one in &found {
            assert_eq!([one.queue.shape, one.how_busy.shape], [Shape::None; 2], "office {seed}: {one:?}");
        }
        misled += found.iter().filter(|one| one.plain.service_on_queue.unwrap().p < 0.05).count();
    }
    assert!(misled >= 6, "{misled} of 28");
}

#[test]
fn own_queues_are_told_from_shared_ones() {
    let team = Office { teams: 1, team_size: 4, effect: |_, queue, _| (queue - 2.0) * 0.9_f64.ln(), ..PLAIN };
    let shared = analyse(&team.log(7), &Options { by: Grouping::Role, horizon: None });
    assert!(shared.own_queues.is_empty());
    assert_covers(&shared.findings[0].queue, Shape::Faster, 0.9);
    assert_eq!(analyse(&PLAIN.log(7), &Options::default()).own_queues, ["Check", "Investigate"]);
}

#[test]
fn picking_short_items_first_is_not_taken_for_speed() {
    let found = findings(&Office { shortest_first: true, ..PLAIN }.log(8));
    assert!(
        found.iter().all(|one| !one.queue.shape.is_effect() && !one.how_busy.shape.is_effect()),
        "{found:?}"
    );
    assert!(found.iter().any(|one| one.queue.withheld == Some(Withheld::ShortItemsFirst)));
}

#[test]
fn estimated_starts_give_no_verdict() {
    let mut log = Office { teams: 1, effect: |_, queue, _| -0.1 * queue, ..PLAIN }.log(9);
    log.items.iter_mut().for_each(|item| item.start_estimated = true);
    let found = findings(&log);
    assert_eq!([found[0].queue.withheld, found[0].how_busy.withheld], [Some(Withheld::EstimatedStarts); 2]);
}

#[test]
fn dividing_the_factors_out_leaves_no_effect() {
    let log =
        Office { teams: 2, effect: |person, queue, _| (queue - 3.0) * [-0.1, 0.0][person], ..PLAIN }.log(10);
    let duty = Duty::observe(&log);
    let fitted = speeds(&Index::of(&log), &duty);
    assert_eq!(fitted.by_resource.iter().map(Vec::len).collect::<Vec<_>>(), [1, 0]);
    let checks = log
        .items
        .iter()
        .zip(&fitted.item_factors)
        .filter(|(item, _)| (item.resource, item.activity) == (Some(0), 0));
    let logs: Vec<f64> =
        checks.map(|(item, factor)| (duty.service_time(item) as f64 / factor).ln()).collect();
    let spread = crate::summary::variance(&logs).sqrt();
    assert!((spread - 0.4).abs() < 0.02, "{spread}");
}

#[test]
#[ignore = "measures the rate of false findings for the docs; takes a minute"]
fn few_logs_without_an_effect_give_any_finding() {
    const LOGS: u64 = 200;
    let offices = [
        ("busy days bring longer work", PLAIN),
        ("and good and bad days", Office { moods: 0.25, ..PLAIN }),
        ("and slower by the evening", Office { fatigue: 0.3, ..PLAIN }),
        ("and a shared queue", Office { teams: 1, team_size: 8, ..PLAIN }),
        ("and short items first", Office { shortest_first: true, ..PLAIN }),
        (
            "and short items first from a shared queue",
            Office { teams: 1, team_size: 8, shortest_first: true, ..PLAIN },
        ),
    ];
    let rates = offices.map(|(name, office)| {
        let logs: Vec<Vec<Finding>> =
            (0..LOGS).into_par_iter().map(|seed| findings(&office.log(seed))).collect();
        let rate =
            |test: fn(&Finding) -> bool| crate::summary::share(logs.iter().map(|log| log.iter().any(test)));
        let verdicts = rate(|one| one.queue.shape.is_effect() || one.how_busy.shape.is_effect());
        let plain = rate(|one| one.plain.service_on_queue.is_some_and(|fit| fit.p < 0.05));
        println!("{name}: verdicts {verdicts}, plain regression {plain}");
        verdicts
    });
    assert!(rates.iter().all(|&rate| rate <= 0.08), "{rates:?}");
}
