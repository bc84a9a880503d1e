//! The moments at which new cases arrive.

use flowtwin_model::{Sampler, WhenClosed};
use rand_xoshiro::SplitMix64;

use super::{DAY, END_OF_TIME, Levels, NEVER, Shifts, WeeklyPace, Zone};
use crate::Micros;
use crate::random::{Key, Purpose};

/// Calendar and profile repeat weekly, so if they leave no time in ten years they never will.
const HOPELESS: Micros = 3660 * DAY;

#[derive(Debug, Clone)]
pub(crate) struct ArrivalPlan {
    pub gap: Sampler,
    pub shifts: Option<Shifts>,
    pub when_closed: WhenClosed,
    pub pace: Option<WeeklyPace>,
    pub levels: Levels,
}

pub(crate) struct ArrivalClock<'a> {
    plan: &'a ArrivalPlan,
    zone: &'a Zone,
    key: Key,
    gaps: SplitMix64,
    time: Micros,
    /// The pace holds from `time` until then.
    steady_until: Micros,
    pace: f64,
}

impl<'a> ArrivalClock<'a> {
    pub fn new(plan: &'a ArrivalPlan, zone: &'a Zone, start: Micros, key: Key) -> Self {
        let key = key.to(Purpose::Arrivals);
        Self {
            plan,
            zone,
            key: key.to(Purpose::Attendance),
            gaps: key.rng(),
            time: start,
            steady_until: start,
            pace: 0.0,
        }
    }

    /// The first moment at which the clock runs.
    pub fn first(&mut self) -> Option<Micros> {
        self.advance(0.0)
    }

    #[inline]
    pub fn next(&mut self) -> Option<Micros> {
        let gap = self.plan.gap.sample(&mut self.gaps);
        self.advance(gap * 1e6)
    }

    #[inline]
    fn advance(&mut self, paced: f64) -> Option<Micros> {
        let due = self.run_clock(paced)?;
        let Some(shifts) =
            self.plan.shifts.as_ref().filter(|_| self.plan.when_closed == WhenClosed::Postpone)
        else {
            return Some(due);
        };
        let (opens, _) = shifts.next(due, self.zone, self.key)?;
        if opens > due {
            (self.time, self.steady_until, self.pace) = (opens, opens, 0.0);
        }
        Some(opens.min(END_OF_TIME))
    }

    #[inline]
    fn run_clock(&mut self, mut paced: f64) -> Option<Micros> {
        let mut last_open = self.time;
        while self.time < END_OF_TIME {
            if self.pace > 0.0 {
                let room = self.steady_until.saturating_sub(self.time);
                let needed = (paced / self.pace + 0.5) as Micros;
                if needed < room {
                    self.time = self.time.saturating_add(needed);
                    break;
                }
                paced = (paced - room as f64 * self.pace).max(0.0);
                last_open = self.steady_until;
            } else if self.steady_until == NEVER
                || (self.time - last_open > HOPELESS && self.plan.levels.at(self.time).1 == NEVER)
            {
                return None;
            }
            self.time = self.steady_until;
            if self.time < END_OF_TIME {
                (self.pace, self.steady_until) = self.pace_now();
            }
        }
        Some(self.time.min(END_OF_TIME))
    }

    fn pace_now(&self) -> (f64, Micros) {
        let level = self.plan.levels.at(self.time);
        let pausing = self.plan.shifts.as_ref().filter(|_| self.plan.when_closed == WhenClosed::Pause);
        let open = match pausing.map(|shifts| shifts.next(self.time, self.zone, self.key)) {
            None => (1.0, NEVER),
            Some(None) => (0.0, NEVER),
            Some(Some((from, until))) => {
                if from > self.time {
                    (0.0, from)
                } else {
                    (1.0, until)
                }
            }
        };
        let hour = self.plan.pace.as_ref().map_or((1.0, NEVER), |pace| pace.at(self.time, self.zone));
        let parts = [level, open, hour];
        let closed_until = parts.iter().filter(|part| part.0 == 0.0).map(|part| part.1).max();
        closed_until.map_or((level.0 * hour.0, level.1.min(open.1).min(hour.1)), |until| (0.0, until))
    }
}
