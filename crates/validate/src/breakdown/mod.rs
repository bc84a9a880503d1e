//! A log's commonest variants, and its flow time by each case attribute that matters, beside a simulation's.

mod segments;

use flowtwin_fit::Censoring;
use flowtwin_log::{SECOND, WorkLog, WorkLogBuilder};
use flowtwin_model::Model;
use flowtwin_simulate::{CaseEnd, Error, Item, Run, Simulator, Sink};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::Recording;
use crate::assessment::as_in;
use crate::simulated::{budget, new_item, value_of};
use segments::{Split, explained, ranks};

const MOST_VARIANTS: usize = 10;
const MOST_ATTRIBUTES: usize = 5;
/// A small log is simulated more often, and a large one is sampled, to keep about this many items.
const ITEMS: usize = 50_000;
const MOST_REPLICATIONS: usize = 10;

#[derive(Debug, Clone, Serialize)]
pub struct Breakdown {
    /// How many of the log's cases it covers.
    #[serde(skip)]
    pub cases: usize,
    /// How many case attributes the log has.
    #[serde(skip)]
    pub attributes: usize,
    /// How many different sequences of activities they have.
    pub variants: usize,
    pub common_variants: Vec<Variant>,
    /// The attribute that explains most comes first.
    pub flow_time_by: Vec<Segments>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Variant {
    pub activities: Vec<String>,
    #[serde(flatten)]
    pub figures: Sides,
}

#[derive(Debug, Clone, Serialize)]
pub struct Segments {
    pub attribute: String,
    /// The share of the variance in the cases' ranks by flow time that lies between the segments.
    pub explained: f64,
    pub segments: Vec<Segment>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Segment {
    pub value: String,
    #[serde(flatten)]
    pub figures: Sides,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Sides {
    #[serde(flatten)]
    pub real: Figures,
    /// Absent without a simulation, or if the model lacks the attribute.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulated: Option<Figures>,
}

/// Times are in seconds, and NaN without cases.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Figures {
    pub cases: usize,
    pub share: f64,
    pub mean_flow_time: f64,
    pub median_flow_time: f64,
}

/// Some of a log's cases, with their flow times.
struct Cases<'a> {
    log: &'a WorkLog,
    chosen: Vec<usize>,
    flow_times: Vec<f64>,
}

impl<'a> Cases<'a> {
    fn of(log: &'a WorkLog, keep: impl Fn(usize) -> bool) -> Self {
        let chosen = Vec::from_iter((0..log.cases.len()).filter(|&case| keep(case)));
        let flow_time = |&case: &usize| {
            (log.completion(&log.cases[case]) - log.arrival(&log.cases[case])) as f64 / SECOND as f64
        };
        Self { log, flow_times: chosen.iter().map(flow_time).collect(), chosen }
    }

    /// The flow times of each sequence of activities. People who share an item make one step.
    fn by_variant(&self) -> FxHashMap<Vec<u32>, Vec<f64>> {
        let mut variants = FxHashMap::<_, Vec<f64>>::default();
        for (&case, &flow_time) in self.chosen.iter().zip(&self.flow_times) {
            let mut items = Vec::from_iter(self.log.items_of(&self.log.cases[case]));
            items.dedup_by(|a, b| {
                (a.activity, a.start, a.end) == (b.activity, b.start, b.end) && a.resource != b.resource
            });
            items.sort_by_key(|item| if item.start_estimated { item.end } else { item.start });
            variants.entry(items.iter().map(|item| item.activity).collect()).or_default().push(flow_time);
        }
        variants
    }

    /// Each case's part, if the log has the attribute.
    fn parts(&self, attribute: &str, split: &Split) -> Option<Vec<usize>> {
        let values = &self.log.case_attributes.iter().find(|other| other.name == attribute)?.values;
        Some(self.chosen.iter().map(|&case| split.part(values.get(case))).collect())
    }

    fn of_part(&self, parts: &[usize], part: usize) -> Figures {
        self.figures(
            parts
                .iter()
                .zip(&self.flow_times)
                .filter(|(other, _)| **other == part)
                .map(|(_, &time)| time)
                .collect(),
        )
    }

    fn figures(&self, mut times: Vec<f64>) -> Figures {
        times.sort_unstable_by(f64::total_cmp);
        let cases = times.len();
        let middle = [cases.saturating_sub(1) / 2, cases / 2]
            .map(|index| times.get(index).copied().unwrap_or(f64::NAN));
        Figures {
            cases,
            share: cases as f64 / self.chosen.len().max(1) as f64,
            mean_flow_time: times.iter().sum::<f64>() / cases as f64,
            median_flow_time: middle[0].midpoint(middle[1]),
        }
    }
}

impl Breakdown {
    /// Of all the log's cases.
    pub fn of(log: &WorkLog) -> Self {
        Self::new(&Cases::of(log, |_| true), None)
    }

