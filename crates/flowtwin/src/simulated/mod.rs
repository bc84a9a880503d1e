//! What a run produces, as a log in memory or in a file.

mod file;
mod memory;

use flowtwin_log::Value;
use flowtwin_model::Datum;

pub use file::write;
pub use memory::{new_item, record};

pub fn value_of(datum: Datum<'_>) -> Option<Value<'_>> {
    match datum {
        Datum::Unset => None,
        Datum::Boolean(boolean) => Some(Value::Boolean(boolean)),
        Datum::Integer(integer) => Some(Value::Integer(integer)),
        Datum::Number(number) => Some(Value::Number(number)),
        Datum::Text(text) => Some(Value::Text(text)),
    }
}

fn outcome_of(item: &flowtwin_simulate::Item) -> flowtwin_log::Outcome {
    match item.outcome {
        flowtwin_simulate::Outcome::Completed => flowtwin_log::Outcome::Completed,
        flowtwin_simulate::Outcome::Aborted => flowtwin_log::Outcome::Aborted,
    }
}
