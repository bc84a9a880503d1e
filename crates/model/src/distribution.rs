//! Probability distributions as they stand in a model file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Duration, Sampler, is_default};

/// What a distribution is over: durations (in seconds) or plain numbers.
pub trait Quantity: Copy + PartialEq {
    /// Draws below this are raised to it.
    const LEAST: f64;
    /// What one count stands for where a file does not say.
    const UNIT: Option<Self>;

    fn from_number(number: f64) -> Self;
    fn number(self) -> f64;
}

impl Quantity for f64 {
    const LEAST: f64 = f64::NEG_INFINITY;
    const UNIT: Option<Self> = Some(1.0);

    fn from_number(number: f64) -> Self {
        number
    }

    fn number(self) -> f64 {
        self
    }
}

impl Quantity for Duration {
    const LEAST: f64 = 0.0;
    const UNIT: Option<Self> = None;

    fn from_number(seconds: f64) -> Self {
        Self::from_seconds(seconds)
    }

    fn number(self) -> f64 {
        self.seconds()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(bound(serialize = "Q: Serialize + PartialEq", deserialize = "Q: Deserialize<'de>"))]
#[schemars(bound = "Q: JsonSchema + Serialize + PartialEq", rename = "DistributionOf{Q}")]
pub struct Distribution<Q> {
    #[serde(flatten)]
    pub family: Family<Q>,
    /// Draws below this are drawn again.
    #[serde(default = "Option::<Q>::default", skip_serializing_if = "is_default")]
    pub at_least: Option<Q>,
    /// Draws above this are drawn again.
    #[serde(default = "Option::<Q>::default", skip_serializing_if = "is_default")]
    pub at_most: Option<Q>,
    /// How many observations it was fitted to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub n: Option<u64>,
}

/// `mean` and `sd` are those of the values themselves, also for the lognormal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[serde(bound(deserialize = "Q: Deserialize<'de>"))]
#[schemars(bound = "Q: JsonSchema + Serialize")]
pub enum Family<Q> {
    Fixed {
        value: Q,
    },
    Uniform {
        min: Q,
        max: Q,
    },
    Exponential {
        mean: Q,
    },
    Normal {
        mean: Q,
        sd: Q,
    },
    Lognormal {
        mean: Q,
        sd: Q,
    },
    /// With a whole `shape` this is the Erlang distribution.
    #[serde(alias = "erlang")]
    Gamma {
        mean: Q,
        shape: f64,
    },
    Beta {
        min: Q,
        max: Q,
        alpha: f64,
        beta: f64,
    },
    Triangular {
        min: Q,
        mode: Q,
        max: Q,
    },
    /// Its mean is `scale` × Γ(1 + 1 / `shape`).
    Weibull {
        scale: Q,
        shape: f64,
    },
    /// A whole number of `unit`s, whose count is Poisson. Durations must give the unit; for numbers it is 1.
    Poisson {
        mean: Q,
        #[serde(default = "Option::<Q>::default", skip_serializing_if = "Option::is_none")]
        unit: Option<Q>,
    },
    /// Pairs of cumulative probability and value, from probability 0 to 1, joined by straight lines.
    /// A value that stands twice is a point mass.
    Empirical {
        quantiles: Vec<(f64, Q)>,
    },
}

impl<Q> From<Family<Q>> for Distribution<Q> {
    fn from(family: Family<Q>) -> Self {
        Self { family, at_least: None, at_most: None, n: None }
    }
}

impl<Q: Quantity> Distribution<Q> {
    pub fn fixed(value: Q) -> Self {
        Family::Fixed { value }.into()
    }

    pub fn exponential(mean: Q) -> Self {
        Family::Exponential { mean }.into()
    }

    /// Fails with the reason when the parameters describe no distribution.
    pub fn sampler(&self) -> Result<Sampler, String> {
        let bound = |bound: Option<Q>| bound.map(Q::number);
        Sampler::new(self.family.map(Q::number), bound(self.at_least), bound(self.at_most), Q::LEAST)
    }

    /// The mean of what is drawn, bounds included; NaN if the parameters are bad.
    pub fn mean(&self) -> f64 {
        self.sampler().map_or(f64::NAN, |sampler| sampler.mean())
    }

    /// The distribution of the values times `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        if factor == 0.0 {
            return Self::fixed(Q::from_number(0.0));
        }
        self.map(|value| Q::from_number(value.number() * factor))
    }

    /// Applies `change` to every parameter that has the values' unit.
    pub fn map<R>(&self, change: impl Fn(Q) -> R) -> Distribution<R> {
        Distribution {
            family: self.family.map(&change),
            at_least: self.at_least.map(&change),
            at_most: self.at_most.map(&change),
            n: self.n,
        }
    }
}

impl<Q: Quantity> Family<Q> {
    fn map<R>(&self, f: impl Fn(Q) -> R) -> Family<R> {
        match *self {
            Self::Fixed { value } => Family::Fixed { value: f(value) },
            Self::Uniform { min, max } => Family::Uniform { min: f(min), max: f(max) },
            Self::Exponential { mean } => Family::Exponential { mean: f(mean) },
            Self::Normal { mean, sd } => Family::Normal { mean: f(mean), sd: f(sd) },
            Self::Lognormal { mean, sd } => Family::Lognormal { mean: f(mean), sd: f(sd) },
            Self::Gamma { mean, shape } => Family::Gamma { mean: f(mean), shape },
            Self::Beta { min, max, alpha, beta } => Family::Beta { min: f(min), max: f(max), alpha, beta },
            Self::Triangular { min, mode, max } => {
                Family::Triangular { min: f(min), mode: f(mode), max: f(max) }
            }
            Self::Weibull { scale, shape } => Family::Weibull { scale: f(scale), shape },
            Self::Poisson { mean, unit } => Family::Poisson { mean: f(mean), unit: unit.or(Q::UNIT).map(&f) },
            Self::Empirical { ref quantiles } => {
                Family::Empirical { quantiles: quantiles.iter().map(|&(p, value)| (p, f(value))).collect() }
            }
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Fixed { .. } => "fixed",
            Self::Uniform { .. } => "uniform",
            Self::Exponential { .. } => "exponential",
            Self::Normal { .. } => "normal",
            Self::Lognormal { .. } => "lognormal",
            Self::Gamma { .. } => "gamma",
            Self::Beta { .. } => "beta",
            Self::Triangular { .. } => "triangular",
            Self::Weibull { .. } => "weibull",
            Self::Poisson { .. } => "poisson",
            Self::Empirical { .. } => "empirical",
        }
    }
}
