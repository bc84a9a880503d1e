//! A whole study from one file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use flowtwin_experiment::pipeline::{self as stage, ForecastPlan, LogOptions, Source};
use flowtwin_experiment::study::{Heading, Options};
use flowtwin_report::results::Origin;
use flowtwin_report::results::decision::Experiments;

use crate::compare::Plan;
use crate::options::engine_limits;
use crate::report::{Content, distinct, origin};
use crate::{
    Assessment, Comparison, Design, Diagnostic, DiscoverOptions, Error, ErrorKind, Forecast, ForecastOptions,
    Known, Limits, Log, Model, Monitor, Organisation, OutputFile, Part, ReadOptions, Report, Scenario, Shard,
    State,
};

/// A study that is written down: a log or a model, with scenarios, sweeps, searches and a forecast.
#[derive(Debug)]
pub struct Pipeline {
    file: stage::Pipeline,
    log_options: LogOptions,
    reading: ReadOptions,
    limits: Option<Limits>,
    monitor: Monitor,
}

impl Pipeline {
    /// Reads and checks a pipeline file. The paths in it are relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(stage::Pipeline::load(path.as_ref())?)
    }

    /// Reads the text of a pipeline file as if it stood at `path`.
    pub fn from_text(text: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(stage::Pipeline::from_text(text, path.as_ref())?)
    }

    fn new(file: stage::Pipeline) -> Result<Self, Error> {
        let (log_options, mut reading) = (file.log_options()?, ReadOptions::new());
        for (name, value) in log_options.reading.iter().filter(|(name, _)| name != SETTINGS) {
            reading =
                reading.set(name, value).map_err(|cause| file.refusal(log_options.key, cause.to_string()))?;
        }
        for path in settings_files(&file, &log_options) {
            reading = reading.settings(path)?;
        }
        if reading.pseudonymises() && log_options.organisation.is_some() {
            return Err(file
                .refusal(log_options.key, "an organisation names people, so it cannot go with pseudonyms")
                .into());
        }
        file.scenarios()?;
        Ok(Self { file, log_options, reading, limits: None, monitor: Monitor::default() })
    }

    setters! {
        /// Where a run gives up.
        limits(Limits) => limits;
    }

    /// Who is told of progress, and may cancel.
    #[must_use]
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { reading: self.reading.monitor(monitor), monitor: monitor.clone(), ..self }
    }

    /// The files that it reads, itself included.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let LogOptions { design, organisation, known, .. } = &self.log_options;
        self.file
            .inputs()
            .into_iter()
            .chain(design.clone())
            .chain(known.clone())
            .chain(organisation.clone())
            .chain(settings_files(&self.file, &self.log_options))
            .collect()
    }

    /// Runs all of it, as `flowtwin run` does.
    pub fn run(&self) -> Result<PipelineResults, Error> {
        self.blaming_the_file(|| {
            let (model, assessment) = match self.file.source()? {
                Source::Model(path) => (self.model(&path)?, None),
                Source::Log(path) => {
                    let assessment = self.discovery(&path).and_then(|(options, log)| options.assess(&log))?;
                    (assessment.model().clone(), Some(assessment))
                }
            };
            let plan = self.plan(&model)?;
            let seed = plan.options.seed;
            let comparison = self.file.has_study().then(|| plan.run(&model, &self.monitor)).transpose()?;
            let forecast =
                self.file.forecast.as_ref().map(|plan| self.forecast(plan, &model, seed)).transpose()?;
            let parts = [
                assessment.as_ref().map(Report::diagnostics),
                comparison.as_ref().map(Report::diagnostics),
                forecast.as_ref().map(Report::diagnostics),
            ];
            Ok(PipelineResults {
                diagnostics: distinct(parts.into_iter().flatten()),
                heading: self.file.heading(),
                origin: origin(&self.file.file, Some(seed)),
                model,
                assessment: assessment.map(Arc::new),
                comparison,
                forecast: forecast.map(Arc::new),
            })
        })
    }

    /// Runs one part of its comparison. [`Comparison::merge`] joins the parts.
    pub fn run_shard(&self, part: Part) -> Result<Shard, Error> {
        if self.file.forecast.is_some() {
            return Err(self.file.refusal("forecast", "a forecast has no shards").into());
        }
        self.blaming_the_file(|| {
            let model = match self.file.source()? {
                Source::Model(path) => self.model(&path)?,
                Source::Log(path) => {
                    self.discovery(&path).and_then(|(options, log)| options.run(&log))?.model().clone()
                }
            };
            self.plan(&model)?.run_shard(part, &self.monitor)
        })
    }

    /// Its options come from its file, so a wrong one is a fault of that input.
    fn blaming_the_file<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let blame = |error: Error| match error.kind() {
            ErrorKind::Options => Error::new(ErrorKind::Model, error),
            _ => error,
        };
        work().map_err(|error| blame(error).in_file(&*self.file.file))
    }

    fn organisation(&self) -> Result<Option<Organisation>, Error> {
        self.log_options.organisation.as_ref().map(Organisation::read).transpose()
    }

    fn model(&self, path: &Path) -> Result<Model, Error> {
        self.organisation()?.map_or_else(|| Model::load(path), |people| Model::import(path, &people))
    }

    fn discovery(&self, log: &Path) -> Result<(DiscoverOptions, Log), Error> {
        let people = self.organisation()?;
        let design =
            self.log_options.design.as_ref().map(|path| Design::read(path, people.as_ref())).transpose()?;
        let options = DiscoverOptions::new().design(design).organisation(people).seed(self.log_options.seed);
        let known = self.log_options.known.as_ref().map(Known::read).transpose()?;
        Ok((options.known(known).monitor(&self.monitor), self.reading.read(log)?))
    }

    fn plan(&self, model: &Model) -> Result<Plan, Error> {
        let options =
            self.file.runs.options(&model.stage).map_err(|cause| self.file.refusal("runs", cause))?;
        Ok(Plan {
            study: self.file.study(model.for_runs(&self.monitor))?,
            options: Options { limits: engine_limits(self.limits), ..options },
            heading: self.file.heading(),
        })
    }

    fn forecast(&self, plan: &ForecastPlan, model: &Model, seed: u64) -> Result<Forecast, Error> {
        let path = self.file.folder().join(&plan.state);
        // Beside a WFState file, the options for reading are those of the pipeline's own log.
        let is_for_log_alone =
            matches!(self.file.source()?, Source::Log(_)) && flowtwin_interchange::is_state(&path);
        let reading = match is_for_log_alone {
            true => ReadOptions::new().pseudonymise(self.reading.pseudonymises()),
            // The period picks the cases that the model is fitted to, and the state has later ones.
            false if matches!(self.file.source()?, Source::Log(_)) => {
                self.reading.clone().from(None).until(None)
            }
            false => self.reading.clone(),
        };
        let options = ForecastOptions::new()
            .at(plan.at)
            .horizon(plan.horizon)
            .deadline(plan.deadline)
            .replications(plan.replications)
            .empty_start(plan.empty_start)
            .seed(seed)
            .limits(self.limits)
            .monitor(&self.monitor);
        let options = plan.end_activities.iter().fold(options, ForecastOptions::end_activity);
        let options =
            self.file.scenarios()?.into_iter().map(Scenario).fold(options, ForecastOptions::scenario);
        options.run(model, &State::read(path, &reading)?)
    }
}

