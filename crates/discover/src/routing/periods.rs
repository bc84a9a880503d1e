//! Periods of arrival, between which routing may have drifted.

use flowtwin_log::{DAY, HOUR, Micros, WorkLog};

use crate::Options;

const PERIODS: usize = 24;

pub struct Periods {
    /// When each period but the first begins.
    pub cuts: Vec<Micros>,
    pub last_arrival: Micros,
}

impl Periods {
    pub fn of(log: &WorkLog, options: &Options) -> Self {
        let arrivals: Vec<Micros> = log.cases.iter().map(|case| log.first_start(case)).collect();
        let (first, last_arrival) =
            (arrivals.iter().min().map_or(0, |&t| t), arrivals.iter().max().map_or(0, |&t| t));
        let unit = if last_arrival.saturating_sub(first) > 30 * DAY { DAY } else { HOUR };
        let cut =
            |period: usize| Some(arrivals.get(arrivals.len() * period / PERIODS)?.div_euclid(unit) * unit);
        let mut cuts: Vec<Micros> = (1..PERIODS).filter_map(cut).collect();
        cuts.sort_unstable();
        cuts.dedup();
        if options.unfinished.contains(&true) {
            // The cases still running will follow the rules for their period, so no rule may rest on their youth.
            let settled = log.period().end.saturating_sub(slow_case(log));
            cuts.retain(|&cut| cut < settled);
        }
        Self { cuts, last_arrival }
    }

    pub fn bin(&self, arrival: Micros) -> u16 {
        self.cuts.partition_point(|&cut| cut <= arrival) as u16
    }
}

/// How long the slower cases take, among the earlier half, which had the time to finish.
fn slow_case(log: &WorkLog) -> Micros {
    let earlier = log.cases.iter().take(log.cases.len().div_ceil(2));
    let mut durations: Vec<Micros> =
        earlier.map(|case| log.completion(case).saturating_sub(log.first_start(case))).collect();
    durations.sort_unstable();
    durations.get(durations.len() * 9 / 10).copied().unwrap_or(0)
}

pub fn drift_note(nodes: &[&str]) -> Option<String> {
    let names: Vec<String> = nodes.iter().take(5).map(|name| format!("\"{name}\"")).collect();
    let more = (nodes.len() > names.len()).then(|| format!(" and {} more", nodes.len() - names.len()));
    (!names.is_empty()).then(|| {
        format!(
            "Drift: routing changed over time after {}{}. After the log, recent cases count most, by weights \
             that best predicted the log's own later cases.",
            names.join(", "),
            more.unwrap_or_default()
        )
    })
}
