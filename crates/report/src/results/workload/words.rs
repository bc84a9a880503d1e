//! The workload analysis in words.

use std::collections::BTreeMap;

use flowtwin_experiment::workload::{Impact, NoImpact};
use flowtwin_fit::workload::{Analysis, Basis, Effect, Finding, Grouping, Pace, Shape, Withheld};
use flowtwin_model::units::{self, MISSING, counted, listed};

/// A limit on an effect that is this wide says next to nothing.
const DOUBLING: f64 = 1.0;

pub fn noun(by: Grouping) -> &'static str {
    match by {
        Grouping::Resource => "resource",
        Grouping::Activity => "activity",
        Grouping::Role => "role",
    }
}

/// On queue length and on how busy.
pub fn effects(finding: &Finding) -> [&Effect; 2] {
    [&finding.queue, &finding.how_busy]
}

pub fn is_judged(finding: &Finding) -> bool {
    effects(finding).iter().any(|effect| effect.withheld.is_none())
}

/// Those with an effect first, then the others with a verdict, each by name.
pub fn by_interest(findings: &[Finding]) -> Vec<&Finding> {
    let mut findings: Vec<&Finding> = findings.iter().collect();
    findings.sort_by_key(|finding| (!finding.has_effect(), !is_judged(finding)));
    findings
}

pub fn horizon(analysis: &Analysis) -> String {
    units::duration(analysis.horizon.seconds()).replace(".0 ", " ")
}

/// What it means to be under load, by each measure.
pub fn conditions(analysis: &Analysis) -> [String; 2] {
    let horizon = horizon(analysis);
    ["With a longer queue".into(), format!("With more items finished in the last {horizon}")]
}

pub fn headline(analysis: &Analysis) -> String {
    let judged: Vec<&Finding> = analysis.findings.iter().filter(|finding| is_judged(finding)).collect();
    let found: Vec<&Finding> = judged.iter().copied().filter(|finding| finding.has_effect()).collect();
    let about = if found.is_empty() { &judged } else { &found };
    let pace =
        if about.iter().all(|finding| finding.basis == Basis::Throughput) { "throughput" } else { "pace" };
    let (examined, roles) = (counted(judged.len(), noun(analysis.by)), affected_roles(analysis));
    match found.len() {
        0 if !roles.is_empty() => {
            format!(
                "Pace changes with workload in {}, but nobody can be singled out",
                counted(roles.len(), "role")
            )
        }
        0 if judged.is_empty() => "This log cannot show whether pace depends on workload".into(),
        0 => format!("No link between {pace} and workload was found in {examined} examined"),
        found => {
            format!("{} changes with workload for {found} of {examined} examined", crate::capitalised(pace))
        }
    }
}

fn affected_roles(analysis: &Analysis) -> Vec<&Finding> {
    analysis.roles.iter().filter(|role| role.has_effect()).collect()
}

/// How many have each shape, on each measure.
pub fn found(analysis: &Analysis) -> Vec<String> {
    if analysis.findings.is_empty() {
        return vec!["It names no resources.".into()];
    }
    let shapes = [
        (Shape::Faster, "faster"),
        (Shape::Slower, "slower"),
        (Shape::InvertedU, "faster at first and then slower"),
    ];
    let on_measure = |(measure, condition): (usize, String)| {
        let count =
            |shape| analysis.findings.iter().filter(|one| effects(one)[measure].shape == shape).count();
        let found = shapes.into_iter().filter(|(shape, _)| count(*shape) > 0);
        let found: Vec<String> = found.map(|(shape, words)| format!("{} {words}", count(shape))).collect();
        (!found.is_empty()).then(|| format!("{condition}: {}.", found.join(", ")))
    };
    conditions(analysis).into_iter().enumerate().filter_map(on_measure).collect()
}

