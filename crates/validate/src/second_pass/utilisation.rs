//! How much of their time on duty the resources are busy.

use super::{Aspect, Finding, weighed};
use crate::Profile;
use crate::blocks::{Blocks, Ratio};
use crate::check::{Family, Logs, Tolerance, Unit};
use crate::profile::Load;

const OVERALL: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };
const EACH: Tolerance = Tolerance { relative: 0.0, absolute: 0.15 };

pub fn compare(logs: Logs) -> Finding {
    let overall =
        logs.check(Family::new(Unit::Share, OVERALL, 1), "utilisation of all resources".into(), |log| {
            Ratio { of: busy(log), per: log.resources.values().map(|load| load.on_duty).sum() }
        });
    let common = |name: &&String| logs.have_enough(|log| load(log, name).items as f64);
    let resources: Vec<_> = logs.real.resources.keys().filter(common).collect();
    let family = Family::new(Unit::Share, EACH, resources.len());
    let check = |name: &String| {
        let ratio = |log: &Profile| Ratio { of: load(log, name).busy, per: load(log, name).on_duty };
        let check = logs.check(family, format!("utilisation of \"{name}\""), ratio)?;
        Some(weighed(check, logs, |log| (load(log, name).busy.total(), busy(log).total())))
    };
    Finding::new(Aspect::Utilisation, overall, resources.into_iter().filter_map(check).collect())
}

fn load(log: &Profile, resource: &str) -> Load {
    log.resources.get(resource).copied().unwrap_or_default()
}

fn busy(log: &Profile) -> Blocks {
    log.resources.values().map(|load| load.busy).sum()
}
