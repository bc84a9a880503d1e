//! OR joins, default flows, messages and tokens that look ahead, on models whose outcome is known by hand.

use flowtwin_model::Model;
use flowtwin_simulate::{Run, Simulator};

use crate::recording::{MINUTE, model, record};

/// `S` takes an hour, and each other capital a minute.
fn net(tasks: &str) -> Model {
    let activity = |name| {
        let time = if name == 'S' { "1h" } else { "1m" };
        format!("activities.{name}.service = {{ type = 'fixed', value = '{time}' }}\n")
    };
    let activities: String = "ABCDMS".chars().map(activity).collect();
    model(&format!(
        "arrivals.gap = {{ type = 'fixed', value = '1d' }}\n{activities}net.start = 'A'\n[net.tasks]\n{tasks}"
    ))
}

/// The minutes after the start of each of 400 cases at which an activity is enabled.
fn minutes(model: &Model, activity: &str) -> Vec<i64> {
    let items = record(model, &Run::cases(400)).0;
    let of_activity = items.iter().filter(|item| item.activity == activity);
    of_activity.map(|item| item.enabled / MINUTE % 1440).collect()
}

#[test]
fn only_the_general_or_join_waits_for_a_token_with_two_routes() {
    let with = |join: &str| {
        net(&format!(
            "A = {{ split = 'and', next = [{{ to = 'B' }}, {{ to = 'S' }}] }}
            S.next = [{{ to = 'C', probability = 1 }}, {{ to = 'B', probability = 0 }}]
            B.next = [{{ to = 'M' }}]
            C.next = [{{ to = 'M' }}]
            M.join = '{join}'"
        ))
    };
    assert_eq!(minutes(&with("general_or"), "M"), [62; 400]);
    assert_eq!(minutes(&with("or"), "M"), [2, 62].repeat(400));
}

#[test]
fn the_general_or_join_does_not_wait_for_what_cannot_come() {
    let start = "A = { split = 'and', next = [{ to = 'B' }, { to = 'S' }] }
        B.next = [{ to = 'M' }]\nM.join = 'general_or'\n";
    // The way to the join cancels the token that is there.
    let cancelling = net(&format!("{start}S = {{ cancels = ['M'], next = [{{ to = 'M' }}] }}"));
    // The way to the join needs two tokens, and there is one.
    let blocked = net(&format!(
        "{start}S.next = [{{ to = 'C', probability = 0 }}, {{ to = 'D', probability = 1 }}]
        D.next = [{{ to = 'C', probability = 0 }}, {{ to = 'end', probability = 1 }}]
        C = {{ join = 'and', next = [{{ to = 'M' }}] }}\nend.silent = true"
    ));
    assert_eq!(minutes(&cancelling, "M"), [2, 61].repeat(400));
    assert_eq!(minutes(&blocked, "M"), [2; 400]);
}

#[test]
fn a_default_flow_is_taken_when_no_drawn_flow_is() {
    let model = net("A = { split = 'or', next = [{ to = 'B', probability = 0.25 }, { to = 'C', default = true }, { to = 'D' }] }
        B = {}\nC = {}\nD = {}");
    let [b, c, d] = ["B", "C", "D"].map(|activity| minutes(&model, activity).len());
    assert!((70..130).contains(&b) && b + c == 400 && d == 400, "{b} {c} {d}");
}

#[test]
fn a_message_is_waited_for_kept_or_answered_each_time() {
    let model = net("A = { split = 'and', next = [{ to = 'call' }, { to = 'B' }, { to = 'M' }] }
        call.subnet = 'inner'
        B = { receives = 'late', next = [{ to = 'C' }] }
        C.receives = 'early'
        M = { receives = 'each', for_each_message = true }
        [subnets.inner]
        start = 'D'
        tasks.D = { sends = ['early', 'each'], next = [{ to = 'S' }] }
        tasks.S.sends = ['late', 'each']");
    assert_eq!([minutes(&model, "B"), minutes(&model, "C")], [[62; 400], [63; 400]]);
    assert_eq!(minutes(&model, "M"), [2, 62].repeat(400));
    assert!(Simulator::new(&model).unwrap().soundness().warnings().is_empty());
}

#[test]
fn a_message_that_never_comes_ends_the_case_with_a_warning() {
    let model = net("A = { split = 'or', next = [{ to = 'B', probability = 0.5 }, { to = 'C' }] }
        B.sends = ['go']\nC.receives = 'go'");
    assert_eq!(minutes(&model, "B").len(), minutes(&model, "C").len());
    assert_eq!(Simulator::new(&model).unwrap().soundness().unanswered, ["C"]);
}

#[test]
fn a_token_that_looks_ahead_waits_for_the_join_that_it_drew() {
    let model = net("A = { split = 'and', next = [{ to = 'choice' }, { to = 'S' }] }
        S.next = [{ to = 'done' }]\nB.join = 'and'\nC = {}
        [net.conditions]
        choice = { looks_ahead = true, next = [{ to = 'B', probability = 0.75 }, { to = 'C' }] }
        done = { may_remain = true, next = [{ to = 'B' }] }");
    let (both, alone) = (minutes(&model, "B"), minutes(&model, "C"));
    assert!((270..330).contains(&both.len()), "{}", both.len());
    assert_eq!((alone, &both), (vec![1; 400 - both.len()], &vec![61; both.len()]));
}

#[test]
fn a_loop_that_a_parallel_split_keeps_going_is_refused() {
    let mut model = net("A = { split = 'and', next = [{ to = 'B' }, { to = 'C' }] }\nB = {}\nC = {}");
    model.net.tasks[1].next = vec![flowtwin_model::Flow::to("A")];
    assert!(Simulator::new(&model).unwrap_err().to_string().contains("\"A\" takes all its flows"));
}

#[test]
fn an_endless_loop_is_found_long_before_all_cases_have_run_it() {
    let mut model = net("A.next = [{ to = 'A', when = 'true' }, { to = 'B', when = 'false' }]\nB = {}");
    model.arrivals.gap = flowtwin_model::Distribution::fixed(flowtwin_model::Duration::ZERO);
    let limits = flowtwin_simulate::Limits { events: 200_000, ..Default::default() };
    let error = Simulator::new(&model).unwrap().run(&Run { limits, ..Run::cases(100) }, &mut ()).unwrap_err();
    assert!(error.to_string().starts_with("endless loop"), "{error}");
}

#[test]
fn a_loop_that_multiplies_its_tokens_before_an_or_join_is_stopped_early() {
    let model = net("A = { split = 'or', next = [{ to = 'B' }, { to = 'C' }, { to = 'M' }] }
        B.next = [{ to = 'A' }]\nC.next = [{ to = 'A' }]\nM.join = 'or'");
    let error = Simulator::new(&model).unwrap().run(&Run::cases(1), &mut ()).unwrap_err();
    assert!(matches!(error, flowtwin_simulate::Error::EndlessLoop { steps: ..20_000, .. }), "{error}");
}
