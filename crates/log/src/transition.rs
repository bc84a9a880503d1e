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

/// What a status column says of an item, without spaces. Such words often describe the case instead.
const STATUSES: [(Transition, &str); 6] = [
    (
        Transition::Schedule,
        "new open created queued pending todo notstarted opennotrunning opennotrunningready",
    ),
    (
        Transition::Assign,
        "opennotrunningassigned opennotrunningreserved opennotrunningsuspendedassigned opennotrunningsuspendedreserved",
    ),
    (
        Transition::Start,
        "inprogress workinprogress running active working processing openrunning openrunninginprogress gestartet \
         begonnen beginn inbearbeitung inarbeit gestart début démarré encours inicio iniciado encurso inizio",
    ),
    (Transition::Suspend, "onhold openrunningsuspended"),
    (
        Transition::Complete,
        "closed resolved success succeeded stopped closedcompleted closedcompletedsuccess closedcompletedfailed ende \
         completedsuccess completedfailed \
         beendet abgeschlossen erledigt fertig einde voltooid afgerond fin terminé finalizado completado fine",
    ),
    (
        Transition::Abort,
        "closedcancelled closedcancelledaborted closedcancellederror closedcancelledexited closedcancelledobsolete \
         closedcancelledterminated abgebrochen annulé cancelado",
    ),
];

/// All that a lifecycle word says.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Meaning {
    pub transition: Transition,
    pub is_standard: bool,
    /// It names the state that the item is in from now on, however it came there.
    pub is_state: bool,
    pub aborts_case: bool,
}

impl Meaning {
    pub const COMPLETE: Self =
        Self { transition: Transition::Complete, is_standard: true, is_state: false, aborts_case: false };

    pub fn of(word: &str) -> Self {
        let (transition, is_standard) = Transition::of(word);
        Self {
            transition,
            is_standard,
            is_state: Transition::of_lifecycle_word(word).is_none(),
            aborts_case: ["pi_abort", "abort_case"].iter().any(|other| other.eq_ignore_ascii_case(word)),
        }
    }
}

impl Transition {
    /// A word's meaning in any letter case, and whether it is a standard one.
    pub fn of(word: &str) -> (Self, bool) {
        Self::of_lifecycle_word(word).unwrap_or_else(|| {
            let letters: String = word
                .chars()
                .take(60)
                .filter(|letter| letter.is_alphabetic())
                .flat_map(char::to_lowercase)
                .collect();
            let found = STATUSES.iter().find(|(_, words)| words.split(' ').any(|other| other == letters));
            // The states of the BPAF lifecycle, such as Closed.Completed, are standard.
            found.map_or((Self::Unknown, false), |&(transition, _)| (transition, word.contains('.')))
        })
    }

    /// Like [`Self::of`], without the words that a status may be.
    pub fn of_lifecycle_word(word: &str) -> Option<(Self, bool)> {
        let has = |words: &str| words.split(' ').any(|other| other.eq_ignore_ascii_case(word));
        let found = WORDS.iter().find(|(_, standard, other)| has(standard) || has(other));
        found.map(|&(transition, standard, _)| (transition, has(standard)))
    }
}
