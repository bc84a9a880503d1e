//! What a single BPMN element says of itself.

use flowtwin_model::Duration;

use crate::formula::Formula;
use crate::literal::iso_duration;
use crate::xml::{Element, one_line};

pub(super) const AUTOMATIC: [&str; 5] =
    ["serviceTask", "scriptTask", "businessRuleTask", "sendTask", "receiveTask"];
const MANUAL: [&str; 3] = ["task", "userTask", "manualTask"];
const COMPOUND: [&str; 4] = ["subProcess", "transaction", "adHocSubProcess", "callActivity"];

pub(super) fn is_activity(element: &Element) -> bool {
    AUTOMATIC.iter().chain(&MANUAL).chain(&COMPOUND).any(|kind| element.is(kind))
}

pub(super) fn is_event(element: &Element) -> bool {
    let kinds =
        ["startEvent", "endEvent", "intermediateCatchEvent", "intermediateThrowEvent", "boundaryEvent"];
    kinds.iter().any(|kind| element.is(kind))
}

/// Whether it takes part in the flow, as event subprocesses and compensations do not.
pub(super) fn is_node(element: &Element) -> bool {
    let apart = is_event_subprocess(element) || element.flag("isForCompensation") == Some(true);
    !apart && (is_activity(element) || is_event(element) || element.name.ends_with("Gateway"))
}

pub(super) fn is_event_subprocess(element: &Element) -> bool {
    element.flag("triggeredByEvent") == Some(true)
}

pub(super) fn is_throwing(event: &Element) -> bool {
    event.is("endEvent") || event.is("intermediateThrowEvent")
}

pub(super) fn id(element: &Element) -> &str {
    element.attribute("id").unwrap_or_default()
}

/// The id that an attribute refers to, without a namespace prefix.
pub(super) fn reference<'a>(element: &'a Element, attribute: &str) -> Option<&'a str> {
    element.attribute(attribute)?.rsplit(':').next()
}

/// A length of time in words, such as "Timeout (7 days)".
pub(super) fn duration_in(words: &str) -> Option<Duration> {
    let words = words.to_lowercase();
    let words: Vec<_> = words.split(|letter: char| letter.is_whitespace() || "()".contains(letter)).collect();
    let mut lengths = words.windows(2).filter_map(|pair| {
        let unit = match pair[1].trim_end_matches(['s', '.', '?']) {
            "second" | "sec" => 1.0,
            "minute" | "min" => 60.0,
            "hour" | "hr" | "h" => 3600.0,
            "day" => 86_400.0,
            "week" => 7.0 * 86_400.0,
            "month" => 30.0 * 86_400.0,
            _ => return None,
        };
        Some(pair[0].parse::<f64>().ok().filter(|number| number.is_normal() && *number > 0.0)? * unit)
    });
    lengths.next().filter(|_| lengths.next().is_none()).map(Duration::from_seconds)
}

/// An event's definition of a kind such as `timer`.
pub(super) fn definition<'a>(event: &'a Element, kind: &str) -> Option<&'a Element> {
    event.find(&format!("{kind}EventDefinition"))
}

/// The case attribute that says that this event's error has been thrown and not yet caught.
pub(super) fn error_flag(event: &Element) -> Option<String> {
    let code = definition(event, "error").map(|error| error.attribute("errorRef"));
    let flag = code.map(|code| code.map_or(ANY_ERROR.to_owned(), |code| format!("{ANY_ERROR} {code}")));
    flag.or(definition(event, "cancel").map(|_| "transaction cancelled".to_owned()))
}

/// The flag of an error without a code. A boundary event without a code catches every error.
pub(super) const ANY_ERROR: &str = "error";

/// The period of a timer such as `R3/PT1H`, and how often it fires if that is bounded.
pub(super) fn cycle(event: &Element) -> Option<(Duration, Option<u32>)> {
    let cycle = definition(event, "timer")?.text_at("timeCycle")?;
    let times = cycle.strip_prefix('R').and_then(|rest| rest.split('/').next()?.parse().ok());
    Some((cycle.split('/').find_map(iso_duration).filter(|period| period.seconds() > 0.0)?, times))
}

/// The id of the process that a call activity calls.
pub(super) fn called(element: &Element) -> Option<&str> {
    reference(element, "calledElement")
}

pub(super) fn label(element: &Element) -> String {
    one_line(element.attribute("name").or(element.attribute("id")).unwrap_or(&element.name))
}

/// A condition as a formula. Modellers also write labels there, such as "yes" or "not approved", so
/// text without an expression language's marks must compare something.
pub(super) fn formula(condition: &Element) -> Option<Formula> {
    let text = condition.text();
    Formula::parse(text).filter(|_| {
        text.starts_with(['$', '#']) || text.contains(['=', '<', '>']) || text.contains("getDataObject(")
    })
}
