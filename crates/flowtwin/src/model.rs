//! Models, and the scenarios that change them.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use flowtwin_simulate::Simulator;
use jiff::tz::TimeZone;

use crate::report::{distinct, to_value};
use crate::{
    Design, Diagnostic, DiagnosticKind, DiscoverOptions, Error, ErrorKind, Figures, Log, Monitor,
    Organisation, SimulateOptions,
};

/// A process, the people who run it and the cases that arrive. It is cheap to clone.
///
/// It parses from the text of a model file, in JSON or TOML.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) stage: Arc<flowtwin_model::Model>,
    /// The model file or design that it was read from.
    pub(crate) file: Option<PathBuf>,
    /// How many cases a design asks to simulate.
    pub(crate) cases: Option<u64>,
    /// What the scenarios applied to it changed.
    pub(crate) changes: Vec<String>,
    /// The cases at the start and at the end that a design leaves out of the figures; shares if below 1.
    pub(crate) trim: [f64; 2],
    /// Never saved, so that it cannot outlast a repair of the net.
    unsoundness: Arc<OnceLock<Vec<Diagnostic>>>,
}

impl Model {
    /// Fits a model to a log with the defaults. [`DiscoverOptions`] offers more.
    pub fn discover(log: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(DiscoverOptions::new().run(&Log::read(log)?)?.model().clone())
    }

    /// Reads and checks a model file in JSON or TOML, or a design in YAWL, BPMN or PNML.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Design::read(path, None)?.model())
    }

    /// Reads a design in YAWL, BPMN or PNML, and staffs it from an organisation.
    pub fn import(design: impl AsRef<Path>, organisation: &Organisation) -> Result<Self, Error> {
        let design = Design::read(design, Some(organisation))?;
        match design.is_foreign() {
            true => Ok(design.model()),
            false => Err(Error::options(
                "an organisation (--org) is for designs; a model file lists its own resources",
            )),
        }
    }

    /// The JSON Schema of model files.
    pub fn schema() -> String {
        flowtwin_model::Model::schema()
    }

    /// The text of its model file.
    pub fn to_json(&self) -> String {
        self.stage.to_json()
    }

    /// What was skipped, guessed, estimated or calibrated, in plain words.
    pub fn notes(&self) -> &[String] {
        &self.stage.notes
    }

    /// All that is known to limit it, also if an older version saved it, and where cases can get stuck.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        distinct([&self.stage.all_diagnostics()[..], &self.caveats()])
    }

    /// The model as changed by the text of a scenario file.
    pub fn with_scenario(&self, scenario: &str) -> Result<Self, Error> {
        self.apply(&scenario.parse()?)
    }

    /// The model as changed by a scenario.
    pub fn apply(&self, scenario: &Scenario) -> Result<Self, Error> {
        let flowtwin_model::Applied { mut model, changes, warnings } =
            scenario.0.apply_and_describe(&self.stage)?;
        model.diagnostics.extend(warnings);
        model.notes.extend(changes.iter().map(|change| format!("Changed by a scenario: {change}")));
        let changes = [self.changes.clone(), changes].concat();
        Ok(Self { changes, stage: model.into(), unsoundness: Arc::default(), ..self.clone() })
    }

    /// Lets so many cases arrive in each replication, from an empty start, and runs them to their end.
    /// [`SimulateOptions`] offers more, and gives the warnings too.
    pub fn simulate(&self, cases: u64, replications: u32, seed: u64) -> Result<Figures, Error> {
        let options = SimulateOptions::new().cases(cases).replications(u64::from(replications)).seed(seed);
        Ok(options.run(self)?.figures())
    }

    /// All that [`to_json`](Self::to_json) leaves out, for Python's pickles.
    #[doc(hidden)]
    pub fn source(&self) -> String {
        // Each field is named, so that a new one cannot be forgotten here.
        let Self { stage: _, unsoundness: _, file, cases, changes, trim } = self;
        to_value(&(file.as_deref().map(Path::to_string_lossy), cases, changes, trim)).to_string()
    }

    #[doc(hidden)]
    pub fn with_source(self, source: &str) -> Result<Self, Error> {
        let (file, cases, changes, trim) =
            serde_json::from_str(source).map_err(|cause| Error::new(ErrorKind::Model, cause))?;
        Ok(Self { file, cases, changes, trim, ..self })
    }

    pub(crate) fn new(model: flowtwin_model::Model, file: Option<PathBuf>, cases: Option<u64>) -> Self {
        Self {
            stage: model.into(),
            file,
            cases,
            changes: Vec::new(),
            trim: [0.0; 2],
            unsoundness: Arc::default(),
        }
    }

    pub(crate) fn name(&self) -> &Path {
        self.file.as_deref().unwrap_or(Path::new("a model"))
    }

    pub(crate) fn time_zone(&self) -> Result<TimeZone, Error> {
        self.stage.time_zone().map_err(|cause| Error::new(ErrorKind::Model, cause))
    }

    pub(crate) fn unsoundness(&self) -> &[Diagnostic] {
        self.unsoundness.get_or_init(|| {
            // A model that cannot be set up fails its run with a better message.
            let faults = Simulator::new(&self.stage).map(|simulator| simulator.soundness().warnings());
            faults
                .into_iter()
                .flatten()
                .map(|fault| Diagnostic::warning(DiagnosticKind::Unsound, fault))
                .collect()
        })
    }

    pub(crate) fn caveats(&self) -> Vec<Diagnostic> {
        distinct([&self.stage.caveats()[..], self.unsoundness()])
    }

    /// The model for an experiment, which repeats its caveats. The monitor hears them before any run can fail.
    pub(crate) fn for_runs(&self, monitor: &Monitor) -> flowtwin_model::Model {
        monitor.diagnose(&self.caveats());
        let mut model = flowtwin_model::Model::clone(&self.stage);
        model.diagnostics.extend_from_slice(self.unsoundness());
        model
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self::new(text.parse()?, None, None))
    }
}

/// Changes to a model, under a name.
///
/// It parses from the text of a scenario file, in TOML or JSON.
#[derive(Debug, Clone)]
pub struct Scenario(pub(crate) flowtwin_model::Scenario);

impl Scenario {
    /// Reads a scenario file. One without a name is called after its file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(flowtwin_model::Scenario::load(path.as_ref())?))
    }

    /// What results call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The same changes under another name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.0.name = name.into();
        self
    }
}

impl FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self(text.parse()?))
    }
}
