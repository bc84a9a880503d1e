//! Staffing answers against the truth of offices that the engine has no part in.

mod catalogue;
mod world;

use flowtwin_model::{DailyLimit, Evidence, Model};
use serde_json::Value;

use crate::harness::Scratch;
use world::{Office, START};

const CASES: usize = 3500;

fn office(name: &str) -> Office {
    catalogue::offices().into_iter().find(|office| office.0 == name).unwrap().1
}

/// Leaves `log.csv` and `model.json` in the folder.
fn discover_in(scratch: &Scratch, office: &Office, seed: u64, flags: &str) -> Model {
    scratch.write("log.csv", office.log(CASES, seed));
    scratch.run(&format!("discover log.csv -o model.json {flags}")).succeeds();
    Model::load(&scratch.path("model.json")).unwrap()
}

fn discover(name: &str) -> Model {
    discover_in(&Scratch::new(), &office(name), 1, "")
}

fn compare(scratch: &Scratch, scenarios: &[(&str, &str)], runs: usize) -> Vec<Value> {
    scenarios.iter().for_each(|(name, text)| scratch.write(&format!("{name}.toml"), text));
    let files = Vec::from_iter(scenarios.iter().map(|(name, _)| format!("{name}.toml"))).join(" ");
    let flags = format!("--cases {CASES} --start {START} --warm-up 0 --replications {runs} --json");
    scratch.run(&format!("compare model.json {files} {flags}")).json()["scenarios"]
        .as_array()
        .unwrap()
        .clone()
}

/// The least, the mean and the greatest plausible flow time, in hours.
fn hours(scenario: &Value) -> [f64; 3] {
    let flow_time = &scenario["kpis"]["flow_time"];
    [&flow_time["plausible"]["low"], &flow_time["mean"], &flow_time["plausible"]["high"]]
        .map(|time| time.as_f64().unwrap() / 3600.0)
}

/// The mean flow time and its standard error.
fn truth(office: &Office, runs: u64) -> (f64, f64) {
    let times = Vec::from_iter((0..runs).map(|run| office.flow_time(CASES, 9000 + run)));
    let mean = times.iter().sum::<f64>() / runs as f64;
    (mean, (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / (runs * (runs - 1)) as f64).sqrt())
}

#[track_caller]
fn assert_near(found: f64, known: f64, share: f64) {
    assert!((found / known - 1.0).abs() <= share, "found {found}, expected {known} within {share}");
}

#[test]
fn capacity_is_found_however_the_time_is_lost() {
    // Six handlers have 48 hours a day. An item takes 0.7 / 1.8 hours, and then the mean time away.
    let capacity = |away: f64| 48.0 / (0.7 / 1.8 + away);
    for (name, away) in [
        ("other-work", 0.3),
        ("other-work-ends", 0.3),
        ("wrap-up-newest-first", 0.31),
        ("visits", 0.12 * 2.3),
        ("post-and-queue", 0.3),
        ("post-and-queue-ends", 0.3),
        ("own-cases", 0.25 * 0.9),
    ] {
        let team = &discover(name).teams["Handler"];
        assert_eq!(team.evidence, Evidence::LevelsOff, "{name}");
        assert!((team.capacity / capacity(away) - 1.0).abs() < 0.07, "{name}: {team:?}");
        assert_near(team.demand, 34.0 * 1.8, 0.07);
    }
}

#[test]
fn availability_and_chunk_are_those_of_the_habit() {
    let model = discover("visits");
    let (team, item) = (&model.teams["Handler"], 0.7 / 1.8);
    assert_near(team.availability.unwrap(), item / (item + 0.12 * 2.3), 0.07);
    assert_near(team.chunk.unwrap().seconds() / 3600.0, item / 0.12, 0.15);
    assert!(model.resources["Handler 1"].other_work.unwrap().away_when_idle > 0.7);
    assert!(model.activities["Assess"].outside_waits.is_empty());
}

#[test]
fn daily_limits_are_found() {
    assert_eq!(discover("quota").resources["Handler 2"].daily_limit, Some(DailyLimit::Items(11)));
    assert_eq!(discover("quota-post-ends").resources["Handler 2"].daily_limit, Some(DailyLimit::Items(11)));
    let Some(DailyLimit::Work(limit)) = discover("hours-a-day").resources["Handler 2"].daily_limit else {
        panic!()
    };
    assert_near(limit.seconds() / 3600.0, 4.2, 0.03);
    assert_eq!(discover("wrap-up").resources["Handler 2"].daily_limit, None);
}

