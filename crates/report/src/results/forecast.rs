//! What a forecast says.

use flowtwin_experiment::Plausible;
use flowtwin_experiment::forecast::{Backlog, Band, CaseOutlook, Forecast, Outlook, Trend};
use flowtwin_model::units::{count, counted, duration, duration_like, percent};
use flowtwin_simulate::Estimate;
use flowtwin_validate::statistics::local_seconds;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::spreadsheet::spreadsheet_csv;
use crate::{
    Answer, Axis, Block, Cell, Chart, Error, Fact, Figure, Mark, Point, Section, Series, Table, Tone, Unit,
};

const CURVE_ROWS: usize = 7;
const CASES_IN_TEXT: usize = 5;

pub(super) fn answer(forecast: &Forecast, zone: &TimeZone) -> Answer {
    let Some(as_is) = forecast.scenarios.first() else { return Answer::default() };
    let day = |time: Timestamp| zone.to_datetime(time).strftime("%a %-d %b %Y").to_string();
    let (now, until) = (count(forecast.open_cases as u64), day(forecast.until));
    let at_horizon = |outlook: &Outlook| outlook.work_in_progress.last().map(|level| level.band);
    let band = at_horizon(as_is).unwrap_or(Band { low: 0.0, median: 0.0, high: 0.0 });
    let [low, then, high] = [band.low, band.median, band.high].map(|cases| count(cases as u64));
    let headline = match as_is.trend {
        _ if forecast.open_cases == 0 => "No case is open; the forecast is of new cases only".to_owned(),
        Trend::Shrinks => format!("The backlog shrinks from {now} to about {then} cases by {until}"),
        Trend::Grows => format!("The backlog grows from {now} to about {then} cases by {until}"),
        Trend::Steady => {
            format!("The backlog stays near its {} until {until}", counted(forecast.open_cases, "case"))
        }
        Trend::Unclear => {
            format!("The backlog may shrink or grow: from {now} now to about {then} cases by {until}")
        }
    };
    let mut text =
        format!("In {} of the futures, {low} to {high} cases are running then.", percent(forecast.coverage));
    if let Some(range) = as_is.plausible.as_ref().map(|ranges| ranges.work_in_progress_at_horizon) {
        text += &format!(" Over the models that the log allows, the mean is {}.", cases_between(range));
    }
    if let Some(backlog) = &as_is.backlog {
        text += &format!(" The chance of fewer than now is {}.", percent(as_is.chance_of_fewer_cases));
        let [half, most] = [backlog.half_done, backlog.nine_tenths_done].map(|done| day(done.median));
        text += &format!(" Half of today's open cases are done by {half}, and 90% by {most}.");
    }
    let fact = |outlook: &Outlook| {
        let cases = at_horizon(outlook).map_or(0, |band| band.median as usize);
        let detail = format!("running at the horizon; mean flow time {}", duration(outlook.flow_time.mean));
        Fact::new(&outlook.name, counted(cases, "case"), detail)
    };
    let tone = match as_is.trend {
        Trend::Shrinks => Tone::Good,
        Trend::Grows if forecast.open_cases > 0 => Tone::Caution,
        _ => Tone::Neutral,
    };
    Answer {
        tone,
        headline,
        text,
        lists: Vec::new(),
        facts: forecast.scenarios.iter().take(7).map(fact).collect(),
    }
}

fn cases_between(range: Plausible) -> String {
    format!("{} to {}", count(range.low as u64), count(range.high.ceil() as u64))
}

