//! The checks that a model passes before it runs.

mod availability;
mod net;
mod work;

use indexmap::IndexSet;

use crate::{
    Calendar, Context, Distribution, Error, Expression, FORMAT_VERSION, Level, Model, Name, Problem,
    Quantity, ValueSource, WeeklyProfile, unknown,
};

/// Probabilities in files are rounded, so their sum may miss 1 by this much.
const ROUNDING: f64 = 0.011;

/// A file that has this many faults is the wrong file, and looking for near names takes time.
const MOST_PROBLEMS: usize = 100;

impl Model {
    /// Finds dangling names, impossible parameters, work that nobody can do and loops without an exit.
    pub fn check(&self) -> Result<(), Error> {
        let mut checker = Checker { model: self, attributes: self.attributes(), problems: Vec::new() };
        checker.whole();
        if checker.problems.is_empty() {
            Ok(())
        } else {
            Err(Error { file: None, problems: checker.problems })
        }
    }
}

struct Checker<'a> {
    model: &'a Model,
    attributes: IndexSet<&'a str>,
    problems: Vec<Problem>,
}

/// A path of keys, which is only put into words when something is wrong there.
#[derive(Clone, Copy)]
enum Place<'a> {
    Top(&'a str),
    Key(&'a Place<'a>, &'a str),
    Position(&'a Place<'a>, usize),
}

impl<'a> Place<'a> {
    fn key(&'a self, key: &'a str) -> Self {
        Self::Key(self, key)
    }

    fn at(&'a self, position: usize) -> Self {
        Self::Position(self, position)
    }

    fn words(self) -> String {
        match self {
            Self::Top(key) => key.to_owned(),
            Self::Key(outer, key) => format!("{}.{key}", outer.words()),
            Self::Position(outer, position) => format!("{}[{position}]", outer.words()),
        }
    }
}

impl Checker<'_> {
    fn whole(&mut self) {
        let model = self.model;
        let version = model.format_version;
        if !(1..=FORMAT_VERSION).contains(&version) {
            self.report(Place::Top("format_version"), format!("must be {FORMAT_VERSION}, not {version}"));
        }
        self.outcome(Place::Top("timezone"), model.time_zone());
        self.arrivals(Place::Top("arrivals"));
        for (name, source) in &model.case_data {
            self.source(Place::Top("case_data").key(name), source);
        }
        self.net(Place::Top("net"), &model.net);
        for (name, net) in &model.subnets {
            self.net(Place::Top("subnets").key(name), net);
        }
        self.activities();
        self.resources();
        self.alternatives(Place::Top("alternatives"));
        for (name, calendar) in &model.calendars {
            self.calendar(Place::Top("calendars").key(name), calendar);
        }
        self.discipline(Place::Top("discipline"), &model.discipline);
    }

    fn arrivals(&mut self, place: Place) {
        let arrivals = &self.model.arrivals;
        self.distribution(place.key("gap"), &arrivals.gap);
        self.calendar_name(place.key("calendar"), arrivals.calendar.as_ref());
        self.profile(place.key("profile"), &arrivals.profile);
        self.levels(place.key("levels"), &arrivals.levels);
    }

    fn calendar(&mut self, place: Place, calendar: &Calendar) {
        let place = place.key("shifts");
        let worked = calendar.shifts.iter().any(|shift| !shift.days.is_empty() && shift.probability > 0.0);
        self.require(place, worked, "no shift is ever worked");
        for (position, shift) in calendar.shifts.iter().enumerate() {
            self.probability(place.at(position).key("probability"), shift.probability);
            let begins = shift.from.seconds() < 86_400;
            self.require(place.at(position).key("from"), begins, "write 00:00 on the next day, not 24:00");
        }
    }

    fn calendar_name(&mut self, place: Place, name: Option<&String>) {
        if let Some(name) = name.filter(|&name| !self.model.calendars.contains_key(name)) {
            self.unknown(place, "calendar", name, self.model.calendars.keys());
        }
    }

    fn profile(&mut self, place: Place, profile: &WeeklyProfile) {
        let paces = || profile.values().flatten();
        let valid = paces().all(|pace| pace.is_finite() && *pace >= 0.0);
        self.require(place, valid, "every pace must be a number from 0");
        self.require(place, profile.is_empty() || paces().any(|pace| *pace > 0.0), "every hour has pace 0");
    }

    fn levels(&mut self, place: Place, levels: &[Level]) {
        self.require(place, levels.is_sorted_by_key(|level| level.from), "levels must be in time order");
        for (position, level) in levels.iter().enumerate() {
            self.not_negative(place.at(position).key("factor"), level.factor);
        }
    }

    fn source(&mut self, place: Place, source: &ValueSource) {
        match source {
            ValueSource::Value(_) => {}
            ValueSource::OneOf(choices) => {
                for (position, choice) in choices.iter().enumerate() {
                    self.probability(place.key("one_of").at(position), choice.probability);
                }
                let total: f64 = choices.iter().map(|choice| choice.probability).sum();
                if total > 1.0 + ROUNDING {
                    self.report(place, format!("the probabilities add up to {total:.3}, which is above 1"));
                }
            }
            ValueSource::Number(values) | ValueSource::Integer(values) => self.distribution(place, values),
            ValueSource::Formula(formula) => self.expression(place.key("formula"), Some(formula)),
        }
    }

    fn context(&mut self, place: Place, context: &Context) {
        for activity in &context.after {
            self.activity_name(place.key("after"), activity);
        }
        self.expression(place.key("when"), context.when.as_ref());
        let rising = context.arrived_from.zip(context.arrived_until).is_none_or(|(from, until)| from < until);
        self.require(place, rising, "arrived_from must be before arrived_until");
    }

    fn activity_name(&mut self, place: Place, name: &str) {
        if !self.model.activities.contains_key(name) {
            self.unknown(place, "activity", name, self.model.activities.keys());
        }
    }

    fn expression(&mut self, place: Place, expression: Option<&Expression>) {
        let Some(expression) = expression.filter(|_| self.problems.len() < MOST_PROBLEMS) else { return };
        let (attributes, activities) = (&self.attributes, &self.model.activities);
        let formula = expression.compile(|name| match name {
            Name::Attribute(name) => {
                attributes.get_index_of(name).ok_or_else(|| unknown("attribute", name, attributes))
            }
            Name::Activity(name) => {
                activities.get_index_of(name).ok_or_else(|| unknown("activity", name, activities.keys()))
            }
        });
        self.outcome(place, formula);
    }

    fn distribution<Q: Quantity>(&mut self, place: Place, distribution: &Distribution<Q>) {
        self.outcome(place, distribution.sampler());
    }

    fn probability(&mut self, place: Place, value: f64) {
        if !(0.0..=1.0).contains(&value) {
            self.report(place, format!("a probability must be from 0 to 1, not {value}"));
        }
    }

    fn not_negative(&mut self, place: Place, value: f64) {
        if !(value.is_finite() && value >= 0.0) {
            self.report(place, format!("must be a number from 0, not {value}"));
        }
    }

    fn positive(&mut self, place: Place, value: f64) {
        if !(value.is_finite() && value > 0.0) {
            self.report(place, format!("must be above 0, not {value}"));
        }
    }

    fn unknown<S: AsRef<str>>(
        &mut self,
        place: Place,
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) {
        if self.problems.len() < MOST_PROBLEMS {
            self.report(place, unknown(kind, name, known));
        }
    }

    fn outcome<T>(&mut self, place: Place, outcome: Result<T, String>) {
        if let Err(cause) = outcome {
            self.report(place, cause);
        }
    }

    fn require(&mut self, place: Place, holds: bool, otherwise: &str) {
        if !holds {
            self.report(place, otherwise.to_owned());
        }
    }

    fn report(&mut self, place: Place, cause: String) {
        if self.problems.len() < MOST_PROBLEMS {
            self.problems.push(Problem { place: place.words(), cause });
        }
    }
}
