//! Whether to keep the concurrency that was mined, and the rules on data that tasks set. In a tangled log, blocks
//! of parallel work can stray far from what happened, and such data may only stand for a case's past. So the net is
//! run with and without each, with the log's times for each activity and no resources, and compared with the log.

use flowtwin_discover::{ControlFlow, Options, discover};
use flowtwin_fit::{Censoring, Ending};
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::units::percent;
use flowtwin_model::{Activity, Arrivals, Context, Distribution, Duration, Family, Model, Split, Wait};
use flowtwin_simulate::{Inflow, Run, Simulator};
use flowtwin_validate::{Distances, Recording, simulated};

use crate::Error;

/// Cases with about this many items are compared.
const ITEMS: usize = 20_000;
const MOST_REPLICATIONS: usize = 10;
const FEWEST_CASES: usize = 60;
const QUANTILES: usize = 100;
/// How much closer in the order of activities the simpler net must be.
const MARGIN: f64 = 0.02;
/// A sequence with enough rules imitates concurrency on the log but not under change, and it also fits
/// some of the log's chance. So it must also be closer by this factor.
const SEQUENCE_FACTOR: f64 = 1.1;
/// What a stretch of flow times counts for, beside the distance in order.
const PRICE_OF_STRETCH: f64 = 0.5;

/// Switches off in `options` what does harm, and gives the notes that say so.
pub(crate) fn simplify(
    log: &WorkLog,
    censoring: &Censoring,
    options: &mut Options,
    seed: u64,
) -> Result<Vec<String>, Error> {
    let (sample, unfinished) = sample(log, censoring);
    if sample.cases.len() < FEWEST_CASES {
        return Ok(Vec::new());
    }
    // The times are too rough for rules on a case's age.
    let mut rough = Options { unfinished, ageless: true, ignores_task_data: true, ..Options::default() };
    let try_out = |flow: &ControlFlow| distance_in_order(&sample, &sketch(&sample, flow), seed);
    let plain = discover(&sample, &rough)?;
    let is_concurrent = plain.net.tasks.values().any(|task| task.split == Split::And);
    let mut distance = is_concurrent.then(|| try_out(&plain)).transpose()?;
    let mut notes = Vec::new();
    if let Some(concurrent) = distance.filter(|&distance| distance > MARGIN) {
        let flow = discover(&sample, &Options { sequential: true, ..rough.clone() })?;
        let sequential = try_out(&flow)?;
        if SEQUENCE_FACTOR * sequential + MARGIN + PRICE_OF_STRETCH * stretch(&sample, &flow) < concurrent {
            notes.push(format!(
                "Choice: some activities overlap or swap places, but a net without concurrency came {} closer to the \
                 log's order of activities. So the model does a case's items one at a time.",
                percent(1.0 - sequential / concurrent)
            ));
            (options.sequential, rough.sequential, distance) = (true, true, Some(sequential));
        }
    }
    if log.item_attributes.is_empty() {
        return Ok(notes);
    }
    let flow = discover(&sample, &Options { ignores_task_data: false, ..rough })?;
    if !flow.routes_by_task_data.is_empty() {
        let (with, without) = (try_out(&flow)?, distance.map_or_else(|| try_out(&plain), Ok)?);
        if without + MARGIN < with {
            notes.push(format!(
                "Choice: routing does not use the data that activities set, such as {}. The model draws those values \
                 without regard to a case's past, and rules without them came {} closer to the log's order of activities.",
                flow.routes_by_task_data.join(", "),
                percent(1.0 - without / with)
            ));
            options.ignores_task_data = true;
        }
    }
    Ok(notes)
}

/// Cases from all over the log, and whether each is unfinished.
fn sample(log: &WorkLog, censoring: &Censoring) -> (WorkLog, Vec<bool>) {
    let step = log.items.len().div_ceil(ITEMS).max(1);
    let is_compared = |(number, case): (usize, &flowtwin_log::Case)| {
        number % step == 0
            && (censoring.ending != Ending::BrokenOff || log.arrival(case) <= censoring.settled)
    };
    let compared: Vec<bool> = log.cases.iter().enumerate().map(is_compared).collect();
    let unfinished = censoring.unfinished.iter().zip(&compared).filter(|case| *case.1).map(|case| *case.0);
    (log.filter(|item| compared[item.case as usize]), unfinished.collect())
}

/// By what share cases get longer when the items that overlapped in the log are done one after another.
fn stretch(log: &WorkLog, in_sequence: &ControlFlow) -> f64 {
    let items = log.items.iter().zip(&in_sequence.enabled);
    let end_to_end: f64 = items.map(|(item, enabled)| (item.end - enabled) as f64).sum();
    let flow_time: f64 = log.cases.iter().map(|case| (log.completion(case) - log.arrival(case)) as f64).sum();
    (end_to_end / flow_time.max(1.0) - 1.0).max(0.0)
}

/// The net, with each activity's waits and durations as they were on it.
fn sketch(log: &WorkLog, flow: &ControlFlow) -> Model {
    let mut times = vec![(Vec::new(), Vec::new()); log.activities.len()];
    for (item, &enabled) in log.items.iter().zip(&flow.enabled) {
        let (waits, durations) = &mut times[item.activity as usize];
        waits.push(item.start - enabled);
        durations.push(item.end - item.start);
    }
    let mut model =
        Model::new(Arrivals::every(Distribution::exponential(Duration::from_hours(1.0))), flow.net.clone());
    model.case_data = flow.case_data.clone();
    for (name, (waits, durations)) in
        log.activities.iter().zip(times).filter(|(_, times)| !times.0.is_empty())
    {
        let outside_waits = vec![Wait { context: Context::default(), time: quantiles(waits) }];
        model
            .activities
            .insert(name.clone(), Activity { outside_waits, ..Activity::new(quantiles(durations)) });
    }
    model
}

fn quantiles(mut times: Vec<Micros>) -> Distribution<Duration> {
    times.sort_unstable();
    let quantile = |step: usize| {
        let time = times[(2 * step + 1) * times.len() / (2 * QUANTILES + 2)];
        (step as f64 / QUANTILES as f64, Duration::from_seconds(time.max(0) as f64 / 1e6))
    };
    Family::Empirical { quantiles: (0..=QUANTILES).map(quantile).collect() }.into()
}

/// Simulates the real arrivals.
fn distance_in_order(real: &WorkLog, model: &Model, seed: u64) -> Result<f64, flowtwin_simulate::Error> {
    let (simulator, recording) = (Simulator::new(model)?, Recording::of(real));
    let mut arrivals: Vec<Micros> = real.cases.iter().map(|case| real.arrival(case)).collect();
    arrivals.sort_unstable();
    let budget = simulated::budget(real);
    let replications = (ITEMS / real.items.len()).clamp(1, MOST_REPLICATIONS);
    let mut sum = 0.0;
    for replication in 0..replications as u64 {
        let run = Run { seed, replication, ..Run::new(Inflow::At(&arrivals)) };
        let log = simulated::record(&simulator, &budget, &run, &real.timezone)?.log;
        sum += Distances::between(real, &recording.imitate(&log).unwrap_or(log)).ngd;
    }
    Ok(sum / replications as f64)
}
