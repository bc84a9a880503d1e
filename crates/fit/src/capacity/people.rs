//! From a team's gaps to each member's other work. People differ, but most have too few items to be
//! judged alone, so each is drawn toward the team by as much as they are uncertain.

use flowtwin_model::{Attention, Duration, Evidence, OtherWork};

use super::Team;
use super::gaps::Sample;
use crate::summary::{beyond_chance, significant};

/// With fewer gaps under a backlog, a person is judged by all their work.
const FEWEST_GAPS: f64 = 20.0;
/// In seconds on duty. A stand-in may be the only one for some rare work, and then does not leave it for months.
const LONGEST_FOR_AN_ITEM: f64 = 8.0 * 3600.0;
/// Whoever keeps their cases does as much as they are given, so a quiet record says little of their limit.
const LONGEST_FOR_AN_OWNER: f64 = 3600.0;
const GREATEST_VARIATION: f64 = 2.5;
const LEAST_AVAILABILITY: f64 = 1e-6;

/// What someone did while cases arrived.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub items: f64,
    /// In seconds, for each item that they can have in hand.
    pub on_duty: f64,
    /// The share of that time which no work that was filtered out of the log takes.
    pub share_left: f64,
    /// Whether many of their items wait for them in person.
    pub keeps_cases: bool,
}

pub(super) struct Habits<'a> {
    /// The gaps that capacity rests on, and all gaps.
    pub sample: &'a Sample,
    pub overall: &'a Sample,
    /// The team's mean gap at capacity, in seconds.
    pub gap: f64,
    pub away_when_idle: f64,
    pub attention: Option<Attention>,
}

impl Habits<'_> {
    pub fn of_members(&self, team: &Team, records: &[Option<Record>]) -> Vec<Option<OtherWork>> {
        let sample = self.sample;
        let pauses = sample.pauses.max(0.01);
        let variation = (sample.mean_square * pauses / sample.mean.powi(2).max(1e-9) - 1.0).max(0.04).sqrt();
        let pressed = paces(sample, &team.service);
        let other_work = |member: usize| {
            let (record, service) = (records[member]?, team.service[member]);
            // Someone who stood in once has no gap, but has shown how little time they give the process.
            let expected = record.on_duty / (service + self.overall.mean);
            let most =
                if record.keeps_cases && team.evidence == Evidence::NeverAtLimit { f64::MAX } else { 1.0 };
            let pace = if pressed[member].0 >= FEWEST_GAPS && team.evidence != Evidence::NeverAtLimit {
                pressed[member].1
            } else {
                let longest = if record.keeps_cases { LONGEST_FOR_AN_OWNER } else { LONGEST_FOR_AN_ITEM };
                (record.items / expected.max(1e-9)).max(((service + self.gap) / longest).min(most))
            };
            let time = match team.evidence {
                Evidence::FullTime => service,
                _ => (service + self.gap) / pace * team.attendance[member].overstatement,
            };
            let availability = significant((service / time).clamp(LEAST_AVAILABILITY, 1.0), 3);
            Some(OtherWork {
                availability,
                greatest_availability: significant(record.share_left, 2).clamp(availability, 1.0),
                chunk: Duration::from_seconds(service / pauses).rounded(),
                variation: significant(variation.min(GREATEST_VARIATION), 2),
                away_when_idle: significant(self.away_when_idle, 2),
                attention: self.attention.map(|attention| Attention { greatest_backlog: None, ..attention }),
                stated: false,
            })
        };
        (0..team.members.len())
            .map(|member| other_work(member).filter(|_| team.evidence != Evidence::FullTime))
            .collect()
    }
}

/// For each member, their gaps, and their items over those that the team's mean gap would have allowed
/// in the same time; 1 unless members differ beyond chance.
fn paces(sample: &Sample, service: &[f64]) -> Vec<(f64, f64)> {
    let mut counts = vec![(0.0, 0.0); service.len()];
    let mut scatter = 0.0;
    for (gap, length) in &sample.gaps {
        let expected = (service[gap.member] + length) / (service[gap.member] + sample.mean).max(1e-9);
        counts[gap.member] = (counts[gap.member].0 + 1.0, counts[gap.member].1 + expected);
    }
    for (gap, length) in &sample.gaps {
        let (items, expected) = counts[gap.member];
        let usual = (service[gap.member] + sample.mean) * expected / items;
        scatter += ((service[gap.member] + length) / usual.max(1e-9) - 1.0).powi(2);
    }
    let dispersion = (scatter / sample.whole.max(1.0)).max(1e-6);
    let seen = || counts.iter().filter(|count| count.1 > 0.0);
    let freedom = seen().count() as f64 - 1.0;
    let chi_square =
        seen().map(|(items, expected)| (items - expected).powi(2) / expected).sum::<f64>() / dispersion;
    let between = (chi_square - freedom) * dispersion / seen().map(|count| count.1).sum::<f64>();
    let prior = (dispersion / between).min(1e12);
    let differ = beyond_chance(chi_square, freedom);
    counts
        .iter()
        .map(|&(items, expected)| (items, if differ { (items + prior) / (expected + prior) } else { 1.0 }))
        .collect()
}
