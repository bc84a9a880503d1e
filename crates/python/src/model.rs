//! Models. Each operation on one is in the file of its result.

use std::path::PathBuf;

use flowtwin::{Design, ExplainOptions, ExportFormat, Report as _};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::diagnostics::{self, Raise, wrong_option};
use crate::discover::{Discovery, design_of, organisation};
use crate::forecast::{self, Forecast};
use crate::keywords::{Given, Keywords};
use crate::readable::{self, Explanation, Simplification};
use crate::scenario::scenario_of;
use crate::simulate::{self, Simulation};
use crate::study::{self, Comparison};
use crate::task::Task;
use crate::validate::{self, Validation};
use crate::values::{file_text, parse_json, path_of};
use crate::{files, notebook};

/// A process, the people who run it and the cases that arrive.
///
/// It comes from discover or load_model, never changes, and pickles. `Model(content)` makes one from
/// the text of a model file in JSON or TOML, or from a dict like that of to_dict.
#[pyclass(frozen, module = "flowtwin")]
pub struct Model {
    pub model: flowtwin::Model,
    pub discovery: Option<Py<Discovery>>,
}

impl From<flowtwin::Model> for Model {
    fn from(model: flowtwin::Model) -> Self {
        Self { model, discovery: None }
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(content: &Bound<PyAny>) -> PyResult<Self> {
        file_text("content", content)?.parse::<flowtwin::Model>().map(Self::from).raise()
    }

    /// What discover found while fitting it. None if it was loaded, changed or unpickled.
    #[getter]
    fn discovery(&self) -> Option<&Py<Discovery>> {
        self.discovery.as_ref()
    }

    /// What was skipped, guessed, estimated or calibrated, in plain words.
    #[getter]
    fn notes(&self) -> &[String] {
        self.model.notes()
    }

    /// All that is known to limit it, and where cases can get stuck.
    #[getter]
    fn diagnostics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let model = self.model.clone();
        diagnostics::to_python(py, &Task::usual(py)?.run(move |_| Ok(model.diagnostics()))?)
    }

    /// The model as changed by a scenario: a Scenario, a dict of changes, or the path of a scenario file.
    fn apply(&self, scenario: &Bound<PyAny>) -> PyResult<Self> {
        self.model.apply(&scenario_of(scenario)?.changes()?).map(Self::from).raise()
    }

