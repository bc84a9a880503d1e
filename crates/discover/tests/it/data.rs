use flowtwin_log::{Attribute, Values};
use flowtwin_model::{Value, ValueSource};
use rand::RngExt;

use crate::play::{log_of_traces, mine, rng};

fn texts(name: &str, values: impl Iterator<Item = String>) -> Attribute {
    Attribute { name: name.into(), values: Values::Text(values.map(|text| Some(text.into())).collect()) }
}

#[test]
fn a_threshold_on_case_data_is_found_but_ids_and_outcomes_are_not_used() {
    let mut rng = rng();
    let amounts: Vec<i64> = (0..1000).map(|_| 50 * rng.random_range(1..=40)).collect();
    let mut log = log_of_traces(amounts.iter().map(|&amount| if amount > 500 { "ab" } else { "ac" }));
    log.case_attributes = vec![
        texts("Final status", amounts.iter().map(|&amount| (amount > 500).to_string())),
        texts("reference", (0..1000).map(|case| format!("R{case}"))),
        Attribute {
            name: "amount".into(),
            values: Values::Integer(amounts.iter().copied().map(Some).collect()),
        },
    ];
    let found = mine(&log);
    let rule = &found.net.tasks["a"].rules[0];
    assert_eq!(rule.context.when.as_ref().unwrap().source(), "amount >= 550");
    assert_eq!(rule.probabilities["b"], 1.0);
    assert!(!found.case_data.contains_key("reference"));
    let ValueSource::Integer(amount) = &found.case_data["amount"] else { panic!("{:?}", found.case_data) };
    assert!((amount.mean() - 1025.0).abs() < 50.0);
}

#[test]
fn data_is_set_by_the_task_that_changes_it() {
    let mut rng = rng();
    let passed: Vec<bool> = (0..1000).map(|_| rng.random_bool(0.7)).collect();
    let mut log = log_of_traces(passed.iter().map(|&passed| if passed { "abcd" } else { "abce" }));
    let values = passed.iter().flat_map(|&passed| [None, Some(passed), Some(passed), None]).collect();
    log.item_attributes = vec![Attribute { name: "passed".into(), values: Values::Boolean(values) }];
    let found = mine(&log);
    let ValueSource::OneOf(choices) = &found.net.tasks["b"].sets["passed"] else { panic!() };
    assert_eq!(choices[1].value, Value::Boolean(true));
    assert!((choices[1].probability - 0.7).abs() < 0.04);
    assert!(found.net.tasks["c"].sets.is_empty() && found.case_data.is_empty());
    assert!(found.net.tasks["c"].rules[0].context.when.as_ref().unwrap().source().starts_with("passed == "));
}
