//! How the variants of a study are run: what the user chose, completed by pilot runs.

use flowtwin_model::time::timestamp;
use flowtwin_model::{Duration, Model};
use jiff::Timestamp;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cache::CachedRuns;
use super::observation::keeps_growing;
use super::overload::is_saturated;
use super::timeline::{Timeline, transient_length};
use super::{Error, Study, Watcher};
use crate::error::require;
use flowtwin_simulate::{DEFAULT_SEED, Inflow, Limits, Micros, Run, Simulator};

const PILOTS: u64 = 5;
/// Pilots have streams of their own, so the warm-up is not chosen on the runs that it is applied to.
const FIRST_PILOT: u64 = 1 << 40;
const PILOT_SLICES: u32 = 100;
const USUAL_CASES: u64 = 2000;
const MOST_CHOSEN_CASES: u64 = 50_000;
pub(super) const MOST_REPLICATIONS: u64 = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Length {
    Cases(u64),
    Seconds(f64),
}

/// Where independent values come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Replications(u64),
    /// Consecutive parts of one long run.
    Batches(u64),
}

/// The time that a run takes to fill before it is measured. It parses from `auto` or a duration.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum WarmUp {
    /// Pilot runs find it.
    #[default]
    Detect,
    /// It is this long.
    Given(Duration),
}

impl std::str::FromStr for WarmUp {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            "auto" => Ok(Self::Detect),
            "0" => Ok(Self::Given(Duration::ZERO)),
            text => text.parse().map(Self::Given).map_err(|cause| format!("{cause}, or auto")),
        }
    }
}

impl TryFrom<String> for WarmUp {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Options {
    /// Of each run, after the warm-up. Chosen to suit the model if absent.
    pub length: Option<Length>,
    pub start: Option<Timestamp>,
    pub warm_up: WarmUp,
    pub method: Method,
    /// The half-width of mean flow time's interval to reach, as a share of the mean.
    pub precision: Option<f64>,
    pub confidence: f64,
    pub deadline: Option<Duration>,
    pub seed: u64,
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            length: None,
            start: None,
            warm_up: WarmUp::Detect,
            method: Method::Replications(30),
            precision: None,
            confidence: 0.95,
            deadline: None,
            seed: DEFAULT_SEED,
            limits: Limits::default(),
        }
    }
}

impl Options {
    pub fn check(&self) -> Result<(), Error> {
        let (least_cases, valid_method, rule) = match self.method {
            Method::Replications(count) => {
                (1, (2..=MOST_REPLICATIONS).contains(&count), "an interval needs 2 to 1,000,000 replications")
            }
            Method::Batches(count) => {
                (count, (2..=200).contains(&count), "batch means need 2 to 200 batches")
            }
        };
        require(valid_method, rule)?;
        match self.length {
            Some(Length::Cases(cases)) => {
                require(cases >= least_cases, "each run and batch needs at least 1 case")
            }
            Some(Length::Seconds(seconds)) => require(seconds > 0.0, "the duration must be above 0"),
            None => Ok(()),
        }?;
        require(
            self.confidence >= 0.5 && self.confidence < 1.0,
            "the confidence must be from 50% to below 100%",
        )?;
        let precision = self.precision.is_none_or(|precision| precision > 0.0 && precision < 1.0);
        require(precision, "the precision must be between 0% and 100%")
    }
}

/// How every variant was run. Times are in seconds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub start: Timestamp,
    pub warm_up: f64,
    pub warm_up_detected: bool,
    pub length: Length,
    pub method: Method,
    pub confidence: f64,
    pub deadline: Option<f64>,
    pub seed: u64,
    /// They end a run or leave it alone, so they are no part of a result.
    #[serde(skip)]
    limits: Limits,
}

impl Settings {
    pub(super) fn run(&self, replication: u64) -> Run<'static> {
        let inflow = match self.length {
            Length::Cases(cases) => Inflow::Cases(cases),
            Length::Seconds(seconds) => Inflow::During(Duration::from_seconds(seconds)),
        };
        Run {
            start: Some(self.start.as_microsecond()),
            warm_up: Duration::from_seconds(self.warm_up),
            deadline: self.deadline.map(Duration::from_seconds),
            seed: self.seed,
            replication,
            limits: self.limits,
            ..Run::new(inflow)
        }
    }

    pub(super) fn runs(&self) -> u64 {
        match self.method {
            Method::Replications(count) => count,
            Method::Batches(_) => 1,
        }
    }

    pub(super) fn cases_in_a_run(&self, model: &Model) -> f64 {
        match self.length {
            Length::Cases(cases) => cases as f64,
            Length::Seconds(seconds) => model.cases_a_week() * seconds / (7.0 * 86_400.0),
        }
    }

    /// When the warm-up ends.
    pub fn measured_from(&self) -> Timestamp {
        shifted(self.start, self.warm_up)
    }
}

pub(super) fn shifted(time: Timestamp, seconds: f64) -> Timestamp {
    timestamp(time.as_microsecond().saturating_add((seconds * 1e6) as Micros))
}

/// What a few runs from an empty start show about one variant.
#[derive(Clone)]
pub(super) struct Pilot {
    warm_up: f64,
    work_in_progress: f64,
    steady: bool,
}

