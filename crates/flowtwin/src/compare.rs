//! What if: scenarios beside the as-is model.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use flowtwin_experiment::study::{
    self, Heading, Kpi, Options, Results, Runs, ShardFile, StaffingGoal, Study,
};
use flowtwin_model::{FORMAT_VERSION, parse_text, read_text};
use flowtwin_report::results::decision::Experiments;
use flowtwin_report::results::study::files;

use crate::options::engine_limits;
use crate::report::{Content, origin, to_value};
use crate::{
    Diagnostic, Duration, Error, ErrorKind, Estimate, Limits, Model, Moment, Monitor, OutputFile, Part,
    Report, RunCache, Scenario, Share, WarmUp,
};

/// What is compared with the as-is model, and how each is run.
///
/// ```
/// use flowtwin::{CompareOptions, Model, Scenario};
///
/// let model = Model::load("../../sample-logs/claims.toml")?;
/// let busy = "arrival_factor = 1.2".parse::<Scenario>()?.named("busy");
/// let comparison = CompareOptions::new().scenario(busy).cases(500).replications(10).run(&model)?;
/// assert!(comparison.difference("busy", "flow_time").unwrap().mean > 0.0);
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct CompareOptions {
    scenarios: Vec<Scenario>,
    sensitivity: bool,
    staffing: bool,
    staff_for: Option<Share>,
    candidates: Vec<String>,
    runs: Runs,
    limits: Option<Limits>,
    cache: Option<RunCache>,
    without_alternatives: bool,
    monitor: Monitor,
}

options!(CompareOptions);

impl CompareOptions {
    /// Adds a scenario. It needs a name of its own.
    #[must_use]
    pub fn scenario(mut self, scenario: Scenario) -> Self {
        self.scenarios.push(scenario);
        self
    }

    /// Adds another whole model under a name. The result says how it differs from the as-is model.
    #[must_use]
    pub fn model(self, name: impl Into<String>, model: &Model) -> Self {
        let other = model.for_runs(&Monitor::default());
        self.scenario(Scenario(flowtwin_model::Scenario::replacing(name.into(), other.into())))
    }

    /// Adds the scenario, the model or the design that a file holds. A model is called after its file.
    pub fn file(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        #[derive(serde::Deserialize)]
        struct Keys {
            net: Option<serde::de::IgnoredAny>,
        }
        let path = path.as_ref();
        let has_net = || {
            read_text(path).and_then(|text| parse_text::<Keys>(&text)).is_ok_and(|keys| keys.net.is_some())
        };
        if !flowtwin_interchange::is_design(path) && !has_net() {
            return Ok(self.scenario(Scenario::load(path)?));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_taken = stem == "as-is" || self.scenarios.iter().any(|scenario| scenario.name() == stem);
        Ok(self.model(if is_taken { path.to_string_lossy() } else { stem }, &Model::load(path)?))
    }

    /// Adds a resource that the staff found by [`staff_for`](Self::staff_for) may be like. Without any, it
    /// is the busiest of each role.
    #[must_use]
    pub fn candidate(mut self, resource: impl Into<String>) -> Self {
        self.candidates.push(resource.into());
        self
    }

    /// Takes runs from this cache where it has them, and adds the others to it.
    #[must_use]
    pub fn cache(mut self, cache: &RunCache) -> Self {
        self.cache = Some(cache.clone());
        self
    }

    setters! { switches:
        /// Runs only the model itself and not the others that its log allows: quicker, but without plausible ranges.
        without_alternatives => without_alternatives;
        /// Ranks the as-is model's parameters by what 10% less or more does to flow time.
        sensitivity => sensitivity;
        /// Finds the front of staff cost against flow time, by adding, removing and moving people and changing hours.
        staffing => staffing;
    }

    setters! {
        /// Finds the cheapest additions to the staff with which this share of cases meets the deadline, and the
        /// front of staff cost against that service level.
        staff_for(Share) => staff_for;
        /// The cases of each run, after the warm-up. The default is 2,000, or more if many are in progress.
        cases(u64) => runs.cases;
        /// Lets cases arrive for this long after the warm-up, in place of a number of cases.
        duration(Duration) => runs.duration;
        /// When the runs start, warm-up included. The default is the model's start.
        start(Moment) => runs.start;
        /// The time to simulate before measuring. By default it is detected.
        warm_up(WarmUp) => runs.warm_up;
        /// Independent runs of each scenario. The default is 30.
        replications(u64) => runs.replications;
        /// Cuts one long run into this many batches, in place of replications.
        batches(u64) => runs.batches;
        /// Runs on until each mean flow time is known to within this share of it.
        precision(Share) => runs.precision;
        /// The level of the intervals. The default is 95%.
        confidence(Share) => runs.confidence;
        /// The flow time that counts as in time. The default is the model's deadline.
        deadline(Duration) => runs.deadline;
        /// The seed of the random numbers, which all scenarios share.
        seed(u64) => runs.seed;
        /// Where a run gives up.
        limits(Limits) => limits;
    }

    /// Runs the comparison, as `flowtwin compare` does.
    pub fn run(&self, model: &Model) -> Result<Comparison, Error> {
        self.plan(model)?.run(model, &self.monitor)
    }

    /// Runs one part of it, which may be done on another machine. [`Comparison::merge`] joins the parts.
    pub fn run_shard(&self, model: &Model, part: Part) -> Result<Shard, Error> {
        self.plan(model)?.run_shard(part, &self.monitor)
    }

    fn plan(&self, model: &Model) -> Result<Plan, Error> {
        let options = self.runs.options(&model.stage).map_err(Error::options)?;
        let mut study = Study::new(model.for_runs(&self.monitor));
        study.cache.clone_from(&self.cache);
        study.without_alternatives = self.without_alternatives;
        self.scenarios.iter().try_for_each(|scenario| study.add_scenario(scenario.0.clone()))?;
        if self.sensitivity {
            study.add_sensitivity()?;
        }
        match (self.staff_for, self.candidates.clone()) {
            (Some(Share(service_level)), candidates) => {
                study.seek_staffing(Some(StaffingGoal { service_level, candidates }))
            }
            (None, candidates) if candidates.is_empty() && self.staffing => study.seek_staffing(None),
            (None, candidates) if candidates.is_empty() => {}
            (None, _) => {
                return Err(Error::options("candidates are for a staffing search; give its service level"));
            }
        }
        let heading = Heading { name: model.stage.name.clone(), ..Heading::default() };
        Ok(Plan { study, options: Options { limits: engine_limits(self.limits), ..options }, heading })
    }
}

/// A study that is ready to run.
pub(crate) struct Plan {
    pub study: Study,
    pub options: Options,
    pub heading: Heading,
}

impl Plan {
    pub fn run(self, model: &Model, monitor: &Monitor) -> Result<Comparison, Error> {
        let findings = monitor.run(|| Ok(self.study.run(&self.options, monitor)?))?;
        let results = Results { heading: self.heading, findings };
        Ok(Comparison { results, notes: model.notes().to_vec(), input: model.name().into() })
    }

