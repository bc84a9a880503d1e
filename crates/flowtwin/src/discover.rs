//! From a log to a model, and the main job: that model, tested and described.

use std::sync::Arc;

use flowtwin_calibrate::{Calibration, Given, Settings, calibrate};
use flowtwin_experiment::simulation::write_trial_log;
use flowtwin_experiment::workload::{Impact, NoImpact};
use flowtwin_fit::workload::{Analysis, analyse};
use flowtwin_report::results::decision::Experiments;
use flowtwin_report::results::main_job::MainJob;
use flowtwin_report::results::overview::Overview;
use flowtwin_report::results::{Origin, simplification, workload};
use flowtwin_simulate::Simulator;
use flowtwin_validate::breakdown::Breakdown;
use flowtwin_validate::{Grade, Verdict, assessment};

use crate::report::{Content, distinct, origin, to_value};
use crate::{
    DEFAULT_SEED, Design, Diagnostic, DiagnosticKind, Error, Known, Log, Model, Monitor, Organisation,
    OutputFile, Report, Simplification, SimplifyOptions,
};

/// How a model is fitted to a log.
#[derive(Debug, Clone, Default)]
pub struct DiscoverOptions {
    design: Option<Design>,
    organisation: Option<Organisation>,
    known: Option<Known>,
    seed: Option<u64>,
    monitor: Monitor,
}

options!(DiscoverOptions);

impl DiscoverOptions {
    setters! {
        /// Keeps the structure, conditions and roles of this design, and fits the rest.
        design(Design) => design;
        /// Takes people's roles from here. The default is the organisation that the design was read with.
        organisation(Organisation) => organisation;
        /// Keeps these facts about capacity in place of what the log suggests.
        known(Known) => known;
        /// The seed of the random numbers.
        seed(u64) => seed;
    }

    /// Fits a model, as `flowtwin discover` does.
    pub fn run(&self, log: &Log) -> Result<Discovery, Error> {
        self.with_settings(log, |settings| self.fit(log, settings))
    }

    /// Does the main job, as `flowtwin run` does: fits a model, validates it on the log and on later cases
    /// held out, and analyses workload.
    pub fn assess(&self, log: &Log) -> Result<Assessment, Error> {
        self.with_settings(log, |settings| {
            let (discovery, real) = (self.fit(log, settings)?, &log.import.log);
            self.monitor.stage("Simulating and validating", None);
            let refit = |past: &_, unfinished: Option<&[bool]>| {
                let settings = Settings { unfinished, with_alternatives: false, ..*settings };
                // What is known today need not suit the earlier part of the log.
                let calibration = calibrate(past, &settings).or_else(|error| match error {
                    flowtwin_calibrate::Error::Known(_) => {
                        calibrate(past, &Settings { known: None, ..settings })
                    }
                    error => Err(error),
                });
                Ok::<_, Error>(calibration?.model)
            };
            let (tests, workload) = rayon::join(
                || assessment::Assessment::of(real, &discovery.model.stage, settings.seed, refit),
                || analyse(real, &Default::default()),
            );
            let found = workload.findings.iter().any(|finding| finding.has_effect());
            let impact = found.then(|| Impact::simulate(&discovery.model.stage, real, settings.seed));
            let tests = tests?;
            Ok(Assessment {
                breakdown: Breakdown::beside_model(real, &discovery.model.stage, settings.seed)?,
                discovery: discovery.judged_by(&tests.fitted.validation.verdict),
                log: log.clone(),
                tests,
                workload,
                impact,
                monitor: self.monitor.clone(),
            })
        })
    }

    fn people(&self) -> Option<&Organisation> {
        self.organisation.as_ref().or_else(|| self.design.as_ref()?.organisation.as_ref())
    }

    fn with_settings<T: Send>(
        &self,
        log: &Log,
        work: impl FnOnce(&Settings) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let outline = self.design.as_ref().map(|design| design.outline(log.activities()));
        let given = Given { design: outline.as_ref(), organisation: self.people().map(|people| &*people.0) };
        let settings = Settings {
            given,
            known: self.known.as_ref().map(|known| &known.0),
            seed: self.seed.unwrap_or(DEFAULT_SEED),
            ..Settings::default()
        };
        self.monitor.run(|| work(&settings)).map_err(|error| error.in_file(&*log.name))
    }

    fn fit(&self, log: &Log, settings: &Settings) -> Result<Discovery, Error> {
        let of_design = self.design.iter().flat_map(|design| design.not_imported(log.activities()));
        let left_out =
            Vec::from_iter(of_design.chain(self.people().into_iter().flat_map(Organisation::not_imported)));
        let unsound =
            self.design.as_ref().map(|design| design.model().unsoundness().to_vec()).unwrap_or_default();
        self.monitor.diagnose(&[&left_out[..], &unsound].concat());
        self.monitor.stage("Fitting a model", None);
        let calibration = calibrate(&log.import.log, settings)?;
        self.monitor.diagnose(&calibration.warnings);
        let model = calibration.documented(&[&log.diagnostics[..], &left_out].concat());
        Ok(Discovery {
            diagnostics: distinct([&model.all_diagnostics()[..], &unsound]),
            model: Model::new(model, None, None),
            calibration,
            simplification: None,
            origin: origin(&log.name, Some(settings.seed)),
        })
    }
}

