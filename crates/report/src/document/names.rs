//! Names that fit the room they have.

/// At most `most` characters on one line, cut in the middle, since names often differ only at their ends.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let printable = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    let chars: Vec<char> = text.chars().map(printable).collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }
    let tail = most / 3;
    chars[..most.saturating_sub(tail + 1)].iter().chain(&['…']).chain(&chars[chars.len() - tail..]).collect()
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A message of the terminal as a sentence.
pub(crate) fn sentence(text: &str) -> String {
    capitalised(text) + if text.ends_with(['.', '?', '!']) { "" } else { "." }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends() {
        assert_eq!(shorten("Turning & Milling - Machine 10", 18), "Turning & M…ine 10");
        assert_eq!(shorten("Pay\nout", 18), "Pay out");
    }
}
