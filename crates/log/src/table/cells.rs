//! A column that is filled cell by cell and takes the type of its values.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Pick, Stamps, put};
use crate::names::Names;
use crate::{Value, Values};

pub(crate) const NO_TEXT: u32 = u32::MAX;

/// Text stored as one index into `names` for each row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Texts {
    pub names: Names,
    pub codes: Vec<u32>,
}

impl Texts {
    #[inline]
    pub fn set(&mut self, row: usize, text: &str) {
        // Neighbouring rows often agree, and a comparison is cheaper than a lookup among a million ids.
        let repeated = self
            .codes
            .last()
            .copied()
            .filter(|&code| self.names.get(code).is_some_and(|last| **last == *text));
        let code = repeated.unwrap_or_else(|| self.names.intern(text));
        put(&mut self.codes, row, code, NO_TEXT);
    }

    pub fn code(&self, row: usize) -> Option<u32> {
        self.codes.get(row).copied().filter(|&code| code != NO_TEXT)
    }

    pub fn get(&self, row: usize) -> Option<&Arc<str>> {
        self.names.get(self.code(row)?)
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, u32)> + Clone {
        self.codes.iter().copied().enumerate().filter(|&(_, code)| code != NO_TEXT)
    }

    /// Replaces each word by another or by nothing; equal ones merge. Returns the rows that became blank.
    pub fn translate(&mut self, other: impl Fn(&str) -> Option<&str>) -> Vec<usize> {
        if self.names.iter().all(|name| other(name) == Some(name)) {
            return vec![];
        }
        let (old, mut blanked) = (std::mem::take(&mut self.names), vec![]);
        let codes = Vec::from_iter(
            old.iter().map(|name| other(name).map_or(NO_TEXT, |name| self.names.intern(name))),
        );
        for (row, code) in self.codes.iter_mut().enumerate().filter(|(_, code)| **code != NO_TEXT) {
            *code = codes[*code as usize];
            blanked.extend((*code == NO_TEXT).then_some(row));
        }
        blanked
    }
}

/// Rows past the end of the storage are blank.
#[derive(Debug, Clone)]
pub(crate) enum Cells {
    Text(Texts),
    Integer(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Boolean(Vec<Option<bool>>),
    Time(Box<Stamps>),
}

impl Default for Cells {
    fn default() -> Self {
        Self::Text(Texts::default())
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Text(texts) => texts.codes.len(),
            Self::Integer(values) => values.len(),
            Self::Number(values) => values.len(),
            Self::Boolean(values) => values.len(),
            Self::Time(stamps) => stamps.len().max(stamps.unreadable.last().map_or(0, |bad| bad.row + 1)),
        }
    }

    /// A column of the picked cells of other columns. Where some of those hold times, all are read as times.
    pub fn gather(sources: &[&Self], picks: &[Pick], pattern: Option<&str>) -> Self {
        if sources.iter().any(|cells| matches!(cells, Self::Time(_))) {
            let stamps = Vec::from_iter(sources.iter().map(|cells| cells.as_stamps(pattern)));
            return Self::Time(Box::new(Stamps::gather(
                &Vec::from_iter(stamps.iter().map(|stamps| &**stamps)),
                picks,
            )));
        }
        let mut all = Self::default();
        for (row, pick) in picks.iter().enumerate() {
            if let Some(value) = sources[pick.source as usize].get(pick.row as usize) {
                all.set(row, value);
            }
        }
        all
    }

    /// Whole and fractional numbers mix to numbers; any other mix becomes text.
    pub fn set(&mut self, row: usize, value: Value<'_>) {
        let unused = self.len() == 0;
        match (&mut *self, value) {
            (Self::Text(texts), Value::Text(text)) => texts.set(row, text),
            (_, Value::Number(number)) if number.is_nan() => {}
            (Self::Integer(values), Value::Integer(integer)) => put(values, row, Some(integer), None),
            (Self::Number(values), Value::Number(number)) => put(values, row, Some(number), None),
            (Self::Number(values), Value::Integer(integer)) => put(values, row, Some(integer as f64), None),
            (Self::Boolean(values), Value::Boolean(boolean)) => put(values, row, Some(boolean), None),
            (Self::Time(stamps), Value::Time(time)) => stamps.set_instant(row, time),
            (Self::Text(texts), _) if !unused => texts.set(row, &value.to_string()),
            _ => {
                *self = std::mem::take(self).widened(value);
                self.set(row, value);
            }
        }
    }

