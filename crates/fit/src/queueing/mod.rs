//! How items find their resource and in which order they are taken. Each behaviour is switched on only
//! where it explains nearly everything that the log shows.

pub(crate) mod allocation;
pub(crate) mod batch;
pub(crate) mod discipline;
pub(crate) mod overtaking;

/// The share of observations that a rule must explain.
const NEARLY_ALL: f64 = 0.9;
/// Fewer observations prove nothing.
const ENOUGH: usize = 30;

/// The share of `true`, if there are enough observations.
fn evidence(observations: impl Iterator<Item = bool>) -> Option<f64> {
    let (hits, count) = observations.fold((0, 0), |(hits, count), hit| (hits + usize::from(hit), count + 1));
    (count >= ENOUGH).then(|| hits as f64 / count as f64)
}

fn nearly_always(observations: impl Iterator<Item = bool>) -> bool {
    evidence(observations).is_some_and(|share| share >= NEARLY_ALL)
}
