//! How one model differs from another, in sentences.

mod staff;
mod work;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::overridden::choices;
use crate::units::{listed, number, percent};
use crate::{Flow, Model, RoutingRule, Split};

/// More of a kind than this are summed up in one sentence.
const MOST_SPELT_OUT: usize = 4;
/// Smaller relative changes come from rounding.
const NOTABLE: f64 = 5e-4;

/// What `after` has that `before` has not. It is empty if both run alike.
pub fn differences(before: &Model, after: &Model) -> Vec<String> {
    let mut sentences = arrivals(before, after);
    sentences.extend(staff::differences(before, after));
    sentences.extend(work::differences(before, after));
    sentences.extend(routing(before, after));
    let settings = [
        ("case data", before.case_data != after.case_data),
        ("order of queues", before.discipline != after.discipline),
        ("deadline", before.deadline != after.deadline),
        ("time zone", before.timezone != after.timezone),
    ];
    sentences
        .extend(settings.iter().filter(|setting| setting.1).map(|(name, _)| format!("The {name} differs.")));
    sentences
}

fn arrivals(before: &Model, after: &Model) -> Vec<String> {
    let (was, is) = (before.cases_a_week(), after.cases_a_week());
    let mut sentences = Vec::new();
    if let Some(change) = by_how_much(was, is, ["fewer", "more"]) {
        sentences.push(format!("{} cases arrive a week in place of {}: {change}.", number(is), number(was)));
    }
    let level = |model: &Model, time| {
        model.arrivals.levels.iter().rfind(|level| level.from <= time).map_or(1.0, |level| level.factor)
    };
    let mut edges =
        Vec::from_iter(before.arrivals.levels.iter().chain(&after.arrivals.levels).map(|level| level.from));
    edges.sort_unstable();
    let mut ratios =
        Vec::from_iter(edges.into_iter().map(|time| (time, level(after, time) / level(before, time))));
    ratios.dedup_by(|next, kept| (next.1 - kept.1).abs() < NOTABLE);
    if ratios.first().is_some_and(|first| (first.1 - 1.0).abs() < NOTABLE) {
        ratios.remove(0);
    }
    let zone = after.time_zone().unwrap_or(jiff::tz::TimeZone::UTC);
    let period = |&(time, ratio): &(jiff::Timestamp, f64)| {
        let date = zone.to_datetime(time).date();
        let from = if date.year() > 1 { format!("from {date}") } else { "at first".to_owned() };
        format!("{} {from}", by_how_much(1.0, ratio, ["lower", "higher"]).unwrap_or("as usual".to_owned()))
    };
    if (1..=MOST_SPELT_OUT).contains(&ratios.len()) {
        sentences
            .push(format!("The volume is {}.", Vec::from_iter(ratios.iter().map(period)).join(", and ")));
    }
    let hours = |model| Model::arrival_calendar(model).map(|calendar| &calendar.shifts);
    let same_gaps = before.arrivals.gap.family.name() == after.arrivals.gap.family.name();
    if hours(before) != hours(after) || before.arrivals.profile != after.arrivals.profile || !same_gaps {
        sentences.push("Cases arrive in another pattern.".to_owned());
    }
    sentences
}

