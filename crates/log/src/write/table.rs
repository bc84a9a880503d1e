//! Writes rows as CSV or Parquet.

use std::io::{self, Write};

use jiff::tz::TimeZone;

use super::output::Output;
use super::parquet::Parquet;
use super::{OutputFormat, csv};
use crate::names::unique;
use crate::time::TimeFormatter;
use crate::{Format, Value, ValueType};

pub(super) struct TableWriter<W: Write> {
    output: Output<W>,
    times: TimeFormatter,
    parquet: Option<Parquet>,
}

impl<W: Write> TableWriter<W> {
    /// A repeated name gets a number.
    pub fn new(out: W, format: OutputFormat, columns: &[(String, ValueType)], zone: &TimeZone) -> Self {
        let names = unique(columns.iter().map(|(name, _)| name.as_str()));
        let (mut output, mut parquet) = (Output::new(out, format), None);
        if format.format() == Format::Parquet {
            parquet = Some(Parquet::new(
                names.into_iter().zip(columns.iter().map(|column| column.1)).collect(),
                zone,
            ));
        } else {
            for (index, name) in names.iter().enumerate() {
                csv::text(name, &mut output.buffer);
                output.buffer.push(if index + 1 == names.len() { b'\n' } else { b',' });
            }
        }
        Self { output, times: TimeFormatter::new(zone.clone()), parquet }
    }

    /// Takes one cell for each column.
    #[inline]
    pub fn row<'a>(&mut self, cells: impl Iterator<Item = Option<Value<'a>>>) -> io::Result<()> {
        let out = &mut self.output.buffer;
        if let Some(parquet) = &mut self.parquet {
            parquet.row(cells, out)?;
        } else {
            cells.for_each(|cell| {
                if let Some(value) = cell {
                    csv::cell(value, &mut self.times, out);
                }
                out.push(b',');
            });
            out.pop();
            out.push(b'\n');
        }
        self.output.drain_if_full()
    }

    pub fn finish(mut self) -> io::Result<W> {
        if let Some(parquet) = self.parquet {
            parquet.finish(&mut self.output.buffer)?;
        }
        self.output.finish()
    }
}
