use flowtwin_discover::{Options, discover};
use flowtwin_log::HOUR;
use flowtwin_model::RoutingRule;
use rand::RngExt;

use crate::play::{Tree, log_of, log_of_traces, mine, probability, rng};

fn share(rule: &RoutingRule, to: &str) -> f64 {
    rule.probabilities.get(to).copied().unwrap_or(0.0)
}

#[test]
fn a_choice_that_follows_an_earlier_one_gets_a_rule() {
    let mut rng = rng();
    let found = mine(&log_of_traces((0..400).map(|_| if rng.random_bool(0.4) { "abde" } else { "acdf" })));
    let rules = &found.net.tasks["d"].rules;
    let [first, otherwise] = rules.as_slice() else { panic!("{rules:?}") };
    let (own, other) = if first.context.after == ["b", "d"] { ("e", "f") } else { ("f", "e") };
    assert_eq!((share(first, own), share(otherwise, other)), (1.0, 1.0));
}

/// Two concurrent steps, and then a choice whose chances depend on which of them ended first.
fn after_a_race(cases: usize, chance_of_e: impl Fn(bool) -> f64) -> Vec<RoutingRule> {
    let tree = Tree::Seq(vec![Tree::Do("a"), Tree::And(vec![Tree::Do("b"), Tree::Do("c")]), Tree::Do("d")]);
    // The shares are met exactly, so that chance has no part in the evidence.
    let (mut played, mut owed) = (tree.cases(cases), [0.5; 2]);
    for steps in &mut played {
        let (b_first, end) = (steps[1].3 < steps[2].3, steps[3].3);
        let owed = &mut owed[usize::from(b_first)];
        *owed += chance_of_e(b_first);
        steps.push((if *owed >= 1.0 { 'e' } else { 'f' }, end, end, end + HOUR));
        *owed = owed.fract();
    }
    mine(&log_of(played)).net.tasks["d"].rules.clone()
}

#[test]
fn the_order_of_concurrent_steps_steers_only_on_strong_evidence() {
    // A gap of three standard errors, which some choice of a large net shows by chance.
    assert_eq!(after_a_race(1600, |b_first| if b_first { 0.23 } else { 0.17 }), []);
    assert_eq!(after_a_race(400, |b_first| if b_first { 0.7 } else { 0.3 }).len(), 2);
}

#[test]
fn a_loop_with_a_fixed_number_of_rounds_is_counted_and_still_ends() {
    let found = mine(&log_of_traces(vec![format!("a{}c", "b".repeat(8)); 100]));
    let rules = &found.net.tasks["b"].rules;
    assert_eq!(rules[0].context.when.as_ref().unwrap().source(), "done() > 10");
    assert!(share(&rules[0], "c") > 0.0);
    assert_eq!(rules[1].context.when.as_ref().unwrap().source(), "done() >= 9");
    assert_eq!((share(&rules[1], "c"), share(&rules[2], "b")), (1.0, 1.0));
}

#[test]
fn a_change_of_routing_is_dated_and_its_last_level_goes_on() {
    let mut rng = rng();
    let trace = |case| if rng.random_bool(if case < 1200 { 0.8 } else { 0.3 }) { "ab" } else { "ac" };
    let log = log_of_traces((0..1800).map(trace));
    let found = mine(&log);
    let [lasting, later, earlier] = found.net.tasks["a"].rules.as_slice() else { panic!("{:?}", found.net) };
    assert!((later.context.arrived_from.unwrap().as_microsecond() / HOUR - 1200).abs() <= 48);
    assert!(lasting.context.arrived_from.unwrap().as_microsecond() / HOUR >= 1799);
    assert!((share(lasting, "b") - 0.3).abs() < 0.06, "{lasting:?}");
    assert!((share(later, "b") - 0.3).abs() < 0.05 && (share(earlier, "b") - 0.8).abs() < 0.05);
    assert!(found.notes.iter().any(|note| note.contains("changed over time")));
}

#[test]
fn the_quick_cases_at_the_end_of_a_log_set_no_trend() {
    let mut rng = rng();
    let mut log = log_of_traces((0..2000).map(|_| if rng.random_bool(0.5) { "ab" } else { "ac" }));
    log.items
        .iter_mut()
        .filter(|item| log.activities[item.activity as usize] == "b")
        .for_each(|item| item.end += 500 * HOUR);
    let finished: Vec<bool> = log.cases.iter().map(|case| log.completion(case) < 2000 * HOUR).collect();
    let options = Options { representative: Some(1500), ..Options::default() };
    let found = discover(&log.filter(|item| finished[item.case as usize]), &options).unwrap();
    let lasting = &found.net.tasks["a"].rules[0];
    assert!((share(lasting, "b") - 0.5).abs() < 0.06, "{lasting:?}");
}

#[test]
fn unfinished_cases_are_no_evidence_for_ending() {
    let log = log_of_traces(["abc", "ab", "ab", "a"].repeat(50));
    let unfinished = [false, false, true, true].repeat(50);
    let found = discover(&log, &Options { unfinished, ..Options::default() }).unwrap();
    assert_eq!(probability(&found.net, "a", "end"), 0.0);
    assert!((probability(&found.net, "b", "end") - 1.0 / 3.0).abs() < 0.001);
    assert_eq!(found.fitness, 1.0);
}

#[test]
fn a_deadline_is_told_from_a_number_of_rounds() {
    let (mut rng, mut builder) = (rng(), flowtwin_log::WorkLogBuilder::default());
    for case in 0..500_i64 {
        let mut add = |activity, hour: i64| {
            _ = builder.add(
                &case.to_string(),
                activity,
                None,
                None,
                Some((case + hour) * HOUR),
                (case + hour) * HOUR,
            )
        };
        add("offer", 0);
        let mut hour = 0;
        while hour < 336 {
            hour += rng.random_range(10..200);
            add("remind", hour);
        }
        add("cancel", hour + 1);
    }
    let log = builder.finish();
    let found = mine(&log);
    let by_age = |rule: &&RoutingRule| {
        rule.context.when.as_ref().is_some_and(|test| test.source() == "age_hours() >= 336")
    };
    assert!(
        found.net.tasks["remind"].rules.iter().find(by_age).is_some_and(|rule| share(rule, "cancel") > 0.99),
        "{:?}",
        found.net
    );
    assert!(!discover(&log, &Options { ageless: true, ..Options::default() }).unwrap().routes_by_age);
}
