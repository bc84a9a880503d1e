//! How long work takes, how long it waits, and how long a case takes in all.

use flowtwin_model::units;

use super::{Aspect, Finding, weighed};
use crate::Profile;
use crate::blocks::{Blocks, Ratio};
use crate::check::{Check, Family, Logs, Status, Tolerance, Unit};
use crate::profile::Work;

const SERVICE: Tolerance = Tolerance { relative: 0.15, absolute: 1.0 };
const WAITING: Tolerance = Tolerance { relative: 0.25, absolute: 1.0 };
const FLOW_TIME: Tolerance = Tolerance { relative: 0.15, absolute: 1.0 };
const SHARE_DONE: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };
const SHARE_STARTED: Tolerance = Tolerance { relative: 0.0, absolute: 0.15 };
/// Wide, since a log shows only roughly how many of its cases were still running.
const SHARE_RUNNING: Tolerance = Tolerance { relative: 0.0, absolute: 0.2 };
/// A mean flow time that is off by this factor differs, even if the model varies so much that it may be chance.
const BEYOND_EXCUSE: f64 = 3.0;
/// One activity may be this much further off than all together.
const ACTIVITY_LENIENCE: f64 = 1.5;
/// A difference in waiting below this share of flow time does not matter, however short the waits.
const NEGLIGIBLE_WAITING: f64 = 0.05;
/// The points at which the distributions of flow time are compared.
const QUANTILES: [f64; 3] = [0.15, 0.5, 0.85];
/// Keeps those points off a fixed flow time, where a second would move all cases across.
const QUANTILE_SLACK: f64 = 1.05;

pub fn service(logs: Logs) -> Finding {
    let (overall, details) = by_activity(logs, Aspect::Service, SERVICE, |work| work.service);
    Finding::new(Aspect::Service, overall, details)
}

pub fn waiting(logs: Logs) -> Finding {
    let items = logs.real.all_work(|work| work.items).total();
    let negligible = NEGLIGIBLE_WAITING * logs.real.flow_times.iter().sum::<f64>() / items;
    let tolerance = Tolerance { absolute: WAITING.absolute.max(negligible), ..WAITING };
    let (overall, mut details) = by_activity(logs, Aspect::Waiting, tolerance, |work| work.waiting);
    details.extend(spread_of_waits(logs, tolerance.absolute));
    Finding::new(Aspect::Waiting, overall, details)
}

/// A right mean can hide that all items wait a little where in truth a few wait long.
fn spread_of_waits(logs: Logs, negligible: f64) -> Vec<Check> {
    let waits = logs.real.waits.iter().flatten().map(|&wait| f64::from(wait));
    let limits = limits(waits.collect(), negligible);
    let family = Family::new(Unit::Share, SHARE_STARTED, limits.len());
    let check = |&limit: &f64| {
        let started = |log: &Profile| {
            let mut counts = Blocks::default();
            for (block, waits) in log.waits.iter().enumerate() {
                counts[block] = waits.partition_point(|&wait| f64::from(wait) <= limit) as f64;
            }
            Ratio { of: counts, per: log.all_work(|work| work.items) }
        };
        let check =
            logs.check(family, format!("items that start within {}", units::duration(limit)), started)?;
        Some(Check { weight: 1.0 / limits.len() as f64, ..check })
    };
    limits.iter().filter_map(check).collect()
}

/// The times at which two distributions are compared.
fn limits(mut times: Vec<f64>, least: f64) -> Vec<f64> {
    times.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| times.get((share * times.len() as f64) as usize);
    let limit = |time: &f64| (time * QUANTILE_SLACK + FLOW_TIME.absolute).max(least);
    let mut limits: Vec<f64> = QUANTILES.into_iter().filter_map(quantile).map(limit).collect();
    limits.dedup();
    limits
}

fn by_activity(
    logs: Logs,
    aspect: Aspect,
    tolerance: Tolerance,
    time: fn(&Work) -> Blocks,
) -> (Option<Check>, Vec<Check>) {
    let measure = format!("mean {} time", aspect.label());
    let overall =
        logs.check(Family::new(Unit::Seconds, tolerance, 1), format!("{measure} of an item"), |log| Ratio {
            of: log.all_work(time),
            per: log.all_work(|work| work.items),
        });
    let common = |name: &&String| logs.have_enough(|log| log.work(name).items.total());
    let activities: Vec<_> = logs.real.activities.keys().filter(common).collect();
    let lenient = Tolerance { relative: tolerance.relative * ACTIVITY_LENIENCE, ..tolerance };
    let family = Family::new(Unit::Seconds, lenient, activities.len());
    let check = |name: &String| {
        let ratio = |log: &Profile| Ratio { of: time(&log.work(name)), per: log.work(name).items };
        let check = logs.check(family, format!("{measure} of \"{name}\""), ratio)?;
        Some(weighed(check, logs, |log| (time(&log.work(name)).total(), log.all_work(time).total())))
    };
    (overall, activities.into_iter().filter_map(check).collect())
}

pub fn flow_time(logs: Logs) -> Finding {
    let overall = logs.check(Family::new(Unit::Seconds, FLOW_TIME, 1), "mean flow time".into(), |log| {
        Ratio { of: log.over_flow_times(|time| time), per: log.arrivals.cases }
    });
    let overall = overall.map(|check| {
        let factor = check.real.max(check.simulated) / check.real.min(check.simulated);
        let is_beyond_excuse = check.noise.is_some() && check.excess() > 1.0 && factor >= BEYOND_EXCUSE;
        Check { status: if is_beyond_excuse { Status::Mismatch } else { check.status }, ..check }
    });
    let limits = limits(logs.real.flow_times.clone(), 0.0);
    let family = Family::new(Unit::Share, SHARE_DONE, limits.len());
    let check = |&limit: &f64| {
        let done = |log: &Profile| log.over_flow_times(|time| f64::from(u8::from(time <= limit)));
        let measure = format!("cases done within {}", units::duration(limit));
        let check = logs.check(family, measure, |log| Ratio { of: done(log), per: log.arrivals.cases })?;
        Some(Check { weight: 1.0 / limits.len() as f64, ..check })
    };
    Finding::new(
        Aspect::FlowTime,
        overall,
        limits.iter().filter_map(check).chain(still_running(logs)).collect(),
    )
}

/// Censoring hides how long the slowest cases take, but must not hide that the model has too many of them.
fn still_running(logs: Logs) -> Option<Check> {
    logs.real.still_running?;
    let ratio = |log: &Profile| Ratio {
        of: log.arrivals.cases.scaled(log.still_running.unwrap_or(0.0)),
        per: log.arrivals.cases,
    };
    let check = logs.check(
        Family::new(Unit::Share, SHARE_RUNNING, 1),
        "cases still running when the log ends".into(),
        ratio,
    )?;
    (check.simulated > check.real + check.tolerance).then_some(check)
}
