//! The forecast that needs no model: the latest cases happen again.

use flowtwin_fit::Censoring;
use flowtwin_log::{DAY, Micros, NewItem, WorkLog};
use serde::Serialize;

use crate::Distances;
use crate::follow_up::{FollowUp, WEEK, shifted, whole_weeks};
use crate::simulated::Cases;

/// Added to both sides of a ratio, so that distances too small to matter do not decide it. In the order of
/// [`Distances::named`].
const NEGLIGIBLE: [f64; 6] = [0.02, 1.0, 0.1, 1.0, 1.0, 1.0];

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct NaiveForecast {
    /// From the later cases.
    pub distances: Distances,
    /// In seconds.
    pub mean_flow_time: f64,
    /// The geometric mean of the model's distances over these. Below 1, the model is closer.
    pub model_ratio: f64,
}

impl NaiveForecast {
    /// `censoring` is that of `past`. The cases that repeat are the latest that had time to finish.
    pub(crate) fn of(
        past: &WorkLog,
        censoring: &Censoring,
        later: &WorkLog,
        follow_up: &FollowUp,
        of_model: &Distances,
    ) -> Option<Self> {
        let finished = past.cases.iter().zip(&censoring.unfinished).filter(|(_, unfinished)| !**unfinished);
        let mut latest: Vec<_> = finished.map(|(case, _)| (past.arrival(case), case)).collect();
        latest.retain(|case| case.0 <= censoring.settled);
        latest.sort_by_key(|case| case.0);
        let (begins, count) = (later.period().start, later.cases.len());
        let gap = begins - latest.get(latest.len().saturating_sub(count))?.0;
        // Whole weeks keep weekdays and hours, if the log reaches back that far.
        let whole = [WEEK, DAY].map(|unit| (gap + unit - 1) / unit * unit);
        let first = whole.into_iter().find(|shift| begins - shift >= latest[0].0).unwrap_or(gap);
        let latest = &latest[latest.partition_point(|case| case.0 < begins - first)..];
        let span = latest.last()?.0 - latest[0].0;
        let again = if span < WEEK { span + 1 } else { whole_weeks(span) };

        let mut cases = Cases::default();
        for number in 0..count {
            let (arrival, case) = latest[number % latest.len()];
            let shift = first + (number / latest.len()) as Micros * again;
            cases.arrivals.push(arrival + shift);
            cases.ends.push(past.completion(case) + shift);
            cases.items.extend(past.items_of(case).iter().map(|item| {
                let recorded = NewItem {
                    case: number as u32,
                    activity: item.activity,
                    resource: item.resource,
                    enabled: Some(item.enabled),
                    start: Some(item.start),
                    end: item.end,
                    suspended: item.suspended,
                    outcome: item.outcome,
                };
                shifted(&recorded, shift)
            }));
        }
        follow_up.censor(&mut cases);
        let log = cases.into_log(&past.activities, &past.resources, &past.timezone);
        let log = crate::Recording::of(later).imitate(&log).unwrap_or(log);
        log.cases.first()?;
        let distances = Distances::between(later, &log);
        let pairs = of_model.named().into_iter().zip(distances.named()).zip(NEGLIGIBLE);
        let logs: f64 =
            pairs.map(|((model, naive), small)| ((model.2 + small) / (naive.2 + small)).ln()).sum();
        let flow_times: f64 =
            log.cases.iter().map(|case| (log.completion(case) - log.arrival(case)) as f64).sum();
        Some(Self {
            distances,
            mean_flow_time: flow_times / 1e6 / log.cases.len() as f64,
            model_ratio: (logs / NEGLIGIBLE.len() as f64).exp(),
        })
    }

    pub fn describe(&self) -> String {
        let ratio = self.model_ratio;
        let judgement = match ratio {
            ..0.9 => "better than",
            ..1.1 => "about as good as",
            _ => "worse than",
        };
        format!(
            "The model is {judgement} assuming that the latest cases repeat: its distances are {ratio:.2} times as large."
        )
    }
}
