//! The wording that the terminal and the report share.

use flowtwin_fit::workload::{Analysis, Effect, Finding, Grouping, Shape, Withheld};
use flowtwin_model::units::{self, MISSING, counted};

pub fn noun(by: Grouping) -> &'static str {
    match by {
        Grouping::Resource => "resource",
        Grouping::Activity => "activity",
        Grouping::Role => "role",
    }
}

pub fn has_effect(finding: &Finding) -> bool {
    finding.queue.shape.is_effect() || finding.how_busy.shape.is_effect()
}

pub fn is_judged(finding: &Finding) -> bool {
    finding.queue.withheld.is_none() || finding.how_busy.withheld.is_none()
}

/// Those with an effect first, then the others with a verdict, each by name.
pub fn by_interest(analysis: &Analysis) -> Vec<&Finding> {
    let mut findings: Vec<&Finding> = analysis.findings.iter().collect();
    findings.sort_by_key(|finding| (!has_effect(finding), !is_judged(finding)));
    findings
}

pub fn headline(analysis: &Analysis) -> String {
    let count = |test: fn(&Finding) -> bool| analysis.findings.iter().filter(|finding| test(finding)).count();
    let judged = counted(count(is_judged), noun(analysis.by));
    match count(has_effect) {
        _ if count(is_judged) == 0 => "This log cannot show whether pace depends on workload".into(),
        0 => format!("No link between pace and workload was found in {judged} examined"),
        found => format!("Pace changes with workload for {found} of {judged} examined"),
    }
}

/// What was found on each measure, and for how many there is no verdict.
pub fn details(analysis: &Analysis) -> Vec<String> {
    if analysis.findings.is_empty() {
        return vec!["It names no resources.".into()];
    }
    let shapes = |effect: fn(&Finding) -> &Effect, measure: String| {
        let count = |shape| analysis.findings.iter().filter(|finding| effect(finding).shape == shape).count();
        let found = [
            (Shape::Faster, "faster"),
            (Shape::Slower, "slower"),
            (Shape::InvertedU, "faster at first and then slower"),
        ];
        let found = found.into_iter().filter(|(shape, _)| count(*shape) > 0);
        let found: Vec<String> = found.map(|(shape, words)| format!("{} {words}", count(shape))).collect();
        (!found.is_empty()).then(|| format!("{measure}: {}.", found.join(", ")))
    };
    let unjudged = |reason: Withheld| {
        let count = analysis
            .findings
            .iter()
            .filter(|one| !is_judged(one) && one.queue.withheld == Some(reason))
            .count();
        (count > 0)
            .then(|| format!("No verdict for {}: {}.", counted(count, noun(analysis.by)), why_not(reason)))
    };
    let busy =
        format!("With more items finished in the last {}", units::duration(analysis.horizon.seconds()));
    let reasons =
        [Withheld::EstimatedStarts, Withheld::FewItems, Withheld::SteadyWorkload, Withheld::ShortItemsFirst];
    let found = [shapes(|one| &one.queue, "With a longer queue".into()), shapes(|one| &one.how_busy, busy)];
    found.into_iter().chain(reasons.map(unjudged)).flatten().collect()
}

pub fn summary(analysis: &Analysis) -> String {
    [vec![format!("{}.", headline(analysis))], details(analysis)].concat().join(" ")
}

/// What a reader must know before acting on the verdicts.
pub fn caveats(analysis: &Analysis) -> Vec<String> {
    let share = |items: usize| units::percent(items as f64 / analysis.items as f64);
    let mut caveats = Vec::new();
    if analysis.findings.iter().any(is_judged) {
        caveats.push(
            "These are associations, not causes, and they say nothing of the quality of the work. Do not appraise \
             people by them."
                .into(),
        );
    }
    if analysis.estimated_starts > 0 {
        caveats.push(format!(
            "Start times were estimated for {} of the items, and the verdicts leave those out: an estimated start \
             counts idle time as work, which makes anyone look faster under load. The plain regressions include them.",
            share(analysis.estimated_starts)
        ));
    }
    if analysis.estimated_enabled_times > 0 && analysis.estimated_starts < analysis.items {
        caveats.push(format!(
            "Enabled times were estimated for {} of the items. Queues therefore include items that were waiting for \
             something else, which overstates their length and can hide an effect. \"How busy\" is not affected.",
            share(analysis.estimated_enabled_times)
        ));
    }
    caveats
}

fn why_not(reason: Withheld) -> &'static str {
    match reason {
        Withheld::EstimatedStarts => "most start times are estimates",
        Withheld::FewItems => "too few items with a recorded service time",
        Withheld::SteadyWorkload => "workload hardly varies",
        Withheld::ShortItemsFirst => "short items are taken first, which mimics an effect",
    }
}

/// For a table's cell.
pub fn verdict(effect: &Effect) -> String {
    match (effect.shape, effect.peak) {
        (Shape::InsufficientData, _) => "no verdict".into(),
        (Shape::InvertedU, Some(peak)) => format!("fastest at {}", workload(peak)),
        (Shape::None, _) => "none found".into(),
        (shape, _) => shape.to_string(),
    }
}

/// The change in service time for each further item, with its interval.
pub fn size(effect: &Effect) -> String {
    match (effect.factor_per_item.zip(effect.factor_interval), effect.factor_before.zip(effect.factor_after))
    {
        (Some((factor, interval)), _) => {
            let limit = effect.levels_off_at.map(|load| format!(", up to a workload of {}", workload(load)));
            change_within(factor, Some(interval)) + &limit.unwrap_or_default()
        }
        (_, Some((before, after))) => format!("{}, then {}", change(before), change(after)),
        _ => MISSING.into(),
    }
}

pub fn seen(effect: &Effect) -> String {
    effect.range.map_or(MISSING.into(), |[low, high]| format!("{} to {}", workload(low), workload(high)))
}

/// The verdict in full, after the name of its measure.
pub fn sentence(effect: &Effect) -> String {
    let basis = format!("Seen from {}, in {}.", seen(effect), counted(effect.n, "item"));
    let side = |factor: Option<f64>, interval| change_within(factor.unwrap_or(1.0), interval);
    match (effect.withheld, effect.peak.zip(effect.peak_interval)) {
        (Some(reason), _) => format!("no verdict; {}.", why_not(reason)),
        (None, Some((peak, [low, high]))) => format!(
            "fastest at {} ({} to {}). Each further item changes service time by {} up to there, and by {} beyond. {basis}",
            workload(peak),
            workload(low),
            workload(high),
            side(effect.factor_before, effect.factor_before_interval),
            side(effect.factor_after, effect.factor_after_interval)
        ),
        (None, None) => format!(
            "{}. Each further item changes service time by {}. {basis}",
            verdict(effect),
            size(effect)
        ),
    }
}

pub fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".into() } else { format!("{p:.3}") }
}

fn workload(items: f64) -> String {
    if items.fract() == 0.0 { units::count(items as u64) } else { units::number(items) }
}

fn change(factor: f64) -> String {
    let decimals = if (factor - 1.0).abs() < 0.001 { 2 } else { 1 };
    format!("{:+.decimals$}%", (factor - 1.0) * 100.0)
}

fn change_within(factor: f64, interval: Option<[f64; 2]>) -> String {
    let within = interval.map(|[low, high]| format!(" ({} to {})", change(low), change(high)));
    change(factor) + &within.unwrap_or_default()
}
