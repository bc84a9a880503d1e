//! A calibrated model in a few figures.

use flowtwin_model::units::{counted, listed, percent};
use flowtwin_model::{Diagnostic, Kind, Model, TeamCapacity};
use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::Origin;
use crate::{Block, Document, Section, Table};
use flowtwin_calibrate::{Calibration, WaitingShares};

#[derive(Debug, Serialize)]
pub struct Overview<'a> {
    activities: usize,
    resources: usize,
    roles: usize,
    fitness: f64,
    fitting_cases: f64,
    precision: f64,
    waiting_shares: WaitingShares,
    only_in_log: &'a [String],
    only_in_design: &'a [String],
    #[serde(flatten, serialize_with = "flowtwin_model::serialize_diagnostics")]
    diagnostics: Vec<Diagnostic>,
    notes: &'a [String],
    teams: &'a IndexMap<String, TeamCapacity>,
    #[serde(skip)]
    model: &'a Model,
}

impl<'a> Overview<'a> {
    /// `saved` is the calibrated model with all that it rests on.
    pub fn of(calibration: &'a Calibration, saved: &Model) -> Self {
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
            diagnostics: saved.all_diagnostics(),
            notes: &calibration.model.notes,
            teams: &calibration.model.teams,
            model: &calibration.model,
        }
    }

    pub fn document(&self, origin: &Origin) -> Document {
        let assumptions = origin.section(Vec::new(), vec![("The model", self.notes.to_vec())]);
        Document {
            title: format!("A simulation model of {}", origin.subject),
            sections: [self.section()]
                .into_iter()
                .chain(super::capacity::section(self.model))
                .chain([assumptions])
                .collect(),
            ..Document::default()
        }
    }

    pub(super) fn section(&self) -> Section {
        let size = format!(
            "{}, {} in {}",
            counted(self.activities, "activity"),
            counted(self.resources, "resource"),
            counted(self.roles, "role")
        );
        let [fitness, fitting, precision] = [self.fitness, self.fitting_cases, self.precision].map(percent);
        let mut rows = vec![
            ("Model", size),
            ("Net", format!("fitness {fitness} ({fitting} of cases fit wholly), precision {precision}")),
            ("Waiting", self.waiting_shares.words()),
        ];
        let unmatched = [("Only in the log", self.only_in_log), ("Only in the design", self.only_in_design)];
        rows.extend(unmatched.iter().filter(|side| !side.1.is_empty()).map(|side| (side.0, listed(side.1))));
        let drifts = self.diagnostics.iter().filter(|diagnostic| diagnostic.kind == Kind::Drift).count();
        if drifts > 0 {
            let changes = counted(drifts, "change");
            rows.push(("Drift", format!("{changes} over the log; the model follows recent levels")));
        }
        Section { id: "model", title: "The model".into(), blocks: vec![Block::Table(Table::of_terms(rows))] }
    }
}
