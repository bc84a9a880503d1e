//! Output files that appear whole or not at all, and never in place of an input.

mod partial;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use flowtwin::{ErrorKind, Report};

use partial::Partial;
pub use partial::discard_on_interrupt;

const BUFFER_BYTES: usize = 1 << 18;

/// The files of one command. Each is written beside its place and moved there by [`Outputs::commit`],
/// so a command that fails or is interrupted leaves the earlier files as they were.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    written: Vec<Partial>,
}

impl Outputs {
    pub fn protecting(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        // A folder is read for the files in it.
        let with_its_files = |input: PathBuf| {
            fs::read_dir(&input).into_iter().flatten().flatten().map(|entry| entry.path()).chain([input])
        };
        let inputs = inputs.into_iter().flat_map(|input| with_its_files(input.as_ref().to_owned()));
        let inputs = inputs.filter_map(|input| fs::canonicalize(input).ok()).collect();
        Self { inputs, written: Vec::new() }
    }

    /// Refuses what [`Outputs::write`] would refuse; call it before long work.
    pub fn check(&self, path: &Path) -> anyhow::Result<()> {
        if path.is_dir() {
            bail!("{} is a folder; name a file to write", path.display());
        }
        if let Some(file) = path.ancestors().skip(1).find(|parent| parent.is_file()) {
            bail!("cannot write {}: {} is a file, not a folder", path.display(), file.display());
        }
        let place = resolved(path);
        if self.inputs.contains(&place) {
            bail!(
                "{} is an input of this command and would be overwritten; choose another output",
                path.display()
            );
        }
        if self.written.iter().any(|partial| partial.place() == place) {
            bail!("{} is named for two outputs; give each its own file", path.display());
        }
        Ok(())
    }

    /// Lets `fill` write the file, creating its folder if need be.
    pub fn write<T>(
        &mut self,
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<File>) -> Result<T, flowtwin::Error>,
    ) -> anyhow::Result<T> {
        let failed = || format!("cannot write {}", path.display());
        if let Some(folder) = path.parent().filter(|folder| !folder.exists()) {
            fs::create_dir_all(folder).with_context(failed)?;
        }
        self.check(path)?;
        // A device or pipe such as /dev/stdout cannot be replaced, only written to.
        let (file, partial) = if path.exists() && !path.is_file() {
            (File::options().write(true).open(path).with_context(failed)?, None)
        } else {
            let (file, partial) = Partial::beside(resolved(path)).with_context(failed)?;
            (file, Some(partial))
        };
        let mut writer = BufWriter::with_capacity(BUFFER_BYTES, file);
        let value = fill(&mut writer).map_err(|error| {
            let is_in_writing = error.kind() == ErrorKind::Output;
            let error = anyhow::Error::from(error);
            if is_in_writing { error.context(failed()) } else { error }
        })?;
        writer.flush().with_context(failed)?;
        self.written.extend(partial);
        Ok(value)
    }

    pub fn write_bytes(&mut self, path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
        self.write(path, |file| Ok(file.write_all(content.as_ref())?))
    }

    /// Writes a result's data files into a folder.
    pub fn write_files(&mut self, folder: &Path, result: &impl Report) -> anyhow::Result<()> {
        result
            .files()?
            .iter()
            .try_for_each(|file| self.write(&folder.join(file.name()), |writer| file.write(writer)))
    }

    pub fn write_page(&mut self, path: &Path, result: &impl Report) -> anyhow::Result<()> {
        self.write_bytes(path, result.document().made_by(&crate::command::this_command()).to_html()?)
    }

    /// Puts all files in their places. Without this call they are discarded.
    pub fn commit(self) -> anyhow::Result<()> {
        partial::move_into_place(&self.written)
    }
}

/// The path without links or `..`, whether or not the file exists yet.
fn resolved(path: &Path) -> PathBuf {
    let in_resolved_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_resolved_folder).unwrap_or_else(|| path.to_owned())
}
