//! Forecasts and back-tests as tables.

use flowtwin_model::units::{MISSING, count, counted, duration, duration_like, number, percent};
use flowtwin_simulate::Estimate;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::backtest::Errors;
use super::outlook::{Backlog, Band, CaseOutlook};
use super::{Backtest, Forecast, Outlook};
use crate::output::spreadsheet_csv;
use crate::terminal::{BOLD, Table, styled};

const CURVE_ROWS: usize = 7;
const CASE_ROWS: usize = 5;

impl Forecast {
    pub fn text(&self, zone: &TimeZone) -> String {
        let heading = format!(
            "{} on {}, forecast until {}",
            counted(self.open_cases, "open case"),
            local(self.at, zone),
            local(self.until, zone)
        );
        let legend = format!(
            "{} replications. Brackets hold {} of outcomes; ± is the 95% interval of a mean.",
            count(self.replications),
            percent(self.coverage)
        );
        let parts = [
            Some(styled(BOLD, heading)),
            Some(self.summary()),
            Some(self.curve(zone)),
            self.slowest(zone),
            self.scored(),
            Some(legend),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
    }

    /// A row for each scenario and open case.
    pub fn cases_csv(&self, zone: &TimeZone) -> anyhow::Result<Vec<u8>> {
        let time = |time: Timestamp| flowtwin_log::format_time(time.as_microsecond(), zone);
        let row = |outlook: &Outlook, case: &CaseOutlook| {
            let Band { low, median, high } = case.completion;
            let names = [outlook.name.clone(), case.id.clone()];
            let late = [case.deadline.map(time), case.chance_late.map(|chance| format!("{chance:.3}"))];
            names
                .into_iter()
                .chain([case.arrival, low, median, high].map(time))
                .chain(late.map(Option::unwrap_or_default))
                .collect::<Vec<_>>()
        };
        let header = [
            "scenario",
            "case_id",
            "arrival",
            "completion_low",
            "completion_median",
            "completion_high",
            "deadline",
            "chance_late",
        ];
        spreadsheet_csv(
            header,
            self.scenarios
                .iter()
                .flat_map(|outlook| outlook.cases.iter().map(move |case| row(outlook, case))),
        )
    }

    fn table(&self, corner: &str, more: Option<&str>) -> Table {
        Table::new(
            [corner]
                .into_iter()
                .chain(self.scenarios.iter().map(|outlook| outlook.name.as_str()))
                .chain(more),
        )
    }

    fn summary(&self) -> String {
        let mut table = self.table("", None);
        self.summary_rows().into_iter().for_each(|row| table.row(row));
        table.to_string()
    }

    /// Each with a name, and then a cell for each scenario.
    pub fn summary_rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let mut row = |name: &str, cell: &dyn Fn(&Outlook) -> Option<String>| {
            let cells: Vec<_> = self.scenarios.iter().map(cell).collect();
            if cells.iter().any(Option::is_some) {
                rows.push(
                    [name.to_owned()]
                        .into_iter()
                        .chain(cells.into_iter().map(|cell| cell.unwrap_or(MISSING.into())))
                        .collect(),
                );
            }
        };
        let unit = self.scenarios.first().map_or(0.0, |as_is| as_is.flow_time.mean);
        row("Mean flow time", &|outlook| Some(with_interval(outlook.flow_time, unit)));
        row("  against as-is", &|outlook| {
            let change = outlook.flow_time_change?;
            Some(if change.covers(0.0) { "not significant".to_owned() } else { with_interval(change, unit) })
        });
        let mut backlog = |name: &str, cell: &dyn Fn(&Backlog) -> Option<String>| {
            row(name, &|outlook| cell(outlook.backlog.as_ref()?))
        };
        backlog("Half the backlog done in", &|backlog| Some(self.within(backlog.half_done)));
        backlog("90% of it done in", &|backlog| Some(self.within(backlog.nine_tenths_done)));
        backlog("Backlog cleared in", &|backlog| Some(self.within(backlog.cleared)));
        backlog("  chance within the horizon", &|backlog| Some(percent(backlog.chance_cleared_in_horizon)));
        backlog("  cases left at the horizon", &|backlog| Some(cases(backlog.left_at_horizon)));
        backlog("Open cases that end late", &|backlog| backlog.late.map(cases));
        rows
    }

