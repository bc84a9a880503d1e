//! The lifecycle words of XES, MXML and other tools.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transition {
    Schedule,
    Assign,
    Reassign,
    Start,
    Suspend,
    Resume,
    Complete,
    Abort,
    Unknown,
}

/// Each transition's standard words, and its other words.
const WORDS: [(Transition, &str, &str); 8] = [
    (Transition::Schedule, "schedule scheduled", "enable enabled offer offered ready"),
    (Transition::Assign, "assign assigned", "allocate allocated claim claimed"),
    (Transition::Reassign, "reassign reassigned", "delegate delegated"),
    (Transition::Start, "start started", "begin executing"),
    (Transition::Suspend, "suspend suspended", "pause paused"),
    (Transition::Resume, "resume resumed", "continue"),
    (Transition::Complete, "complete completed", "end ended finish finished done stop"),
    (
        Transition::Abort,
        "abort aborted ate_abort pi_abort abort_activity abort_case withdraw withdrawn autoskip manualskip",
        "cancel cancelled canceled fail failed skip skipped",
    ),
];

impl Transition {
    /// A word's meaning in any letter case, and whether it is a standard one.
    pub fn of(word: &str) -> (Self, bool) {
        let has = |words: &str| words.split(' ').any(|other| other.eq_ignore_ascii_case(word));
        let found = WORDS.iter().find(|(_, standard, other)| has(standard) || has(other));
        found.map_or((Self::Unknown, false), |&(transition, standard, _)| (transition, has(standard)))
    }
}
