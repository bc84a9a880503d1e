//! How often each activity is done, and what follows what.

use std::collections::BTreeSet;

use super::{Aspect, Finding, weighed};
use crate::Profile;
use crate::blocks::{Blocks, Ratio};
use crate::check::{Check, Family, Logs, Status, Tolerance, Unit};
use crate::distance::Step;

const ITEMS: Tolerance = Tolerance { relative: 0.15, absolute: 0.0 };
const EXECUTIONS: Tolerance = Tolerance { relative: 0.2, absolute: 0.05 };
const PROBABILITY: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };

pub fn compare(logs: Logs) -> Finding {
    let overall = logs.check(Family::new(Unit::Number, ITEMS, 1), "work items a case".into(), |log| Ratio {
        of: log.all_work(|work| work.items),
        per: log.arrivals.cases,
    });
    let mut details = executions(logs);
    let decisions = decisions(logs, |history| history.len() == 1);
    // A model without memory can be right about each step and still wrong about the paths.
    let wrong = decisions.iter().filter(|(_, check)| check.status == Status::Mismatch);
    let wrong: BTreeSet<&Step> = wrong.filter_map(|(history, _)| history.last()).collect();
    let with_memory = self::decisions(logs, |history| matches!(history, [_, last] if !wrong.contains(last)));
    details.extend(decisions.into_iter().map(|(_, check)| check));
    details.extend(
        with_memory.into_iter().map(|(_, check)| check).filter(|check| check.status == Status::Mismatch),
    );
    Finding::new(Aspect::Routing, overall, details)
}

fn executions(logs: Logs) -> Vec<Check> {
    let activities: BTreeSet<&String> = logs.all().flat_map(|log| log.activities.keys()).collect();
    let family = Family::new(Unit::Number, EXECUTIONS, activities.len());
    let check = |name: &String| {
        let ratio = |log: &Profile| Ratio { of: log.work(name).items, per: log.arrivals.cases };
        let check = logs.check(family, format!("items of \"{name}\" a case"), ratio)?;
        Some(weighed(check, logs, |log| (log.work(name).items.total(), items(log))))
    };
    activities.into_iter().filter_map(check).collect()
}

/// For each history that is common enough, the next step whose probability differs most.
fn decisions<'a>(logs: Logs<'a>, wanted: impl Fn(&[Step]) -> bool) -> Vec<(&'a [Step], Check)> {
    let histories = logs.real.routing.keys().map(Vec::as_slice).filter(|history| wanted(history));
    let common = histories.filter(|history| logs.have_enough(|log| visits(log, history).total()));
    let choices = common.map(|history| {
        let next = logs.all().filter_map(|log| log.routing.get(history)).flat_map(|next| next.keys());
        (history, next.collect::<BTreeSet<_>>())
    });
    let choices: Vec<_> = choices.filter(|(_, next)| next.len() > 1).collect();
    let family = Family::new(Unit::Share, PROBABILITY, choices.iter().map(|(_, next)| next.len() - 1).sum());
    let real_steps = items(logs.real) + logs.real.cases() as f64;
    let worst = |(history, next): (&'a [Step], BTreeSet<&Step>)| {
        let checks = next.into_iter().filter_map(|step| {
            logs.check(family, describe(history, step), |log| Ratio {
                of: log.routing.get(history).and_then(|next| next.get(step)).copied().unwrap_or_default(),
                per: visits(log, history),
            })
        });
        let rank = |check: &Check| (check.status == Status::Mismatch, check.excess());
        let check = checks.reduce(|worst, check| if rank(&check) > rank(&worst) { check } else { worst })?;
        Some((history, Check { weight: visits(logs.real, history).total() / real_steps, ..check }))
    };
    choices.into_iter().filter_map(worst).collect()
}

fn items(log: &Profile) -> f64 {
    log.all_work(|work| work.items).total()
}

fn visits(log: &Profile, history: &[Step]) -> Blocks {
    log.routing.get(history).into_iter().flat_map(|next| next.values().copied()).sum()
}

fn describe(history: &[Step], next: &Step) -> String {
    let name = |step: &Step, edge: &str| step.as_ref().map_or(edge.to_owned(), |name| format!("\"{name}\""));
    let history: Vec<_> = history.iter().map(|step| name(step, "the start")).collect();
    format!("chance of {} after {}", name(next, "the end"), history.join(" and "))
}
