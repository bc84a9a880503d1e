use flowtwin_interchange::Design;
use flowtwin_simulate::Simulator;

use crate::bpmn::scope;
use crate::playing::{assert_says, assert_traces, design};

/// Each pool is its nodes and its flows. Messages are written as flows are.
fn pools(pools: &[(&str, &str)], messages: &str) -> Design {
    let process = |(number, (nodes, flows)): (usize, &(&str, &str))| {
        format!("<process id='p{number}'>{}</process>", scope(nodes, flows))
    };
    let processes: String = pools.iter().enumerate().map(process).collect();
    let message = |(from, to)| format!("<messageFlow sourceRef='{from}' targetRef='{to}'/>");
    let messages: String = messages.split(' ').filter_map(|flow| flow.split_once('>')).map(message).collect();
    design(&format!(
        "<definitions><collaboration><participant id='world'/>{messages}</collaboration>{processes}</definitions>"
    ))
}

fn warnings(design: &Design) -> Vec<String> {
    Simulator::new(&design.model).unwrap().soundness().warnings()
}

#[test]
fn a_message_starts_a_pool_and_its_answer_is_waited_for() {
    let design = pools(&[("", "start>A A>D"), ("", "start1>B B>C")], "A>start1 C>D");
    assert_traces(&design, "ABCD");
    assert!(warnings(&design).is_empty() && design.unsupported.is_empty(), "{:?}", design.unsupported);
    assert_ne!(design.model.activities["A"].roles, design.model.activities["B"].roles);
}

#[test]
fn a_task_that_gets_its_own_answer_sends_first() {
    let inner = format!("<subProcess id='sub'>{}</subProcess>", scope("", "start2>B"));
    assert_traces(
        &pools(&[(&inner, "start>A A>sub sub>D"), ("", "start1>C C>end")], "B>start1 end>B"),
        "ACBD",
    );
    // One that answers does not.
    assert_traces(&pools(&[("", "start>A A>C"), ("", "start1>B")], "A>B B>C"), "ABC");
}

#[test]
fn the_message_that_is_sent_decides_an_event_gateway() {
    let waiting =
        "<eventBasedGateway id='race'/><intermediateCatchEvent id='yes'/><intermediateCatchEvent id='no'/>";
    let design = pools(
        &[
            ("<exclusiveGateway id='g'/>", "start>g g>A g>B"),
            (waiting, "start1>race race>yes race>no yes>Y no>N"),
        ],
        "A>yes B>no",
    );
    assert_traces(&design, "AY BN");
    assert!(warnings(&design).is_empty());
}

#[test]
fn a_pool_starts_at_the_event_that_got_the_message_and_once_for_each() {
    assert_traces(
        &pools(
            &[("<exclusiveGateway id='g'/>", "start>g g>A g>B"), ("", "start1>Y start2>N")],
            "A>start1 B>start2",
        ),
        "AY BN",
    );
    assert_traces(&pools(&[("", "start>A A>B"), ("", "start1>C")], "A>start1 B>start1"), "ABCC ACBC");
}

#[test]
fn a_terminating_end_stops_only_its_own_pool() {
    let stop = "<endEvent id='stop'><terminateEventDefinition/></endEvent>";
    assert_traces(&pools(&[(stop, "start>A A>stop"), ("", "start1>B B>C")], "A>start1"), "ABC");
}

#[test]
fn a_signal_starts_every_pool_that_listens() {
    let signal =
        |kind: &str, id: &str| format!("<{kind} id='{id}'><signalEventDefinition signalRef='s'/></{kind}>");
    let [throw, one, other] =
        [signal("endEvent", "throw"), signal("startEvent", "one"), signal("startEvent", "other")];
    assert_traces(
        &pools(&[(&throw, "start>A A>throw"), (&one, "one>B"), (&other, "other>C")], ""),
        "ABC ACB",
    );
}

#[test]
fn what_cannot_be_followed_is_said() {
    let maybe = pools(&[("<exclusiveGateway id='g'/>", "start>g g>A g>B"), ("", "start1>C")], "A>C");
    assert_traces(&maybe, "AC B");
    assert_says(&warnings(&maybe), "\"C\" can wait for a message that is never sent");
    let circle = pools(&[("", "start>A A>B"), ("", "start1>C")], "B>start1 C>start");
    assert_traces(&circle, "ABC");
    assert_says(&circle.unsupported, "does not start again");
    let apart = pools(&[("", "start>A A>B"), ("", "start1>C")], "world>A");
    assert_traces(&apart, "AB");
    assert_says(&apart.unsupported, "\"p1\"");
}

#[test]
fn a_log_is_fitted_to_its_own_pool() {
    let design = pools(&[("", "start>A A>D D>E"), ("", "start1>B B>C")], "A>start1 C>D");
    let outline = design.outline(&["B".to_owned(), "C".to_owned()]);
    assert_eq!(Vec::from_iter(outline.model.activities.keys()), ["B", "C"]);
}
