//! How often findings are false and how often effects are found, over many offices. These give the tables in
//! the docs. `LOGS` sets the number of logs for each office, and `OFFICE` picks offices by a part of their name.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::*;

fn share(flags: impl Iterator<Item = bool>) -> f64 {
    flags.map(f64::from).mean()
}

pub fn offices_without_effect() -> Vec<(&'static str, Office)> {
    let slower_by_evening = |at: Moment| 0.3 * at.of_day;
    vec![
        ("own lists", OWN_LISTS),
        ("own lists, dealt in turn", Office { handout: Handout::InTurn, demand: 1.3, ..OWN_LISTS }),
        ("own lists, to the shortest", Office { handout: Handout::ToShortestList, demand: 1.4, ..OWN_LISTS }),
        ("own lists, helping out", Office { handout: Handout::WithHelpingOut, demand: 1.3, ..OWN_LISTS }),
        ("own lists, never empty", Office { demand: 1.55, ..OWN_LISTS }),
        ("one list", ONE_LIST),
        ("two teams", TWO_TEAMS),
        ("four pairs", Office { teams: 4, team_size: 2, ..OWN_LISTS }),
        ("two teams, helping out", Office { handout: Handout::WithHelpingOut, demand: 1.3, ..TWO_TEAMS }),
        ("two teams, any order", Office { order: Order::Random, ..TWO_TEAMS }),
        ("own lists, short items first", Office { order: Order::ShortestFirst, ..OWN_LISTS }),
        ("one list, short items first", Office { order: Order::ShortestFirst, ..ONE_LIST }),
        ("own lists, other jobs", Office { unlogged: Unlogged::OtherJobs, ..OWN_LISTS }),
        ("one list, other jobs", Office { unlogged: Unlogged::OtherJobs, ..ONE_LIST }),
        ("two teams, writing up", Office { unlogged: Unlogged::WritingUp, ..TWO_TEAMS }),
        ("one list, visits", Office { unlogged: Unlogged::Visits, ..ONE_LIST }),
        ("own lists, unlogged items", Office { unlogged: Unlogged::InTheSameList, ..OWN_LISTS }),
        ("one list, unlogged items", Office { unlogged: Unlogged::InTheSameList, ..ONE_LIST }),
        ("one list, post of up to 1 h", Office { post: |chance| 60.0 * chance, ..ONE_LIST }),
        ("own lists, post of 10 min", Office { post: |_| 10.0, ..OWN_LISTS }),
        (
            "one list, post for a few",
            Office { post: |chance| if chance < 0.03 { 900.0 } else { 0.0 }, ..ONE_LIST },
        ),
        ("own lists, good and bad days", Office { moods: [0.25, 0.0], ..OWN_LISTS }),
        ("one list, bad days for all", Office { moods: [0.0, 0.25], ..ONE_LIST }),
        ("own lists, slower by evening", Office { effect: slower_by_evening, ..OWN_LISTS }),
        ("own lists, learning", Office { effect: |at| 0.3 * (-4.0 * at.of_period).exp(), ..OWN_LISTS }),
        (
            "own lists, slow after a pause",
            Office { effect: |at| 0.3 * f64::from(at.after_pause), ..OWN_LISTS },
        ),
        ("own lists, harder cases on busy days", Office { labelled: false, ..OWN_LISTS }),
        ("one list, harder cases on busy days", Office { labelled: false, ..ONE_LIST }),
    ]
}

/// The findings of many logs of each chosen office, with and without start times.
fn measure(offices: Vec<(&str, Office)>, report: impl Fn(&str, &[Analysis])) {
    let setting = |name: &str| std::env::var(name).unwrap_or_default();
    let logs: u64 = setting("LOGS").parse().unwrap_or(100);
    for (name, office) in offices {
        for (starts, times) in [(true, "with starts"), (false, "ends only")] {
            let name = format!("{name}; {times}");
            if setting("OFFICE").split('|').any(|part| name.contains(part)) {
                let of_seed =
                    |seed| analyse(&Office { starts, ..office }.log(1000 + seed), &Options::default());
                report(&name, &(0..logs).into_par_iter().map(of_seed).collect::<Vec<_>>());
            }
        }
    }
}

