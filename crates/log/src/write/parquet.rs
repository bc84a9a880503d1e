//! Writes polars frames as the row groups of a Parquet file.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use polars_core::frame::DataFrame;
use polars_io::parquet::write::{BatchedWriter, ParquetCompression, ParquetWriter};

#[derive(Default)]
pub(super) struct Parquet {
    writer: Option<BatchedWriter<Outbox>>,
    outbox: Outbox,
}

/// Polars keeps the writer it is given, so it gets one whose bytes can be taken out.
#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Vec<u8>>>);

impl Parquet {
    pub fn write_group(&mut self, frame: &DataFrame, out: &mut Vec<u8>) -> io::Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                // The threads of polars are missing in a process that Python has forked.
                let writer = ParquetWriter::new(self.outbox.clone())
                    .with_compression(ParquetCompression::Snappy)
                    .set_parallel(false);
                none.insert(writer.batched(frame.schema()).map_err(io::Error::other)?)
            }
        };
        writer.write_batch(frame).map_err(io::Error::other)?;
        self.outbox.empty_into(out);
        Ok(())
    }

    pub fn finish(mut self, last: &DataFrame, out: &mut Vec<u8>) -> io::Result<()> {
        self.write_group(last, out)?;
        self.writer.iter().try_for_each(|writer| writer.finish().map(drop)).map_err(io::Error::other)?;
        self.outbox.empty_into(out);
        Ok(())
    }
}

impl Outbox {
    fn empty_into(&self, out: &mut Vec<u8>) {
        out.append(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
