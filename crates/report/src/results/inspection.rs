//! The document of a log: what was read, what was guessed and what is wrong.

use flowtwin_log::{AttributeSummary, Summary};
use flowtwin_model::units::{count, listed};
use flowtwin_validate::breakdown::Breakdown;

use super::Origin;
use crate::{Block, Document, List, Section, Table, Tone};

pub fn document(summary: &Summary, breakdown: &Breakdown, origin: &Origin) -> Document {
    let mut rows = vec![("Format", summary.format.to_string())];
    let counts = [
        ("Cases", summary.cases, true),
        ("Events", summary.events, true),
        ("Work items", summary.work_items, true),
        ("  aborted", summary.aborted_items, false),
        ("  without a resource", summary.items_without_resource, false),
        ("Open items", summary.open_items, false),
        ("Activities", summary.activities, true),
        ("Resources", summary.resources, true),
    ];
    let counts = counts.into_iter().filter(|&(_, number, always)| always || number > 0);
    rows.extend(counts.map(|(name, number, _)| (name, count(number as u64))));
    rows.push(("Period", format!("{} to {}", summary.period.start, summary.period.end)));
    rows.push(("Time zone", summary.timezone.clone()));
    rows.push(("Columns", summary.column_line()));
    let describe = |attribute: &AttributeSummary| {
        format!("{} ({})", attribute.name, format!("{:?}", attribute.value_type).to_lowercase())
    };
    for (name, attributes) in
        [("Case attributes", &summary.case_attributes), ("Event attributes", &summary.event_attributes)]
    {
        if !attributes.is_empty() {
            rows.push((name, listed(&Vec::from_iter(attributes.iter().map(describe)))));
        }
    }
    let items = summary.warnings();
    let problems = if items.is_empty() {
        Block::Text("Nothing was guessed, and there are no data problems.".into())
    } else {
        Block::List(List {
            title: if summary.filters.is_empty() {
                "Guesses and data problems"
            } else {
                "Guesses, data problems and filters"
            }
            .into(),
            tone: Tone::Neutral,
            items,
        })
    };
    let blocks = vec![Block::Table(Table::of_terms(rows)), problems];
    Document {
        title: origin.subject.clone(),
        sections: vec![
            Section { id: "log", title: "What was read".into(), blocks },
            super::breakdown::section(breakdown),
        ],
        ..Document::default()
    }
}
