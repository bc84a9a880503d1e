//! Calendars with probabilities and profiles, for formats in which an hour is simply open or closed.

use flowtwin_model::{Calendar, Distribution, Duration, Model, Weekday};

pub(super) const DAY: u32 = 86_400;
const WEEK: u32 = 7 * DAY;
const HOUR: u32 = 3600;

/// From one second of the week until another, within one day.
pub(super) type Span = (u32, u32);

/// How many are on duty, or how fast cases arrive, in each part of the week.
pub(super) struct Week(pub Vec<(Span, f64)>);

fn shifts(calendar: Option<&Calendar>) -> Vec<(Span, f64)> {
    let Some(calendar) = calendar else { return vec![((0, WEEK), 1.0)] };
    let mut spans = Vec::new();
    for shift in &calendar.shifts {
        let (from, until) = (shift.from.seconds(), shift.until.seconds());
        for midnight in shift.days.iter().map(|&day| day as u32 * DAY) {
            let end = midnight + until + if until <= from { DAY } else { 0 };
            spans.push(((midnight + from, end.min(WEEK)), shift.probability));
            spans.extend((end > WEEK).then(|| ((0, end - WEEK), shift.probability)));
        }
    }
    spans
}

impl Week {
    /// The sum of calendars, each with a weight. No calendar means always.
    pub fn of<'a>(calendars: impl IntoIterator<Item = (f64, Option<&'a Calendar>)>) -> Self {
        let calendars =
            Vec::from_iter(calendars.into_iter().map(|(weight, calendar)| (weight, shifts(calendar))));
        let ends = calendars.iter().flat_map(|calendar| &calendar.1).flat_map(|(span, _)| [span.0, span.1]);
        let mut edges = Vec::from_iter(ends.chain((0..=WEEK).step_by(HOUR as usize)));
        edges.sort_unstable();
        edges.dedup();
        let level = |time: u32| {
            let chance = |shifts: &[(Span, f64)]| {
                let covering = shifts.iter().filter(|(span, _)| (span.0..span.1).contains(&time));
                covering.map(|shift| shift.1).fold(0.0, f64::max)
            };
            calendars.iter().map(|(weight, shifts)| weight * chance(shifts)).sum()
        };
        Self(edges.windows(2).map(|pair| ((pair[0], pair[1]), level(pair[0]))).collect())
    }

    /// In seconds at level 1.
    pub fn total(&self) -> f64 {
        self.0.iter().map(|(span, level)| f64::from(span.1 - span.0) * level).sum()
    }

    /// Whether all open hours are alike.
    pub fn is_even(&self) -> bool {
        let mut levels = self.0.iter().map(|part| part.1).filter(|&level| level > 0.0);
        levels.next().is_none_or(|first| levels.all(|level| (level / first - 1.0).abs() < 1e-9))
    }

    /// The hours with at least half the usual level, and the level at which these alone give the week's total.
    pub fn busy_hours(&self) -> (Vec<Span>, f64) {
        let squares: f64 =
            self.0.iter().map(|(span, level)| f64::from(span.1 - span.0) * level * level).sum();
        let least = squares / self.total() / 2.0;
        let hours = joined(self.0.iter().filter(|part| part.1 >= least).map(|part| part.0).collect());
        let length: u32 = hours.iter().map(|span| span.1 - span.0).sum();
        (hours, self.total() / f64::from(length))
    }

    /// For one person: each day's likeliest hours, as many as are worked on average.
    pub fn likeliest_hours(&self) -> Vec<Span> {
        let mut hours = Vec::new();
        for day in self.0.chunk_by(|a, b| a.0.0 / DAY == b.0.0 / DAY) {
            let mut parts = Self(day.to_vec());
            let mut left = parts.total().round() as u32;
            parts.0.sort_by(|a, b| b.1.total_cmp(&a.1));
            for ((from, until), _) in parts.0 {
                let length = left.min(until - from);
                hours.extend((length > 0).then_some((from, from + length)));
                left -= length;
            }
        }
        joined(hours)
    }
}

fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.0 == kept.1 && next.0 % DAY != 0;
        kept.1 = if touches { next.1 } else { kept.1 };
        touches
    });
    spans
}

