//! Finds the column that orders the events of a case which have the same time.

use super::Mapping;
use super::plausibility::Sample;
use crate::ReadOptions;
use crate::columns::{Column, has_word};
use crate::table::Table;

/// A number such as "sequence" is taken if there are ties to break, and it rises with time wherever that tells.
pub(super) fn choose(
    table: &Table,
    sample: &Sample,
    is_table: bool,
    mapping: &mut Mapping,
    options: &ReadOptions,
) {
    let Some(time) = mapping.get(Column::End).or(mapping.get(Column::Start)).filter(|_| is_table) else {
        return;
    };
    mapping.offer_by_name(Column::Sort, table, |index, fit| {
        let number = |row: usize| table.columns[index].get(row)?.to_string().parse::<f64>().ok();
        if !sample
            .cases()
            .flatten()
            .all(|row| number(row).is_some() || table.columns[index].get(row).is_none())
        {
            return false;
        }
        let times = super::times::in_evident_order(&table.columns[time], options);
        let (mut broken_ties, mut rising, mut others) = (0, 0, 0);
        for (a, b) in sample.neighbours() {
            let Some((first, second)) = number(a).zip(number(b)) else { continue };
            match times.rough(a) == times.rough(b) {
                true => broken_ties += usize::from(first != second),
                false if first < second => rising += 1,
                false => others += 1,
            }
        }
        fit.is_exact()
            || (broken_ties > 0
                && rising >= 19 * others
                && (rising >= 5 || has_word(table.name(index), "sort sequence seq")))
    });
}
