//! How a study is run: the options of `compare`, which are also the keys of a pipeline's `[runs]`.

use std::str::FromStr;

use flowtwin_model::{Duration, Model, Moment};
use flowtwin_simulate::study::{Length, Method, Options, WarmUp};
use serde::Deserialize;

#[derive(Debug, Clone, Default, PartialEq, clap::Args, Deserialize)]
#[serde(deny_unknown_fields)]
#[command(next_help_heading = "Runs")]
pub struct Runs {
    /// Cases in each run, after the warm-up [default: 2000, or more for a process with many in progress]
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    cases: Option<u64>,
    /// Let cases arrive for this long after the warm-up, such as 90d
    #[arg(long, value_name = "TIME")]
    duration: Option<Duration>,
    /// When the runs start, warm-up included [default: the model's start]
    #[arg(long, value_name = "DATE")]
    start: Option<Moment>,
    /// Time to simulate before measuring, such as 5d or 0 [default: auto]
    #[arg(long, value_name = "TIME")]
    warm_up: Option<WarmUp>,
    /// Independent runs of each scenario [default: 30]
    #[arg(long, value_name = "R", conflicts_with = "batches")]
    replications: Option<u64>,
    /// Cut one long run into this many batches, in place of replications
    #[arg(long, value_name = "B")]
    batches: Option<u64>,
    /// Run on until each mean flow time is known to within this, such as 2%
    #[arg(long, value_name = "PERCENT")]
    precision: Option<Share>,
    /// The level of the intervals [default: 95%]
    #[arg(long, value_name = "PERCENT")]
    confidence: Option<Share>,
    /// The flow time that counts as in time, for the service level [default: the model's deadline]
    #[arg(long, value_name = "TIME")]
    deadline: Option<Duration>,
    /// Seed of the random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

impl Runs {
    /// Whether it says anything that a forecast has no use for.
    pub(super) fn is_for_study(&self) -> bool {
        *self != Self { seed: self.seed, ..Self::default() }
    }

    pub fn options(&self, model: &Model) -> Result<Options, String> {
        let usual = Options::default();
        let length = match (self.cases, self.duration) {
            (Some(_), Some(_)) => return Err("give cases or a duration, not both".to_owned()),
            (cases, duration) => {
                cases.map(Length::Cases).or(duration.map(|time| Length::Seconds(time.seconds())))
            }
        };
        let method = match (self.replications, self.batches) {
            (Some(_), Some(_)) => return Err("give replications or batches, not both".to_owned()),
            (replications, batches) => {
                replications.map(Method::Replications).or(batches.map(Method::Batches))
            }
        };
        let options = Options {
            length,
            start: self.start.map(|start| start.within(&model.time_zone()?)).transpose()?,
            warm_up: self.warm_up.unwrap_or(usual.warm_up),
            method: method.unwrap_or(usual.method),
            precision: self.precision.map(|share| share.0),
            confidence: self.confidence.map_or(usual.confidence, |share| share.0),
            deadline: self.deadline,
            seed: self.seed.unwrap_or(usual.seed),
            ..usual
        };
        options.check().map_err(|error| error.to_string())?;
        Ok(options)
    }
}

/// `95%` or `0.95`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Share(pub f64);

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
        let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
        let share = share.filter(|share| *share > 0.0 && *share <= 1.0);
        share.map(Self).ok_or_else(|| format!("\"{text}\" is not a share; write one like 90% or 0.9"))
    }
}

impl TryFrom<toml::Value> for Share {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        super::pipeline::as_written(&value).parse()
    }
}
