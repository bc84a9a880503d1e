//! What the workload analysis says.

mod export;
pub(super) mod words;

use crate::{
    Answer, Axis, Block, Cell, Chart, Document, Figure, List, Mark, Point, Row, Section, Series, Table, Tone,
    Unit,
};
use flowtwin_fit::workload::{Analysis, Effect, Finding, PlotPoint, Regression};
use flowtwin_model::units;

use super::{Origin, whole};
use crate::capitalised;
pub use export::{csv, json};

const MOST_FEATURED: usize = 6;
const ROWS_IN_TEXT: usize = 60;

pub fn document(analysis: &Analysis, origin: &Origin, warnings: Vec<String>) -> Document {
    let noun = capitalised(words::noun(analysis.by));
    let columns = [
        &noun,
        "Items",
        "With a longer queue",
        "Service time per queued item",
        "Queue seen",
        "When busier",
        "Service time per finished item",
    ];
    let rows = words::by_interest(analysis).into_iter().map(|finding| {
        let [queue, how_busy] = verdicts(finding);
        let size = |effect: &Effect| {
            Cell::number(effect.factor_per_item.unwrap_or(f64::NAN), |_| words::size(effect))
        };
        let seen = Cell::number(finding.queue.range.map_or(f64::NAN, |range| range[1]), |_| {
            words::seen(&finding.queue)
        });
        let cells = vec![
            Cell::text(&finding.name),
            whole(finding.items),
            queue,
            size(&finding.queue),
            seen,
            how_busy,
            size(&finding.how_busy),
        ];
        let (text, figures) = details(analysis, finding);
        Row { cells, text, figures }
    });
    let method = "Each verdict compares items of the same resource and activity, in working time, with the time of \
                  day, slow trends, recent pace and the other measure held equal. It allows for testing many at once. \
                  Intervals are at 95%. Open a row for its plots.";
    let judged = analysis.findings.iter().filter(|finding| words::is_judged(finding)).count();
    let verdicts = vec![
        Block::Text(method.into()).on_page(),
        Block::Table(
            Table::new("Verdicts", columns, rows).rows_in_text(judged.min(ROWS_IN_TEXT)).columns_in_text(6),
        ),
        featured(analysis),
    ];
    let plain = "The plain regressions fit elapsed time to workload and hold nothing equal. They are here for comparison with the \
                 literature: a change in the mix of work, or a night within an item, is enough to make them significant.";
    let plain = vec![
        Block::Text(plain.into()),
        plain_table(analysis, "On queue length", |one| {
            [one.plain.service_on_queue, one.plain.waiting_on_queue]
        }),
        plain_table(analysis, "On how busy", |one| {
            [one.plain.service_on_how_busy, one.plain.waiting_on_how_busy]
        }),
    ];
    Document {
        title: format!("Workload and pace in {}", origin.subject),
        subtitle: format!("{} that name a resource", units::counted(analysis.items, "work item")),
        answer: Answer {
            tone: Tone::Neutral,
            headline: words::headline(analysis),
            text: words::details(analysis).join(" "),
            lists: vec![List {
                title: "Keep in mind".into(),
                tone: Tone::Caution,
                items: words::caveats(analysis),
            }],
            facts: Vec::new(),
        },
        sections: vec![
            Section { id: "verdicts", title: "Verdicts".into(), blocks: verdicts },
            Section { id: "plain", title: "Plain regressions".into(), blocks: plain },
            origin.section(Vec::new(), vec![("Reading the log", warnings)]),
        ],
        ..Document::default()
    }
}

/// On queue length and on how busy.
pub(super) fn verdicts(finding: &Finding) -> [Cell; 2] {
    [&finding.queue, &finding.how_busy]
        .map(|effect| Cell::text(words::verdict(effect)).strong(effect.shape.is_effect()))
}

