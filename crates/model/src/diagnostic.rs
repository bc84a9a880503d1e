//! What a user should know about an input, a model or a result.

use std::fmt;

use schemars::JsonSchema;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::Model;

/// Something that was guessed, assumed or left out, or a reason why a result may mislead.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it is about. Programs go by this, since the message may be reworded.
    pub kind: Kind,
    /// Whether it limits what a result can be used for.
    pub severity: Severity,
    /// The one part of the process that it concerns. Absent if it concerns the whole.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subject: Option<Subject>,
    /// The same in plain words.
    pub message: String,
}

/// How much a diagnostic matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// It says what was done.
    Note,
    /// It says why a result may mislead.
    Warning,
}

/// The part of a process or a study that a diagnostic concerns, by name.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Subject {
    /// An activity.
    Activity(String),
    /// A person or a machine.
    Resource(String),
    /// A group of resources.
    Role(String),
    /// A scenario of a comparison or a forecast.
    Scenario(String),
}

/// What a diagnostic is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A guess about a log, or a problem in its data.
    Reading,
    /// A part of a design or an organisation that the model lacks.
    NotImported,
    /// A default that stands in for what a design does not say.
    Assumed,
    /// A part of the model that an export lacks.
    NotExported,
    /// A case can get stuck in the net, or a task can never run.
    Unsound,
    /// The process changed during the log.
    Drift,
    /// A fitted value was corrected after simulating it.
    Calibration,
    /// Without resources, nothing depends on staffing or on the number of cases.
    NoResources,
    /// Most start times are estimates.
    EstimatedStarts,
    /// The log has too few cases for a dependable model.
    FewCases,
    /// A queue is far longer in the model than in the log.
    QueueMismatch,
    /// The model has more capacity than the log proves.
    AssumedCapacity,
    /// Validation found that the model does not behave like its log.
    PoorMatch,
    /// The state of the open cases is partly a guess.
    OpenCases,
    /// Work in progress keeps growing.
    NoSteadyState,
    /// Resources are so busy that small errors make large ones in waiting.
    Saturation,
    /// The runs are too few or too short for their intervals.
    Precision,
    /// A scenario or an edit changes nothing in the period that is measured.
    NoEffect,
    /// Rare paths were taken out of the model.
    Simplified,
    /// A scenario gives a team more people than it seems to.
    Headcount,
    /// A scenario keeps or removes an outside wait, which its author may not expect.
    OutsideWait,
    /// A scenario changed how often steps are done, although it left the routing alone.
    SideEffect,
    /// Anything else, including kinds that a later version wrote.
    #[serde(other)]
    Other,
}

/// The words before the colon in a model's notes. A warning of any other kind has [`WARNING`].
const NOTE_LABELS: [(Kind, Severity, &str); 5] = [
    (Kind::Reading, Severity::Note, "Reading"),
    (Kind::NotImported, Severity::Warning, "Not imported"),
    (Kind::Assumed, Severity::Note, "Assumed"),
    (Kind::Drift, Severity::Note, "Drift"),
    (Kind::Calibration, Severity::Note, "Calibration"),
];
/// How the first note of a discovered model begins.
const RELEASED_ORIGIN: &str = "Fitted to a log of";
const WARNING: &str = "Warning";

/// How the warnings begin that flowtwin 0.1 wrote into notes. A quote opens the name of an activity.
const RELEASED_WARNINGS: [(&str, Kind, &str); 5] = [
    ("The log names no resources", Kind::NoResources, ""),
    ("Most start times are estimated", Kind::EstimatedStarts, ""),
    ("The log has only", Kind::FewCases, ""),
    ("The model's queue for \"", Kind::QueueMismatch, "\" stays far longer"),
    ("The staff seen in the log cannot do all of \"", Kind::AssumedCapacity, "\", so more capacity"),
];

