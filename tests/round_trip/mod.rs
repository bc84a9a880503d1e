//! A known model is simulated, and discovery must find it again in the log.

mod arrivals;
mod availability;
mod process;
mod queues;
mod recorded_coarsely;
mod waits;

use flowtwin_model::{Calendar, Model, Weekday};
use serde_json::{Value, json};

use crate::harness::Scratch;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;

/// A case is received at once and then worked on by one of `staff` clerks, who are 70% busy, at any hour.
fn office(staff: u32) -> Value {
    json!({
        "format_version": 1,
        "start": "2024-01-01T00:00:00Z",
        "arrivals": { "gap": { "type": "exponential", "mean": format!("{}m", 30 / staff) } },
        "net": { "start": "Receive", "tasks": { "Receive": { "next": [{ "to": "Work" }] }, "Work": {} } },
        "activities": {
            "Receive": { "service": { "type": "fixed", "value": "1m" } },
            "Work": { "roles": ["Clerk"], "service": { "type": "gamma", "mean": "21m", "shape": 3 } },
        },
        "resources": { "Clerk": { "roles": ["Clerk"], "count": staff } },
    })
}

fn weekdays(from: &str, until: &str) -> Value {
    json!({ "shifts": [{ "days": ["mon", "tue", "wed", "thu", "fri"], "from": from, "until": until }] })
}

/// The same office, open from nine to five on weekdays.
fn day_office(staff: u32) -> Value {
    let mut model = office(staff);
    model["calendars"] = json!({ "office": weekdays("09:00", "17:00") });
    model["arrivals"]["calendar"] = json!("office");
    model["resources"]["Clerk"]["calendar"] = json!("office");
    model
}

/// Leaves `known.json`, `log.csv` and `found.json` in the folder.
fn rediscover_in(scratch: &Scratch, known: &Value, cases: u32) -> Model {
    scratch.write("known.json", known.to_string());
    scratch.run(&format!("simulate known.json --cases {cases} -o log.csv")).succeeds();
    scratch.run("discover log.csv -o found.json").succeeds();
    Model::load(&scratch.path("found.json")).unwrap()
}

fn rediscover(known: &Value, cases: u32) -> Model {
    rediscover_in(&Scratch::new(), known, cases)
}

fn calendar_of<'a>(model: &'a Model, resource: &str) -> &'a Calendar {
    &model.calendars[model.resources[resource].calendar.as_ref().unwrap()]
}

/// The hours of a weekday, each counted by the probability of its shift.
fn hours_on(calendar: &Calendar, day: Weekday) -> f64 {
    let shifts = calendar.shifts.iter().filter(|shift| shift.days.contains(&day));
    shifts
        .map(|shift| shift.probability * f64::from(shift.until.seconds() - shift.from.seconds()) / HOUR)
        .sum()
}

#[track_caller]
fn assert_near(found: f64, known: f64, share: f64) {
    assert!((found / known - 1.0).abs() <= share, "found {found}, expected {known} within {share}");
}
