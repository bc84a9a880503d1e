//! The main job: from a log to a model, a simulated log, their validation and the workload analysis.

use std::path::Path;

use anyhow::Context;
use flowtwin_fit::workload::{Analysis, Options, analyse};
use flowtwin_log::{OutputFormat, Summary};
use flowtwin_model::Model;
use flowtwin_model::units::counted;
use flowtwin_report::Page;
use flowtwin_simulate::Simulator;
use serde_json::json;

use super::discover::FitFlags;
use super::validate::verdict;
use crate::assessment::{Assessment, as_in};
use crate::output::Outputs;
use crate::report::{self, Origin};
use crate::terminal::{BOLD, Progress, styled};
use crate::{simulated, workload};
use flowtwin_calibrate::Calibration;

pub const REPORT: &str = "report.html";
const FILES: [&str; 4] = ["model.json", "simulated.csv", "validation.json", "workload.csv"];

pub struct MainJob {
    pub model: Model,
    summary: Summary,
    unsupported: Vec<String>,
    calibration: Calibration,
    assessment: Assessment,
    analysis: Analysis,
}

impl MainJob {
    /// Writes all its files but the report, to which a pipeline may have more to add.
    pub fn run(log: &Path, flags: &FitFlags, outputs: &mut Outputs, folder: &Path) -> anyhow::Result<Self> {
        let [model_file, log_file, validation_file, workload_file] = FILES.map(|name| folder.join(name));
        FILES.into_iter().chain([REPORT]).try_for_each(|name| outputs.check(&folder.join(name)))?;
        let sources = flags.read(log)?;
        let (calibration, model) = sources.fit(log)?;
        let (real, progress) = (&sources.import.log, Progress::spinner("Simulating and validating"));
        let assessment =
            Assessment::of(real, &model, &sources.settings()).with_context(|| log.display().to_string())?;
        progress.say("Analysing workload and writing");
        outputs.write_bytes(&model_file, model.to_json())?;
        let (simulator, run) = (Simulator::new(&model)?, as_in(real, flags.seed));
        let write = || {
            outputs
                .write(&log_file, |file| simulated::write(&model, &simulator, &run, OutputFormat::CSV, file))
        };
        let (written, analysis) = rayon::join(write, || analyse(real, &Options::default()));
        written?;
        outputs.write_bytes(&workload_file, workload::csv(&analysis)?)?;
        let job = Self {
            model,
            summary: sources.import.summary,
            unsupported: sources.unsupported,
            calibration,
            assessment,
            analysis,
        };
        outputs.write_json(&validation_file, &job.json())?;
        Ok(job)
    }

    pub fn json(&self) -> serde_json::Value {
        json!({
            "model": crate::overview::Overview::of(&self.calibration),
            "fitted_period": self.assessment.fitted.validation,
            "held_out": self.assessment.held_out.as_ref().map(|later| &later.validation),
        })
    }

    pub fn text(&self) -> String {
        let fitted = &self.assessment.fitted.validation;
        let held_out = match &self.assessment.held_out {
            Some(later) => verdict(
                &format!("On {} held out", counted(later.validation.real_cases, "later case")),
                &later.validation,
            ),
            None => "The log is too short to hold later cases out, so the model is untested on unseen ones."
                .to_owned(),
        };
        let pace = format!("{}: {}", styled(BOLD, "Workload"), workload::words::headline(&self.analysis));
        [
            crate::overview::Overview::of(&self.calibration).text(),
            verdict(&format!("On the {} fitted", counted(fitted.real_cases, "case")), fitted),
            held_out,
            pace,
        ]
        .join("\n\n")
    }

    pub fn page(&self, origin: &Origin, more: report::Additions) -> Page {
        let Self { summary, unsupported, calibration, assessment, analysis, .. } = self;
        report::MainPage { summary, unsupported, calibration, assessment, analysis }.page(origin, more)
    }
}
