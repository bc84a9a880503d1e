//! To whom YAWL offers a task, and how it picks among them.

use flowtwin_model::{Activity, Allocation, Performer};

use crate::import::draft::Draft;
use crate::xml::Element;
use crate::{Organisation, Person};

pub(super) fn read(
    task: &Element,
    organisation: Option<&Organisation>,
    activity: &mut Activity,
    draft: &mut Draft,
) {
    let Some(resourcing) = task.find("resourcing") else { return };
    let set = |path: &str| resourcing.find_all(&format!("offer/distributionSet/{path}"));
    for role in set("initialSet/role") {
        let name = organisation.and_then(|organisation| organisation.roles.get(role.text()));
        activity.roles.push(name.map_or(role.text(), String::as_str).to_owned());
    }
    for participant in set("initialSet/participant") {
        match organisation.and_then(|organisation| organisation.person(participant.text())) {
            Some(person) => activity.resources.extend([(person.name.clone(), Performer::default())]),
            // Someone of whom only the id is known is a role of one.
            None => activity.roles.push(participant.text().to_owned()),
        }
    }
    for filter in set("filters/filter") {
        if organisation.is_none_or(|organisation| !narrow(filter, organisation, activity)) {
            let name = filter.text_at("name").unwrap_or("a filter");
            draft.leave_out(&format!("{name} is not applied to"), task);
        }
    }
    for constraint in set("constraints/constraint") {
        let name = constraint.text_at("name").unwrap_or("a constraint");
        draft.leave_out(&format!("{name} is not enforced for"), task);
    }
    if !set("initialSet/param").is_empty() {
        draft.leave_out("performers named by case data are left out of", task);
    }
    activity.allocation = match resourcing.text_at("allocate/allocator/name") {
        _ if resourcing.find("offer/familiarParticipant").is_some() => {
            draft.leave_out("\"retain familiar\" gives work to whoever last worked on the case at", task);
            Allocation::SameAsBefore
        }
        None => Allocation::SharedQueue,
        Some("RandomChoice") => Allocation::Shares,
        Some("ShortestQueue") => Allocation::ShortestQueue,
        Some(name) if name.starts_with("RoundRobin") => Allocation::RoundRobin,
        Some(name) => {
            draft.leave_out(&format!("a shared queue stands in for {name} at"), task);
            Allocation::SharedQueue
        }
    };
    for (part, reason) in [
        ("privileges", "privileges such as skipping and suspending are never used at"),
        ("secondary", "secondary resources are left out of"),
    ] {
        if resourcing.find(part).is_some_and(|part| !part.is_blank()) {
            draft.leave_out(reason, task);
        }
    }
}

/// Keeps the people with the capabilities, positions and groups that a filter asks for. False if the
/// filter is of another kind or would leave nobody.
fn narrow(filter: &Element, organisation: &Organisation, activity: &mut Activity) -> bool {
    if !matches!(filter.text_at("name"), Some("CapabilityFilter" | "OrgFilter")) {
        return false;
    }
    let demands: Vec<_> =
        filter.find_all("params/param").iter().filter_map(|each| each.text_at("value")).collect();
    let offered = |person: &&Person| {
        activity.resources.contains_key(&person.name)
            || person.roles.iter().any(|role| activity.roles.contains(role))
    };
    let qualified = |person: &&Person| {
        let has = |quality: &str| person.qualities.iter().any(|held| held == quality.trim());
        demands.iter().all(|demand| has(demand) || demand.split('|').any(|all| all.split('&').all(has)))
    };
    let people: Vec<_> = organisation.people.iter().filter(offered).filter(qualified).collect();
    if !people.is_empty() {
        activity.roles.clear();
        activity.resources =
            people.iter().map(|person| (person.name.clone(), Performer::default())).collect();
    }
    !people.is_empty()
}
