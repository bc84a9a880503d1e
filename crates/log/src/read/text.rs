//! The one place where bytes become text: UTF-8 with LF line ends, whatever the file has.

use std::io::{self, BufRead, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flowtwin_model::encoding::{EncodingError, labelled, stated};

use crate::error::{Cause, Result};
use crate::{Limits, ReadOptions};

const CHUNK: u64 = 128 * 1024;
/// How far past the first byte that is not UTF-8 the encoding is judged.
const EVIDENCE: u64 = 1024 * 1024;

/// The first bytes of a stream, and the whole stream again.
pub(super) fn peek<R: Read>(mut source: R) -> io::Result<(Vec<u8>, impl Read)> {
    let mut head = vec![];
    source.by_ref().take(512).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(source)))
}

pub(super) struct Text<'a> {
    source: Box<dyn Read + 'a>,
    limits: Limits,
    /// Bytes not decoded yet: between chunks, the beginning of a split character.
    raw: Vec<u8>,
    chunk: Vec<u8>,
    position: usize,
    /// The bytes in earlier chunks.
    passed: u64,
    mark: u64,
    /// The line at `chunk[counted]`.
    line: u32,
    counted: usize,
    after_return: bool,
    ended: bool,
    pub ends_with_newline: bool,
    /// Whether there has been UTF-8 beyond ASCII, or the user said so.
    is_utf8: bool,
    /// The line of the first byte that is not UTF-8, and the encoding that such bytes are taken to be in.
    pub legacy: Option<(u32, &'static Encoding)>,
    /// Decodes all that follows, where the text is in an encoding of another script.
    decoder: Option<Decoder>,
}

