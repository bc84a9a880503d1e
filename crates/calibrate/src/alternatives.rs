//! The models with the least and the most capacity that the log allows. Both still match its past.

use flowtwin_fit::{Adjustment, Team};
use flowtwin_model::units::significant;
use flowtwin_model::{Alternative, Evidence};
use flowtwin_simulate::Error;

use crate::availability::{Settled, variant};
use crate::trial::{Observed, QUICK_ITEMS, Trial, Trials};

/// The 95th percentile of a normal error.
pub(crate) const NINETY_PERCENT: f64 = 1.645;
/// The errors of demand and of capacity are independent, so neither need be at its extreme.
const EACH_OF_TWO: f64 = 1.3;
/// The error in flow time that the simplifications of a model leave, however long its log.
const ERROR_OF_MODEL: f64 = 0.02;
/// Where the backlog is itself an estimate, a plateau may be a little too low.
const UNDER_DELAYS: f64 = 1.4;

/// With this many times a team's room, its regular members all work full time, and stand-ins still do not.
const ROOM_OF_ALL: f64 = 1.5;

pub(crate) struct Bound {
    /// Against the calibrated model.
    pub alternative: Alternative,
    /// Against the fitted one, and with the log's own demand.
    pub variant: Alternative,
}

/// The least capacity, then the most. `central` is the trial of the calibrated model.
pub(crate) fn bounds(
    teams: &[Team],
    settled: &[Settled],
    trials: &Trials,
    observed: &Observed,
    adjustments: &[Adjustment],
    central: &Trial,
) -> Result<[Bound; 2], Error> {
    // A team without other work has no availability to vary, so the error of its service times counts as demand.
    let busiest = teams.iter().zip(&central.teams).max_by(|a, b| a.1.load().total_cmp(&b.1.load()));
    let of_service = busiest.filter(|(team, _)| team.room() <= 1.0).map_or(0.0, |(team, _)| team.error);
    let demand_error = observed.demand_error.hypot(of_service).min(0.15);
    let bound = |name: &str, toward: f64| {
        let factor = |number: usize| {
            let (team, settled) = (&teams[number], settled[number]);
            let error = toward * EACH_OF_TWO * team.error * if team.queues { 1.0 } else { UNDER_DELAYS };
            match settled.evidence {
                _ if team.room() <= 1.0 => 1.0,
                Evidence::NeverAtLimit if toward > 0.0 => (ROOM_OF_ALL * team.room()).max(settled.chosen),
                _ => settled.least * error.clamp(-0.15, 0.15).exp(),
            }
        };
        let reach = teams.iter().filter_map(|team| team.backlog_reach).reduce(f64::max);
        let attention_limit = reach.filter(|_| toward < 0.0).map(|reach| significant(reach, 3));
        let fitted = Alternative { attention_limit, ..variant(teams, factor) };
        let trial = trials.past_as(&fitted, adjustments, QUICK_ITEMS)?;
        let outside_per_case: f64 = central
            .waited
            .iter()
            .enumerate()
            .map(|(at, waited)| waited.mean_outside() * central.items_per_case(at))
            .sum();
        let by_chance = 1.0
            - toward
                * (NINETY_PERCENT * observed.flow_time_error.hypot(ERROR_OF_MODEL * observed.mean_flow_time)
                    / outside_per_case)
                    .min(0.5);
        let outside = |(activity, name): (usize, &String)| {
            let (waited, other) = (&central.waited[activity], &trial.waited[activity]);
            let outside = Some(waited.mean_outside()).filter(|&outside| outside > 0.0)?;
            // More queueing leaves less of the log's waiting to the outside world, and the other way round.
            let left_over = (outside + waited.mean_inside() - other.mean_inside()) / outside;
            let left_over = if toward < 0.0 { left_over.clamp(0.0, 1.0) } else { left_over.clamp(1.0, 2.0) };
            Some((name.clone(), significant(left_over * by_chance, 3)))
        };
        let alternative = Alternative {
            name: name.to_owned(),
            arrival_factor: significant((-toward * EACH_OF_TWO * demand_error).exp(), 4),
            outside_wait_factor: observed.names.iter().enumerate().filter_map(outside).collect(),
            attention_limit,
            ..variant(teams, |team| significant(factor(team) / settled[team].chosen, 3))
        };
        Ok::<_, Error>(Bound { alternative, variant: fitted })
    };
    let (least, most) = rayon::join(|| bound("least capacity", -1.0), || bound("most capacity", 1.0));
    Ok([least?, most?])
}
