//! An attribute's values seen as numbers, whatever their type.

use flowtwin_log::Values;
use flowtwin_model::Value;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Text with more different values is a name, an id or free text.
const MOST_LABELS: usize = 60;
/// Rows that stand for a longer column.
const SAMPLE: usize = 20_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Boolean,
    Integer,
    Number,
}

#[derive(Debug)]
pub struct Column<'a> {
    pub kind: Kind,
    values: &'a Values,
    rows: usize,
    /// A text's number is its position here.
    labels: IndexSet<&'a str, FxBuildHasher>,
}

impl<'a> Column<'a> {
    /// `None` for times and for text that is no category.
    pub fn of(values: &'a Values) -> Option<Self> {
        let mut labels = IndexSet::default();
        let (kind, rows) = match values {
            Values::Text(texts) => {
                for text in texts.iter().flatten() {
                    if labels.insert(&**text) && labels.len() > MOST_LABELS {
                        return None;
                    }
                }
                (Kind::Text, texts.len())
            }
            Values::Boolean(values) => (Kind::Boolean, values.len()),
            Values::Integer(values) => (Kind::Integer, values.len()),
            Values::Number(values) => (Kind::Number, values.len()),
            Values::Time(_) => return None,
        };
        Some(Self { kind, values, rows, labels })
    }

    pub fn get(&self, row: usize) -> Option<f64> {
        match self.values {
            Values::Text(texts) => Some(self.labels.get_index_of(texts.get(row)?.as_deref()?)? as f64),
            Values::Boolean(values) => (*values.get(row)?).map(f64::from),
            Values::Integer(values) => (*values.get(row)?).map(|value| value as f64),
            Values::Number(values) => values.get(row)?.filter(|value| value.abs() < 1e100),
            Values::Time(_) => None,
        }
    }

    /// The value that [`Self::get`] gave this number for.
    pub fn value(&self, number: f64) -> Value {
        match self.kind {
            Kind::Text => Value::Text(self.label(number).to_owned()),
            Kind::Boolean => Value::Boolean(number != 0.0),
            Kind::Integer => Value::Integer(number as i64),
            Kind::Number => Value::Number(number),
        }
    }

    pub fn label(&self, number: f64) -> &'a str {
        self.labels.get_index(number as usize).copied().unwrap_or_default()
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.kind, Kind::Integer | Kind::Number)
    }

    /// Neither constant nor an id.
    pub fn is_informative(&self, name: &str) -> bool {
        let step = self.rows.div_ceil(SAMPLE).max(1) | 1;
        let mut values: Vec<f64> = (0..self.rows).step_by(step).filter_map(|row| self.get(row)).collect();
        let (present, rising) = (values.len(), values.is_sorted());
        values.sort_by(f64::total_cmp);
        values.dedup();
        let named_id = words(name)
            .last()
            .is_some_and(|word| ["id", "nr", "no", "index", "key"].contains(&word.as_str()));
        let is_id = match self.kind {
            Kind::Text => 2 * values.len() > present,
            Kind::Boolean => false,
            Kind::Integer | Kind::Number => {
                let span = values.last().zip(values.first()).map_or(0.0, |(high, low)| high - low);
                let serial =
                    values.len() == present && span < (2 * self.rows) as f64 && self.kind == Kind::Integer;
                named_id || (values.len() > 12 && (rising || serial))
            }
        };
        values.len() > 1 && !is_id
    }
}

/// The lower-case words of `order_id`, `Order ID` or `orderId`.
pub fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        if after_lower && letter.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = letter.is_lowercase();
        spaced.extend(letter.to_lowercase());
    }
    spaced
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}
