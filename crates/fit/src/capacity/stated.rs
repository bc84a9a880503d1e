//! Keeps what the user knows in place of what the log suggests.

use flowtwin_model::units::number;
use flowtwin_model::{Batch, Duration, Evidence, Known, OtherWork, unknown};

use super::{Team, Waiting};
use crate::index::Index;

/// For each activity. Items that are held back for a batch are no backlog either.
pub(crate) fn waiting(
    index: &Index,
    known: &Known,
    batches: &[Option<Batch>],
) -> Result<Vec<Waiting>, String> {
    let held_back = |batch: &Option<Batch>| if batch.is_some() { Waiting::Outside } else { Waiting::Unknown };
    let mut waiting: Vec<Waiting> = batches.iter().map(held_back).collect();
    let activities = &index.log.activities;
    for (key, names, kind) in [
        ("outside_waits", &known.outside_waits, Waiting::Outside),
        ("no_outside_waits", &known.no_outside_waits, Waiting::Queueing),
    ] {
        for name in names {
            let activity = activities.iter().position(|activity| activity == name);
            waiting[activity.ok_or_else(|| format!("{key}: {}", unknown("activity", name, activities)))?] =
                kind;
        }
    }
    Ok(waiting)
}

/// What is said of a person goes before what is said of their team.
pub(crate) fn keep(index: &Index, known: &Known, teams: &mut [Team]) -> Result<(), String> {
    let people = &index.log.resources;
    for (key, names) in [("hours_per_week", &known.hours_per_week), ("items_per_day", &known.items_per_day)] {
        let all =
            || teams.iter().flat_map(|team| team.members.iter().map(|&one| &people[one]).chain([&team.name]));
        if let Some(name) = names.keys().find(|name| all().all(|known| known != *name)) {
            return Err(format!("{key}: {}", unknown("person or team", name, all())));
        }
    }
    for team in teams {
        for (member, &resource) in team.members.iter().enumerate() {
            let is_stated = |name: &&String| {
                known.hours_per_week.contains_key(*name) || known.items_per_day.contains_key(*name)
            };
            let Some(name) = [&people[resource], &team.name].into_iter().find(is_stated) else { continue };
            let (hours, days) = team.attendance[member].week;
            let service = team.service[member];
            let (key, wanted) = match known.hours_per_week.get(name) {
                Some(_) if !team.has_starts => {
                    return Err(format!(
                        "hours_per_week.{name}: without start times, hours do not say how many items can be done; state items_per_day"
                    ));
                }
                Some(&stated) => ("hours_per_week", stated),
                None => {
                    ("items_per_day", known.items_per_day.get(name).unwrap_or(&0.0) * days * service / 3600.0)
                }
            };
            if service <= 0.0 {
                return Err(format!(
                    "{key}.{name}: the items of \"{}\" take no time in the log, so no limit on them can be simulated",
                    people[resource]
                ));
            }
            if wanted > 1.05 * hours {
                return Err(format!(
                    "{key}.{name}: that is {} hours a week, but the log shows \"{}\" on duty for only {}",
                    number(wanted),
                    people[resource],
                    number(hours)
                ));
            }
            let item_by_item = OtherWork {
                availability: 1.0,
                greatest_availability: 1.0,
                chunk: Duration::from_seconds(service).rounded(),
                variation: 1.0,
                away_when_idle: 0.0,
                attention: None,
                stated: true,
            };
            let availability = crate::summary::significant((wanted / hours).clamp(1e-6, 1.0), 3);
            let found = team.other_work[member].unwrap_or(item_by_item);
            team.other_work[member] = Some(OtherWork {
                availability,
                greatest_availability: 1.0,
                attention: None,
                stated: true,
                ..found
            });
            team.daily_limits[member] = None;
        }
        if team.other_work.iter().all(|work| work.is_some_and(|work| work.stated)) {
            team.evidence = Evidence::Stated;
        }
    }
    Ok(())
}
