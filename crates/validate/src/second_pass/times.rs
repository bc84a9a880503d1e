//! How long work takes, how long it waits, and how long a case takes in all.

use flowtwin_model::units;

use super::{Aspect, Finding, weighed};
use crate::Profile;
use crate::blocks::{Blocks, Ratio};
use crate::check::{Check, Family, Logs, Tolerance, Unit};
use crate::profile::Work;

const SERVICE: Tolerance = Tolerance { relative: 0.15, absolute: 1.0 };
const WAITING: Tolerance = Tolerance { relative: 0.25, absolute: 1.0 };
const FLOW_TIME: Tolerance = Tolerance { relative: 0.15, absolute: 1.0 };
const SHARE_DONE: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };
/// One activity may be this much further off than all together.
const ACTIVITY_LENIENCE: f64 = 1.5;
/// A difference in waiting below this share of flow time does not matter, however short the waits.
const NEGLIGIBLE_WAITING: f64 = 0.05;
/// The points at which the distributions of flow time are compared.
const QUANTILES: [f64; 3] = [0.15, 0.5, 0.85];
/// Keeps those points off a fixed flow time, where a second would move all cases across.
const QUANTILE_SLACK: f64 = 1.05;

pub fn service(logs: Logs) -> Finding {
    by_activity(logs, Aspect::Service, SERVICE, |work| work.service)
}

pub fn waiting(logs: Logs) -> Finding {
    let items = logs.real.all_work(|work| work.items).total();
    let negligible = NEGLIGIBLE_WAITING * logs.real.flow_times.iter().sum::<f64>() / items;
    let tolerance = Tolerance { absolute: WAITING.absolute.max(negligible), ..WAITING };
    by_activity(logs, Aspect::Waiting, tolerance, |work| work.waiting)
}

fn by_activity(logs: Logs, aspect: Aspect, tolerance: Tolerance, time: fn(&Work) -> Blocks) -> Finding {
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
    Finding::new(aspect, overall, activities.into_iter().filter_map(check).collect())
}

pub fn flow_time(logs: Logs) -> Finding {
    let overall = logs.check(Family::new(Unit::Seconds, FLOW_TIME, 1), "mean flow time".into(), |log| {
        Ratio { of: log.over_flow_times(|time| time), per: log.arrivals.cases }
    });
    let mut sorted = logs.real.flow_times.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| sorted.get((share * sorted.len() as f64) as usize);
    let limit = |time: &f64| time * QUANTILE_SLACK + FLOW_TIME.absolute;
    let mut limits: Vec<f64> = QUANTILES.into_iter().filter_map(quantile).map(limit).collect();
    limits.dedup();
    let family = Family::new(Unit::Share, SHARE_DONE, limits.len());
    let check = |&limit: &f64| {
        let done = |log: &Profile| log.over_flow_times(|time| f64::from(u8::from(time <= limit)));
        let measure = format!("cases done within {}", units::duration(limit));
        let check = logs.check(family, measure, |log| Ratio { of: done(log), per: log.arrivals.cases })?;
        Some(Check { weight: 1.0 / limits.len() as f64, ..check })
    };
    Finding::new(Aspect::FlowTime, overall, limits.iter().filter_map(check).collect())
}
