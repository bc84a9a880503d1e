//! YAWL's tests of a timer, such as `timer(Answer) = 'expired'`. Two flags of case data hold its state.

use flowtwin_model::{Expression, Task, Value, ValueSource};

use super::tasks;
use crate::xml::Element;

fn flags(task: &str) -> [String; 2] {
    ["running", "expired"].map(|state| format!("timer({task}) {state}"))
}

/// The predicate with each test of a timer put in terms of its flags, and the ids of those timers' tasks.
pub(super) fn translate<'a>(predicate: &str, net: &'a Element) -> Option<(String, Vec<&'a str>)> {
    let mut parts = predicate.split("timer(");
    let (mut text, mut watched) = (parts.next()?.to_owned(), Vec::new());
    for part in parts {
        let (operator, quoted) = part.split_once(['\'', '"'])?;
        let (name, operator) = operator.rsplit_once(')')?;
        let (state, rest) = quoted.split_once(['\'', '"'])?;
        let is_meant =
            |task: &&Element| [task.text_at("name"), task.attribute("id")].contains(&Some(name.trim()));
        let id = tasks(net)
            .into_iter()
            .filter(|task| task.find("timer").is_some())
            .find(is_meant)?
            .attribute("id")?;
        let [running, expired] = flags(id).map(|flag| Expression::name(&flag));
        let test = match state {
            "active" => format!("{running} == true"),
            "expired" => format!("{expired} == true"),
            "closed" => format!("{running} == false and {expired} == false"),
            "dormant" => format!("{running} != true and {running} != false"),
            _ => return None,
        };
        let negation = match operator.trim() {
            "=" => "",
            "!=" => "not ",
            _ => return None,
        };
        text += &format!("({negation}({test})){rest}");
        watched.push(id);
    }
    Some((text, watched))
}

/// Lets `task` put the timer of `owner` into a state. Without `expired` that flag stays as it is.
pub(super) fn set(task: &mut Task, owner: &str, running: bool, expired: Option<bool>) {
    let values = flags(owner).into_iter().zip([Some(running), expired]);
    task.sets
        .extend(values.filter_map(|(flag, value)| Some((flag, ValueSource::Value(Value::Boolean(value?))))));
}
