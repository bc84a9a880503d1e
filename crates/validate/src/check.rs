//! One quantity in the real and the simulated logs, and whether they agree.

use flowtwin_model::units;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::Profile;
use crate::blocks::{BLOCKS, Ratio};

/// With fewer cases or items than this, nothing is concluded.
pub const ENOUGH: usize = 20;
/// Shorter blocks of cases share their queues, so they count for less than independent ones.
const SHORTEST_BLOCK: usize = 5;
/// How often chance alone may pass for a mismatch, in each family of checks.
const FALSE_ALARMS: f64 = 0.01;
/// A match must rule out an error of twice the tolerance, but for this chance.
const FALSE_MATCHES: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// Within tolerance, with enough data to rule out a gross error.
    Match,
    /// Beyond tolerance and beyond chance.
    Mismatch,
    /// The data are too few or too variable to tell.
    Unclear,
    /// The real log does not show it.
    NotMeasured,
}

impl Status {
    pub fn label(self) -> &'static str {
        match self {
            Self::Match => "matches",
            Self::Mismatch => "differs",
            Self::Unclear => "unclear",
            Self::NotMeasured => "not in the log",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    Seconds,
    Share,
    Number,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Check {
    pub measure: String,
    pub unit: Unit,
    pub real: f64,
    pub simulated: f64,
    /// A difference up to this does not matter.
    pub tolerance: f64,
    /// A difference up to this may be chance; `None` where there is too little data to say.
    pub noise: Option<f64>,
    pub status: Status,
    /// The share of its aspect that the measure stands for.
    pub weight: f64,
    /// Calibration set it to match, so that a match is no evidence.
    pub calibrated: bool,
}

impl Check {
    /// The real and the simulated value as people read them.
    pub fn values(&self) -> [String; 2] {
        [self.real, self.simulated].map(|value| match self.unit {
            Unit::Seconds => units::duration(value),
            Unit::Share => units::percent(value),
            Unit::Number => units::number(value),
        })
    }

    pub fn describe(&self) -> String {
        let [real, simulated] = self.values();
        format!("{}: {simulated} simulated, {real} real", self.measure)
    }

    /// The difference in tolerances.
    pub(crate) fn excess(&self) -> f64 {
        (self.simulated - self.real).abs() / self.tolerance
    }
}

/// The larger of a share of the real value and an absolute amount.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

/// How checks of one kind are judged.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Family {
    unit: Unit,
    tolerance: Tolerance,
    /// Standard errors that a difference must exceed to be a mismatch, and that a match must leave.
    to_differ: f64,
    to_match: f64,
}

impl Family {
    /// Many checks give chance many tries, so the more `members`, the more each must exceed (Bonferroni).
    pub fn new(unit: Unit, tolerance: Tolerance, members: usize) -> Self {
        let errors = |tail: f64| {
            StudentsT::new(0.0, 1.0, (BLOCKS - 1) as f64).map_or(f64::MAX, |t| t.inverse_cdf(1.0 - tail))
        };
        let to_differ = errors(FALSE_ALARMS / 2.0 / members.max(1) as f64);
        Self { unit, tolerance, to_differ, to_match: errors(FALSE_MATCHES) }
    }
}

/// The real log and the replications of its model.
#[derive(Clone, Copy)]
pub(crate) struct Logs<'a> {
    pub real: &'a Profile,
    pub simulated: &'a [Profile],
}

impl<'a> Logs<'a> {
    pub fn all(self) -> impl Iterator<Item = &'a Profile> {
        std::iter::once(self.real).chain(self.simulated)
    }

    /// Whether the real log has enough of what `count` counts, and the simulated ones together too.
    pub fn have_enough(self, count: impl Fn(&Profile) -> f64) -> bool {
        count(self.real).min(self.simulated.iter().map(&count).sum()) >= ENOUGH as f64
    }

    /// `None` if either side has nothing to divide by.
    pub fn check(self, family: Family, measure: String, ratio: impl Fn(&Profile) -> Ratio) -> Option<Check> {
        let runs: Vec<Ratio> = self.simulated.iter().map(&ratio).collect();
        let (real_ratio, simulated_ratio) = (ratio(self.real), Ratio::pooled(&runs));
        let (real, simulated) = (real_ratio.value()?, simulated_ratio.value()?);
        let shortness = (SHORTEST_BLOCK * BLOCKS) as f64 / self.real.cases() as f64;
        let within = real_ratio.variance_of_difference(&simulated_ratio) * shortness.max(1.0);
        let error = within.max(variance_between(&runs)).sqrt();
        let tolerance = family.tolerance.absolute.max(family.tolerance.relative * real);
        let noise = self.have_enough(|log| log.cases() as f64).then_some(family.to_differ * error);
        let difference = (simulated - real).abs();
        let status = match noise {
            Some(noise) if difference > tolerance.max(noise) => Status::Mismatch,
            Some(_) if difference <= tolerance.min(2.0 * tolerance - family.to_match * error) => {
                Status::Match
            }
            _ => Status::Unclear,
        };
        Some(Check {
            measure,
            unit: family.unit,
            real,
            simulated,
            tolerance,
            noise,
            status,
            weight: 1.0,
            calibrated: false,
        })
    }
}

/// The variance of one further run's difference from the mean of these. It shows slow swings of a busy
/// process that the blocks of a single run miss.
fn variance_between(runs: &[Ratio]) -> f64 {
    let values: Vec<f64> = runs.iter().filter_map(Ratio::value).collect();
    if values.len() < 3 {
        return 0.0;
    }
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) * (1.0 + 1.0 / count)
}
