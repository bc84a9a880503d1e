//! Each verdict in full, with its plot.

use flowtwin_fit::workload::{Analysis, Basis, Effect, Finding, PlotPoint};

use super::words;
use crate::{Axis, Block, Chart, Figure, Mark, Point, Series, Unit, capitalised};

const MOST_FEATURED: usize = 6;
const MEASURES: [&str; 2] = ["Queue length", "How busy"];

/// What a row opens to. How busy gets a plot only where it has something to show, to keep the page small.
pub fn details(analysis: &Analysis, finding: &Finding) -> (Vec<String>, Vec<Figure>) {
    let effects = words::effects(finding);
    let text = [0, 1].map(|measure| {
        format!("{}: {}", MEASURES[measure], words::sentence(effects[measure], finding.basis))
    });
    let shown = |&measure: &usize| {
        let effect = effects[measure];
        effect.withheld.is_none()
            && (measure == 0 || effect.shape.is_effect() || finding.queue.withheld.is_some())
    };
    (
        text.into(),
        (0..2).filter(shown).map(|measure| Figure::Chart(plot(analysis, finding, measure))).collect(),
    )
}

/// The plots of the surest effects, which a printed page would otherwise lack.
pub fn featured(analysis: &Analysis) -> Block {
    let all = analysis
        .findings
        .iter()
        .flat_map(|one| [0, 1].map(|measure| (one, measure, words::effects(one)[measure])));
    let mut effects: Vec<(&Finding, usize, &Effect)> =
        all.filter(|found| found.2.shape.is_effect()).collect();
    effects.sort_by(|a, b| a.2.p.unwrap_or(1.0).total_cmp(&b.2.p.unwrap_or(1.0)));
    // Each shape gets its turn, so that the commonest does not hide the others.
    let rank = |at: usize| effects[..at].iter().filter(|other| other.2.shape == effects[at].2.shape).count();
    let mut order: Vec<usize> = (0..effects.len()).collect();
    order.sort_by_cached_key(|&at| rank(at));
    let figures = order.into_iter().take(MOST_FEATURED).map(|at| {
        let (finding, measure, effect) = effects[at];
        Figure::Chart(
            plot(analysis, finding, measure).noted(capitalised(&words::sentence(effect, finding.basis))),
        )
    });
    Block::Figures(figures.collect())
}

fn plot(analysis: &Analysis, finding: &Finding, measure: usize) -> Chart {
    let effect = words::effects(finding)[measure];
    // Speed rather than time, so that the inverted U stands the way it is known.
    let speed =
        |at: &PlotPoint| Point::new(at.workload, at.factor.recip()).within(at.high.recip(), at.low.recip());
    let fit = if finding.role.is_some() { "Fit, pooled with the role; 95% band" } else { "Fit, 95% band" };
    let series = vec![
        Series::new("Items of similar workload", Mark::Dots, effect.plot.observed.iter().map(speed)),
        Series::new(fit, Mark::Line, effect.plot.curve.iter().map(speed))
            .coloured(if effect.shape.is_effect() { 2 } else { 7 }),
    ];
    let load = match measure {
        0 => "Items in the queue".into(),
        _ => format!("Items finished in the last {}", words::horizon(analysis)),
    };
    let pace = match finding.basis {
        Basis::ServiceTime => "Speed against usual",
        Basis::Throughput => "Throughput against usual",
    };
    let title = format!("{}: {}", finding.name, words::shape(effect));
    Chart::new(title, Axis::new(load, Unit::Number), Axis::new(pace, Unit::Factor), series)
}
