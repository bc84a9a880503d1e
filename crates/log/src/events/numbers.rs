//! Reads numbers as people write them, with either decimal mark and with thousands separators.

use crate::Decimal;

/// Leading zeros make an identifier, and more digits than a double holds would be rounded.
pub(super) fn integer(text: &str) -> Option<i64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain =
        digits.bytes().all(|byte| byte.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
    text.parse().ok().filter(|_| is_plain)
}

pub(super) fn number(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, grouping) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned) = text.strip_prefix(['-', '−']).map_or(("", text), |rest| ("-", rest));
    let unsigned = unsigned.trim_matches(['$', '€', '£', '¥']).trim();
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "+0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let groups: Vec<_> = whole.split([grouping, ' ', '\u{A0}', '\u{202F}', '\'']).collect();
    let (first, rest) = groups.split_first()?;
    let is_grouped =
        (1..=3).contains(&first.len()) && *first != "0" && rest.iter().all(|group| group.len() == 3);
    let is_number = (rest.is_empty() || is_grouped)
        && groups.iter().chain([&fraction]).all(|digits| is_digits(digits))
        && (*first == "0" || !first.starts_with('0'))
        && (whole.len() <= 15 || !fraction.is_empty())
        // "12E3" is more likely a code than twelve thousand.
        && (!fraction.is_empty() || exponent.starts_with(['+', '-']));
    let plain = is_number.then(|| format!("{sign}{}.{fraction}e{exponent}", groups.concat()))?;
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The only decimal mark under which all the values are numbers, if there is just one.
pub(super) fn evident_mark<'a>(values: impl Iterator<Item = &'a str> + Clone) -> Option<Decimal> {
    let fits = |decimal| values.clone().all(|text| number(text, decimal).is_some());
    match (fits(Decimal::Point), fits(Decimal::Comma)) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_both_marks_and_leaves_codes_alone() {
        assert_eq!(number("1.234,5", Decimal::Comma), Some(1234.5));
        assert_eq!(number("-1,234,567.25", Decimal::Point), Some(-1_234_567.25));
        assert_eq!(number("1e-7", Decimal::Point), Some(1e-7));
        for code in ["007", "12E3", "1.2.3", "12,34.5", "-", ".", "+31612345678", "12345678901234567890"] {
            assert_eq!(number(code, Decimal::Point), None, "{code}");
        }
    }
}
