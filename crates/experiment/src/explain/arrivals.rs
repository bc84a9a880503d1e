//! How many cases arrive in a usual week, and when.

use flowtwin_model::{Condition, Distribution, Duration, Model, Net, Weekday};
use flowtwin_simulate::{Inflow, Micros, Run, Simulator, Sink};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::Serialize;

use crate::Error;

/// Cases at this steady gap trace the pace of arrivals through the week.
const PROBE_GAP: f64 = 120.0;
/// Several weeks, since a calendar's shifts may be worked only now and then.
const WEEKS: f64 = 4.0;

#[derive(Debug, Clone, Serialize)]
pub struct Arrivals {
    /// From the model's start on, without holidays.
    pub per_week: f64,
    pub share_by_weekday: IndexMap<Weekday, f64>,
    /// By the hour of the local day.
    pub share_by_hour: [f64; 24],
    /// The data that a case brings.
    pub case_data: Vec<String>,
}

struct Times(Vec<Micros>);

impl Sink for Times {
    fn arrival(&mut self, _case: u64, time: Micros) {
        self.0.push(time);
    }
}

impl Arrivals {
    pub(super) fn of(model: &Model) -> Result<Self, Error> {
        let conditions = IndexMap::from([("start".to_owned(), Condition::default())]);
        let mut probe =
            Model::new(model.arrivals.clone(), Net { start: "start".into(), conditions, ..Net::default() });
        (probe.timezone, probe.start) = (model.timezone.clone(), model.start);
        probe.calendars = model.calendars.clone();
        probe.calendars.values_mut().for_each(|calendar| calendar.holidays.clear());
        probe.arrivals.gap = Distribution::fixed(Duration::from_seconds(PROBE_GAP));
        let mut times = Times(Vec::new());
        let period = Inflow::During(Duration::from_seconds(WEEKS * 7.0 * 86_400.0));
        Simulator::new(&probe)?.run(&Run::new(period), &mut times)?;

        let zone = model.time_zone().map_err(Error::Settings)?;
        let (mut days, mut hours, share) = ([0.0; 7], [0.0; 24], 1.0 / times.0.len() as f64);
        for time in times.0.iter().filter_map(|&time| Timestamp::from_microsecond(time).ok()) {
            let local = zone.to_datetime(time);
            days[local.weekday().to_monday_zero_offset() as usize] += share;
            hours[local.hour() as usize] += share;
        }
        Ok(Self {
            per_week: times.0.len() as f64 / WEEKS * PROBE_GAP / model.arrivals.gap.mean(),
            share_by_weekday: Weekday::ALL.into_iter().zip(days).collect(),
            share_by_hour: hours,
            case_data: model.case_data.keys().cloned().collect(),
        })
    }
}
