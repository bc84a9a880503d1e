//! Messages about names that are not known.

/// The known name that `name` is most likely a misspelling of.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    // Edit distance is quadratic, and nobody mistypes a name beyond its first hundred letters.
    let folded = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let name = folded(name);
    known
        .into_iter()
        .map(|known| (strsim::normalized_damerau_levenshtein(&name, &folded(known.as_ref())), known))
        .filter(|(similarity, _)| *similarity >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, known)| known)
}

/// Says that there is no `kind` called `name`, and suggests the nearest or lists the first few.
pub fn unknown<S: AsRef<str>>(kind: &str, name: &str, known: impl IntoIterator<Item = S>) -> String {
    const LISTED: usize = 12;
    let known: Vec<S> = known.into_iter().collect();
    let hint = match nearest(name, &known) {
        Some(near) => format!("did you mean \"{}\"?", near.as_ref()),
        None if known.is_empty() => "there are none".to_owned(),
        None => {
            let first: Vec<_> =
                known.iter().take(LISTED).map(|name| format!("\"{}\"", name.as_ref())).collect();
            format!("known are {}{}", first.join(", "), if known.len() > LISTED { " and more" } else { "" })
        }
    };
    format!("unknown {kind} \"{name}\"; {hint}")
}
