//! Finds the resources that name several people, such as `Ada; Ben`.

use rustc_hash::FxHashSet;

const SEPARATORS: [&str; 8] = [";", "|", ",", "&", "+", "/", " and ", "\n"];

/// The people that each word names. A word is split only where the parts are people who also work alone, so
/// that "Smith, Jo" and "R&D" stay whole.
pub(super) fn members<'a>(words: &[&'a str]) -> Vec<Vec<&'a str>> {
    let parts = |word: &'a str, separator: &str| {
        let mut seen = FxHashSet::default();
        let parts = word.split(separator).map(|part| part.trim_matches([' ', '[', ']', '\'', '"']));
        Vec::from_iter(parts.filter(|part| !part.is_empty() && seen.insert(*part)))
    };
    let separates = |separator: &&&str| {
        let (joined, single): (Vec<&str>, Vec<&str>) =
            words.iter().partition(|word| word.contains(**separator));
        let alone = FxHashSet::from_iter(single.into_iter().flat_map(|word| parts(word, separator)));
        let named = FxHashSet::from_iter(joined.into_iter().flat_map(|word| parts(word, separator)));
        let known = named.intersection(&alone).count();
        // A semicolon or a bar is hardly ever part of a name.
        if [";", "|"].contains(separator) { known > 0 } else { 2 * known > named.len() }
    };
    let Some(separator) = SEPARATORS.iter().find(separates) else {
        return words.iter().map(|&word| vec![word]).collect();
    };
    words
        .iter()
        .map(|&word| Some(parts(word, separator)).filter(|parts| !parts.is_empty()).unwrap_or(vec![word]))
        .collect()
}