impl<'a> Text<'a> {
    pub fn new(source: &'a mut dyn Read, head: &[u8], options: &ReadOptions) -> Result<Self> {
        let encoding = encoding(head, options.encoding.as_deref())?.filter(|&encoding| encoding != UTF_8);
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true);
        Ok(Self {
            source: Box::new(decoder.build(source)),
            limits: options.limits,
            raw: vec![],
            chunk: vec![],
            position: 0,
            passed: 0,
            mark: 0,
            line: 1,
            counted: 0,
            after_return: false,
            ended: false,
            ends_with_newline: false,
            is_utf8: options.encoding.is_some(),
            legacy: None,
            decoder: None,
        })
    }

    /// The beginning of the text, before anything is consumed.
    pub fn head(&mut self) -> io::Result<&[u8]> {
        self.fill_buf()
    }

    pub fn is_all_in_head(&self) -> bool {
        self.ended
    }

    pub fn consumed(&self) -> u64 {
        self.passed + self.position as u64
    }

    /// Begins a row or tag. Reading fails once one grows past the limit, before it fills the memory.
    #[inline]
    pub fn mark(&mut self) {
        self.mark = self.consumed();
    }

    pub fn line(&mut self) -> u32 {
        self.line = self.line.saturating_add(newlines(&self.chunk[self.counted..self.position]));
        self.counted = self.position;
        self.line
    }

    #[cold]
    fn next_chunk(&mut self) -> io::Result<()> {
        if self.consumed() - self.mark > self.limits.field_bytes() {
            return Err(io::Error::other(self.limits.too_long()));
        }
        self.line();
        self.passed += self.chunk.len() as u64;
        (self.position, self.counted) = (0, 0);
        self.chunk.clear();
        while self.chunk.is_empty() && !self.ended {
            self.raw.reserve(CHUNK as usize);
            self.ended = (self.source.by_ref().take(CHUNK).read_to_end(&mut self.raw)? as u64) < CHUNK;
            self.decode()?;
            self.unify_line_ends();
        }
        if let Some(&last) = self.chunk.last() {
            self.ends_with_newline = last == b'\n';
        }
        Ok(())
    }

    fn decode(&mut self) -> io::Result<()> {
        if self.decoder.is_none() {
            let valid = Encoding::utf8_valid_up_to(&self.raw);
            if valid == self.raw.len() {
                self.is_utf8 = self.is_utf8 || !self.raw.is_ascii();
                std::mem::swap(&mut self.raw, &mut self.chunk);
                return Ok(());
            }
            let may_be_split = !self.ended
                && str::from_utf8(&self.raw[valid..]).is_err_and(|error| error.error_len().is_none());
            if self.legacy.is_none() && !may_be_split {
                self.detect_encoding(valid)?;
            }
        }
        if let Some(decoder) = &mut self.decoder {
            self.chunk.resize(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or(0), 0);
            let (_, _, written, _) = decoder.decode_to_utf8(&self.raw, &mut self.chunk, self.ended);
            self.chunk.truncate(written);
            self.raw.clear();
            return Ok(());
        }
        let legacy = self.legacy.map_or(WINDOWS_1252, |(_, encoding)| encoding);
        let mut decoded = 0;
        for piece in self.raw.utf8_chunks() {
            self.chunk.extend_from_slice(piece.valid().as_bytes());
            decoded += piece.valid().len();
            if piece.invalid().is_empty()
                || (!self.ended && decoded + piece.invalid().len() == self.raw.len())
            {
                break;
            }
            self.chunk.extend_from_slice(legacy.decode_without_bom_handling(piece.invalid()).0.as_bytes());
            decoded += piece.invalid().len();
        }
        self.raw.drain(..decoded);
        Ok(())
    }

    fn detect_encoding(&mut self, valid: usize) -> io::Result<()> {
        if !self.ended {
            self.ended = (self.source.by_ref().take(EVIDENCE).read_to_end(&mut self.raw)? as u64) < EVIDENCE;
        }
        let pieces = || self.raw.utf8_chunks();
        let wide_letters =
            pieces().flat_map(|piece| piece.valid().chars()).filter(|letter| !letter.is_ascii()).count();
        // Rows from two programs may be mixed, and then only the stray bytes are legacy text.
        let is_mixed =
            self.is_utf8 || wide_letters >= pieces().filter(|piece| !piece.invalid().is_empty()).count();
        let encoding = if is_mixed { WINDOWS_1252 } else { likeliest_encoding(&self.raw) };
        self.legacy = Some((self.line.saturating_add(newlines(&self.raw[..valid])), encoding));
        self.decoder = (encoding != WINDOWS_1252).then(|| encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    fn unify_line_ends(&mut self) {
        let mut from = usize::from(self.after_return && self.chunk.first() == Some(&b'\n'));
        self.after_return = self.chunk.last() == Some(&b'\r');
        let mut kept = 0;
        while let Some(length) = memchr::memchr(b'\r', &self.chunk[from..]) {
            self.chunk.copy_within(from..from + length, kept);
            from += length + 1;
            from += usize::from(self.chunk.get(from) == Some(&b'\n'));
            self.chunk[kept + length] = b'\n';
            kept += length + 1;
        }
        self.chunk.drain(kept..from);
    }
}

impl BufRead for Text<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.chunk.len() && !self.ended {
            self.next_chunk()?;
        }
        Ok(&self.chunk[self.position..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// Judged on the distinct fields that are not ASCII, as a log repeats a few words among many numbers.
fn likeliest_encoding(bytes: &[u8]) -> &'static Encoding {
    // No legacy encoding has these bytes inside a letter.
    let mut fields = Vec::from_iter(bytes.split(|byte| b",;\t\r\n\"<>".contains(byte)));
    if fields.len() > 1 && bytes.len() as u64 >= EVIDENCE {
        fields.pop();
    }
    let (mut detector, mut seen) =
        (EncodingDetector::new(Iso2022JpDetection::Deny), rustc_hash::FxHashSet::default());
    for field in fields.into_iter().filter(|field| !field.is_ascii() && seen.insert(*field)).take(2000) {
        detector.feed(field, false);
        detector.feed(b" ", false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

pub(super) fn newlines(bytes: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', bytes).count() as u32
}

/// The encoding that the user, the zero bytes of UTF-16 or an XML declaration give.
fn encoding(head: &[u8], chosen: Option<&str>) -> Result<Option<&'static Encoding>> {
    let found = chosen.map_or_else(|| stated(head), |label| labelled(label).map(Some));
    found.map_err(|error| {
        let advice = match error {
            EncodingError::Unknown(_) => "give --encoding one such as windows-1252",
            _ => "save the file as UTF-8",
        };
        Cause::Malformed(format!("{error}; {advice}")).into()
    })
}
