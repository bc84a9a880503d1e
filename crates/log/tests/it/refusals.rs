//! Files that are no logs, are damaged or go past a limit.

use std::io::Write;

use flowtwin_log::{Limits, OutputFormat, ReadOptions, write_log};

use crate::forms::zipped;
use crate::reading::{assert_refused, read};
use crate::xml::{NAME, xes};

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, cause: &str) {
    assert_refused(bytes, &ReadOptions::default(), cause);
}

#[test]
fn what_is_no_log_is_named_for_what_it_is() {
    refused("", "empty");
    refused("<!DOCTYPE html><html><body>Sign in</body></html>", "web page");
    refused("case,activity,resource\n1,A,x\n1,B,y\n", "no timestamps");
    refused(format!("<log><trace><event>{NAME}</event></trace></log>"), "no timestamps");
}

#[test]
fn a_truncated_file_or_archive_is_never_read_in_part() {
    let text = xes("", &[NAME; 9]);
    let archive = zipped(&[("log.xes", &text)]);
    refused(&archive[..archive.len() / 2], "truncated");
    refused(text.strip_suffix("</log>").unwrap(), "truncated");
    for name in ["log.xes", "log.mxml", "log.xes.gz", "log.csv.gz", "log.parquet"] {
        let mut bytes = Vec::new();
        write_log(&read(&text).log, OutputFormat::from_path(name.as_ref()).unwrap(), &mut bytes).unwrap();
        refused(&bytes[..bytes.len() * 3 / 4], "truncated");
    }
}

#[test]
fn entities_are_neither_expanded_nor_fetched() {
    for declaration in
        ["<!ENTITY a \"aaaaaaaa\"><!ENTITY b \"&a;&a;&a;&a;\">", "<!ENTITY b SYSTEM \"secret.txt\">"]
    {
        refused(format!("<!DOCTYPE log [{declaration}]>{}", xes("", &[&NAME.replace('A', "&b;")])), "entit");
    }
}

#[test]
fn each_limit_names_its_flag() {
    let nested = format!("{NAME}{}{}", "<container key=\"c\">".repeat(200), "</container>".repeat(200));
    refused(xes("", &[&nested]), "--max-nesting");
    let raised =
        ReadOptions { limits: Limits { nesting: 300, ..Limits::default() }, ..ReadOptions::default() };
    assert_eq!(crate::reading::read_with(xes("", &[&nested]), &raised).summary.events, 1);

    let low = ReadOptions {
        limits: Limits { field_megabytes: 1, columns: 5, unpacked_megabytes: Some(3), ..Limits::default() },
        ..ReadOptions::default()
    };
    let huge = "x".repeat(2_500_000);
    assert_refused(xes("", &[&NAME.replace('A', &huge)]), &low, "--max-field-mb");
    assert_refused(format!("case,activity,time\n1,\"{huge}\",2024-01-01\n"), &low, "--max-field-mb");
    assert_refused("case,activity,time,a,b,c\n1,A,2024-01-01,1,2,3\n", &low, "--max-columns");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(gzip, "case,activity,time\n{}", "1,A,2024-01-01\n".repeat(300_000)).unwrap();
    assert_refused(gzip.finish().unwrap(), &low, "--max-unpacked-mb");
}
