//! How much of their time on duty the resources are busy.

use super::{Aspect, Finding, weighed};
use crate::Profile;
use crate::blocks::{Blocks, Ratio};
use crate::check::{Check, Family, Logs, Tolerance, Unit};
use crate::profile::Load;

const OVERALL: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };
const EACH: Tolerance = Tolerance { relative: 0.0, absolute: 0.15 };
/// The busiest resources are those that do this share of the work. Queues form before them.
const BUSIEST: f64 = 0.25;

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
    let details = resources.iter().copied().filter_map(check).chain(busiest(logs, resources.clone()));
    Finding::new(Aspect::Utilisation, overall, details.collect())
}

/// Together they show an error that chance would excuse in each alone.
fn busiest(logs: Logs, mut names: Vec<&String>) -> Option<Check> {
    let utilisation =
        |name: &str| load(logs.real, name).busy.total() / load(logs.real, name).on_duty.total().max(1.0);
    names.sort_by(|a, b| utilisation(b).total_cmp(&utilisation(a)));
    let mut left = BUSIEST * busy(logs.real).total();
    names.retain(|name| {
        let is_needed = left > 0.0;
        left -= load(logs.real, name).busy.total();
        is_needed
    });
    // People come and go, so their time on duty is taken to lie in the blocks in which their work does.
    let ratio = |log: &Profile| {
        let loads = || names.iter().map(|name| load(log, name));
        let on_duty =
            |load: Load| load.items_by_block.scaled(load.on_duty.total() / load.items.max(1) as f64);
        Ratio { of: loads().map(|load| load.busy).sum(), per: loads().map(on_duty).sum() }
    };
    let measure = format!("utilisation of the {} busiest resources", names.len());
    let check = logs.check(Family::new(Unit::Share, EACH, 1), measure, ratio).filter(|_| names.len() > 1)?;
    Some(Check { weight: BUSIEST, ..check })
}

fn load(log: &Profile, resource: &str) -> Load {
    log.resources.get(resource).copied().unwrap_or_default()
}

fn busy(log: &Profile) -> Blocks {
    log.resources.values().map(|load| load.busy).sum()
}
