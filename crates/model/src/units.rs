//! Numbers as people read them, the same in every message, table and page.

/// Stands for a value that does not exist.
pub const MISSING: &str = "-";

/// A length of time such as "3.2 days", "14.5 h" or "5.0 min".
pub fn duration(seconds: f64) -> String {
    duration_like(seconds, seconds)
}

/// `seconds` in the unit that suits `reference`, for values that are read side by side.
pub fn duration_like(seconds: f64, reference: f64) -> String {
    if !seconds.is_finite() {
        return MISSING.to_owned();
    }
    let (unit, name) = match reference.abs() {
        size if size >= 172_800.0 => (86_400.0, "days"),
        size if size >= 5400.0 => (3600.0, "h"),
        size if size >= 90.0 => (60.0, "min"),
        _ => (1.0, "s"),
    };
    format!("{} {name}", number(seconds / unit))
}

/// Two or three significant digits, or all those of a whole part: "0.042", "3.2", "14.5", "1,250".
pub fn number(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => MISSING.to_owned(),
        size if size < 0.0005 => "0".to_owned(),
        size if size < 0.1 => format!("{value:.3}"),
        size if size < 1.0 => format!("{value:.2}"),
        size if size < 99.95 => format!("{value:.1}"),
        size => format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64)),
    }
}

/// A share such as 0.25 as "25%". A share close to none or all keeps a decimal.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        value if !value.is_finite() => MISSING.to_owned(),
        value if value.abs() < 0.05 => "0%".to_owned(),
        value if value.abs() < 9.95 || (99.0..99.95).contains(&value) => format!("{value:.1}%"),
        value => format!("{value:.0}%"),
    }
}

/// "262,200"
pub fn count(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

/// "1 case", "1,200 cases", "3 activities"
pub fn counted(number: usize, noun: &str) -> String {
    let number = count(number as u64);
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o'])) {
        _ if number == "1" => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None => format!("{number} {noun}s"),
    }
}

/// "A, B, C and 12 more"
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 12;
    let shown = Vec::from_iter(names.iter().take(SHOWN).map(AsRef::as_ref)).join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}

/// Keeps fitted values short in the model file.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_get_the_unit_that_suits_them() {
        assert_eq!([276_480.0, 52_200.0, 300.0, 0.0].map(duration), ["3.2 days", "14.5 h", "5.0 min", "0 s"]);
        assert_eq!(duration_like(-1800.0, 36_000.0), "-0.50 h");
        assert_eq!([0.25, 0.012, 0.996, 1.0, f64::NAN].map(percent), ["25%", "1.2%", "99.6%", "100%", "-"]);
        assert_eq!(number(-1_002_003.4), "-1,002,003");
        assert_eq!(
            [counted(1, "case"), counted(2, "day"), counted(3, "activity")],
            ["1 case", "2 days", "3 activities"]
        );
    }
}