    /// Simulates as many cases as the log has, from when it begins, and compares the two.
    ///
    /// On the log that the model was fitted to, this flatters it; assess also tests on later cases.
    ///
    /// Args:
    ///     log: A Log, or anything that read_log reads without keywords.
    ///     seed: The seed of the random numbers. The default is 1.
    ///     progress: See help(flowtwin).
    #[pyo3(signature = (log, **keywords), text_signature = "($self, log, *, seed=None, progress=None)")]
    fn validate<'py>(
        &self,
        log: &Bound<'py, PyAny>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Validation>> {
        validate::against_model(&self.model, log, keywords)
    }

    /// Lets cases arrive from an empty start and runs them to their end, as `flowtwin simulate` does.
    ///
    /// Args:
    ///     scenario: Changes the model first, as apply does.
    ///     cases: How many arrive. The default is 1,000, or what a design says.
    ///     start: When they begin to arrive. The default is the model's start.
    ///     warm_up: Lets further cases arrive for this long first, and leaves them out of the figures.
    ///         Such a simulation has no log.
    ///     replications: Independent runs, which give the intervals. The default is 10.
    ///     deadline: The flow time that counts as in time. The default is the model's deadline.
    ///     seed: The seed of the random numbers. The default is 1.
    ///     max_events, max_case_steps, max_open_items: Where a run gives up.
    ///     progress: See help(flowtwin).
    #[pyo3(
        signature = (**keywords),
        text_signature = "($self, *, scenario=None, cases=None, start=None, warm_up=None, \
        replications=None, deadline=None, seed=None, max_events=None, max_case_steps=None, \
        max_open_items=None, progress=None)"
    )]
    fn simulate<'py>(
        &self,
        py: Python<'py>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Simulation>> {
        simulate::run(py, &self.model, keywords)
    }

    /// Simulates scenarios beside the model, on the same random numbers, as `flowtwin compare` does.
    ///
    /// Args:
    ///     scenarios: A dict from names to scenarios, as in {"busy": {"arrival_factor": 1.2}}, or a list
    ///         of scenarios that have names. Each is a Scenario, a dict of changes, another whole Model,
    ///         or the path of any of those.
    ///     sensitivity: Ranks the model's parameters by what 10% less or more does to flow time.
    ///     staffing: Finds the front of staff cost against flow time, by adding, removing and moving people
    ///         and changing hours.
    ///     staff_for: Finds the cheapest staff with which this share of cases, such as "90%" or 0.9, meets
    ///         the deadline, and the front of cost against that share.
    ///     candidate: The resources that added staff may be like. The default is the busiest of each role.
    ///     cases: The cases of each run, after the warm-up. The default is 2,000, or more if many are in
    ///         progress.
    ///     duration: Lets cases arrive for this long, in place of a number of cases.
    ///     start: When the runs start, warm-up included. The default is the model's start.
    ///     warm_up: The time to simulate before measuring. By default it is detected.
    ///     replications: Independent runs of each scenario. The default is 30.
    ///     batches: Cuts one long run into this many batches, in place of replications.
    ///     precision: Runs on until each mean flow time is known to within this share of it.
    ///     confidence: The level of the intervals. The default is 95%.
    ///     deadline: The flow time that counts as in time. The default is the model's deadline.
    ///     seed: The seed of the random numbers. The default is 1.
    ///     max_events, max_case_steps, max_open_items: Where a run gives up.
    ///     executor, shards: Spread the runs over an executor, as Study.run does.
    ///     progress: See help(flowtwin).
    #[pyo3(
        signature = (scenarios=None, **keywords),
        text_signature = "($self, scenarios=None, *, sensitivity=False, staffing=False, staff_for=None, \
        candidate=None, cases=None, duration=None, start=None, warm_up=None, replications=None, batches=None, \
        precision=None, confidence=None, deadline=None, seed=None, max_events=None, \
        max_case_steps=None, max_open_items=None, executor=None, shards=None, progress=None)"
    )]
    fn compare<'py>(
        slf: &Bound<'py, Self>,
        scenarios: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Comparison>> {
        study::compare(slf, scenarios, keywords)
    }

    /// Simulates onward from the cases that are running now, as `flowtwin forecast` does.
    ///
    /// Args:
    ///     state: What shows the running cases: a Log, anything that read_log reads without keywords, or
    ///         the path of a WFState file.
    ///     scenarios: Those to forecast beside the model, as for compare.
    ///     at: The moment of the log to start from. The default is its end.
    ///     deadline: When cases are due: a time from their arrival such as "10d", or a date.
    ///     empty_start: Also shows a start without running cases, as a plain simulation has.
    ///     horizon: How far to look ahead. The default is 14 days.
    ///     end_activity: The activities with which a case is finished. By default the net and the log decide.
    ///     replications: How many futures to simulate. The default is 100.
    ///     seed: The seed of the random numbers. The default is 1.
    ///     max_events, max_case_steps, max_open_items: Where a run gives up.
    ///     progress: See help(flowtwin).
    #[pyo3(
        signature = (state, scenarios=None, **keywords),
        text_signature = "($self, state, scenarios=None, *, at=None, deadline=None, empty_start=False, \
        horizon=None, end_activity=None, replications=None, seed=None, max_events=None, \
        max_case_steps=None, max_open_items=None, progress=None)"
    )]
    fn forecast<'py>(
        &self,
        state: &Bound<'py, PyAny>,
        scenarios: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Forecast>> {
        forecast::run(&self.model, state, scenarios, keywords)
    }

    /// Describes its arrivals, paths, rules, teams and waits in plain words, as `flowtwin explain` does.
    ///
    /// Args:
    ///     seed: The seed of the random numbers. The default is 1.
    ///     progress: See help(flowtwin).
    #[pyo3(signature = (**keywords), text_signature = "($self, *, seed=None, progress=None)")]
    fn explain<'py>(
        &self,
        py: Python<'py>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Explanation>> {
        readable::explain(py, &self.model, keywords)
    }

    /// Takes rare paths out, as --simplify does, and simulates both models to measure the loss.
    ///
    /// Args:
    ///     keep: The least share of the cases' moves to keep. The default is "95%".
    ///     seed: The seed of the random numbers. The default is 1.
    ///     progress: See help(flowtwin).
    #[pyo3(signature = (keep=None, **keywords), text_signature = "($self, keep=None, *, seed=None, progress=None)")]
    fn simplify<'py>(
        &self,
        py: Python<'py>,
        keep: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Simplification>> {
        readable::simplify(py, &self.model, keep, keywords)
    }

    /// The text of its model file.
    fn to_json(&self) -> String {
        self.model.to_json()
    }

    /// Its model file as dicts and lists. Model(...) takes them back.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        parse_json(py, &self.model.to_json())
    }

    /// Writes its model file, in JSON.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        files::write_text(py, path, self.model.to_json())
    }

    /// Writes it as .bpmn, .pnml, .dot, .svg or .json, as `flowtwin export` does, and warns of what the
    /// format cannot hold.
    ///
    /// Args:
    ///     path: The file to write. Its extension gives the format.
    ///     prosimos: Writes BPMN that Prosimos runs, and its parameters beside it as .json.
    ///     bimp: Writes BPMN in the plain form that BIMP runs.
    #[pyo3(signature = (path, *, prosimos=false, bimp=false))]
    fn export(&self, py: Python, path: PathBuf, prosimos: bool, bimp: bool) -> PyResult<()> {
        let format = match (ExportFormat::from_path(&path).raise()?, prosimos, bimp) {
            (format, false, false) => format,
            (_, true, true) => return Err(wrong_option("give prosimos or bimp, not both")),
            (ExportFormat::Bpmn, true, _) => ExportFormat::Prosimos,
            (ExportFormat::Bpmn, _, true) => ExportFormat::Bimp,
            _ => return Err(wrong_option("with prosimos or bimp the path must end in .bpmn")),
        };
        let export = self.exported(py, format)?;
        files::write(py, move |outputs, _| {
            outputs.write_bytes(&path, export.text)?;
            export
                .parameters
                .iter()
                .try_for_each(|json| outputs.write_bytes(&path.with_extension("json"), json))
        })
    }

    /// The text that export writes for a format: "bpmn", "pnml", "dot", "svg" or "json".
    fn to_text(&self, py: Python, format: &str) -> PyResult<String> {
        Ok(self.exported(py, ExportFormat::from_path(format!("model.{format}")).raise()?)?.text)
    }

    /// A model that cannot run has no explanation, and is shown by its plain text.
    fn _repr_html_(&self, py: Python) -> PyResult<Option<String>> {
        if let Some(discovery) = &self.discovery {
            return discovery.call_method0(py, "_repr_html_")?.extract(py);
        }
        let model = self.model.clone();
        let page = Task::usual(py)?.run(move |job| {
            let explanation = ExplainOptions::new().monitor(&job.monitor).run(&model);
            Ok(explanation.and_then(|explanation| explanation.document().to_html()).ok())
        })?;
        Ok(page.as_deref().map(notebook::frame))
    }

    fn __repr__(&self) -> String {
        let json = serde_json::from_str::<serde_json::Value>(&self.model.to_json()).unwrap_or_default();
        let count = |key| json[key].as_object().map_or(0, serde_json::Map::len);
        format!("<flowtwin.Model of {} activities and {} resources>", count("activities"), count("resources"))
    }

    /// Makes a model again from its pickle.
    #[staticmethod]
    fn _restore(json: &str, source: &str) -> PyResult<Self> {
        json.parse::<flowtwin::Model>().and_then(|model| model.with_source(source)).map(Self::from).raise()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String, String))> {
        Ok((py.get_type::<Self>().getattr("_restore")?, (self.model.to_json(), self.model.source())))
    }
}

