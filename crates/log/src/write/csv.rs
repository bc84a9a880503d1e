//! CSV cells, written straight into a buffer: a simulation writes tens of millions.

use std::io::Write;

use crate::Value;
use crate::table::needs_guard;
use crate::time::TimeFormatter;

#[inline]
pub(super) fn cell(value: Value<'_>, times: &mut TimeFormatter, out: &mut Vec<u8>) {
    match value {
        Value::Text(text) => self::text(text, out),
        other => plain(other, times, out),
    }
}

/// A value that needs no escaping in any format. A whole number keeps its `.0`, and so its type.
#[inline]
pub(super) fn plain(value: Value<'_>, times: &mut TimeFormatter, out: &mut Vec<u8>) {
    match value {
        Value::Time(time) => times.write(time, out),
        // Writing to a vector cannot fail.
        Value::Number(number) if number.fract() == 0.0 => _ = write!(out, "{number:.1}"),
        other => _ = write!(out, "{other}"),
    }
}

#[inline]
pub(super) fn text(text: &str, out: &mut Vec<u8>) {
    let is_quoted = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'));
    if is_quoted {
        out.push(b'"');
    }
    if !text.starts_with(char::is_alphanumeric) && needs_guard(text) {
        out.push(b'\'');
    }
    if is_quoted {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}
