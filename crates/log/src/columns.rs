//! The standard columns of a log, and what people and tools call them.

use crate::ColumnNames;

/// The keys of the XES standard extensions.
pub(crate) mod xes {
    pub const NAME: &str = "concept:name";
    pub const INSTANCE: &str = "concept:instance";
    pub const RESOURCE: &str = "org:resource";
    pub const TIMESTAMP: &str = "time:timestamp";
    pub const TRANSITION: &str = "lifecycle:transition";
    pub const STATE: &str = "lifecycle:state";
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
    Duration,
    Sort,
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
    datum tijdstip fecha horodatage время дата 时间 時間 日時 시간";
const TIME_WORDS: &str = "timestamp time date datetime at on zeit datum tijd fecha";
/// Words that may stand beside a column's word without changing its meaning: "Order No" but not "Order Value".
const FILLERS: &str = "id no nr num number key code name ref reference identifier the by to of en text label \
    description nummer n numéro número numero de du del di von durch par por door sys display full first last номер";
/// Those that may be attached to it.
const ATTACHED: [&str; 12] =
    ["id", "no", "nr", "num", "number", "nummer", "key", "code", "name", "ref", "by", "to"];
/// Words that make a time a plan, and not a record.
const PLANS: &str = "planned plan due expected target scheduled deadline sla promised forecast estimated birth expiry \
    valid geplant fällig frist soll prévue prevista";

impl Column {
    pub const ALL: [Self; 12] = [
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
        Self::Duration,
        Self::Sort,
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
            Self::Duration => "duration",
            Self::Sort => "sort_key",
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
            Self::Duration => names.duration.as_deref(),
            Self::Sort => names.sort.as_deref(),
            Self::Estimated | Self::Suspended => None,
        }
    }

    /// Whole names without case and punctuation, best first, and then single words.
    fn vocabulary(self) -> (&'static str, &'static str) {
        match self {
            Self::Case => (
                "caseid caseconceptname case traceid trace processinstanceid processinstance casekey procinstid \
                 processinstancekey",
                "case trace fall zaak caso cas dossier ticket incident issue claim application request order invoice \
                 opportunity vorgang auftrag bestellung antrag commande demande pedido expediente solicitud pratica \
                 sprawa ärende patient parent object document documentkey vbeln ebeln belnr aufnr banfn дело заявка \
                 заявки случай кейс 案件 案例 ケース 사례 케이스 订单 工单",
            ),
            Self::Activity => (
                "activity conceptname activityname workflowmodelelement task taskname eventname activityen actname \
                 flownodename",
                "activity aktivität aktivitaet activiteit actividad activité attività atividade aktivitet czynność \
                 task step operation action event act flownode tätigkeit schritt aufgabe aktion ereignis taak stap tâche \
                 étape tarea tarefa tcode transaction действие операция этап активность 活动 活動 アクティビティ 作業 \
                 활동 작업",
            ),
            Self::Resource => (
                "resource orgresource originator user performer",
                "resource ressource recurso risorsa user username agent employee worker operator performer performed \
                 executed actor author edited changed updated modified completed processed handled done assignee assigned \
                 staff person clerk technician updater who intervenant provider owner bearbeiter sachbearbeiter benutzer mitarbeiter geändert medewerker \
                 gebruiker usuario usuário utilisateur utente użytkownik användare responsable uname usnam aenam ernam \
                 machine created исполнитель сотрудник пользователь ресурс 资源 資源 担当者 员工 处理人 リソース 담당자 자원",
            ),
            Self::Lifecycle => (
                "lifecycle lifecycletransition transition lifecyclestate",
                "lifecycle transition type status state statut estado stato zustand phase",
            ),
            Self::Instance => ("instance conceptinstance activityinstance activityinstanceid workitemid", ""),
            Self::Enabled => (
                "enabledtime enabletime enabledtimestamp timeenabled enabled enablementtime",
                "enabled ready queued offered",
            ),
            Self::Start => (
                "starttime starttimestamp timestart timestampstart start startdate startdatetime started startedat",
                "start started begin began beginn startzeit starttijd startdatum inicio início inizio début debut anfang from von начало начала 开始 開始 시작",
            ),
            Self::End => (
                "endtime timetimestamp endtimestamp completetimestamp completetime timecomplete timeend \
                 timestampend end enddate enddatetime completiontime completedat",
                "end ended complete completed completion finish finished stop ende endzeit enddatum eind einde \
                 eindtijd fin fim fine until to bis конец окончание окончания 结束 終了 종료",
            ),
            Self::Estimated => ("estimated", ""),
            Self::Suspended => ("suspendedseconds", ""),
            Self::Duration => (
                "duration",
                "duration dauer durée duree duración duracion duração durata duur elapsed spent processing handling handle \
                 service effort bearbeitungszeit bearbeitungsdauer dur длительность",
            ),
            Self::Sort => (
                "sorting sortkey sort sortorder sortindex",
                "sorting sort sequence seq order index position rank step event line count changenr reihenfolge id nr no",
            ),
        }
    }

