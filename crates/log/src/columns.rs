//! The standard columns of a log, and what people and tools call them.

use crate::ColumnNames;

/// The keys of the XES standard extensions.
pub(crate) mod xes {
    pub const NAME: &str = "concept:name";
    pub const INSTANCE: &str = "concept:instance";
    pub const RESOURCE: &str = "org:resource";
    pub const TIMESTAMP: &str = "time:timestamp";
    pub const TRANSITION: &str = "lifecycle:transition";
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Column {
    Case,
    Activity,
    Resource,
    Lifecycle,
    Instance,
    Enabled,
    Start,
    End,
    /// Says which of a row's times flowtwin estimated when it wrote the file.
    Estimated,
    Suspended,
}

/// How well a name fits a standard column; the least is best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// The name is the column's, at this place in its list.
    Exact(usize),
    /// The name is that of an event's time, which may be any of the three.
    AnyTime(usize),
    /// One of the name's words is the column's.
    Word(usize),
    /// One of the name's words is that of a time.
    TimeWord,
}

impl Fit {
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Exact(_) | Self::AnyTime(_))
    }
}

const ANY_TIME: &str = "timestamp eventtime eventtimestamp datetime eventdate time date ts zeitstempel zeitpunkt \
    datum tijdstip fecha horodatage";
const TIME_WORDS: &str = "timestamp time date datetime at on zeit datum tijd fecha";
/// Words that may stand beside a column's word without changing its meaning: "Order No" but not "Order Value".
const FILLERS: &str = "id no nr num number key code name ref reference identifier the by to of en text label \
    description";

impl Column {
    pub const ALL: [Self; 10] = [
        Self::Case,
        Self::Activity,
        Self::Resource,
        Self::Lifecycle,
        Self::Instance,
        Self::Enabled,
        Self::Start,
        Self::End,
        Self::Estimated,
        Self::Suspended,
    ];
    pub const TIMES: [Self; 3] = [Self::Enabled, Self::Start, Self::End];

