//! Parsed expressions and their values.

use std::cmp::Ordering;

use crate::Value;

/// A value of case data that is cheap to copy.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Datum<'a> {
    #[default]
    Unset,
    Boolean(bool),
    Integer(i64),
    Number(f64),
    Text(&'a str),
}

impl<'a> From<&'a Value> for Datum<'a> {
    #[inline]
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Boolean(value) => Self::Boolean(*value),
            Value::Integer(value) => Self::Integer(*value),
            Value::Number(value) => Self::Number(*value),
            Value::Text(value) => Self::Text(value),
        }
    }
}

impl Datum<'_> {
    /// True counts as 1 and false as 0.
    #[inline]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Boolean(value) => Some(f64::from(value)),
            Self::Integer(value) => Some(value as f64),
            Self::Number(value) => Some(value),
            Self::Unset | Self::Text(_) => None,
        }
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self.number().is_some_and(|number| number != 0.0)
    }

    #[inline]
    fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Text(left), Self::Text(right)) => Some(left.cmp(right)),
            (Self::Integer(left), Self::Integer(right)) => Some(left.cmp(&right)),
            _ => self.number()?.partial_cmp(&other.number()?),
        }
    }
}

/// A name in an expression, which the caller of [`crate::Expression::compile`] turns into an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Name<'a> {
    Attribute(&'a str),
    Activity(&'a str),
}

/// What an expression can ask about a case.
pub trait Facts<'a> {
    fn attribute(&self, attribute: usize) -> Datum<'a>;
    /// How often the case has completed the activity.
    fn count(&self, activity: usize) -> u32;
    /// How many activities the case has completed.
    fn done(&self) -> u32;
    fn age_hours(&self) -> f64;
}

#[derive(Debug, Clone, PartialEq)]
pub struct Formula(pub(crate) Term);

impl Formula {
    pub fn value<'a>(&'a self, case: &impl Facts<'a>) -> Datum<'a> {
        self.0.value(case)
    }

    pub fn holds<'a>(&'a self, case: &impl Facts<'a>) -> bool {
        self.0.holds(case)
    }
}

/// Chains of operators are lists, so that only nesting makes a term deep.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Term {
    Literal(Value),
    Attribute(usize),
    IsSet(usize),
    Count(usize),
    Done,
    AgeHours,
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    Chain(Box<Term>, Vec<(Operator, Term)>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Over,
}

impl Term {
    /// Rules are lists of single comparisons, which need no values passed around.
    fn holds<'a>(&'a self, case: &impl Facts<'a>) -> bool {
        match self {
            Self::All(terms) => terms.iter().all(|term| term.holds(case)),
            Self::Chain(left, rest) if let [(operator, Self::Literal(right))] = rest.as_slice() => {
                operator.apply(left.value(case), right.into()).is_true()
            }
            _ => self.value(case).is_true(),
        }
    }

    fn value<'a>(&'a self, case: &impl Facts<'a>) -> Datum<'a> {
        match self {
            Self::Literal(value) => value.into(),
            Self::Attribute(attribute) => case.attribute(*attribute),
            Self::IsSet(attribute) => Datum::Boolean(case.attribute(*attribute) != Datum::Unset),
            Self::Count(activity) => Datum::Integer(case.count(*activity).into()),
            Self::Done => Datum::Integer(case.done().into()),
            Self::AgeHours => Datum::Number(case.age_hours()),
            Self::Not(term) => Datum::Boolean(!term.holds(case)),
            Self::All(_) => Datum::Boolean(self.holds(case)),
            Self::Any(terms) => Datum::Boolean(terms.iter().any(|term| term.holds(case))),
            Self::Chain(first, rest) => rest
                .iter()
                .fold(first.value(case), |left, (operator, right)| operator.apply(left, right.value(case))),
        }
    }
}

impl Operator {
    pub(crate) fn compares(self) -> bool {
        !matches!(self, Self::Plus | Self::Minus | Self::Times | Self::Over)
    }

    /// What is not set equals nothing and has no order; a sum with it is not set either.
    #[inline(always)]
    fn apply<'a>(self, left: Datum<'a>, right: Datum<'a>) -> Datum<'a> {
        let ordered = |test: fn(Ordering) -> bool| Datum::Boolean(left.compare(right).is_some_and(test));
        let compute = |whole: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64| {
            if let (Datum::Integer(left), Datum::Integer(right)) = (left, right)
                && let Some(result) = whole(left, right)
            {
                return Datum::Integer(result);
            }
            let result = left.number().zip(right.number()).map(|(left, right)| real(left, right));
            result.filter(|result| result.is_finite()).map_or(Datum::Unset, Datum::Number)
        };
        match self {
            Self::Equal => ordered(Ordering::is_eq),
            Self::Unequal => Datum::Boolean(left.compare(right) != Some(Ordering::Equal)),
            Self::Less => ordered(Ordering::is_lt),
            Self::AtMost => ordered(Ordering::is_le),
            Self::Greater => ordered(Ordering::is_gt),
            Self::AtLeast => ordered(Ordering::is_ge),
            Self::Plus => compute(i64::checked_add, |left, right| left + right),
            Self::Minus => compute(i64::checked_sub, |left, right| left - right),
            Self::Times => compute(i64::checked_mul, |left, right| left * right),
            Self::Over => compute(|_, _| None, |left, right| left / right),
        }
    }
}