    pub fn fit(self, name: &str) -> Option<Fit> {
        let (words, (whole_names, own_words)) = (words(name), self.vocabulary());
        let whole = words.concat();
        // Some exports put "event" before each name, and OCEL its own.
        let bare =
            ["event", "ocel"].iter().find(|prefix| words.first().is_some_and(|first| first == *prefix));
        let bare = bare.map(|prefix| &whole[prefix.len()..]).filter(|_| self != Self::Instance);
        let place_of_name = |list| place(list, &whole).or_else(|| place(list, bare?));
        if let Some(place) = place_of_name(whole_names) {
            return Some(Fit::Exact(place));
        }
        if case_attribute_name(name).is_some() {
            return None;
        }
        if let Some(place) = place_of_name(ANY_TIME).filter(|_| self == Self::End) {
            return Some(Fit::AnyTime(place));
        }
        // "caseno" and "fallnr" have their filler attached, and East Asian scripts have no spaces.
        let own = |word: &String| {
            let stems = ATTACHED.iter().filter_map(|filler| word.strip_suffix(filler));
            let stems = stems.flat_map(|stem| [stem, stem.strip_suffix('s').unwrap_or(stem)]);
            let inside =
                || own_words.split_whitespace().position(|own| own >= "\u{3040}" && word.contains(own));
            stems
                .chain([word.as_str()])
                .filter_map(|stem| place(own_words, stem))
                .min()
                .or_else(|| (!word.is_ascii()).then(inside)?)
        };
        let harmless = |word: &String| own(word).is_some() || place(FILLERS, word).is_some();
        let any_words_do =
            Self::TIMES.contains(&self) || [Self::Lifecycle, Self::Duration, Self::Sort].contains(&self);
        let time_word = self == Self::End && words.iter().any(|word| place(TIME_WORDS, word).is_some());
        let fit = words.iter().filter_map(own).min().map(Fit::Word).or(time_word.then_some(Fit::TimeWord))?;
        ((any_words_do || words.iter().all(harmless)) && !is_plan(name)).then_some(fit)
    }

    /// Whether the name has this column's own word in it, and not only that of any time.
    pub fn is_named_in(self, name: &str) -> bool {
        matches!(self.fit(name), Some(Fit::Exact(_) | Fit::Word(_)))
    }

    pub fn suits(self, name: &str, chosen: &ColumnNames) -> bool {
        match self.chosen(chosen) {
            Some(chosen) => !chosen.is_empty() && same(chosen, name),
            None => self.fit(name).is_some(),
        }
    }
}

/// A word's place in a list with spaces between the words.
pub(crate) fn place(list: &str, word: &str) -> Option<usize> {
    list.contains(word).then(|| list.split_whitespace().position(|other| other == word))?
}

/// Whether one of the name's words is in the list.
pub(crate) fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| place(list, word).is_some())
}

pub(crate) fn is_plan(name: &str) -> bool {
    has_word(name, PLANS)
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
pub(crate) fn words(name: &str) -> Vec<String> {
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
