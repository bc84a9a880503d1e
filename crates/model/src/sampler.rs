//! Checked distributions, ready to draw from and to evaluate.

use rand::{Rng, RngExt};
use rand_distr::Distribution as _;
use statrs::distribution::{self as exact, ContinuousCDF, DiscreteCDF};

use crate::Family;

/// Bounds that keep less than this share of a distribution are refused, and would be slow.
const LEAST_KEPT: f64 = 1e-3;
/// Beyond this a Poisson count is all but fixed, and its probabilities are slow to work out.
const MOST_COUNTS: f64 = 1e7;

#[derive(Debug, Clone)]
pub struct Sampler {
    law: Law,
    low: f64,
    high: f64,
    /// The cumulative probabilities at `low` and `high`.
    kept: (f64, f64),
    floor: f64,
}

#[derive(Debug, Clone)]
enum Law {
    Fixed(f64),
    Exponential {
        mean: f64,
    },
    Normal(rand_distr::Normal<f64>, exact::Normal),
    Lognormal(rand_distr::LogNormal<f64>, exact::LogNormal),
    /// Both are scaled to mean 1.
    Gamma {
        draw: rand_distr::Gamma<f64>,
        exact: exact::Gamma,
        mean: f64,
    },
    Beta {
        draw: rand_distr::Beta<f64>,
        exact: exact::Beta,
        min: f64,
        width: f64,
    },
    Triangular(exact::Triangular),
    Weibull {
        scale: f64,
        shape: f64,
    },
    Poisson {
        draw: rand_distr::Poisson<f64>,
        exact: exact::Poisson,
        unit: f64,
    },
    Quantiles(Vec<(f64, f64)>),
}

