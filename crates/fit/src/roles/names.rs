//! What to call each role: as the log does, after its members, or after its work.

use flowtwin_log::{Attribute, Values, WorkLog};
use indexmap::IndexMap;

use super::{Role, unused_name, wording};
use crate::index::Index;

/// Names of attributes that say which role or group did an item, the most telling first.
const ATTRIBUTES: [&str; 8] =
    ["role", "job title", "position", "team", "group", "workgroup", "department", "unit"];
/// A value names a role if this share of its items have it.
const TYPICAL: f64 = 0.6;

/// `shared` holds for each role the name that its members share, such as "Clerk".
pub(super) fn give(index: &Index, roles: &mut [Role], shared: &[Option<String>]) {
    let logged = logged_names(index, roles);
    let wishes = Vec::from_iter((0..roles.len()).map(|role| {
        let work = wording::of_work(&main_work(index, &roles[role]));
        let is_system = roles[role].members.iter().all(|&member| index.log.is_system(member as u32));
        let teams = work.iter().map(|work| format!("{work} {}", if is_system { "system" } else { "team" }));
        let mut wishes = Vec::new();
        if let Some(name) = &logged[role] {
            if logged.iter().flatten().filter(|other| *other == name).count() == 1 {
                wishes.push(name.clone());
            }
            wishes.extend(shared[role].iter().chain(&work).map(|detail| format!("{name} ({detail})")));
        }
        wishes.into_iter().chain(shared[role].clone()).chain(teams).collect::<Vec<_>>()
    }));
    for (own, wishes) in wishes.into_iter().enumerate() {
        // Files name people, roles and former roles alike, so no name may stand for two of them.
        let is_taken = |name: &str| {
            let is_person = || index.log.resources.iter().any(|person| person == name);
            let is_of = |(other, role): (usize, &Role)| {
                other != own && (role.name == name || role.former_name == name)
            };
            name != roles[own].former_name && (is_person() || roles.iter().enumerate().any(is_of))
        };
        let free = wishes.iter().find(|wish| !is_taken(wish)).cloned();
        if let Some(name) = free.or_else(|| Some(unused_name(wishes.first()?.clone(), is_taken))) {
            roles[own].name = name;
        }
    }
}

/// A role's activities, each weighted by how much of it the role does and how little the others do.
fn main_work<'a>(index: &Index<'a>, role: &Role) -> Vec<(&'a str, f64)> {
    let mut counts = vec![0.0; index.by_activity.len()];
    for (activity, count) in role.members.iter().flat_map(|&member| index.repertoire(member)) {
        counts[activity] += count as f64;
    }
    let weighted = counts.iter().enumerate().filter(|(_, count)| **count > 0.0).map(|(activity, count)| {
        let own_share = count / index.by_activity[activity].len() as f64;
        (index.log.activities[activity].as_str(), count * own_share.sqrt())
    });
    let mut work = Vec::from_iter(weighted);
    work.sort_by(|a, b| b.1.total_cmp(&a.1));
    work
}

/// The items' attributes that roles may be named by.
pub fn role_attributes(log: &WorkLog) -> impl Iterator<Item = &Attribute> {
    log.item_attributes.iter().filter(|attribute| kind_of(attribute).is_some())
}

/// Its position in [`ATTRIBUTES`].
fn kind_of(attribute: &Attribute) -> Option<usize> {
    let name = attribute.name.to_lowercase().replace(['_', '-', ':'], " ");
    let name = ["org ", "resource ", "user "].iter().find_map(|of| name.strip_prefix(of)).unwrap_or(&name);
    ATTRIBUTES.iter().position(|known| *known == name)
}

/// By the first attribute that tells the roles apart.
fn logged_names(index: &Index, roles: &[Role]) -> Vec<Option<String>> {
    let attributes = index.log.item_attributes.iter();
    let mut attributes =
        Vec::from_iter(attributes.filter_map(|attribute| Some((kind_of(attribute)?, attribute))));
    attributes.sort_by_key(|attribute| attribute.0);
    let by_attribute = attributes.into_iter().map(|(kind, attribute)| {
        let name = |role| Some(wording::of_value(ATTRIBUTES[kind], &typical_value(index, role, attribute)?));
        Vec::from_iter(roles.iter().map(name))
    });
    let tells_apart = |names: &Vec<Option<String>>| {
        let mut given = names.iter().flatten();
        given.next().is_some_and(|first| given.clone().next().is_none() || given.any(|name| name != first))
    };
    by_attribute.into_iter().find(tells_apart).unwrap_or_else(|| vec![None; roles.len()])
}

fn typical_value(index: &Index, role: &Role, attribute: &Attribute) -> Option<String> {
    let items = || role.members.iter().flat_map(|&member| &index.by_resource[member]);
    let sample = items().step_by(items().count() / 5000 + 1);
    let (mut counts, mut all) = (IndexMap::<String, f64>::new(), 0.0);
    for &item in sample {
        all += 1.0;
        let value = match &attribute.values {
            Values::Text(values) => values.get(item as usize)?.as_deref().map(|text| text.trim().to_owned()),
            Values::Integer(values) => values.get(item as usize)?.map(|number| number.to_string()),
            _ => None,
        };
        if let Some(value) = value.filter(|value| !value.is_empty()) {
            *counts.entry(value).or_default() += 1.0;
        }
    }
    counts.into_iter().find(|(_, count)| *count >= TYPICAL * all).map(|(value, _)| value)
}
