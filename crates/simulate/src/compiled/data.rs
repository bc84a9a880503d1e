//! Sources of case data, and tests of a case's situation.

use flowtwin_model::{Choice, Context, Datum, Error, Facts, Formula, Sampler, Value, ValueSource};
use indexmap::IndexMap;

use super::{Compiler, known};
use crate::Micros;
use crate::random::Key;

#[derive(Debug)]
pub(crate) enum Source {
    Value(Value),
    OneOf(Vec<Choice>),
    Number(Sampler),
    Integer(Sampler),
    Formula(Formula),
}

impl Source {
    pub fn draw<'a>(&'a self, key: Key, case: &impl Facts<'a>) -> Datum<'a> {
        match self {
            Self::Value(value) => value.into(),
            Self::OneOf(choices) => {
                let mut left = key.uniform();
                let chosen = choices.iter().find(|choice| {
                    left -= choice.probability;
                    left < 0.0
                });
                chosen.map_or(Datum::Unset, |choice| (&choice.value).into())
            }
            Self::Number(sampler) => Datum::Number(sampler.sample(&mut key.rng())),
            Self::Integer(sampler) => Datum::Integer(sampler.sample(&mut key.rng()).round() as i64),
            Self::Formula(formula) => formula.value(case),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Circumstances {
    /// The latest first.
    pub after: Vec<u32>,
    pub when: Option<Formula>,
    pub arrived: std::ops::Range<Micros>,
}

impl Compiler<'_> {
    pub(super) fn source(&self, source: &ValueSource) -> Result<Source, Error> {
        Ok(match source {
            ValueSource::Value(value) => Source::Value(value.clone()),
            ValueSource::OneOf(choices) => Source::OneOf(choices.clone()),
            ValueSource::Number(values) => Source::Number(self.sampler(values)?),
            ValueSource::Integer(values) => Source::Integer(self.sampler(values)?),
            ValueSource::Formula(formula) => Source::Formula(self.formula(formula)?),
        })
    }

    /// Each attribute's position with its source.
    pub fn assignments(
        &self,
        sources: &IndexMap<String, ValueSource>,
    ) -> Result<Vec<(usize, Source)>, Error> {
        let assignment = |(name, source): (&String, _)| {
            Ok((known(self.attributes.get_index_of(name.as_str()), name)?, self.source(source)?))
        };
        sources.iter().map(assignment).collect()
    }

    pub(super) fn circumstances(&self, context: &Context) -> Result<Circumstances, Error> {
        let after = context.after.iter().rev().map(|name| Ok(self.activity_number(name)? as u32));
        Ok(Circumstances {
            after: after.collect::<Result<_, Error>>()?,
            when: self.guard(context.when.as_ref())?,
            arrived: context.arrived_from.map_or(Micros::MIN, |from| from.as_microsecond())
                ..context.arrived_until.map_or(Micros::MAX, |until| until.as_microsecond()),
        })
    }
}
