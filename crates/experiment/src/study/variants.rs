//! A study's variants of one model, and running them.

use std::ops::Range;

use flowtwin_model::{Applied, Diagnostic, Duration, Kind, Model, Parameter, Scenario, unknown};
use jiff::Timestamp;
use rayon::prelude::*;

use super::cache::{CachedRuns, RunCache};
use super::layout::{Description, Layout, ParameterLayout, SweepLayout};
use super::observation::{Observation, values};
use super::plan::in_order;
use super::{Error, Findings, Kpi, Length, Method, Options, Overload, Reference, Settings, StaffingGoal};
use crate::error::require;
use flowtwin_simulate::{Estimate, Simulator};

pub(super) const AS_IS: &str = "as-is";
/// Where the search for a precision gives up: so many replications, or doublings of one long run.
const MOST_ADDED_REPLICATIONS: u64 = 2000;
const MOST_DOUBLINGS: u32 = 10;

/// Is told how far a study has come. `()` ignores it.
pub trait Watcher: Sync {
    fn begin(&self, _stage: &str, _steps: u64) {}

    fn advance(&self) {}
}

impl Watcher for () {}

/// One parameter at several values.
pub struct Sweep {
    pub name: String,
    /// What the values are, for tables and axes.
    pub label: String,
    pub kpi: Kpi,
    /// Each value as written, with the scenario that sets it.
    pub values: Vec<(String, Scenario)>,
    /// Applied first.
    pub fixed: Scenario,
    /// Each gives a curve of its own.
    pub series: Vec<Scenario>,
}

pub struct Study {
    pub(super) model: Model,
    /// For each variant, the scenarios that make it. Models are built when needed, as there may be hundreds.
    pub(super) changes: Vec<Vec<Scenario>>,
    pub(super) layout: Layout,
    pub(super) staffing: Option<StaffingGoal>,
    pub cache: Option<RunCache>,
    pub without_alternatives: bool,
    pub(super) seeks_front: bool,
}

