//! Tells a file's kind by its content, and unpacks gzip and zip.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::text::{Text, peek};
use super::{Raw, csv, json, parquet, parts, workbook, xml};
use crate::error::{Cause, Result};
use crate::findings::Findings;
use crate::{Limits, ReadOptions};

/// A gzipped log in a zip archive is two layers; an archive that holds itself has no end.
const MOST_LAYERS: usize = 4;
const LOG_ENDINGS: [&str; 18] = [
    ".xes",
    ".mxml",
    ".csv",
    ".tsv",
    ".parquet",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".gz",
    ".zip",
    ".json",
    ".jsonl",
    ".ndjson",
    ".jsonocel",
    ".xmlocel",
    ".xml",
];
const OTHER_FILES: [(&[u8], &str); 8] = [
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"7z\xBC\xAF", "a 7z archive (unpack it first)"),
    (b"Rar!\x1A", "a RAR archive (unpack it first)"),
    (b"\xFD7zXZ", "an xz archive (unpack it first)"),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive (unpack it first)"),
    (b"SQLite format", "an SQLite database (export it as CSV, or as OCEL in JSON or XML)"),
    (b"version https://git-lfs", "a Git LFS pointer"),
];

pub(crate) enum Source<'a> {
    File(File),
    Bytes(Cow<'a, [u8]>),
}

impl Source<'_> {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path)?;
        if file.metadata()?.is_file() {
            return Ok(Self::File(file));
        }
        // A pipe has no size to set the limits by, and cannot seek.
        let mut bytes = vec![];
        file.read_to_end(&mut bytes)?;
        Ok(Self::Bytes(bytes.into()))
    }
}

/// Reads one file, the logs in one folder, or several of either, as one log.
pub(crate) fn read_paths(paths: &[PathBuf], options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let one = |path: &Path, options: &ReadOptions, findings: &mut Findings| {
        read(Source::open(path)?, options, findings)
    };
    match paths {
        [folder] if folder.is_dir() => {
            let entries: Vec<_> = std::fs::read_dir(folder)?.collect::<io::Result<_>>()?;
            let files = entries.iter().filter(|entry| entry.path().is_file());
            let mut names =
                Vec::from_iter(files.map(|entry| entry.file_name().to_string_lossy().into_owned()));
            names.sort();
            let (chosen, options) = choose(&names, "file", options)?;
            let read = |index: usize, findings: &mut Findings| {
                one(&folder.join(&names[chosen[index]]), &options, findings)
            };
            parts::read_alike(
                &Vec::from_iter(chosen.iter().map(|&index| names[index].clone())),
                read,
                &options,
                findings,
            )
        }
        [path] => one(path, options, findings),
        _ => {
            let names = Vec::from_iter(paths.iter().map(|path| path.display().to_string()));
            parts::read_all(
                &names,
                |index, findings| read_paths(&paths[index..=index], options, findings),
                options,
                findings,
            )
        }
    }
}

/// The files of a folder or archive that may be logs, and the options for reading them. `--part` names one of
/// the files or else, if they are workbooks, their sheet.
fn choose(names: &[String], kind: &'static str, options: &ReadOptions) -> Result<(Vec<usize>, ReadOptions)> {
    let base = |index: usize| names[index].rsplit('/').next().unwrap_or_default();
    // Excel leaves ~$ files beside the workbooks that are open.
    let visible = |&index: &usize| !base(index).is_empty() && !base(index).starts_with(['.', '~']);
    let mut files: Vec<usize> = (0..names.len()).filter(visible).collect();
    let ends = |index: usize, endings: &[&str]| {
        endings.iter().any(|ending| names[index].to_lowercase().ends_with(ending))
    };
    if let Some(part) = &options.part {
        if let Some(&named) = files.iter().find(|&&index| names[index] == *part || base(index) == part) {
            return Ok((vec![named], ReadOptions { part: None, ..options.clone() }));
        }
        if !files.iter().any(|&index| ends(index, &[".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"])) {
            return Err(Cause::unknown(kind, part, files.iter().map(|&index| names[index].as_str())).into());
        }
    }
    if files.iter().any(|&index| ends(index, &LOG_ENDINGS)) {
        files.retain(|&index| ends(index, &LOG_ENDINGS));
    }
    if files.is_empty() {
        return Err(Cause::NotALog("an empty folder or archive".into()).into());
    }
    Ok((files, options.clone()))
}

pub(crate) fn read(source: Source<'_>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let size = match &source {
        Source::File(file) => file.metadata()?.len(),
        Source::Bytes(bytes) => bytes.len() as u64,
    };
    let mut unpacker = Unpacker { options, findings, limit: options.limits.unpacked_bytes(size), layers: 0 };
    match source {
        Source::File(mut file) => unpacker.stream(&mut file),
        Source::Bytes(bytes) => unpacker.stream(&mut &*bytes),
    }
}