/// The weekday's number, and the two times of day as BIMP and Prosimos write them.
pub(super) fn written((from, until): Span) -> (usize, String, String) {
    let time = |seconds: u32| match seconds {
        DAY => "23:59:59.999".to_owned(),
        _ => format!("{:02}:{:02}:{:02}.000", seconds / HOUR, seconds / 60 % 60, seconds % 60),
    };
    let day = from / DAY;
    (day as usize, time(from - day * DAY), time(until - day * DAY))
}

/// Arrivals at one pace in their busy hours, as many a week as at the model's last level.
pub(super) struct EvenArrivals {
    pub hours: Vec<Span>,
    pub gap: Distribution<Duration>,
    /// Whether the model's own were even already.
    pub is_exact: bool,
}

impl EvenArrivals {
    pub fn of(model: &Model) -> Self {
        let arrivals = &model.arrivals;
        let mut week =
            Week::of([(1.0, arrivals.calendar.as_ref().and_then(|name| model.calendars.get(name)))]);
        for ((from, _), level) in week.0.iter_mut().filter(|_| !arrivals.profile.is_empty()) {
            let day = arrivals.profile.get(&Weekday::ALL[(*from / DAY) as usize]);
            *level *= day.map_or(0.0, |hours| hours[(*from % DAY / HOUR) as usize]);
        }
        let week = if week.total() > 0.0 { week } else { Week::of([(1.0, None)]) };
        let level = arrivals.levels.iter().map(|level| level.factor).rfind(|&factor| factor > 0.0);
        let (hours, pace) = week.busy_hours();
        Self {
            hours,
            gap: arrivals.gap.scaled(1.0 / (pace * level.unwrap_or(1.0))),
            is_exact: week.is_even(),
        }
    }

    /// The mean gap on the clock of the open hours, if gaps times `factor` run on while it is closed and a case
    /// that is due then arrives at the next opening. The gaps are evenly spread quantiles in a scrambled order.
    fn postponed_gap(&self, gaps: &[f64], factor: f64) -> f64 {
        let (week, open) =
            (f64::from(WEEK), self.hours.iter().map(|span| f64::from(span.1 - span.0)).sum::<f64>());
        let mut time = 0.0_f64;
        for gap in gaps {
            time += gap * factor;
            let within = time % week;
            let next =
                self.hours.iter().find(|span| f64::from(span.1) > within).map(|span| f64::from(span.0));
            let first = self.hours.first().map_or(0.0, |span| f64::from(span.0));
            time += (next.unwrap_or(week + first) - within).max(0.0);
        }
        let of_last_week = |span: &Span| ((time % week).min(span.1.into()) - f64::from(span.0)).max(0.0);
        ((time / week).floor() * open + self.hours.iter().map(of_last_week).sum::<f64>()) / gaps.len() as f64
    }

    /// How much longer the gaps must be for as many cases a week to arrive if the calendar postpones them, or,
    /// with `undo`, if it pauses gaps that were meant to be postponed.
    pub fn factor_for_postponing(&self, undo: bool) -> f64 {
        const QUANTILES: u64 = 500;
        const GAPS: usize = 40_000;
        let Ok(sampler) = self.gap.sampler() else { return 1.0 };
        let quantile = |step: u64| sampler.quantile((step as f64 + 0.5) / QUANTILES as f64);
        let (table, mut state) = (Vec::from_iter((0..QUANTILES).map(quantile)), 0_u64);
        let mut draw = |_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            table[((state >> 33) % QUANTILES) as usize]
        };
        let gaps = Vec::from_iter((0..GAPS).map(&mut draw));
        let mean = gaps.iter().sum::<f64>() / GAPS as f64;
        if mean <= 0.0 {
            return 1.0;
        }
        if undo {
            return self.postponed_gap(&gaps, 1.0) / mean;
        }
        let (mut low, mut high) = (0.01_f64, 1000.0_f64);
        for _ in 0..20 {
            let middle = (low * high).sqrt();
            *(if self.postponed_gap(&gaps, middle) < mean { &mut low } else { &mut high }) = middle;
        }
        high
    }
}
