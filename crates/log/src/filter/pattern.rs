//! Names in which `*` stands for any text.

use crate::error::shorten;
use crate::findings::Findings;

pub(super) fn matches(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let Some(rest) = pieces.next().and_then(|first| name.strip_prefix(first)) else { return false };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    let after = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
    after.is_some_and(|rest| rest.ends_with(last))
}

/// For each name, whether some pattern matches it. A pattern that matches none is likely a slip, and is noted.
pub(super) fn matching(
    flag: &str,
    patterns: &[String],
    names: &[&str],
    findings: &mut Findings,
) -> Vec<bool> {
    for pattern in patterns.iter().filter(|pattern| !names.iter().any(|name| matches(pattern, name))) {
        // The name of a person must not reach a pseudonymised report this way.
        let nearest = flowtwin_model::nearest(pattern, names).filter(|_| flag != "--system");
        let hint = nearest.map_or(".".into(), |name| format!("; did you mean {:?}?", shorten(name, 80)));
        findings.note(format!("{flag} {pattern:?} matches nothing in the log{hint}"));
    }
    names.iter().map(|name| patterns.iter().any(|pattern| matches(pattern, name))).collect()
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_is_any_text_and_nothing_else_is_special() {
        for (pattern, name) in
            [("W_*", "W_Call"), ("*", ""), ("a*b*c", "abbc"), ("*ing", "ing"), ("a?[", "a?[")]
        {
            assert!(matches(pattern, name), "{pattern}");
        }
        for (pattern, name) in [("W_", "W_Call"), ("ab*bc", "abc"), ("a?", "ab"), ("w*", "W")] {
            assert!(!matches(pattern, name), "{pattern}");
        }
    }
}