struct Unpacker<'a> {
    options: &'a ReadOptions,
    findings: &'a mut Findings,
    limit: u64,
    layers: usize,
}

impl Unpacker<'_> {
    fn stream(&mut self, source: &mut dyn Read) -> Result<Raw> {
        self.layers += 1;
        if self.layers > MOST_LAYERS {
            return Err(Cause::NotALog("an archive of archives".into()).into());
        }
        let (head, mut source) = peek(source)?;
        if let Some((_, kind)) = OTHER_FILES.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Cause::NotALog((*kind).into()).into());
        }
        if self.options.part.is_some()
            && !matches!(head[..], [0x1F, 0x8B, ..] | [b'P', b'K', ..] | [0xD0, 0xCF, ..])
        {
            self.findings.note("--part has no effect on a file that is neither a workbook nor an archive.");
        }
        let mut whole = || {
            let mut bytes = vec![];
            source.read_to_end(&mut bytes).map(|_| bytes)
        };
        match head.as_slice() {
            [0x1F, 0x8B, ..] => {
                self.stream(&mut Bounded::new(MultiGzDecoder::new(BufReader::new(source)), self.limit))
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => self.zip(&whole()?),
            [b'P', b'A', b'R', b'1', ..] => parquet::read(whole()?, self.limit, self.options, self.findings),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => workbook::read(&whole()?, self.options, self.findings),
            _ => self.text(Text::new(&mut source, &head, self.options)?),
        }
    }

    fn text(&mut self, mut text: Text<'_>) -> Result<Raw> {
        text.head()?;
        let is_all = text.is_all_in_head();
        let head = text.head()?.trim_ascii_start();
        let not_a_log = |kind: &str| Err(Cause::NotALog(kind.into()).into());
        let raw = match head {
            [] if is_all => Err(Cause::Empty.into()),
            [b'<', ..] => xml::read(&mut text, self.options, self.findings),
            _ if json::begins(head) => json::read(&mut text, self.options, self.findings),
            _ if head.iter().take(1024).any(|&byte| byte == 0) => not_a_log("a binary file"),
            _ => csv::read(&mut text, self.options, self.findings),
        }?;
        if let Some((line, encoding)) = text.legacy {
            self.findings.note(format!(
                "The text is not UTF-8 (line {line}) and was read as {}; --encoding names another.",
                encoding.name()
            ));
        }
        Ok(raw)
    }

    fn zip(&mut self, bytes: &[u8]) -> Result<Raw> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(Cause::damaged)?;
        let names = archive.file_names().map(|name| name.map(Cow::into_owned));
        let names: Vec<String> = names.collect::<Result<_, _>>().map_err(Cause::damaged)?;
        if names
            .iter()
            .any(|name| ["xl/workbook.xml", "xl/workbook.bin", "content.xml"].contains(&name.as_str()))
        {
            self.check_size(&mut archive)?;
            return workbook::read(bytes, self.options, self.findings);
        }
        let (chosen, options) = choose(&names, "archived file", self.options)?;
        let (mut left, layers) = (self.limit, self.layers);
        let mut read = |index: usize, findings: &mut Findings| {
            let entry = archive.by_index(chosen[index]).map_err(|error| {
                Cause::Malformed(format!("the zip archive cannot be opened ({error}); unpack it first"))
            })?;
            // The limit holds for all the files together.
            let mut entry = Bounded { source: entry, used: self.limit - left, limit: self.limit };
            let raw = Unpacker { options: &options, findings, limit: left, layers }.stream(&mut entry);
            left = self.limit.saturating_sub(entry.used);
            raw
        };
        if chosen.len() == 1 {
            return read(0, self.findings);
        }
        parts::read_alike(
            &Vec::from_iter(chosen.iter().map(|&index| names[index].clone())),
            read,
            &options,
            self.findings,
        )
    }

    /// The workbook reader takes no limit, and an archive's stated sizes may lie.
    fn check_size(&self, archive: &mut ZipArchive<impl Read + Seek>) -> Result<()> {
        let mut used = 0;
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(Cause::damaged)?;
            used += io::copy(&mut Bounded { source: entry, used, limit: self.limit }, &mut io::sink())?;
        }
        Ok(())
    }
}

struct Bounded<R> {
    source: R,
    used: u64,
    limit: u64,
}

impl<R> Bounded<R> {
    fn new(source: R, limit: u64) -> Self {
        Self { source, used: 0, limit }
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.used += count as u64;
        if self.used > self.limit { Err(io::Error::other(Limits::too_large(self.limit))) } else { Ok(count) }
    }
}
