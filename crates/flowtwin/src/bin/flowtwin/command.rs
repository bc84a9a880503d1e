//! The command that is running, as a page records it.

use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;

/// Where a page is written changes nothing in it, so these flags get a fixed value.
const OUTPUT_FLAGS: [&str; 3] = ["-o", "--output", "--report"];

static THIS_COMMAND: OnceLock<String> = OnceLock::new();

/// Under Python, the arguments of the process are those of the interpreter.
pub fn remember(arguments: &[OsString]) {
    THIS_COMMAND
        .get_or_init(|| command_line(arguments.iter().map(|word| word.to_string_lossy().into_owned())));
}

pub fn this_command() -> String {
    THIS_COMMAND.get().cloned().unwrap_or_default()
}

fn command_line(mut words: impl Iterator<Item = String>) -> String {
    let mut line = String::from("flowtwin");
    while let Some(word) = words.next() {
        let output = OUTPUT_FLAGS.into_iter().find_map(|flag| Some((flag, word.strip_prefix(flag)?)));
        line += &match output.filter(|(flag, rest)| rest.is_empty() || rest.starts_with('=') || *flag == "-o")
        {
            Some((flag, rest)) => {
                let path = if rest.is_empty() { words.next().unwrap_or_default() } else { rest.to_owned() };
                let name = Path::new(&path).file_name().unwrap_or_default().to_string_lossy();
                let extension = name.find('.').map_or("", |dot| &name[dot..]);
                format!(" {flag} {}", quoted(&format!("out{extension}")))
            }
            None => format!(" {}", quoted(&word)),
        };
    }
    line
}

pub fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=+%,@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_can_be_pasted_and_does_not_depend_on_where_it_wrote() {
        let words = ["workload", "Q1's log.csv", "-o", "/tmp/a/rows.csv", "--report=x.html", "--by", "role"];
        assert_eq!(
            command_line(words.into_iter().map(String::from)),
            r"flowtwin workload 'Q1'\''s log.csv' -o out.csv --report out.html --by role"
        );
    }
}