/// For whom nothing was found on each measure, and how large an effect that rules out.
pub fn none_found(analysis: &Analysis) -> Vec<String> {
    let on_measure = |(measure, condition): (usize, String)| {
        let mut limits: Vec<f64> =
            analysis.findings.iter().filter_map(|one| effects(one)[measure].ruled_out).collect();
        limits.sort_by(f64::total_cmp);
        let (telling, weak) = limits.split_at(limits.partition_point(|&limit| limit < DOUBLING));
        let ruled_out = telling.first().zip(telling.last()).map(|(&least, &most)| {
            let [least, most] = [least, most].map(limit);
            let limits = if least == most { most } else { format!("{least} to {most}") };
            format!(
                "for {}, a change of more than {limits} is ruled out",
                counted(telling.len(), noun(analysis.by))
            )
        });
        let weak = (!weak.is_empty()).then(|| {
            format!("for {}, not even a doubling is ruled out", counted(weak.len(), noun(analysis.by)))
        });
        let parts: Vec<String> = ruled_out.into_iter().chain(weak).collect();
        (!parts.is_empty()).then(|| format!("{condition}: {}.", parts.join("; ")))
    };
    conditions(analysis).into_iter().enumerate().filter_map(on_measure).collect()
}

/// Who has no verdict on which measure, and why.
pub fn withheld(analysis: &Analysis) -> Vec<String> {
    let mut names: BTreeMap<(Withheld, &str), Vec<&str>> = BTreeMap::new();
    for finding in &analysis.findings {
        // Without starts there is never a verdict on how busy, which the caveats say once.
        let on_how_busy = finding.how_busy.withheld.filter(|_| finding.basis == Basis::ServiceTime);
        let reasons = match (finding.queue.withheld, on_how_busy) {
            (Some(queue), busy) if busy == Some(queue) || finding.basis == Basis::Throughput => {
                vec![(queue, "")]
            }
            (queue, busy) => {
                let both = [(queue, ", on queue length"), (busy, ", on how busy")];
                both.into_iter().filter_map(|(reason, measure)| Some((reason?, measure))).collect()
            }
        };
        reasons.into_iter().for_each(|reason| names.entry(reason).or_default().push(&finding.name));
    }
    let line = |((reason, measure), names): ((Withheld, &str), Vec<&str>)| {
        format!("{}{measure}: {}.", listed(&names), why_not(reason))
    };
    names.into_iter().map(line).collect()
}

pub fn summary(analysis: &Analysis) -> String {
    let unjudged = analysis.findings.iter().filter(|finding| !is_judged(finding)).count();
    let unjudged =
        (unjudged > 0).then(|| format!("There is no verdict for {}.", counted(unjudged, noun(analysis.by))));
    let sentences = [format!("{}.", headline(analysis))].into_iter().chain(found(analysis)).chain(unjudged);
    sentences.collect::<Vec<_>>().join(" ")
}

pub fn flow_time(impact: &Result<Impact, NoImpact>) -> String {
    let Impact { resources, with_effects, without_effects, difference, .. } = match impact {
        Ok(impact) => impact,
        Err(NoImpact::NotModelled) => {
            return "What this does to flow time was not simulated. A model takes no effect on throughput, and none \
                    of a queue whose items mostly wait for something else."
                .into();
        }
        Err(NoImpact::Overloaded) => {
            return "What this does to flow time cannot be said: with or without the effects, the model is overloaded."
                .into();
        }
        Err(NoImpact::Failed(cause)) => {
            return format!("What this does to flow time could not be simulated: {cause}.");
        }
    };
    let margin = difference.half_width.unwrap_or(f64::INFINITY);
    let [with, without] =
        [with_effects, without_effects].map(|flow| units::duration_like(flow.mean, with_effects.mean));
    let [change, low, high] =
        [0.0, -margin, margin].map(|shift| change(1.0 + (difference.mean + shift) / without_effects.mean));
    let outcome = if difference.covers(0.0) { ", which may be chance" } else { "" };
    format!(
        "In simulation, mean flow time is {with} with the effects of {}, and {without} if everyone kept their usual \
         pace: a change of {change} ({low} to {high}){outcome}.",
        counted(*resources, "resource")
    )
}

