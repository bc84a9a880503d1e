//! How the bytes of any input become text, and how text goes into XML.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Enough for an XML declaration.
const HEAD_BYTES: usize = 512;
/// Tools written in Java declare the platform's encoding by Java's own name for it.
const JAVA_NAMES: [(&str, &str); 8] = [
    ("MacRoman", "macintosh"),
    ("x-MacRoman", "macintosh"),
    ("MacCyrillic", "x-mac-cyrillic"),
    ("x-MacCyrillic", "x-mac-cyrillic"),
    ("MS874", "windows-874"),
    ("MS936", "gbk"),
    ("MS949", "euc-kr"),
    ("MS950", "big5"),
];

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum EncodingError {
    #[error("the encoding {0:?} is unknown")]
    Unknown(String),
    #[error("the encoding UTF-32 is not supported")]
    Utf32,
    #[error("the file is cut off within a character, or is not text in {0}")]
    Malformed(&'static str),
}

/// The encoding with a label such as `windows-1250`.
pub fn labelled(label: &str) -> Result<&'static Encoding, EncodingError> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let java = || JAVA_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(label));
    let found = known(&label.replace('_', "-")).or_else(|| known(label)).or_else(|| known(java()?.1));
    found.ok_or_else(|| EncodingError::Unknown(label.chars().take(40).collect()))
}

/// What a file's first bytes give away: by a byte-order mark, the zeros of UTF-16 or an XML declaration.
pub fn stated(head: &[u8]) -> Result<Option<&'static Encoding>, EncodingError> {
    Ok(match (head, Encoding::for_bom(head)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..], _) => return Err(EncodingError::Utf32),
        (_, Some((marked, _))) => Some(marked),
        ([1..=127, 0, 1..=255, 0, ..], _) => Some(UTF_16LE),
        ([0, 1..=127, 0, 1..=255, ..], _) => Some(UTF_16BE),
        _ => {
            let head = String::from_utf8_lossy(head.get(..HEAD_BYTES).unwrap_or(head));
            // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
            declared(&head).map(labelled).transpose()?.map(Encoding::output_encoding)
        }
    })
}

fn declared(head: &str) -> Option<&str> {
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// A whole file with line feeds for all line ends, and whether it had to be taken for Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<(String, bool), EncodingError> {
    let (stated, is_utf8) = (stated(bytes)?.unwrap_or(UTF_8), str::from_utf8(bytes).is_ok());
    let is_guess = stated == UTF_8 && !is_utf8 && Encoding::for_bom(bytes).is_none();
    let encoding = match stated {
        _ if is_guess => WINDOWS_1252,
        // Editors save as UTF-8 and leave the declaration; Latin-1 text is hardly ever valid UTF-8 by chance.
        stated if stated == WINDOWS_1252 && is_utf8 => UTF_8,
        stated => stated,
    };
    match encoding.decode(bytes) {
        (text, _, false) => Ok((text.replace("\r\n", "\n").replace('\r', "\n"), is_guess)),
        _ => Err(EncodingError::Malformed(encoding.name())),
    }
}

/// For a file's beginning, which may end within a character.
pub fn decode_head(head: &[u8]) -> Cow<'_, str> {
    stated(head).ok().flatten().unwrap_or(UTF_8).decode(head).0
}

pub fn is_forbidden_in_xml(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// Text that stays the same in an XML attribute or element. Characters that XML forbids become U+FFFD.
#[inline]
pub fn escape_xml(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| !matches!(byte, ..b' ' | b'<' | b'>' | b'&' | b'"' | b'\'' | 0xEF)) {
        return text.into();
    }
    let escaped = quick_xml::escape::escape(text.replace(is_forbidden_in_xml, "\u{FFFD}"));
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_reads_the_same_however_it_was_saved() {
        let text = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<a>Prüfung</a>";
        let latin = Vec::from_iter(text.chars().map(|letter| letter as u8));
        let little = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        let big = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes));
        for bytes in [text.as_bytes(), format!("\u{feff}{text}").as_bytes(), &latin, &little, &big] {
            assert_eq!(decode(bytes), Ok((text.replace('\r', ""), false)));
        }
        assert_eq!(decode(b"Pr\xFCfung"), Ok(("Prüfung".into(), true)));
        assert!(decode(b"<?xml encoding='MacRoman'?>Pr\x9Ffung").unwrap().0.ends_with("Prüfung"));
        assert_eq!(decode(&little[..9]), Err(EncodingError::Malformed("UTF-16LE")));
        assert_eq!(decode(b"<?xml encoding='runes'?>"), Err(EncodingError::Unknown("runes".into())));
    }
}
