//! The section on each resource: hours, utilisation and pace.

use crate::{Block, Cell, Figure, Row, Section, Table, Week};
use flowtwin_fit::workload::Analysis;
use flowtwin_model::units::{counted, duration, number, percent};
use flowtwin_model::{Model, Resource};

use super::whole;
use super::workload::{self, words};
use flowtwin_validate::statistics::{ComparedLogs, HOURS_IN_WEEK, Load, Sample};

pub(super) fn section(logs: ComparedLogs, fitted: Option<(&Model, &Analysis)>) -> Section {
    let mut people: Vec<(&String, &Load)> = logs.real.resources.iter().collect();
    people.sort_by_key(|(_, load)| std::cmp::Reverse(load.items));
    let share = |share: f64| Cell::number(share, percent).with_bar(share);
    let row = |(name, load): (&String, &Load)| {
        let simulated = Sample::of(
            logs.simulated.iter().filter_map(|run| run.resources.get(name)).map(|load| load.utilisation),
        );
        let mut row = Row::from(vec![
            Cell::text(name),
            whole(load.items),
            share(load.utilisation),
            share(simulated.mean()),
        ]);
        if let Some((model, analysis)) = fitted {
            describe(&mut row, name, model, analysis);
        }
        row
    };
    let columns = match fitted {
        Some(_) => &[
            "Resource",
            "Role",
            "Items",
            "Busy in the log",
            "Busy in simulation",
            "Hours a week",
            "With a longer queue",
            "When busier",
        ][..],
        None => &["Resource", "Items", "Busy in the log", "Busy in simulation"],
    };
    let mut blocks = vec![Block::Text(match fitted {
        _ if people.is_empty() => "The log names no resources.".into(),
        Some((_, analysis)) => format!(
            "{} Open a row for that resource's hours and pace. These are associations; do not appraise people by them.",
            words::summary(analysis)
        ),
        None => "Busy is the share of time on duty with work in hand.".into(),
    })];
    blocks.push(Block::Table(Table::new(
        counted(people.len(), "resource"),
        columns.iter().copied(),
        people.into_iter().map(row),
    )));
    blocks.extend(fitted.map(|(_, analysis)| workload::featured(analysis)));
    Section { id: "people", title: "People".into(), blocks }
}

fn describe(row: &mut Row, name: &String, model: &Model, analysis: &Analysis) {
    let resource = model.resources.get(name);
    let hours = resource.map(|resource| weekly_hours(model, resource));
    row.cells.insert(1, Cell::text(resource.map_or("pooled".into(), |resource| resource.roles.join(", "))));
    let available = resource.and_then(|resource| resource.chunks).map_or(1.0, |chunks| chunks.availability);
    row.cells.push(Cell::number(
        hours.as_ref().map_or(f64::NAN, |hours| available * hours.iter().sum::<f64>()),
        number,
    ));
    row.text.extend(resource.map(terms).filter(|terms| !terms.is_empty()));
    let week = |hours| Week {
        title: "Chance of being on duty".into(),
        hours,
        highest: 1.0,
        highest_text: "100%".into(),
        colour: 0,
    };
    row.figures.extend(hours.map(week).map(Figure::Week));
    match analysis
        .findings
        .binary_search_by(|finding| finding.name.cmp(name))
        .map(|found| &analysis.findings[found])
    {
        Ok(finding) => {
            let (text, figures) = workload::details(analysis, finding);
            row.cells.extend(workload::verdicts(finding));
            row.text.extend(text);
            row.figures.extend(figures);
        }
        Err(_) => row.cells.extend([Cell::text(""), Cell::text("")]),
    }
}

fn terms(resource: &Resource) -> String {
    let day = |time: jiff::Timestamp| {
        (time + jiff::SignedDuration::from_hours(12)).strftime("%Y-%m-%d").to_string()
    };
    let terms = [
        resource.joins.map(|joins| format!("Joined on {}.", day(joins))),
        resource.leaves.map(|leaves| format!("Gone from {}.", day(leaves))),
        (!resource.absences.is_empty())
            .then(|| format!("Had {}.", counted(resource.absences.len(), "long absence"))),
        (resource.capacity > 1).then(|| format!("Has up to {} items in hand at once.", resource.capacity)),
        resource.chunks.map(|chunks| {
            let [chunk, horizon] = [chunks.chunk, chunks.horizon].map(|time| duration(time.seconds()));
            format!(
                "Gives this process {} of every {horizon}, in chunks of {chunk}.",
                percent(chunks.availability)
            )
        }),
    ];
    Vec::from_iter(terms.into_iter().flatten()).join(" ")
}

/// For each hour of the week, the share of it that is expected to be worked.
fn weekly_hours(model: &Model, resource: &Resource) -> Vec<f64> {
    const QUARTER: u32 = 900;
    let Some(calendar) = resource.calendar.as_ref().and_then(|name| model.calendars.get(name)) else {
        return vec![1.0; HOURS_IN_WEEK];
    };
    let mut quarters = vec![0.0_f64; 4 * HOURS_IN_WEEK];
    for shift in &calendar.shifts {
        let [from, until] = [shift.from, shift.until].map(|time| (time.seconds() / QUARTER) as usize);
        let span = from..if shift.until <= shift.from { until + 96 } else { until };
        for quarter in shift.days.iter().flat_map(|&day| {
            span.clone().map(move |quarter| (day as usize * 96 + quarter) % (4 * HOURS_IN_WEEK))
        }) {
            quarters[quarter] = quarters[quarter].max(shift.probability);
        }
    }
    quarters.chunks(4).map(|hour| hour.iter().sum::<f64>() / 4.0).collect()
}
