//! Offices with planted effects, and with everything that only looks like one.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod office;
mod rates;

use flowtwin_fit::Duty;
use flowtwin_fit::workload::*;
use flowtwin_log::WorkItem;
use flowtwin_model::Duration;
use office::{Handout, Moment, ONE_LIST, OWN_LISTS, Office, Order, TWO_TEAMS, Unlogged};
use statrs::statistics::Statistics;

fn analysis(office: Office, seed: u64) -> Analysis {
    analyse(&office.log(seed), &Options::default())
}

fn findings(office: Office, seed: u64) -> Vec<Finding> {
    analysis(office, seed).findings
}

/// The verdicts in short, for the messages of failed tests.
fn verdicts(findings: &[Finding]) -> Vec<[(Shape, Option<Withheld>); 2]> {
    findings
        .iter()
        .map(|one| [&one.queue, &one.how_busy].map(|effect| (effect.shape, effect.withheld)))
        .collect()
}

#[track_caller]
fn assert_covers(effect: &Effect, shape: Shape, factor: f64) {
    assert_eq!(effect.shape, shape, "{effect:?}");
    let (found, [low, high]) = (effect.factor_per_item.unwrap(), effect.factor_interval.unwrap());
    assert!((found - factor).abs() < high - low, "{factor}: {effect:?}");
}

#[track_caller]
fn assert_withheld(office: Office, seed: u64, reason: Withheld) {
    let found = findings(office, seed);
    let given = |one: &Finding| [one.queue.withheld, one.how_busy.withheld].contains(&Some(reason));
    assert!(!found.iter().any(Finding::has_effect) && found.iter().any(given), "{:?}", verdicts(&found));
}

fn four_effects(at: Moment) -> f64 {
    match at.person {
        0 => (at.queue - 3.0) * 0.9_f64.ln(),
        1 => (at.queue.min(20.0) - 10.0) * 1.03_f64.ln(),
        2 => 0.1 * (at.queue.min(14.0) - 5.0).abs() - 0.4,
        3 => (at.done_in_last_hour - 3.0) * 0.92_f64.ln(),
        _ => 0.0,
    }
}

fn faster_by_a_tenth(at: Moment) -> f64 {
    (at.queue - 2.0) * 0.9_f64.ln()
}

#[test]
fn planted_effects_are_found_on_the_right_measure() {
    let found = findings(Office { effect: four_effects, days: 160, ..OWN_LISTS }, 1);
    assert_covers(&found[0].queue, Shape::Faster, 0.9);
    assert_covers(&found[1].queue, Shape::Slower, 1.03);
    assert_eq!(found[2].queue.shape, Shape::InvertedU);
    assert!((found[2].queue.peak.unwrap() - 5.0).abs() <= 1.0, "{:?}", found[2].queue);
    assert_covers(&found[3].how_busy, Shape::Faster, 0.92);
    let effects = found.iter().flat_map(|one| [&one.queue, &one.how_busy]).filter(|e| e.shape.is_effect());
    assert_eq!(effects.count(), 4);
}

#[test]
fn without_starts_the_same_effects_show_in_throughput_and_stay_out_of_the_model() {
    let office = Office { effect: four_effects, starts: false, ..OWN_LISTS };
    let found = findings(office, 1);
    assert_covers(&found[0].queue, Shape::Faster, 0.9);
    assert_covers(&found[1].queue, Shape::Slower, 1.03);
    assert_eq!(found[2].queue.shape, Shape::InvertedU);
    assert!(found[4..].iter().all(|one| one.queue.shape == Shape::None), "{:?}", verdicts(&found));
    for one in &found {
        assert_eq!((one.basis, one.how_busy.withheld), (Basis::Throughput, Some(Withheld::EstimatedStarts)));
    }
    let log = office.log(1);
    assert!(Speeds::observe(&log).by_resource.iter().all(Vec::is_empty));
}

#[test]
fn the_size_is_given_in_seconds() {
    // At a queue of two, the short activity takes 7 e^0.08 minutes on average.
    let log = Office { teams: 1, effect: faster_by_a_tenth, ..OWN_LISTS }.log(12);
    let checks = analyse(&log, &Options { by: Grouping::Activity, horizon: None }).findings.remove(0).queue;
    for Pace { workload, seconds } in [checks.light.unwrap(), checks.heavy.unwrap()] {
        let planted = 420.0 * 0.08_f64.exp() * 0.9_f64.powf(workload - 2.0);
        assert!((seconds / planted - 1.0).abs() < 0.1, "{seconds} for {planted} at {workload}");
    }
}

