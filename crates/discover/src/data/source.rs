//! The distribution of an attribute's values.

use flowtwin_model::{Choice, Distribution, Family, ValueSource};

use super::column::{Column, Kind};

/// Numbers with up to this many different values are listed one by one.
const MOST_CHOICES: usize = 12;
const MOST_QUANTILES: usize = 50;
/// Each quantile or group stands for at least this many values, so that the model is no copy of them.
const VALUES_PER_QUANTILE: usize = 5;

pub fn fit(column: &Column, rows: &[usize]) -> ValueSource {
    let mut values: Vec<f64> = rows.iter().filter_map(|&row| column.get(row)).collect();
    values.sort_unstable_by(f64::total_cmp);
    let mut groups: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    if column.is_ordered() && groups.len() > MOST_CHOICES {
        if values.len() * 20 >= rows.len() * 19 {
            let source =
                if column.kind == Kind::Integer { ValueSource::Integer } else { ValueSource::Number };
            return source(quantiles(&values));
        }
        // Only a list of choices can leave the value unset.
        groups = values.chunks(values.len().div_ceil(MOST_CHOICES).max(VALUES_PER_QUANTILE)).collect();
    }
    if let [only] = groups.as_slice()
        && only.len() == rows.len()
    {
        return ValueSource::Value(column.value(only[0]));
    }
    let choice = |group: &&[f64]| Choice {
        value: column.value(group[group.len() / 2]),
        probability: group.len() as f64 / rows.len() as f64,
    };
    ValueSource::OneOf(groups.iter().map(choice).collect())
}

fn quantiles(sorted: &[f64]) -> Distribution<f64> {
    let steps = (sorted.len() / VALUES_PER_QUANTILE).clamp(2, MOST_QUANTILES);
    let mut levels: Vec<f64> = (0..steps).map(|step| step as f64 / steps as f64).collect();
    // A straight line to the largest value would overstate a heavy tail.
    let finer = [0.99, 0.997, 0.999, 0.9999].into_iter();
    levels.extend(finer.filter(|level| (1.0 - level) * sorted.len() as f64 >= 2.0).chain([1.0]));
    let at = |level: f64| (level, sorted[(level * (sorted.len() - 1) as f64).round() as usize]);
    let family = Family::Empirical { quantiles: levels.into_iter().map(at).collect() };
    Distribution { n: Some(sorted.len() as u64), ..family.into() }
}
