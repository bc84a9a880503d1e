use flowtwin_interchange::Design;

use crate::playing::{assert_share, assert_traces, design};

/// Arcs are written `from>to`, or `from>to*weight`. Capitals are transitions, and `i` has a token.
fn net(arcs: &str, parts: &[(&str, &str)]) -> Design {
    let mut text = String::new();
    for (from, to) in arcs.split(' ').filter_map(|arc| arc.split_once('>')) {
        let (to, weight) = to.split_once('*').unwrap_or((to, "1"));
        for id in [from, to] {
            let kind = if id.starts_with(char::is_uppercase) { "transition" } else { "place" };
            let own =
                parts.iter().chain(&[("i", MARKED)]).find(|part| part.0 == id).map_or("", |part| part.1);
            if !text.contains(&format!("id='{id}'")) {
                text += &format!("<{kind} id='{id}'><name><text>{id}</text></name>{own}</{kind}>");
            }
        }
        text += &format!(
            "<arc source='{from}' target='{to}'><inscription><text>{weight}</text></inscription></arc>"
        );
    }
    design(&format!("<pnml><net>{text}</net></pnml>"))
}

const MARKED: &str = "<initialMarking><text>1</text></initialMarking>";

fn stochastic(priority: u32, weight: u32) -> String {
    format!(
        "<toolspecific><property key='priority'>{priority}</property><property key='weight'>{weight}</property></toolspecific>"
    )
}

#[test]
fn the_weight_of_an_arc_is_no_weight_in_a_choice() {
    assert_share(&net("i>A A>p*3 p>B*3 p>C B>o C>o", &[]), "B", 0.5);
}

#[test]
fn weights_decide_among_the_enabled_transitions_of_the_highest_priority() {
    let [highest, light, heavy, low] =
        [stochastic(3, 1), stochastic(2, 1), stochastic(2, 3), stochastic(1, 100)];
    let design =
        net("i>A never>A i>B i>C i>D", &[("A", &highest), ("B", &light), ("C", &heavy), ("D", &low)]);
    assert_traces(&design, "B C");
    assert_share(&design, "C", 0.75);
}

#[test]
fn a_transition_that_is_enabled_later_can_win_a_token() {
    let design = net("i>O O>p O>q q>T T>r p>B r>B B>o p>A A>u u>R r>R R>o", &[]);
    assert_traces(&design, "OTB OATR OTAR");
}

#[test]
fn a_choice_that_an_earlier_one_has_settled_does_not_wait() {
    assert_traces(&net("i>A i>B A>p B>p A>a B>b p>C C>q q>D a>D q>E b>E", &[]), "ACD BCE");
}

#[test]
fn a_case_ends_in_its_final_marking_or_with_its_tools_back() {
    let amended = net("i>A A>o o>B B>o", &[("o", "<finalMarking><text>1</text></finalMarking>")]);
    assert_share(&amended, "B", 1.0);
    assert_traces(&net("i>A tool>A A>p p>B B>tool B>o", &[("tool", MARKED)]), "AB");
}
