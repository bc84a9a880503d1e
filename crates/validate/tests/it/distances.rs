//! Distances against values worked out by hand.

use flowtwin_log::{DAY, HOUR, Micros, WorkLog, WorkLogBuilder};
use flowtwin_validate::Distances;

use crate::office::OFFICE;

/// Items are case, activity, and start and end in hours.
fn log(shift: Micros, items: &[(&str, &str, i64, i64)]) -> WorkLog {
    let mut builder = WorkLogBuilder::default();
    for &(case, activity, start, end) in items {
        builder.add(case, activity, None, None, Some(start * HOUR + shift), end * HOUR + shift);
    }
    builder.finish()
}

#[track_caller]
fn assert_values(distances: Distances, expected: [f64; 6]) {
    for ((name, _, value), expected) in distances.named().into_iter().zip(expected) {
        assert!((value - expected).abs() < 1e-9, "{name} is {value}, not {expected}");
    }
}

const TWO_CASES: [(&str, &str, i64, i64); 4] =
    [("1", "A", 0, 1), ("1", "B", 1, 2), ("2", "A", 4, 5), ("2", "B", 5, 6)];

#[test]
fn a_log_is_at_no_distance_from_itself() {
    assert_values(Distances::between(&OFFICE.log(1), &OFFICE.log(1)), [0.0; 6]);
}

#[test]
fn another_slower_activity_shows_in_all_but_arrivals() {
    let other = [("1", "A", 0, 1), ("1", "B", 1, 2), ("2", "A", 4, 5), ("2", "C", 5, 14)];
    // Three of each log's eight trigrams differ; one of eight events and one of two cases is 8 h later.
    assert_values(
        Distances::between(&log(0, &TWO_CASES), &log(0, &other)),
        [0.375, 1.0, 1.0 / 7.0, 1.0, 0.0, 4.0],
    );
}

#[test]
fn a_weekday_with_events_in_one_log_only_counts_in_full_even_before_1970() {
    let distances = Distances::between(&log(0, &TWO_CASES), &log(-DAY, &TWO_CASES));
    assert_values(distances, [0.0, 24.0, 46.0 / 7.0, 0.0, 24.0, 0.0]);
}

#[test]
fn halves_are_compared_as_if_they_began_together_but_keep_their_hours() {
    assert_values(
        Distances::between_halves(&log(0, &TWO_CASES)).unwrap(),
        [0.0, 0.0, 4.0 / 7.0, 0.0, 0.0, 0.0],
    );
    assert_eq!(Distances::between_halves(&log(0, &TWO_CASES[..2])), None);
}
