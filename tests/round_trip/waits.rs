use flowtwin_model::Duration;
use flowtwin_simulate::{Run, Simulator};

use super::*;

fn waiting_for_customers() -> Value {
    let mut model = day_office(3);
    model["activities"]["Work"]["outside_waits"] =
        json!([{ "time": { "type": "gamma", "mean": "30h", "shape": 2 } }]);
    model
}

/// Over a year in which cases come `factor` times as often.
fn mean_flow_time(model: &Model, factor: f64) -> f64 {
    let mut model = model.clone();
    model.arrivals.gap = model.arrivals.gap.scaled(1.0 / factor);
    let run = Run { warm_up: Duration::from_hours(500.0), ..Run::cases(60_000) };
    Simulator::new(&model).unwrap().run(&run, &mut ()).unwrap().flow_time
}

#[test]
fn an_outside_wait_is_told_from_nights_and_queues() {
    let work = &rediscover(&waiting_for_customers(), 5000).activities["Work"];
    assert!(work.outside_profile.is_empty(), "the wait runs through the night");
    assert_eq!(work.outside_waits.len(), 1);
    assert_near(work.outside_waits[0].time.mean(), 30.0 * HOUR, 0.1);
}

#[test]
fn the_found_model_answers_more_cases_as_the_known_one_does() {
    for known in [day_office(3), waiting_for_customers()] {
        let (found, known) = (rediscover(&known, 12_000), serde_json::from_value(known).unwrap());
        assert_near(mean_flow_time(&found, 1.0), mean_flow_time(&known, 1.0), 0.08);
        assert_near(mean_flow_time(&found, 1.25), mean_flow_time(&known, 1.25), 0.2);
    }
}

#[test]
fn waits_that_grew_stay_long_after_the_log() {
    let mut known = waiting_for_customers();
    known["activities"]["Work"]["outside_levels"] = json!([{ "from": "2024-03-01T00:00:00Z", "factor": 3 }]);
    let found = rediscover(&known, 5000);
    let after_the_log = Simulator::new(&found).unwrap().run(&Run::cases(20_000), &mut ()).unwrap();
    assert_near(after_the_log.waiting_outside, 90.0 * HOUR, 0.15);
}

#[test]
fn a_log_cut_in_mid_flow_gives_the_same_wait() {
    let scratch = Scratch::new();
    rediscover_in(&scratch, &waiting_for_customers(), 3000);
    let log = scratch.read("log.csv");
    let before_the_cut =
        |row: &&str| row.split(',').nth(5).is_some_and(|end| end == "end_time" || end < "2024-02-15");
    scratch.write("cut.csv", Vec::from_iter(log.lines().filter(before_the_cut)).join("\n"));
    scratch.run("discover cut.csv -o cut.json").succeeds();
    let found = Model::load(&scratch.path("cut.json")).unwrap();
    assert!(found.notes[0].contains("had not finished"), "{:?}", found.notes);
    assert_near(found.activities["Work"].outside_waits[0].time.mean(), 30.0 * HOUR, 0.12);
    assert_near(
        mean_flow_time(&found, 1.0),
        mean_flow_time(&Model::load(&scratch.path("known.json")).unwrap(), 1.0),
        0.1,
    );
}

#[test]
fn a_scenario_scales_outside_waits_in_full_despite_their_limit() {
    let mut known = waiting_for_customers();
    known["activities"]["Work"]["outside_limit"] = json!("30h");
    let known: Model = serde_json::from_value(known).unwrap();
    let doubled =
        "outside_wait_factor = 2".parse::<flowtwin_model::Scenario>().unwrap().apply(&known).unwrap();
    let outside = |model: &Model| {
        Simulator::new(model).unwrap().run(&Run::cases(100_000), &mut ()).unwrap().waiting_outside
    };
    // The mean of an Erlang-2 time that is cut at its own mean is 1 - 2 / e² of that.
    assert_near(outside(&known), 30.0 * HOUR * (1.0 - 2.0 * (-2.0_f64).exp()), 0.01);
    assert_near(outside(&doubled), 2.0 * outside(&known), 1e-6);
}