/// What a reader must know before acting on the verdicts.
pub fn caveats(analysis: &Analysis) -> Vec<String> {
    let share = |items: usize| units::percent(items as f64 / analysis.items as f64);
    let judged_by = |basis| {
        analysis
            .findings
            .iter()
            .chain(&analysis.roles)
            .any(|finding| finding.basis == basis && is_judged(finding))
    };
    let mut caveats = Vec::new();
    if judged_by(Basis::ServiceTime) || judged_by(Basis::Throughput) {
        caveats.push(
            "These are associations, not causes, and they say nothing of the quality of the work. Do not appraise \
             people by them."
                .into(),
        );
    }
    if judged_by(Basis::Throughput) {
        caveats.push(
            "Where start times are missing, the verdicts are on throughput: the time between someone's completions \
             while work was surely waiting. That includes any work that is not logged, so \"faster\" may mean that \
             they give this process more of their day. \"How busy\" gets no verdict, since it is itself throughput."
                .into(),
        );
    }
    if analysis.estimated_starts > 0 {
        caveats.push(format!(
            "Start times were estimated for {} of the items, and no verdict uses those estimates: they count idle \
             time as work, which makes anyone look faster under load. The plain regressions do use them.",
            share(analysis.estimated_starts)
        ));
    }
    if analysis.estimated_enabled_times > 0 && judged_by(Basis::ServiceTime) {
        caveats.push(format!(
            "Enabled times were estimated for {} of the items. Queues may therefore include items that were waiting \
             for something else, which overstates their length and can hide an effect. \"How busy\" is not affected.",
            share(analysis.estimated_enabled_times)
        ));
    }
    caveats
}

/// For a table's cell, and in full.
fn reason(reason: Withheld) -> [&'static str; 2] {
    match reason {
        Withheld::FewItems => ["too few items", "there are fewer than 50 usable items"],
        Withheld::NoDurations => {
            ["no durations", "the items end when they start or were aborted, so they have no service time"]
        }
        Withheld::FewAlike => {
            ["too few alike", "too few items have the same activity and resource to be compared"]
        }
        Withheld::SteadyWorkload => ["steady workload", "the workload hardly varies"],
        Withheld::EstimatedStarts => {
            ["no start times", "start times are missing, and nothing else shows how long the items took"]
        }
        Withheld::UncertainQueue => [
            "uncertain queue",
            "start times are missing, and the items that seem to be queued may be waiting for something else",
        ],
        Withheld::RarelyQueued => {
            ["rarely queued", "start times are missing, and work was too seldom surely waiting"]
        }
        Withheld::BatchedCompletions => {
            ["batched completions", "start times are missing, and completions are recorded several at a time"]
        }
        Withheld::ShortItemsFirst => {
            ["order of work", "items seem to be chosen by their length, which mimics an effect"]
        }
        Withheld::Hindsight => {
            ["hindsight", "the link rests on who later took the waiting items, which pace itself decides"]
        }
        Withheld::Placebo => ["failed placebo", "a workload that cannot be a cause predicts pace as well"],
        Withheld::OneHalfOnly => ["does not repeat", "the link does not repeat in both halves of the period"],
        Withheld::OneHorizonOnly => ["depends on horizon", "the link does not hold with other horizons"],
    }
}

fn why_not(withheld: Withheld) -> &'static str {
    reason(withheld)[1]
}

/// The shape alone.
pub fn shape(effect: &Effect) -> String {
    match (effect.shape, effect.peak) {
        (Shape::InsufficientData, _) => "no verdict".into(),
        (Shape::InvertedU, Some(peak)) => format!("fastest at {}", workload(peak)),
        (Shape::None, _) => "none found".into(),
        (shape, _) => shape.to_string(),
    }
}

/// The shape with its size, its limit or its reason, for a table's cell.
pub fn verdict(effect: &Effect) -> String {
    match (effect.withheld, effect.ruled_out) {
        (Some(withheld), _) => format!("no verdict: {}", reason(withheld)[0]),
        (_, Some(ruled_out)) if ruled_out < DOUBLING => format!("none above {}", limit(ruled_out)),
        (_, Some(_)) => "none found, on weak evidence".into(),
        _ => format!("{} ({})", shape(effect), changes(effect)),
    }
}

fn paces(effect: &Effect) -> Vec<Pace> {
    [effect.light, effect.at_peak, effect.heavy].into_iter().flatten().collect()
}

