//! Pipeline files: a whole study, written down so that one command repeats it.

use std::path::{Path, PathBuf};

use flowtwin_model::{Duration, Error, Model, Moment, Scenario, parse_text, read_text};
use serde::Deserialize;

use crate::forecast::Deadline;
use crate::study::{self, Heading, Kpi, Reference, Runs, Share, StaffingGoal, Study, TimeUnit};

/// The flags in `log_options` that take no value.
const SWITCHES: [&str; 4] = ["drop-duplicates", "strict", "pseudonymise", "pseudonymize"];

/// Paths are relative to the pipeline file.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pipeline {
    format_version: u32,
    #[serde(default)]
    name: String,
    #[serde(default)]
    notes: Vec<String>,
    model: Option<PathBuf>,
    log: Option<PathBuf>,
    /// The flags for reading logs, as keys.
    #[serde(default)]
    reading: toml::Table,
    design: Option<PathBuf>,
    org: Option<PathBuf>,
    known: Option<PathBuf>,
    /// For fitting the model.
    discovery_seed: Option<u64>,
    /// The older way to give the options above: as the words of a command line.
    #[serde(default)]
    log_options: Vec<String>,
    #[serde(default)]
    pub runs: Runs,
    #[serde(default)]
    scenario_files: Vec<PathBuf>,
    #[serde(default)]
    scenarios: Vec<Scenario>,
    #[serde(default)]
    references: Vec<Reference>,
    #[serde(default)]
    sweeps: Vec<Sweep>,
    #[serde(default)]
    sensitivity: bool,
    staffing: Option<Staffing>,
    pub forecast: Option<ForecastPlan>,
    #[serde(default)]
    show: Vec<Kpi>,
    time_unit: Option<TimeUnit>,
    #[serde(skip)]
    pub file: PathBuf,
}

/// Where the as-is model comes from.
pub enum Source {
    Model(PathBuf),
    Log(PathBuf),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sweep {
    name: Option<String>,
    parameter: String,
    values: Vec<toml::Value>,
    label: Option<String>,
    kpi: Option<Kpi>,
    #[serde(default)]
    fixed: Scenario,
    #[serde(default)]
    series: Vec<Scenario>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Staffing {
    service_level: Option<Share>,
    #[serde(default)]
    candidates: Vec<String>,
}

/// The options of `flowtwin forecast`. The pipeline's scenarios are forecast too.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ForecastPlan {
    pub state: PathBuf,
    pub at: Option<Moment>,
    #[serde(default)]
    pub end_activities: Vec<String>,
    pub horizon: Option<Duration>,
    pub deadline: Option<Deadline>,
    pub replications: Option<u64>,
    #[serde(default)]
    pub empty_start: bool,
}

/// How the pipeline's log is read and fitted. Paths lead from the working folder.
#[derive(Debug, Default)]
pub struct LogOptions {
    /// The options for reading by the names of their flags, each with a value.
    pub reading: Vec<(String, String)>,
    /// Where the file has them, for messages.
    pub key: &'static str,
    pub design: Option<PathBuf>,
    pub organisation: Option<PathBuf>,
    pub known: Option<PathBuf>,
    pub seed: Option<u64>,
}

impl Pipeline {
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::from_text(&read_text(path)?, path)
    }

    pub fn from_text(text: &str, path: &Path) -> Result<Self, Error> {
        let mut pipeline: Self = parse_text(text).map_err(|error| error.in_file(path))?;
        pipeline.file = path.to_owned();
        if pipeline.format_version == 0 {
            return Err(pipeline.refusal("format_version", "the first format version is 1"));
        }
        if pipeline.name.is_empty() {
            pipeline.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(pipeline)
    }

    pub fn refusal(&self, place: &str, cause: impl Into<String>) -> Error {
        Error::new(place, cause).in_file(&self.file)
    }

    pub fn folder(&self) -> &Path {
        self.file.parent().unwrap_or(Path::new(""))
    }

    pub fn source(&self) -> Result<Source, Error> {
        match (&self.model, &self.log) {
            (Some(model), None) => Ok(Source::Model(self.folder().join(model))),
            (None, Some(log)) => Ok(Source::Log(self.folder().join(log))),
            _ => {
                Err(self.refusal("", "a pipeline starts from either \"model\" or \"log\"; give one of them"))
            }
        }
    }

    /// The files that the pipeline reads, itself included.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let named = self
            .model
            .iter()
            .chain(&self.log)
            .chain(&self.scenario_files)
            .chain(self.forecast.iter().map(|plan| &plan.state));
        named.map(|path| self.folder().join(path)).chain([self.file.clone()]).collect()
    }