    /// Of the cases that had time to finish, beside finished cases of the model.
    pub fn beside_model(log: &WorkLog, model: &Model, seed: u64) -> Result<Self, Error> {
        let censoring = Censoring::of(log);
        let real = Cases::of(log, |case| {
            !censoring.unfinished[case] && log.arrival(&log.cases[case]) <= censoring.settled
        });
        let real = if real.chosen.is_empty() { Cases::of(log, |_| true) } else { real };
        let simulated = simulate(log, model, real.chosen.len(), seed)?;
        Ok(Self::new(&real, Some(&Cases::of(&simulated, |_| true))))
    }

    fn new(real: &Cases<'_>, simulated: Option<&Cases<'_>>) -> Self {
        let mut variants = Vec::from_iter(real.by_variant());
        variants.sort_unstable_by(|a, b| b.1.len().cmp(&a.1.len()).then_with(|| a.0.cmp(&b.0)));
        let of_simulated = simulated.map(|cases| (cases, cases.by_variant()));
        let variant = |(steps, times): &(Vec<u32>, Vec<f64>)| {
            let activities =
                Vec::from_iter(steps.iter().map(|&step| real.log.activities[step as usize].clone()));
            let simulated = of_simulated.as_ref().map(|(cases, variants)| {
                let number = |name| Some(cases.log.activities.iter().position(|other| other == name)? as u32);
                let steps: Option<Vec<u32>> = activities.iter().map(number).collect();
                cases.figures(steps.and_then(|steps| variants.get(&steps).cloned()).unwrap_or_default())
            });
            Variant { activities, figures: Sides { real: real.figures(times.clone()), simulated } }
        };

        let (attributes, ranks) = (&real.log.case_attributes, ranks(&real.flow_times));
        let mut flow_time_by = Vec::from_iter(attributes.iter().filter_map(|attribute| {
            let split = Split::of(attribute, &real.chosen)?;
            let parts = real.parts(&attribute.name, &split)?;
            let explained = explained(&ranks, &parts, attributes.len())?;
            let of_simulated =
                simulated.and_then(|cases| Some((cases, cases.parts(&attribute.name, &split)?)));
            let segments = split.labels().into_iter().enumerate().map(|(part, value)| {
                let simulated = of_simulated.as_ref().map(|(cases, parts)| cases.of_part(parts, part));
                Segment { value, figures: Sides { real: real.of_part(&parts, part), simulated } }
            });
            let segments = segments.filter(|segment| segment.figures.real.cases > 0).collect();
            Some(Segments { attribute: attribute.name.clone(), explained, segments })
        }));
        flow_time_by.sort_by(|a, b| b.explained.total_cmp(&a.explained));
        flow_time_by.truncate(MOST_ATTRIBUTES);
        Self {
            cases: real.chosen.len(),
            attributes: attributes.len(),
            variants: variants.len(),
            common_variants: variants.iter().take(MOST_VARIANTS).map(variant).collect(),
            flow_time_by,
        }
    }
}

/// The finished cases of some runs, with their data, recorded as the real log is.
fn simulate(real: &WorkLog, model: &Model, cases: usize, seed: u64) -> Result<WorkLog, Error> {
    let (simulator, budget) = (Simulator::new(model)?, budget(real));
    let wanted = (ITEMS * real.cases.len() / crate::simulated::cost(real)).max(1);
    let mut recorder = Recorder {
        builder: WorkLogBuilder::new(real.timezone.clone()),
        simulator: &simulator,
        real,
        run: 0,
        stride: cases.div_ceil(wanted).max(1) as u64,
        ended: Default::default(),
    };
    simulator.activities().iter().for_each(|name| _ = recorder.builder.activity(name));
    simulator.resources().iter().for_each(|name| _ = recorder.builder.resource(name));
    for replication in 0..(wanted / cases.max(1)).clamp(1, MOST_REPLICATIONS) as u64 {
        recorder.run = replication;
        let run = Run { replication, start: as_in(real, seed).start, seed, ..Run::cases(cases as u64) };
        simulator.run_within(&budget, &run, &mut recorder)?;
    }
    let (all, ended) = (recorder.builder.finish(), recorder.ended);
    let has_ended = Vec::from_iter(all.cases.iter().map(|case| ended.contains(&case.id)));
    let mut log = all.filter(|item| has_ended[item.case as usize]);
    let recording = Recording::of(real);
    for item in &mut log.items {
        (item.enabled_estimated, item.start_estimated) =
            recording.lacks(&log.activities[item.activity as usize]);
    }
    log.estimate_again();
    Ok(log)
}

struct Recorder<'a> {
    builder: WorkLogBuilder,
    simulator: &'a Simulator,
    real: &'a WorkLog,
    run: u64,
    /// One in this many cases is kept.
    stride: u64,
    ended: rustc_hash::FxHashSet<String>,
}

