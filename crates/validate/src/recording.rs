//! Which times a log lacks, so that another can be made to lack them too.
//!
//! A simulation knows when each item was enabled and started. Comparing those times with estimates
//! would show the estimate's bias as the model's error.

use std::collections::BTreeSet;

use flowtwin_log::{NewItem, WorkItem, WorkLog, WorkLogBuilder};

/// The activities for which a log mostly lacks enabled times or starts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recording {
    without_enabled: BTreeSet<String>,
    without_start: BTreeSet<String>,
}

impl Recording {
    pub fn of(log: &WorkLog) -> Self {
        let mostly = |lacks: fn(&WorkItem) -> bool| {
            let mut votes = vec![0_i64; log.activities.len()];
            log.items
                .iter()
                .for_each(|item| votes[item.activity as usize] += if lacks(item) { 1 } else { -1 });
            log.activities
                .iter()
                .zip(votes)
                .filter(|(_, votes)| *votes > 0)
                .map(|(name, _)| name.clone())
                .collect()
        };
        Self {
            without_enabled: mostly(|item| item.enabled_estimated),
            without_start: mostly(|item| item.start_estimated),
        }
    }

    /// The items of `log` with those times estimated as the reader would, without attributes; or
    /// `None` if that would change nothing.
    pub fn imitate(&self, log: &WorkLog) -> Option<WorkLog> {
        let own = Self::of(log);
        let drop = |wanted: &BTreeSet<String>, own: &BTreeSet<String>| -> Vec<bool> {
            log.activities.iter().map(|name| wanted.contains(name) && !own.contains(name)).collect()
        };
        let drop_enabled = drop(&self.without_enabled, &own.without_enabled);
        let drop_start = drop(&self.without_start, &own.without_start);
        if !drop_enabled.contains(&true) && !drop_start.contains(&true) {
            return None;
        }
        let mut builder = WorkLogBuilder::new(log.timezone.clone());
        let cases: Vec<u32> = log.cases.iter().map(|case| builder.case(&case.id)).collect();
        let activities: Vec<u32> = log.activities.iter().map(|name| builder.activity(name)).collect();
        let resources: Vec<u32> = log.resources.iter().map(|name| builder.resource(name)).collect();
        for item in &log.items {
            let activity = item.activity as usize;
            builder.push(NewItem {
                case: cases[item.case as usize],
                activity: activities[activity],
                resource: item.resource.map(|resource| resources[resource as usize]),
                enabled: (!item.enabled_estimated && !drop_enabled[activity]).then_some(item.enabled),
                start: (!item.start_estimated && !drop_start[activity]).then_some(item.start),
                end: item.end,
                suspended: item.suspended,
                outcome: item.outcome,
            });
        }
        Some(builder.finish())
    }
}

impl Recording {
    /// Whether the log lacks an activity's enabled times, and its starts.
    pub(crate) fn lacks(&self, activity: &str) -> (bool, bool) {
        (self.without_enabled.contains(activity), self.without_start.contains(activity))
    }
}
