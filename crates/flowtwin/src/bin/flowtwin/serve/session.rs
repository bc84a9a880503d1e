//! What the workbench has read and built so far.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flowtwin::{
    Cancellation, DiscoverOptions, Document, ErrorKind, Log, Model, Monitor, Progress, Report, State,
};
use flowtwin_workbench::{Backend, Download, Job, Question, Reading};
use serde_json::{Value, json};

use super::answers::Answers;
use super::outline;
use super::source::{self, Source};
use crate::command::quoted;
use crate::terminal;

pub struct Session {
    /// The input's file name.
    title: String,
    /// Absent if the input is a model.
    fitting: Option<(Source, DiscoverOptions)>,
    current: Mutex<Current>,
}

#[derive(Default, Clone)]
struct Current {
    log: Option<(Reading, Log)>,
    /// What the page shows of the latest reading, which may have failed.
    log_view: Arc<Value>,
    built: Option<Arc<Built>>,
}

/// A model and all that belongs to it.
struct Built {
    number: u64,
    view: Value,
    answers: Answers,
    settings: Option<String>,
    validation: Option<Document>,
    /// Kept once a forecast has read them.
    running_cases: Mutex<Option<State>>,
    reading: Reading,
}

impl Session {
    /// A log that only lacks an option is no error, since the page can give that.
    pub fn of_log(source: Source, options: DiscoverOptions) -> anyhow::Result<Self> {
        let (reading, log) = (source.given.clone(), source.read(&source.given, &terminal::quiet_monitor()));
        if let Some(error) = log.as_ref().err().filter(|error| !source::can_be_mended(error)) {
            return Err(error.clone().into());
        }
        let log_view = source::describe(&reading, &log)?.into();
        let current = Current { log: log.ok().map(|log| (reading, log)), log_view, built: None };
        Ok(Self { title: file_name(&source.path), fitting: Some((source, options)), current: current.into() })
    }

    pub fn of_model(model: Model, path: &Path, state: Option<Source>) -> anyhow::Result<Self> {
        let monitor = terminal::quiet_monitor();
        let running_cases = state.as_ref().map(|log| log.running_cases(&log.given, &monitor)).transpose()?;
        let settings = state.as_ref().and_then(|log| log.settings(&log.given));
        let view = json!({
            "outline": outline::of(&model, &monitor)?,
            "map": outline::map_report(&model, &monitor)?,
        });
        let state_flags = state.map(|log| state_flags(&log.path, settings.is_some()));
        let built = Built {
            number: 1,
            view,
            answers: Answers::new(model, &path.to_string_lossy(), state_flags),
            settings,
            validation: None,
            running_cases: running_cases.into(),
            reading: Reading::new(),
        };
        let current = Current { built: Some(built.into()), ..Current::default() };
        Ok(Self { title: file_name(path), fitting: None, current: current.into() })
    }