impl Recorder<'_> {
    fn id(&self, case: u64) -> String {
        format!("{} {case}", self.run)
    }
}

impl Sink for Recorder<'_> {
    fn item(&mut self, item: &Item) {
        if !item.case.is_multiple_of(self.stride) {
            return;
        }
        let case = self.builder.case(&self.id(item.case));
        self.builder.push(new_item(case, item));
        for attribute in &self.real.case_attributes {
            let datum = self
                .simulator
                .attributes()
                .get_index_of(&attribute.name)
                .and_then(|index| item.data.get(index));
            if let Some(value) = datum.and_then(|&datum| value_of(datum)) {
                self.builder.set_case_attribute(case, &attribute.name, value);
            }
        }
    }

    fn case(&mut self, case: &CaseEnd) {
        if case.case.is_multiple_of(self.stride) {
            self.ended.insert(self.id(case.case));
        }
    }
}

#[cfg(test)]
mod tests {
    use flowtwin_log::{HOUR, Value};

    use super::*;

    /// Large claims get a review of three hours. The colour has no bearing, and the number only rises.
    fn claims() -> WorkLog {
        let mut builder = WorkLogBuilder::default();
        for number in 0..200 {
            let (id, amount, start) = (number.to_string(), number * 37 % 100, number * 24 * HOUR);
            builder.add(&id, "Pay", None, Some(start), Some(start), start + HOUR + number * SECOND);
            if amount >= 75 {
                builder.add(&id, "Review", None, None, Some(start + 2 * HOUR), start + 5 * HOUR);
            }
            let case = builder.case(&id);
            builder.set_case_attribute(case, "amount", Value::Integer(amount));
            builder.set_case_attribute(
                case,
                "colour",
                Value::Text(["red", "green", "blue"][number as usize % 3]),
            );
            builder.set_case_attribute(case, "number", Value::Integer(number));
        }
        builder.finish()
    }

    #[test]
    fn finds_the_variants_and_the_one_attribute_that_matters() {
        let Breakdown { variants, common_variants, flow_time_by, .. } = Breakdown::of(&claims());
        assert_eq!(
            (variants, common_variants[1].activities.join(" "), common_variants[1].figures.real.share),
            (2, "Pay Review".into(), 0.25)
        );
        let [Segments { attribute, segments, .. }] = &flow_time_by[..] else {
            unreachable!("{flow_time_by:?}")
        };
        let large = &segments[3];
        assert_eq!(
            (&**attribute, &*large.value, large.figures.real.mean_flow_time),
            ("amount", "over 74", 5.0 * 3600.0)
        );
    }

    #[test]
    fn a_model_is_split_by_the_same_bounds() -> Result<(), Box<dyn std::error::Error>> {
        let model: Model = "format_version = 1
            arrivals.gap = { type = 'fixed', value = '1d' }
            case_data.amount.one_of = [{ value = 10, probability = 0.5 }, { value = 90, probability = 0.5 }]
            net = { start = 'Pay', tasks.Pay = {} }
            activities.Pay.service = { type = 'fixed', value = '2h' }"
            .parse()?;
        let Breakdown { common_variants, flow_time_by, .. } = Breakdown::beside_model(&claims(), &model, 1)?;
        let simulated = |sides: &Sides| {
            sides.simulated.map(|figures| ((figures.share * 10.0).round(), figures.median_flow_time.max(0.0)))
        };
        assert_eq!(
            Vec::from_iter(common_variants.iter().map(|variant| simulated(&variant.figures))),
            [Some((10.0, 7200.0)), Some((0.0, 0.0))]
        );
        let segments =
            Vec::from_iter(flow_time_by[0].segments.iter().filter_map(|segment| simulated(&segment.figures)));
        assert_eq!(segments, [(5.0, 7200.0), (0.0, 0.0), (0.0, 0.0), (5.0, 7200.0)]);
        Ok(())
    }
}
