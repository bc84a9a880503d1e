//! A model with its names turned into positions, ready to run.

mod data;
mod net;
mod work;

use flowtwin_model::{Distribution, Error, Expression, Formula, Model, Name, Quantity, Sampler};
use indexmap::IndexSet;

pub(crate) use data::{Circumstances, Source};
pub(crate) use net::{Arc, Body, Input, Instances, Nets, Node, Target, Task};
pub(crate) use work::{Activity, Order, Staff};

/// The model has passed its checks, so an error here is no more than a second line of defence.
pub(crate) struct Compiler<'a> {
    pub model: &'a Model,
    pub attributes: IndexSet<&'a str>,
}

impl Compiler<'_> {
    pub fn sampler<Q: Quantity>(&self, distribution: &Distribution<Q>) -> Result<Sampler, Error> {
        distribution.sampler().map_err(|cause| Error::new("", cause))
    }

    fn formula(&self, expression: &Expression) -> Result<Formula, Error> {
        let formula = expression.compile(|name| {
            let position = match name {
                Name::Attribute(name) => self.attributes.get_index_of(name),
                Name::Activity(name) => self.model.activities.get_index_of(name),
            };
            position.ok_or_else(|| "unknown name".to_owned())
        });
        formula.map_err(|cause| Error::new(expression.source(), cause))
    }

    fn guard(&self, expression: Option<&Expression>) -> Result<Option<Formula>, Error> {
        expression.map(|expression| self.formula(expression)).transpose()
    }

    fn activity_number(&self, name: &str) -> Result<usize, Error> {
        known(self.model.activities.get_index_of(name), name)
    }
}

fn known<T>(found: Option<T>, name: &str) -> Result<T, Error> {
    found.ok_or_else(|| Error::new(name, "unknown name"))
}
