//! Charts of the log against its simulation.

use crate::{Axis, Block, Chart, Figure, Mark, Point, Section, Series, Unit, Week};
use flowtwin_model::units;
use flowtwin_simulate::Estimate;

use super::{LOG, SIMULATION};
use flowtwin_validate::statistics::{
    ComparedLogs, HOURS_IN_WEEK, LogStatistics, Sample, Work, by_hour_of_week,
};

const DAY: f64 = 86_400.0;
const POINTS: usize = 80;
/// With fewer, the spread between replications says little.
const RUNS_FOR_BAND: usize = 3;
const MOST_ACTIVITIES: usize = 12;

pub(super) fn section(logs: ComparedLogs, held_out: Option<ComparedLogs>) -> Section {
    let band = if logs.simulated.len() >= RUNS_FOR_BAND {
        format!(
            "A band holds about 95% of what single runs of the model give, judged from {} runs.",
            logs.simulated.len()
        )
    } else {
        "A band is the 95% range that chance would give if cases were independent; cases that share queues vary more.".into()
    };
    let mut charts = vec![flow_times("How long cases take", logs)];
    charts.extend(
        held_out.map(|later| flow_times("How long later cases take, which the model had not seen", later)),
    );
    charts.extend([arrivals(logs), work_in_progress(logs)]);
    let arrivals_by_hour = |log: &LogStatistics| by_hour_of_week(log.arrivals.iter().copied());
    let weeks = [
        weeks("When cases arrive", logs, arrivals_by_hour),
        weeks("When work starts", logs, |log| log.starts_by_hour.clone()),
    ];
    let has_starts = logs.real.activities.values().any(|work| work.estimated_starts < work.items);
    let by_activity = [
        by_activity("Waiting", logs, |work| work.waiting),
        by_activity("Service", logs, |work| work.service).filter(|_| has_starts),
    ];
    let blocks = vec![
        Block::Text(format!(
            "Where the log's line stays inside the band, the model behaves like the process. {band}"
        )),
        Block::Figures(charts.into_iter().map(Figure::Chart).collect()),
        Block::Figures(weeks.into_iter().flatten().map(Figure::Week).collect()),
        Block::Figures(by_activity.into_iter().flatten().map(Figure::Chart).collect()),
    ];
    Section { id: "likeness", title: "Log against simulation".into(), blocks }
}

/// Both sides' values at each of `xs`. `variance` is that of a value under independent cases.
fn lines(
    logs: ComparedLogs,
    xs: &[f64],
    values: impl Fn(&LogStatistics) -> Vec<f64>,
    variance: impl Fn(f64) -> f64,
    most: f64,
) -> Vec<Series> {
    let runs: Vec<Vec<f64>> = logs.simulated.iter().map(&values).collect();
    let simulated = xs.iter().enumerate().map(|(at, &x)| {
        let Estimate { mean, half_width, .. } =
            Estimate::of(&runs.iter().map(|run| run[at]).collect::<Vec<_>>(), 0.95);
        let margin = match half_width {
            // The interval of one further run, not of the mean.
            Some(half_width) if runs.len() >= RUNS_FOR_BAND => half_width * (runs.len() as f64 + 1.0).sqrt(),
            _ => 1.96 * variance(mean).sqrt(),
        };
        Point::new(x, mean).within((mean - margin).max(0.0), (mean + margin).min(most))
    });
    let real = xs.iter().zip(values(logs.real)).map(|(&x, y)| Point::new(x, y));
    vec![Series::new(LOG, Mark::Line, real), Series::new(SIMULATION, Mark::Line, simulated)]
}

fn evenly(from: f64, to: f64) -> Vec<f64> {
    (0..=POINTS).map(|step| from + (to - from) * step as f64 / POINTS as f64).collect()
}

fn flow_times(title: &str, logs: ComparedLogs) -> Chart {
    let sorted = |log: &LogStatistics| {
        let mut times = log.flow_times.clone();
        times.sort_unstable_by(f64::total_cmp);
        times
    };
    let sides: Vec<Vec<f64>> = [logs.real].into_iter().chain(logs.simulated.first()).map(sorted).collect();
    let quantile = |share: f64| {
        sides
            .iter()
            .filter_map(|times| times.get((times.len() as f64 * share) as usize))
            .fold(1.0, |a, &b| f64::max(a, b))
    };
    let longest = quantile(0.98);
    // On an even axis, a long tail would press most cases against the left edge.
    let is_skewed = longest > 25.0 * quantile(0.5);
    let xs = if is_skewed {
        evenly(quantile(0.05).ln(), longest.ln()).into_iter().map(f64::exp).collect()
    } else {
        evenly(0.0, longest)
    };
    let done_within = |log: &LogStatistics| {
        let times = sorted(log);
        xs.iter().map(|&x| times.partition_point(|&time| time <= x) as f64 / times.len() as f64).collect()
    };
    let series = lines(logs, &xs, done_within, |share| share * (1.0 - share) / logs.real.cases() as f64, 1.0);
    let x = Axis { logarithmic: is_skewed, ..Axis::new("Time from arrival to end", Unit::Seconds) };
    Chart::new(title, x, Axis::new("Cases done", Unit::Share), series)
}

