//! The kinds of case that an attribute tells apart.

use std::collections::BTreeSet;

use flowtwin_log::{Attribute, Values};
use flowtwin_model::Expression;

use crate::summary::{quantile, significant};

/// Text with more values than this is an identifier.
const MOST_KINDS: usize = 24;
const BANDS: usize = 10;

pub(super) struct Kinds {
    /// A short name for each kind, and the test that a case is of it.
    pub kinds: Vec<(String, String)>,
    pub of_case: Vec<Option<usize>>,
}

impl Kinds {
    pub fn of(attribute: &Attribute) -> Option<Self> {
        let name = Expression::name(&attribute.name);
        let plain = |value: String| (format!("{} {value}", attribute.name), format!("{name} == {value}"));
        match &attribute.values {
            Values::Text(values) => Self::distinct(values, |text| {
                (text.to_string(), format!("{name} == {}", Expression::text(text)))
            }),
            Values::Boolean(values) => Self::distinct(values, |value| plain(value.to_string())),
            Values::Integer(values) => {
                Self::distinct(values, |value| plain(value.to_string())).or_else(|| {
                    Self::bands(
                        attribute,
                        values.iter().map(|value| value.map(|value| value as f64)).collect(),
                    )
                })
            }
            Values::Number(values) => Self::bands(attribute, values.clone()),
            Values::Time(_) => None,
        }
    }

    pub fn distinct<T: Ord>(values: &[Option<T>], describe: impl Fn(&T) -> (String, String)) -> Option<Self> {
        let mut seen = BTreeSet::new();
        for value in values.iter().flatten() {
            seen.insert(value);
            (seen.len() <= MOST_KINDS).then_some(())?;
        }
        let seen = Vec::from_iter(seen);
        let of_case = values.iter().map(|value| seen.binary_search(&value.as_ref()?).ok()).collect();
        (seen.len() > 1).then(|| Self { kinds: seen.into_iter().map(describe).collect(), of_case })
    }

    fn bands(attribute: &Attribute, values: Vec<Option<f64>>) -> Option<Self> {
        let known: Vec<f64> = values.iter().flatten().copied().filter(|value| value.is_finite()).collect();
        let edge = |band: usize| Some(significant(quantile(known.clone(), band as f64 / BANDS as f64)?, 3));
        let mut edges: Vec<f64> = (1..BANDS).map(edge).collect::<Option<_>>()?;
        edges.dedup();
        let name = Expression::name(&attribute.name);
        let kind = |band: usize| {
            let from = band.checked_sub(1).map(|below| edges[below]);
            let tests = [
                from.map(|from| format!("{name} >= {from}")),
                edges.get(band).map(|to| format!("{name} < {to}")),
            ];
            let label = from
                .map_or(format!("low {}", attribute.name), |from| format!("{} from {from}", attribute.name));
            (label, Vec::from_iter(tests.into_iter().flatten()).join(" and "))
        };
        let band = |value: &Option<f64>| value.map(|value| edges.partition_point(|&edge| edge <= value));
        Some(Self {
            kinds: (0..=edges.len()).map(kind).collect(),
            of_case: values.iter().map(band).collect(),
        })
    }
}
