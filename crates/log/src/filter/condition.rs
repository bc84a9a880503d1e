//! Judges cases by an expression in the model's language. Each case is seen as it stands at its last event.

use flowtwin_model::{Datum, Expression, Facts, Name, unknown};

use crate::columns::Column;
use crate::events::{Events, View};
use crate::transition::Transition;
use crate::{HOUR, Value, ValueType, format_time};

/// A column that an expression names.
#[derive(Clone, Copy)]
struct Source<'a> {
    view: View<'a>,
    of_case: bool,
}

struct CaseFacts<'a> {
    values: Vec<Datum<'a>>,
    completed: Vec<u32>,
    age_hours: f64,
}

/// For each case, whether the expression holds.
pub(super) fn holds(expression: &str, events: &Events) -> Result<Vec<bool>, String> {
    let (known, activity) = (sources(events), events.column(Column::Activity));
    let mut used = vec![];
    let formula = Expression::new(expression).compile(|name| match name {
        Name::Attribute(name) => {
            let found = known.iter().find(|(other, _)| *other == name);
            used.push(found.ok_or_else(|| unknown("attribute", name, known.iter().map(|(name, _)| name)))?.1);
            Ok(used.len() - 1)
        }
        Name::Activity(name) => activity
            .code_of(name)
            .map(|code| code as usize)
            .ok_or_else(|| unknown("activity", name, activity.words())),
    })?;
    let (lifecycle, end, span) =
        (events.column(Column::Lifecycle), events.column(Column::End), events.spans());
    let completes =
        Vec::from_iter(lifecycle.words().map(|word| Transition::of(word).0 == Transition::Complete));
    let is_done = |&row: &usize| {
        end.time(row).is_some() && lifecycle.code(row).is_none_or(|code| completes[code as usize])
    };
    let judge = |case: usize| {
        let value = |&Source { view, of_case }| match of_case {
            true => view.get(case),
            false => events.rows_of(case).rev().find_map(|row| view.get(row)),
        };
        let values = Vec::from_iter(used.iter().map(value));
        // The language has no times, but their text sorts as they do.
        let times = Vec::from_iter(values.iter().map(|value| match value {
            Some(Value::Time(time)) => format_time(*time, &events.timezone),
            _ => String::new(),
        }));
        let spans = events.rows_of(case).filter_map(&span);
        let (first, last) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        formula.holds(&CaseFacts {
            values: values.iter().zip(&times).map(|(&value, time)| datum(value, time)).collect(),
            completed: events.rows_of(case).filter(is_done).filter_map(|row| activity.code(row)).collect(),
            age_hours: (last - first) as f64 / HOUR as f64,
        })
    };
    Ok((0..events.column(Column::Case).words().count()).map(judge).collect())
}

/// Says which of the attributes in an expression are text, as a comparison of text with a number never holds.
pub(super) fn text_hint(expression: &str, events: &Events) -> String {
    let is_text = |(name, source): &(&str, Source<'_>)| {
        expression.contains(name) && source.view.value_type() == ValueType::Text
    };
    sources(events).into_iter().find(is_text).map_or(String::new(), |(name, _)| {
        format!("; {name:?} holds text, which equals only the same text in quotes")
    })
}

/// The standard columns answer to their names in the file and to those that flowtwin writes.
fn sources(events: &Events) -> Vec<(&str, Source<'_>)> {
    let of_cases = events.case_attributes.views().map(|(name, view)| (name, Source { view, of_case: true }));
    let standard = [Column::Case, Column::Activity, Column::Resource].into_iter().flat_map(|column| {
        let names = [Some(column.header()), column.chosen(&events.sources)];
        names.into_iter().flatten().map(move |name| (name, events.column(column)))
    });
    let of_events = events.attributes.views().chain(standard.filter(|(_, view)| view.is_present()));
    of_cases.chain(of_events.map(|(name, view)| (name, Source { view, of_case: false }))).collect()
}

fn datum<'a>(value: Option<Value<'a>>, time: &'a str) -> Datum<'a> {
    match value {
        None => Datum::Unset,
        Some(Value::Text(text)) => Datum::Text(text),
        Some(Value::Integer(integer)) => Datum::Integer(integer),
        Some(Value::Number(number)) => Datum::Number(number),
        Some(Value::Boolean(boolean)) => Datum::Boolean(boolean),
        Some(Value::Time(_)) => Datum::Text(time),
    }
}

impl<'a> Facts<'a> for CaseFacts<'a> {
    fn attribute(&self, attribute: usize) -> Datum<'a> {
        self.values[attribute]
    }

    fn count(&self, activity: usize) -> u32 {
        self.completed.iter().filter(|&&code| code as usize == activity).count() as u32
    }

    fn done(&self) -> u32 {
        self.completed.len() as u32
    }

    fn age_hours(&self) -> f64 {
        self.age_hours
    }
}