#[test]
fn a_curve_that_levels_off_is_no_inverted_u() {
    let found = findings(Office { effect: |at| 0.8 / at.queue - 0.4, ..OWN_LISTS }, 2);
    assert!(found.iter().all(|one| one.queue.shape != Shape::InvertedU), "{:?}", verdicts(&found));
    assert!(
        found.iter().filter(|one| one.queue.shape == Shape::Faster).count() >= 6,
        "{:?}",
        verdicts(&found)
    );
}

#[test]
fn a_curve_that_begins_late_is_no_inverted_u() {
    let effect = |at: Moment| 0.03 * (at.queue.clamp(6.0, 22.0) - 6.0) - 0.15;
    let found = findings(Office { teams: 4, days: 160, effect, ..OWN_LISTS }, 3);
    assert!(found.iter().all(|one| one.queue.shape == Shape::Slower), "{:?}", verdicts(&found));
    assert!(found.iter().any(|one| one.queue.begins_at.is_some_and(|load| (4.0..=9.0).contains(&load))));
}

#[test]
fn the_fitted_curve_ends_where_the_effect_does() {
    let office = Office { teams: 1, effect: |at| (at.queue.min(5.0) - 3.0) * -0.15, ..OWN_LISTS };
    let (log, found) = (office.log(11), &findings(office, 11)[0].queue);
    assert!(found.shape == Shape::Faster && (4.0..=6.0).contains(&found.levels_off_at.unwrap()), "{found:?}");
    let speed = &Speeds::observe(&log).by_resource[0][0];
    assert!((speed.factor(100.0) / speed.factor(1.0) - (-0.6_f64).exp()).abs() < 0.06, "{speed:?}");
}

#[test]
fn offices_without_an_effect_give_no_finding_where_plain_regressions_give_many() {
    let (mut named, mut misled) = (Vec::new(), 0);
    for (seed, (name, office)) in (100..).zip(rates::offices_without_effect()) {
        for starts in [true, false] {
            let found = findings(Office { starts, days: 40, ..office }, seed);
            named.extend(found.iter().any(Finding::has_effect).then_some((name, starts)));
            misled += usize::from(
                found.iter().any(|one| one.plain.service_on_queue.is_some_and(|fit| fit.p < 0.05)),
            );
        }
    }
    // One in fifty logs may, by design.
    assert!(named.len() <= 1 && misled >= 40, "{named:?}, {misled}");
}

#[test]
fn own_lists_teams_and_shared_lists_are_told_apart() {
    for starts in [true, false] {
        let lists = |office: Office| analysis(Office { starts, days: 30, ..office }, 7);
        assert_eq!(lists(OWN_LISTS).own_queues, ["Check", "Investigate"]);
        let shared = lists(ONE_LIST);
        assert!(shared.own_queues.is_empty() && shared.team_queues.is_empty());
        let teams = &lists(TWO_TEAMS).team_queues[0].teams;
        assert_eq!(teams[1], ["Clerk 04", "Clerk 05", "Clerk 06", "Clerk 07"]);
        assert_eq!(teams.len(), 2);
    }
}

#[test]
fn an_effect_is_found_in_teams_with_other_work_and_enters_the_model() {
    let office = Office { effect: faster_by_a_tenth, unlogged: Unlogged::OtherJobs, ..TWO_TEAMS };
    let (log, found) = (office.log(7), analysis(office, 7));
    for one in found.findings.iter().chain(&found.roles) {
        assert_covers(&one.queue, Shape::Faster, 0.9);
    }
    assert!(Speeds::observe(&log).by_resource.iter().all(|own| own.len() == 1));
}

#[test]
fn colleagues_make_a_weak_effect_visible() {
    let office = Office { days: 60, effect: |at| (at.queue.min(20.0) - 10.0) * 0.012, ..OWN_LISTS };
    let found = analysis(office, 13);
    let pooled = found.findings.iter().filter(|one| one.queue.shape == Shape::Slower);
    let alone = pooled.clone().filter(|one| one.queue.p.unwrap() < 0.01).count();
    assert!(pooled.count() >= (alone + 2).max(6), "{alone} alone: {:?}", verdicts(&found.findings));
    assert_eq!(found.roles[0].queue.shape, Shape::Slower);
}

#[test]
fn nobody_is_named_for_what_their_colleagues_do() {
    let effect = |at: Moment| if at.person == 0 { 0.0 } else { faster_by_a_tenth(at) };
    let found = findings(Office { effect, ..OWN_LISTS }, 14);
    assert_eq!(found[0].queue.shape, Shape::None);
    assert!(found[1..].iter().all(|one| one.queue.shape == Shape::Faster), "{:?}", verdicts(&found));
}

