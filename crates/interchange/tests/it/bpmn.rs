use flowtwin_interchange::Design;
use flowtwin_simulate::{Run, Simulator};

use crate::playing::{assert_minutes, assert_says, assert_share, assert_traces, design};

/// Flows are written `from>to`. A capital letter that `nodes` does not define is a task.
pub fn scope(nodes: &str, flows: &str) -> String {
    let mut text = nodes.to_owned();
    for (from, to) in flows.split(' ').filter_map(|flow| flow.split_once('>')) {
        for id in
            [from, to].into_iter().filter(|id| !text.contains(&format!("id='{id}'"))).collect::<Vec<_>>()
        {
            let kind = if id.starts_with("start") {
                "startEvent"
            } else if id.starts_with("end") {
                "endEvent"
            } else {
                "task"
            };
            text += &format!("<{kind} id='{id}' name='{id}'/>");
        }
        text += &format!("<sequenceFlow id='{from}-{to}' sourceRef='{from}' targetRef='{to}'/>");
    }
    text
}

pub fn process(nodes: &str, flows: &str, parameters: &str) -> String {
    format!(
        "<definitions xmlns:qbp='q'><process id='p'>{}</process>{parameters}</definitions>",
        scope(nodes, flows)
    )
}

fn bpmn(nodes: &str, flows: &str) -> Design {
    design(&process(nodes, flows, ""))
}

const TIMER: &str = "<timerEventDefinition><timeDuration>PT8M</timeDuration></timerEventDefinition>";

#[test]
fn each_gateway() {
    for (kind, traces) in [("exclusive", "AC BC"), ("parallel", "ABC BAC"), ("inclusive", "AC BC ABC BAC")] {
        let gateways = format!("<{kind}Gateway id='split'/><{kind}Gateway id='join'/>");
        assert_traces(&bpmn(&gateways, "start>split split>A split>B A>join B>join join>C C>end"), traces);
    }
    let race = format!(
        "<eventBasedGateway id='race'/><intermediateCatchEvent id='late'>{TIMER}</intermediateCatchEvent><intermediateCatchEvent id='reply'><messageEventDefinition/></intermediateCatchEvent>"
    );
    assert_traces(&bpmn(&race, "start>race race>late race>reply late>A reply>B A>end1 B>end2"), "A B");
}

#[test]
fn several_ends_of_which_one_terminates() {
    assert_traces(
        &bpmn("<endEvent id='stop'><terminateEventDefinition/></endEvent>", "start>A A>B A>C B>end C>stop"),
        "ABC ACb",
    );
}

#[test]
fn a_subprocess_ends_before_the_flow_goes_on() {
    let inner = scope("", "start1>A A>B A>C B>end1 C>end2");
    assert_traces(
        &bpmn(&format!("<subProcess id='sub'>{inner}</subProcess>"), "start>sub sub>D D>end"),
        "ABCD ACBD",
    );
}

#[test]
fn a_boundary_timer_interrupts_or_not() {
    let with = |interrupts: bool| {
        bpmn(
            &format!(
                "<boundaryEvent id='late' attachedToRef='A' cancelActivity='{interrupts}'>{TIMER}</boundaryEvent>"
            ),
            "start>A A>end late>B B>end2",
        )
    };
    assert_traces(&with(true), "A aB");
    assert_traces(&with(false), "A AB BA");
}

#[test]
fn lanes_are_roles_and_what_is_not_read_is_named() {
    let design = bpmn(
        "<laneSet><lane id='l' name='Sales'><flowNodeRef>A</flowNodeRef></lane></laneSet><teleporter id='odd'/>",
        "start>A A>end",
    );
    assert_eq!(design.model.activities["A"].roles, ["Sales"]);
    assert!(design.unsupported.iter().any(|line| line.contains("teleporter")), "{:?}", design.unsupported);
    assert!(design.assumed.iter().any(|line| line.contains("service time")));
}