impl Model {
    fn exported(&self, py: Python, format: ExportFormat) -> PyResult<flowtwin::Export> {
        let model = self.model.clone();
        let export = Task::usual(py)?.run(move |_| Ok(model.export(format)))?;
        diagnostics::warn(py, &export.diagnostics)?;
        Ok(export)
    }
}

/// Reads and checks a model file in JSON or TOML, or a design in YAWL, BPMN or PNML.
///
/// Args:
///     source: The file's path, or a design's bytes.
///     org: For a design, the path or the bytes of a ProM OrgModel or a YAWL organisation export.
///     parameters: For a BPMN file, the path of the JSON of Simod or Prosimos. The default is the one of
///         the same name beside it, if there is one.
#[pyfunction]
#[pyo3(signature = (source, **keywords), text_signature = "(source, *, org=None, parameters=None)")]
pub fn load_model<'py>(source: &Bound<'py, PyAny>, keywords: Option<&Given<'py>>) -> PyResult<Model> {
    let (mut keywords, mut task) =
        (Keywords::new(source.py(), "load_model", keywords)?, Task::usual(source.py())?);
    let (people, parameters) = (organisation(&mut keywords)?, keywords.parsed::<PathBuf>("parameters")?);
    keywords.finish()?;
    Ok(Model::from(match (path_of(source), people, parameters) {
        (Some(path), people, Some(parameters)) => {
            task.run(move |_| Ok(Design::read_with_parameters(path, parameters, people.as_ref())?.model()))?
        }
        (None, _, Some(_)) => return Err(wrong_option("parameters go with the path of a BPMN file")),
        (Some(path), Some(people), None) => task.run(move |_| Ok(flowtwin::Model::import(path, &people)?))?,
        (_, people, None) => design_of(&mut task, source, people)?.model(),
    }))
}

/// The JSON Schema of model files.
#[pyfunction]
pub fn schema() -> String {
    flowtwin::Model::schema()
}
