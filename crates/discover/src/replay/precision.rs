//! Precision by escaping edges: how much of what the net allows after each prefix the log shows.

use rustc_hash::FxHashMap;

use super::Variant;
use super::moves::Moves;

/// The commonest variants up to this many events stand for the log.
const MOST_EVENTS: usize = 200_000;

#[derive(Default, Clone, Copy)]
struct Prefix {
    cases: f64,
    marking: u32,
    continuations: f64,
}

pub fn precision(moves: &mut Moves, variants: &[Variant]) -> f64 {
    let mut allowed_at = FxHashMap::default();
    let (mut seen, mut allowed) = (0.0, 0.0);
    for prefix in prefixes(variants) {
        let options =
            *allowed_at.entry(prefix.marking).or_insert_with(|| moves.options(prefix.marking) as f64);
        seen += prefix.cases * prefix.continuations.min(options);
        allowed += prefix.cases * options;
    }
    if allowed > 0.0 { seen / allowed } else { 1.0 }
}

/// The prefixes that fit the net and after which something is known to have happened.
fn prefixes(variants: &[Variant]) -> impl Iterator<Item = Prefix> {
    let mut commonest: Vec<&Variant> = variants.iter().collect();
    commonest.sort_by_key(|variant| std::cmp::Reverse(variant.cases));
    let (mut prefixes, mut children) = (vec![Prefix::default()], FxHashMap::default());
    for variant in commonest {
        let fitting = variant.alignment.steps.iter().take_while(|step| step.is_some()).count();
        let ends = variant.alignment.finish.is_some() && fitting == variant.activities.len();
        let steps = variant.activities[..fitting].iter().copied().map(Some).chain(ends.then_some(None));
        let mut at = 0;
        for (step, &marking) in steps.zip(&variant.alignment.markings) {
            prefixes[at].cases += variant.cases as f64;
            prefixes[at].marking = marking;
            at = *children.entry((at, step)).or_insert_with(|| {
                prefixes[at].continuations += 1.0;
                prefixes.push(Prefix::default());
                prefixes.len() - 1
            });
        }
        if prefixes.len() > MOST_EVENTS {
            break;
        }
    }
    prefixes.into_iter().filter(|prefix| prefix.cases > 0.0)
}
