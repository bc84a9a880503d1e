use super::*;
use crate::Flow;

/// Shaped like a discovered model: people listed one by one, routing rules, levels, joins and leaves.
const OFFICE: &str = r#"
format_version = 1
timezone = "+02:00"
[arrivals]
gap = { type = "exponential", mean = "30m" }
levels = [{ from = "2024-03-10T00:00:00Z", factor = 2 }]
[net]
start = "Assess"
tasks.Assess.next = [{ to = "choice" }]
tasks.again = { silent = true, next = [{ to = "Assess" }] }
tasks.Pay = {}
tasks.Reject = {}
[net.conditions.choice]
next = [{ to = "again", probability = 0.2 }, { to = "Pay", probability = 0.6 }, { to = "Reject", probability = 0.2 }]
rules = [{ if = { after = ["Assess", "Assess"] }, probabilities = { again = 0.1, Reject = 0.9 } }]
[activities.Assess]
service = { type = "fixed", value = "10m" }
resources.Expert = { service = { type = "fixed", value = "20m" }, share = 30 }
resources.Trainee = { service_factor = 2, share = 10 }
outside_waits = [{ time = { type = "fixed", value = "1h" } }]
[activities.Pay]
service = { type = "fixed", value = "5m" }
roles = ["Clerk"]
resources.Clerk = { service_factor = 3 }
[activities.Reject]
service = { type = "fixed", value = "5m" }
roles = ["Clerk"]
discipline = "lcfs"
[resources]
Expert = { roles = ["Assessor"], calendar = "day", leaves = "2024-01-01T00:00:00Z", cost_per_hour = 40 }
Trainee = { roles = ["Assessor"], chunks = { availability = 0.5, chunk = "1h", horizon = "8h" } }
Clerk = { roles = ["Clerk"], count = 3, calendar = "day" }
[calendars.day]
shifts = [{ days = ["mon"], from = "09:00", until = "17:00" }]
"#;

fn try_on_office(scenario: &str) -> Result<Model, Error> {
    scenario.parse::<Scenario>()?.apply(&OFFICE.parse().unwrap())
}

#[track_caller]
fn changed(scenario: &str) -> Model {
    try_on_office(scenario).unwrap()
}

fn performers(model: &Model, activity: &str) -> Vec<String> {
    let able = model.performers(&model.activities[activity]);
    able.map(|(position, _)| model.resources.get_index(position).unwrap().0.clone()).collect()
}

#[track_caller]
fn assert_close(actual: impl IntoIterator<Item = f64>, expected: &[f64]) {
    let actual: Vec<_> = actual.into_iter().collect();
    let close =
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, e)| (a - e).abs() < 1e-9);
    assert!(close, "{actual:?} is not {expected:?}");
}

#[test]
fn a_period_multiplies_the_levels_under_it_from_local_midnight() {
    let arrivals = changed(
        "arrival_factor = 1.25\narrival_periods = [{ from = 2024-03-01, until = '2024-04-01', factor = 1.5 }]",
    )
    .arrivals;
    assert_close([arrivals.gap.mean()], &[24.0 * 60.0]);
    assert_close(arrivals.levels.iter().map(|level| level.factor), &[1.5, 3.0, 2.0]);
    assert_eq!(arrivals.levels[0].from.to_string(), "2024-02-29T22:00:00Z");
}

#[test]
fn a_newcomer_works_like_the_original_but_has_not_left() {
    let model = changed("add_resources = [{ like = 'Expert', count = 2 }]\nremove_resources = ['Expert']");
    assert_eq!(performers(&model, "Assess"), ["Trainee", "Expert +1", "Expert +2"]);
    let (newcomer, work) =
        (&model.resources["Expert +2"], &model.activities["Assess"].resources["Expert +2"]);
    assert_eq!(
        (newcomer.leaves, newcomer.calendar.as_deref(), newcomer.cost_per_hour),
        (None, Some("day"), 40.0)
    );
    assert_close([work.service.as_ref().unwrap().mean(), work.share], &[1200.0, 30.0]);
}

#[test]
fn members_of_a_counted_resource_go_and_change_one_by_one() {
    let model = changed(
        "remove_resources = ['Clerk 1']\nadd_resources = [{ like = 'Clerk 2', name = 'Temp' }]\n\
         resources.'Clerk 3'.service_time_factor = 0.5",
    );
    assert_eq!(performers(&model, "Reject"), ["Clerk 2", "Clerk 3", "Temp"]);
    let factor = |name: &str| model.activities["Pay"].resources[name].service_factor;
    assert_close(["Clerk 2", "Clerk 3", "Temp"].map(factor), &[3.0, 1.5, 3.0]);
}

#[test]
fn factors_reach_each_resources_own_service_time() {
    let model = changed("service_time_factor = { Assess = 0.5 }\noutside_wait_factor = 2");
    let assess = &model.activities["Assess"];
    let times = [
        &assess.service,
        assess.resources["Expert"].service.as_ref().unwrap(),
        &assess.outside_waits[0].time,
    ];
    assert_close(times.map(|time| time.mean()), &[300.0, 600.0, 7200.0]);
    assert_close([model.activities["Pay"].service.mean()], &[300.0]);
}

#[test]
fn a_role_brings_its_work_even_where_activities_list_people() {
    let model = changed("resources.'Clerk 1' = { add_roles = ['Assessor'], remove_roles = ['Clerk'] }");
    assert_eq!(performers(&model, "Assess"), ["Expert", "Trainee", "Clerk 1"]);
    assert_eq!(performers(&model, "Pay"), ["Clerk 2", "Clerk 3"]);
    assert_close([model.activities["Assess"].resources["Clerk 1"].share], &[20.0]);

    let model =
        changed("resources.'Clerk 2'.remove_activities = ['Reject']\nactivities.Assess.roles = ['Clerk']");
    assert_eq!(performers(&model, "Reject"), ["Clerk 1", "Clerk 3"]);
    assert_eq!(performers(&model, "Assess"), ["Clerk 1", "Clerk 2", "Clerk 3"]);
}

