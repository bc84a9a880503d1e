//! What a run tells its caller as it goes.

use flowtwin_model::Datum;

use crate::Micros;

/// Gets each work item and each case as it ends, in time order. `()` ignores them all.
pub trait Sink {
    /// A new case.
    fn arrival(&mut self, _case: u64, _time: Micros) {}

    fn item(&mut self, _item: &Item) {}

    fn case(&mut self, _case: &CaseEnd) {}

    /// An item that is still open when the run is cut off, as if it were aborted then.
    fn open_item(&mut self, _item: &Item) {}

    /// Asked after each event; true cuts the run off.
    fn has_enough(&self) -> bool {
        false
    }
}

impl Sink for () {}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Item<'a> {
    /// From 0: the cases of the state, and then new ones in order of arrival.
    pub case: u64,
    /// A position in [`crate::Simulator::activities`], which is that in the model.
    pub activity: u32,
    /// A position in [`crate::Simulator::resources`]. Of several who worked on it, the last.
    pub resource: Option<u32>,
    /// When the net enabled it, before its outside wait.
    pub enabled: Micros,
    /// The same as `end` if it was aborted before it started.
    pub start: Micros,
    pub end: Micros,
    /// Time worked: `end - start` without pauses.
    pub service: Micros,
    /// They add up to `start - enabled`.
    pub waits: Waits,
    pub outcome: Outcome,
    /// The case's data with what the item set, in the order of [`crate::Simulator::attributes`].
    pub data: &'a [Datum<'a>],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Completed,
    Aborted,
}

/// A wait, by cause.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Waits {
    pub outside: Micros,
    pub batch: Micros,
    /// Nobody who could take it was on duty.
    pub off_duty: Micros,
    /// Those on duty had other work, or had used up their chunks.
    pub busy: Micros,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CaseEnd<'a> {
    pub case: u64,
    pub arrival: Micros,
    pub end: Micros,
    /// Summed over its items, as is `service`.
    pub waiting: Micros,
    pub service: Micros,
    pub cost: f64,
    /// False for cases of the warm-up.
    pub measured: bool,
    pub data: &'a [Datum<'a>],
}
