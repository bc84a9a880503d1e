//! The document of a plain simulation.

use flowtwin_experiment::simulation::Summary;
use flowtwin_experiment::study::Unit;
use flowtwin_model::units::counted;
use flowtwin_simulate::{Estimate, Kpis};

use super::scale::Scale;
use super::{Origin, whole};
use crate::{Block, Cell, Document, Section, Table};

const ROWS_IN_TEXT: usize = 15;

/// `notes` are those of the model.
pub fn document(summary: &Summary, notes: &[String], origin: &Origin) -> Document {
    let kpis = &summary.kpis;
    let title = format!(
        "{} of {} from {}",
        counted(summary.replications as usize, "run"),
        counted(kpis.cases.mean as usize, "case"),
        summary.start
    );
    let text = if summary.replications > 1 {
        "± gives 95% intervals."
    } else {
        "One run gives no intervals; add --replications."
    };
    let mut blocks = vec![Block::Heading { title, text: text.into() }];
    blocks.extend(super::changes::of_one(&summary.changes, &summary.headcount_by_team));
    blocks.extend([figures(kpis), activities(kpis), resources(kpis)].map(Block::Table));
    Document {
        title: format!("A simulation of {}", origin.subject),
        sections: vec![
            Section { id: "figures", title: "Figures".into(), blocks },
            origin.section(Vec::new(), vec![("The model", notes.to_vec())]),
        ],
        ..Document::default()
    }
}

fn cell(unit: Unit, estimate: &Estimate) -> Cell {
    let known = Some(estimate).filter(|estimate| estimate.mean.is_finite());
    Cell::number(estimate.mean, |mean| Scale::new(unit, None, mean).estimate(known))
}

fn figures(kpis: &Kpis<Estimate>) -> Table {
    let figures = [
        ("Mean flow time", Unit::Seconds, &kpis.flow_time),
        ("  median", Unit::Seconds, &kpis.flow_time_median),
        ("  90th percentile", Unit::Seconds, &kpis.flow_time_p90),
        ("Service time a case", Unit::Seconds, &kpis.service_time),
        ("Waiting time a case", Unit::Seconds, &kpis.waiting_time),
        ("  for busy resources", Unit::Seconds, &kpis.waiting_busy),
        ("  for resources off duty", Unit::Seconds, &kpis.waiting_off_duty),
        ("  for a batch", Unit::Seconds, &kpis.waiting_batch),
        ("  for the outside world", Unit::Seconds, &kpis.waiting_outside),
        ("Service level", Unit::Share, &kpis.service_level),
        ("Utilisation", Unit::Share, &kpis.utilisation),
        ("Queue length", Unit::Number, &kpis.queue_length),
        ("Work in progress", Unit::Number, &kpis.work_in_progress),
        ("Aborted items", Unit::Number, &kpis.aborted_items),
        ("Cost of work a case", Unit::Number, &kpis.cost_per_case),
        ("Staff cost a day", Unit::Number, &kpis.staff_cost_per_day),
    ];
    let shown = figures
        .into_iter()
        .filter(|figure| figure.2.mean > 0.0 || figure.2.mean == 0.0 && figure.0 == "Service level");
    Table::new("", ["", ""], shown.map(|(name, unit, estimate)| vec![Cell::text(name), cell(unit, estimate)]))
}

fn activities(kpis: &Kpis<Estimate>) -> Table {
    let mut by_waiting = Vec::from_iter(kpis.activities.iter().filter(|(_, own)| own.items.mean > 0.0));
    by_waiting.sort_by(|a, b| {
        (b.1.waiting_time.mean * b.1.items.mean).total_cmp(&(a.1.waiting_time.mean * a.1.items.mean))
    });
    let rows = by_waiting.into_iter().map(|(name, own)| {
        vec![
            Cell::text(name),
            whole(own.items.mean.round() as usize),
            cell(Unit::Seconds, &own.waiting_time),
            cell(Unit::Seconds, &own.service_time),
            cell(Unit::Number, &own.queue_length),
        ]
    });
    Table::new("", ["Longest waits", "Items", "Waiting", "Service", "Queue length"], rows)
        .rows_in_text(ROWS_IN_TEXT)
}

fn resources(kpis: &Kpis<Estimate>) -> Table {
    let mut by_load = Vec::from_iter(kpis.resources.iter().filter(|(_, own)| own.utilisation.mean > 0.0));
    by_load.sort_by(|a, b| b.1.utilisation.mean.total_cmp(&a.1.utilisation.mean));
    let rows = by_load.into_iter().map(|(name, own)| {
        vec![Cell::text(name), whole(own.items.mean.round() as usize), cell(Unit::Share, &own.utilisation)]
    });
    Table::new("", ["Busiest resources", "Items", "Utilisation"], rows).rows_in_text(ROWS_IN_TEXT)
}