impl Study {
    pub(super) fn settle(&self, options: &Options, watcher: &dyn Watcher) -> Result<Settings, Error> {
        options.check()?;
        let as_is = self.build(0)?;
        let own_start = timestamp(as_is.1.start(&Run::cases(1)));
        let mut settings = Settings {
            start: options.start.unwrap_or(own_start.max(self.latest_start().unwrap_or(own_start))),
            warm_up: 0.0,
            warm_up_detected: options.warm_up == WarmUp::Detect,
            length: options.length.unwrap_or(Length::Cases(USUAL_CASES)),
            method: options.method,
            confidence: options.confidence,
            deadline: options.deadline.map(Duration::seconds),
            seed: options.seed,
            limits: options.limits,
        };
        let mut cases = USUAL_CASES;
        if options.length.is_none() {
            // Twenty times the cases in progress arrive in about twenty flow times, so the ends weigh little.
            let in_progress = self.pilot(0, &as_is, &settings)?.work_in_progress;
            cases =
                ((in_progress * 20.0) as u64).clamp(USUAL_CASES, MOST_CHOSEN_CASES).next_multiple_of(1000);
            settings.length = Length::Cases(cases);
        }
        let dates = self.dates().filter(|_| options.start.is_none());
        settings.warm_up = match options.warm_up {
            WarmUp::Given(time) => time.seconds(),
            WarmUp::Detect => self.detect_warm_up(&settings, watcher)?,
        };
        if let (None, Method::Batches(batches)) = (options.length, options.method) {
            settings.length = Length::Cases(cases * batches);
        }
        // Changes for a period are measured in that period, not diluted by the time before it.
        if let Some((first, last)) = dates {
            settings.start = shifted(first, -settings.warm_up);
            if options.length.is_none() && last > first {
                settings.length = Length::Seconds(last.duration_since(first).as_secs_f64());
            }
        }
        Ok(settings)
    }

    /// One warm-up for all, the longest that any needs, so that all measure the same cases.
    pub(super) fn detect_warm_up(&self, settings: &Settings, watcher: &dyn Watcher) -> Result<f64, Error> {
        let probed = self.variants_to_probe();
        watcher.begin("Finding the warm-up", probed.len() as u64);
        let probe = |&variant: &usize| {
            let pilot = self.pilot(variant, &self.build(variant)?, settings);
            watcher.advance();
            pilot
        };
        let pilots = in_order(probed.par_iter().map(probe))?;
        let steady = pilots.iter().filter(|pilot| pilot.steady).map(|pilot| pilot.warm_up);
        let seconds = steady.reduce(f64::max).unwrap_or(0.0);
        let unit = [86_400.0, 3600.0, 60.0].into_iter().find(|unit| seconds >= 2.0 * unit).unwrap_or(1.0);
        Ok((seconds / unit).ceil() * unit)
    }

    fn pilot(&self, variant: usize, built: &(Model, Simulator), settings: &Settings) -> Result<Pilot, Error> {
        let runs = CachedRuns::of(self.cache.as_ref(), &built.0, settings);
        runs.pilot(variant == 0, || self.run_pilot(variant, built, settings))
    }

    fn run_pilot(
        &self,
        variant: usize,
        (model, simulator): &(Model, Simulator),
        settings: &Settings,
    ) -> Result<Pilot, Error> {
        let run = |number| {
            let mut timeline = Timeline::new(settings.start.as_microsecond(), None);
            let kpis = simulator.run(&settings.run(FIRST_PILOT + number), &mut timeline);
            Ok((timeline, kpis.map_err(|cause| self.failure(variant, cause))?))
        };
        let runs = in_order((0..PILOTS).into_par_iter().map(run))?;
        let until = runs.iter().map(|(timeline, _)| timeline.last_arrival()).fold(f64::MAX, f64::min);
        let mut curve = vec![0.0; PILOT_SLICES as usize];
        for (timeline, _) in &runs {
            for (mean, slice) in curve.iter_mut().zip(timeline.work_in_progress(0.0, until, PILOT_SLICES)) {
                *mean += slice / PILOTS as f64;
            }
        }
        let transient = transient_length(&curve) as f64 / f64::from(PILOT_SLICES) * until;
        let slow_case = runs.iter().map(|(_, kpis)| kpis.flow_time_p90).sum::<f64>() / PILOTS as f64;
        let quarters: Vec<_> =
            runs.iter().map(|(timeline, _)| timeline.work_in_progress(0.0, until, 4)).collect();
        // A process that has not yet filled also grows, but then its cases outlast a good part of the pilot.
        let filling =
            (variant == 0 && slow_case > until / 2.0) || !runs.iter().any(|run| is_saturated(model, &run.1));
        Ok(Pilot {
            // The rule is known to cut too early where the start-up fades into noise.
            warm_up: (2.0 * transient).max(slow_case),
            work_in_progress: curve.iter().copied().fold(0.0, f64::max),
            steady: filling || !keeps_growing(quarters.iter().map(Vec::as_slice)),
        })
    }
}

/// Collects results so that the error returned is the first in order, whichever thread met one first.
pub(super) fn in_order<T: Send>(
    results: impl ParallelIterator<Item = Result<T, Error>>,
) -> Result<Vec<T>, Error> {
    results.collect::<Vec<_>>().into_iter().collect()
}