    fn current(&self) -> MutexGuard<'_, Current> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fitting(&self) -> anyhow::Result<&(Source, DiscoverOptions)> {
        self.fitting
            .as_ref()
            .ok_or_else(|| anyhow::anyhow!("the workbench was started on a model, not on a log"))
    }

    fn built(&self, number: u64) -> anyhow::Result<Arc<Built>> {
        let built = self.current().built.clone().filter(|built| built.number == number);
        built.ok_or_else(|| {
            anyhow::anyhow!("this page shows a model that the workbench does not have; reload it")
        })
    }

    fn read(&self, reading: &Reading, monitor: &Monitor) -> anyhow::Result<Result<Log, flowtwin::Error>> {
        let (source, kept) = (&self.fitting()?.0, self.current().log.clone());
        let kept = kept.filter(|(before, _)| before == reading);
        let log = kept.map_or_else(|| source.read(reading, monitor), |(_, log)| Ok(log));
        if !log.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            let log_view = source::describe(reading, &log)?.into();
            let mut current = self.current();
            (current.log, current.log_view) = (log.clone().ok().map(|log| (reading.clone(), log)), log_view);
        }
        Ok(log)
    }

    fn fit(&self, reading: &Reading, monitor: &Monitor) -> anyhow::Result<()> {
        let (log, (source, options)) = (self.read(reading, monitor)??, self.fitting()?);
        let assessment = options.clone().monitor(monitor).assess(&log)?;
        // The file rounds its numbers, and the answers must be those of the file.
        let model: Model = assessment.model().to_json().parse()?;
        let validation = assessment.document();
        let view = json!({
            "outline": outline::of(&model, monitor)?,
            "map": outline::map_report(&model, monitor)?,
            "validation": validation.to_html_fragment()?,
        });
        let settings = source.settings(reading);
        let mut current = self.current();
        current.built = Some(Arc::new(Built {
            number: current.built.as_ref().map_or(1, |before| before.number + 1),
            view,
            answers: Answers::new(model, "model.json", Some(state_flags(&source.path, settings.is_some()))),
            settings,
            validation: Some(validation),
            running_cases: Mutex::default(),
            reading: reading.clone(),
        }));
        Ok(())
    }

    fn running_cases(&self, built: &Built, monitor: &Monitor) -> anyhow::Result<State> {
        let mut kept = built.running_cases.lock().unwrap_or_else(PoisonError::into_inner);
        if let (None, Some((source, _))) = (&*kept, &self.fitting) {
            *kept = Some(source.running_cases(&built.reading, monitor)?);
        }
        kept.clone().ok_or_else(|| anyhow::anyhow!("a forecast needs a log; give one with --state"))
    }

    fn try_answer(&self, question: &Question, job: &Job) -> anyhow::Result<()> {
        let monitor = monitor(job);
        match question {
            Question::Read { reading } => {
                _ = self.read(reading, &monitor)?;
                let view = Arc::clone(&self.current().log_view);
                job.publish(Value::clone(&view));
            }
            Question::Fit { reading } => self.fit(reading, &monitor)?,
            Question::Compare { model, scenarios } => {
                self.built(*model)?.answers.compare(scenarios, job, &monitor)?;
            }
            Question::Forecast { model, scenarios, horizon_days } => {
                let built = self.built(*model)?;
                let state = self.running_cases(&built, &monitor)?;
                built.answers.forecast(scenarios, &state, *horizon_days, job, &monitor)?;
            }
        }
        Ok(())
    }
}

impl Backend for Session {
    const REPORT_STYLE: &str = Document::STYLE;
    const REPORT_SCRIPT: &str = Document::SCRIPT;

    fn state(&self) -> Value {
        let Current { log_view, built, .. } = self.current().clone();
        let model = built.map(|built| {
            let mut view = built.view.clone();
            view["number"] = built.number.into();
            view["reading"] = json!(built.reading);
            view["has_settings"] = built.settings.is_some().into();
            view["can_forecast"] = built.answers.can_forecast().into();
            view
        });
        json!({ "title": self.title, "log": log_view, "model": model })
    }

    fn answer(&self, question: &Question, job: &Job) -> Result<(), String> {
        self.try_answer(question, job).map_err(|error| match crate::message(&error) {
            message if message.contains("raise --max-") => {
                format!(
                    "{message}. The workbench keeps to this limit, so run the scenario on the command line"
                )
            }
            message => message,
        })
    }

    fn download(&self, file: Download) -> Result<String, String> {
        let built = self.current().built.clone().ok_or("no model has been built yet")?;
        match file {
            Download::Model => Ok(built.answers.model().to_json()),
            Download::Settings => Ok(built.settings.clone().ok_or("the log was read without any option")?),
            Download::Validation => {
                let validation = built.validation.as_ref().ok_or("a model file holds no validation")?;
                validation.to_html().map_err(|error| error.to_string())
            }
        }
    }
}

/// Tells the page of each stage, and stops the work when a newer question comes.
fn monitor(job: &Job) -> Monitor {
    let (cancellation, listener) = (Cancellation::new(), job.clone());
    let monitor = Monitor::new().cancelled_by(&cancellation).on_progress(move |progress| {
        if let Progress::Stage { name, .. } = progress {
            listener.stage(name);
        }
    });
    job.on_cancel(move || cancellation.cancel());
    monitor
}

/// How `flowtwin forecast` finds the same running cases.
fn state_flags(path: &Path, has_settings: bool) -> String {
    let settings = if has_settings { " --settings settings.toml" } else { "" };
    format!("--state {}{settings}", quoted(&path.to_string_lossy()))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
