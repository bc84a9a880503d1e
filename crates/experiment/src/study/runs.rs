//! How a study is run: the options of `compare`, which are also the keys of a pipeline's `[runs]`.

use std::str::FromStr;

use flowtwin_model::{Duration, Model, Moment};
use serde::Deserialize;

use super::{Length, Method, Options, WarmUp};

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runs {
    pub cases: Option<u64>,
    pub duration: Option<Duration>,
    pub start: Option<Moment>,
    pub warm_up: Option<WarmUp>,
    pub replications: Option<u64>,
    pub batches: Option<u64>,
    pub precision: Option<Share>,
    pub confidence: Option<Share>,
    pub deadline: Option<Duration>,
    pub seed: Option<u64>,
}

impl Runs {
    /// Whether it says anything that a forecast has no use for.
    pub(crate) fn is_for_study(&self) -> bool {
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

/// A share of a whole, above 0 and up to 1. It parses from `95%` or `0.95`.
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
        crate::pipeline::as_written(&value).parse()
    }
}