pub(super) fn sections(forecast: &Forecast, zone: &TimeZone) -> Vec<Section> {
    let x = |time: Timestamp| local_seconds(time.as_microsecond(), zone);
    let curve = |outlook: &Outlook, with_band: bool| {
        let points = outlook.work_in_progress.iter().map(|level| {
            let point = Point::new(x(level.time), level.band.median);
            if with_band { point.within(level.band.low, level.band.high) } else { point }
        });
        Series::new(&outlook.name, Mark::Line, points)
    };
    let chart = |title: &str, series| {
        Chart::new(title, Axis::new("Date", Unit::Date), Axis::new("Cases running", Unit::Number), series)
    };
    let actual = forecast.score.iter().map(|score| {
        Series::new(
            "Actual",
            Mark::Line,
            score.work_in_progress.iter().map(|level| Point::new(x(level.time), level.cases)),
        )
        .coloured(6)
    });
    let fan = chart(
        "Work in progress, as-is",
        forecast.scenarios.iter().take(1).map(|as_is| curve(as_is, true)).chain(actual).collect(),
    );
    let mut charts = vec![fan.noted(format!(
        "The band holds {} of {} simulated futures.",
        percent(forecast.coverage),
        forecast.replications
    ))];
    if forecast.scenarios.len() > 1 {
        charts.push(
            chart(
                "Work in progress by scenario",
                forecast.scenarios.iter().map(|outlook| curve(outlook, false)).collect(),
            )
            .noted("Each line is a median."),
        );
    }
    let names = forecast.scenarios.iter().map(|outlook| outlook.name.as_str());
    let title = format!(
        "{} on {}, forecast until {}",
        counted(forecast.open_cases, "open case"),
        local(forecast.at, zone),
        local(forecast.until, zone)
    );
    let text = format!(
        "{} replications. Brackets hold {} of outcomes; ± is the 95% interval of a mean.",
        count(forecast.replications),
        percent(forecast.coverage)
    );
    let mut blocks = vec![
        Block::Heading { title, text },
        Block::Figures(charts.into_iter().map(Figure::Chart).collect()),
        Block::Table(
            Table::new("The backlog", ["Figure"].into_iter().chain(names), summary_rows(forecast)).stacking(),
        ),
        Block::Table(work_in_progress(forecast, zone)).in_text(),
    ];
    let scenarios = forecast.scenarios.iter();
    blocks.extend(super::changes::of_each(
        scenarios.map(|one| (&one.name, &one.changes[..], &one.headcount_by_team)),
    ));
    blocks.extend(scored(forecast).map(Block::Text));
    let mut sections = vec![Section { id: "forecast", title: "Forecast".into(), blocks }];
    let mut cases = Vec::from_iter(forecast.scenarios.iter().take(1).flat_map(|as_is| &as_is.cases));
    cases.sort_by_key(|case| std::cmp::Reverse(case.completion.median));
    if let Some(first) = cases.first() {
        let columns = ["Case", "Arrived", "Early end", "Expected end", "Late end"]
            .into_iter()
            .chain(first.chance_late.map(|_| "Chance late"));
        let time = |time: Timestamp| {
            Cell::number(time.duration_since(forecast.at).as_secs_f64(), |_| local(time, zone))
        };
        let rows = cases.iter().map(|case| {
            let times =
                [case.arrival, case.completion.low, case.completion.median, case.completion.high].map(time);
            Vec::from_iter(
                [Cell::text(&case.id)]
                    .into_iter()
                    .chain(times)
                    .chain(case.chance_late.map(|chance| Cell::number(chance, percent).with_bar(chance))),
            )
        });
        sections.push(Section {
            id: "cases",
            title: "Open cases".into(),
            blocks: vec![Block::Table(
                Table::new("Last to finish, as-is", columns, rows).rows_in_text(CASES_IN_TEXT),
            )],
        });
    }
    sections
}

/// A few points of the chart.
fn work_in_progress(forecast: &Forecast, zone: &TimeZone) -> Table {
    let levels = forecast.scenarios.first().map_or(&[][..], |as_is| &as_is.work_in_progress);
    let last = levels.len().saturating_sub(1);
    let mut points: Vec<usize> = (0..=CURVE_ROWS).map(|row| row * last / CURVE_ROWS).collect();
    points.dedup();
    let row = |point: usize| {
        let time = Cell::text(local(levels.get(point)?.time, zone));
        let forecasts = forecast
            .scenarios
            .iter()
            .map(|outlook| Cell::figure(cases(outlook.work_in_progress[point].band)));
        let actual = forecast.score.iter().map(|score| {
            score
                .work_in_progress
                .get(point)
                .map_or(Cell::missing(), |level| super::whole(level.cases as usize))
        });
        Some(Vec::from_iter([time].into_iter().chain(forecasts).chain(actual)))
    };
    let names = forecast.scenarios.iter().map(|outlook| outlook.name.as_str());
    let columns = ["Time"].into_iter().chain(names).chain(forecast.score.as_ref().map(|_| "actual"));
    Table::new("Work in progress", columns, points.into_iter().filter_map(row))
}

