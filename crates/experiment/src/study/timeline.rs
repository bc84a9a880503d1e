//! How a run develops over time, in bounded memory: for warm-up, batch means and steady state.

use flowtwin_simulate::{CaseEnd, Micros, Sink};

const MOST_BINS: u64 = 4096;

/// Totals over some cases. Times are seconds; moments count from the run's start.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub cases: f64,
    pub moments: f64,
    pub flow_time: f64,
    pub waiting: f64,
    pub service: f64,
    pub cost: f64,
    pub in_time: f64,
}

impl Totals {
    fn plus(self, other: &Self) -> Self {
        Self {
            cases: self.cases + other.cases,
            moments: self.moments + other.moments,
            flow_time: self.flow_time + other.flow_time,
            waiting: self.waiting + other.waiting,
            service: self.service + other.service,
            cost: self.cost + other.cost,
            in_time: self.in_time + other.in_time,
        }
    }
}

/// Totals by position in a sequence of unknown length: neighbours merge when the bins run out.
#[derive(Default)]
struct Bins {
    halvings: u32,
    totals: Vec<Totals>,
}

impl Bins {
    fn add(&mut self, position: u64, totals: &Totals) {
        while position >> self.halvings >= MOST_BINS {
            self.totals = self.totals.chunks(2).map(sum).collect();
            self.halvings += 1;
        }
        let bin = (position >> self.halvings) as usize;
        if bin >= self.totals.len() {
            self.totals.resize(bin + 1, Totals::default());
        }
        self.totals[bin] = self.totals[bin].plus(totals);
    }

    /// The seconds from each moment before `time` until then, summed.
    fn area_until(&self, time: f64) -> f64 {
        self.totals.iter().map(|bin| (bin.cases * time - bin.moments).max(0.0)).sum()
    }
}

fn sum(bins: &[Totals]) -> Totals {
    bins.iter().fold(Totals::default(), Totals::plus)
}

pub(super) struct Timeline {
    start: Micros,
    deadline: f64,
    arrivals: Bins,
    ends: Bins,
    measured: Bins,
    ended: u64,
    last_arrival: f64,
}

impl Timeline {
    pub fn new(start: Micros, deadline: Option<f64>) -> Self {
        Self {
            start,
            deadline: deadline.unwrap_or(f64::NAN),
            arrivals: Bins::default(),
            ends: Bins::default(),
            measured: Bins::default(),
            ended: 0,
            last_arrival: 0.0,
        }
    }

    pub fn last_arrival(&self) -> f64 {
        self.last_arrival
    }

    /// The mean number of running cases in each of some equal parts of a period.
    pub fn work_in_progress(&self, from: f64, until: f64, parts: u32) -> Vec<f64> {
        let width = (until - from) / f64::from(parts);
        let area = |time| self.arrivals.area_until(time) - self.ends.area_until(time);
        let areas: Vec<f64> = (0..=parts).map(|part| area(from + width * f64::from(part))).collect();
        areas.windows(2).map(|pair| if width > 0.0 { (pair[1] - pair[0]) / width } else { 0.0 }).collect()
    }

    /// The measured cases in order of arrival, cut into batches of nearly equal size.
    pub fn batches(&self, count: usize) -> Vec<Totals> {
        let bins = &self.measured.totals;
        let bins = &bins[bins.iter().take_while(|bin| bin.cases == 0.0).count()..];
        let edge = |batch: usize| batch * bins.len() / count;
        (0..count).map(|batch| sum(&bins[edge(batch)..edge(batch + 1)])).collect()
    }
}

impl Sink for Timeline {
    fn case(&mut self, case: &CaseEnd) {
        let seconds = |micros: Micros| micros as f64 / 1e6;
        let at = |moment: Micros| Totals {
            cases: 1.0,
            moments: seconds(moment - self.start),
            ..Totals::default()
        };
        let (arrival, end) = (at(case.arrival), at(case.end));
        self.arrivals.add(case.case, &arrival);
        self.ends.add(self.ended, &end);
        self.ended += 1;
        self.last_arrival = self.last_arrival.max(arrival.moments);
        if case.measured {
            let flow_time = seconds(case.end - case.arrival);
            let totals = Totals {
                flow_time,
                waiting: seconds(case.waiting),
                service: seconds(case.service),
                cost: case.cost,
                in_time: if self.deadline.is_nan() {
                    f64::NAN
                } else {
                    f64::from(flow_time <= self.deadline)
                },
                ..arrival
            };
            self.measured.add(case.case, &totals);
        }
    }
}

/// White's marginal standard error rule: how many leading values to drop so that the mean of the rest
/// is most certain. At most half are, and none after the series has first reached that mean: later ones
/// would be dropped for their noise.
pub(super) fn transient_length(series: &[f64]) -> usize {
    let error = |dropped: usize| {
        let rest = &series[dropped..];
        let count = rest.len() as f64;
        let mean = rest.iter().sum::<f64>() / count;
        rest.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count.powi(2)
    };
    let best = (0..=series.len() / 2).min_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0);
    let level = series[best..].iter().sum::<f64>() / (series.len() - best) as f64;
    series[..best].iter().position(|&value| value >= level).unwrap_or(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_case_a_second_that_stays_seven_makes_seven_in_progress() {
        let mut timeline = Timeline::new(0, Some(6.0));
        for case in 0..100_000 {
            let arrival = case as Micros * 1_000_000;
            let end = arrival + 7_000_000;
            let measured = case >= 20_000;
            timeline.case(&CaseEnd {
                case,
                arrival,
                end,
                waiting: 0,
                service: 0,
                cost: 2.0,
                measured,
                data: &[],
            });
        }
        assert!(timeline.work_in_progress(1000.0, 99_000.0, 4).iter().all(|mean| (mean - 7.0).abs() < 0.01));
        for batch in timeline.batches(10) {
            assert_eq!(
                (batch.cases, batch.flow_time, batch.cost, batch.in_time),
                (8000.0, 56_000.0, 16_000.0, 0.0)
            );
        }
    }

    #[test]
    fn the_ramp_of_a_series_is_its_transient() {
        let series: Vec<f64> = (0..100).map(|step| f64::from(step.min(20) * 10 + step % 2)).collect();
        assert_eq!(transient_length(&series), 20);
    }
}
