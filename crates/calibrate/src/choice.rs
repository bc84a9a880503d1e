//! Whether to keep the concurrency that was mined. In a tangled log, blocks of parallel work can stray
//! far from what happened, so both kinds of net are fitted to the earlier cases and tried on the later ones.

use flowtwin_discover::{Options, discover};
use flowtwin_fit::{Censoring, Ending};
use flowtwin_log::{HOUR, Micros, WorkLog};
use flowtwin_model::units::{counted, percent};
use flowtwin_simulate::{Budget, Inflow, Run, Simulator};
use flowtwin_validate::{Distances, Recording, simulated};

use crate::{Error, Settings, calibrate_on};

/// The trial takes the latest cases, with about this many items.
const MOST_ITEMS: usize = 60_000;
const SIMULATED_ITEMS: usize = 30_000;
const MOST_REPLICATIONS: usize = 20;
const HELD_OUT: f64 = 0.3;
const LEAST_HELD_OUT: usize = 20;
/// A sequence with enough rules imitates concurrency on the log but not under change, so it must be
/// closer in all, and by this much in the order of activities, which chance moves least.
const CLEARLY_CLOSER_IN_ORDER: f64 = 0.04;

/// If a net without concurrency is clearly better, the note that says so.
pub(crate) fn against_concurrency(
    log: &WorkLog,
    cut: &Censoring,
    settings: &Settings,
) -> Result<Option<String>, Error> {
    let has_ended =
        |case: &flowtwin_log::Case| cut.ending != Ending::BrokenOff || log.arrival(case) <= cut.settled;
    let end = log.cases.iter().rposition(has_ended).map_or(0, |last| last + 1);
    let first = end.saturating_sub(MOST_ITEMS * log.cases.len() / log.items.len().max(1));
    let split = end - ((end - first) as f64 * HELD_OUT) as usize;
    if end - split < LEAST_HELD_OUT {
        return Ok(None);
    }
    let [earlier, later] =
        [first..split, split..end].map(|cases| log.filter(|item| cases.contains(&(item.case as usize))));
    let unfinished = cut.unfinished[first..split].to_vec();
    let distance = |sequential: bool| {
        let flow =
            discover(&earlier, &Options { unfinished: unfinished.clone(), sequential, ageless: false })?;
        let model =
            calibrate_on(flow, &earlier, &Censoring::known(&earlier, unfinished.clone()), settings)?.model;
        Ok::<_, Error>(distance(&later, &Simulator::new(&model)?, &simulated::budget(log), settings.seed)?)
    };
    let (concurrent, sequential) = rayon::join(|| distance(false), || distance(true));
    let (concurrent, sequential) = (concurrent?, sequential?);
    let ratio = sequential.overall / concurrent.overall;
    Ok((ratio < 1.0 && sequential.order < concurrent.order - CLEARLY_CLOSER_IN_ORDER).then(|| {
        format!(
            "Choice: some activities overlap or swap places, but a net without concurrency came {} closer to {} held out. \
             So the model does a case's items one at a time.",
            percent(1.0 - ratio),
            counted(later.cases.len(), "later case")
        )
    }))
}

struct Distance {
    order: f64,
    /// The geometric mean of the distances in order and in time within cases.
    overall: f64,
}

/// Simulates the real arrivals.
fn distance(
    real: &WorkLog,
    simulator: &Simulator,
    budget: &Budget,
    seed: u64,
) -> Result<Distance, flowtwin_simulate::Error> {
    let mut arrivals: Vec<Micros> = real.cases.iter().map(|case| real.arrival(case)).collect();
    arrivals.sort_unstable();
    let (recording, mut sums) = (Recording::of(real), [0.0; 3]);
    let replications = (SIMULATED_ITEMS / real.items.len()).clamp(1, MOST_REPLICATIONS);
    for replication in 0..replications as u64 {
        let run = Run { seed, replication, ..Run::new(Inflow::At(&arrivals)) };
        let log = simulated::record(simulator, budget, &run, &real.timezone)?.log;
        let Distances { ngd, red, ctd, .. } =
            Distances::between(real, &recording.imitate(&log).unwrap_or(log));
        sums = [sums[0] + ngd, sums[1] + red, sums[2] + ctd];
    }
    // Differences that are small beside the whole must not decide a ratio.
    let hours =
        real.cases.iter().map(|case| (real.completion(case) - real.arrival(case)) as f64 / HOUR as f64);
    let small = 0.1 * hours.sum::<f64>() / real.cases.len() as f64 + 0.01;
    let [ngd, red, ctd] = sums.map(|sum| sum / replications as f64);
    Ok(Distance { order: ngd, overall: ((ngd + 0.1) * (red + small) * (ctd + small)).cbrt() })
}
