//! Settles each team's availability by simulation, within what the log allows.
//!
//! Where output levels off, the gaps have measured it, and the waits are a second measurement. Elsewhere
//! the log gives only a least capacity: that of the best weeks, or more if the model would then queue
//! for longer than the log did. The model takes the middle between that and full time.

use flowtwin_fit::{Adjustment, Team};
use flowtwin_model::{Alternative, Evidence};
use flowtwin_simulate::Error;

use crate::trial::{ITEMS, Observed, QUICK_ITEMS, Trial, Trials};

/// The factors by which availability is raised, one trial after the other, while queues are too long.
const TOWARD_LEAST: [f64; 4] = [1.3, 1.3, 1.6, 2.0];
const TOWARD_CHOSEN: [f64; 2] = [1.4, f64::MAX];
/// The share of flow time by which queues may exceed all the log's waiting, at the least capacity.
const TOLERANCE: f64 = 0.06;
/// A team is not assumed to manage more than this many times what the log proves.
const MOST_ASSUMED: f64 = 2.0;
/// The engine's waits are right to about this share, even with the right capacity.
const ERROR_OF_WAITS: f64 = 0.08;
const NUDGE: f64 = 1.04;

/// Factors on the availability that was fitted to the log.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Settled {
    pub evidence: Evidence,
    pub least: f64,
    pub chosen: f64,
}

pub(crate) fn variant(teams: &[Team], factor: impl Fn(usize) -> f64) -> Alternative {
    let factors = teams.iter().enumerate().map(|(number, team)| (team.name.clone(), factor(number)));
    Alternative {
        availability_factor: factors.filter(|factor| factor.1 != 1.0).collect(),
        ..Alternative::named("")
    }
}

/// Everyone gives the process all their time, unless stated otherwise.
pub(crate) fn full_time(teams: &[Team]) -> Alternative {
    variant(teams, |_| f64::MAX)
}

/// `at_full_time` is the trial of the adjustments without any other work.
pub(crate) fn settle(
    teams: &[Team],
    trials: &Trials,
    observed: &Observed,
    adjustments: &[Adjustment],
    at_full_time: &Trial,
) -> Result<Vec<Settled>, Error> {
    let mut settled =
        Vec::from_iter(teams.iter().map(|team| Settled { evidence: team.evidence, least: 1.0, chosen: 1.0 }));
    if teams.iter().all(|team| team.room() <= 1.0) {
        return Ok(settled);
    }
    let raise = |settled: &mut [Settled],
                 factor: fn(&mut Settled) -> &mut f64,
                 tolerance: f64,
                 steps: &[f64]| {
        for step in steps {
            let factors: Vec<f64> = settled.iter_mut().map(|team| *factor(team)).collect();
            let trial = trials.past_as(&variant(teams, |team| factors[team]), adjustments, QUICK_ITEMS)?;
            let mut changed = false;
            for (number, (team, settled)) in teams.iter().zip(settled.iter_mut()).enumerate() {
                let own = &observed.teams[number];
                // A real queue near its limit can by chance be half as long as the model's.
                let luck =
                    if settled.evidence == Evidence::NeverAtLimit { 0.0 } else { own.waiting_per_case };
                let allowed = luck + tolerance * observed.mean_flow_time * own.share_of_items.max(0.15);
                if team.room() > factors[number] && excess(number, &trial, at_full_time, observed) > allowed {
                    (settled.evidence, changed) = (Evidence::NeverAtLimit, true);
                    *factor(settled) *= step.min(team.room());
                }
            }
            if !changed {
                break;
            }
        }
        Ok::<_, Error>(())
    };
    raise(&mut settled, |team| &mut team.least, TOLERANCE, &TOWARD_LEAST)?;

    if settled
        .iter()
        .zip(teams)
        .any(|(settled, team)| settled.evidence == Evidence::NeverAtLimit && team.room() > 1.0)
    {
        let future =
            trials.future_as(&variant(teams, |team| settled[team].least), adjustments, QUICK_ITEMS)?;
        for (number, (team, settled)) in teams.iter().zip(&mut settled).enumerate() {
            // Whoever is left may have had time to spare, so coping with today's cases is as plausible as not.
            let needed = settled.least * future.teams[number].load().max(1.0);
            if settled.evidence == Evidence::NeverAtLimit {
                settled.chosen = needed * (team.room() / needed).sqrt().clamp(1.0, MOST_ASSUMED);
            }
        }
        raise(&mut settled, |team| &mut team.chosen, TOLERANCE / 4.0, &TOWARD_CHOSEN)?;
    }
    weigh_waits(teams, trials, observed, adjustments, &mut settled)?;
    Ok(settled)
}

/// The waiting for a team in each case that neither the log nor the calendars account for.
fn excess(team: usize, trial: &Trial, at_full_time: &Trial, observed: &Observed) -> f64 {
    let of_activity = |&(activity, items_per_case): &(usize, f64)| {
        let accounted =
            observed.activities[activity].mean_wait.max(at_full_time.waited[activity].mean_inside());
        items_per_case * (trial.waited[activity].mean_inside() - accounted).max(0.0)
    };
    observed.teams[team].activities.iter().map(of_activity).sum()
}

/// Near its limit, a queue's length measures capacity as well as the gaps do, so each gets half a say.
fn weigh_waits(
    teams: &[Team],
    trials: &Trials,
    observed: &Observed,
    adjustments: &[Adjustment],
    settled: &mut [Settled],
) -> Result<(), Error> {
    let is_measured =
        |team: &Settled| matches!(team.evidence, Evidence::LevelsOff | Evidence::FollowsBacklog);
    let queueing: Vec<bool> =
        teams.iter().zip(&*settled).map(|(team, settled)| team.queues && is_measured(settled)).collect();
    if !queueing.contains(&true) {
        return Ok(());
    }
    let nudged = |by: f64| {
        let factor = |team: usize| settled[team].chosen * if queueing[team] { by } else { 1.0 };
        trials.past_as(&variant(teams, factor), adjustments, ITEMS)
    };
    let (as_fitted, with_more) = (nudged(1.0)?, nudged(NUDGE)?);
    for (number, team) in teams.iter().enumerate().filter(|(number, _)| queueing[*number]) {
        // With the service time, so that a wait of minutes does not count like one of days.
        let own = &as_fitted.teams[number];
        let with_service = |wait: f64| (wait + 1e6 * own.service / own.items.max(1.0)).max(1.0).ln();
        let [simulated, shorter] =
            [&as_fitted, &with_more].map(|trial| with_service(trial.teams[number].mean_wait()));
        let slope = ((simulated - shorter) / NUDGE.ln()).max(0.1);
        let chance = (slope * team.error).powi(2);
        let by_waits = (simulated - with_service(observed.teams[number].mean_wait)) / slope;
        let change = by_waits * chance / (2.0 * chance + ERROR_OF_WAITS.powi(2));
        let factor = change.max(-2.5 * team.error).min(2.5 * team.error).exp();
        (settled[number].least, settled[number].chosen) = (factor, factor);
    }
    Ok(())
}
