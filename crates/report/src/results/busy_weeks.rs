//! The section on the log's busy and short-staffed weeks.

use flowtwin_validate::{LoadResponse, Week};

use super::{LOG, SIMULATION};
use crate::{Axis, Block, Chart, Figure, Mark, Point, Section, Series, Unit, capitalised};

pub(super) fn section(test: &LoadResponse) -> Section {
    let mut blocks =
        vec![Block::Heading { title: capitalised(test.evidence.label()), text: test.summary.clone() }];
    let series = |name: &str, figure: fn(&Week) -> f64| {
        // Noon keeps the date, whatever the zone.
        let point = |week: &Week| Point::new(week.start.as_second() as f64 + 43_200.0, figure(week).max(0.0));
        Series::new(name, Mark::Line, test.weeks.iter().map(point))
    };
    let chart = |title: &str, y: Axis, series| Chart::new(title, Axis::new("Week", Unit::Date), y, series);
    if !test.weeks.is_empty() {
        let sides = vec![
            series(LOG, |week| week.real),
            series(SIMULATION, |week| week.simulated),
            series("Ignoring load", |week| week.ignoring_load),
        ];
        let charts = [
            chart("How slow each week was", Axis::new("Flow time at the week's pace", Unit::Seconds), sides).noted(
                "The simulation gets the real arrivals and days off. What counts is whether it rises and falls with the log.",
            ),
            chart(
                "Work for each person present",
                Axis::new("Against the usual", Unit::Share),
                vec![series(LOG, |week| week.load)],
            ),
        ];
        blocks.push(Block::Figures(charts.map(Figure::Chart).into()));
    }
    Section { id: "busy-weeks", title: "Busy and short-staffed weeks".into(), blocks }
}
