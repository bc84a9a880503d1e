//! `flowtwin inspect`

use std::path::PathBuf;

use flowtwin_log::{AttributeSummary, Summary};
use flowtwin_model::units::{count, listed};

use super::Format;
use super::reading::ReadFlags;
use crate::terminal::{BOLD, Table, printable, styled};

const EXAMPLES: &str = "\
Examples:
  flowtwin inspect log.xes.gz
  flowtwin inspect export.csv --case-column Order --date-order dmy --json";

/// Show what is read from a log, what is guessed about it and what is wrong with it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// XES, MXML, CSV, Parquet or Excel; plain, gzipped or zipped
    log: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let summary = args.reading.read_quietly(&args.log, &args.reading.options())?.summary;
    args.format.print(&summary, || text(&summary))
}

fn text(summary: &Summary) -> String {
    let mut table = Table::headless().left(1);
    table.row(["Format", &summary.format.to_string()]);
    let counts = [
        ("Cases", summary.cases, true),
        ("Events", summary.events, true),
        ("Work items", summary.work_items, true),
        ("  aborted", summary.aborted_items, false),
        ("  without a resource", summary.items_without_resource, false),
        ("Open items", summary.open_items, false),
        ("Activities", summary.activities, true),
        ("Resources", summary.resources, true),
    ];
    for (name, number, _) in counts.into_iter().filter(|&(_, number, always)| always || number > 0) {
        table.row([name, &count(number as u64)]);
    }
    table.row(["Period", &format!("{} to {}", summary.period.start, summary.period.end)]);
    table.row(["Time zone", &summary.timezone]);
    table.row(["Columns", &summary.column_line()]);
    let describe = |attribute: &AttributeSummary| {
        format!("{} ({})", attribute.name, format!("{:?}", attribute.value_type).to_lowercase())
    };
    for (name, attributes) in
        [("Case attributes", &summary.case_attributes), ("Event attributes", &summary.event_attributes)]
    {
        if !attributes.is_empty() {
            table.row([name, &listed(&Vec::from_iter(attributes.iter().map(describe)))]);
        }
    }
    let lines: String = summary.warnings().iter().map(|line| format!("\n- {}", printable(line))).collect();
    if lines.is_empty() {
        format!("{table}\n\nNothing was guessed, and there are no data problems.")
    } else {
        format!("{table}\n\n{}{lines}", styled(BOLD, "Guesses and data problems"))
    }
}
