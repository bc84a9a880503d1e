//! The second pass: what mining finds in the simulated logs, beside what it finds in the real one.

mod arrivals;
mod routing;
mod times;
mod utilisation;

use serde::Serialize;

use crate::check::{Check, Logs, Status, Unit};

/// An aspect differs if details that stand for this share of it differ, even where they cancel out.
const MATERIAL: f64 = 0.1;
/// Nor does it match if this share is beyond tolerance, though no one detail is beyond chance.
const MOST: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aspect {
    Arrivals,
    Routing,
    Service,
    Waiting,
    Utilisation,
    FlowTime,
}

impl Aspect {
    pub fn label(self) -> &'static str {
        match self {
            Self::Arrivals => "arrivals",
            Self::Routing => "routing",
            Self::Service => "service",
            Self::Waiting => "waiting",
            Self::Utilisation => "utilisation",
            Self::FlowTime => "flow time",
        }
    }
}

/// How one aspect compares, as a whole and in its parts.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Finding {
    pub aspect: Aspect,
    pub status: Status,
    pub overall: Option<Check>,
    pub details: Vec<Check>,
}

impl Finding {
    fn new(aspect: Aspect, overall: Option<Check>, details: Vec<Check>) -> Self {
        let status = overall.as_ref().map_or(Status::Unclear, |check| check.status);
        let finding = Self { aspect, status, overall, details };
        let beyond_tolerance = finding.details.iter().filter(|check| check.excess() > 1.0);
        if finding.differing_share() >= MATERIAL {
            Self { status: Status::Mismatch, ..finding }
        } else if status == Status::Match && beyond_tolerance.map(|check| check.weight).sum::<f64>() >= MOST {
            Self { status: Status::Unclear, ..finding }
        } else {
            finding
        }
    }

    fn not_measured(aspect: Aspect) -> Self {
        Self { aspect, status: Status::NotMeasured, overall: None, details: Vec::new() }
    }

    /// Calibration sets mean waits, and with them the mean flow time. These can still differ, but match only
    /// if their spread does.
    pub(crate) fn discount_calibration(&mut self) {
        if !matches!(self.aspect, Aspect::Waiting | Aspect::FlowTime) {
            return;
        }
        for check in self.overall.iter_mut().chain(&mut self.details) {
            check.calibrated = check.unit == Unit::Seconds;
        }
        let spread_is_off = self.details.iter().any(|check| !check.calibrated && check.excess() > 1.0);
        if self.status == Status::Match && spread_is_off {
            self.status = Status::Unclear;
        }
    }

    pub(crate) fn differing_share(&self) -> f64 {
        self.details.iter().filter(|check| check.status == Status::Mismatch).map(|check| check.weight).sum()
    }
}

pub(crate) fn compare(logs: Logs, has_starts: bool) -> Vec<Finding> {
    let has_resources = !logs.real.resources.is_empty();
    vec![
        arrivals::compare(logs),
        routing::compare(logs),
        if has_starts { times::service(logs) } else { Finding::not_measured(Aspect::Service) },
        times::waiting(logs),
        if has_starts && has_resources {
            utilisation::compare(logs)
        } else {
            Finding::not_measured(Aspect::Utilisation)
        },
        times::flow_time(logs),
    ]
}

/// Gives a detail the larger of its real and its simulated share of the whole.
fn weighed(check: Check, logs: Logs, part_and_whole: impl Fn(&crate::Profile) -> (f64, f64)) -> Check {
    let share = |(part, whole): (f64, f64)| if whole > 0.0 { part / whole } else { 0.0 };
    let simulated =
        logs.simulated.iter().map(&part_and_whole).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    Check { weight: share(part_and_whole(logs.real)).max(share(simulated)), ..check }
}