    pub fn run_shard(self, part: Part, monitor: &Monitor) -> Result<Shard, Error> {
        let shard = monitor.run(|| Ok(self.study.run_shard(&self.options, part, monitor)?))?;
        Ok(Shard {
            file: ShardFile { format_version: FORMAT_VERSION, heading: self.heading, shard },
            path: None,
        })
    }
}

/// Scenarios side by side, with confidence intervals on their differences.
#[derive(Debug, Clone)]
pub struct Comparison {
    pub(crate) results: Results,
    /// Those of the model.
    notes: Vec<String>,
    input: PathBuf,
}

impl Comparison {
    /// The name of its first [file](Report::files), which holds all figures.
    pub const FILE: &str = "study.json";

    /// Puts all shards of a comparison or a pipeline together, into exactly the result of one whole run.
    pub fn merge(shards: impl IntoIterator<Item = Shard>) -> Result<Self, Error> {
        let (mut headings, mut named) = (Vec::new(), Vec::new());
        for shard in shards {
            let name =
                shard.path.as_ref().map_or_else(|| shard.file_name(), |path| path.display().to_string());
            headings.push(shard.file.heading);
            named.push((name, shard.file.shard));
        }
        let findings = study::Shard::merge(named)?;
        headings.dedup();
        let [heading] = headings.try_into().map_err(|_| {
            Error::new(
                ErrorKind::Experiment,
                "the shards differ in the study's name, its notes or what it shows",
            )
        })?;
        Ok(Self { results: Results { heading, findings }, notes: Vec::new(), input: "merged shards".into() })
    }

    /// The names of the scenarios, `as-is` first.
    pub fn scenarios(&self) -> impl Iterator<Item = &str> {
        self.results.findings.scenarios.iter().map(|scenario| scenario.name.as_str())
    }

    /// A scenario's figure by its key in the JSON, such as `flow_time`, `utilisation` or `service_level`.
    pub fn figure(&self, scenario: &str, key: &str) -> Option<Estimate> {
        self.find(scenario, key).map(|figure| Estimate::of(figure.estimate))
    }

    /// How much that figure differs from the as-is model's, on the same random numbers.
    pub fn difference(&self, scenario: &str, key: &str) -> Option<Estimate> {
        self.find(scenario, key)?.difference.map(|difference| Estimate::of(difference.estimate))
    }

    fn find(&self, scenario: &str, key: &str) -> Option<&study::Figure> {
        let scenario = self.results.findings.scenarios.iter().find(|known| known.name == scenario)?;
        scenario.kpis.get(&serde_json::from_value::<Kpi>(key.into()).ok()?)
    }
}

impl Content for Comparison {
    fn json(&self) -> serde_json::Value {
        to_value(&self.results)
    }

    fn content(&self) -> flowtwin_report::Document {
        let origin = origin(&self.input, Some(self.results.findings.settings.seed));
        Experiments { study: Some(&self.results), forecast: None }.document(
            &self.results.heading,
            &self.notes,
            &origin,
        )
    }
}

impl Report for Comparison {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.results.findings.diagnostics
    }

    fn files(&self) -> Result<Vec<OutputFile<'_>>, Error> {
        let tables =
            files(&self.results.findings)?.into_iter().map(|(name, content)| OutputFile::new(&name, content));
        Ok([OutputFile::json(Self::FILE, self)].into_iter().chain(tables).collect())
    }
}

/// One part of the runs of a comparison or a pipeline.
///
/// It parses from the text that [`to_json`](Self::to_json) gives.
#[derive(Debug, Clone)]
pub struct Shard {
    file: ShardFile,
    path: Option<PathBuf>,
}

impl Shard {
    /// Reads the file of a shard.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let shard: Self = read_text(path)?.parse().map_err(|error: Error| error.in_file(path))?;
        Ok(Self { path: Some(path.into()), ..shard })
    }

    /// The text of its file.
    pub fn to_json(&self) -> String {
        to_value(&self.file).to_string()
    }

    /// The name under which `flowtwin merge` finds it in a folder, such as `shard-1-of-8.json`.
    pub fn file_name(&self) -> String {
        self.file.shard.part().file_name()
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let unreadable =
            |cause| Error::new(ErrorKind::Experiment, format!("cannot be read as a shard: {cause}"));
        Ok(Self { file: parse_text(text).map_err(unreadable)?, path: None })
    }
}
