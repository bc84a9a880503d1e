//! From an XML file's bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Fault;

/// The text with plain line feeds, and a remark if its encoding had to be guessed.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<String>), Fault> {
    let (encoding, body) = match marked(bytes) {
        Some(marked) => marked,
        None => (declared(bytes)?, bytes),
    };
    let (text, guess) = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => (text, None),
        None if encoding == UTF_8 && body.len() == bytes.len() => (
            WINDOWS_1252.decode_without_bom_handling(body).0,
            Some("the file is not valid UTF-8 and was read as Windows-1252".to_owned()),
        ),
        None => return Err(Fault::new(format!("the file is cut short or not valid {}", encoding.name()))),
    };
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), guess))
}

/// For a file's beginning, which may end within a character.
pub(super) fn decode_leniently(bytes: &[u8]) -> String {
    let (encoding, body) = marked(bytes).unwrap_or((UTF_8, bytes));
    encoding.decode_without_bom_handling(body).0.into_owned()
}

/// The encoding that the first bytes give away, and the bytes after a byte-order mark.
fn marked(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => Some((encoding, bytes.get(length..)?)),
        (None, [1..=127, 0, ..]) => Some((UTF_16LE, bytes)),
        (None, [0, 1..=127, ..]) => Some((UTF_16BE, bytes)),
        _ => None,
    }
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding, Fault> {
    let head = String::from_utf8_lossy(bytes.get(..200).unwrap_or(bytes));
    let label = (head.trim_start().strip_prefix("<?xml"))
        .and_then(|rest| rest.split("?>").next()?.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(UTF_8) };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Fault::at(1, format!("the encoding \"{label}\" is unknown; save the file as UTF-8"))
    })?;
    // Editors save as UTF-8 and leave the declaration; Latin-1 text is hardly ever valid UTF-8 by chance.
    let resaved = [UTF_16LE, UTF_16BE].contains(&encoding)
        || (encoding == WINDOWS_1252 && std::str::from_utf8(bytes).is_ok());
    Ok(if resaved { UTF_8 } else { encoding })
}
