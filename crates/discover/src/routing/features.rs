//! What a rule can ask about a case, with numbers cut into bins.

use flowtwin_log::WorkLog;
use flowtwin_model::Split;

use super::Evidence;
use super::periods::Periods;
use crate::data::{Origin, Variable};
use crate::nodes::{Graph, Node};

/// Rules look back on at most this many activities.
pub const LONGEST_HISTORY: usize = 5;
/// Besides those next to a node, only the commonest activities are counted.
const MOST_COUNTED: usize = 32;
const MOST_BINS: usize = 200;
/// The ages, in hours, from which a rule may hold.
pub const AGES: [u32; 18] =
    [1, 4, 12, 24, 48, 72, 120, 168, 240, 336, 432, 504, 672, 840, 1080, 1440, 2160, 4320];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// The last so many activities.
    History(usize),
    Count(u32),
    Done,
    /// The time since the case arrived.
    Age,
    /// Index into the data's variables.
    Variable(usize),
    Period,
}

pub struct Features<'a> {
    pub log: &'a WorkLog,
    pub variables: &'a [Variable<'a>],
    /// For each variable that is a number, the least value of each bin but the first.
    pub cuts: Vec<Vec<f64>>,
    pub periods: Periods,
    /// Without concurrency, routing alone decides the order of items, even of those that overlapped in the log.
    pub is_concurrent: bool,
    common: Vec<u32>,
    by_age: bool,
    by_task_data: bool,
}

impl<'a> Features<'a> {
    pub fn of(evidence: &Evidence<'a>, graph: &Graph) -> Self {
        let (log, variables) = (evidence.log, evidence.data.variables.as_slice());
        let mut runs = vec![0_usize; log.activities.len()];
        log.items.iter().for_each(|item| runs[item.activity as usize] += 1);
        let mut common: Vec<u32> = (0..runs.len() as u32).collect();
        common.sort_by_key(|&activity| std::cmp::Reverse(runs[activity as usize]));
        common.truncate(MOST_COUNTED);
        let cuts = variables.iter().map(|variable| cuts(log, variable)).collect();
        Self {
            log,
            variables,
            cuts,
            periods: Periods::of(log, evidence.options),
            is_concurrent: graph
                .nodes
                .iter()
                .filter_map(|node| node.task)
                .any(|task| task.split != Split::Xor),
            common,
            by_age: !evidence.options.ageless,
            by_task_data: !evidence.options.ignores_task_data,
        }
    }

    /// Of features that split equally well, the earlier is chosen.
    pub fn at(&self, node: &Node) -> Vec<Feature> {
        let names = node.next.iter().map(|flow| flow.to.as_str());
        let near = node.activity().into_iter().chain(names);
        let near = near.filter_map(|name| self.log.activities.iter().position(|known| known == name));
        let counted: indexmap::IndexSet<u32> = near
            .take(MOST_COUNTED)
            .map(|activity| activity as u32)
            .chain(self.common.iter().copied())
            .collect();
        let steers =
            |variable: &Variable| variable.steers && (self.by_task_data || !variable.is_set_by_tasks());
        let steering = (0..self.variables.len()).filter(|&variable| steers(&self.variables[variable]));
        (1..=LONGEST_HISTORY)
            .map(Feature::History)
            .chain(counted.into_iter().map(Feature::Count))
            .chain([Feature::Done, Feature::Period])
            .chain(self.by_age.then_some(Feature::Age))
            .chain(steering.map(Feature::Variable))
            .collect()
    }

    /// Whether a rule tests it against a threshold, and not for equality.
    pub fn is_ordered(&self, feature: Feature) -> bool {
        match feature {
            Feature::History(_) => false,
            Feature::Variable(variable) => self.variables[variable].column.is_ordered(),
            Feature::Count(_) | Feature::Done | Feature::Age | Feature::Period => true,
        }
    }

    /// Bin 0 is for "not set".
    pub fn bin(&self, variable: usize, row: usize) -> u16 {
        let column = &self.variables[variable].column;
        column.get(row).map_or(0, |value| {
            let cuts = &self.cuts[variable];
            1 + if column.is_ordered() {
                cuts.partition_point(|&cut| cut <= value) as u16
            } else {
                value as u16
            }
        })
    }
}

fn cuts(log: &WorkLog, variable: &Variable) -> Vec<f64> {
    if !variable.column.is_ordered() {
        return Vec::new();
    }
    let mut values: Vec<f64> = match &variable.origin {
        Origin::Arrival(rows) => {
            rows.iter().filter_map(|&row| variable.column.get(row)).take(200_000).collect()
        }
        Origin::Tasks(_) => {
            (0..log.items.len()).filter_map(|row| variable.column.get(row)).take(200_000).collect()
        }
    };
    values.sort_unstable_by(f64::total_cmp);
    let step = values.len().div_ceil(MOST_BINS).max(1);
    let cut_above = |&value: &f64| {
        let next = *values.get(values.partition_point(|&other| other <= value))?;
        Some(roundest(value, next))
    };
    let mut cuts: Vec<f64> = values.iter().step_by(step).filter_map(cut_above).collect();
    cuts.dedup();
    cuts
}

/// The number with the fewest digits above `low` and up to `high`.
fn roundest(low: f64, high: f64) -> f64 {
    let cut_down = |digits: i32| {
        let unit = 10_f64.powi(digits.abs());
        if digits < 0 { (high / unit).floor() * unit } else { (high * unit).floor() / unit }
    };
    (-12..=12).map(cut_down).find(|&cut| low < cut && cut <= high).unwrap_or(high)
}
