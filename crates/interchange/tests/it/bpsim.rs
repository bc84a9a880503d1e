use flowtwin_interchange::Design;
use flowtwin_model::Weekday;

use crate::bpmn::process;
use crate::playing::{assert_minutes, assert_says, assert_share, design};

/// Each parameter is an element's id, its name and its values.
fn parameters(list: &[(&str, &str, &str)]) -> String {
    let one = |(id, name, values): &(&str, &str, &str)| {
        let tag = name.split(' ').next().unwrap();
        format!(
            "<ElementParameters elementRef='{id}'><AnyParameters><{name}>{values}</{tag}></AnyParameters></ElementParameters>"
        )
    };
    list.iter().map(one).collect()
}

fn file(nodes: &str, flows: &str, scenarios: &str) -> String {
    let data = format!(
        "<resource id='r' name='Clerk'/><resource id='m' name='Machine'/><relationship><extensionElements><BPSimData>{scenarios}</BPSimData></extensionElements></relationship>"
    );
    process(nodes, flows, &data)
}

fn scenario(nodes: &str, flows: &str, list: &[(&str, &str, &str)], more: &str) -> Design {
    design(&file(nodes, flows, &format!("<Scenario id='s'>{more}{}</Scenario>", parameters(list))))
}

fn number(value: f64) -> String {
    format!("<FloatingParameter value='{value}'/>")
}

fn select(expression: &str) -> String {
    format!("<ExpressionParameter value=\"{expression}\"/>")
}

#[test]
fn each_distribution_has_the_mean_of_its_formula() {
    let point = |chance, value| {
        format!(
            "<UserDistributionDataPoint probability='{chance}'>{}</UserDistributionDataPoint>",
            number(value)
        )
    };
    let points = point(0.25, 10.0) + &point(0.75, 30.0);
    for (value, minutes) in [
        ("<DurationParameter value='PT1H30M'/>", 90.0),
        ("<NumericParameter value='2' timeUnit='hour'/>", 120.0),
        ("<NegativeExponentialDistribution mean='90' timeUnit='s'/>", 1.5),
        ("<NormalDistribution mean='20' standardDeviation='2'/>", 20.0),
        ("<TruncatedNormalDistribution mean='10' standardDeviation='10' min='10' max='1000'/>", 17.979),
        ("<LogNormalDistribution mean='20' standardDeviation='5'/>", 20.0),
        ("<UniformDistribution min='10' max='20'/>", 15.0),
        ("<TriangularDistribution min='10' mode='20' max='60'/>", 30.0),
        ("<GammaDistribution shape='3' scale='4'/>", 12.0),
        ("<ErlangDistribution k='3' mean='12'/>", 12.0),
        ("<WeibullDistribution shape='2' scale='10'/>", 8.862),
        ("<BetaDistribution shape='2' scale='6'/>", 0.25),
        ("<PoissonDistribution mean='7'/>", 7.0),
        ("<BinomialDistribution trials='20' probability='0.3'/>", 6.0),
        (&format!("<UserDistribution discrete='true'>{points}</UserDistribution>"), 25.0),
        (&format!("<UserDistribution>{points}</UserDistribution>"), 17.5),
    ] {
        let mean = scenario("", "start>A", &[("A", "ProcessingTime", value)], "").model.activities["A"]
            .service
            .mean();
        assert!((mean / 60.0 / minutes - 1.0).abs() < 0.002, "{value} has the mean {mean} s");
    }
}

#[test]
fn the_times_of_a_task_add_up_in_the_scenarios_unit() {
    let (spread, two) = ("<NegativeExponentialDistribution mean='1'/>", number(2.0));
    let times = [
        ("A", "ProcessingTime", spread),
        ("A", "ReworkTime", spread),
        ("A", "SetupTime", &two),
        ("A", "WaitTime", &two),
        ("A", "TransferTime", spread),
        ("A-B", "TransferTime", &two),
    ];
    let design = scenario("", "start>A A>B", &times, "<ScenarioParameters baseTimeUnit='hour'/>");
    assert_minutes(&design, 540.0);
    // The median of an Erlang distribution with two stages.
    let median = design.model.activities["A"].service.sampler().unwrap().quantile(0.5);
    assert!((median / 3600.0 / 1.678 - 1.0).abs() < 0.03, "{median}");
    assert!(design.unsupported.is_empty(), "{:?}", design.unsupported);
}

#[test]
fn two_clerks_give_the_queue_and_the_costs_that_they_describe() {
    let exponential = "<NegativeExponentialDistribution mean='10'/>";
    let list = [
        ("start", "InterTriggerTimer", exponential),
        ("start", "TriggerCount", &number(70.0)),
        ("A", "ProcessingTime", exponential),
        ("A", "Selection", &select("bpsim:getResource('r', 1)")),
        ("A", "FixedCost", &number(7.0)),
        ("A", "Priority", &number(3.0)),
        ("r", "Quantity", &number(2.0)),
        ("r", "UnitCost", &number(0.5)),
    ];
    let design = scenario("", "start>A", &list, "");
    let simulator = flowtwin_simulate::Simulator::new(&design.model).unwrap();
    let seconds = simulator.run(&flowtwin_simulate::Run::cases(40_000), &mut ()).unwrap().flow_time;
    assert!((seconds / 800.0 - 1.0).abs() < 0.03, "M/M/2 takes 800 s, not {seconds}");
    assert_eq!(
        (design.cases, design.model.activities["A"].cost, design.model.resources["Clerk"].cost_per_hour),
        (Some(70), 7.0, 30.0)
    );
    assert_eq!(design.unsupported, ["these BPSim parameters are not used: Priority of task \"A\" (line 1)"]);
}

