use flowtwin_discover::{Position, case_states};
use flowtwin_log::MINUTE;

use crate::play::{log_of_traces, mine, model_of};

#[test]
fn running_cases_are_placed_in_the_net() {
    let model = model_of(mine(&log_of_traces(["abcd", "acbd", "abcde", "acbde"].repeat(20))).net);
    let state = |trace: &str, at| {
        let log = log_of_traces([trace]);
        case_states(&model, &log.activities, std::slice::from_ref(&log.items), at).unwrap().remove(0)
    };
    let positions =
        |trace, at| state(trace, at).threads.into_iter().map(|thread| thread.position).collect::<Vec<_>>();
    let joining = Position::Joining { from: "b".into(), to: "d".into() };
    assert_eq!(positions("ab", 9 * MINUTE), [Position::At("c".into()), joining.clone()]);
    assert_eq!(positions("abc", 2 * MINUTE + 1), [Position::Working { task: "c".into(), item: 2 }, joining]);
    assert_eq!(positions("abcd", 9 * MINUTE), [Position::After("d".into())]);
    assert!(state("abcd", 9 * MINUTE).may_end && !state("abc", 9 * MINUTE).may_end);
    assert!(state("ab", 9 * MINUTE).fits && !state("axb", 9 * MINUTE).fits);
}
