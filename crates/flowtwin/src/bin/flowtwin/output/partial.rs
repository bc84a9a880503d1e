//! Files that are still being written, and their removal on failure or interrupt.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Context;

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// The interrupt handler holds this lock until the process ends, so no file appears or moves after it.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn discard_on_interrupt() {
    // The handler is refused where one of its signals is ignored on purpose, as under nohup or in a
    // script's background. Outputs are atomic all the same; only the hidden file may stay behind.
    let _ = ctrlc::try_set_handler(|| {
        let files = unfinished();
        for file in files.iter() {
            let _ = fs::remove_file(file);
        }
        std::process::exit(INTERRUPTED);
    });
}

/// A hidden file in the folder of the one that it will become.
pub struct Partial {
    path: PathBuf,
    place: PathBuf,
}

impl Partial {
    pub fn beside(place: PathBuf) -> io::Result<(File, Self)> {
        let mut files = unfinished();
        let (file, path) = tempfile::Builder::new()
            .prefix(".flowtwin-")
            .suffix(".partial")
            .make_in(place.parent().unwrap_or(Path::new(".")), |path| File::create_new(path))?
            .keep()?;
        files.push(path.clone());
        drop(files);
        let partial = Self { path, place };
        if let Ok(earlier) = fs::metadata(&partial.place) {
            file.set_permissions(earlier.permissions())?;
        }
        Ok((file, partial))
    }

    pub fn place(&self) -> &Path {
        &self.place
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let mut files = unfinished();
        let _ = fs::remove_file(&self.path);
        files.retain(|file| *file != self.path);
    }
}

pub fn move_into_place(partials: &[Partial]) -> anyhow::Result<()> {
    let _no_interrupt_between_files = unfinished();
    partials.iter().try_for_each(|Partial { path, place }| {
        fs::rename(path, place).with_context(|| format!("cannot write {}", place.display()))
    })
}
