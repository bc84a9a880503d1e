//! Case data and where its values come from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Distribution, Expression};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Value {
    Boolean(bool),
    Integer(i64),
    Number(f64),
    Text(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ValueSource {
    Value(Value),
    /// One of these values. If their probabilities add up to less than 1, the rest is "not set".
    OneOf(Vec<Choice>),
    Number(Distribution<f64>),
    /// A draw rounded to a whole number.
    Integer(Distribution<f64>),
    Formula(Expression),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub value: Value,
    pub probability: f64,
}