impl Sampler {
    pub(crate) fn new(
        family: Family<f64>,
        low: Option<f64>,
        high: Option<f64>,
        floor: f64,
    ) -> Result<Self, String> {
        let law = Law::new(family)?;
        let (low, high) = (low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY));
        require(low <= high, "at_least must not exceed at_most")?;
        let kept = (law.cdf(low.next_down()), law.cdf(high));
        require(kept.1 - kept.0 >= LEAST_KEPT, "at_least and at_most leave almost none of the distribution")?;
        Ok(Self { law, low, high, kept, floor })
    }

    #[inline]
    pub fn sample<R: Rng>(&self, rng: &mut R) -> f64 {
        let value = self.law.sample(rng);
        if value < self.low || value > self.high {
            self.quantile(rng.random())
        } else {
            value.max(self.floor)
        }
    }

    /// The chance of a value of at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        if x < self.floor {
            return 0.0;
        }
        ((self.law.cdf(x) - self.kept.0) / (self.kept.1 - self.kept.0)).clamp(0.0, 1.0)
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let p = self.kept.0 + p * (self.kept.1 - self.kept.0);
        self.law.quantile(p).max(self.low).min(self.high).max(self.floor)
    }

    pub fn mean(&self) -> f64 {
        const STEPS: u32 = 2000;
        let untouched = self.kept == (0.0, 1.0) && self.law.cdf(self.floor.next_down()) < 1e-12;
        if untouched {
            return self.law.mean();
        }
        let midpoints = (0..STEPS).map(|step| self.quantile((f64::from(step) + 0.5) / f64::from(STEPS)));
        midpoints.sum::<f64>() / f64::from(STEPS)
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

fn positive(value: f64, name: &str) -> Result<(), String> {
    require(value > 0.0 && value.is_finite(), &format!("{name} must be above 0"))
}

fn refused(error: impl ToString) -> String {
    error.to_string()
}

impl Law {
    fn new(family: Family<f64>) -> Result<Self, String> {
        Ok(match family {
            Family::Fixed { value } => {
                require(value.is_finite(), "the value must be a finite number")?;
                Self::Fixed(value)
            }
            Family::Normal { mean: value, sd: 0.0 } | Family::Lognormal { mean: value, sd: 0.0 } => {
                Self::new(Family::Fixed { value })?
            }
            Family::Uniform { min, max } => {
                require(min <= max, "min must not exceed max")?;
                Self::new(Family::Empirical { quantiles: vec![(0.0, min), (1.0, max)] })?
            }
            Family::Exponential { mean } => {
                positive(mean, "the mean").map(|()| Self::Exponential { mean })?
            }
            Family::Normal { mean, sd } => {
                positive(sd, "sd")?;
                require(mean.is_finite(), "the mean must be a finite number")?;
                let draw = rand_distr::Normal::new(mean, sd).map_err(refused)?;
                Self::Normal(draw, exact::Normal::new(mean, sd).map_err(refused)?)
            }
            Family::Lognormal { mean, sd } => {
                positive(mean, "the mean").and(positive(sd, "sd"))?;
                let variance = (sd / mean).powi(2).ln_1p();
                let (location, scale) = (mean.ln() - variance / 2.0, variance.sqrt());
                let draw = rand_distr::LogNormal::new(location, scale).map_err(refused)?;
                Self::Lognormal(draw, exact::LogNormal::new(location, scale).map_err(refused)?)
            }
            Family::Gamma { mean, shape } => {
                positive(mean, "the mean").and(positive(shape, "the shape"))?;
                let draw = rand_distr::Gamma::new(shape, 1.0 / shape).map_err(refused)?;
                Self::Gamma { draw, exact: exact::Gamma::new(shape, shape).map_err(refused)?, mean }
            }
            Family::Beta { min, max, alpha, beta } => {
                positive(max - min, "max - min").and(positive(alpha, "alpha")).and(positive(beta, "beta"))?;
                let draw = rand_distr::Beta::new(alpha, beta).map_err(refused)?;
                Self::Beta {
                    draw,
                    exact: exact::Beta::new(alpha, beta).map_err(refused)?,
                    min,
                    width: max - min,
                }
            }
            Family::Triangular { min, mode, max } => {
                require(
                    min <= mode && mode <= max && min < max,
                    "min, mode and max must be in rising order",
                )?;
                Self::Triangular(exact::Triangular::new(min, max, mode).map_err(refused)?)
            }
            Family::Weibull { scale, shape } => {
                positive(scale, "the scale").and(positive(shape, "the shape"))?;
                let law = Self::Weibull { scale, shape };
                require(law.mean().is_finite(), "the shape is too small for a finite mean")?;
                law
            }
            Family::Poisson { mean, unit } => {
                let unit =
                    unit.ok_or("a Poisson time needs the unit that it counts, such as unit = \"1m\"")?;
                positive(mean, "the mean").and(positive(unit, "the unit"))?;
                require(mean / unit <= MOST_COUNTS, "the mean must be at most ten million units")?;
                let draw = rand_distr::Poisson::new(mean / unit).map_err(refused)?;
                Self::Poisson { draw, exact: exact::Poisson::new(mean / unit).map_err(refused)?, unit }
            }
            Family::Empirical { quantiles } => {
                let ends = (quantiles.first().map(|q| q.0), quantiles.last().map(|q| q.0));
                require(ends == (Some(0.0), Some(1.0)), "quantiles must run from probability 0 to 1")?;
                let rising =
                    quantiles.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1 && (b.1 - a.1).is_finite());
                require(rising, "probabilities and values of quantiles must be finite and must not fall")?;
                Self::Quantiles(quantiles)
            }
        })
    }

    #[inline]
    fn sample<R: Rng>(&self, rng: &mut R) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Exponential { mean } => mean * rng.sample::<f64, _>(rand_distr::Exp1),
            Self::Normal(draw, _) => draw.sample(rng),
            Self::Lognormal(draw, _) => draw.sample(rng),
            Self::Gamma { draw, mean, .. } => mean * draw.sample(rng),
            Self::Beta { draw, min, width, .. } => min + width * draw.sample(rng),
            Self::Triangular(exact) => exact.inverse_cdf(rng.random()),
            Self::Weibull { scale, shape } => {
                scale * rng.sample::<f64, _>(rand_distr::Exp1).powf(shape.recip())
            }
            Self::Poisson { draw, unit, .. } => unit * draw.sample(rng),
            Self::Quantiles(points) => interpolate(points, rng.random(), |point| point),
        }
    }

    fn cdf(&self, x: f64) -> f64 {
        if x.is_nan() || x.abs() >= f64::MAX {
            return f64::from(x > 0.0);
        }
        match self {
            Self::Fixed(value) => f64::from(x >= *value),
            Self::Exponential { mean } => -(-x.max(0.0) / mean).exp_m1(),
            Self::Normal(_, exact) => exact.cdf(x),
            Self::Lognormal(_, exact) => exact.cdf(x),
            Self::Gamma { exact, mean, .. } if x / mean > f64::MIN_POSITIVE.sqrt() => {
                exact.cdf((x / mean).min(1e100))
            }
            Self::Gamma { .. } => 0.0,
            Self::Beta { exact, min, width, .. } => exact.cdf((x - min) / width),
            Self::Triangular(exact) => exact.cdf(x),
            Self::Weibull { scale, shape } => -(-(x.max(0.0) / scale).powf(*shape)).exp_m1(),
            Self::Poisson { .. } if x < 0.0 => 0.0,
            Self::Poisson { exact, unit, .. } => {
                // The division may round across a whole number; the products are what is drawn.
                let nearest = (x / unit).round().min(1e15);
                exact.cdf((nearest - f64::from(nearest * unit > x)) as u64)
            }
            Self::Quantiles(points) => interpolate(points, x, |(p, value)| (value, p)),
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        let p = if p.is_nan() { 0.5 } else { p.clamp(1e-12, 1.0 - 1e-12) };
        match self {
            Self::Fixed(value) => *value,
            Self::Exponential { mean } => -mean * (-p).ln_1p(),
            Self::Normal(_, exact) => exact.inverse_cdf(p),
            Self::Lognormal(_, exact) => exact.inverse_cdf(p),
            // Markov's inequality bounds the search.
            Self::Gamma { mean, .. } => self.search(p, 0.0, mean / (1.0 - p)),
            Self::Beta { min, width, .. } => self.search(p, *min, min + width),
            Self::Triangular(exact) => exact.inverse_cdf(p),
            Self::Weibull { scale, shape } => scale * (-(-p).ln_1p()).powf(shape.recip()),
            Self::Poisson { exact, unit, .. } => {
                let (mut low, mut high) = (0, (exact.lambda() + 10.0 * exact.lambda().sqrt()) as u64 + 30);
                while low < high {
                    let middle = u64::midpoint(low, high);
                    (low, high) = if exact.cdf(middle) < p { (middle + 1, high) } else { (low, middle) };
                }
                unit * high as f64
            }
            Self::Quantiles(points) => interpolate(points, p, |point| point),
        }
    }

    /// Bisects, because the library's Newton steps give NaN in the tails of skewed shapes.
    fn search(&self, p: f64, mut low: f64, mut high: f64) -> f64 {
        for _ in 0..80 {
            let middle = low.midpoint(high);
            if high - low <= middle.abs() * 1e-7 {
                break;
            }
            *(if self.cdf(middle) < p { &mut low } else { &mut high }) = middle;
        }
        high
    }

    fn mean(&self) -> f64 {
        use statrs::statistics::Distribution as _;
        match self {
            Self::Fixed(mean) | Self::Exponential { mean } | Self::Gamma { mean, .. } => Some(*mean),
            Self::Normal(_, exact) => exact.mean(),
            Self::Lognormal(_, exact) => exact.mean(),
            Self::Beta { exact, min, width, .. } => exact.mean().map(|mean| min + width * mean),
            Self::Triangular(exact) => exact.mean(),
            Self::Weibull { scale, shape } => {
                Some(scale * statrs::function::gamma::gamma(1.0 + shape.recip()))
            }
            Self::Poisson { exact, unit, .. } => Some(exact.lambda() * unit),
            Self::Quantiles(points) => Some(
                points.windows(2).map(|pair| (pair[1].0 - pair[0].0) * pair[0].1.midpoint(pair[1].1)).sum(),
            ),
        }
        .unwrap_or(f64::NAN)
    }
}

/// Follows the line through `points`, which `axes` turns into (x, y), and is level beyond its ends.
#[inline]
fn interpolate(points: &[(f64, f64)], x: f64, axes: impl Fn((f64, f64)) -> (f64, f64)) -> f64 {
    let above = points.partition_point(|&point| axes(point).0 <= x);
    let point = |index: usize| points.get(index).copied().map(&axes);
    match (above.checked_sub(1).and_then(point), point(above)) {
        (Some((x0, y0)), Some((x1, y1))) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        (Some((_, y)), None) | (None, Some((_, y))) => y,
        (None, None) => 0.0,
    }
}
