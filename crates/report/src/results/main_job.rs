//! The documents of `run` and `validate`.

use crate::{Block, Document, Fact, Note, Section, Tone};
use flowtwin_experiment::workload::{Impact, NoImpact};
use flowtwin_fit::workload::Analysis;
use flowtwin_log::Summary;
use flowtwin_model::units::{count, counted, listed, percent};
use flowtwin_model::{Diagnostic, Kind, Model};

use super::decision::Experiments;
use super::overview::Overview;
use super::workload::words;
use super::{Origin, busy_weeks, checks, likeness, map, people, risks, time, trust};
use flowtwin_calibrate::Calibration;
use flowtwin_validate::assessment::{Assessment, Comparison};
use flowtwin_validate::breakdown::Breakdown;

pub struct MainJob<'a> {
    pub summary: &'a Summary,
    /// The calibrated model with all that it rests on.
    pub model: &'a Model,
    pub calibration: &'a Calibration,
    pub assessment: &'a Assessment,
    pub analysis: &'a Analysis,
    pub breakdown: &'a Breakdown,
    /// What the model's effects of workload do to flow time, if any were found.
    pub impact: Option<&'a Result<Impact, NoImpact>>,
}

impl MainJob<'_> {
    pub fn document(&self, origin: &Origin, more: Experiments) -> Document {
        let Self { summary, model, calibration, assessment, analysis, breakdown, impact } = *self;
        let (logs, later) = (assessment.fitted.statistics(), assessment.held_out.as_ref());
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
        let mut people = people::section(logs, Some((&calibration.model, analysis)));
        people.blocks.splice(1..1, impact.map(|impact| Block::Text(words::flow_time(impact))));
        let mut sections = vec![
            self.summary(),
            map::section(logs).on_page(),
            likeness::section(logs, later.map(Comparison::statistics)).on_page(),
            busy_weeks::section(&assessment.load_response).on_page(),
            super::breakdown::section(breakdown).on_page(),
            time::section(&assessment.kpis, &calibration.waiting).on_page(),
            people.on_page(),
        ];
        sections.splice(1..1, super::capacity::section(model));
        sections.extend(more.sections());
        let unmatched = [
            ("only in the log, and left out", &calibration.only_in_log),
            ("only in the design", &calibration.only_in_design),
        ];
        let unmatched = unmatched
            .into_iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(side, names)| format!("Activities {side}: {}", listed(names)));
        let diagnostics = model.all_diagnostics();
        let unsupported = diagnostics.iter().filter(|diagnostic| diagnostic.kind == Kind::NotImported);
        let assumptions = vec![
            (
                "Reading the log",
                [vec![format!("Columns: {}", summary.column_line())], summary.warnings()].concat(),
            ),
            ("The design", unsupported.map(Diagnostic::to_string).chain(unmatched).collect()),
            ("The model", calibration.model.notes.clone()),
            ("Workload", words::caveats(analysis)),
        ];
        let risks = risks::of_model(calibration, assessment, analysis);

        sections.extend([checks.on_page(), origin.section(risks, assumptions)]);
        let day = |time: &str| time.split('T').next().unwrap_or_default().to_owned();
        Document {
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
            ..Document::default()
        }
    }

    /// What the sections of the page say, in a few lines.
    fn summary(&self) -> Section {
        let mut notes = trust::tests(self.assessment);
        notes.push(Note {
            tone: Tone::Neutral,
            title: "Workload".into(),
            text: words::headline(self.analysis),
        });
        let mut section = Overview::of(self.calibration, self.model).section();
        section.blocks.push(Block::Notes(notes));
        Section { blocks: section.blocks.into_iter().map(Block::in_text).collect(), ..section }
    }
}

pub fn validation(comparison: &Comparison, origin: &Origin, reading: Vec<(&str, Vec<String>)>) -> Document {
    let (logs, validation) = (comparison.statistics(), &comparison.validation);
    Document {
        title: format!("{} against its simulation", origin.subject),
        subtitle: format!(
            "{} and {}",
            counted(validation.real_cases, "real case"),
            counted(validation.simulated_cases, "simulated case")
        ),
        answer: trust::of_logs(comparison),
        sections: vec![
            map::section(logs).on_page(),
            likeness::section(logs, None).on_page(),
            people::section(logs, None).on_page(),
            checks::section(&[("Cases", validation)]),
            origin.section(risks::of_logs(logs), reading),
        ],
        ..Document::default()
    }
}
