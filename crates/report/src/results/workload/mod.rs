//! What the workload analysis says: first who is affected and how much, then for whom nothing can be said.

mod export;
mod plots;
pub(super) mod words;

use flowtwin_experiment::workload::{Impact, NoImpact};
use flowtwin_fit::workload::{Analysis, Basis, Finding, Regression};
use flowtwin_model::units;

use super::{Origin, whole};
use crate::{Answer, Block, Cell, Document, List, Row, Section, Table, Tone, capitalised};
pub use export::{csv, json};
pub(super) use plots::{details, featured};

const ROWS_IN_TEXT: usize = 60;

/// An analysis, and what goes with it.
#[derive(Clone, Copy)]
pub struct Results<'a> {
    pub analysis: &'a Analysis,
    /// Absent if nothing was found, or no simulation was wanted.
    pub impact: Option<&'a Result<Impact, NoImpact>>,
    /// Whether the text has the plain regressions. The page and the files always do.
    pub plain_in_text: bool,
}

const METHOD: &str = "Each verdict compares items of the same resource and activity, in working time, with the time of \
    day, pauses, slow trends, recent pace and the other measure held equal. It draws on the others in the same role, and \
    allows for testing many at once. A link is reported only if it repeats in both halves of the period and passes a \
    placebo test. Changes are from a light to a heavy workload (its 5th and 95th percentile), and intervals are at 95%. \
    Open a row for its plots.";
const PLAIN: &str = "The plain regressions fit elapsed time to workload and hold nothing equal. They are here for \
    comparison with the literature: a change in the mix of work, or a night within an item, is enough to make them \
    significant.";

pub fn document(results: Results, origin: &Origin, warnings: Vec<String>) -> Document {
    let (analysis, noun) = (results.analysis, capitalised(words::noun(results.analysis.by)));
    let list = |title: &str, items: Vec<String>| {
        (!items.is_empty()).then(|| Block::List(List { title: title.into(), tone: Tone::Neutral, items }))
    };
    let any_effect = analysis.findings.iter().any(Finding::has_effect);
    let judged_roles = analysis.roles.iter().filter(|role| words::is_judged(role)).count();
    let roles = verdict_table(analysis, "Each role on average", "Role", &analysis.roles);
    let findings = [
        any_effect.then(|| Block::Table(effect_table(analysis, &noun))),
        any_effect.then(|| featured(analysis)),
        (judged_roles > 0).then(|| Block::Table(roles.rows_in_text(judged_roles.min(ROWS_IN_TEXT)))),
        list("None found", words::none_found(analysis)),
        list("No verdict", words::withheld(analysis)),
    ];
    let everyone =
        verdict_table(analysis, &format!("Each {}", words::noun(analysis.by)), &noun, &analysis.findings);
    let verdicts = vec![Block::Text(METHOD.into()), Block::Table(everyone)];
    let plain = vec![
        Block::Text(PLAIN.into()),
        plain_table(analysis, "On queue length", |one| {
            [one.plain.service_on_queue, one.plain.waiting_on_queue]
        }),
        plain_table(analysis, "On how busy", |one| {
            [one.plain.service_on_how_busy, one.plain.waiting_on_how_busy]
        }),
    ];
    let plain = Section { id: "plain", title: "Plain regressions".into(), blocks: plain };
    let text: Vec<String> =
        words::found(analysis).into_iter().chain(results.impact.map(words::flow_time)).collect();
    Document {
        title: format!("Workload and pace in {}", origin.subject),
        subtitle: format!("{} that name a resource", units::counted(analysis.items, "work item")),
        answer: Answer {
            tone: Tone::Neutral,
            headline: words::headline(analysis),
            text: text.join(" "),
            lists: vec![List {
                title: "Keep in mind".into(),
                tone: Tone::Caution,
                items: words::caveats(analysis),
            }],
            facts: Vec::new(),
        },
        sections: vec![
            Section {
                id: "findings",
                title: "Findings".into(),
                blocks: findings.into_iter().flatten().collect(),
            },
            Section { id: "verdicts", title: "All verdicts".into(), blocks: verdicts }.on_page(),
            if results.plain_in_text { plain } else { plain.on_page() },
            origin.section(Vec::new(), vec![("Reading the log", warnings)]),
        ],
        ..Document::default()
    }
}

/// A row for each effect.
fn effect_table(analysis: &Analysis, noun: &str) -> Table {
    let affected = || analysis.findings.iter().filter(|finding| finding.has_effect());
    let by = |basis| affected().any(|finding| finding.basis == basis);
    let time = if by(Basis::ServiceTime) { "Time for an item" } else { "Time between completions" };
    let mixed = by(Basis::ServiceTime) && by(Basis::Throughput);
    let rows = affected().flat_map(|finding| {
        let effects = ["queue", "how busy"].into_iter().zip(words::effects(finding));
        effects.filter(|(_, effect)| effect.shape.is_effect()).map(move |(measure, effect)| {
            let basis = if mixed && finding.basis == Basis::Throughput { " (throughput)" } else { "" };
            let ratio = effect
                .light
                .zip(effect.heavy)
                .map_or(f64::NAN, |(light, heavy)| heavy.seconds / light.seconds);
            let cells = vec![
                Cell::text(&finding.name),
                Cell::text(words::shape(effect) + basis).strong(true),
                Cell::text(format!("{measure} {}", words::workloads(effect))),
                Cell::figure(words::times(effect)),
                Cell::number(ratio, |_| words::changes(effect)),
                Cell::figure(words::per_item(effect)),
            ];
            Row::from(cells)
        })
    });
    let columns = [noun, "Under load", "As workload goes from", time, "Change", "For each further item"];
    Table::new("Where pace changes with workload", columns, rows)
        .rows_in_text(ROWS_IN_TEXT)
        .columns_in_text(5)
}

/// A row for each of `findings`, which opens to its plots.
fn verdict_table(analysis: &Analysis, title: &str, noun: &str, findings: &[Finding]) -> Table {
    let rows = words::by_interest(findings).into_iter().map(|finding| {
        let [queue, how_busy] = verdicts(finding);
        let (text, figures) = details(analysis, finding);
        Row { cells: vec![Cell::text(&finding.name), whole(finding.items), queue, how_busy], text, figures }
    });
    Table::new(title, [noun, "Items", "With a longer queue", "When busier"], rows)
}

/// On queue length and on how busy.
pub(super) fn verdicts(finding: &Finding) -> [Cell; 2] {
    words::effects(finding).map(|effect| Cell::text(words::verdict(effect)).strong(effect.shape.is_effect()))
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
    Block::Table(Table::new(title, columns, rows).rows_in_text(ROWS_IN_TEXT))
}
