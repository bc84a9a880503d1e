//! What the log shows of the figures that trials are compared on.

use flowtwin_fit::{Censoring, Team};
use flowtwin_log::{Case, WorkLog};
use rustc_hash::FxHashMap;

/// Times are in microseconds; activities and resources are numbered as in the log.
pub(crate) struct Observed<'a> {
    pub names: &'a [String],
    pub resources: &'a [String],
    pub activities: Vec<ObservedActivity>,
    pub teams: Vec<ObservedTeam>,
    /// Otherwise these are a part of the cases that the model was fitted to, and differ from them by chance.
    pub is_whole_log: bool,
    pub cases: f64,
    pub mean_flow_time: f64,
    /// The standard error of that mean.
    pub flow_time_error: f64,
    /// The relative standard error of the amount of work that comes.
    pub demand_error: f64,
    pub period: f64,
    /// In a week.
    pub working_days: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ObservedActivity {
    pub items_per_case: f64,
    pub mean_wait: f64,
    /// The share of its items that open a case whose arrival is not recorded, so that their wait is unseen.
    pub unseen: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct ObservedTeam {
    /// Each with the items of a case that this team does.
    pub activities: Vec<(usize, f64)>,
    pub share_of_items: f64,
    pub mean_wait: f64,
    pub waiting_per_case: f64,
}

impl<'a> Observed<'a> {
    pub fn of(log: &'a WorkLog, censoring: &Censoring, teams: &[Team]) -> Self {
        let cases = log.cases.len().max(1) as f64;
        let moments = |of_case: &dyn Fn(&Case) -> f64| {
            let mean = log.cases.iter().map(of_case).sum::<f64>() / cases;
            (mean, log.cases.iter().map(|case| (of_case(case) - mean).powi(2)).sum::<f64>() / cases)
        };
        let flow_time = moments(&|case| (log.completion(case) - log.arrival(case)) as f64);
        let length = moments(&|case| case.items.len() as f64);
        Self {
            names: &log.activities,
            resources: &log.resources,
            activities: activities(log, cases),
            teams: of_teams(log, teams, cases),
            is_whole_log: true,
            cases,
            mean_flow_time: flow_time.0,
            flow_time_error: (flow_time.1 / cases).sqrt(),
            demand_error: ((1.0 + length.1 / length.0.max(1.0).powi(2)) / cases).sqrt(),
            period: (censoring.end - log.period().start) as f64,
            working_days: working_days(log),
        }
    }
}

fn activities(log: &WorkLog, cases: f64) -> Vec<ObservedActivity> {
    let mut activities = vec![ObservedActivity::default(); log.activities.len()];
    for (position, item) in log.cases.iter().flat_map(|case| log.items_of(case).iter().enumerate()) {
        let sums = &mut activities[item.activity as usize];
        sums.items_per_case += 1.0;
        sums.mean_wait += (item.start - item.enabled) as f64;
        sums.unseen += f64::from(position == 0 && item.enabled_estimated);
    }
    for sums in &mut activities {
        let items = sums.items_per_case.max(1.0);
        *sums = ObservedActivity {
            items_per_case: sums.items_per_case / cases,
            mean_wait: sums.mean_wait / items,
            unseen: sums.unseen / items,
        };
    }
    activities
}

fn of_teams(log: &WorkLog, teams: &[Team], cases: f64) -> Vec<ObservedTeam> {
    let mut team_of = vec![None; log.resources.len()];
    for (number, team) in teams.iter().enumerate() {
        team.members.iter().for_each(|&member| team_of[member] = Some(number));
    }
    let mut sums = vec![(FxHashMap::<usize, f64>::default(), 0.0, 0.0); teams.len()];
    for item in &log.items {
        let Some(team) = item.resource.and_then(|resource| team_of[resource as usize]) else { continue };
        let (activities, items, waiting) = &mut sums[team];
        *activities.entry(item.activity as usize).or_default() += 1.0 / cases;
        (*items, *waiting) = (*items + 1.0, *waiting + (item.start - item.enabled) as f64);
    }
    let team = |(activities, items, waiting): (FxHashMap<usize, f64>, f64, f64)| ObservedTeam {
        activities: activities.into_iter().collect(),
        share_of_items: items / log.items.len() as f64,
        mean_wait: waiting / items.max(1.0),
        waiting_per_case: waiting / cases,
    };
    sums.into_iter().map(team).collect()
}

/// The weekdays that have at least a quarter of the busiest one's work.
fn working_days(log: &WorkLog) -> f64 {
    let mut items = [0_usize; 7];
    for item in log.items.iter().step_by(log.items.len() / 5000 + 1) {
        if let Ok(time) = jiff::Timestamp::from_microsecond(item.end) {
            items[log.timezone.to_datetime(time).weekday().to_monday_zero_offset() as usize] += 1;
        }
    }
    let most = items.iter().max().copied().unwrap_or(0);
    items.iter().filter(|&&count| count * 4 >= most).count() as f64
}