#[test]
fn more_items_rule_out_smaller_effects() {
    let ruled_out = |days| {
        findings(Office { days, ..OWN_LISTS }, 15).iter().map(|one| one.queue.ruled_out.unwrap()).mean()
    };
    let (short, long) = (ruled_out(20), ruled_out(160));
    assert!(long < short / 2.0 && (0.03..0.2).contains(&long), "{short} {long}");
}

#[test]
fn picking_short_items_first_is_not_taken_for_speed() {
    assert_withheld(Office { order: Order::ShortestFirst, ..OWN_LISTS }, 8, Withheld::ShortItemsFirst);
}

#[test]
fn a_list_that_colleagues_help_with_is_not_taken_for_ones_own() {
    let office = Office { handout: Handout::WithHelpingOut, demand: 1.3, ..OWN_LISTS };
    let found: Vec<Finding> = (1000..1004).flat_map(|seed| findings(office, seed)).collect();
    let in_hindsight = found.iter().any(|one| one.queue.withheld == Some(Withheld::Hindsight));
    assert!(in_hindsight && !found.iter().any(Finding::has_effect), "{:?}", verdicts(&found));
}

#[test]
fn harder_cases_on_busy_days_fail_the_placebo_test() {
    assert_withheld(Office { labelled: false, ..OWN_LISTS }, 17, Withheld::Placebo);
}

#[test]
fn a_link_in_one_half_of_the_period_is_withheld() {
    let effect = |at: Moment| if at.of_period < 0.45 { faster_by_a_tenth(at) } else { 0.0 };
    assert_withheld(Office { effect, teams: 1, days: 160, ..OWN_LISTS }, 18, Withheld::OneHalfOnly);
}

#[test]
fn a_link_at_one_horizon_only_is_withheld() {
    let effect = |at: Moment| {
        0.14 * (at.done_in_last_hour - 3.0) - 0.06 * (at.done_in_last_four_hours.min(20.0) - 8.0)
    };
    assert_withheld(Office { effect, teams: 4, ..OWN_LISTS }, 19, Withheld::OneHorizonOnly);
}

#[test]
fn verdicts_on_the_queue_do_not_depend_on_the_horizon() {
    let log = Office { effect: four_effects, teams: 3, ..OWN_LISTS }.log(20);
    let [short, long] = [600.0, 30_000.0].map(|seconds| {
        let found =
            analyse(&log, &Options { horizon: Some(Duration::from_seconds(seconds)), ..Options::default() });
        found.findings.into_iter().map(|one| one.queue).collect::<Vec<_>>()
    });
    assert_eq!(short, long);
}

#[test]
fn throughput_is_withheld_where_items_wait_for_the_post() {
    for post in [|chance: f64| 120.0 * chance, |_| 120.0] {
        assert_withheld(Office { post, starts: false, days: 30, ..ONE_LIST }, 21, Withheld::UncertainQueue);
    }
}

#[test]
fn each_lack_of_data_is_called_by_its_name() {
    let reason = |starts: bool, change: fn(&mut WorkItem)| {
        let mut log = Office { teams: 1, days: 20, starts, ..OWN_LISTS }.log(9);
        log.items.iter_mut().for_each(change);
        analyse(&log, &Options::default()).findings[0].queue.withheld
    };
    assert_eq!(reason(true, |item| item.end = item.start), Some(Withheld::NoDurations));
    assert_eq!(reason(true, |item| item.enabled = item.start), Some(Withheld::SteadyWorkload));
    assert_eq!(reason(false, |item| item.enabled_estimated = true), Some(Withheld::EstimatedStarts));
    let hourly = |item: &mut WorkItem| item.end += flowtwin_log::HOUR - item.end % flowtwin_log::HOUR;
    assert_eq!(reason(false, hourly), Some(Withheld::BatchedCompletions));
    assert_eq!(
        findings(Office { days: 1, teams: 1, ..OWN_LISTS }, 9)[0].queue.withheld,
        Some(Withheld::FewItems)
    );
}

#[test]
fn dividing_the_factors_out_leaves_no_effect() {
    let log =
        Office { teams: 2, effect: |at| (at.queue - 3.0) * [-0.1, 0.0][at.person], ..OWN_LISTS }.log(10);
    let duty = Duty::observe(&log);
    let fitted = Speeds::observe(&log);
    assert_eq!(fitted.by_resource.iter().map(Vec::len).collect::<Vec<_>>(), [1, 0]);
    let checks = log
        .items
        .iter()
        .zip(&fitted.item_factors)
        .filter(|(item, _)| (item.resource, item.activity) == (Some(0), 0));
    let logs: Vec<f64> =
        checks.map(|(item, factor)| (duty.service_time(item) as f64 / factor).ln()).collect();
    let spread = logs.std_dev();
    assert!((spread - 0.4).abs() < 0.02, "{spread}");
}
