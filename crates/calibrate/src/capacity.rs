//! Repairs queues that are far longer in the model than in the log, even without any other work. The log
//! then proves that its calendars understate what people managed, and capacity is given back step by step.
//! Only the log's own period counts: overload after it is a result.

use flowtwin_fit::{Adjustment, ExtraCapacity, Parameters};
use flowtwin_model::units::duration;
use flowtwin_model::{Diagnostic, Kind, Subject};
use flowtwin_simulate::Error;

use crate::trial::{Observed, QUICK_ITEMS, Trial, Trials};

const MOST_ROUNDS: usize = 12;
/// After so many rounds, only runaway queues are worth another trial.
const ROUNDS_FOR_ALL: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Queue {
    AsInTheLog,
    TooLong,
    /// Far beyond what chance gives, even near saturation.
    Runaway,
}

/// Returns a note for each repair, and the trial of the result.
pub(crate) fn repair(
    parameters: &Parameters,
    trials: &Trials,
    observed: &Observed,
    adjustments: &mut [Adjustment],
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Vec<String>, Trial), Error> {
    let mut past = trials.past(adjustments, QUICK_ITEMS)?;
    let mut first_seen = vec![None; adjustments.len()];
    let mut runaway = Vec::new();
    for round in 0..MOST_ROUNDS {
        let mut changed = false;
        runaway.clear();
        for (activity, adjustment) in adjustments.iter_mut().enumerate() {
            let wait = past.waited[activity].mean_inside();
            let queue = judge(wait, activity, parameters, observed);
            let allowed = |step: &ExtraCapacity| {
                queue
                    >= if step.is_assumed() || round >= ROUNDS_FOR_ALL {
                        Queue::Runaway
                    } else {
                        Queue::TooLong
                    }
            };
            match (queue > Queue::AsInTheLog)
                .then(|| parameters.next_extra_capacity(activity, adjustment.extra))
                .flatten()
                .filter(allowed)
            {
                Some(step) => {
                    first_seen[activity].get_or_insert(wait);
                    (adjustment.extra, changed) = (step, true);
                }
                None if queue == Queue::Runaway => runaway.push(activity),
                None => {}
            }
        }
        if !changed {
            break;
        }
        past = trials.past(adjustments, QUICK_ITEMS)?;
    }
    warnings.extend(runaway.into_iter().map(|activity| {
        let name = &observed.names[activity];
        let message = format!(
            "The model's queue for \"{name}\" stays far longer than the log's; do not rely on its times."
        );
        Diagnostic::warning(Kind::QueueMismatch, message).about(Subject::Activity(name.clone()))
    }));
    let mut notes = Vec::new();
    for (activity, wait) in first_seen.into_iter().enumerate() {
        let Some(wait) = wait else { continue };
        let (name, extra) = (&observed.names[activity], adjustments[activity].extra);
        notes.push(format!(
            "Calibration: \"{name}\" waited {} for its resources in simulation but {} in the log, so they {}.",
            duration(wait / 1e6),
            duration(inside_in_log(activity, parameters, observed) / 1e6),
            extra.description()
        ));
        if extra.is_assumed() {
            let message = format!(
                "The staff seen in the log cannot do all of \"{name}\", so more capacity is assumed. Answers about its staffing are uncertain."
            );
            warnings.push(
                Diagnostic::warning(Kind::AssumedCapacity, message).about(Subject::Activity(name.clone())),
            );
        }
    }
    Ok((notes, past))
}

fn inside_in_log(activity: usize, parameters: &Parameters, observed: &Observed) -> f64 {
    observed.activities[activity].mean_wait * (1.0 - parameters.outside_share(activity))
}

fn judge(inside: f64, activity: usize, parameters: &Parameters, observed: &Observed) -> Queue {
    let log = observed.activities[activity];
    let excess = inside - inside_in_log(activity, parameters, observed);
    let share_of_flow_time = excess * log.items_per_case / observed.mean_flow_time.max(1.0);
    // A queue before a case's first event is real although the log cannot show it.
    let provable = log.unseen < 0.5 || inside > 0.02 * observed.period;
    if inside > 3.0 * log.mean_wait && share_of_flow_time > 0.2 && provable {
        Queue::Runaway
    } else if excess > 0.2 * log.mean_wait && share_of_flow_time > 0.005 {
        Queue::TooLong
    } else {
        Queue::AsInTheLog
    }
}