    fn within(&self, band: Band<Timestamp>) -> String {
        let [low, median, high] = [band.low, band.median, band.high]
            .map(|time| time.duration_since(self.at).as_secs_f64().max(0.0));
        format!("{} [{}, {}]", duration(median), without_unit(low, median), without_unit(high, median))
    }

    fn curve(&self, zone: &TimeZone) -> String {
        let mut table = self.table("Work in progress", self.score.as_ref().map(|_| "actual"));
        let levels = self.scenarios.first().map_or(&[][..], |as_is| &as_is.work_in_progress);
        let last = levels.len().saturating_sub(1);
        let mut points: Vec<usize> = (0..=CURVE_ROWS).map(|row| row * last / CURVE_ROWS).collect();
        points.dedup();
        for (point, level) in points.into_iter().filter_map(|point| Some((point, levels.get(point)?))) {
            let forecasts = self.scenarios.iter().map(|outlook| cases(outlook.work_in_progress[point].band));
            let actual = self.score.iter().map(|score| {
                score.work_in_progress.get(point).map_or(MISSING.into(), |level| count(level.cases as u64))
            });
            table.row([local(level.time, zone)].into_iter().chain(forecasts).chain(actual));
        }
        table.to_string()
    }

    fn slowest(&self, zone: &TimeZone) -> Option<String> {
        let mut cases: Vec<&CaseOutlook> = self.scenarios.first()?.cases.iter().collect();
        cases.sort_by_key(|case| std::cmp::Reverse(case.completion.median));
        let late = cases.first()?.chance_late.map(|_| "Chance late");
        let mut table = Table::new(["Last to finish, as-is", "Arrived", "Done in"].into_iter().chain(late));
        for case in cases.into_iter().take(CASE_ROWS) {
            let cells = [case.id.clone(), local(case.arrival, zone), self.within(case.completion)];
            table.row(cells.into_iter().chain(case.chance_late.map(percent)));
        }
        Some(table.to_string())
    }

    fn scored(&self) -> Option<String> {
        let score = self.score.as_ref().filter(|score| score.cases > 0)?;
        Some(format!(
            "Against the log's later events, completion times are off by {} on average and {} of them lie within\n\
             their intervals. If the model was fitted to those events too, `flowtwin backtest` is the fairer test.",
            duration(score.remaining_time_error),
            percent(score.coverage)
        ))
    }
}

impl Backtest {
    pub fn text(&self, zone: &TimeZone) -> String {
        let unit = self.overall.baseline_error;
        let mut table = Table::new([
            "Cut",
            "Open cases",
            "WIP error",
            "empty start",
            "Remaining time error",
            "baseline",
            "Coverage",
        ]);
        let mut row = |name: String, open: String, errors: &Errors| {
            let cases = [errors.work_in_progress_error, errors.empty_start_error].map(number);
            let times =
                [errors.remaining_time_error, errors.baseline_error].map(|error| duration_like(error, unit));
            table.row([name, open].into_iter().chain(cases).chain(times).chain([percent(errors.coverage)]));
        };
        self.cuts
            .iter()
            .for_each(|trial| row(local(trial.at, zone), count(trial.open_cases as u64), &trial.errors));
        row("All".to_owned(), String::new(), &self.overall);
        format!(
            "{table}\n\nMean absolute errors: of work in progress (WIP) over {}, in cases, and of each open case's remaining time.\n\
             The baseline is the median remaining time of finished cases that had been as old. Coverage is the\n\
             share of cases that ended within their {} interval.",
            duration(self.horizon.seconds()),
            percent(self.coverage)
        )
    }
}

pub fn local(time: Timestamp, zone: &TimeZone) -> String {
    zone.to_datetime(time).strftime("%a %Y-%m-%d %H:%M").to_string()
}

fn cases(band: Band<f64>) -> String {
    let [low, median, high] = [band.low, band.median, band.high].map(|cases| count(cases as u64));
    if low == high { median } else { format!("{median} [{low}, {high}]") }
}

fn with_interval(estimate: Estimate, unit: f64) -> String {
    let mean = duration_like(estimate.mean, unit);
    estimate
        .half_width
        .map_or(mean.clone(), |half_width| format!("{mean} ± {}", without_unit(half_width, unit)))
}

fn without_unit(seconds: f64, unit: f64) -> String {
    duration_like(seconds, unit).split(' ').next().unwrap_or_default().to_owned()
}
