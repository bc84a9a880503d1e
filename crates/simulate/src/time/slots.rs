//! Attendance that is drawn slot by slot for each item, as with the probabilistic calendars of Prosimos.

use rand::RngExt;

use super::{DAY, Shifts, Zone};
use crate::Micros;
use crate::random::{Key, Purpose};

/// A calendar that is all but empty must not be walked for ever.
const LONGEST: Micros = 1000 * DAY;

#[derive(Debug, Clone)]
pub(crate) struct Slots {
    pub shifts: Shifts,
    pub length: Micros,
}

/// The time that an item takes besides its work.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeAway {
    pub before_start: Micros,
    pub meanwhile: Micros,
}

impl Slots {
    /// For an item that is taken up at `time`. The present slot gets two draws for the start and one for the
    /// work, and work that is lost in it is made up from the next slot on. That is Prosimos' rule, and
    /// its models are tuned to it.
    pub fn time_away(&self, time: Micros, work: Micros, zone: &Zone, item: Key) -> TimeAway {
        let (now, length) = (zone.local(time), self.length);
        let mut chance = item.to(Purpose::Attendance).rng();
        let mut attends = |slot: Micros| {
            let share = self.shifts.mean_time((slot, slot + length)) / length as f64;
            chance.random::<f64>() < share || slot - now > LONGEST
        };
        let mut slot = now - now.rem_euclid(length);
        if !attends(slot) {
            while !attends(slot) {
                slot += length;
            }
        }
        let start = slot.max(now);
        let first = work.min(slot + length - start);
        let (mut left, mut meanwhile) = if attends(slot) { (work - first, 0) } else { (work, first) };
        while left > 0 && slot - now <= LONGEST {
            slot += length;
            if attends(slot) {
                left -= length;
            } else {
                meanwhile += length;
            }
        }
        TimeAway { before_start: start - now, meanwhile }
    }
}
