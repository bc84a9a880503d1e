//! Keeps waiting from being counted twice. Where an outside wait ends and a queue begins is hidden in
//! the log, so the outside wait is set to what the model's own queues and calendars leave over.

use flowtwin_fit::{Adjustment, Parameters};
use flowtwin_model::units::{duration, percent};
use flowtwin_simulate::Error;

use crate::trial::{ITEMS, Observed, Trial, Trials, Waited};

const ROUNDS: usize = 3;
/// Of what the log proves to be outside waiting, this much always stays.
const LEAST_FACTOR: f64 = 0.25;
/// Waits on a weekly clock come out shorter or longer in elapsed time, and their limit cuts some short.
const ALLOWANCE: f64 = 1.5;

/// Returns a note for each change. `trial` is that of the adjustments, before and after.
pub(crate) fn rescale(
    parameters: &Parameters,
    trials: &Trials,
    observed: &Observed,
    adjustments: &mut [Adjustment],
    trial: &mut Trial,
) -> Result<Vec<String>, Error> {
    let at_first: Vec<f64> = trial.waited.iter().map(Waited::mean_inside).collect();
    if !observed.is_whole_log {
        leave_room_for_queues(observed, adjustments, trial);
        *trial = trials.past(adjustments, ITEMS)?;
    }
    let errors = if observed.is_whole_log { 2.0 } else { 3.0 };
    for _ in 0..ROUNDS {
        let mut changed = false;
        for (activity, (adjustment, simulated)) in adjustments.iter_mut().zip(&trial.waited).enumerate() {
            let (outside, waited) = (simulated.mean_outside(), observed.activities[activity].mean_wait);
            let left_over = waited - simulated.mean_inside();
            if adjustment.absence_wait > 0.0 {
                // Such a wait runs into the night, so it adds more than its own length.
                let added = outside + simulated.mean_inside() - at_first[activity];
                if (left_over - outside).abs() > 0.05 * waited && added > 0.0 {
                    adjustment.absence_wait *= ((waited - at_first[activity]) / added).clamp(0.1, 2.0);
                    changed = true;
                }
            } else if outside > 0.0
                && (left_over - outside).abs() > (errors * simulated.outside_error()).max(0.02 * waited)
            {
                let greatest = ALLOWANCE * parameters.greatest_outside_factor(activity);
                let factor =
                    (adjustment.outside_factor * left_over / outside).min(greatest).max(LEAST_FACTOR);
                changed |= factor != adjustment.outside_factor;
                adjustment.outside_factor = factor;
            }
            let matters =
                left_over * observed.activities[activity].items_per_case > 0.01 * observed.mean_flow_time;
            if outside == 0.0
                && left_over > 0.25 * waited
                && matters
                && parameters.waits_for_absentees(activity)
            {
                (adjustment.absence_wait, changed) = (left_over / 1e6, true);
            }
        }
        if !changed {
            break;
        }
        *trial = trials.past(adjustments, ITEMS)?;
    }
    let note = |(activity, adjustment): (usize, &Adjustment)| {
        (trial.waited[activity].mean_outside() > 0.0).then_some(())?;
        let change = match adjustment {
            Adjustment { absence_wait: 0.0, outside_factor: 1.0, .. } => return None,
            Adjustment { absence_wait: 0.0, outside_factor, .. } => format!(
                "Its outside wait is set to {} of the first estimate, to count the rest once.",
                percent(*outside_factor)
            ),
            _ => "The model knows only roughly when its people were away, so the rest is an outside wait."
                .to_owned(),
        };
        Some(format!(
            "Calibration: of the {} that \"{}\" waits in the log, the model's queues and calendars give {}. {change}",
            duration(observed.activities[activity].mean_wait / 1e6),
            observed.names[activity],
            duration(trial.waited[activity].mean_inside() / 1e6),
        ))
    };
    Ok(adjustments.iter().enumerate().filter_map(note).collect())
}

/// A part of a large log has too few items of most activities to show their own errors. Together they
/// do show how much of the waiting the queues have taken over.
fn leave_room_for_queues(observed: &Observed, adjustments: &mut [Adjustment], trial: &Trial) {
    let per_case = |wait: fn(&Waited) -> f64| -> f64 {
        trial
            .waited
            .iter()
            .zip(&observed.activities)
            .map(|(simulated, log)| wait(simulated) * log.items_per_case)
            .sum()
    };
    let waited: f64 = observed.activities.iter().map(|log| log.mean_wait * log.items_per_case).sum();
    let (outside, inside) = (per_case(Waited::mean_outside), per_case(Waited::mean_inside));
    // No more is taken away than the queues add, whatever chance did to these cases.
    let surplus = (outside + inside - waited).min(inside);
    if surplus > 0.02 * waited {
        let factor = (1.0 - surplus / outside).max(LEAST_FACTOR);
        adjustments.iter_mut().for_each(|adjustment| adjustment.outside_factor = factor);
    }
}
