use flowtwin_discover::{ControlFlow, Options, fit_design};
use flowtwin_log::{Attribute, Outcome, Values, WorkLog};
use flowtwin_model::{Expression, Flow, Join, Net, Split, Task};

use crate::play::{log_of_traces, model_of, probability};

/// Each entry is a task's letter followed by those of its successors.
fn net_of(tasks: &[&str]) -> Net {
    let task = |letters: &&str| {
        (
            letters[..1].to_owned(),
            Task { next: letters[1..].chars().map(Flow::to).collect(), ..Task::default() },
        )
    };
    Net { start: "a".into(), tasks: tasks.iter().map(task).collect(), ..Net::default() }
}

#[cfg(test)]
fn fit(log: &WorkLog, net: &Net) -> ControlFlow {
    fit_design(log, &model_of(net.clone()), &Options::default()).unwrap()
}

#[test]
fn probabilities_are_fitted_and_differences_named() {
    let found = fit(
        &log_of_traces(["abe", "abe", "abxe", "ace"].repeat(10)),
        &net_of(&["abcd", "be", "ce", "de", "e"]),
    );
    assert_eq!(["b", "c", "d"].map(|to| probability(&found.net, "a", to)), [0.75, 0.25, 0.0]);
    assert_eq!((found.only_in_log, found.only_in_net), (vec!["x".to_owned()], vec!["d".to_owned()]));
    assert_eq!((found.fitness, found.fitting_cases), (1.0 - 1.0 / 13.0, 0.75));
}

#[test]
fn a_task_that_cases_skip_counts_against_fitness() {
    let found = fit(&log_of_traces(["abc", "ac"]), &net_of(&["ab", "bc", "c"]));
    assert_eq!(found.fitness, 1.0 - 1.0 / 6.0);
}

#[test]
fn an_or_split_gets_a_probability_for_each_flow() {
    let mut net = net_of(&["abc", "bd", "cd", "d"]);
    (net.tasks["a"].split, net.tasks["d"].join) = (Split::Or, Join::Or);
    let found = fit(&log_of_traces(["abd", "abcd", "acbd", "abd"]), &net);
    assert_eq!(["b", "c"].map(|to| probability(&found.net, "a", to)), [1.0, 0.5]);
    assert_eq!(found.fitness, 1.0);
}

#[test]
fn guards_stay_and_their_data_comes_from_the_log() {
    let mut net = net_of(&["abc", "b", "c"]);
    net.tasks["a"].next[0].when = Some(Expression::new("size > 5"));
    net.tasks["a"].next[1].when = Some(Expression::new("size <= 5"));
    let mut log = log_of_traces(["ab", "ac"].repeat(10));
    log.case_attributes =
        vec![Attribute { name: "size".into(), values: Values::Integer([Some(9), Some(1)].repeat(10)) }];
    let found = fit(&log, &net);
    assert_eq!(found.net, net);
    assert!(found.case_data.contains_key("size"));
}

#[test]
fn guards_on_data_that_the_log_lacks_give_way_to_its_shares() {
    let mut net = net_of(&["abc", "b", "c"]);
    net.tasks["a"].next[0].when = Some(Expression::new("size > 5"));
    let found = fit(&log_of_traces(["ab", "ac", "ac", "ac"]), &net);
    assert_eq!(found.net.tasks["a"].next[0], Flow { probability: Some(0.25), ..Flow::to("b") });
    assert!(found.notes[0].contains("guards after a"));
}

#[test]
fn choices_inside_a_subnet_are_fitted() {
    let mut design = model_of(net_of(&["as", "sz", "z"]));
    design.net.tasks["s"].subnet = Some("inner".into());
    design.subnets.insert("inner".into(), Net { start: "b".into(), ..net_of(&["bcd", "c", "d"]) });
    let found =
        fit_design(&log_of_traces(["abcz", "abdz", "abdz", "abdz"]), &design, &Options::default()).unwrap();
    assert_eq!((probability(&found.subnets["inner"], "b", "c"), found.fitness), (0.25, 1.0));
}

#[test]
fn a_cancelled_item_is_no_deviation() {
    let mut net = net_of(&["abc", "bd", "c", "d"]);
    (net.tasks["a"].split, net.tasks["c"].cancels) = (Split::And, vec!["b".into()]);
    let mut log = log_of_traces(["abc"]);
    log.items[1].outcome = Outcome::Aborted;
    assert_eq!(fit(&log, &net).fitness, 1.0);
}