#[test]
fn qbp_parameters_give_the_queue_that_they_describe() {
    let distribution = |tag: &str, seconds: u32| {
        format!(
            "<qbp:{tag} type='EXPONENTIAL' mean='0' arg1='{seconds}' arg2='0'><qbp:timeUnit>minutes</qbp:timeUnit></qbp:{tag}>"
        )
    };
    let parameters = format!(
        "<qbp:processSimulationInfo processInstances='700'>{}
        <qbp:resources><qbp:resource id='r' name='Clerk' totalAmount='1'/></qbp:resources>
        <qbp:elements><qbp:element elementId='A'>{}<qbp:resourceIds><qbp:resourceId>r</qbp:resourceId></qbp:resourceIds></qbp:element></qbp:elements>
        </qbp:processSimulationInfo>",
        distribution("arrivalRateDistribution", 1200),
        distribution("durationDistribution", 600)
    );
    let design = design(&process("", "start>A A>end", &parameters));
    let flow_time =
        Simulator::new(&design.model).unwrap().run(&Run::cases(100_000), &mut ()).unwrap().flow_time;
    assert!(
        design.cases == Some(700) && (flow_time / 1200.0 - 1.0).abs() < 0.03,
        "M/M/1 takes 1200 s, not {flow_time}"
    );
}

fn conditional(from: &str, to: &str, condition: &str) -> String {
    format!(
        "<sequenceFlow sourceRef='{from}' targetRef='{to}'><conditionExpression>{condition}</conditionExpression></sequenceFlow>"
    )
}

fn event(kind: &str, id: &str, attributes: &str, definition: &str) -> String {
    format!("<{kind} id='{id}' {attributes}><{definition}EventDefinition/></{kind}>")
}

#[test]
fn a_default_flow_is_taken_just_when_no_condition_holds() {
    for (kind, first) in [("task", "X"), ("inclusiveGateway", "")] {
        for [one, other] in [["is damaged", "is late"], ["", ""], ["${a}", "is late"], ["${a}", "${b}"]] {
            let flows = conditional("X", "A", one) + &conditional("X", "B", other);
            let design = bpmn(&format!("<{kind} id='X' default='X-C'/>{flows}"), "start>X X>C A>end B>end");
            assert_traces(
                &design,
                &["A", "B", "AB", "BA", "C"].map(|rest| format!("{first}{rest}")).join(" "),
            );
            assert_share(&design, "C", 0.25);
        }
    }
}

#[test]
fn stand_in_data_always_opens_a_flow() {
    let with = |one, other| {
        let flows = conditional("g", "A", one) + &conditional("g", "B", other);
        bpmn(&format!("<exclusiveGateway id='g'/>{flows}"), "start>g A>end B>end")
    };
    for (one, other) in [("${yes}", "${no}"), ("${n > 500}", "${100 > n}"), ("${a == 'x'}", "${b == 'y'}")] {
        assert_traces(&with(one, other), "A B");
    }
    assert_says(&with("${yes}", "${no}").assumed, "flag is set");
    let complete = with("${n > 500}", "${500 >= n}");
    assert!(!complete.assumed.iter().any(|line| line.contains("meets no")), "{:?}", complete.assumed);
}

#[test]
fn an_event_without_a_time_has_a_share_whatever_the_activity_takes() {
    let events = event("boundaryEvent", "fails", "attachedToRef='A'", "error")
        + &event("boundaryEvent", "asks", "attachedToRef='A' cancelActivity='false'", "escalation");
    let design = bpmn(&events, "start>A A>B fails>C asks>D");
    for (activity, share) in [("B", 0.9), ("C", 0.1), ("D", 0.1)] {
        assert_share(&design, activity, share);
    }
    assert_says(&design.assumed, "10%");
}

#[test]
fn an_escalation_reaches_the_boundary_of_its_subprocess() {
    let with = |interrupts: bool| {
        let inner = scope(&event("intermediateThrowEvent", "up", "", "escalation"), "start1>A A>up up>B");
        let boundary = event(
            "boundaryEvent",
            "heard",
            &format!("attachedToRef='sub' cancelActivity='{interrupts}'"),
            "escalation",
        );
        bpmn(&format!("<subProcess id='sub'>{inner}</subProcess>{boundary}"), "start>sub sub>C heard>D")
    };
    assert_traces(&with(true), "AD");
    assert_traces(&with(false), "ABCD ABDC ADBC");
}

#[test]
fn an_event_subprocess_runs_when_its_event_happens() {
    let with = |start: &str, more: &str, flows| {
        let handler = scope(start, "go>H");
        bpmn(&format!("<subProcess id='handler' triggeredByEvent='true'>{handler}</subProcess>{more}"), flows)
    };
    assert_traces(&with(&format!("<startEvent id='go'>{TIMER}</startEvent>"), "", "start>A"), "A aH");
    assert_traces(
        &with(&format!("<startEvent id='go' isInterrupting='false'>{TIMER}</startEvent>"), "", "start>A"),
        "A AH HA",
    );
    let failing = event("endEvent", "fail", "", "error") + "<exclusiveGateway id='g'/>";
    assert_traces(
        &with(&event("startEvent", "go", "", "error"), &failing, "start>A A>g g>fail g>B"),
        "AB AH",
    );
    assert_says(
        &with(&event("startEvent", "go", "", "message"), "", "start>A").unsupported,
        "event subprocesses",
    );
}

