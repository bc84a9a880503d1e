use flowtwin_interchange::Design;
use flowtwin_simulate::{Run, Simulator};

use crate::playing::{assert_traces, design};

/// Flows are written `from>to`. A capital letter that `nodes` does not define is a task.
fn scope(nodes: &str, flows: &str) -> String {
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

fn process(nodes: &str, flows: &str, parameters: &str) -> String {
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
