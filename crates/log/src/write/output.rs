//! The format that a file's name asks for, and the buffered, perhaps gzipped stream to it.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Format;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OutputFormat {
    format: Format,
    gzip: bool,
}

impl OutputFormat {
    pub const CSV: Self = Self { format: Format::Csv, gzip: false };

    /// By the extension: `.xes`, `.mxml`, `.csv` or `.parquet`, with or without `.gz`.
    pub fn from_path(path: &Path) -> Result<Self, String> {
        let name = path.to_string_lossy().to_lowercase();
        let (name, gzip) = name.strip_suffix(".gz").map_or((name.as_str(), false), |inner| (inner, true));
        let format = match name.rsplit_once('.') {
            Some((_, "xes")) => Format::Xes,
            Some((_, "mxml")) => Format::Mxml,
            Some((_, "csv")) => Format::Csv,
            Some((_, "parquet")) => Format::Parquet,
            _ => {
                let path = path.display();
                return Err(format!(
                    "{path}: a log's name must end in .xes, .mxml, .csv or .parquet, with or without .gz"
                ));
            }
        };
        Ok(Self { format, gzip })
    }

    pub fn format(self) -> Format {
        self.format
    }

    pub fn is_xml(self) -> bool {
        matches!(self.format, Format::Xes | Format::Mxml)
    }
}

pub(super) struct Output<W: Write> {
    pub buffer: Vec<u8>,
    sink: Sink<W>,
}

enum Sink<W: Write> {
    Plain(W),
    Gzip(Box<GzEncoder<W>>),
}

impl<W: Write> Output<W> {
    pub fn new(out: W, format: OutputFormat) -> Self {
        let sink = if format.gzip {
            Sink::Gzip(Box::new(GzEncoder::new(out, Compression::new(3))))
        } else {
            Sink::Plain(out)
        };
        Self { buffer: vec![], sink }
    }

    #[inline]
    pub fn drain_if_full(&mut self) -> io::Result<()> {
        if self.buffer.len() < 1 << 16 { Ok(()) } else { self.drain() }
    }

    fn drain(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Plain(out) => out.write_all(&self.buffer)?,
            Sink::Gzip(out) => out.write_all(&self.buffer)?,
        }
        self.buffer.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.drain()?;
        let mut out = match self.sink {
            Sink::Plain(out) => out,
            Sink::Gzip(out) => out.finish()?,
        };
        out.flush()?;
        Ok(out)
    }
}
