//! One attribute value, borrowed from wherever it is stored.

use std::fmt;

use crate::time::format_time;
use crate::{Micros, Values};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value<'a> {
    Text(&'a str),
    Integer(i64),
    Number(f64),
    Boolean(bool),
    Time(Micros),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueType {
    Text,
    Integer,
    Number,
    Boolean,
    Time,
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(text) => out.write_str(text),
            Self::Integer(integer) => write!(out, "{integer}"),
            Self::Number(number) => write!(out, "{number}"),
            Self::Boolean(boolean) => write!(out, "{boolean}"),
            Self::Time(time) => out.write_str(&format_time(time, &jiff::tz::TimeZone::UTC)),
        }
    }
}

impl Values {
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        match self {
            Self::Text(values) => values.get(row)?.as_deref().map(Value::Text),
            Self::Integer(values) => values.get(row)?.map(Value::Integer),
            Self::Number(values) => values.get(row)?.map(Value::Number),
            Self::Boolean(values) => values.get(row)?.map(Value::Boolean),
            Self::Time(values) => values.get(row)?.map(Value::Time),
        }
    }

    pub fn value_type(&self) -> ValueType {
        match self {
            Self::Text(_) => ValueType::Text,
            Self::Integer(_) => ValueType::Integer,
            Self::Number(_) => ValueType::Number,
            Self::Boolean(_) => ValueType::Boolean,
            Self::Time(_) => ValueType::Time,
        }
    }
}
