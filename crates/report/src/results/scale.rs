//! Estimates and differences as people read them.

use flowtwin_experiment::Plausible;
use flowtwin_experiment::study::{Difference, TimeUnit, Unit, Verdict};
use flowtwin_model::units::{MISSING, duration_like, number};
use flowtwin_simulate::Estimate;

/// One unit for figures that are read side by side.
pub struct Scale {
    size: f64,
    suffix: String,
    /// A share changes by points, not by percent.
    suffix_of_change: String,
}

impl Scale {
    /// Times get the `chosen` unit, or else one that suits `typical`.
    pub fn new(unit: Unit, chosen: Option<TimeUnit>, typical: f64) -> Self {
        let units = [(1.0, " s"), (60.0, " min"), (3600.0, " h"), (86_400.0, " days")];
        let suiting = || units.into_iter().find(|(_, suffix)| duration_like(0.0, typical).ends_with(suffix));
        let (size, suffix) = match unit {
            Unit::Seconds => chosen.map(|unit| units[unit as usize]).or_else(suiting).unwrap_or(units[0]),
            Unit::Share => (0.01, "%"),
            Unit::Number => (1.0, ""),
        };
        let suffix_of_change = if unit == Unit::Share { " points" } else { suffix };
        Self { size, suffix: suffix.to_owned(), suffix_of_change: suffix_of_change.to_owned() }
    }

    /// "13.4 ± 0.21 h"
    pub fn estimate(&self, estimate: Option<&Estimate>) -> String {
        estimate.map_or(MISSING.to_owned(), |estimate| self.bare(estimate) + &self.suffix)
    }

    /// "11 to 19 h"
    pub fn range(&self, range: Plausible) -> String {
        format!("{} to {}{}", number(range.low / self.size), number(range.high / self.size), self.suffix)
    }

    /// "+1.7 ± 0.12 h"
    pub fn change(&self, estimate: &Estimate) -> String {
        let sign = if estimate.mean < 0.0 { '-' } else { '+' };
        format!(
            "{sign}{}{}",
            self.bare(&Estimate { mean: estimate.mean.abs(), ..*estimate }),
            self.suffix_of_change
        )
    }

    /// A change that ends in "n.s." unless it is significant.
    pub fn difference(&self, difference: Option<&Difference>) -> String {
        match difference.map(|difference| (difference.verdict, self.change(&difference.estimate))) {
            None => MISSING.to_owned(),
            Some((Verdict::Same, _)) => "none".to_owned(),
            Some((Verdict::NotSignificant, change)) => change + " n.s.",
            Some((_, change)) => change,
        }
    }

    fn bare(&self, estimate: &Estimate) -> String {
        let mean = number(estimate.mean / self.size);
        match estimate.half_width.map(|half_width| number(half_width / self.size)) {
            Some(half_width) if half_width != "0" => format!("{mean} ± {half_width}"),
            _ => mean,
        }
    }
}
