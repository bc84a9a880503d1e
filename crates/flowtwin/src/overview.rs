//! A calibrated model in a few figures.

use flowtwin_model::units::{counted, listed, percent};
use indexmap::IndexSet;
use serde::Serialize;

use crate::terminal::Table;
use flowtwin_calibrate::{Calibration, WaitingShares};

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

impl<'a> Overview<'a> {
    pub fn of(calibration: &'a Calibration) -> Self {
        Self {
            activities: calibration.model.activities.len(),
            resources: calibration.model.resources.len(),
            roles: calibration
                .model
                .resources
                .values()
                .flat_map(|resource| &resource.roles)
                .collect::<IndexSet<_>>()
                .len(),
            fitness: calibration.fitness,
            fitting_cases: calibration.fitting_cases,
            precision: calibration.precision,
            waiting_shares: calibration.waiting,
            only_in_log: &calibration.only_in_log,
            only_in_design: &calibration.only_in_design,
            warnings: &calibration.warnings,
            notes: &calibration.model.notes,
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
