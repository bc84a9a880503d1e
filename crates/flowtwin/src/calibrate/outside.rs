//! Keeps waiting from being counted twice. Where an outside wait ends and a queue begins is hidden in
//! the log, so the outside wait is set to what the model's own queues and calendars leave over.

use flowtwin_fit::{Adjustment, Parameters};
use flowtwin_model::units::{duration, percent};
use flowtwin_simulate::Error;

use super::trial::{Observed, Trial, Trials};

const ITEMS: usize = 120_000;
const ROUNDS: usize = 3;
/// Of what the log proves to be outside waiting, this much always stays.
const LEAST_FACTOR: f64 = 0.25;
/// Waits on a weekly clock come out a little shorter or longer in elapsed time.
const CLOCK_ALLOWANCE: f64 = 1.15;

/// Returns the trial of the adjusted model, and a note for each change.
pub(super) fn rescale(
    parameters: &Parameters,
    trials: &Trials,
    observed: &Observed,
    adjustments: &mut [Adjustment],
) -> Result<(Trial, Vec<String>), Error> {
    let mut trial = trials.past(adjustments, ITEMS)?;
    for _ in 0..ROUNDS {
        let mut changed = false;
        for (activity, (adjustment, simulated)) in adjustments.iter_mut().zip(&trial.0).enumerate() {
            let (outside, waited) = (simulated.mean_outside(), observed.activities[activity].mean_wait);
            let left_over = waited - simulated.mean_inside();
            if outside > 0.0
                && (left_over - outside).abs() > (2.0 * simulated.outside_error()).max(0.02 * waited)
            {
                let greatest = CLOCK_ALLOWANCE * parameters.greatest_outside_factor(activity);
                let factor =
                    (adjustment.outside_factor * left_over / outside).min(greatest).max(LEAST_FACTOR);
                changed |= factor != adjustment.outside_factor;
                adjustment.outside_factor = factor;
            }
        }
        if !changed {
            break;
        }
        trial = trials.past(adjustments, ITEMS)?;
    }
    let changed = adjustments.iter().enumerate().filter(|(_, adjustment)| adjustment.outside_factor != 1.0);
    let note = |(activity, adjustment): (usize, &Adjustment)| {
        format!(
            "Calibration: of the {} that \"{}\" waits in the log, the model's queues and calendars give {}. \
             Its outside wait is set to {} of the first estimate, to count the rest once.",
            duration(observed.activities[activity].mean_wait / 1e6),
            observed.names[activity],
            duration(trial.0[activity].mean_inside() / 1e6),
            percent(adjustment.outside_factor)
        )
    };
    let notes = changed.map(note).collect();
    Ok((trial, notes))
}
