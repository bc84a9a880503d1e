//! A calibrated model in a few figures.

use flowtwin_model::units::{counted, listed, percent};
use indexmap::IndexSet;
use serde::Serialize;

use super::{Calibration, WaitingShares};
use crate::terminal::Table;

#[derive(Debug, Serialize)]
pub(crate) struct Overview<'a> {
    activities: usize,
    resources: usize,
    roles: usize,
    fitness: f64,
    fitting_cases: f64,
    precision: f64,
    waiting_shares: WaitingShares,
    only_in_log: &'a [String],
    only_in_design: &'a [String],
    warnings: &'a [String],
    notes: &'a [String],
}

impl Calibration {
    pub fn overview(&self) -> Overview<'_> {
        Overview {
            activities: self.model.activities.len(),
            resources: self.model.resources.len(),
            roles: self
                .model
                .resources
                .values()
                .flat_map(|resource| &resource.roles)
                .collect::<IndexSet<_>>()
                .len(),
            fitness: self.fitness,
            fitting_cases: self.fitting_cases,
            precision: self.precision,
            waiting_shares: self.waiting,
            only_in_log: &self.only_in_log,
            only_in_design: &self.only_in_design,
            warnings: &self.warnings,
            notes: &self.model.notes,
        }
    }
}

impl Overview<'_> {
    pub fn text(&self) -> String {
        let mut table = Table::headless().left(1);
        let size = format!(
            "{}, {} in {}",
            counted(self.activities, "activity"),
            counted(self.resources, "resource"),
            counted(self.roles, "role")
        );
        table.row(["Model", &size]);
        let [fitness, fitting, precision] = [self.fitness, self.fitting_cases, self.precision].map(percent);
        table.row([
            "Net",
            &format!("fitness {fitness} ({fitting} of cases fit wholly), precision {precision}"),
        ]);
        table.row(["Waiting", &self.waiting_shares.words()]);
        for (label, names) in
            [("Only in the log", self.only_in_log), ("Only in the design", self.only_in_design)]
        {
            if !names.is_empty() {
                table.row([label, &listed(names)]);
            }
        }
        let drifts = self.notes.iter().filter(|note| note.starts_with("Drift")).count();
        if drifts > 0 {
            table.row([
                "Drift",
                &format!("{} over the log; the model follows recent levels", counted(drifts, "change")),
            ]);
        }
        table.to_string()
    }
}

impl WaitingShares {
    pub fn words(&self) -> String {
        let causes = [
            (self.busy, "busy resources"),
            (self.off_duty, "resources off duty"),
            (self.batch, "batches"),
            (self.outside, "outside causes"),
        ];
        let parts: Vec<_> = causes
            .iter()
            .filter(|cause| cause.0 >= 0.0005)
            .map(|(share, cause)| format!("{} {cause}", percent(*share)))
            .collect();
        if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
    }
}
