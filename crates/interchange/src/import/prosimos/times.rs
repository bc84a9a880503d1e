//! Distributions and calendars, with the meaning that Prosimos gives them.

use flowtwin_model::{Calendar, Distribution, Duration, Family, Quantity, Shift, TimeOfDay, Weekday};

use super::file::{Drawn, Granule, NamedCalendar, Period};
use crate::distributions::mixture;
use crate::import::parameters::{clock, closing_time, weekdays};

const DAY: u32 = 86_400;

/// Prosimos draws again until a value is within the bounds and not negative.
pub(super) fn distribution<Q: Quantity>(drawn: &Drawn) -> Result<Distribution<Q>, String> {
    let name = drawn.distribution_name.as_str();
    let numbers = Vec::from_iter(drawn.distribution_params.iter().map(|parameter| parameter.value.0));
    let (family, mean, min, max) = match (name, &numbers[..]) {
        ("histogram_sampling", _) => return histogram(drawn),
        ("fix", &[value, ..]) => return Ok(Distribution::fixed(Q::from_number(value.max(0.0)))),
        ("uniform", &[min, max, ..]) => (Family::Uniform { min, max }, min.midpoint(max), min, max),
        // It begins at `min`, and having no memory it is the same as one that is cut off there.
        ("expon", &[mean, min, max, ..]) => {
            (Family::Exponential { mean: if mean < min { mean } else { mean - min } }, mean, min, max)
        }
        ("norm", &[mean, sd, min, max, ..]) => (Family::Normal { mean, sd }, mean, min, max),
        ("lognorm", &[mean, variance, min, max, ..]) => {
            (Family::Lognormal { mean, sd: variance.sqrt() }, mean, min, max)
        }
        ("gamma", &[mean, variance, min, max, ..]) => {
            (Family::Gamma { mean, shape: mean * mean / variance }, mean, min, max)
        }
        ("fix", _) => return Err("fix needs a value".to_owned()),
        ("uniform", _) => return Err("uniform needs the least and the greatest value".to_owned()),
        ("expon", _) => return Err("expon needs the mean, the least and the greatest value".to_owned()),
        ("norm" | "lognorm" | "gamma", _) => {
            return Err(format!("{name} needs the mean, the spread, the least and the greatest value"));
        }
        _ => return Err(format!("\"{name}\" is none of fix, uniform, expon, norm, lognorm and gamma")),
    };
    if min > max || (matches!(name, "norm" | "lognorm" | "gamma") && numbers[1] < 0.0) {
        return Err(format!("{name} has a negative spread, or a least value above its greatest"));
    }
    let (min, max) = (min.max(0.0), max.max(0.0));
    let bounded = Distribution { at_least: Some(min), at_most: Some(max), ..family.into() };
    let found = match bounded.family {
        Family::Uniform { .. } => Family::Uniform { min, max }.into(),
        _ if bounded.sampler().is_ok() => bounded,
        Family::Exponential { mean } if mean > 0.0 && min < max => {
            let beyond = Distribution { at_most: Some(max - min), ..Distribution::exponential(mean) };
            let table = mixture(&[(1.0, beyond)], usize::MAX).map(|table| table.map(|value| min + value));
            table.unwrap_or(Family::Uniform { min, max }.into())
        }
        // What Prosimos takes when its draws keep missing the bounds.
        _ => Distribution::fixed(if (min..=max).contains(&mean) { mean } else { min.midpoint(max) }),
    };
    Ok(found.map(Q::from_number))
}

fn histogram<Q: Quantity>(drawn: &Drawn) -> Result<Distribution<Q>, String> {
    let data = drawn.histogram_data.as_ref().filter(|data| data.cdf.len() == data.bin_midpoints.len());
    let data = data.ok_or("histogram_sampling needs histogram_data, with a cdf as long as bin_midpoints")?;
    let before = std::iter::once(0.0).chain(data.cdf.iter().map(|level| level.0));
    let shares = data.cdf.iter().zip(before).map(|(level, before)| level.0 - before);
    let values = data.bin_midpoints.iter().map(|value| Distribution::fixed(Q::from_number(value.0.max(0.0))));
    mixture(&Vec::from_iter(shares.zip(values)), usize::MAX)
        .ok_or_else(|| "the histogram is empty".to_owned())
}

pub(super) fn calendar(periods: &[Period]) -> Result<Calendar, String> {
    let mut shifts = Vec::new();
    for period in periods {
        let (from, until) = (clock(&period.begin_time)?, closing_time(&period.end_time)?);
        if from != until {
            shifts.push(Shift { days: weekdays(&period.from, &period.to)?, from, until, probability: 1.0 });
        }
    }
    Ok(Calendar { shifts, ..Calendar::default() })
}

pub(super) fn slot(granule: Option<&Granule>) -> Result<Duration, String> {
    let seconds = granule.and_then(|granule| {
        let units = [("SECONDS", 1.0), ("MINUTES", 60.0), ("HOURS", 3600.0)];
        let unit = units.iter().find(|unit| unit.0.eq_ignore_ascii_case(&granule.time_unit))?;
        Some(granule.value?.0 * unit.1)
    });
    let seconds = seconds.filter(|&seconds| seconds >= 60.0 && seconds.fract() == 0.0);
    let seconds = seconds.filter(|seconds| f64::from(DAY) % seconds == 0.0);
    let needed = "granule_size: probabilistic calendars need a length that divides a day, such as 60 MINUTES";
    seconds.map(Duration::from_seconds).ok_or_else(|| needed.to_owned())
}

/// Someone attends a slot if either of the calendar's two probabilities comes up.
pub(super) fn probabilistic_calendar(named: &NamedCalendar, slot: Duration) -> Result<Calendar, String> {
    let slot = slot.seconds() as u32;
    let (available, working) = (by_slot(&named.time_periods, slot)?, by_slot(&named.workload_ratio, slot)?);
    let mut shifts = Vec::new();
    for day in Weekday::ALL {
        let both = available[day as usize].iter().zip(&working[day as usize]);
        let chances = Vec::from_iter(both.map(|(first, second)| (first + (1.0 - first) * second).min(1.0)));
        let mut begins = 0;
        for run in chances.chunk_by(|a, b| a == b) {
            let ends = begins + slot * run.len() as u32;
            let [from, until] = [begins, ends].map(TimeOfDay::from_seconds);
            shifts.extend((run[0] > 0.0).then(|| Shift {
                days: vec![day],
                from,
                until,
                probability: run[0],
            }));
            begins = ends;
        }
    }
    Ok(Calendar { shifts, ..Calendar::default() })
}

/// Both ends of a period are rounded down to a slot, and one that ends in the first lasts until midnight.
fn by_slot(periods: &[Period], slot: u32) -> Result<[Vec<f64>; 7], String> {
    let count = (DAY / slot) as usize;
    let mut week: [_; 7] = std::array::from_fn(|_| vec![0.0; count]);
    for period in periods {
        let probability = period.probability.map_or(0.0, |probability| probability.0);
        if !(0.0..=1.0).contains(&probability) {
            return Err(format!("a probability must be from 0 to 1, not {probability}"));
        }
        let [from, until] = [clock(&period.begin_time)?, clock(&period.end_time)?]
            .map(|time| (time.seconds() / slot) as usize);
        for day in weekdays(&period.from, &period.to)? {
            let slots = week[day as usize].get_mut(from..if until == 0 { count } else { until });
            slots.unwrap_or_default().fill(probability);
        }
    }
    Ok(week)
}