#[test]
fn a_part_timer_is_told_from_the_rest() {
    let people = &discover("part-timer").teams["Handler"].people;
    assert_near(people["Handler 1"], 8.0 / (0.7 / 1.8 + 0.7 * 1.5), 0.2);
    assert_near(people["Handler 4"], 8.0 / (0.7 / 1.8 + 0.25 * 0.9), 0.1);
}

#[test]
fn leave_goes_on_after_the_log() {
    let time_off = discover("holidays").resources["Handler 1"].time_off.unwrap();
    assert_near(time_off.share, 0.08, 0.6);
}

#[test]
fn two_leavers_are_a_collapse_under_other_work_and_none_under_the_post() {
    for (name, collapses) in [
        ("other-work", true),
        ("backlog", false),
        ("backlog-any-order", false),
        ("post-only", false),
        ("post-only-ends", false),
    ] {
        let (scratch, office) = (Scratch::new(), office(name));
        discover_in(&scratch, &office, 1, "");
        let (_, file, changed) = catalogue::scenarios(&office).swap_remove(2);
        let (answer, (real, error)) = (&compare(&scratch, &[("two-leave", file)], 5)[1], truth(&changed, 4));
        let [low, mean, high] = hours(answer);
        assert_near(mean, real, 0.3);
        assert!(
            low <= real + 2.0 * error && real - 2.0 * error <= high,
            "{name}: {real} is not in {low} to {high}"
        );
        assert_eq!(answer["overload"]["team"] == "Handler", collapses, "{name}");
    }
}

#[test]
fn overload_leads_the_answer_and_a_trifle_does_not() {
    let scratch = Scratch::new();
    discover_in(&scratch, &office("other-work"), 1, "");
    scratch.write("cut.toml", "remove_resources = ['Handler 6', 'Handler 5']");
    scratch.write("trifle.toml", "service_time_factor = { Pay = 0.9 }");
    let answer = |file: &str| {
        scratch.run(&format!("compare model.json {file} --replications 5")).succeeds().to_owned()
    };
    assert!(answer("cut.toml").contains("Handler cannot keep up; the backlog grows by"));
    assert!(answer("trifle.toml").contains("No scenario changes the mean flow time by as much as 3%"));
}

#[test]
fn hiring_into_the_quiet_region_gains_nothing() {
    for name in ["regions", "regions-unmarked"] {
        let scratch = Scratch::new();
        discover_in(&scratch, &office(name), 1, "");
        let hire = |like: u32| format!("add_resources = [{{ like = 'Handler {like}', count = 2 }}]");
        let answers = compare(&scratch, &[("north", &hire(1)), ("south", &hire(6))], 5);
        let [as_is, north, south] = [0, 1, 2].map(|at| hours(&answers[at])[1]);
        assert!(as_is - north < 0.25 * (as_is - south), "{name}: {as_is}, {north}, {south}");
    }
}

#[test]
fn work_for_two_waits_for_the_second_person() {
    let (scratch, mut office) = (Scratch::new(), office("interpreters"));
    let model = discover_in(&scratch, &office, 1, "");
    let role = model.activities["Assess"].also_needs.as_ref().unwrap();
    let partners = model.resources.iter().filter(|(_, resource)| resource.roles.contains(role));
    assert!(partners.map(|(name, _)| name).eq(["Interpreter 1", "Interpreter 2", "Interpreter 3"]));
    office.people.pop();
    let answers = compare(&scratch, &[("fewer", "remove_resources = ['Interpreter 3']")], 5);
    let ([low, _, high], (real, _)) = (hours(&answers[1]), truth(&office, 12));
    assert!(
        2.0 * hours(&answers[0])[1] < low && low < real && real < high,
        "{real} is not in {low} to {high}"
    );
    assert_eq!(answers[1]["overload"]["team"], "Interpreter");
}

