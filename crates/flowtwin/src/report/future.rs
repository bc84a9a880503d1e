//! A forecast on the page.

use flowtwin_model::units::{counted, duration, percent};
use flowtwin_report::{
    Answer, Axis, Block, Cell, Chart, Fact, Figure, List, Mark, Point, Section, Series, Table, Tone, Unit,
};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::portrait::local_seconds;
use super::sentence;
use crate::forecast::{Forecast, Outlook, local};

pub(super) fn answer(forecast: &Forecast, zone: &TimeZone) -> Answer {
    let as_is = forecast.scenarios.first();
    let backlog = as_is.and_then(|as_is| as_is.backlog.as_ref());
    let day = |time: Timestamp| zone.to_datetime(time).strftime("%a %-d %b %Y").to_string();
    let headline = match backlog {
        Some(backlog) => format!(
            "The last of the {} is expected to end on {}",
            counted(forecast.open_cases, "open case"),
            day(backlog.cleared.median)
        ),
        None => "No case is open; the forecast is of new cases only".into(),
    };
    let text = backlog.map(|backlog| {
        format!(
            "In {} of the simulated futures that happens between {} and {}. The chance that all are done by {} is {}.",
            percent(forecast.coverage), day(backlog.cleared.low), day(backlog.cleared.high), day(forecast.until), percent(backlog.chance_cleared_in_horizon)
        )
    });
    let fact = |outlook: &Outlook| {
        Fact::new(&outlook.name, duration(outlook.flow_time.mean), "mean flow time of open and new cases")
    };
    Answer {
        tone: Tone::Neutral,
        headline,
        text: text.unwrap_or_default(),
        lists: vec![List {
            title: "Take care".into(),
            tone: Tone::Caution,
            items: forecast.warnings.iter().map(|warning| sentence(warning)).collect(),
        }],
        facts: forecast.scenarios.iter().take(6).map(fact).collect(),
    }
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
    let rows = forecast.summary_rows().into_iter().map(|row| Vec::from_iter(row.into_iter().map(Cell::text)));
    let legend =
        format!("Brackets hold {} of outcomes; ± is the 95% interval of a mean.", percent(forecast.coverage));
    let blocks = vec![
        Block::Figures(charts.into_iter().map(Figure::Chart).collect()),
        Block::Table(Table::new("The backlog", ["Figure"].into_iter().chain(names), rows)),
        Block::Text(legend),
    ];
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
            blocks: vec![Block::Table(Table::new("When each ends, as-is", columns, rows))],
        });
    }
    sections
}
