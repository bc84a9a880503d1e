//! Keeps cases as long as they are in the log. Plain probabilities reproduce how often each activity
//! runs, but rules are fitted one choice at a time, and in a tangled net their errors add up.

use flowtwin_fit::Adjustment;
use flowtwin_model::units::number;
use flowtwin_model::{Net, Split, TILTED_RULES};
use flowtwin_simulate::Error;
use rustc_hash::FxHashMap;

use crate::trial::{ITEMS, Observed, Trial, Trials};

const ROUNDS: usize = 5;
/// The error in the number of items from which routing is corrected, and that at which it is left.
const TOO_FAR: f64 = 0.04;
const CLOSE: f64 = 0.01;
/// An activity's own factor acts on entering a loop and on staying in it, so a whole step would overshoot.
const STEP: f64 = 0.4;
/// Added to both counts, so that rare activities are left as they are.
const CHANCE_ITEMS: f64 = 20.0;

/// `trial` is that of the adjustments, before and after.
pub(crate) fn restore(
    trials: &Trials,
    observed: &Observed,
    adjustments: &mut [Adjustment],
    trial: &mut Trial,
) -> Result<Option<String>, Error> {
    let real: f64 = observed.activities.iter().map(|activity| activity.items_per_case).sum();
    let length = |trial: &Trial| {
        (0..observed.activities.len()).map(|activity| trial.items_per_case(activity)).sum::<f64>()
    };
    let is_within = |trial: &Trial, share: f64| (length(trial) / real - 1.0).abs() < share;
    if is_within(trial, TOO_FAR) {
        return Ok(None);
    }
    let (before, chance) = (length(trial), CHANCE_ITEMS / observed.cases);
    for _ in 0..ROUNDS {
        for (activity, (adjustment, log)) in adjustments.iter_mut().zip(&observed.activities).enumerate() {
            let ratio = (log.items_per_case + chance) / (trial.items_per_case(activity) + chance);
            adjustment.frequency_factor *= ratio.powf(STEP) * real / length(trial);
        }
        *trial = trials.past(adjustments, ITEMS)?;
        if is_within(trial, CLOSE) {
            break;
        }
    }
    Ok(Some(format!(
        "Calibration: the routing rules, fitted one choice at a time, gave {} items a case, and the log has {}. \
         {TILTED_RULES}, which gives {}.",
        number(before),
        number(real),
        number(length(trial))
    )))
}

/// Multiplies the odds of each flow into an activity by that activity's factor, in every rule.
pub(crate) fn tilt(net: &mut Net, activities: &[String], adjustments: &[Adjustment]) {
    let factors =
        activities.iter().map(String::as_str).zip(adjustments.iter().map(|one| one.frequency_factor));
    let factors: FxHashMap<&str, f64> = factors.filter(|(_, factor)| *factor != 1.0).collect();
    let of_task =
        net.tasks.iter().filter_map(|(name, task)| Some((name.clone(), *factors.get(task.activity(name)?)?)));
    let of_task: FxHashMap<String, f64> = of_task.collect();
    let choices = net.tasks.values_mut().filter(|task| task.split == Split::Xor).map(|task| &mut task.rules);
    let rules = choices.chain(net.conditions.values_mut().map(|condition| &mut condition.rules)).flatten();
    for rule in rules.filter(|_| !of_task.is_empty()) {
        let odds =
            rule.probabilities.iter().map(|(to, probability)| probability * of_task.get(to).unwrap_or(&1.0));
        let shares = flowtwin_discover::probabilities(&Vec::from_iter(odds));
        rule.probabilities.values_mut().zip(shares).for_each(|(probability, share)| *probability = share);
    }
}