    fn widened(self, value: Value<'_>) -> Self {
        match (self, value) {
            (Self::Integer(values), Value::Number(_)) => {
                Self::Number(values.into_iter().map(|value| value.map(|integer| integer as f64)).collect())
            }
            (cells, _) if cells.len() > 0 => Self::Text(cells.into_texts()),
            (_, Value::Text(_)) => Self::default(),
            (_, Value::Integer(_)) => Self::Integer(vec![]),
            (_, Value::Number(_)) => Self::Number(vec![]),
            (_, Value::Boolean(_)) => Self::Boolean(vec![]),
            (_, Value::Time(_)) => Self::Time(Box::default()),
        }
    }

    /// The column's times, unless it already holds values of another type.
    pub fn stamps(&mut self) -> Option<&mut Stamps> {
        if self.len() == 0 && !matches!(self, Self::Time(_)) {
            *self = Self::Time(Box::default());
        }
        if let Self::Time(stamps) = self { Some(stamps) } else { None }
    }

    /// A time without an offset comes back as if it were in UTC.
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        match self {
            Self::Text(texts) => texts.get(row).map(|text| Value::Text(text)),
            Self::Integer(values) => values.get(row)?.map(Value::Integer),
            Self::Number(values) => values.get(row)?.map(Value::Number),
            Self::Boolean(values) => values.get(row)?.map(Value::Boolean),
            Self::Time(stamps) => stamps.rough(row).map(Value::Time),
        }
    }

    pub fn texts(&self) -> Option<&Texts> {
        if let Self::Text(texts) = self { Some(texts) } else { None }
    }

    /// The first rows as text.
    pub fn first_texts(&self, rows: usize) -> Texts {
        let mut texts = Texts::default();
        for (row, value) in (0..self.len().min(rows)).filter_map(|row| Some((row, self.get(row)?))) {
            texts.set(row, &value.to_string());
        }
        if let Self::Time(stamps) = self {
            stamps
                .unreadable
                .iter()
                .filter(|bad| bad.row < rows)
                .for_each(|bad| texts.set(bad.row, &bad.text));
        }
        texts
    }

    pub fn into_texts(self) -> Texts {
        if let Self::Text(texts) = self { texts } else { self.first_texts(usize::MAX) }
    }

    /// The first rows as times.
    pub fn first_stamps(&self, rows: usize, pattern: Option<&str>) -> Stamps {
        match self {
            Self::Time(stamps) => stamps.first(rows),
            Self::Text(texts) => Stamps::of_texts(texts, rows, pattern),
            _ => {
                let mut stamps = Stamps::default();
                for (row, value) in (0..self.len().min(rows)).filter_map(|row| Some((row, self.get(row)?))) {
                    stamps.set_text(row, &value.to_string(), pattern);
                }
                stamps
            }
        }
    }

    pub fn as_stamps(&self, pattern: Option<&str>) -> Cow<'_, Stamps> {
        if let Self::Time(stamps) = self {
            Cow::Borrowed(stamps)
        } else {
            Cow::Owned(self.first_stamps(usize::MAX, pattern))
        }
    }

    pub fn as_texts(&self) -> Cow<'_, Texts> {
        self.texts().map_or_else(|| Cow::Owned(self.first_texts(usize::MAX)), Cow::Borrowed)
    }

    pub fn into_stamps(self, pattern: Option<&str>) -> Stamps {
        if let Self::Time(stamps) = self { *stamps } else { self.first_stamps(usize::MAX, pattern) }
    }

    pub fn select(&self, rows: impl Iterator<Item = usize>) -> Values {
        match self {
            Self::Text(texts) => Values::Text(rows.map(|row| texts.get(row).cloned()).collect()),
            Self::Integer(values) => Values::Integer(rows.map(|row| *values.get(row)?).collect()),
            Self::Number(values) => Values::Number(rows.map(|row| *values.get(row)?).collect()),
            Self::Boolean(values) => Values::Boolean(rows.map(|row| *values.get(row)?).collect()),
            Self::Time(stamps) => Values::Time(rows.map(|row| stamps.rough(row)).collect()),
        }
    }
}
