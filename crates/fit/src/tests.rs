//! Censoring, drift and pooling, each on data in which the answer was planted.

use flowtwin_log::{DAY, HOUR, Micros, WorkLog, WorkLogBuilder};
use jiff::tz::TimeZone;
use rand::SeedableRng;
use rand_distr::{Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::drift::{Drift, Observation};
use crate::{Censoring, Ending, pool_rare_resources};

fn exponentials(seed: u64) -> impl Iterator<Item = f64> {
    Exp1.sample_iter(Xoshiro256PlusPlus::seed_from_u64(seed))
}

/// For 200 days, a case every four hours whose three steps lie five days apart on average.
fn cases(seed: u64) -> Vec<[Micros; 3]> {
    let mut pauses = exponentials(seed).map(|pause| (pause * 5.0 * DAY as f64) as Micros + 1);
    let mut case = |arrival: Micros| {
        let second = arrival + pauses.next().unwrap();
        [arrival, second, second + pauses.next().unwrap()]
    };
    (0..1200).map(|number| case(number * 4 * HOUR)).collect()
}

/// With the steps that `is_logged` lets through.
fn log(cases: &[[Micros; 3]], is_logged: impl Fn(&[Micros; 3], Micros) -> bool) -> WorkLog {
    let mut builder = WorkLogBuilder::new(TimeZone::UTC);
    for (number, case) in cases.iter().enumerate() {
        for (activity, &time) in
            ["Open", "Work", "Close"].iter().zip(case).filter(|step| is_logged(case, *step.1))
        {
            builder.add(&number.to_string(), activity, None, Some(time), Some(time), time);
        }
    }
    builder.finish()
}

#[test]
fn a_log_that_breaks_off_shows_which_cases_were_still_running() {
    for seed in 0..5 {
        let (cases, end) = (cases(seed), 200 * DAY);
        let log = log(&cases, |_, time| time <= end);
        let truth = log.cases.iter().map(|case| cases[case.id.parse::<usize>().unwrap()][2] > end);
        let found = Censoring::of(&log);
        assert_eq!(found.ending, Ending::BrokenOff);
        assert_eq!(found.unfinished, Vec::from_iter(truth), "seed {seed}");
    }
}

#[test]
fn a_log_of_finished_cases_is_known_to_lack_its_slow_last_ones() {
    for seed in 0..5 {
        let found = Censoring::of(&log(&cases(seed), |case, _| case[2] <= 200 * DAY));
        assert!(found.ending == Ending::FinishedOnly && !found.unfinished.contains(&true), "seed {seed}");
        // Two exponential pauses of five days end within ten days with chance 1 - 3/e².
        assert!((found.share_recorded(found.end - 10 * DAY) - 0.594).abs() < 0.06, "seed {seed}");
    }
}

#[test]
fn a_log_that_follows_every_case_to_its_end_lacks_nothing() {
    for seed in 0..5 {
        let found = Censoring::of(&log(&cases(seed), |_, _| true));
        assert!(!found.unfinished.contains(&true) && found.share_recorded(200 * DAY) > 0.9, "seed {seed}");
    }
}

fn drift(seed: u64, level: impl Fn(Micros) -> f64) -> Option<Drift> {
    let observation = |(hour, noise): (Micros, f64)| Observation {
        time: hour * HOUR,
        observed: level(hour) * noise,
        expected: 1.0,
    };
    Drift::find((0..3000).zip(exponentials(seed)).map(observation).collect())
}

#[test]
fn a_lasting_change_is_found_where_it_was_planted() {
    for seed in 0..10 {
        let found = drift(seed, |hour| if hour < 1500 { 0.6 } else { 1.4 }).unwrap();
        let levels = [found.at(1300 * HOUR), found.at(1700 * HOUR), found.lasting(3000 * HOUR)];
        let close = |(found, planted): (&f64, f64)| (found / planted - 1.0).abs() < 0.12;
        assert!(levels.iter().zip([0.6, 1.4, 1.4]).all(close), "seed {seed}: {found:?}");
    }
}

#[test]
fn chance_alone_is_seldom_taken_for_drift() {
    assert!((0..100).filter(|&seed| drift(seed, |_| 1.0).is_some()).count() <= 5);
}

/// Ann files 50 items, and each applicant applies once. Some items name nobody.
fn office(applicants: usize, unnamed: &[&str]) -> (Vec<Option<String>>, Vec<String>) {
    let mut items = vec![("File", Some("Ann".to_owned())); 50];
    items.extend((0..applicants).map(|number| ("Apply", Some(format!("Applicant {number}")))));
    items.extend(unnamed.iter().map(|&activity| (activity, None)));
    let mut builder = WorkLogBuilder::new(TimeZone::UTC);
    for (time, (activity, resource)) in (0..).zip(&items) {
        builder.add(&time.to_string(), activity, resource.as_deref(), Some(time), Some(time), time);
    }
    let mut log = builder.finish();
    let notes = pool_rare_resources(&mut log);
    let names = log.items.iter().map(|item| Some(log.resources[item.resource? as usize].clone()));
    (names.collect(), notes)
}

#[test]
fn many_rare_resources_are_pooled_and_a_few_keep_their_names() {
    let (names, notes) = office(40, &[]);
    assert!(names[..50].iter().all(|name| name.as_deref() == Some("Ann")));
    assert!(names[50..].iter().all(|name| name.as_deref() == Some("Occasional staff (Apply)")));
    assert!(notes.len() == 1 && notes[0].contains("40"), "{notes:?}");
    let (names, notes) = office(3, &[]);
    assert!(names[52].as_deref() == Some("Applicant 2") && notes.is_empty());
}

#[test]
fn unnamed_work_gets_a_stand_in_unless_its_activity_never_names_anyone() {
    let (names, notes) = office(0, &["File", "Notify"]);
    assert_eq!(names[50..], [Some("Not recorded".to_owned()), None]);
    assert_eq!(notes.len(), 1);
}