/// "1 to 7", or "1 to 4 to 10" by way of a peak.
pub fn workloads(effect: &Effect) -> String {
    paces(effect).iter().map(|pace| workload(pace.workload)).collect::<Vec<_>>().join(" to ")
}

/// The time for an item at each of those workloads, with the unit once.
pub fn times(effect: &Effect) -> String {
    let longest = paces(effect).iter().map(|pace| pace.seconds).fold(0.0, f64::max);
    let times: Vec<String> =
        paces(effect).iter().map(|pace| units::duration_like(pace.seconds, longest)).collect();
    let Some((last, others)) = times.split_last() else { return MISSING.into() };
    let numbers = others.iter().map(|time| time.split(' ').next().unwrap_or(time));
    numbers.chain([&**last]).collect::<Vec<_>>().join(" to ")
}

/// From each of those times to the next.
pub fn changes(effect: &Effect) -> String {
    let step = |pair: &[Pace]| format!("{:+.0}%", (pair[1].seconds / pair[0].seconds - 1.0) * 100.0);
    paces(effect).windows(2).map(step).collect::<Vec<_>>().join(", then ")
}

/// The change in time for each further item.
pub fn per_item(effect: &Effect) -> String {
    let sides = [effect.factor_per_item, effect.factor_before, effect.factor_after];
    sides.into_iter().flatten().map(change).collect::<Vec<_>>().join(", then ")
}

/// The verdict in full, after the name of its measure.
pub fn sentence(effect: &Effect, basis: Basis) -> String {
    if let Some(reason) = effect.withheld {
        return format!("no verdict; {}.", why_not(reason));
    }
    let (time, counted) = match basis {
        Basis::ServiceTime => ("service time", counted(effect.n, "item")),
        Basis::Throughput => ("the time between completions", counted(effect.n, "interval")),
    };
    let [low, high] = effect.range.unwrap_or_default().map(workload);
    let seen = format!("Seen from {low} to {high}, in {counted}.");
    if let Some(ruled_out) = effect.ruled_out {
        let excluded = if ruled_out < DOUBLING {
            format!("a change in {time} of more than {}", limit(ruled_out))
        } else {
            format!("not even a doubling of {time}")
        };
        return format!(
            "none found. As the workload goes from {}, {excluded} is ruled out. {seen}",
            workloads(effect)
        );
    }
    let step = |factor: Option<f64>, interval: Option<[f64; 2]>| {
        let [low, high] = interval.unwrap_or([1.0; 2]).map(change);
        format!("{} ({low} to {high})", change(factor.unwrap_or(1.0)))
    };
    let bound = |word: &str, load: Option<f64>| {
        load.map(|load| format!(" {word} {}", workload(load))).unwrap_or_default()
    };
    let (peak, each) = match effect.peak_interval.map(|interval| interval.map(workload)) {
        Some([low, high]) => (
            if low == high { String::new() } else { format!(" ({low} to {high})") },
            format!(
                "{} before the peak, and by {} after it",
                step(effect.factor_before, effect.factor_before_interval),
                step(effect.factor_after, effect.factor_after_interval)
            ),
        ),
        None => (String::new(), step(effect.factor_per_item, effect.factor_interval)),
    };
    format!(
        "{}{peak}. As the workload goes from {}, {time} goes from {} ({}). Each further item changes it by {each}{}{}. {seen}",
        shape(effect),
        workloads(effect),
        times(effect),
        changes(effect),
        bound("from", effect.begins_at),
        bound("up to", effect.levels_off_at),
    )
}

pub fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".into() } else { format!("{p:.3}") }
}

fn workload(items: f64) -> String {
    if items.fract() == 0.0 { units::count(items as u64) } else { units::number(items) }
}

/// Rounded up, so that it claims no more than is known.
fn limit(share: f64) -> String {
    format!("{:.0}%", (share * 100.0).ceil())
}

fn change(factor: f64) -> String {
    let decimals = if (factor - 1.0).abs() < 0.001 { 2 } else { 1 };
    format!("{:+.decimals$}%", (factor - 1.0) * 100.0)
}
