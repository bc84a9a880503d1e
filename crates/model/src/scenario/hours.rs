//! Longer or shorter working days.

use crate::{Calendar, Shift, TimeOfDay, Weekday};

const DAY: f64 = 86_400.0;
/// Beyond this, a stretched day has long run into midnight on both sides.
const GREATEST_STRETCH: f64 = 64.0;

/// The calendar with `factor` times its weekly hours. Each day begins as before and ends earlier or later.
pub(super) fn scaled(calendar: &Calendar, factor: f64) -> Result<Calendar, String> {
    if !(factor.is_finite() && factor > 0.0) {
        return Err(format!("hours_factor must be above 0, not {factor}"));
    }
    let wanted = calendar.weekly_hours() * factor;
    let reaches = |stretch: f64| stretched(calendar, stretch).weekly_hours() >= wanted * (1.0 - 1e-4);
    if reaches(factor) {
        return Ok(stretched(calendar, factor));
    }
    // Midnight cuts a day short, so the rest of it has to grow by more.
    let (mut low, mut high) = (factor, factor.max(GREATEST_STRETCH));
    if !reaches(high) {
        return Err(format!(
            "its working days cannot hold {wanted:.0} hours a week; add days with add_shifts"
        ));
    }
    for _ in 0..30 {
        let middle = low.midpoint(high);
        if reaches(middle) { high = middle } else { low = middle }
    }
    Ok(stretched(calendar, high))
}

fn stretched(calendar: &Calendar, stretch: f64) -> Calendar {
    let mut shifts: Vec<Shift> = Vec::new();
    for day in Weekday::ALL {
        let of_day = || calendar.shifts.iter().filter(move |shift| shift.days.contains(&day));
        let likeliest = of_day().map(|shift| shift.probability).fold(0.0, f64::max);
        let usual = of_day().filter(|shift| shift.probability >= likeliest / 2.0);
        let anchor = usual.map(|shift| shift.seconds().0).fold(DAY, f64::min);
        for shift in of_day() {
            let (from, until) = shift.seconds();
            let moved = |time: f64| (anchor + (time - anchor) * stretch).round();
            let begins = moved(from).max(0.0);
            let ends = moved(until).min(if until > DAY { begins + DAY } else { DAY });
            if begins >= ends.min(DAY) {
                continue;
            }
            let [from, until] = [begins, if ends > DAY { ends - DAY } else { ends }]
                .map(|time| TimeOfDay::from_seconds(time as u32));
            let key = (from, until, shift.probability);
            match shifts.iter_mut().find(|other| (other.from, other.until, other.probability) == key) {
                Some(same) => same.days.push(day),
                None => shifts.push(Shift { days: vec![day], from, until, probability: shift.probability }),
            }
        }
    }
    Calendar { shifts, holidays: calendar.holidays.clone() }
}
