//! What a team's output against its backlog says of its capacity.

use flowtwin_model::{Attention, Evidence};

use super::Estimator;
use super::backlog::Delays;
use super::gaps::{Gap, Sample};
use super::lists::Lists;
use super::plateau::{self, Plateau};
use crate::local_time::seconds;
use crate::roles::Role;

/// A plateau must rest on this many whole gaps.
const FEWEST_ON_PLATEAU: f64 = 100.0;
/// Gaps below this share of an item's time are no more than picking it up.
const PICKING_UP: f64 = 0.04;
/// Chance alone spreads the backlog about this far above any level, in units of its noise.
const WIDTH_BY_CHANCE: f64 = 1.1;
/// A team whose time for an item may differ more than this between weeks has no fixed limit.
const STEADY: f64 = 0.14;
/// With less of its waiting in outside delays, a team's waits are a measure of its capacity.
const MOSTLY_QUEUEING: f64 = 0.2;
/// With more of it there, the backlog rests mainly on the estimate of those delays.
const MOSTLY_DELAYED: f64 = 0.7;
/// The output of a delay is in proportion to the items in it, which is an elasticity of 1.
const BELOW_PROPORTION: f64 = 0.8;

pub(super) struct Finding {
    pub evidence: Evidence,
    pub queues: bool,
    pub attention: Option<Attention>,
    /// The gaps that it rests on.
    pub sample: Sample,
    /// The mean gap at capacity, or in the best weeks, and its standard error. Both are in seconds.
    pub gap: f64,
    pub error: f64,
    pub lists: Lists,
}

impl Estimator<'_> {
    /// `overall` holds all of the team's `gaps`; `service` is its mean service time in seconds.
    pub(super) fn judge(
        &self,
        role: &Role,
        gaps: &mut [Vec<Gap>],
        overall: &Sample,
        service: f64,
        has_starts: bool,
    ) -> Finding {
        let lists = self.lists(role, gaps, Delays::Any);
        if let Some((attention, sample, lists)) = self.attention(role, gaps, &lists, service, has_starts) {
            let (evidence, attention) = (Evidence::FollowsBacklog, Some(attention));
            return Finding {
                evidence,
                queues: true,
                attention,
                gap: sample.mean,
                error: sample.error(),
                sample,
                lists,
            };
        }
        let found = plateau::find(self.index, &lists.under_backlog, lists.noise > 1.0);
        let queues = found.is_some() && lists.delayed_share < MOSTLY_QUEUEING;
        let levels_off = |Plateau { sample, width }: &Plateau| {
            // A backlog that is only an estimate must show its worth: output under it must be above average.
            let is_real =
                lists.delayed_share < MOSTLY_DELAYED || sample.mean + 2.0 * sample.error() < overall.mean;
            // Items that wait in order wait for people, however much their pace differs between weeks.
            let holds = if queues { self.by_whole_days } else { self.is_steady(sample, service) };
            sample.whole >= FEWEST_ON_PLATEAU && is_real && *width >= WIDTH_BY_CHANCE * lists.noise && holds
        };
        let (evidence, gap, sample) = match found {
            Some(top) if top.sample.mean <= PICKING_UP * service => {
                (Evidence::FullTime, top.sample.mean, top.sample)
            }
            Some(top) if levels_off(&top) => (Evidence::LevelsOff, top.sample.mean, top.sample),
            top => {
                // About the best week in ten, which is not taken to be more than twice as good as the mean.
                let best_weeks = overall.mean - 1.3 * plateau::weekly_variation(self.index, overall).seen;
                let gap = best_weeks
                    .max((overall.mean - service) / 2.0)
                    .min(top.map_or(f64::MAX, |top| top.sample.mean));
                (Evidence::NeverAtLimit, gap.max(0.0), overall.clone())
            }
        };
        let weekly = plateau::weekly_variation(self.index, &sample);
        let error = sample.error().hypot(weekly.seen / weekly.weeks.sqrt());
        Finding { evidence, queues, attention: None, sample, gap, error, lists }
    }

    fn is_steady(&self, sample: &Sample, service: f64) -> bool {
        self.by_whole_days
            && plateau::weekly_variation(self.index, sample).at_most <= STEADY * (service + sample.mean)
    }

    /// Under a standing backlog every item waits for long, which is then no sign of a fixed delay. If it is
    /// worked off in any order, being overtaken is no sign of a delay either.
    fn attention(
        &self,
        role: &Role,
        gaps: &mut [Vec<Gap>],
        lists: &Lists,
        service: f64,
        has_starts: bool,
    ) -> Option<(Attention, Sample, Lists)> {
        let law = |lists: &Lists| {
            // Without starts, items in hand count as waiting.
            let people = role.members.len() as f64 * if has_starts && lists.noise == 0.0 { 1.0 } else { 3.0 };
            let pressed = Sample::of(lists.under_backlog.iter().copied(), seconds(self.index.tolerance));
            plateau::attention(&pressed, service, people.max(6.0 * lists.noise))
                .filter(|law| self.is_steady(&law.1, service))
        };
        let delays = if !self.by_whole_days {
            return None;
        } else if lists.delayed_share < MOSTLY_DELAYED {
            law(lists).map(|_| Delays::NoTimers)?
        } else {
            lists.is_memoryless.then_some(Delays::None)?
        };
        let lists = self.lists(role, gaps, delays);
        let (attention, sample) = law(&lists)?;
        (delays != Delays::None || attention.elasticity < BELOW_PROPORTION)
            .then_some((attention, sample, lists))
    }
}