#[test]
fn a_retry_after_an_error_ends() {
    let flows = conditional("g", "fail", "${broken}") + &conditional("g", "end1", "${!broken}");
    let inner = scope(
        &format!(
            "<exclusiveGateway id='g'/><endEvent id='end1'/>{}{flows}",
            event("endEvent", "fail", "", "error")
        ),
        "start1>A A>g",
    );
    let boundary = event("boundaryEvent", "caught", "attachedToRef='sub'", "error");
    assert_share(
        &bpmn(&format!("<subProcess id='sub'>{inner}</subProcess>{boundary}"), "start>sub caught>sub"),
        "A",
        2.0,
    );
}

#[test]
fn a_timer_repeats_as_often_as_it_says() {
    let nodes = "<boundaryEvent id='tick' attachedToRef='sub' cancelActivity='false'><timerEventDefinition><timeCycle>R3/PT1H</timeCycle></timerEventDefinition></boundaryEvent>";
    let inner =
        scope(&event("intermediateCatchEvent", "wait", "name='Cure (2 days)'", "timer"), "start1>wait");
    let design = bpmn(&format!("<subProcess id='sub'>{inner}</subProcess>{nodes}"), "start>sub tick>A");
    assert_share(&design, "A", 3.0);
    assert_minutes(&design, 2880.0);
}

#[test]
fn loops_and_instances_may_run_no_time_at_all() {
    let task = |marker: &str| bpmn(&format!("<task id='A' name='A'>{marker}</task>"), "start>A A>B");
    let sequence = |count| {
        task(&format!(
            "<multiInstanceLoopCharacteristics isSequential='true'><loopCardinality>{count}</loopCardinality></multiInstanceLoopCharacteristics>"
        ))
    };
    assert_traces(&sequence(0), "B");
    assert_traces(&sequence(2), "AAB");
    assert_traces(&task("<standardLoopCharacteristics testBefore='true' loopMaximum='2'/>"), "B AB AAB");
}

#[test]
fn links_meet_by_reference_or_by_name_in_any_layout() {
    for (throw, catch) in
        [("name='x'><target>in</target>", "name='y'>"), ("name='Next &#10;page'>", "name='Next page'>")]
    {
        let nodes = format!(
            "<intermediateThrowEvent id='t'><linkEventDefinition {throw}</linkEventDefinition></intermediateThrowEvent>
            <intermediateCatchEvent id='c'><linkEventDefinition id='in' {catch}</linkEventDefinition></intermediateCatchEvent>"
        );
        assert_traces(&bpmn(&nodes, "start>A A>t c>B"), "AB");
    }
}

#[test]
fn a_parallel_event_gateway_takes_all_its_flows() {
    assert_traces(&bpmn("<eventBasedGateway id='g' eventGatewayType='Parallel'/>", "g>A g>B"), "AB BA");
}

#[test]
fn a_lane_may_be_called_as_a_member_of_another_would_be() {
    let lane = |name: &str, tasks: &str| {
        let nodes: String = tasks.chars().map(|task| format!("<flowNodeRef>{task}</flowNodeRef>")).collect();
        format!("<laneSet><lane name='{name}'>{nodes}</lane></laneSet>")
    };
    for flows in ["start>A A>B B>C C>D D>E", "start>E E>A A>B B>C C>D"] {
        let design = bpmn(&(lane("Clerk", "ABCD") + &lane("Clerk 2", "E")), flows);
        assert_eq!(Simulator::new(&design.model).unwrap().resources().len(), 3);
    }
}

#[test]
fn a_start_quantity_counts_where_several_tokens_can_come() {
    let counting = "<task id='C' name='C' startQuantity='2'/>";
    assert_traces(&bpmn(counting, "start>A start>B A>C B>C"), "ABC BAC");
    let alone = bpmn(counting, "start>C");
    assert_traces(&alone, "C");
    assert_says(&alone.unsupported, "startQuantity");
}
