//! Which kinds of case each of an activity's people gets, beside what chance would give them.

use crate::index::Index;

/// Chance is read from the items this many places away, so that people who worked in different
/// months, or on different shifts, do not seem to serve different cases.
const NEIGHBOURS: [isize; 4] = [-43, -17, 17, 43];
const MOST_ITEMS: usize = 20_000;
/// A person is barred from a kind of case if they get less than this share of what chance gives.
const BARRED: f64 = 0.1;
const TELLING: f64 = 8.0;
/// The share of an activity's items that the bars must keep from someone, for them to matter.
pub(super) const MATTERS: f64 = 0.1;

/// Rows are people and columns kinds of case. A cell holds the items seen and those expected.
pub(super) struct Affinity(pub Vec<Vec<(f64, f64)>>);

impl Affinity {
    /// `people` are in order. `kind` gives the column of an item, by its position in the log.
    pub fn of(
        index: &Index,
        activity: usize,
        people: &[usize],
        kinds: usize,
        kind: impl Fn(u32) -> Option<usize>,
    ) -> Self {
        let items = &index.by_activity[activity];
        let row = |item: u32| people.binary_search(&(index.item(item).resource? as usize)).ok();
        let sample = items.iter().step_by(items.len() / MOST_ITEMS + 1);
        let known: Vec<(usize, usize)> = sample.filter_map(|&item| row(item).zip(kind(item))).collect();
        let mut table = vec![vec![(0.0, 0.0); kinds]; people.len()];
        for (at, &(person, kind)) in known.iter().enumerate() {
            table[person][kind].0 += 1.0;
            let near = NEIGHBOURS.iter().filter_map(|&step| known.get(at.checked_add_signed(step)?));
            let weight = 1.0 / near.clone().count() as f64;
            near.for_each(|&(_, other)| table[person][other].1 += weight);
        }
        Self(table)
    }

    pub fn is_barred(&self, person: usize, kind: usize) -> bool {
        let (seen, expected) = self.0[person][kind];
        expected >= TELLING && seen <= BARRED * expected
    }

    /// The share of the items that chance would have given to someone who is barred from them.
    pub fn barred_share(&self) -> f64 {
        let cells = || {
            self.0.iter().enumerate().flat_map(|(person, row)| (0..row.len()).map(move |kind| (person, kind)))
        };
        let expected = |(person, kind): (usize, usize)| self.0[person][kind].1;
        cells().filter(|&(person, kind)| self.is_barred(person, kind)).map(expected).sum::<f64>()
            / cells().map(expected).sum::<f64>().max(1.0)
    }
}