impl Diagnostic {
    #[doc(hidden)]
    pub fn note(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, severity: Severity::Note, subject: None, message: message.into() }
    }

    #[doc(hidden)]
    pub fn warning(kind: Kind, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::note(kind, message) }
    }

    #[doc(hidden)]
    pub fn about(self, subject: Subject) -> Self {
        Self { subject: Some(subject), ..self }
    }

    /// Whether it says why a result may mislead.
    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }

    fn to_note(&self) -> String {
        let label = NOTE_LABELS.iter().find(|label| (label.0, label.1) == (self.kind, self.severity));
        let label = label.map(|label| label.2).or(self.is_warning().then_some(WARNING));
        label.map_or_else(|| self.message.clone(), |label| format!("{label}: {}", self.message))
    }

    fn from_note(note: &str) -> Option<Self> {
        let (label, message) = note.split_once(": ")?;
        if label != WARNING {
            let &(kind, severity, _) = NOTE_LABELS.iter().find(|known| known.2 == label)?;
            return Some(Self { severity, ..Self::note(kind, message) });
        }
        let known = RELEASED_WARNINGS.iter().find_map(|&(opening, kind, after_name)| {
            let rest = message.strip_prefix(opening)?;
            let name = rest.rsplit_once(after_name).filter(|_| !after_name.is_empty());
            let subject = name.map(|(name, _)| Subject::Activity(name.to_owned()));
            Some(Self { subject, ..Self::warning(kind, message) })
        });
        known.or_else(|| Some(Self::warning(Kind::Other, message)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Model {
    /// Saves a diagnostic with the model, and its words among the notes.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let note = diagnostic.to_note();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
        if !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Those that are saved as such, and those that only a note holds, as in older and hand-written files.
    pub fn all_diagnostics(&self) -> Vec<Diagnostic> {
        let saved: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_note).collect();
        let others = self.notes.iter().filter(|note| !saved.contains(note));
        let others = others.filter_map(|note| Diagnostic::from_note(note));
        self.diagnostics.iter().cloned().chain(others).collect()
    }

    /// What bears on every result simulated from the model: its warnings, and values that are only assumed.
    pub fn caveats(&self) -> Vec<Diagnostic> {
        let mut caveats = self.all_diagnostics();
        caveats.retain(|diagnostic| diagnostic.is_warning() || diagnostic.kind == Kind::Assumed);
        if self.resources.is_empty() && caveats.iter().all(|known| known.kind != Kind::NoResources) {
            caveats.push(Diagnostic::warning(
                Kind::NoResources,
                "The model has no resources, so nothing queues: it cannot answer questions about staffing, \
                 utilisation or the effect of more cases.",
            ));
        }
        for overridden in self.overridden_probabilities() {
            if !caveats.contains(&overridden) {
                caveats.push(overridden);
            }
        }
        let is_from_a_log = self.notes.first().is_some_and(|note| note.starts_with(RELEASED_ORIGIN));
        if is_from_a_log && !self.resources.is_empty() && self.alternatives.is_empty() {
            caveats.push(Diagnostic::warning(
                Kind::AssumedCapacity,
                "The model takes people to be free whenever its log shows nothing, so it may understate what \
                 staffing and volume do. Discover it again to estimate their other work.",
            ));
        }
        caveats
    }
}

/// For a flattened field of a result. Writes `warnings`, their messages alone, and `diagnostics`.
pub fn serialize_diagnostics<S: Serializer>(all: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    let warnings = all.iter().filter(|one| one.is_warning()).map(|warning| &warning.message);
    let mut map = serializer.serialize_map(Some(2))?;
    map.serialize_entry("warnings", &Vec::from_iter(warnings))?;
    map.serialize_entry("diagnostics", all)?;
    map.end()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn model(lines: &str) -> Model {
        format!(
            "format_version = 1
            {lines}
            arrivals.gap = {{ type = 'fixed', value = '1h' }}
            net = {{ start = 'Work', tasks.Work = {{}} }}
            activities.Work.service = {{ type = 'fixed', value = '1m' }}"
        )
        .parse()
        .unwrap()
    }

    #[test]
    fn warnings_are_read_out_of_the_notes_of_older_files() {
        let older = model(
            r#"notes = [
                "Fitted to a log of 9 cases: few.",
                "Drift: the volume of arrivals had 2 levels.",
                "Warning: The model's queue for \"Say \"no\"\" stays far longer than the log's; do not rely on its times.",
                "Warning: The log names no resources, so all waiting counts as outside waiting.",
                "Warning: typed by hand",
            ]"#,
        );
        let all = older.all_diagnostics();
        let kinds = Vec::from_iter(all.iter().map(|one| one.kind));
        assert_eq!(kinds, [Kind::Drift, Kind::QueueMismatch, Kind::NoResources, Kind::Other]);
        assert_eq!(all[1].subject, Some(Subject::Activity("Say \"no\"".into())));
        assert_eq!(older.caveats(), all[1..]);
    }

    #[test]
    fn a_reported_diagnostic_is_saved_once_and_comes_back_whole() {
        let mut saved = model("");
        let warning = Diagnostic::warning(Kind::Saturation, "Too busy.").about(Subject::Role("Clerk".into()));
        saved.report(warning.clone());
        saved.report(warning.clone());
        let opened: Model = saved.to_json().parse().unwrap();
        assert_eq!(opened.notes, ["Warning: Too busy."]);
        assert_eq!(opened.all_diagnostics(), [warning]);
    }

    #[test]
    fn a_kind_from_a_later_version_still_warns() {
        let later = model("diagnostics = [{ kind = 'novel', severity = 'warning', message = 'Beware.' }]");
        assert_eq!(later.caveats()[0], Diagnostic::warning(Kind::Other, "Beware."));
        assert_eq!(later.caveats()[1].kind, Kind::NoResources);
    }
}