fn routing(before: &Model, after: &Model) -> Vec<String> {
    type Exits<'a> = (&'a [Flow], &'a [RoutingRule]);
    fn exits(model: &Model) -> IndexMap<&String, Exits<'_>> {
        model
            .nets()
            .flat_map(|(_, net)| choices(net))
            .map(|(node, flows, rules)| (node, (flows, rules)))
            .collect()
    }
    let (was, is) = (exits(before), exits(after));
    let changed = Vec::from_iter(
        is.iter().filter_map(|(node, now)| Some((*node, was.get(node).filter(|old| *old != now)?, now))),
    );
    let sentence = |&(node, old, now): &(&String, &Exits, &Exits)| {
        let shares = |flows| -> IndexMap<&String, f64> {
            <[Flow]>::iter(flows).map(|flow| &flow.to).zip(Flow::probabilities(flows, Split::Xor)).collect()
        };
        let (old_shares, shares) = (shares(old.0), shares(now.0));
        if shares.len() != old_shares.len() || shares.keys().any(|to| !old_shares.contains_key(to)) {
            let ways = |shares: &IndexMap<&String, f64>| listed(&Vec::from_iter(shares.keys()));
            return format!("{node} leads to {} in place of {}.", ways(&shares), ways(&old_shares));
        }
        let gain = |to: &&String| shares[to] - old_shares[to];
        match shares.keys().max_by(|a, b| gain(a).total_cmp(&gain(b))).filter(|to| gain(to) > NOTABLE) {
            Some(to) => format!(
                "After {node}, {} go to {to} in place of {}.",
                percent(shares[to]),
                percent(old_shares[to])
            ),
            None => format!("The rules for what follows {node} differ."),
        }
    };
    let mut sentences = match changed.len() {
        0..=MOST_SPELT_OUT => Vec::from_iter(changed.iter().map(sentence)),
        _ => vec![format!("Routing differs after {}.", few(changed.iter().map(|change| change.0)))],
    };
    let mut grouped = Grouped::default();
    for (name, task) in after.nets().flat_map(|(_, net)| &net.tasks) {
        let old = before.nets().find_map(|(_, net)| net.tasks.get(name));
        grouped.add(name, old.and_then(|old| other_keys(old, task, &["next", "rules"])));
    }
    sentences.extend(grouped.sentences(|tasks, keys| format!("Set otherwise for the task {tasks}: {keys}.")));
    sentences
}

/// "25% more", or nothing if both are about the same.
fn by_how_much(before: f64, after: f64, [less, more]: [&str; 2]) -> Option<String> {
    let change = after / before - 1.0;
    (change.abs() > NOTABLE).then(|| match change {
        f64::INFINITY => more.to_owned(),
        _ => format!("{} {}", percent(change.abs()), if change < 0.0 { less } else { more }),
    })
}

/// "A, B, C, D and 3 more"
fn few<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names = Vec::from_iter(names.into_iter().map(String::as_str));
    match names.split_last() {
        Some(_) if names.len() > MOST_SPELT_OUT + 1 => {
            format!("{} and {} more", names[..MOST_SPELT_OUT].join(", "), names.len() - MOST_SPELT_OUT)
        }
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The keys of the model file whose values differ, apart from those that have sentences of their own.
fn other_keys<T: Serialize + PartialEq>(before: &T, after: &T, described: &[&str]) -> Option<String> {
    if before == after {
        return None;
    }
    let [was, is] = [before, after].map(|part| serde_json::to_value(part).unwrap_or_default());
    let keys: IndexSet<_> =
        [&was, &is].into_iter().filter_map(|part| part.as_object()).flat_map(|keys| keys.keys()).collect();
    let differing =
        keys.into_iter().filter(|key| !described.contains(&key.as_str()) && was.get(key) != is.get(key));
    Some(few(differing)).filter(|keys| !keys.is_empty())
}

/// Names by what is said of them, so that a change to many is told once.
#[derive(Default)]
struct Grouped<'a>(IndexMap<String, Vec<&'a String>>);

impl<'a> Grouped<'a> {
    fn add(&mut self, name: &'a String, said: Option<String>) {
        said.into_iter().for_each(|said| self.0.entry(said).or_default().push(name));
    }

    fn sentences(self, sentence: impl Fn(&str, &str) -> String) -> Vec<String> {
        let spelt_out = self
            .0
            .iter()
            .take(MOST_SPELT_OUT)
            .map(|(said, names)| sentence(&few(names.iter().copied()), said));
        let rest = few(self.0.values().skip(MOST_SPELT_OUT).flatten().copied());
        spelt_out.chain((!rest.is_empty()).then(|| format!("The same differs for {rest}."))).collect()
    }
}
