//! How good forecasts would have been.

use flowtwin_experiment::forecast as stage;
use flowtwin_report::results::backtest;

use crate::forecast::{Futures, future_setters};
use crate::report::{Content, origin, to_value};
use crate::{Diagnostic, Duration, Error, Limits, Log, Moment, Monitor, Report};

const USUAL_CUTS: u32 = 5;

/// From which moments of a log forecasts are made, each by a model fitted to the log up to then.
#[derive(Debug, Clone, Default)]
pub struct BacktestOptions {
    cuts: Option<u32>,
    moments: Vec<Moment>,
    futures: Futures,
    monitor: Monitor,
}

options!(BacktestOptions);

impl BacktestOptions {
    /// Adds a moment to forecast from, in place of evenly spread ones.
    #[must_use]
    pub fn at(mut self, moment: Moment) -> Self {
        self.moments.push(moment);
        self
    }

    setters! {
        /// How many moments to spread over the log's second half. The default is 5.
        cuts(u32) => cuts;
    }

    future_setters!();

    /// Makes and scores the forecasts, as `flowtwin backtest` does.
    pub fn run(&self, log: &Log) -> Result<Backtest, Error> {
        let (import, settings) = (&*log.import, self.futures.settings());
        let given =
            self.moments.iter().map(|at| at.within(&import.log.timezone).map(|time| time.as_microsecond()));
        let given = given.collect::<Result<Vec<_>, _>>().map_err(Error::options)?;
        let cuts = match (self.cuts, given.is_empty()) {
            (Some(0), _) => return Err(Error::options("a back-test needs at least one cut")),
            (Some(_), false) => {
                return Err(Error::options("give a number of cuts or their moments, not both"));
            }
            (count, true) => stage::cut_points(import, count.unwrap_or(USUAL_CUTS), &settings),
            (None, false) => given,
        };
        self.monitor.stage("Fitting and forecasting", Some(cuts.len() as u64));
        let test = || {
            Ok(stage::backtest(import, &cuts, &self.futures.end_activities, &settings, || {
                self.monitor.step()
            })?)
        };
        Ok(Backtest {
            result: self.monitor.run(test).map_err(|error| error.in_file(&*log.name))?,
            log: log.clone(),
        })
    }
}

/// The errors of past forecasts, beside those of simpler ways to forecast.
#[derive(Debug)]
pub struct Backtest {
    result: stage::Backtest,
    log: Log,
}

impl Content for Backtest {
    fn json(&self) -> serde_json::Value {
        to_value(&self.result)
    }

    fn content(&self) -> flowtwin_report::Document {
        backtest::document(
            &self.result,
            &self.log.import.log.timezone,
            &origin(&self.log.name, Some(self.result.seed)),
        )
    }
}

impl Report for Backtest {
    fn diagnostics(&self) -> &[Diagnostic] {
        self.log.diagnostics()
    }
}
