//! Local time, shifts and the clocks that run at a varying pace.

mod arrivals;
mod pace;
mod roster;
mod slots;
mod zone;

use crate::Micros;
pub(crate) use arrivals::{ArrivalClock, ArrivalPlan};
pub(crate) use flowtwin_model::time::{
    DAY, END_OF_TIME, HOUR, NEVER, SECOND, WEEK, micros, seconds, timestamp,
};
pub(crate) use pace::{Levels, WeeklyPace};
pub(crate) use roster::{Roster, Shifts};
pub(crate) use slots::Slots;
pub(crate) use zone::Zone;

/// From a moment until just before another.
pub(crate) type Span = (Micros, Micros);
