//! The section on variants, and on flow time by case attribute.

use flowtwin_model::units::{count, counted, duration, percent};
use flowtwin_validate::breakdown::{Breakdown, Figures, Segments, Sides};

use crate::{Block, Cell, Row, Section, Table};

const VARIANTS_IN_TEXT: usize = 5;
/// A longer sequence loses its middle.
const MOST_LETTERS: usize = 150;

pub(super) fn section(breakdown: &Breakdown) -> Section {
    let Breakdown { cases, attributes, variants, common_variants, flow_time_by } = breakdown;
    let is_beside_model = common_variants.iter().any(|variant| variant.figures.simulated.is_some());
    let which = if is_beside_model { " that had time to finish" } else { "" };
    let mut blocks = vec![Block::Text(format!(
        "The {}{which} {} {} of activities.",
        counted(*cases, "case"),
        if *cases == 1 { "follows" } else { "follow" },
        counted(*variants, "sequence")
    ))];
    let rows = common_variants.iter().map(|variant| {
        let (whole, short) = sequence(&variant.activities);
        let mut cells = cells(&variant.figures);
        cells.push(Cell::text(&short));
        Row { text: Vec::from_iter((whole != short).then_some(whole)), ..cells.into() }
    });
    let columns = [headings(is_beside_model), &["Activities"]].concat();
    blocks.push(Block::Table(
        Table::new("The commonest variants", columns, rows).rows_in_text(VARIANTS_IN_TEXT),
    ));
    blocks.extend(flow_time_by.iter().flat_map(|by| segments(by, is_beside_model)));
    if *attributes > 0 && flow_time_by.is_empty() {
        blocks.push(Block::Text("No case attribute has a clear bearing on flow time.".into()));
    }
    Section { id: "variants", title: "Variants and segments".into(), blocks }
}

fn segments(Segments { attribute, explained, segments }: &Segments, is_beside_model: bool) -> Vec<Block> {
    let is_simulated = segments.iter().any(|segment| segment.figures.simulated.is_some());
    let rows =
        segments.iter().map(|segment| [vec![Cell::text(&segment.value)], cells(&segment.figures)].concat());
    let title = format!(
        "Flow time by {attribute}, which explains {} of the differences between cases",
        percent(*explained)
    );
    let mut blocks =
        vec![Block::Table(Table::new(title, [&[attribute.as_str()], headings(is_simulated)].concat(), rows))];
    if is_beside_model && !is_simulated {
        blocks.push(Block::Text(format!(
            "The model's cases have no {attribute}, so it treats these segments alike. To study one, fit a model to it with --where."
        )));
    }
    blocks
}

fn headings(is_simulated: bool) -> &'static [&'static str] {
    match is_simulated {
        true => &[
            "Cases",
            "Share",
            "Share, simulated",
            "Mean flow time",
            "Mean, simulated",
            "Median",
            "Median, simulated",
        ],
        false => &["Cases", "Share", "Mean flow time", "Median"],
    }
}

fn cells(Sides { real, simulated }: &Sides) -> Vec<Cell> {
    let time =
        |seconds: f64| if seconds.is_nan() { Cell::missing() } else { Cell::number(seconds, duration) };
    let sides = || [real].into_iter().chain(simulated);
    let shares = sides().map(|side: &Figures| Cell::number(side.share, percent));
    let times =
        sides().map(|side| time(side.mean_flow_time)).chain(sides().map(|side| time(side.median_flow_time)));
    [Cell::number(real.cases as f64, |_| count(real.cases as u64))]
        .into_iter()
        .chain(shares)
        .chain(times)
        .collect()
}

/// The whole sequence, and one that fits a cell. Repeats are counted.
fn sequence(activities: &[String]) -> (String, String) {
    let step =
        |run: &[String]| if run.len() > 1 { format!("{} ×{}", run[0], run.len()) } else { run[0].clone() };
    let steps = Vec::from_iter(activities.chunk_by(|a, b| a == b).map(step));
    let whole = steps.join(" → ");
    let with_ends = |kept: usize| {
        format!(
            "{} → ({} more) → {}",
            steps[..kept].join(" → "),
            steps.len() - 2 * kept,
            steps[steps.len() - kept..].join(" → ")
        )
    };
    let fits = |text: &String| text.chars().count() <= MOST_LETTERS;
    let short = (1..steps.len().div_ceil(2)).map(with_ends).take_while(fits).last().filter(|_| !fits(&whole));
    (whole.clone(), short.unwrap_or(whole))
}
