//! Writing a log and reading it gives the same log, in each format.

use flowtwin_log::{NewItem, Outcome, OutputFormat, Value, WorkLog, WorkLogBuilder, write_log};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::reading::read;

fn names() -> impl Strategy<Value = String> {
    prop_oneof![
        prop::sample::select(vec![
            "NA",
            "007",
            "7",
            "=1+1",
            "'quoted",
            "-x",
            "a,b",
            "a;b",
            "say \"hi\"",
            "<b>&amp;",
            "two\nlines",
            "審査"
        ])
        .prop_map(String::from),
        "[a-zA-Zé][a-z0-9 ,;'\"<>&]{0,8}[a-z]",
    ]
}

fn logs() -> impl Strategy<Value = WorkLog> {
    let times = (0..4_000_000_000_000_000_i64, 0..90_000_000_000_i64, 0..9_000_000_000_i64);
    let data =
        (prop::option::of(any::<i32>()), prop::option::of(-1e9..1e9_f64), prop::option::of(any::<bool>()));
    let item = (0..4_usize, names(), prop::option::of(names()), times, prop::bool::weighted(0.1), data);
    (prop::collection::vec(names(), 4), prop::collection::vec(item, 1..20)).prop_map(|(ids, items)| {
        let mut builder = WorkLogBuilder::default();
        for (case, activity, resource, (enabled, waiting, service), aborted, (count, amount, flag)) in items {
            let item = NewItem {
                case: builder.case(&ids[case]),
                activity: builder.activity(&activity),
                resource: resource.map(|name| builder.resource(&name)),
                enabled: Some(enabled),
                start: Some(enabled + waiting),
                end: enabled + waiting + service,
                suspended: 0,
                outcome: if aborted { Outcome::Aborted } else { Outcome::Completed },
            };
            let row = builder.push(item);
            builder.set_case_attribute(item.case, "size", Value::Integer(ids[case].len() as i64));
            let values = [
                ("count", count.map(|count| Value::Integer(count.into()))),
                ("amount", amount.map(Value::Number)),
                ("flag", flag.map(Value::Boolean)),
            ];
            values
                .into_iter()
                .filter_map(|(name, value)| Some((name, value?)))
                .for_each(|(name, value)| builder.set_item_attribute(row, name, value));
        }
        builder.finish()
    })
}

/// Whether a table's attribute is the case's or the item's does not show in it.
fn content(log: &WorkLog) -> Vec<String> {
    let line = |(row, item): (usize, &flowtwin_log::WorkItem)| {
        let of_case = log
            .case_attributes
            .iter()
            .map(|attribute| (&attribute.name, attribute.values.get(item.case as usize)));
        let own = log.item_attributes.iter().map(|attribute| (&attribute.name, attribute.values.get(row)));
        let mut data = Vec::from_iter(of_case.chain(own).filter(|value| value.1.is_some()));
        data.sort_by_key(|value| value.0);
        let names = (
            &log.cases[item.case as usize].id,
            &log.activities[item.activity as usize],
            item.resource.map(|resource| &log.resources[resource as usize]),
        );
        format!("{names:?} {:?} {data:?}", (item.enabled, item.start, item.end, item.outcome))
    };
    log.items.iter().enumerate().map(line).collect()
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn writing_then_reading_is_the_identity(log in logs()) {
        for name in ["log.csv", "log.xes", "log.mxml", "log.parquet", "log.xes.gz"] {
            let mut bytes = Vec::new();
            write_log(&log, OutputFormat::from_path(name.as_ref()).unwrap(), &mut bytes).unwrap();
            prop_assert_eq!(content(&read(bytes).log), content(&log), "{}", name);
        }
    }
}
