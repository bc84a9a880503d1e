use flowtwin_model::{Join, Model, Split};

use super::*;
use crate::harness::repository;

#[test]
fn the_claims_office_is_found_again() {
    let known = Model::load(repository("sample-logs/claims.toml").as_ref()).unwrap();
    let found = rediscover(&serde_json::to_value(&known).unwrap(), 3000);

    assert_eq!(found.net.tasks.values().filter(|task| task.split == Split::And).count(), 1);
    assert_eq!(found.net.tasks.values().filter(|task| task.join == Join::And).count(), 1);
    assert_near(found.arrivals.gap.mean(), known.arrivals.gap.mean(), 0.05);
    assert_eq!(found.arrivals.gap.family.name(), "exponential");
    for (name, known) in &known.activities {
        let found = &found.activities[name];
        assert_near(found.service.mean(), known.service.mean(), 0.05);
        assert_eq!(found.service.family.name(), known.service.family.name(), "{name}");
        assert_eq!((&found.roles, &found.allocation), (&known.roles, &known.allocation), "{name}");
        assert_eq!(found.outside_waits.is_empty(), known.outside_waits.is_empty(), "{name}");
    }
    assert_eq!(found.resources.len(), 6);
    for (name, resource) in &found.resources {
        assert_eq!(calendar_of(&found, name).shifts, known.calendars["office"].shifts, "{name}");
        assert!(resource.capacity == 1 && resource.speed.is_empty() && resource.chunks.is_none(), "{name}");
    }
}

#[test]
fn a_plain_office_gets_no_behaviour_that_it_lacks() {
    let found = rediscover(&office(3), 5000);
    let work = &found.activities["Work"];
    assert!(work.outside_waits.is_empty() && work.batch.is_none() && work.discipline.is_none(), "{work:?}");
    assert!(work.resources.is_empty(), "{work:?}");
    assert!(
        found.calendars.is_empty() && found.arrivals.profile.is_empty() && found.arrivals.levels.is_empty()
    );
    assert!(!found.notes.iter().any(|note| note.starts_with("Calibration")), "{:?}", found.notes);
}

#[test]
fn a_slow_colleague_is_told_from_the_rest() {
    let mut known = office(2);
    known["resources"]["Trainee"] = json!({ "roles": ["Clerk"] });
    known["activities"]["Work"]["resources"] = json!({ "Trainee": { "service_factor": 2 } });
    let work = &rediscover(&known, 4000).activities["Work"];
    let mean = |name: &str| work.service.mean() * work.resources[name].service_factor;
    assert_near(mean("Trainee"), 42.0 * MINUTE, 0.06);
    assert_near(mean("Clerk 1"), 21.0 * MINUTE, 0.06);
}

#[test]
fn working_faster_under_load_is_found() {
    let mut known = office(1);
    known["arrivals"]["gap"]["mean"] = json!("21m");
    known["resources"]["Clerk"]["speed"] =
        json!([{ "curve": { "type": "geometric", "factor_per_item": 0.93 }, "reference": 1 }]);
    let found = rediscover(&known, 5000);
    let at = |queue: f64| {
        found.activities["Work"].service.mean() * found.resources["Clerk"].speed[0].factor(queue)
    };
    assert_near(at(1.0), 21.0 * MINUTE, 0.05);
    assert_near(at(6.0), 21.0 * MINUTE * 0.93_f64.powi(5), 0.07);
}

#[test]
fn two_fixed_orders_are_not_taken_for_concurrency() {
    // Every pair of A, B and C occurs in both orders, but only two of the six orders do.
    let rows = (0..400).flat_map(|case| {
        let steps =
            if case % 2 == 0 { ["Open", "A", "B", "C", "Close"] } else { ["Open", "C", "B", "A", "Shut"] };
        steps.into_iter().zip(0..).map(move |(activity, step)| {
            let start = 1_700_000_000 + case * 7200 + step * 600;
            format!("{case},{activity},{start},{}\n", start + 60)
        })
    });
    let scratch = Scratch::new();
    scratch.write("log.csv", format!("case,activity,start,end\n{}", String::from_iter(rows)));
    scratch.run("discover log.csv -o found.json").succeeds();
    scratch.run("simulate found.json --cases 400 -o simulated.csv").succeeds();
    assert!(scratch.read("found.json").contains("Choice: "));
    assert!(
        scratch.run("validate log.csv simulated.csv --json").json()["distances"]["ngd"].as_f64().unwrap()
            < 0.1
    );
}
