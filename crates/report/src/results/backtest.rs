//! The document of a back-test.

use flowtwin_experiment::forecast::{Backtest, Errors};
use flowtwin_model::units::{count, counted, duration, duration_like, number, percent};
use jiff::tz::TimeZone;

use super::forecast::local;
use super::{Origin, whole};
use crate::{Block, Cell, Document, Section, Table};

pub fn document(backtest: &Backtest, zone: &TimeZone, origin: &Origin) -> Document {
    let unit = backtest.overall.baseline_error;
    let columns = [
        "Cut",
        "Open cases",
        "Misjudged",
        "WIP error",
        "empty start",
        "Remaining time error",
        "baseline",
        "Coverage",
    ];
    let row = |name: String, open: Cell, errors: &Errors| {
        vec![
            Cell::text(name),
            open,
            whole(errors.misjudged_cases),
            Cell::number(errors.work_in_progress_error, number),
            Cell::number(errors.empty_start_error, number),
            Cell::number(errors.remaining_time_error, |error| duration_like(error, unit)),
            Cell::number(errors.baseline_error, |error| duration_like(error, unit)),
            Cell::number(errors.coverage, percent),
        ]
    };
    let cuts = backtest.cuts.iter().map(|cut| row(local(cut.at, zone), whole(cut.open_cases), &cut.errors));
    let rows = cuts.chain([row("All".into(), Cell::figure(""), &backtest.overall)]);
    let legend = format!(
        "Mean absolute errors: of work in progress (WIP) over {}, in cases, and of each open case's remaining time.\n\
         The baseline is the median remaining time of finished cases that had been as old. Coverage is the\n\
         share of cases that ended within their {} interval. Misjudged cases were taken to be open but had ended,\n\
         or the reverse. The log does not show the end of {} of the {}; any end after its own counts as that.",
        duration(backtest.horizon.seconds()),
        percent(backtest.coverage),
        count(backtest.overall.censored_cases as u64),
        counted(backtest.overall.scored_cases, "scored case")
    );
    let blocks = vec![Block::Table(Table::new("", columns, rows)), Block::Text(legend)];
    Document {
        title: format!("Past forecasts for {}", origin.subject),
        sections: vec![
            Section { id: "errors", title: "Errors".into(), blocks },
            origin.section(vec![], vec![]),
        ],
        ..Document::default()
    }
}
