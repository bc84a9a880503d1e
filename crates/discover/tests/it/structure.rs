use flowtwin_discover::{Options, discover};
use flowtwin_model::{Join, Net, Split};
use rand::RngExt;

use crate::play::Tree::{And, Do, Loop, Seq, Xor};
use crate::play::{Tree, log_of, log_of_traces, mine, probability, rng, targets};

fn rework() -> Tree {
    let round = Seq(vec![And(vec![Do("b"), Do("c")]), Do("d")]);
    Seq(vec![Do("a"), Loop(0.25, [round, Do("e")].into()), Xor(0.7, [Do("f"), Do("g")].into())])
}

fn and_splits(net: &Net) -> Vec<Vec<&str>> {
    net.tasks
        .iter()
        .filter(|(_, task)| task.split == Split::And)
        .map(|(name, _)| targets(net, name))
        .collect()
}

#[test]
fn parallel_work_in_a_rework_loop_is_recovered() {
    let log = log_of(rework().cases(2000));
    let found = mine(&log);
    assert_eq!(and_splits(&found.net), [["b", "c"]]);
    assert_eq!(found.net.tasks["d"].join, Join::And);
    assert!((probability(&found.net, "d", "e") - 0.25).abs() < 0.03);
    assert!((probability(&found.net, "d", "f") - 0.75 * 0.7).abs() < 0.03);
    assert_eq!(found.fitness, 1.0);
    assert!(found.precision > 0.98);
    assert!(found.net.tasks.values().all(|task| task.rules.is_empty()), "the process has no memory");
    assert!(found.enabled.iter().eq(log.items.iter().map(|item| &item.enabled)));
}

#[test]
fn branches_may_hold_sequences_choices_and_loops() {
    let branches = vec![Do("bc"), Xor(0.5, [Do("d"), Do("e")].into()), Loop(0.3, [Do("f"), Do("g")].into())];
    let log = log_of(Seq(vec![Do("a"), And(branches), Do("h")]).cases(2000));
    let found = mine(&log);
    assert_eq!(and_splits(&found.net).iter().map(Vec::len).collect::<Vec<_>>(), [3]);
    assert_eq!(found.fitness, 1.0);
    assert!(found.enabled.iter().eq(log.items.iter().map(|item| &item.enabled)));
}

#[test]
fn concurrency_shows_in_the_order_alone() {
    let found = mine(&log_of_traces(["abcd", "acbd"].repeat(50)));
    assert_eq!(and_splits(&found.net), [["b", "c"]]);
}

#[test]
fn a_short_loop_is_not_concurrency() {
    let found = mine(&log_of(Seq(vec![Do("a"), Loop(0.5, [Do("b"), Do("c")].into()), Do("d")]).cases(500)));
    assert!(and_splits(&found.net).is_empty());
    assert_eq!(targets(&found.net, "b"), ["c", "d"]);
}

#[test]
fn missing_events_do_not_hide_the_block() {
    let (mut cases, mut rng) = (rework().cases(2000), rng());
    cases.iter_mut().for_each(|steps| steps.retain(|_| rng.random_bool(0.99)));
    let found = mine(&log_of(cases));
    assert_eq!(and_splits(&found.net).len(), 1);
    assert!(found.fitness > 0.98, "{}", found.fitness);
}

#[test]
fn a_sequential_net_can_be_asked_for() {
    let found =
        discover(&log_of(rework().cases(300)), &Options { sequential: true, ..Options::default() }).unwrap();
    assert!(and_splits(&found.net).is_empty());
    assert_eq!(found.fitness, 1.0);
}

#[test]
fn one_case_and_names_like_the_nets_own_are_ordinary() {
    let mut log = log_of_traces(["ab"]);
    log.activities = vec!["start".into(), "end".into()];
    let found = mine(&log);
    assert_eq!(targets(&found.net, "start"), ["end"]);
    assert_eq!((found.fitness, found.precision), (1.0, 1.0));
}

#[test]
fn a_log_without_cases_is_refused() {
    assert!(discover(&log_of(Vec::new()), &Options::default()).is_err());
}
