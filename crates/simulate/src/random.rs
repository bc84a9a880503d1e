//! Random numbers addressed by what they are for, not by when they are drawn. So a change to the model
//! leaves all other draws as they were, and so does the number of threads.

use rand::SeedableRng;
use rand_xoshiro::SplitMix64;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Key(u64);

#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Arrivals,
    NewCases,
    OpenCases,
    Attendance,
    Dispatch,
    Data,
    Route,
    Delay,
    Signal,
    Instances,
    Outside,
    Allocation,
    Service,
    Attempt,
    OtherWork,
    TimeOff,
    Setup,
}

impl Key {
    pub fn new(seed: u64, replication: u64) -> Self {
        Self(0).with(seed).with(replication)
    }

    /// The finaliser of SplitMix64, with another increment than the generator's own.
    #[inline]
    pub fn with(self, part: impl Into<u64>) -> Self {
        let z = self.0.wrapping_add(part.into().wrapping_add(1).wrapping_mul(0xd1b5_4a32_d192_ed03));
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(z ^ (z >> 31))
    }

    #[inline]
    pub fn to(self, purpose: Purpose) -> Self {
        self.with(u64::MAX - 1 - purpose as u64)
    }

    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self, Self::with)
    }

    #[inline]
    pub fn rng(self) -> SplitMix64 {
        SplitMix64::seed_from_u64(self.0)
    }

    /// From 0 to below 1.
    #[inline]
    pub fn uniform(self) -> f64 {
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// The option at which `uniform` falls when each gets room by its weight; equal room if all weigh nothing.
#[inline]
pub(crate) fn weighted<T>(options: impl Iterator<Item = (T, f64)> + Clone, uniform: f64) -> Option<T> {
    let (count, total) = options.clone().fold((0_usize, 0.0), |sum, option| (sum.0 + 1, sum.1 + option.1));
    let mut options = options;
    if total <= 0.0 {
        return options.nth((uniform * count as f64) as usize).map(|option| option.0);
    }
    let (mut left, mut chosen) = (uniform * total, None);
    for (option, weight) in options.filter(|option| option.1 > 0.0) {
        chosen = Some(option);
        left -= weight;
        if left < 0.0 {
            break;
        }
    }
    chosen
}