const SETTINGS: &str = "settings";

fn settings_files(file: &stage::Pipeline, options: &LogOptions) -> Vec<PathBuf> {
    options
        .reading
        .iter()
        .filter(|(name, _)| name == SETTINGS)
        .map(|(_, path)| file.folder().join(path))
        .collect()
}

/// All that a [`Pipeline`] found.
#[derive(Debug)]
pub struct PipelineResults {
    model: Model,
    assessment: Option<Arc<Assessment>>,
    comparison: Option<Comparison>,
    forecast: Option<Arc<Forecast>>,
    heading: Heading,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl PipelineResults {
    /// The as-is model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// How far the model can be trusted, if it was fitted to a log.
    pub fn assessment(&self) -> Option<&Assessment> {
        self.assessment.as_deref()
    }

    /// Its scenarios, sweeps and searches, unless it asks only for a forecast.
    pub fn comparison(&self) -> Option<&Comparison> {
        self.comparison.as_ref()
    }

    /// Its forecast, if it asks for one.
    pub fn forecast(&self) -> Option<&Forecast> {
        self.forecast.as_deref()
    }

    /// The parts that cannot be cloned, for Python, where they may outlive the whole.
    #[doc(hidden)]
    pub fn shared(&self) -> (Option<Arc<Assessment>>, Option<Arc<Forecast>>) {
        (self.assessment.clone(), self.forecast.clone())
    }
}

impl Content for PipelineResults {
    fn json(&self) -> serde_json::Value {
        let name_alone = || serde_json::json!({ "name": self.heading.name });
        let mut json = self.comparison.as_ref().map_or_else(name_alone, Content::json);
        let warnings = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_warning());
        json["warnings"] = warnings.map(Diagnostic::to_string).collect();
        json["forecast"] = self.forecast.as_deref().map(Content::json).into();
        json
    }

    fn content(&self) -> flowtwin_report::Document {
        let asked = Experiments {
            study: self.comparison.as_ref().map(|comparison| &comparison.results),
            forecast: self.forecast.as_deref().map(|forecast| (&forecast.result, &forecast.zone)),
        };
        match &self.assessment {
            Some(assessment) => assessment.content_with(&self.origin, asked),
            None => asked.document(&self.heading, self.model.notes(), &self.origin),
        }
    }
}

impl Report for PipelineResults {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn files(&self) -> Result<Vec<OutputFile<'_>>, Error> {
        let parts = [
            self.assessment.as_deref().map(Report::files),
            self.comparison.as_ref().map(Report::files),
            self.forecast.as_deref().map(Report::files),
        ];
        Ok(parts.into_iter().flatten().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }
}