/// How often each verdict was given.
fn tally<'a>(effects: impl Iterator<Item = &'a Effect>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for effect in effects {
        *counts
            .entry(effect.withheld.map_or(effect.shape.to_string(), |why| why.to_string()))
            .or_default() += 1;
    }
    counts
}

#[test]
#[ignore = "takes several minutes"]
fn few_logs_without_an_effect_give_any_finding() {
    let worst = std::cell::Cell::new(0.0_f64);
    measure(offices_without_effect(), |name, logs| {
        let rate = |test: fn(&Finding) -> bool| {
            100.0 * share(logs.iter().map(|log| log.findings.iter().chain(&log.roles).any(test)))
        };
        let (found, plain) = (
            rate(Finding::has_effect),
            rate(|one| one.plain.service_on_queue.is_some_and(|fit| fit.p < 0.05)),
        );
        let people = || logs.iter().flat_map(|log| &log.findings);
        let verdicts = [tally(people().map(|one| &one.queue)), tally(people().map(|one| &one.how_busy))];
        println!("{name}: {found:.0}% of logs, plain regression {plain:.0}%; {verdicts:?}");
        worst.set(worst.get().max(found));
    });
    assert!(worst.get() <= 10.0, "{worst:?}");
}

/// The first three of eight people have the effect.
#[test]
#[ignore = "takes several minutes"]
fn most_planted_effects_are_found() {
    fn three(at: Moment, log_factor: f64) -> f64 {
        if at.person < 3 { log_factor } else { 0.0 }
    }
    let faster = |at: Moment| three(at, (at.queue.min(8.0) - 3.0) * 0.95_f64.ln());
    let offices = vec![
        ("5% faster, own lists", Office { effect: faster, ..OWN_LISTS }),
        ("5% faster, two teams", Office { effect: faster, ..TWO_TEAMS }),
        (
            "5% faster, to the shortest",
            Office { effect: faster, handout: Handout::ToShortestList, demand: 1.5, ..OWN_LISTS },
        ),
        (
            "5% faster, one list, other jobs",
            Office { effect: faster, unlogged: Unlogged::OtherJobs, ..ONE_LIST },
        ),
        (
            "5% faster, own lists, other jobs",
            Office { effect: faster, unlogged: Unlogged::OtherJobs, ..OWN_LISTS },
        ),
        ("5% faster, good and bad days", Office { effect: faster, moods: [0.25, 0.0], ..OWN_LISTS }),
        (
            "1.5% slower, own lists",
            Office { effect: |at| three(at, (at.queue.min(20.0) - 10.0) * 0.015), ..OWN_LISTS },
        ),
        (
            "fastest at 8, own lists",
            Office { effect: |at| three(at, 0.04 * (at.queue.min(16.0) - 8.0).abs() - 0.2), ..OWN_LISTS },
        ),
        (
            "5% faster when busy, own lists",
            Office { effect: |at| three(at, (at.done_in_last_hour - 3.0) * -0.05), ..OWN_LISTS },
        ),
    ];
    let most_false = std::cell::Cell::new(0.0_f64);
    measure(offices, |name, logs| {
        let [affected, others] =
            [0..3, 3..8].map(|who| logs.iter().flat_map(move |log| &log.findings[who.clone()]));
        let [found, wrongly] =
            [affected.clone(), others].map(|people| 100.0 * share(people.map(Finding::has_effect)));
        let verdicts =
            [tally(affected.clone().map(|one| &one.queue)), tally(affected.map(|one| &one.how_busy))];
        println!("{name}: {found:.0}% found, {wrongly:.1}% of the others named; {verdicts:?}");
        most_false.set(most_false.get().max(wrongly));
    });
    assert!(most_false.get() <= 3.0, "{most_false:?}");
}