/// A row for each scenario and open case.
pub fn cases_csv(forecast: &Forecast, zone: &TimeZone) -> Result<Vec<u8>, Error> {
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
        forecast
            .scenarios
            .iter()
            .flat_map(|outlook| outlook.cases.iter().map(move |case| row(outlook, case))),
    )
}

/// Each with a name, and then a cell for each scenario.
fn summary_rows(forecast: &Forecast) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    let mut row = |name: &str, cell: &dyn Fn(&Outlook) -> Option<String>| {
        let cells: Vec<_> = forecast.scenarios.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            rows.push(
                [Cell::text(name)]
                    .into_iter()
                    .chain(cells.into_iter().map(|cell| cell.map_or(Cell::missing(), Cell::figure)))
                    .collect(),
            );
        }
    };
    let unit = forecast.scenarios.first().map_or(0.0, |as_is| as_is.flow_time.mean);
    row("Cases running at the horizon", &|outlook| Some(cases(outlook.work_in_progress.last()?.band)));
    row("  plausible mean", &|outlook| {
        Some(cases_between(outlook.plausible.as_ref()?.work_in_progress_at_horizon))
    });
    row("  chance of fewer than now", &|outlook| {
        outlook.backlog.as_ref().map(|_| percent(outlook.chance_of_fewer_cases))
    });
    row("Mean flow time", &|outlook| Some(with_interval(outlook.flow_time, unit)));
    row("  plausible range", &|outlook| {
        let range = outlook.plausible.as_ref()?.flow_time;
        Some(format!("{} to {}", without_unit(range.low, unit), duration_like(range.high, unit)))
    });
    row("  against as-is", &|outlook| {
        let change = outlook.flow_time_change?;
        Some(if change.covers(0.0) { "not significant".to_owned() } else { with_interval(change, unit) })
    });
    let mut backlog = |name: &str, cell: &dyn Fn(&Backlog) -> Option<String>| {
        row(name, &|outlook| cell(outlook.backlog.as_ref()?))
    };
    backlog("Half of the open cases done in", &|backlog| Some(within(forecast, backlog.half_done)));
    backlog("90% of them done in", &|backlog| Some(within(forecast, backlog.nine_tenths_done)));
    backlog("The last of them done in", &|backlog| Some(within(forecast, backlog.cleared)));
    backlog("  chance within the horizon", &|backlog| Some(percent(backlog.chance_cleared_in_horizon)));
    backlog("  cases left at the horizon", &|backlog| Some(cases(backlog.left_at_horizon)));
    backlog("Open cases that end late", &|backlog| backlog.late.map(cases));
    rows
}

fn within(forecast: &Forecast, band: Band<Timestamp>) -> String {
    let [low, median, high] = [band.low, band.median, band.high]
        .map(|time| time.duration_since(forecast.at).as_secs_f64().max(0.0));
    format!("{} [{}, {}]", duration(median), without_unit(low, median), without_unit(high, median))
}

fn scored(forecast: &Forecast) -> Option<String> {
    let score = forecast.score.as_ref().filter(|score| score.cases > 0)?;
    Some(format!(
        "Against the log's later events, completion times are off by {} on average and {} of them lie within\n\
             their intervals. If the model was fitted to those events too, `flowtwin backtest` is the fairer test.",
        duration(score.remaining_time_error),
        percent(score.coverage)
    ))
}

pub(super) fn local(time: Timestamp, zone: &TimeZone) -> String {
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
