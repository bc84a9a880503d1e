//! Estimates a start as the moment when both the item and its resource were ready.
//!
//! The gap from then to the item's end is only an upper bound: it also holds nights and idle
//! time. A gap that is implausible for its activity gives way to the activity's typical duration.

use crate::groups::Groups;
use crate::{HOUR, Micros, WorkItem};

/// A longer gap is taken to hold time off duty.
const WORKING_DAY: Micros = 8 * HOUR;
/// A log that records this share of its starts leaves them out only for momentary activities.
const RECORDS_STARTS: f64 = 0.1;

#[derive(Clone, Copy, Default)]
struct Durations {
    typical: Micros,
    longest: Micros,
}

#[derive(Default)]
struct Evidence {
    recorded: Vec<Micros>,
    /// Gaps of items whose enabled time is known or follows from a predecessor.
    gaps: Vec<Micros>,
    /// Gaps bounded only by the resource's previous item, so largely idle time.
    loose_gaps: Vec<Micros>,
    scheduled: bool,
}

pub(super) fn estimate(items: &mut [WorkItem], has_predecessor: &[bool]) {
    let gaps = gaps(items, has_predecessor);
    let durations = durations(items, has_predecessor, &gaps);
    for ((item, gap), &bounded) in items.iter_mut().zip(gaps).zip(has_predecessor) {
        if item.start_estimated {
            let Durations { typical, longest } = durations[item.activity as usize];
            item.start =
                item.end.saturating_sub(if bounded && gap <= longest { gap } else { typical.min(gap) });
        }
    }
    keep_ties_in_order(items);
}

/// Of a case's items that end at one instant only the file gives the order, which an estimate must not upset.
fn keep_ties_in_order(items: &mut [WorkItem]) {
    for at in 1..items.len() {
        let (before, item) = (items[at - 1], &mut items[at]);
        if (before.case, before.end) == (item.case, item.end)
            && before.start_estimated
            && item.start_estimated
        {
            item.start = item.start.max(before.start);
        }
    }
}

/// For each item, the time from the later of its enabling and its resource's previous end to its own end.
fn gaps(items: &[WorkItem], has_predecessor: &[bool]) -> Vec<Micros> {
    let since_enabled = |(item, &bounded): (&WorkItem, &bool)| {
        if bounded { item.end.saturating_sub(item.enabled) } else { Micros::MAX }
    };
    let mut gaps: Vec<_> = items.iter().zip(has_predecessor).map(since_enabled).collect();
    let mut ends = vec![];
    for done in Groups::new(items.iter().map(|item| item.resource)).iter() {
        ends.clear();
        ends.extend(
            done.iter().map(|&index| (items[index as usize].end, items[index as usize].enabled, index)),
        );
        ends.sort_unstable();
        for pair in ends.windows(2) {
            let gap = &mut gaps[pair[1].2 as usize];
            *gap = pair[1].0.saturating_sub(pair[0].0).min(*gap);
        }
    }
    gaps
}

fn durations(items: &[WorkItem], has_predecessor: &[bool], gaps: &[Micros]) -> Vec<Durations> {
    let mut activities = vec![];
    activities.resize_with(
        items.iter().map(|item| item.activity as usize + 1).max().unwrap_or(0),
        Evidence::default,
    );
    for ((item, &gap), &bounded) in items.iter().zip(gaps).zip(has_predecessor) {
        let evidence = &mut activities[item.activity as usize];
        evidence.scheduled |= !item.enabled_estimated;
        match (item.start_estimated, gap <= WORKING_DAY, bounded) {
            (false, ..) => evidence.recorded.push(item.end.saturating_sub(item.start) - item.suspended),
            (true, true, true) => evidence.gaps.push(gap),
            (true, true, false) => evidence.loose_gaps.push(gap),
            (true, false, _) => {}
        }
    }
    let recorded: usize = activities.iter().map(|evidence| evidence.recorded.len()).sum();
    let records_starts = recorded as f64 >= RECORDS_STARTS * items.len() as f64;
    let mut all_gaps: Vec<_> = activities.iter().flat_map(|evidence| &evidence.gaps).copied().collect();
    let overall = quantile(&mut all_gaps, 0.5).unwrap_or(0);
    activities.into_iter().map(|evidence| evidence.durations(records_starts, overall)).collect()
}

impl Evidence {
    fn durations(mut self, log_records_starts: bool, overall: Micros) -> Durations {
        if log_records_starts && self.recorded.is_empty() && !self.scheduled {
            return Durations::default();
        }
        if let Some(durations) = robust(&mut self.recorded) {
            return durations;
        }
        if let Some(durations) = robust(&mut self.gaps) {
            return Durations { longest: durations.longest.min(WORKING_DAY), ..durations };
        }
        let typical = quantile(&mut self.loose_gaps, 0.25).map_or(overall, |short| short.min(overall));
        Durations { typical, longest: typical }
    }
}

/// The median, and Tukey's outer fence.
fn robust(values: &mut [Micros]) -> Option<Durations> {
    let (low, typical, high) = (quantile(values, 0.25)?, quantile(values, 0.5)?, quantile(values, 0.75)?);
    Some(Durations { typical, longest: high.saturating_add((high - low).saturating_mul(3)) })
}

fn quantile(values: &mut [Micros], share: f64) -> Option<Micros> {
    let index = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable(index).1)
}

#[cfg(test)]
mod tests {
    use crate::{HOUR, MINUTE, WorkLogBuilder};

    #[test]
    fn items_that_end_together_keep_the_order_of_the_file() {
        // The tests come in either order, so both are enabled by the order; "slow" usually takes an hour.
        let usual = [[("order", 0), ("quick", 1), ("slow", 60)], [("order", 0), ("slow", 60), ("quick", 61)]];
        let tied = [("order", 0), ("quick", 5), ("slow", 5)];
        let mut builder = WorkLogBuilder::default();
        for (case, steps) in (0..).zip(usual.iter().cycle().take(40).chain([&tied])) {
            for &(activity, minute) in steps {
                let person = (activity != "slow").then_some("Ann");
                builder.add(
                    &case.to_string(),
                    activity,
                    person,
                    None,
                    None,
                    case * 9 * HOUR + minute * MINUTE,
                );
            }
        }
        builder.add("other", "order", Some("Ann"), None, None, 40 * 9 * HOUR + 4 * MINUTE);
        let log = builder.finish();
        let case = log.cases.iter().find(|case| case.id == "40").unwrap();
        let steps = Vec::from_iter(log.steps_of(case).map(|step| log.activities[step as usize].as_str()));
        assert_eq!(steps, ["order", "quick", "slow"]);
    }
}