/// What a row opens to. How busy gets a plot only where it has something to show, to keep the page small.
pub(super) fn details(analysis: &Analysis, finding: &Finding) -> (Vec<String>, Vec<Figure>) {
    let text = vec![
        format!("Queue length: {}", words::sentence(&finding.queue)),
        format!("How busy: {}", words::sentence(&finding.how_busy)),
    ];
    let [queue, how_busy] = measures(analysis, finding);
    let how_busy =
        Some(how_busy).filter(|(_, effect)| effect.shape.is_effect() || finding.queue.withheld.is_some());
    let judged = [queue].into_iter().chain(how_busy).filter(|(_, effect)| effect.withheld.is_none());
    (text, judged.map(|(measure, effect)| Figure::Chart(plot("Pace", measure, effect))).collect())
}

/// The plots of the surest effects, which a printed page would otherwise lack.
pub(super) fn featured(analysis: &Analysis) -> Block {
    let all = analysis
        .findings
        .iter()
        .flat_map(|finding| measures(analysis, finding).map(|measure| (&finding.name, measure)));
    let mut effects: Vec<_> = all.filter(|(_, (_, effect))| effect.shape.is_effect()).collect();
    effects.sort_by(|a, b| a.1.1.p.unwrap_or(1.0).total_cmp(&b.1.1.p.unwrap_or(1.0)));
    // Each shape gets its turn, so that the commonest does not hide the others.
    let rank = |position: usize| {
        effects[..position].iter().filter(|other| other.1.1.shape == effects[position].1.1.shape).count()
    };
    let mut order: Vec<usize> = (0..effects.len()).collect();
    order.sort_by_cached_key(|&position| rank(position));
    let figures = order.into_iter().take(MOST_FEATURED).map(|position| {
        let (name, (measure, effect)) = &effects[position];
        Figure::Chart(plot(name, measure.clone(), effect).noted(capitalised(&words::sentence(effect))))
    });
    Block::Figures(figures.collect())
}

fn measures<'a>(analysis: &Analysis, finding: &'a Finding) -> [(String, &'a Effect); 2] {
    let how_busy = format!("Items finished in the last {}", units::duration(analysis.horizon.seconds()));
    [("Items in the queue".into(), &finding.queue), (how_busy, &finding.how_busy)]
}

fn plot(subject: &str, measure: String, effect: &Effect) -> Chart {
    // Speed rather than time, so that the inverted U stands the way it is known.
    let speed =
        |at: &PlotPoint| Point::new(at.workload, at.factor.recip()).within(at.high.recip(), at.low.recip());
    let series = vec![
        Series::new("Items of similar workload", Mark::Dots, effect.plot.observed.iter().map(speed)),
        Series::new("Fit, 95% band", Mark::Line, effect.plot.curve.iter().map(speed))
            .coloured(if effect.shape.is_effect() { 2 } else { 7 }),
    ];
    let title = format!("{subject}: {}", words::verdict(effect));
    Chart::new(
        title,
        Axis::new(measure, Unit::Number),
        Axis::new("Speed against usual", Unit::Factor),
        series,
    )
}

fn plain_table(analysis: &Analysis, title: &str, fits: fn(&Finding) -> [Option<Regression>; 2]) -> Block {
    let noun = capitalised(words::noun(analysis.by));
    let columns = [&noun, "n", "Service: slope", "r", "R²", "p", "Waiting: slope", "r", "R²", "p"];
    let cells = |fit: Option<Regression>| match fit {
        Some(fit) => [
            Cell::number(fit.slope, units::duration),
            Cell::number(fit.r, |r| format!("{r:.2}")),
            Cell::number(fit.r_squared, |share| format!("{share:.2}")),
            Cell::number(fit.p, words::p_value),
        ],
        None => [(); 4].map(|()| Cell::missing()),
    };
    let rows = analysis.findings.iter().map(|finding| {
        [Cell::text(&finding.name), whole(finding.items)]
            .into_iter()
            .chain(fits(finding).into_iter().flat_map(cells))
            .collect::<Vec<_>>()
    });
    Block::Table(Table::new(title, columns, rows).rows_in_text(ROWS_IN_TEXT).columns_in_text(6))
}
