//! A simplified model beside the full one.

use flowtwin_experiment::simplify::{Change, Simplification, Size};
use flowtwin_model::units::{counted, duration, listed, number};

use super::{Origin, whole};
use crate::{Block, Cell, Document, Section, Table};

pub fn document(simplification: &Simplification, origin: &Origin) -> Document {
    Document {
        title: format!("A simpler model of {}", origin.subject),
        sections: vec![section(simplification), origin.section(Vec::new(), Vec::new())],
        ..Document::default()
    }
}

pub fn section(simpler: &Simplification) -> Section {
    let size = |name: &str, size: Size| {
        vec![Cell::text(name), whole(size.full), whole(size.simplified), Cell::figure("")]
    };
    let mean = |name: &str, mean: &Change, unit: fn(f64) -> String| {
        vec![
            Cell::text(name),
            Cell::number(mean.full, unit),
            Cell::number(mean.simplified, unit),
            Cell::figure(mean.words()),
        ]
    };
    let rows = [
        size("Activities", simpler.activities),
        size("Paths between steps", simpler.flows),
        mean("Flow time", &simpler.flow_time, duration),
        mean("Work on a case", &simpler.work, duration),
        mean("Items in a case", &simpler.items_per_case, number),
    ];
    let title = format!("The simplified model keeps {:.1}% of all moves", 100.0 * simpler.moves_kept);
    let mut text = format!(
        "Means over {} of {}, with 95% intervals.",
        counted(simpler.replications as usize, "run"),
        counted(simpler.cases as usize, "case")
    );
    if !simpler.removed_activities.is_empty() {
        text += &format!(" Left out: {}.", listed(&simpler.removed_activities));
    }
    let blocks =
        vec![Block::Table(Table::new(title, ["", "Full", "Simplified", "Change"], rows)), Block::Text(text)];
    Section { id: "simplification", title: "Simplification".into(), blocks }
}
