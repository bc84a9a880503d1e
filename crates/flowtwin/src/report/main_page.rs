//! The pages of `run` and `validate`.

use flowtwin_fit::workload::Analysis;
use flowtwin_log::Summary;
use flowtwin_model::units::{count, counted, listed, percent};
use flowtwin_report::{Block, Fact, Page};

use super::{Additions, Origin, checks, likeness, map, people, risks, time, trust};
use crate::assessment::{Assessment, Comparison};
use crate::workload::words;
use flowtwin_calibrate::Calibration;

pub struct MainPage<'a> {
    pub summary: &'a Summary,
    /// What could not be taken from a design.
    pub unsupported: &'a [String],
    pub calibration: &'a Calibration,
    pub assessment: &'a Assessment,
    pub analysis: &'a Analysis,
}

impl MainPage<'_> {
    pub fn page(&self, origin: &Origin, more: Additions) -> Page {
        let Self { summary, calibration, assessment, analysis, .. } = *self;
        let (logs, later) = (assessment.fitted.portraits(), assessment.held_out.as_ref());
        let mut validations = vec![("Fitted cases", &assessment.fitted.validation)];
        validations.extend(later.map(|later| ("Held-out later cases", &later.validation)));
        let mut checks = checks::section(&validations);
        checks.blocks.insert(
            0,
            Block::Facts(vec![
                Fact::new(
                    "Fitness of the net",
                    percent(calibration.fitness),
                    format!("{} of cases replay without any deviation", percent(calibration.fitting_cases)),
                ),
                Fact::new(
                    "Precision of the net",
                    percent(calibration.precision),
                    "of the steps that it allows occur in the log",
                ),
            ]),
        );
        let mut sections = vec![
            map::section(logs),
            likeness::section(logs, later.map(Comparison::portraits)),
            time::section(&assessment.kpis, &calibration.waiting),
            people::section(logs, Some((&calibration.model, analysis))),
        ];
        sections.extend(more.sections());
        let unmatched = [
            ("only in the log, and left out", &calibration.only_in_log),
            ("only in the design", &calibration.only_in_design),
        ];
        let unmatched = unmatched
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(side, names)| format!("Activities {side}: {}", listed(names)));
        let assumptions = vec![
            (
                "Reading the log",
                [vec![format!("Columns: {}", summary.column_line())], summary.warnings()].concat(),
            ),
            ("The design", self.unsupported.iter().cloned().chain(unmatched).collect()),
            ("The model", calibration.model.notes.clone()),
            ("Workload", words::caveats(analysis)),
        ];
        let risks = [risks::of_model(calibration, assessment, analysis), more.risks()].concat();
        sections.extend([checks, origin.section(risks, assumptions)]);
        let day = |time: &str| time.split('T').next().unwrap_or_default().to_owned();
        Page {
            title: format!("A simulation model of {}", origin.subject),
            subtitle: format!(
                "{} and {} events from {} to {}",
                counted(summary.cases, "case"),
                count(summary.events as u64),
                day(&summary.period.start),
                day(&summary.period.end)
            ),
            answer: trust::of_model(calibration, assessment),
            sections,
        }
    }
}

pub fn validation_page(comparison: &Comparison, origin: &Origin, reading: Vec<(&str, Vec<String>)>) -> Page {
    let (logs, validation) = (comparison.portraits(), &comparison.validation);
    Page {
        title: format!("{} against its simulation", origin.subject),
        subtitle: format!(
            "{} and {}",
            counted(validation.real_cases, "real case"),
            counted(validation.simulated_cases, "simulated case")
        ),
        answer: trust::of_logs(comparison),
        sections: vec![
            map::section(logs),
            likeness::section(logs, None),
            people::section(logs, None),
            checks::section(&[("Cases", validation)]),
            origin.section(risks::of_logs(logs), reading),
        ],
    }
}
