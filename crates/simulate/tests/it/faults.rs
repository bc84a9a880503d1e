//! Models that cannot run to their end say where.

use flowtwin_model::Model;
use flowtwin_simulate::{Limits, Run, Simulator};

use crate::recording::{model, one_clerk};

fn net(tasks: &str) -> Model {
    model(&format!(
        "arrivals.gap = {{ type = 'fixed', value = '1h' }}
        case_data.ok.value = false
        activities.A.service = {{ type = 'fixed', value = '1m' }}
        net.start = 'A'
        [net.tasks]
        {tasks}"
    ))
}

fn failure(model: &Model, limits: Limits) -> String {
    Simulator::new(model).unwrap().run(&Run { limits, ..Run::cases(100) }, &mut ()).unwrap_err().to_string()
}

#[test]
fn a_choice_before_an_and_join_is_a_deadlock() {
    let model = net("A.next = [{ to = 'left' }, { to = 'right' }]
        left = { silent = true, next = [{ to = 'both' }] }
        right = { silent = true, next = [{ to = 'both' }] }
        both = { silent = true, join = 'and' }");
    let stuck = |side| {
        format!(
            "deadlock: case 1 waits for ever at \"both\"; it joins all its flows, and nothing comes from \"{side}\""
        )
    };
    assert!(["left", "right"].map(stuck).contains(&failure(&model, Limits::default())));
    let found = Simulator::new(&model).unwrap().soundness();
    assert_eq!(
        (&found.deadlocks[..], &found.dead_tasks[..], found.complete),
        (&["\"both\"".to_owned()][..], &["both".to_owned()][..], true)
    );
}

#[test]
fn a_loop_that_data_never_ends_is_named() {
    let model =
        net("A.next = [{ to = 'A', when = 'not ok' }, { to = 'end', when = 'ok' }]\nend.silent = true");
    let message = failure(&model, Limits { case_steps: 50, ..Limits::default() });
    assert!(message.starts_with("endless loop: case 1 is at \"A\" after 50 steps"), "{message}");
}

#[test]
fn a_loop_that_is_always_taken_is_refused_before_the_run() {
    let mut model = net("A = {}");
    model.net.tasks[0].next = vec![flowtwin_model::Flow::to("A")];
    assert!(
        Simulator::new(&model).unwrap_err().to_string().contains("the loop through \"A\" is always taken")
    );
}

#[test]
fn endless_recursion_takes_no_stack() {
    let model = net(
        "A.next = [{ to = 'call' }]\ncall.subnet = 'deep'\n[subnets.deep]\nstart = 'again'\ntasks.again.subnet = 'deep'",
    );
    assert!(failure(&model, Limits::default()).starts_with("endless loop: case 1 is at \"again\""));
}

#[test]
fn a_choice_without_an_open_flow_is_named() {
    let model = net("A.next = [{ to = 'end', when = 'ok' }]\nend.silent = true");
    assert!(failure(&model, Limits::default()).contains("cannot leave \"A\""));
}

#[test]
fn work_for_which_everyone_has_left_is_named() {
    let message = failure(&one_clerk("resources.Clerk.leaves = '2024-01-01T05:00:00Z'"), Limits::default());
    assert!(message.starts_with("nobody is left to do \"Work\""), "{message}");
}

#[test]
fn limits_name_their_flags() {
    assert!(failure(&one_clerk(""), Limits { events: 50, ..Limits::default() }).contains("--max-events"));
    assert!(
        failure(&one_clerk(""), Limits { open_items: 1, ..Limits::default() }).contains("--max-open-items")
    );
    let stopped = one_clerk("arrivals.levels = [{ from = '2024-01-01T05:00:00Z', factor = 0 }]");
    assert!(failure(&stopped, Limits::default()).contains("cases ever arrive"));
}
