//! Writes rows as CSV or Parquet, or keeps them as a polars frame.

use std::io::{self, Write};

use jiff::tz::TimeZone;
use polars_core::frame::DataFrame;

use super::frame::FrameBuilder;
use super::output::Output;
use super::parquet::Parquet;
use super::{OutputFormat, csv};
use crate::names::unique;
use crate::time::TimeFormatter;
use crate::{Format, Value, ValueType};

const PARQUET_GROUP_ROWS: usize = 100_000;

pub(super) struct TableWriter<W: Write> {
    output: Output<W>,
    target: Target,
}

enum Target {
    Csv(TimeFormatter),
    Parquet(FrameBuilder, Box<Parquet>),
    Frame(FrameBuilder),
}

impl<W: Write> TableWriter<W> {
    /// Without a format, the rows are kept for [`Self::finish`]. A repeated name gets a number.
    pub fn new(
        out: W,
        format: Option<OutputFormat>,
        columns: &[(String, ValueType)],
        zone: &TimeZone,
    ) -> Self {
        let names = unique(columns.iter().map(|(name, _)| name.as_str()));
        let mut output = Output::new(out, format.unwrap_or(OutputFormat::CSV));
        let frame = || {
            FrameBuilder::new(
                names.iter().cloned().zip(columns.iter().map(|column| column.1)).collect(),
                zone,
            )
        };
        let target = match format.map(OutputFormat::format) {
            None => Target::Frame(frame()),
            Some(Format::Parquet) => Target::Parquet(frame(), Box::default()),
            Some(_) => {
                for (index, name) in names.iter().enumerate() {
                    csv::text(name, &mut output.buffer);
                    output.buffer.push(if index + 1 == names.len() { b'\n' } else { b',' });
                }
                Target::Csv(TimeFormatter::new(zone.clone()))
            }
        };
        Self { output, target }
    }

    /// Takes one cell for each column.
    #[inline]
    pub fn row<'a>(&mut self, cells: impl Iterator<Item = Option<Value<'a>>>) -> io::Result<()> {
        let out = &mut self.output.buffer;
        match &mut self.target {
            Target::Csv(times) => {
                cells.for_each(|cell| {
                    if let Some(value) = cell {
                        csv::cell(value, times, out);
                    }
                    out.push(b',');
                });
                out.pop();
                out.push(b'\n');
            }
            Target::Parquet(frame, parquet) => {
                frame.row(cells)?;
                if frame.rows() == PARQUET_GROUP_ROWS {
                    parquet.write_group(&frame.take()?, out)?;
                }
            }
            Target::Frame(frame) => frame.row(cells)?,
        }
        self.output.drain_if_full()
    }

    /// The frame is empty unless the rows were kept.
    pub fn finish(mut self) -> io::Result<(W, DataFrame)> {
        let mut kept = DataFrame::empty();
        match self.target {
            Target::Csv(_) => {}
            Target::Parquet(mut frame, parquet) => parquet.finish(&frame.take()?, &mut self.output.buffer)?,
            Target::Frame(mut frame) => kept = frame.take()?,
        }
        Ok((self.output.finish()?, kept))
    }
}
