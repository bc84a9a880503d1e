//! How the activities of two models differ.

use super::{Grouped, by_how_much, few, other_keys};
use crate::{Activity, Model};

const OUTSIDE: [&str; 5] =
    ["outside_waits", "outside_profile", "outside_levels", "outside_limit", "outside_fading"];

pub(super) fn differences(before: &Model, after: &Model) -> Vec<String> {
    let mut grouped: [Grouped; 5] = Default::default();
    let [state, service, outside, people, other] = &mut grouped;
    for name in before.activities.keys().filter(|name| !after.activities.contains_key(*name)) {
        state.add(name, Some("Removed".to_owned()));
    }
    for (name, new) in &after.activities {
        let Some(old) = before.activities.get(name) else {
            state.add(name, Some("Added".to_owned()));
            continue;
        };
        if new.skipped && !old.skipped {
            state.add(name, Some("Removed".to_owned()));
            continue;
        }
        let [was, is] = [old, new].map(outside_wait);
        let is_other = old.outside_waits != new.outside_waits && was > 0.0;
        let change = by_how_much(was, is, ["shorter", "longer"])
            .or(is_other.then(|| "distributed otherwise".to_owned()));
        outside.add(name, change.map(|change| if is == 0.0 { "gone".to_owned() } else { change }));
        let is_staffed = |model: &Model, activity| model.performers(activity).next().is_some();
        if !is_staffed(after, new)
            && new.service.mean() == 0.0
            && (is_staffed(before, old) || old.service.mean() > 0.0)
        {
            state.add(name, Some("Automated".to_owned()));
            continue;
        }
        let change = by_how_much(old.service.mean(), new.service.mean(), ["shorter", "longer"]);
        let is_scaled = change.is_some();
        service
            .add(name, change.or((old.service != new.service).then(|| "distributed otherwise".to_owned())));
        let [was, is] = [(before, old, after), (after, new, before)].map(|(model, activity, other)| {
            let able = model
                .performers(activity)
                .filter_map(|(position, own)| Some((model.resources.get_index(position)?.0, own)));
            let in_both = able.filter(|(name, _)| other.resources.contains_key(*name));
            indexmap::IndexMap::<_, _>::from_iter(
                in_both.map(|(name, own)| (name, own.cloned().unwrap_or_default())),
            )
        });
        if was.len() != is.len() || is.keys().any(|name| !was.contains_key(name)) {
            people.add(name, Some("Other people can do".to_owned()));
        } else if was != is && !is_scaled {
            people.add(name, Some("People have other speeds or shares in".to_owned()));
        }
        other.add(name, other_keys(old, new, &[&OUTSIDE[..], &["roles", "resources", "service"]].concat()));
    }
    let [state, service, outside, people, other] = grouped;
    let all = |names: &str| {
        if names == few(after.activities.keys()) { "every activity".to_owned() } else { names.to_owned() }
    };
    [
        state.sentences(|names, state| format!("{state}: {names}.")),
        service.sentences(|names, change| format!("The service time of {} is {change}.", all(names))),
        outside.sentences(|names, change| format!("The outside wait before {} is {change}.", all(names))),
        people.sentences(|names, change| format!("{change} {names}.")),
        other.sentences(|names, keys| format!("Set otherwise for {names}: {keys}.")),
    ]
    .concat()
}

/// The mean over its situations, as often as each was seen.
fn outside_wait(activity: &Activity) -> f64 {
    let weight = |wait: &crate::Wait| wait.time.n.unwrap_or(1) as f64;
    let total: f64 = activity.outside_waits.iter().map(weight).sum();
    let level = activity.outside_levels.last().map_or(1.0, |level| level.factor);
    activity
        .outside_waits
        .iter()
        .fold(0.0, |mean, wait| mean + level * wait.time.mean() * weight(wait) / total)
}