    pub fn name(self) -> &'static str {
        self.header().split('_').next().unwrap_or_default()
    }

    /// The column's name in the tables that flowtwin writes.
    pub fn header(self) -> &'static str {
        match self {
            Self::Case => "case_id",
            Self::Activity => "activity",
            Self::Resource => "resource",
            Self::Lifecycle => "lifecycle",
            Self::Instance => "instance",
            Self::Enabled => "enabled_time",
            Self::Start => "start_time",
            Self::End => "end_time",
            Self::Estimated => "estimated",
            Self::Suspended => "suspended_seconds",
        }
    }

    pub fn chosen(self, names: &ColumnNames) -> Option<&str> {
        match self {
            Self::Case => names.case.as_deref(),
            Self::Activity => names.activity.as_deref(),
            Self::Resource => names.resource.as_deref(),
            Self::Lifecycle => names.lifecycle.as_deref(),
            Self::Instance => names.instance.as_deref(),
            Self::Enabled => names.enabled.as_deref(),
            Self::Start => names.start.as_deref(),
            Self::End => names.end.as_deref(),
            Self::Estimated | Self::Suspended => None,
        }
    }

    /// Whole names without case and punctuation, best first, and then single words.
    fn vocabulary(self) -> (&'static str, &'static str) {
        match self {
            Self::Case => (
                "caseid caseconceptname case traceid trace processinstanceid processinstance",
                "case trace fall zaak caso dossier ticket incident claim application request order invoice vorgang",
            ),
            Self::Activity => (
                "activity conceptname activityname workflowmodelelement task taskname eventname",
                "activity aktivität aktivitaet activiteit actividad activité task step operation action event \
                 tätigkeit schritt",
            ),
            Self::Resource => (
                "resource orgresource originator user performer",
                "resource ressource recurso user username agent employee worker operator performer performed \
                 executed actor assignee assigned staff person clerk who bearbeiter benutzer mitarbeiter medewerker \
                 usuario utilisateur machine",
            ),
            Self::Lifecycle => {
                ("lifecycle lifecycletransition transition", "lifecycle transition type status state")
            }
            Self::Instance => ("instance conceptinstance activityinstance activityinstanceid workitemid", ""),
            Self::Enabled => (
                "enabledtime enabletime enabledtimestamp timeenabled enabled enablementtime",
                "enabled ready queued offered",
            ),
            Self::Start => (
                "starttime starttimestamp timestart timestampstart start startdate startdatetime started startedat",
                "start started begin began beginn startzeit starttijd startdatum inicio début from",
            ),
            Self::End => (
                "endtime timetimestamp endtimestamp completetimestamp completetime timecomplete timeend \
                 timestampend end enddate enddatetime completiontime completedat",
                "end ended complete completed completion finish finished stop ende endzeit enddatum eind einde \
                 eindtijd fin until to",
            ),
            Self::Estimated => ("estimated", ""),
            Self::Suspended => ("suspendedseconds", ""),
        }
    }

    pub(crate) fn fit(self, name: &str) -> Option<Fit> {
        let place = |list: &str, word: &str| {
            list.contains(word).then(|| list.split_whitespace().position(|other| other == word))?
        };
        let (words, (whole_names, own_words)) = (words(name), self.vocabulary());
        let whole = words.concat();
        if let Some(place) = place(whole_names, &whole) {
            return Some(Fit::Exact(place));
        }
        if case_attribute_name(name).is_some() {
            return None;
        }
        let is_time = Self::TIMES.contains(&self);
        if let Some(place) = place(ANY_TIME, &whole).filter(|_| self == Self::End) {
            return Some(Fit::AnyTime(place));
        }
        // "caseno" and "fallnr" have their filler attached.
        let own = |word: &String| {
            let stems = FILLERS.split_whitespace().filter_map(|filler| word.strip_suffix(filler));
            stems.chain([word.as_str()]).filter_map(|stem| place(own_words, stem)).min()
        };
        let harmless = |word: &String| own(word).is_some() || place(FILLERS, word).is_some();
        let is_plan = |word: &String| place("planned plan due expected target scheduled", word).is_some();
        let any_words_do = is_time || self == Self::Lifecycle;
        if words.iter().any(is_plan) || !(any_words_do || words.iter().all(harmless)) {
            return None;
        }
        let time_word = self == Self::End && words.iter().any(|word| place(TIME_WORDS, word).is_some());
        words.iter().filter_map(own).min().map(Fit::Word).or(time_word.then_some(Fit::TimeWord))
    }

    pub fn suits(self, name: &str, chosen: &ColumnNames) -> bool {
        match self.chosen(chosen) {
            Some(chosen) => !chosen.is_empty() && same(chosen, name),
            None => self.fit(name).is_some(),
        }
    }
}

/// In a table, `case:amount` and `(case) amount` are attributes of the case.
pub(crate) fn case_attribute_name(column: &str) -> Option<&str> {
    column.strip_prefix("case:").or_else(|| column.strip_prefix("(case) ")).filter(|name| !name.is_empty())
}

/// Whether two names differ only in case, spaces and punctuation.
pub(crate) fn same(a: &str, b: &str) -> bool {
    let letters = words(a).concat();
    a == b || (!letters.is_empty() && letters == words(b).concat())
}

/// Whether a name ends like that of an identifier.
pub(crate) fn is_identifier(name: &str) -> bool {
    words(name).last().is_some_and(|word| ["id", "no", "nr", "number", "key"].contains(&word.as_str()))
}

/// `StartTime`, `start_time` and `Start time` all have the words "start" and "time".
fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for letter in name.chars().take(100) {
        if letter.is_alphanumeric() {
            match words.last_mut() {
                Some(word)
                    if previous.is_alphanumeric() && !(previous.is_lowercase() && letter.is_uppercase()) =>
                {
                    word.extend(letter.to_lowercase());
                }
                _ => words.push(letter.to_lowercase().collect()),
            }
        }
        previous = letter;
    }
    words
}
