//! Sets of time intervals.

use flowtwin_log::Micros;

pub(crate) type Span = (Micros, Micros);

/// Half-open intervals in time order, none touching another.
#[derive(Debug, Clone, Default)]
pub(crate) struct Spans {
    spans: Vec<Span>,
    /// The total length of the spans before each.
    before: Vec<Micros>,
}

impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut sorted: Vec<Span> = spans.into_iter().filter(|(from, until)| from < until).collect();
        sorted.sort();
        sorted.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        let running =
            |total: &mut Micros, (from, until): &Span| Some(std::mem::replace(total, *total + until - from));
        let before = sorted.iter().scan(0, running).collect();
        Self { spans: sorted, before }
    }
}

impl Spans {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Span> + '_ {
        self.spans.iter().copied()
    }

    /// The time inside the set up to `time`: a clock that runs only there.
    pub fn clock(&self, time: Micros) -> Micros {
        let begun = self.spans.partition_point(|span| span.0 < time);
        begun
            .checked_sub(1)
            .map_or(0, |last| self.before[last] + time.min(self.spans[last].1) - self.spans[last].0)
    }

    /// The moment at which [`Self::clock`] shows `reading`.
    pub fn time_at(&self, reading: Micros) -> Micros {
        let span = self.before.partition_point(|&before| before <= reading).saturating_sub(1);
        self.spans.get(span).map_or(reading, |&(from, _)| from + reading - self.before[span])
    }

    pub fn length_in(&self, from: Micros, until: Micros) -> Micros {
        (self.clock(until) - self.clock(from)).max(0)
    }

    /// The spans that reach into `from..until`, uncut.
    pub fn overlapping(&self, from: Micros, until: Micros) -> &[Span] {
        let first = self.spans.partition_point(|span| span.1 <= from);
        let last = self.spans.partition_point(|span| span.0 < until);
        self.spans.get(first..last).unwrap_or_default()
    }

    pub fn contains(&self, time: Micros) -> bool {
        !self.overlapping(time, time + 1).is_empty()
    }

    /// The last moment of the set within `from..until`.
    pub fn last_in(&self, from: Micros, until: Micros) -> Option<Micros> {
        self.overlapping(from, until).last().map(|span| span.1.min(until))
    }

    pub fn without(&self, cut: &Self) -> Self {
        let mut kept = Vec::with_capacity(self.spans.len());
        for (mut from, until) in self.iter() {
            for &(cut_from, cut_until) in cut.overlapping(from, until) {
                kept.push((from, cut_from));
                from = cut_until;
            }
            kept.push((from, until));
        }
        kept.into_iter().collect()
    }

    /// The times at which at least `depth` of the intervals overlap.
    pub fn at_depth(intervals: impl Iterator<Item = Span>, depth: u32) -> Self {
        let mut edges: Vec<(Micros, i32)> = intervals
            .filter(|(from, until)| from < until)
            .flat_map(|(from, until)| [(from, 1), (until, -1)])
            .collect();
        edges.sort();
        let mut open = 0;
        let deep = edges.windows(2).filter_map(|pair| {
            open += i64::from(pair[0].1);
            (open >= i64::from(depth)).then_some((pair[0].0, pair[1].0))
        });
        deep.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_merge_measure_and_subtract() {
        let spans: Spans = [(10, 20), (0, 5), (20, 25), (7, 7)].into_iter().collect();
        assert_eq!(spans.spans, [(0, 5), (10, 25)]);
        assert_eq!(spans.length_in(3, 12), 4);
        assert_eq!(spans.last_in(0, 8), Some(5));
        assert_eq!(
            spans.without(&[(4, 11), (15, 16)].into_iter().collect()).spans,
            [(0, 4), (11, 15), (16, 25)]
        );
        assert_eq!(Spans::at_depth([(0, 10), (5, 12), (12, 20)].into_iter(), 2).spans, [(5, 10)]);
    }
}
