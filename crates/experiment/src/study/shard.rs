//! Parts of a study that run on different machines, and putting them together again.

use std::hash::{DefaultHasher, Hasher};
use std::str::FromStr;

use jiff::Timestamp;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::observation::Observation;
use super::plan::in_order;
use super::{Error, Findings, Options, Settings, Study, Watcher};
use crate::error::require;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Which shard of how many. It parses from text such as `2/8`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub(super) number: u64,
    pub(super) of: u64,
}

impl Part {
    /// Shard `number` of `of`, counted from 1. `None` if there is no such shard.
    pub fn new(number: u64, of: u64) -> Option<Self> {
        (1..=of).contains(&number).then_some(Self { number, of })
    }

    /// The name under which `flowtwin merge` finds this shard in a folder.
    pub fn file_name(self) -> String {
        format!("shard-{}-of-{}.json", self.number, self.of)
    }

    /// Runs are dealt out in turn, so that slow variants spread over all shards.
    fn holds(self, run: u64) -> bool {
        run.checked_rem(self.of).is_some_and(|rest| rest + 1 == self.number)
    }
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(number, of)| number.parse().ok().zip(of.parse().ok()));
        let part = numbers.and_then(|(number, of)| Self::new(number, of));
        part.ok_or_else(|| "write I/N with I from 1 to N, as in 2/8".to_owned())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shard {
    flowtwin: String,
    part: Part,
    /// Of the model and all changes to it.
    fingerprint: String,
    settings: Settings,
    dates: Option<(Timestamp, Timestamp)>,
    layout: Layout,
    /// By variant and then by replication.
    runs: Vec<Observation>,
}

impl Study {
    pub fn run_shard(&self, options: &Options, part: Part, watcher: &dyn Watcher) -> Result<Shard, Error> {
        require(
            options.precision.is_none(),
            "a shard cannot tell when a precision is reached; give replications",
        )?;
        require(
            !self.seeks_front,
            "each step of a staffing search depends on the last, so it has no shards",
        )?;
        self.check(options)?;
        let settings = self.settle(options, watcher)?;
        let each = settings.runs();
        let own = |variant: usize| (0..each).filter(move |run| part.holds(variant as u64 * each + run));
        let shares: Vec<Vec<u64>> = (0..self.changes.len()).map(|variant| own(variant).collect()).collect();
        watcher.begin("Simulating", shares.iter().map(Vec::len).sum::<usize>() as u64);
        let busy = shares.par_iter().enumerate().filter(|(_, share)| !share.is_empty());
        let runs = in_order(busy.map(|(variant, share)| self.observe(variant, &settings, share, watcher)))?;
        Ok(Shard {
            flowtwin: VERSION.to_owned(),
            part,
            fingerprint: self.fingerprint()?,
            settings,
            dates: self.dates(),
            layout: self.layout.clone(),
            runs: runs.into_iter().flatten().collect(),
        })
    }

    /// Hashes the models and not the files, whose paths differ between machines.
    fn fingerprint(&self) -> Result<String, Error> {
        let mut hasher = DefaultHasher::new();
        for variant in 0..self.changes.len() {
            hasher.write(self.variant(variant)?.to_json().as_bytes());
        }
        Ok(format!("{:016x}", hasher.finish()))
    }
}

impl Shard {
    pub fn part(&self) -> Part {
        self.part
    }

    /// Gives what the whole study would have given. Each shard comes with a name for messages.
    pub fn merge(mut shards: Vec<(String, Self)>) -> Result<Findings, Error> {
        shards.sort_by_key(|(_, shard)| shard.part.number);
        check_set(&shards).map_err(Error::Shards)?;
        let Some((_, first)) = shards.first() else {
            return Err(Error::Shards("no shards were given".to_owned()));
        };
        let (layout, settings, dates) = (first.layout.clone(), first.settings, first.dates);
        let total = settings.runs().saturating_mul(layout.variants.len() as u64);
        let mut by_shard = Vec::new();
        for (name, shard) in shards {
            let expected = total.saturating_sub(shard.part.number - 1).div_ceil(shard.part.of);
            if shard.runs.len() as u64 != expected || total == 0 {
                let held = shard.runs.len();
                return Err(Error::Shards(format!(
                    "{name} is damaged: it holds {held} runs in place of {expected}"
                )));
            }
            by_shard.push(shard.runs.into_iter());
        }
        let mut dealt = (0..by_shard.len()).cycle().map_while(|shard| by_shard[shard].next());
        let each = settings.runs() as usize;
        let runs: Vec<_> = layout.variants.iter().map(|_| dealt.by_ref().take(each).collect()).collect();
        Ok(Findings::of(&layout, settings, dates, &runs))
    }

    fn difference_from(&self, other: &Self) -> Option<&'static str> {
        [
            (self.flowtwin != other.flowtwin, "another version of flowtwin"),
            (self.part.of != other.part.of, "another number of shards"),
            (
                self.fingerprint != other.fingerprint || self.layout != other.layout,
                "another model or other scenarios",
            ),
            (self.settings.seed != other.settings.seed, "another seed"),
            (self.settings != other.settings, "other run settings"),
        ]
        .into_iter()
        .find_map(|(differs, what)| differs.then_some(what))
    }
}

/// `shards` are in the order of their numbers.
fn check_set(shards: &[(String, Shard)]) -> Result<(), String> {
    let Some((first_name, first)) = shards.first() else { return Ok(()) };
    let of = first.part.of;
    for (name, shard) in shards {
        if let Some(what) = shard.difference_from(first) {
            return Err(format!("{name} does not belong with {first_name}: it was run with {what}"));
        }
        if !(1..=of).contains(&shard.part.number) {
            return Err(format!("{name} is damaged: there is no shard {} of {of}", shard.part.number));
        }
    }
    if let Some([(one, shard), (other, _)]) = shards.windows(2).find(|pair| pair[0].1.part == pair[1].1.part)
    {
        return Err(format!("{one} and {other} are both shard {} of {of}", shard.part.number));
    }
    let is_given = |number: &u64| shards.binary_search_by_key(number, |(_, shard)| shard.part.number).is_ok();
    let missing: Vec<_> =
        (1..=of).filter(|number| !is_given(number)).take(20).map(|n| n.to_string()).collect();
    match of - shards.len() as u64 {
        0 => Ok(()),
        1 => Err(format!("shard {} of {of} is missing", missing.concat())),
        2..=20 => Err(format!("shards {} of {of} are missing", missing.join(", "))),
        count => Err(format!("{count} of {of} shards are missing, first of all {}", missing.join(", "))),
    }
}