impl Study {
    pub fn new(model: Model) -> Self {
        let as_is = Description { headcount: model.headcount(), ..Description::default() };
        let layout = Layout {
            variants: vec![AS_IS.to_owned()],
            caveats: model.caveats(),
            descriptions: [(0, as_is)].into(),
            ..Layout::default()
        };
        Self {
            model,
            changes: vec![Vec::new()],
            layout,
            staffing: None,
            seeks_front: false,
            cache: None,
            without_alternatives: false,
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// A scenario that is called "as-is" and changes nothing is there already.
    pub fn add_scenario(&mut self, scenario: Scenario) -> Result<(), Error> {
        let name = scenario.name.clone();
        require(!name.is_empty(), "a scenario needs a name")?;
        if name == AS_IS && scenario.apply(&self.model)? == self.model {
            return Ok(());
        }
        require(
            !self.compared().any(|known| *known == name),
            &format!("two scenarios are called \"{name}\""),
        )?;
        let variant = self.add_variant(name, vec![scenario.clone()])?;
        let Applied { model, changes, warnings } = scenario.apply_and_describe(&self.model)?;
        let description = Description {
            headcount: model.headcount(),
            changes,
            warnings,
            has_own_alternatives: scenario.replacement().is_some()
                && model.alternatives != self.model.alternatives,
            recounted: scenario.merged_or_skipped(),
        };
        self.layout.scenarios.push(variant);
        self.layout.descriptions.insert(variant, description);
        Ok(())
    }

    pub fn add_sweep(&mut self, sweep: Sweep) -> Result<(), Error> {
        let Sweep { name, label, kpi, values, fixed, mut series } = sweep;
        require(!values.is_empty(), &format!("the sweep \"{name}\" has no values"))?;
        let named = series.iter().all(|series| !series.name.is_empty());
        require(named, &format!("each series of the sweep \"{name}\" needs a name"))?;
        if series.is_empty() {
            series.push(Scenario::default());
        }
        let mut firsts = Vec::new();
        for series in series {
            firsts.push((series.name.clone(), self.changes.len()));
            for (value, setting) in &values {
                let title = format!("{name}: {value} {}", series.name).trim_end().to_owned();
                self.add_variant(title, vec![fixed.clone(), series.clone(), setting.clone()])?;
            }
        }
        // One value stands for all, since their warnings would differ in a number only.
        let mut model = self.model.clone();
        for scenario in self.changes.last().into_iter().flatten() {
            let applied = scenario.apply_and_describe(&model)?;
            self.layout.caveats.extend(applied.warnings);
            model = applied.model;
        }
        let seconds = |text: &str| text.parse().ok().map(Duration::seconds);
        let values_are_durations = values.iter().all(|(text, _)| seconds(text).is_some());
        let number = |text: &str| if values_are_durations { seconds(text) } else { text.parse().ok() };
        let values =
            values.iter().map(|(text, _)| (text.clone(), number(text).filter(|n| n.is_finite()))).collect();
        self.layout.sweeps.push(SweepLayout {
            name,
            label,
            kpi,
            values,
            values_are_durations,
            series: firsts,
        });
        Ok(())
    }

    /// Turns each parameter down and up by a tenth.
    pub fn add_sensitivity(&mut self) -> Result<(), Error> {
        for parameter in Parameter::all(&self.model) {
            let [lower, higher] = [0.9, 1.1].map(|factor| {
                let scenario = parameter.scaled(&self.model, factor);
                self.add_variant(scenario.name.clone(), vec![scenario])
            });
            self.layout.parameters.push(ParameterLayout {
                name: parameter.name(),
                lower: lower?,
                higher: higher?,
            });
        }
        Ok(())
    }

    /// The scenarios that it names must have been added.
    pub fn add_reference(&mut self, reference: Reference) -> Result<(), Error> {
        for name in reference.flow_time.keys() {
            let cause = format!(
                "in the reference \"{}\": {}",
                reference.name,
                unknown("scenario", name, self.compared())
            );
            require(self.compared().any(|known| known == name), &cause)?;
        }
        self.layout.references.push(reference);
        Ok(())
    }

    /// Without a goal, cost is set against flow time.
    pub fn seek_staffing(&mut self, goal: Option<StaffingGoal>) {
        (self.staffing, self.seeks_front) = (goal, true);
    }

    pub fn run(&self, options: &Options, watcher: &dyn Watcher) -> Result<Findings, Error> {
        self.check(options)?;
        let mut settings = self.settle(options, watcher)?;
        let mut runs = self.observe_all(&settings, 0..settings.runs(), watcher)?;
        let mut shortfall = None;
        if let Some(precision) = options.precision {
            shortfall = self.refine(&mut settings, &mut runs, precision, watcher)?;
        }
        let mut findings = Findings::of(&self.layout, settings, self.dates(), &runs);
        findings.diagnostics.extend(shortfall.map(|message| Diagnostic::warning(Kind::Precision, message)));
        if let Some(goal) = &self.staffing {
            findings.staffing = Some(goal.search(self, &settings, watcher)?);
        }
        if let Some(as_is) = findings.scenarios.first().filter(|_| self.seeks_front) {
            findings.staffing_front = Some(self.front(as_is, &settings, watcher)?);
        }
        Ok(findings)
    }

    /// Refuses before any run what would otherwise come out empty after all of them.
    pub(super) fn check(&self, options: &Options) -> Result<(), Error> {
        let needs_deadline =
            self.staffing.is_some() || self.layout.sweeps.iter().any(|s| s.kpi == Kpi::ServiceLevel);
        let has_deadline = options.deadline.or(self.model.deadline).is_some();
        require(
            has_deadline || !needs_deadline,
            "a service level needs a deadline, and the model has none; give one",
        )?;
        require(
            !self.seeks_front || !self.model.resources.is_empty(),
            "the model has no resources, so staffing changes nothing",
        )?;
        self.staffing.as_ref().map_or(Ok(()), |goal| goal.check(&self.model))
    }

    /// Runs on until every flow time that has a steady state is precise enough; else says how far it got.
    fn refine(
        &self,
        settings: &mut Settings,
        runs: &mut Vec<Vec<Observation>>,
        precision: f64,
        watcher: &dyn Watcher,
    ) -> Result<Option<String>, Error> {
        let mut doublings = 0;
        loop {
            let steady = runs.iter().filter(|runs| Overload::of(runs.iter()).is_none());
            let estimates =
                steady.map(|runs| Estimate::of(&values(runs, Kpi::FlowTime), settings.confidence));
            let widest = estimates.filter_map(|e| Some(e.half_width? / e.mean)).fold(0.0, f64::max);
            match settings.method {
                _ if widest <= precision => return Ok(None),
                Method::Replications(done) if done < MOST_ADDED_REPLICATIONS => {
                    let needed = (done as f64 * (widest / precision).powi(2) * 1.05).ceil() as u64;
                    let total = needed.clamp(done + 1, done * 4).min(MOST_ADDED_REPLICATIONS);
                    for (runs, more) in
                        runs.iter_mut().zip(self.observe_all(settings, done..total, watcher)?)
                    {
                        runs.extend(more);
                    }
                    settings.method = Method::Replications(total);
                }
                Method::Batches(_) if doublings < MOST_DOUBLINGS => {
                    doublings += 1;
                    settings.length = match settings.length {
                        Length::Cases(cases) => Length::Cases(cases.saturating_mul(2)),
                        Length::Seconds(seconds) => Length::Seconds(seconds * 2.0),
                    };
                    *runs = self.observe_all(settings, 0..1, watcher)?;
                }
                _ => {
                    let (asked, reached) = (precision * 100.0, widest * 100.0);
                    return Ok(Some(format!(
                        "the precision of {asked:.2}% was not reached: the widest interval is ±{reached:.2}%; simulate more cases"
                    )));
                }
            }
        }
    }

    pub(super) fn observe_all(
        &self,
        settings: &Settings,
        replications: Range<u64>,
        watcher: &dyn Watcher,
    ) -> Result<Vec<Vec<Observation>>, Error> {
        let replications: Vec<u64> = replications.collect();
        watcher.begin("Simulating", (self.changes.len() * replications.len()) as u64);
        let observe = |variant| self.observe(variant, settings, &replications, watcher);
        in_order((0..self.changes.len()).into_par_iter().map(observe))
    }

    pub(super) fn observe(
        &self,
        variant: usize,
        settings: &Settings,
        replications: &[u64],
        watcher: &dyn Watcher,
    ) -> Result<Vec<Observation>, Error> {
        let (model, simulator) = self.build(variant)?;
        let others = self.alternatives_of(variant)?;
        let cached = |model| CachedRuns::of(self.cache.as_ref(), model, settings);
        let (own_runs, other_runs) =
            (cached(&model), Vec::from_iter(others.iter().map(|other| cached(&other.0))));
        in_order(replications.par_iter().map(|&replication| {
            let observe = |model, simulator, runs: &CachedRuns| {
                runs.observation(replication, || Observation::make(model, simulator, settings, replication))
            };
            let observation = observe(&model, &simulator, &own_runs).and_then(|own| {
                let others = others.iter().zip(&other_runs);
                let others = others.map(|((model, simulator), runs)| observe(model, simulator, runs));
                Ok(Observation { others: others.collect::<Result<_, _>>()?, ..own })
            });
            watcher.advance();
            observation.map_err(|cause| self.failure(variant, cause))
        }))
    }

    /// The variant in each other model that the log allows.
    fn alternatives_of(&self, variant: usize) -> Result<Vec<(Model, Simulator)>, Error> {
        if self.without_alternatives {
            return Ok(Vec::new());
        }
        let whole = self.changes[variant].iter().find_map(Scenario::replacement);
        let build = |other: Model| {
            let model = if whole.is_some() { other } else { applied(&other, &self.changes[variant])? };
            let simulator = Simulator::new(&model).map_err(|cause| self.failure(variant, cause))?;
            Ok((model, simulator))
        };
        whole.unwrap_or(&self.model).plausible_models().into_iter().map(build).collect()
    }

    fn compared(&self) -> impl Iterator<Item = &String> {
        [0].iter().chain(&self.layout.scenarios).map(|&variant| &self.layout.variants[variant])
    }

    fn add_variant(&mut self, name: String, changes: Vec<Scenario>) -> Result<usize, Error> {
        applied(&self.model, &changes).map_err(|error| match error.file {
            Some(_) => Error::Model(error),
            None => Error::Run { variant: name.clone(), cause: error.into() },
        })?;
        self.layout.variants.push(name);
        self.changes.push(changes);
        Ok(self.changes.len() - 1)
    }

    pub(super) fn variant(&self, variant: usize) -> Result<Model, Error> {
        Ok(applied(&self.model, &self.changes[variant])?)
    }

    pub(super) fn build(&self, variant: usize) -> Result<(Model, Simulator), Error> {
        let model = self.variant(variant)?;
        let simulator = Simulator::new(&model).map_err(|cause| self.failure(variant, cause))?;
        Ok((model, simulator))
    }

    pub(super) fn failure(&self, variant: usize, cause: flowtwin_simulate::Error) -> Error {
        Error::Run { variant: self.layout.variants[variant].clone(), cause }
    }

    /// The first and last date at which any scenario changes something for a period.
    pub(super) fn dates(&self) -> Option<(Timestamp, Timestamp)> {
        let dates = || self.changes.iter().flatten().flat_map(|scenario| scenario.dates(&self.model));
        dates().min().zip(dates().max())
    }

    /// Before its own start, a model that was fitted to a later log would not yet have its latest staff and volume.
    pub(super) fn latest_start(&self) -> Option<Timestamp> {
        self.changes.iter().flatten().filter_map(|scenario| scenario.replacement()?.start).max()
    }

    /// A tenth more or less hardly moves the warm-up, and a dated change begins after it.
    pub(super) fn variants_to_probe(&self) -> Vec<usize> {
        let is_parameter =
            |variant| self.layout.parameters.iter().any(|l| l.lower == variant || l.higher == variant);
        let is_dated =
            |variant: usize| self.changes[variant].iter().any(|s| !s.dates(&self.model).is_empty());
        (0..self.changes.len()).filter(|&variant| !is_parameter(variant) && !is_dated(variant)).collect()
    }
}

fn applied(model: &Model, changes: &[Scenario]) -> Result<Model, flowtwin_model::Error> {
    changes.iter().try_fold(model.clone(), |model, scenario| scenario.apply(&model))
}
