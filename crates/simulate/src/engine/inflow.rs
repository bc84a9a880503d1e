//! New cases.

use super::event_list::Event;
use super::{Done, Engine};
use crate::random::{Key, Purpose};
use crate::time::{ArrivalClock, NEVER, micros};
use crate::{Error, Inflow, Micros, Run, Simulator};

pub(super) struct Arrivals<'a> {
    clock: ArrivalClock<'a>,
    key: Key,
    /// When the next one arrives.
    pub next: Micros,
    /// The measured period lasts for a given time, which has not passed yet.
    pub closes_later: bool,
    measured_from: Micros,
    arrived: u64,
    measured: u64,
}

impl<'a> Arrivals<'a> {
    pub fn new(model: &'a Simulator, run: &Run, start: Micros, key: Key) -> Self {
        Self {
            clock: ArrivalClock::new(&model.arrivals, &model.zone, start, key),
            key: key.to(Purpose::NewCases),
            next: NEVER,
            closes_later: false,
            measured_from: start + micros(run.warm_up.seconds()),
            arrived: 0,
            measured: 0,
        }
    }

    #[inline(always)]
    fn look_ahead(&mut self, run: &Run) -> Done {
        // A running process is between two arrivals; only an empty one begins with one.
        let begins = self.arrived == 0 && run.state.is_none();
        let mut draw = || if begins { self.clock.first() } else { self.clock.next() };
        self.next = match run.inflow {
            Inflow::Cases(cases) if self.measured >= cases => NEVER,
            Inflow::Cases(_) => match draw() {
                Some(next) => next,
                None => return Err(Error::ArrivalsEnd { arrived: self.arrived }),
            },
            Inflow::During(time) => {
                draw().filter(|&next| next < self.measured_from + micros(time.seconds())).unwrap_or(NEVER)
            }
            Inflow::At(times) => times.get(self.arrived as usize).copied().unwrap_or(NEVER),
        };
        Ok(())
    }
}

impl Engine<'_> {
    pub(super) fn plan_inflow(&mut self) -> Done {
        let from = self.arrivals.measured_from;
        if from > self.start {
            self.event_list.plan(from, Event::WarmedUp);
        } else {
            self.open_window();
        }
        if let Inflow::During(time) = self.run.inflow {
            self.event_list.plan(from + micros(time.seconds()), Event::ArrivalsEnd);
            self.arrivals.closes_later = true;
        }
        self.arrivals.look_ahead(self.run)
    }

    #[inline(always)]
    pub(super) fn arrive(&mut self) -> Done {
        let Arrivals { arrived, measured_from, key, .. } = self.arrivals;
        let number = arrived + self.run.state.map_or(0, |state| state.cases.len() as u64);
        let case = self.open_case(number, key.with(arrived), self.now, &[]);
        let (measured, position) = (self.now >= measured_from, self.arrivals.measured);
        let kept = match self.run.inflow {
            Inflow::Cases(cases) => self.run.trim[0]..cases.saturating_sub(self.run.trim[1]),
            _ => 0..u64::MAX,
        };
        self.cases[case].measured = measured && kept.contains(&position);
        if measured && position == kept.start && position > 0 {
            self.open_window();
        }
        self.sink.arrival(number, self.now);
        self.statistics.running.change(1, self.now);
        self.start_net(self.cases[case].root, 0);
        self.arrivals.arrived += 1;
        self.arrivals.measured += u64::from(measured);
        self.arrivals.look_ahead(self.run)?;
        let is_last = match self.run.inflow {
            Inflow::Cases(_) => measured && position + 1 == kept.end,
            _ => self.arrivals.next == NEVER && !self.arrivals.closes_later,
        };
        if is_last {
            self.close_window();
        }
        Ok(())
    }
}
