//! Service, waiting and utilisation as a log shows them, for comparing one log with another.

use flowtwin_log::WorkLog;
use serde::Serialize;

use crate::Duty;
use crate::index::Index;
use crate::local_time::seconds;
use crate::spans::Spans;
use crate::summary::mean;

/// Lists follow the order of the log's activities and resources.
#[derive(Debug, Clone, Serialize)]
pub struct Measurements {
    pub activities: Vec<ActivityMeasurement>,
    pub resources: Vec<ResourceMeasurement>,
    /// The working time of each item of the log.
    #[serde(skip)]
    pub service_seconds: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ActivityMeasurement {
    pub name: String,
    pub items: usize,
    pub mean_service_seconds: f64,
    /// From enabled to start.
    pub mean_waiting_seconds: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct ResourceMeasurement {
    pub name: String,
    pub items: usize,
    pub on_duty_seconds: f64,
    /// Time on duty with at least one item in hand.
    pub busy_seconds: f64,
    pub utilisation: f64,
}

pub fn measure(log: &WorkLog) -> Measurements {
    let index = Index::of(log);
    let duty = Duty::of(&index, &crate::roles::discover(&index));
    let service_seconds: Vec<f64> = log.items.iter().map(|item| seconds(duty.service_time(item))).collect();
    let activities = log.activities.iter().zip(&index.by_activity).map(|(name, items)| ActivityMeasurement {
        name: name.clone(),
        items: items.len(),
        mean_service_seconds: mean(items.iter().map(|&item| service_seconds[item as usize])),
        mean_waiting_seconds: mean(index.items(items).map(|item| seconds(item.start - item.enabled))),
    });
    // Once cases stop arriving, the log shows ever less of what people do. If they all came at once, there is nothing else.
    let last_arrival = index.arrivals.iter().copied().max().unwrap_or(index.period.1);
    let end = if 10 * (last_arrival - index.period.0) > index.period.1 - index.period.0 {
        last_arrival
    } else {
        index.period.1
    };
    let resources =
        log.resources.iter().zip(&index.by_resource).zip(&duty.rosters).map(|((name, items), roster)| {
            let in_hand: Spans = index.items(items).map(|item| (item.start, item.end)).collect();
            let busy = seconds(
                in_hand.iter().map(|(from, until)| roster.present.length_in(from, until.min(end))).sum(),
            );
            let on_duty = seconds(roster.present.length_in(index.period.0, end));
            let utilisation = if on_duty > 0.0 { busy / on_duty } else { 0.0 };
            ResourceMeasurement {
                name: name.clone(),
                items: items.len(),
                on_duty_seconds: on_duty,
                busy_seconds: busy,
                utilisation,
            }
        });
    Measurements { activities: activities.collect(), resources: resources.collect(), service_seconds }
}