fn arrivals(logs: ComparedLogs) -> Chart {
    let [first, last] = logs.real.arrival_period();
    let steps = [
        (60.0, "minute"),
        (3600.0, "hour"),
        (DAY, "day"),
        (7.0 * DAY, "week"),
        (28.0 * DAY, "four weeks"),
        (364.0 * DAY, "year"),
    ];
    let (step, name) =
        steps.into_iter().find(|step| (last - first) / step.0 <= POINTS as f64).unwrap_or(steps[5]);
    // A last, partial step would look like a fall.
    let count = (((last - first) / step) as usize).clamp(1, 500);
    let xs: Vec<f64> = (0..count).map(|at| first + (at as f64 + 0.5) * step).collect();
    let arrived = |log: &LogStatistics| {
        xs.iter().map(|x| log.arrived_by(x + step / 2.0) - log.arrived_by(x - step / 2.0)).collect()
    };
    let mut series = lines(logs, &xs, arrived, |count| count, f64::MAX);
    if count < 12 {
        series.iter_mut().for_each(|series| series.mark = Mark::LineWithDots);
    }
    Chart::new(
        "Arrivals over time",
        Axis::new("Date", Unit::Date),
        Axis::new(format!("New cases per {name}"), Unit::Number),
        series,
    )
}

fn work_in_progress(logs: ComparedLogs) -> Chart {
    const SAMPLES: usize = 24;
    let (first, last) = (logs.real.arrival_period()[0], logs.real.end());
    let xs = evenly(first, last);
    // Single moments would beat against the daily rhythm, so each point is a mean over whole days.
    let step = (last - first) / POINTS as f64;
    let window = if step > DAY / 4.0 { (step / DAY).ceil() * DAY } else { step };
    let around = |log: &LogStatistics, x: f64| {
        let moments = (0..=SAMPLES).map(|sample| x + window * (sample as f64 / (SAMPLES + 1) as f64 - 0.5));
        Sample::of(moments.map(|moment| log.running_at(moment))).mean()
    };
    let series =
        lines(logs, &xs, |log| xs.iter().map(|&x| around(log, x)).collect(), |count| count, f64::MAX);
    Chart::new(
        "Work in progress",
        Axis::new("Date", Unit::Date),
        Axis::new("Cases running", Unit::Number),
        series,
    )
    .noted("Only the log's own cases count, so the curve rises from zero and falls back to it.")
}

fn weeks(title: &str, logs: ComparedLogs, counts: impl Fn(&LogStatistics) -> Vec<f64>) -> [Week; 2] {
    let shares = |logs: &[LogStatistics]| -> Vec<f64> {
        let counts: Vec<Vec<f64>> = logs.iter().map(&counts).collect();
        let total = counts.iter().flatten().sum::<f64>().max(1.0);
        (0..HOURS_IN_WEEK).map(|hour| counts.iter().map(|run| run[hour]).sum::<f64>() / total).collect()
    };
    let (real, simulated) = (shares(std::slice::from_ref(logs.real)), shares(logs.simulated));
    let highest = real.iter().chain(&simulated).fold(0.0, |a, &b| f64::max(a, b));
    [(0, "log", real), (1, "simulation", simulated)].map(|(colour, side, hours)| Week {
        title: format!("{title}: {side}"),
        hours,
        highest,
        highest_text: format!("{} of the week's total", units::percent(highest)),
        colour,
    })
}

/// `None` if no activity has any such time.
fn by_activity(what: &str, logs: ComparedLogs, time: fn(&Work) -> Sample) -> Option<Chart> {
    let mut activities: Vec<(&String, [Sample; 2])> =
        logs.activities().into_iter().map(|name| (name, logs.work(name).each_ref().map(time))).collect();
    let all = activities.len();
    activities.retain(|(_, sides)| sides.iter().any(|side| side.total > 0.0));
    activities.sort_by(|a, b| b.1[0].total.total_cmp(&a.1[0].total));
    activities.truncate(MOST_ACTIVITIES);
    activities.first()?;
    let series = [LOG, SIMULATION].into_iter().enumerate().map(|(side, name)| {
        let points = activities.iter().enumerate().map(|(row, (_, sides))| {
            let (mean, margin) = (sides[side].mean(), 1.96 * sides[side].error());
            Point::new(mean, row as f64).within((mean - margin).max(0.0), mean + margin)
        });
        Series::new(name, Mark::Dots, points)
    });
    let names = Unit::Categories(activities.iter().map(|activity| activity.0.clone()).collect());
    let x = Axis::new(format!("Mean {}", what.to_lowercase()), Unit::Seconds);
    let shown = if activities.len() < all {
        format!("The {} with the most in all. ", activities.len())
    } else {
        String::new()
    };
    let chart = Chart::new(format!("{what} for each activity"), x, Axis::new("", names), series.collect());
    Some(chart.noted(format!("{shown}Whiskers are 95% intervals of the mean, taking items as independent.")))
}
