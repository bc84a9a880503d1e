//! The table from which one node's rules are learned: a row for each decision, a column for each feature.

use flowtwin_log::{HOUR, Micros};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::features::{AGES, Feature, Features};
use super::{Choice, Evidence};
use crate::data::Origin;
use crate::nodes::Node;

/// Counts from here on are all alike.
const HIGHEST_COUNT: usize = 250;

pub struct Column {
    pub feature: Feature,
    pub ordered: bool,
    /// It is the same for all of a case's decisions, so they are not separate evidence about it.
    pub of_case: bool,
    /// In how many rows it depends on which of two concurrent items ended first.
    pub races: usize,
    pub bins: Vec<u16>,
    pub size: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub case: u32,
    pub flow: usize,
    pub weight: f64,
}

pub struct Situations {
    pub flows: usize,
    /// In the order of their cases.
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// For each length from 1, the histories that bins 1, 2, … stand for.
    pub histories: Vec<IndexSet<Vec<u32>, FxBuildHasher>>,
}

impl Situations {
    /// Takes about `most` of the choices, in whole cases.
    pub fn of(
        choices: &[Choice],
        node: &Node,
        most: usize,
        features: &Features,
        evidence: &Evidence,
    ) -> Self {
        let column = |feature| Column {
            feature,
            ordered: features.is_ordered(feature),
            of_case: match feature {
                Feature::Variable(variable) => {
                    matches!(features.variables[variable].origin, Origin::Arrival(_))
                }
                _ => feature == Feature::Period,
            },
            races: 0,
            bins: Vec::new(),
            size: 0,
        };
        let mut table = Self {
            flows: node.next.len(),
            rows: Vec::new(),
            columns: features.at(node).into_iter().map(column).collect(),
            histories: vec![IndexSet::default(); super::features::LONGEST_HISTORY],
        };
        let mut past = Past::default();
        for of_case in choices.chunk_by(|a, b| a.case == b.case).step_by(choices.len().div_ceil(most).max(1))
        {
            let mut in_order = of_case.to_vec();
            in_order.sort_by_key(|choice| choice.done);
            past.reset(features, of_case[0].case as usize);
            for choice in in_order.into_iter().take(most) {
                let history = evidence.replay.history(evidence.log, choice.case, choice.done);
                past.advance(features, history, &evidence.replay.enabled);
                table.push(Row { case: choice.case, flow: choice.flow as usize, weight: 1.0 }, &past);
            }
        }
        table.finish();
        table
    }

    fn push(&mut self, row: Row, past: &Past) {
        self.rows.push(row);
        for column in &mut self.columns {
            if let (Feature::History(length), Some(race)) = (column.feature, past.last_race) {
                column.races += usize::from(race + length >= past.activities.len());
            }
            column.bins.push(match column.feature {
                Feature::History(length) => past.activities.len().checked_sub(length).map_or(0, |from| {
                    let (known, history) = (&mut self.histories[length - 1], &past.activities[from..]);
                    let index =
                        known.get_index_of(history).unwrap_or_else(|| known.insert_full(history.to_vec()).0);
                    u16::try_from(index + 1).unwrap_or(0)
                }),
                Feature::Count(activity) => past.counts[activity as usize].min(HIGHEST_COUNT) as u16,
                Feature::Done => past.activities.len().min(HIGHEST_COUNT) as u16,
                Feature::Variable(variable) => past.values[variable],
                Feature::Period => past.period,
                Feature::Age => AGES
                    .partition_point(|&hours| Micros::from(hours) * HOUR <= past.now - past.arrival)
                    as u16,
            });
        }
    }

    /// Drops constant columns.
    fn finish(&mut self) {
        self.columns.retain(|column| column.bins.iter().any(|&bin| bin != column.bins[0]));
        for column in &mut self.columns {
            column.size = 1 + usize::from(column.bins.iter().copied().max().unwrap_or(0));
        }
    }
}

/// What is known of one case so far.
#[derive(Default)]
struct Past {
    activities: Vec<u32>,
    counts: Vec<usize>,
    values: Vec<u16>,
    period: u16,
    arrival: Micros,
    now: Micros,
    /// The place among `activities` of the last one that was enabled before the one before it ended.
    last_race: Option<usize>,
}

impl Past {
    fn reset(&mut self, features: &Features, case: usize) {
        self.counts.resize(features.log.activities.len(), 0);
        self.activities.drain(..).for_each(|activity| self.counts[activity as usize] = 0);
        self.period = features.periods.bin(features.log.first_start(&features.log.cases[case]));
        self.arrival = features.log.arrival(&features.log.cases[case]);
        (self.now, self.last_race) = (self.arrival, None);
        self.values.clear();
        self.values.extend(features.variables.iter().enumerate().map(|(number, variable)| {
            match &variable.origin {
                Origin::Arrival(rows) => features.bin(number, rows[case]),
                Origin::Tasks(_) => 0,
            }
        }));
    }

    /// `history` holds the rows of all items that the case has completed.
    fn advance(&mut self, features: &Features, history: &[u32], enabled: &[Micros]) {
        for &row in history.iter().skip(self.activities.len()) {
            let activity = features.log.items[row as usize].activity;
            if features.is_concurrent && !self.activities.is_empty() && enabled[row as usize] < self.now {
                self.last_race = Some(self.activities.len());
            }
            self.now = features.log.items[row as usize].end;
            self.activities.push(activity);
            self.counts[activity as usize] += 1;
            for (number, variable) in features.variables.iter().enumerate() {
                if matches!(&variable.origin, Origin::Tasks(setters) if setters[activity as usize]) {
                    self.values[number] = features.bin(number, row as usize);
                }
            }
        }
    }
}