#[test]
fn the_horizon_follows_an_availability_that_does_not_fill_whole_chunks() {
    let chunks = changed("resources.Trainee.availability = 0.6").resources["Trainee"].chunks.unwrap();
    assert_close([chunks.availability, chunks.horizon.seconds()], &[0.6, 5.0 * 3600.0 / 0.6]);
}

#[test]
fn added_shifts_leave_others_on_the_old_calendar() {
    let model = changed("roles.Clerk.add_shifts = [{ days = ['sat'], from = '09:00', until = '13:00' }]");
    let shifts = |name: &str| model.calendars[model.resources[name].calendar.as_ref().unwrap()].shifts.len();
    assert_eq!((shifts("Clerk"), shifts("Expert")), (2, 1));
}

#[test]
fn routing_changes_every_rule_and_is_named_by_activities() {
    let check = |scenario, usual: &[f64], after_two: &[f64]| {
        let choice = &changed(scenario).net.conditions["choice"];
        assert_close(choice.next.iter().filter_map(|flow: &Flow| flow.probability), usual);
        assert_close(choice.rules[0].probabilities.values().copied(), after_two);
    };
    check("routing.Assess = { Assess = 0.5 }", &[0.5, 0.375, 0.125], &[0.5, 0.5]);
    check("routing_factor.choice = { again = 0.5 }", &[0.1, 0.675, 0.225], &[0.05, 0.95]);
}

#[test]
fn automated_work_needs_nobody_but_still_waits_for_the_outside() {
    let model = changed("automate = ['Assess']\nskip = ['Pay', 'Reject']\nremove_resources = ['Clerk']");
    let assess = &model.activities["Assess"];
    assert_eq!(
        (performers(&model, "Assess").len(), assess.service.mean(), assess.outside_waits.len()),
        (0, 0.0, 1)
    );
    assert!(performers(&model, "Pay").is_empty());
}

#[test]
fn one_discipline_replaces_those_of_the_activities() {
    let model = changed("discipline = 'shortest_first'");
    assert_eq!(
        (&model.discipline, &model.activities["Reject"].discipline),
        (&Discipline::ShortestFirst, &None)
    );
}

#[test]
fn any_parameter_can_be_set_with_or_without_quotes() {
    let model = changed(
        "[set]\narrivals.gap.mean = '1h'\n'resources.*.capacity' = 2\n'arrivals.levels.0.factor' = 5",
    );
    assert_close([model.arrivals.gap.mean(), model.arrivals.levels[0].factor], &[3600.0, 5.0]);
    assert!(model.resources.values().all(|resource| resource.capacity == 2));
}

#[test]
fn a_setting_is_a_scenario_key_or_a_path() {
    let set = |parameter, value: i64| {
        Scenario::setting(parameter, &value.into()).unwrap().apply(&OFFICE.parse().unwrap())
    };
    assert_eq!(set("add_resources.Clerk 1", 2).unwrap().resources.len(), 5);
    assert_eq!(set("roles.Clerk.count", 7).unwrap().resources["Clerk"].count, 7);
    assert_close([set("activities.Pay.cost", 4).unwrap().activities["Pay"].cost], &[4.0]);
}

#[test]
fn every_parameter_changes_the_model() {
    let model: Model = OFFICE.parse().unwrap();
    let parameters = Parameter::all(&model);
    assert_eq!(parameters.len(), 7, "{parameters:?}");
    for parameter in parameters {
        assert_ne!(parameter.scaled(&model, 1.1).apply(&model).unwrap(), model, "{parameter:?}");
    }
}

#[test]
fn mistakes_are_refused_with_their_cause() {
    for (scenario, cause) in [
        (
            "arival_factor = 2",
            "line 1, arival_factor: unknown key \"arival_factor\"; did you mean \"arrival_factor\"?",
        ),
        ("arrival_factor = -1", "arrival_factor: -1 is no factor"),
        ("service_time_factor = { Asess = 2 }", "did you mean \"Assess\"?"),
        ("remove_resources = ['Clerk 4']", "unknown resource \"Clerk 4\""),
        ("remove_resources = ['Expert', 'Trainee']", "nobody is left to do \"Assess\""),
        ("add_resources = [{ like = 'Expert1' }]", "did you mean \"Expert\"?"),
        ("add_resources = [{ count = 2 }]", "whom they are like"),
        ("roles.Clerks.capacity = 2", "did you mean \"Clerk\"?"),
        ("resources.Expert.horizon = '8h'", "give availability, chunk and horizon together"),
        ("outside_wait_factor = { Pay = 2 }", "\"Pay\" does not have an outside wait"),
        ("calendars.days.shifts = []", "did you mean \"day\"?"),
        ("routing.Pay = { Reject = 1 }", "no choice follows \"Pay\""),
        ("routing.choice = { Pay = 0.7, Reject = 0.7 }", "add up to 1.4"),
        ("routing.choice = { Pai = 0.7 }", "\"again\" (to \"Assess\"), \"Pay\", \"Reject\""),
        ("set.'resources.Traine.count' = 2", "did you mean \"Trainee\"?"),
        ("set.'resources.Trainee.cont' = 2", "did you mean \"count\"?"),
        ("format_version = 2\nnew_key = 1", "format version 2"),
    ] {
        let message = try_on_office(scenario).unwrap_err().to_string();
        assert!(message.contains(cause), "{scenario}: {message}");
    }
}