/// A fitted model, and how well its net replays the log.
#[derive(Debug, Clone)]
pub struct Discovery {
    model: Model,
    calibration: Calibration,
    simplification: Option<Simplification>,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl Discovery {
    /// Its notes and diagnostics say all that it rests on.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The same with its model simplified, as by `flowtwin discover --simplify`. The figures of replay stay those of
    /// the full model.
    pub fn simplify(self, options: &SimplifyOptions) -> Result<Self, Error> {
        let simpler = options.run(&self.model)?;
        let diagnostics = distinct([&self.diagnostics[..], &[simpler.found.diagnostic()]]);
        Ok(Self { model: simpler.model().clone(), diagnostics, simplification: Some(simpler), ..self })
    }

    /// A model that failed its validation says so wherever it is used later.
    fn judged_by(mut self, verdict: &Verdict) -> Self {
        if verdict.grade == Grade::Poor {
            let message = format!(
                "The model failed its validation, so do not base decisions on it. {}",
                verdict.summary
            );
            let warning = Diagnostic::warning(DiagnosticKind::PoorMatch, message);
            Arc::make_mut(&mut self.model.stage).report(warning.clone());
            self.diagnostics.push(warning);
        }
        self
    }

    fn overview(&self) -> Overview<'_> {
        Overview::of(&self.calibration, &self.model.stage)
    }
}

impl Content for Discovery {
    fn json(&self) -> serde_json::Value {
        let mut json = to_value(&self.overview());
        if let Some(simpler) = &self.simplification {
            json["simplification"] = simpler.json();
        }
        json
    }

    fn content(&self) -> flowtwin_report::Document {
        let mut document = self.overview().document(&self.origin);
        if let Some(simpler) = &self.simplification {
            document.sections.insert(1, simplification::section(&simpler.found));
        }
        document
    }
}

impl Report for Discovery {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

/// A fitted model and how far it can be trusted, from [`DiscoverOptions::assess`].
pub struct Assessment {
    discovery: Discovery,
    log: Log,
    tests: assessment::Assessment,
    workload: Analysis,
    breakdown: Breakdown,
    impact: Option<Result<Impact, NoImpact>>,
    monitor: Monitor,
}

impl Assessment {
    /// The names of its [files](Report::files), for checking a folder before the work begins.
    pub const FILES: &[&str] = &[MODEL, SIMULATED_LOG, VALIDATION, WORKLOAD];

    /// The model that was fitted to the whole log.
    pub fn model(&self) -> &Model {
        &self.discovery.model
    }

    pub(crate) fn content_with(&self, origin: &Origin, more: Experiments) -> flowtwin_report::Document {
        let job = MainJob {
            summary: &self.log.import.summary,
            model: &self.model().stage,
            calibration: &self.discovery.calibration,
            assessment: &self.tests,
            analysis: &self.workload,
            breakdown: &self.breakdown,
            impact: self.impact.as_ref(),
        };
        job.document(origin, more)
    }
}

const MODEL: &str = "model.json";
const SIMULATED_LOG: &str = "simulated.csv";
const VALIDATION: &str = "validation.json";
const WORKLOAD: &str = "workload.csv";

impl std::fmt::Debug for Assessment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Assessment").field("log", &self.log).finish_non_exhaustive()
    }
}

impl Content for Assessment {
    fn json(&self) -> serde_json::Value {
        serde_json::json!({
            "model": self.discovery.overview(),
            "trust": self.tests.trust,
            "fitted_period": self.tests.fitted.validation,
            "held_out": self.tests.held_out.as_ref().map(|later| &later.validation),
            "load_response": self.tests.load_response,
        })
    }

    fn content(&self) -> flowtwin_report::Document {
        self.content_with(&self.discovery.origin, Experiments::default())
    }
}

impl Report for Assessment {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.discovery.diagnostics
    }

    fn files(&self) -> Result<Vec<OutputFile<'_>>, Error> {
        let simulated = OutputFile::streamed(SIMULATED_LOG, |writer| {
            let (model, seed) = (&self.model().stage, self.discovery.origin.seed.unwrap_or(DEFAULT_SEED));
            let (simulator, run) = (Simulator::new(model)?, assessment::as_in(&self.log.import.log, seed));
            self.monitor.stage("Writing the simulated log", None);
            let budget = flowtwin_validate::simulated::budget(&self.log.import.log);
            self.monitor.run(|| Ok(write_trial_log(model, &simulator, &run, &budget, writer)?))
        });
        Ok(vec![
            OutputFile::new(MODEL, self.model().to_json()),
            simulated,
            OutputFile::json(VALIDATION, self),
            OutputFile::new(WORKLOAD, workload::csv(&self.workload)?),
        ])
    }
}