#[test]
fn a_selection_gives_alternatives_or_a_second_resource() {
    let needs = |expression| {
        let list =
            [("A", "Selection", &*select(expression)), ("m", "Role", "<StringParameter value='cutter'/>")];
        let activity = scenario("", "start>A", &list, "").model.activities["A"].clone();
        (activity.roles.join(" "), activity.also_needs.unwrap_or_default())
    };
    assert_eq!(
        needs("orResource(getResource('Clerk', 1), getResource('m', 1))"),
        ("Clerk Machine".into(), "".into())
    );
    assert_eq!(
        needs("getResource('Clerk', 1) and getResourceByRoles(['cutter'], 1)"),
        ("Clerk".into(), "Machine".into())
    );
}

#[test]
fn calendars_say_how_many_are_there_and_when_cases_come() {
    let calendar = |id, from, until, rule| {
        format!(
            "<Calendar id='{id}'>BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20240101T{from}0000\nDTEND:20240101T{until}0000\nRRULE:FREQ={rule}\nEND:VEVENT\nEND:VCALENDAR</Calendar>"
        )
    };
    let calendars = calendar("early", "08", "12", "WEEKLY;BYDAY=MO,TU")
        + &calendar("late", "12", "17", "WEEKLY;BYDAY=MO,TU")
        + &calendar("feast", "08", "09", "YEARLY");
    let list = [
        ("A", "Selection", &*select("getResource('r', 1)")),
        (
            "r",
            "Quantity",
            "<NumericParameter value='0'/><NumericParameter value='3' validFor='early'/><NumericParameter value='1' validFor='late'/>",
        ),
        (
            "start",
            "InterTriggerTimer",
            "<FloatingParameter value='30' validFor='early'/><FloatingParameter value='60' validFor='late'/>",
        ),
    ];
    let Design { model, unsupported, .. } = scenario("", "start>A", &list, &calendars);
    let hours = |resource: &flowtwin_model::Resource| {
        let [shift] = &model.calendars[resource.calendar.as_ref().unwrap()].shifts[..] else { panic!() };
        format!("{} {:?} {}-{}", resource.count, shift.days, shift.from, shift.until)
    };
    assert_eq!(
        Vec::from_iter(model.resources.values().map(hours)),
        ["1 [Mon, Tue] 08:00-17:00", "2 [Mon, Tue] 08:00-12:00"]
    );
    assert_eq!([7, 8, 12, 17].map(|hour| model.arrivals.profile[&Weekday::Tue][hour]), [0.0, 1.0, 0.5, 0.0]);
    assert_says(&unsupported, "feast");
}

#[test]
fn probabilities_steer_flows_and_boundary_events() {
    let nodes = "<exclusiveGateway id='g'/><boundaryEvent id='fails' attachedToRef='B'><errorEventDefinition/></boundaryEvent>";
    for whole in [1.0, 100.0] {
        let [small, large, half] = [0.2, 0.8, 0.5].map(|share| number(share * whole));
        let list = [
            ("g-A", "Probability", &*small),
            ("g-B", "Probability", &large),
            ("fails", "Probability", &half),
        ];
        let design = scenario(nodes, "start>g g>A g>B fails>C", &list, "");
        assert_share(&design, "A", 0.2);
        assert_share(&design, "C", 0.4);
    }
}

#[test]
fn a_property_counts_a_loop_down() {
    let list = [
        ("start", "Property name='n'", "<UniformDistribution min='1' max='3'/>"),
        ("A", "Property name='n'", &select("getProperty('n') -1")),
        ("g-A", "Condition", &select("getProperty('n') != 0")),
        ("g-end", "Condition", &select("getProperty('n') = 0")),
    ];
    assert_share(&scenario("<exclusiveGateway id='g'/>", "start>A A>g g>A g>end", &list, ""), "A", 2.0);
}

#[test]
fn a_scenario_inherits_and_a_bad_one_is_refused_with_its_line() {
    let time = |id, minutes| parameters(&[(id, "ProcessingTime", &number(minutes))]);
    let scenarios = format!(
        "<Scenario id='b' inherits='a'>{}</Scenario><Scenario id='a'>{}{}</Scenario><Scenario id='c'/>",
        time("A", 1.0),
        time("A", 50.0),
        time("B", 2.0)
    );
    let heir = design(&file("", "start>A A>B", &scenarios));
    assert_minutes(&heir, 3.0);
    assert_says(&heir.unsupported, "Scenario \"c\"");
    let bad = parameters(&[("A", "ProcessingTime", "\n<UniformDistribution min='9' max='1'/>")]);
    for (scenarios, cause) in [
        (&*format!("<Scenario>{bad}</Scenario>"), "line 2: bad distribution"),
        ("<Scenario id='a' inherits='a'/>", "inherits from itself"),
    ] {
        let error =
            Design::from_bytes(file("", "start>A", scenarios).as_bytes(), "x".as_ref(), None).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