    /// Refuses those that would have no effect.
    pub fn log_options(&self) -> Result<LogOptions, Error> {
        let (design, organisation, seed) = (self.design.clone(), self.org.clone(), self.discovery_seed);
        let key = if self.log_options.is_empty() { "reading" } else { "log_options" };
        let mut options =
            LogOptions { reading: Vec::new(), key, design, organisation, known: self.known.clone(), seed };
        for (name, value) in &self.reading {
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            options.reading.extend(values.iter().map(|value| (name.clone(), as_written(value))));
        }
        for (name, value) in flags(&self.log_options).map_err(|cause| self.refusal(key, cause))? {
            match name {
                "design" => options.design = Some(value.into()),
                "known" => options.known = Some(value.into()),
                "org" => options.organisation = Some(value.into()),
                "seed" => {
                    options.seed = Some(
                        value.parse().map_err(|_| self.refusal(key, "the seed must be a whole number"))?,
                    )
                }
                _ => options.reading.push((name.to_owned(), value.to_owned())),
            }
        }
        if let Source::Model(_) = self.source()? {
            if options.design.is_some() || options.known.is_some() || options.seed.is_some() {
                let cause = "design, known and discovery_seed are for fitting a model to a log, but this pipeline starts from a model";
                return Err(self.refusal("", cause));
            }
            if !options.reading.is_empty() && self.forecast.is_none() {
                return Err(self.refusal(key, "there is no log"));
            }
        }
        [&mut options.design, &mut options.organisation, &mut options.known]
            .into_iter()
            .flatten()
            .for_each(|path| *path = self.folder().join(&*path));
        Ok(options)
    }

    /// Scenarios alone call for no study beside a forecast.
    pub fn has_study(&self) -> bool {
        let experiments = !self.sweeps.is_empty()
            || !self.references.is_empty()
            || self.sensitivity
            || self.staffing.is_some();
        self.forecast.is_none()
            || experiments
            || self.runs.is_for_study()
            || !self.show.is_empty()
            || self.time_unit.is_some()
    }

    pub fn heading(&self) -> Heading {
        let Self { name, notes, show, time_unit, .. } = self;
        Heading { name: name.clone(), notes: notes.clone(), show: show.clone(), time_unit: *time_unit }
    }

    /// Those in files, and then those written in the pipeline.
    pub fn scenarios(&self) -> Result<Vec<Scenario>, Error> {
        let loaded = self.scenario_files.iter().map(|path| Scenario::load(&self.folder().join(path)));
        loaded.chain(self.scenarios.iter().cloned().map(Ok)).collect()
    }

    pub fn study(&self, model: Model) -> Result<Study, crate::Error> {
        let mut study = Study::new(model);
        self.scenarios()?.into_iter().try_for_each(|scenario| study.add_scenario(scenario))?;
        self.references.iter().try_for_each(|reference| study.add_reference(reference.clone()))?;
        self.sweeps.iter().try_for_each(|sweep| study.add_sweep(sweep.settings()?))?;
        if self.sensitivity {
            study.add_sensitivity()?;
        }
        if let Some(Staffing { service_level, candidates }) = &self.staffing {
            if service_level.is_none() && !candidates.is_empty() {
                return Err(self.refusal("staffing", "candidates need a service_level").into());
            }
            let goal = |level: Share| StaffingGoal { service_level: level.0, candidates: candidates.clone() };
            study.seek_staffing(service_level.map(goal));
        }
        Ok(study)
    }
}

impl Sweep {
    fn settings(&self) -> Result<study::Sweep, Error> {
        let label = self.label.as_ref().unwrap_or(&self.parameter);
        let setting = |value| Ok((as_written(value), Scenario::setting(&self.parameter, value)?));
        Ok(study::Sweep {
            name: self.name.as_ref().unwrap_or(label).clone(),
            label: label.clone(),
            kpi: self.kpi.unwrap_or(Kpi::FlowTime),
            values: self.values.iter().map(setting).collect::<Result<_, Error>>()?,
            fixed: self.fixed.clone(),
            series: self.series.clone(),
        })
    }
}

/// The names and values in words such as `--timezone UTC --part=Sheet1 --strict`.
fn flags(words: &[String]) -> Result<Vec<(&str, &str)>, String> {
    let (mut words, mut flags) = (words.iter().map(String::as_str).peekable(), Vec::new());
    while let Some(word) = words.next() {
        let flag = word
            .strip_prefix("--")
            .ok_or_else(|| format!("\"{word}\" is neither an option nor the value of one"))?;
        flags.push(match flag.split_once('=') {
            Some(pair) => pair,
            None if SWITCHES.contains(&flag) => (flag, "true"),
            None => (
                flag,
                words
                    .next_if(|next| !next.starts_with("--"))
                    .ok_or_else(|| format!("{word} needs a value"))?,
            ),
        });
    }
    Ok(flags)
}

/// A text without its quotes.
pub(crate) fn as_written(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
