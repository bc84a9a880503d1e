//! What a run produces, as a log in memory or in a file.

mod file;

use flowtwin_log::Value;
use flowtwin_model::Datum;

pub use file::write;
pub use flowtwin_validate::simulated::new_item;
use flowtwin_validate::simulated::outcome_of;

pub fn value_of(datum: Datum<'_>) -> Option<Value<'_>> {
    match datum {
        Datum::Unset => None,
        Datum::Boolean(boolean) => Some(Value::Boolean(boolean)),
        Datum::Integer(integer) => Some(Value::Integer(integer)),
        Datum::Number(number) => Some(Value::Number(number)),
        Datum::Text(text) => Some(Value::Text(text)),
    }
}
