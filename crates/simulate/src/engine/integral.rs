//! A level over time.

use crate::Micros;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TimeIntegral {
    level: i64,
    since: Micros,
    before: i128,
}

impl TimeIntegral {
    pub fn new(level: i64, since: Micros) -> Self {
        Self { level, since, before: 0 }
    }

    #[inline]
    pub fn change(&mut self, by: i64, now: Micros) {
        *self = Self { level: self.level + by, since: now, before: self.total(now) };
    }

    /// The level times microseconds, summed up to `now`.
    #[inline]
    pub fn total(&self, now: Micros) -> i128 {
        self.before + i128::from(self.level) * i128::from(now - self.since)
    }
}
