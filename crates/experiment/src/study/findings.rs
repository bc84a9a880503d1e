//! A study's results: estimates, paired differences and rankings. Times are in seconds.

use flowtwin_model::Diagnostic;
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::Serialize;

use super::layout::{Layout, ParameterLayout, SweepLayout};
use super::observation::{Observation, in_other_models, means_of_others, values};
use super::overload::TeamLoad;
use super::{Front, Kpi, Overload, Settings, Staffing, warnings};
use crate::Plausible;
use flowtwin_simulate::Estimate;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Findings {
    pub settings: Settings,
    /// The as-is model first.
    pub scenarios: Vec<Alternative>,
    pub sweeps: Vec<SweepResult>,
    /// The strongest first.
    pub sensitivity: Vec<Influence>,
    pub staffing: Option<Staffing>,
    pub staffing_front: Option<Front>,
    /// Those of the model, and then those of the runs.
    #[serde(flatten, serialize_with = "flowtwin_model::serialize_diagnostics")]
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Alternative {
    pub name: String,
    /// How it differs from the as-is model, in sentences.
    pub changes: Vec<String>,
    /// Without those who have left or will leave.
    pub headcount: u64,
    pub headcount_by_team: IndexMap<String, u32>,
    /// False if a team cannot keep up, so that work in progress kept growing; the figures then depend on the run's length.
    pub steady_state: bool,
    /// Present if there is no steady state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overload: Option<Overload>,
    /// The overload in a model that the log also allows, if this model itself copes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plausible_overload: Option<Overload>,
    /// Demand over capacity, with the other work that people have.
    pub load_by_team: IndexMap<String, Figure>,
    /// Those that the runs give a value for.
    pub kpis: IndexMap<Kpi, Figure>,
    pub utilisation_by_role: IndexMap<String, Figure>,
    pub waiting_time_by_activity: IndexMap<String, Figure>,
    /// Flow times from elsewhere, by source.
    pub references: IndexMap<String, Estimate>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Figure {
    #[serde(flatten)]
    pub estimate: Estimate,
    /// Absent if the model has no alternatives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plausible: Option<Plausible>,
    /// From the as-is model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<Difference>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Difference {
    #[serde(flatten)]
    pub estimate: Estimate,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plausible: Option<Plausible>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Higher,
    Lower,
    /// The interval includes zero.
    NotSignificant,
    /// Equal in every run.
    Same,
    /// One value gives no interval.
    Untested,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct SweepResult {
    pub name: String,
    pub label: String,
    /// The one to tabulate and plot.
    pub kpi: Kpi,
    pub values_are_durations: bool,
    pub series: Vec<Series>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Series {
    pub name: String,
    pub points: Vec<SweepPoint>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct SweepPoint {
    pub value: String,
    /// The value as a number, if it is one.
    pub number: Option<f64>,
    pub steady_state: bool,
    pub kpis: IndexMap<Kpi, Figure>,
}

/// What a tenth less and a tenth more of one parameter do to mean flow time.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Influence {
    pub parameter: String,
    pub lower: Difference,
    pub higher: Difference,
    /// From lower to higher, which ranks the parameters.
    pub swing: Difference,
}

impl Difference {
    /// Pairs each run with the one that had the same random numbers.
    pub(super) fn between(before: &[f64], after: &[f64], confidence: f64) -> Self {
        // Sums taken in another order differ in their last digits.
        let change = |(a, b): (&f64, &f64)| if (b - a).abs() <= 1e-9 * a.abs() { 0.0 } else { b - a };
        let changes: Vec<f64> = before.iter().zip(after).map(change).collect();
        let estimate = Estimate::of(&changes, confidence);
        let verdict = match estimate.half_width {
            Some(0.0) | None if estimate.mean == 0.0 => Verdict::Same,
            None => Verdict::Untested,
            Some(_) if estimate.covers(0.0) => Verdict::NotSignificant,
            Some(_) if estimate.mean > 0.0 => Verdict::Higher,
            Some(_) => Verdict::Lower,
        };
        Self { estimate, verdict, plausible: None }
    }
}

impl Findings {
    /// `runs` holds each variant's observations.
    pub(super) fn of(
        layout: &Layout,
        settings: Settings,
        dates: Option<(Timestamp, Timestamp)>,
        runs: &[Vec<Observation>],
    ) -> Self {
        let evidence = Evidence { layout, confidence: settings.confidence, runs };
        let mut sensitivity: Vec<_> =
            layout.parameters.iter().map(|parameter| evidence.influence(parameter)).collect();
        sensitivity.sort_by(|a, b| b.swing.estimate.mean.abs().total_cmp(&a.swing.estimate.mean.abs()));
        let mut findings = Self {
            settings,
            scenarios: [0]
                .iter()
                .chain(&layout.scenarios)
                .map(|&variant| evidence.alternative(variant))
                .collect(),
            sweeps: layout.sweeps.iter().map(|sweep| evidence.sweep(sweep)).collect(),
            sensitivity,
            staffing: None,
            staffing_front: None,
            diagnostics: layout.caveats.clone(),
        };
        findings.diagnostics.extend(warnings::about(&findings, layout, dates, runs));
        findings
    }

    /// Whether the as-is model is of interest in itself, and not only what sweeps start from.
    pub fn compares_scenarios(&self) -> bool {
        self.scenarios.len() > 1 || self.sweeps.is_empty()
    }
}

struct Evidence<'a> {
    layout: &'a Layout,
    confidence: f64,
    runs: &'a [Vec<Observation>],
}

impl Evidence<'_> {
    fn of(&self, variant: usize) -> &[Observation] {
        self.runs.get(variant).map_or(&[], Vec::as_slice)
    }

    fn is_steady(&self, variant: usize) -> bool {
        Overload::of(self.of(variant).iter()).is_none()
    }

    fn figure(&self, variant: usize, values: impl Fn(&[Observation]) -> Vec<f64>) -> Option<Figure> {
        let estimate = Estimate::of(&values(self.of(variant)), self.confidence);
        let difference = (variant > 0).then(|| self.difference([0, variant], &values));
        let difference = difference.filter(|difference| difference.estimate.mean.is_finite());
        let plausible = Plausible::around(estimate, means_of_others(self.of(variant), &values));
        let plausible = plausible.map(|range| range.within(0.0, f64::INFINITY));
        estimate.mean.is_finite().then_some(Figure { estimate, plausible, difference })
    }

    fn difference(&self, variants: [usize; 2], values: impl Fn(&[Observation]) -> Vec<f64>) -> Difference {
        let [before, after] = variants.map(|variant| values(self.of(variant)));
        let difference = Difference::between(&before, &after, self.confidence);
        let own = [before, after].map(|values| Estimate::of(&values, self.confidence).mean);
        let [before, after] = variants.map(|variant| means_of_others(self.of(variant), &values));
        let others =
            match self.layout.descriptions.get(&variants[1]).is_some_and(|one| one.has_own_alternatives) {
                // Either model may be wrong without the other.
                true => {
                    let lesser_or_greater = |pick: fn(f64, f64) -> f64| {
                        let wrong_before = before.iter().map(|before| own[0] - before).fold(0.0, pick);
                        let wrong_after = after.iter().map(|after| after - own[1]).fold(0.0, pick);
                        difference.estimate.mean
                            + wrong_before.hypot(wrong_after).copysign(wrong_before + wrong_after)
                    };
                    vec![lesser_or_greater(f64::min), lesser_or_greater(f64::max)]
                }
                false => before.into_iter().zip(after).map(|(before, after)| after - before).collect(),
            };
        Difference { plausible: Plausible::around(difference.estimate, others), ..difference }
    }

    fn kpis(&self, variant: usize) -> impl Iterator<Item = (Kpi, Figure)> {
        Kpi::ALL
            .into_iter()
            .filter_map(move |kpi| Some((kpi, self.figure(variant, |runs| values(runs, kpi))?)))
    }

    fn by_name<T>(
        &self,
        variant: usize,
        part: fn(&Observation) -> &IndexMap<String, T>,
        value: fn(&T) -> f64,
    ) -> IndexMap<String, Figure> {
        let names: indexmap::IndexSet<_> = self.of(variant).iter().flat_map(|run| part(run).keys()).collect();
        let figure = |name: &String| {
            self.figure(variant, |runs| {
                runs.iter().map(|run| part(run).get(name).map_or(f64::NAN, value)).collect()
            })
        };
        names.into_iter().filter_map(|name| Some((name.clone(), figure(name)?))).collect()
    }

    fn alternative(&self, variant: usize) -> Alternative {
        let name = self.layout.variants.get(variant).cloned().unwrap_or_default();
        let references = self.layout.references.iter().filter_map(|reference| {
            let published = reference.flow_time.get(&name)?;
            let half_width = published.half_width.map(|half_width| half_width.seconds());
            Some((reference.name.clone(), Estimate { mean: published.mean.seconds(), half_width }))
        });
        let overload = Overload::of(self.of(variant).iter());
        let in_others = || in_other_models(self.of(variant)).find_map(Overload::of);
        let description = self.layout.descriptions.get(&variant).cloned().unwrap_or_default();
        Alternative {
            changes: description.changes,
            headcount: crate::total(&description.headcount),
            headcount_by_team: description.headcount,
            steady_state: overload.is_none(),
            plausible_overload: overload.is_none().then(in_others).flatten(),
            overload,
            load_by_team: self.by_name(variant, |run| &run.teams, TeamLoad::load),
            kpis: self.kpis(variant).collect(),
            utilisation_by_role: self.by_name(variant, |run| &run.utilisation, f64::clone),
            waiting_time_by_activity: self.by_name(variant, |run| &run.waiting_time, f64::clone),
            references: references.collect(),
            name,
        }
    }

    fn sweep(&self, sweep: &SweepLayout) -> SweepResult {
        let point = |(variant, (value, number)): (usize, &(String, Option<f64>))| SweepPoint {
            value: value.clone(),
            number: *number,
            steady_state: self.is_steady(variant),
            kpis: self
                .kpis(variant)
                .map(|(kpi, figure)| (kpi, Figure { difference: None, ..figure }))
                .collect(),
        };
        let series = sweep.series.iter().map(|(name, first)| Series {
            name: name.clone(),
            points: (*first..usize::MAX).zip(&sweep.values).map(point).collect(),
        });
        SweepResult {
            name: sweep.name.clone(),
            label: sweep.label.clone(),
            kpi: sweep.kpi,
            values_are_durations: sweep.values_are_durations,
            series: series.collect(),
        }
    }

    fn influence(&self, parameter: &ParameterLayout) -> Influence {
        let (lower, higher) = (parameter.lower, parameter.higher);
        let between = |variants| self.difference(variants, |runs| values(runs, Kpi::FlowTime));
        Influence {
            parameter: parameter.name.clone(),
            lower: between([0, lower]),
            higher: between([0, higher]),
            swing: between([lower, higher]),
        }
    }
}
