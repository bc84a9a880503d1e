//! Recognises daylight saving in a log that is written in UTC: the working day moves by an hour on the
//! dates of a known rule. Calendars fitted in UTC would blur the two seasons.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use super::timestamp;
use crate::{DAY, HOUR, Micros};

/// One zone for each widespread rule.
const ZONES: [&str; 3] = ["Europe/Berlin", "America/New_York", "Australia/Sydney"];
const SLOTS: usize = 48;
const SLOTS_PER_HOUR: usize = SLOTS / 24;
/// The days on each side of a change that are compared.
const WINDOW: i64 = 28;
const FEWEST_IN_A_DAY: f64 = 10.0;
/// How many standard deviations the days' votes must lie from chance, and their least majority.
const CONVINCING: f64 = 4.0;
const MAJORITY: f64 = 0.8;

type Day = [f64; SLOTS];

pub(crate) fn zone_shown_by(times: impl Iterator<Item = Micros>) -> Option<TimeZone> {
    let mut days = BTreeMap::<i64, Day>::new();
    for time in times {
        days.entry(time.div_euclid(DAY)).or_insert([0.0; SLOTS])
            [(time.rem_euclid(DAY) / (HOUR / SLOTS_PER_HOUR as Micros)) as usize] += 1.0;
    }
    days.retain(|_, day| day.iter().sum::<f64>() >= FEWEST_IN_A_DAY);
    let judged = ZONES.into_iter().filter_map(|name| {
        let zone = TimeZone::get(name).ok()?;
        let votes = votes(&days, &zone);
        let (all, in_favour) = (votes.len() as f64, votes.iter().filter(|&&vote| vote).count() as f64);
        let deviations = (2.0 * in_favour - all) / all.sqrt();
        (deviations > CONVINCING && in_favour >= MAJORITY * all).then_some((deviations, zone))
    });
    judged.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// For each day near a change of the clocks, whether it looks more like those on the other side when moved.
fn votes(days: &BTreeMap<i64, Day>, zone: &TimeZone) -> Vec<bool> {
    let (Some(first), Some(last)) = (days.keys().next(), days.keys().next_back()) else { return Vec::new() };
    let changes = zone.following(timestamp(first * DAY)).map(|change| change.timestamp().as_microsecond());
    let mut votes = Vec::new();
    for change in changes.take_while(|&change| change < last * DAY) {
        let [before, after] = [change - 1, change].map(|time| zone.to_offset(timestamp(time)));
        let forward = if after > before { SLOTS_PER_HOUR } else { SLOTS - SLOTS_PER_HOUR };
        let day = change.div_euclid(DAY);
        let [earlier, later] = [day - WINDOW..day, day + 1..day + 1 + WINDOW]
            .map(|window| Vec::from_iter(days.range(window).map(|entry| entry.1)));
        for (voters, others, by) in [(&later, &earlier, forward), (&earlier, &later, SLOTS - forward)] {
            let usual: Day =
                std::array::from_fn(|slot| others.iter().fold(0.5, |sum, day| sum + day[slot]).ln());
            let likelihood =
                |day: &Day, by| (0..SLOTS).map(|slot| day[slot] * usual[(slot + by) % SLOTS]).sum::<f64>();
            votes.extend(
                voters.iter().take(2 * others.len()).map(|day| likelihood(day, by) > likelihood(day, 0)),
            );
        }
    }
    votes
}
