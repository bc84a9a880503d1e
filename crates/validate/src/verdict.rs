//! The findings in plain words.

use serde::Serialize;

use crate::{Aspect, Check, Finding, Status};

const NAMED_MISMATCHES: usize = 5;
const NAMED_OF_ONE_ASPECT: usize = 2;
/// Details that stand for less of their aspect are left to the full list.
const WORTH_NAMING: f64 = 0.02;
/// A mean flow time this many tolerances off makes a model poor.
const GROSS_FLOW_TIME: f64 = 2.0;
/// So do differences in details that stand for this much of the routing, or in this many aspects.
const GROSS_ROUTING: f64 = 0.75;
const MOST_ASPECTS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grade {
    /// Nothing differs, and there was enough data to see it if it did.
    Good,
    /// Nothing differs beyond chance, but a large error could have gone unseen.
    Unclear,
    /// Some aspects differ.
    Partial,
    /// Flow time or routing is far off, or most aspects differ.
    Poor,
}

impl Grade {
    pub fn label(self) -> &'static str {
        match self {
            Self::Good => "good match",
            Self::Unclear => "cannot tell",
            Self::Partial => "partial match",
            Self::Poor => "poor match",
        }
    }

    fn of(findings: &[Finding]) -> Self {
        let count = |status| findings.iter().filter(|finding| finding.status == status).count();
        let is_gross = |finding: &Finding| match finding.aspect {
            Aspect::FlowTime => finding.overall.as_ref().is_some_and(is_far_off),
            Aspect::Routing => finding.differing_share() >= GROSS_ROUTING,
            _ => false,
        };
        match count(Status::Mismatch) {
            differing if differing >= MOST_ASPECTS || findings.iter().any(is_gross) => Self::Poor,
            1.. => Self::Partial,
            0 if count(Status::Unclear) > 0 => Self::Unclear,
            0 => Self::Good,
        }
    }
}

/// Of a mean flow time.
pub(crate) fn is_far_off(check: &Check) -> bool {
    check.status == Status::Mismatch && check.excess() > GROSS_FLOW_TIME
}

pub(crate) fn joined(labels: &[&str], conjunction: &str) -> Option<String> {
    Some(match labels.split_last()? {
        (only, []) => (*only).to_owned(),
        (last, others) => format!("{} {conjunction} {last}", others.join(", ")),
    })
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Verdict {
    pub grade: Grade,
    /// Which aspects match, differ or cannot be judged, in a sentence or two.
    pub summary: String,
    /// The largest first.
    pub mismatches: Vec<String>,
}

impl Verdict {
    pub(crate) fn of(findings: &[Finding]) -> Self {
        Self {
            grade: Grade::of(findings),
            summary: summary(findings),
            mismatches: largest_mismatches(findings),
        }
    }
}

fn summary(findings: &[Finding]) -> String {
    let listed = |status, conjunction: &str| {
        let aspects = findings.iter().filter(|finding| finding.status == status);
        joined(&Vec::from_iter(aspects.map(|finding| finding.aspect.label())), conjunction)
    };
    let judged = match (listed(Status::Match, "and"), listed(Status::Mismatch, "and")) {
        (Some(good), Some(bad)) => {
            Some(format!("The simulation matches the log in {good}, but differs in {bad}."))
        }
        (Some(good), None) => Some(format!("The simulation matches the log in {good}.")),
        (None, Some(bad)) => Some(format!("The simulation differs from the log in {bad}.")),
        (None, None) => None,
    };
    let unclear = listed(Status::Unclear, "or")
        .map(|list| format!("The data are too few or too variable to judge {list}."));
    let missing = listed(Status::NotMeasured, "or").map(|list| format!("The log does not show {list}."));
    let is_calibrated =
        findings.iter().filter_map(|finding| finding.overall.as_ref()).any(|check| check.calibrated);
    let calibrated = is_calibrated.then(|| {
        "Calibration set the means of waiting and flow time, so only their spread counts as a match."
            .to_owned()
    });
    [judged, unclear, missing, calibrated].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn largest_mismatches(findings: &[Finding]) -> Vec<String> {
    // The logarithm keeps a wild error in a rare activity behind a fair one in the main flow.
    let size = |check: &Check| check.excess().ln_1p() * check.weight.sqrt();
    let largest = |mut checks: Vec<_>, most| {
        checks.sort_by(|a: &&Check, b| size(b).total_cmp(&size(a)));
        checks.into_iter().take(most)
    };
    let worth_naming = |check: &&Check| check.status == Status::Mismatch && check.weight >= WORTH_NAMING;
    let of_each = findings.iter().flat_map(|finding| {
        largest(
            finding.overall.iter().chain(&finding.details).filter(worth_naming).collect(),
            NAMED_OF_ONE_ASPECT,
        )
    });
    largest(of_each.collect(), NAMED_MISMATCHES).map(Check::describe).collect()
}