#[test]
fn what_the_log_cannot_tell_has_a_wide_range_until_it_is_stated() {
    let (scratch, office) = (Scratch::new(), office("other-office-only-ends"));
    let model = discover_in(&scratch, &office, 1, "");
    let team = &model.teams["Handler"];
    assert!(team.evidence == Evidence::NeverAtLimit && team.greatest_capacity > 1.3 * team.least_capacity);
    assert!(model.caveats().iter().any(|caveat| caveat.message.contains("--known")));

    scratch.write("known.toml", "items_per_day = { Handler = 20, 'Handler 1' = 10 }");
    let team = &discover_in(&scratch, &office, 1, "--known known.toml").teams["Handler"];
    assert_eq!(team.evidence, Evidence::Stated);
    [team.least_capacity, team.greatest_capacity].into_iter().for_each(|end| assert_near(end, 110.0, 0.04));
    for (text, cause) in [
        ("items_per_day = { Handlr = 20 }", "did you mean \"Handler\""),
        ("hours_per_week = { Handler = 20 }", "state items_per_day"),
        ("items_per_day = { Handler = 0 }", "must be above 0"),
    ] {
        scratch.write("known.toml", text);
        scratch.run("discover log.csv -o other.json --known known.toml").refuses(cause);
    }
}

#[test]
fn stated_hours_and_waits_are_kept() {
    let (scratch, office) = (Scratch::new(), office("post-and-queue"));
    scratch.write("known.toml", "hours_per_week = { Handler = 30 }\nno_outside_waits = ['Assess']");
    let model = discover_in(&scratch, &office, 1, "--known known.toml");
    assert_near(model.resources["Handler 3"].other_work.unwrap().availability, 0.75, 0.02);
    assert!(model.activities["Assess"].outside_waits.is_empty());
    // A wait that is said to be outside is no backlog, so it cannot show the team's limit.
    scratch.write("known.toml", "outside_waits = ['Assess', 'Settle']");
    assert_eq!(
        discover_in(&scratch, &office, 1, "--known known.toml").teams["Handler"].evidence,
        Evidence::NeverAtLimit
    );
}

#[test]
fn someone_who_left_is_not_hired_again() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/leaver.csv.gz", "log.csv.gz");
    let outcome = scratch.run("discover log.csv.gz -o model.json");
    outcome.succeeds();
    assert!(outcome.stderr.contains("\"Assessor\" cannot keep up"), "{}", outcome.stderr);
    let model = Model::load(&scratch.path("model.json")).unwrap();
    assert_eq!(model.resources.values().filter(|resource| resource.leaves.is_some()).count(), 1);
}

#[test]
#[ignore = "it measures; run it with `just offices`"]
fn score_all_offices() {
    let seed = std::env::var("SEED").map_or(7, |seed| seed.parse().unwrap());
    let (mut counts, mut errors, mut widths) = ([0.0; 4], Vec::new(), Vec::new());
    for (number, (name, office)) in (0..).zip(catalogue::offices()) {
        let (scratch, scenarios) = (Scratch::new(), catalogue::scenarios(&office));
        discover_in(&scratch, &office, seed * 100 + number, "");
        let answers = compare(&scratch, &Vec::from_iter(scenarios.iter().map(|one| (one.0, one.1))), 10);
        let (now, real_now) = (hours(&answers[0])[1], truth(&office, 24).0);
        for ((scenario, _, changed), answer) in scenarios.iter().zip(&answers[1..]) {
            let ((real, error), [low, mean, high]) = (truth(changed, 24), hours(answer));
            let (ours, theirs) = (mean / now, real / real_now);
            let right =
                (ours - theirs).abs() <= 0.1 || (0.5..=2.0).contains(&((ours - 1.0) / (theirs - 1.0)));
            let covered = (low - 2.0 * error..=high + 2.0 * error).contains(&real);
            let flags = [right, theirs >= 2.0 && high < 1.5 * now, theirs <= 1.1 && ours >= 1.5, covered];
            counts.iter_mut().zip(flags).for_each(|(count, flag)| *count += f64::from(flag));
            errors.push((mean / real).max(real / mean) - 1.0);
            widths.push(high / low);
            println!(
                "{name:24} {scenario:11} true {real:6.1} h, predicted {mean:6.1} h ({low:.0} to {high:.0})"
            );
        }
    }
    let [error, width] = [&mut errors, &mut widths].map(|values| {
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    });
    let ([right, missed, false_alarms, covered], all) = (counts, errors.len() as f64);
    println!(
        "{all} answers: {right} right, {missed} collapses ruled out, {false_alarms} false alarms, median error {error:.2}, \
         {covered} covered at median width {width:.2}"
    );
    assert!(right >= 0.8 * all && covered >= 0.85 * all);
}
