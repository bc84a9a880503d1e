//! OCEL 1 and 2 in JSON.

use std::borrow::Cow;

use serde_json::{Map, Value as Json};

use super::{ACTIVITY, EVENT_ID, Ocel, TIMESTAMP};
use crate::ReadOptions;
use crate::error::Result;
use crate::findings::Findings;
use crate::read::Raw;
use crate::read::json::scalar;

/// `None` if the document is not OCEL.
pub(in crate::read) fn read(
    root: &Map<String, Json>,
    size: u64,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Option<Raw>> {
    let is_version_2 =
        root.contains_key("objectTypes") || (root.contains_key("events") && root.contains_key("objects"));
    if !is_version_2 && !root.contains_key("ocel:events") {
        return Ok(None);
    }
    let mut ocel = Ocel::default();
    for (number, (id, event)) in (1..).zip(entries(root.get("ocel:events").or(root.get("events")))) {
        ocel.begin_event(number, findings)?;
        ocel.set_event(EVENT_ID, &id);
        ocel.set_event(ACTIVITY, &text(event, ["ocel:activity", "type"]));
        ocel.set_event(TIMESTAMP, &text(event, ["ocel:timestamp", "time"]));
        attributes(event, "ocel:vmap").iter().for_each(|(name, value)| ocel.set_event(name, value));
        for link in
            ["ocel:omap", "relationships"].iter().filter_map(|key| event.get(key)?.as_array()).flatten()
        {
            scalar(link.get("objectId").unwrap_or(link)).iter().for_each(|id| ocel.link(id));
        }
        ocel.check_size(size, options)?;
    }
    for (id, object) in entries(root.get("ocel:objects").or(root.get("objects"))) {
        let attributes = attributes(object, "ocel:ovmap");
        ocel.add_object(
            &id,
            &text(object, ["ocel:type", "type"]),
            attributes.iter().map(|(name, value)| (&**name, &**value)),
        );
        ocel.check_size(size, options)?;
    }
    ocel.flatten(options, findings).map(Some)
}

/// Version 1 keeps events and objects under their ids, and version 2 in lists.
fn entries(all: Option<&Json>) -> Vec<(Cow<'_, str>, &Json)> {
    match all {
        Some(Json::Object(by_id)) => by_id.iter().map(|(id, entry)| (id.into(), entry)).collect(),
        Some(Json::Array(list)) => list.iter().map(|entry| (text(entry, ["id", "ocel:id"]), entry)).collect(),
        _ => vec![],
    }
}

fn text<'a>(entry: &'a Json, keys: [&str; 2]) -> Cow<'a, str> {
    keys.iter().find_map(|key| scalar(entry.get(key)?)).unwrap_or_default()
}

/// The earliest values come first.
fn attributes<'a>(entry: &'a Json, map_key: &str) -> Vec<(Cow<'a, str>, Cow<'a, str>)> {
    match entry.get(map_key).or(entry.get("attributes")) {
        Some(Json::Object(map)) => {
            map.iter().filter_map(|(name, value)| Some((name.into(), scalar(value)?))).collect()
        }
        Some(Json::Array(list)) => {
            let mut list = Vec::from_iter(list);
            list.sort_by_key(|attribute| attribute.get("time").and_then(Json::as_str));
            list.into_iter()
                .filter_map(|attribute| {
                    Some((scalar(attribute.get("name")?)?, scalar(attribute.get("value")?)?))
                })
                .collect()
        }
        _ => vec![],
    }
}
