//! A model on one page, for the people who own the process.

use flowtwin_experiment::explain::{Arrivals, Choice, Explanation, Path, Rule, Team, Waiting};
use flowtwin_model::units::{count, counted, duration, number, percent};

use super::Origin;
use crate::{Block, Document, List, Section, Tone};

/// How many of each fit the page. The JSON has all.
const PATHS: usize = 4;
const STEPS: usize = 12;
const CHOICES: usize = 4;
const RULES: usize = 4;
const TEAMS: usize = 6;
const WAITS: usize = 3;
/// Anything rarer is not worth a line.
const NOTABLE: f64 = 0.05;
const DAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

pub fn document(model: &Explanation, origin: &Origin) -> Document {
    let name = if model.name.is_empty() { &origin.subject } else { &model.name };
    let parts = [
        ("summary", "In short", summary(model)),
        ("arrivals", "Arrivals", arrivals(&model.arrivals)),
        ("paths", "Paths", paths(model)),
        ("rules", "Choices and rules", choices(model)),
        ("teams", "Teams", teams(&model.teams)),
        ("waits", "Waits", waits(model)),
    ];
    let section = |(id, title, items): (&'static str, &str, Vec<String>)| {
        let list = |title: &str| {
            Block::List(List { title: title.into(), tone: Tone::Neutral, items: items.clone() })
        };
        Section { id, title: title.into(), blocks: vec![list(title).in_text(), list("").on_page()] }
    };
    let basis = format!(
        "These figures describe the model. They come from {} of {}, each from an empty start.",
        counted(model.replications as usize, "simulation"),
        counted(model.cases as usize, "case")
    );
    let mut last = origin.section(Vec::new(), Vec::new());
    last.blocks.insert(0, Block::Text(basis));
    Document {
        title: format!("How {name} works"),
        sections: parts.into_iter().map(section).chain([last]).collect(),
        ..Document::default()
    }
}

fn summary(model: &Explanation) -> Vec<String> {
    let (time, activities) = (model.flow_time, counted(model.paths.activities.len(), "activity"));
    let size = match model.teams.iter().map(|team| team.people).sum::<u32>() {
        0 => format!("The process has {activities} and no staff."),
        people => format!(
            "The process has {activities}, done by {} in {}.",
            persons(people),
            counted(model.teams.len(), "team")
        ),
    };
    vec![
        size,
        format!(
            "A case takes {} on average. Half are done within {}, and nine in ten within {}.",
            duration(time.mean),
            duration(time.median),
            duration(time.p90)
        ),
        format!(
            "It goes through {} steps, which need {} of work.",
            number(model.items_per_case),
            duration(model.work)
        ),
    ]
}

fn arrivals(arrivals: &Arrivals) -> Vec<String> {
    let volume = match arrivals.per_week {
        weekly if weekly <= 0.0 => return vec!["No cases arrive in the first four weeks.".into()],
        weekly if !weekly.is_finite() => return vec!["All cases arrive at once.".into()],
        weekly if weekly < 1.0 => format!("A case arrives about every {}", duration(7.0 * 86_400.0 / weekly)),
        weekly => format!("About {} arrive in a week", counted(weekly.round() as usize, "case")),
    };
    let shares = Vec::from_iter(arrivals.share_by_weekday.values().copied());
    let open = Vec::from_iter((0..7).filter(|&day| shares[day] >= 0.02));
    let days = match open[..] {
        _ if open.len() == 7 => "on any day".to_owned(),
        [first, _, .., last] if last - first + 1 == open.len() => {
            format!("from {} to {}", DAYS[first], DAYS[last])
        }
        _ => format!("on {}", with_and(open.iter().map(|&day| DAYS[day].to_owned()).collect())),
    };
    let mostly = if open.iter().map(|&day| shares[day]).sum::<f64>() < 0.995 { "nearly all " } else { "" };
    // The shortest part of the day, which may span midnight, that holds nine in ten.
    let within =
        |from: usize, hours: usize| (from..from + hours).map(|hour| arrivals.share_by_hour[hour % 24]).sum();
    let mut windows = (1..=18).flat_map(|hours| (0..24).map(move |from| (from, hours, within(from, hours))));
    let hours = match windows.find(|window: &(usize, usize, f64)| window.2 >= 0.9) {
        Some((from, hours, share)) => {
            let share = if share > 0.995 { "All".to_owned() } else { percent(share) };
            format!("{share} come between {from:02}:00 and {:02}:00.", (from + hours - 1) % 24 + 1)
        }
        None => "They come round the clock.".to_owned(),
    };
    let mut lines = vec![format!("{volume}, {mostly}{days}. {hours}")];
    if !arrivals.case_data.is_empty() {
        lines.push(format!(
            "Each case brings these data: {}.",
            some_of(arrivals.case_data.iter().cloned(), 6)
        ));
    }
    lines
}

fn paths(model: &Explanation) -> Vec<String> {
    let paths = &model.paths;
    let common = Vec::from_iter(paths.commonest.iter().take(PATHS).filter(|path| path.share >= NOTABLE));
    let mut lines = Vec::from_iter(
        common.iter().map(|path| format!("{} of cases: {}", percent(path.share), route(path))),
    );
    let covered: f64 = common.iter().map(|path| path.share).sum();
    let others = counted(
        paths.distinct - common.len(),
        if common.is_empty() { "different path" } else { "rarer path" },
    );
    if common.is_empty() {
        lines.push(format!("No one path is common: the simulated cases took {others}."));
    } else if paths.distinct > common.len() {
        lines.push(format!("The other {} take {others}.", percent(1.0 - covered)));
    }
    if common.iter().flat_map(|path| &path.steps).any(|step| step.len() > 1) {
        lines.push("Steps joined by + run side by side.".into());
    }
    let mut usual = Vec::from_iter(paths.activities.iter().filter(|step| step.share_of_cases >= 0.5));
    if covered < 0.5 && !usual.is_empty() {
        let (all, mut shares) = (usual.len(), Vec::from_iter(usual.iter().map(|step| step.share_of_cases)));
        shares.sort_by(|a, b| b.total_cmp(a));
        usual.retain(|step| step.share_of_cases >= shares[all.min(STEPS) - 1]);
        let names = Vec::from_iter(usual.iter().take(STEPS).map(|step| step.activity.as_str())).join(" > ");
        let more = if all > STEPS { format!(", and {} more", all - STEPS) } else { String::new() };
        lines.push(format!("Most cases pass these steps, in about this order: {names}{more}."));
    }
    let repeats = |step: &&flowtwin_experiment::explain::Step| step.share_of_cases * (step.times - 1.0);
    let mut repeated =
        Vec::from_iter(paths.activities.iter().filter(|step| repeats(step) >= NOTABLE && step.times >= 1.05));
    repeated.sort_by(|a, b| repeats(b).total_cmp(&repeats(a)));
    if !repeated.is_empty() {
        let each =
            repeated.iter().take(3).map(|step| format!("{} {} times", step.activity, number(step.times)));
        lines.push(format!(
            "Some steps repeat. The cases that need them do {} on average.",
            with_and(each.collect())
        ));
    }
    lines
}

fn route(path: &Path) -> String {
    let mut steps = Vec::from_iter(path.steps.iter().map(|step| some_joined(step)));
    if steps.len() > STEPS {
        let skipped = STEPS / 2..steps.len() - STEPS / 2 + 1;
        let gap = format!("({} more steps)", skipped.len());
        steps.splice(skipped, [gap]);
    }
    if steps.is_empty() { "no activity at all".to_owned() } else { steps.join(" > ") }
}

fn some_joined(step: &[String]) -> String {
    let more = (step.len() > 4).then(|| format!("{} more", step.len() - 4));
    Vec::from_iter(step.iter().take(4).cloned().chain(more)).join(" + ")
}

fn choices(model: &Explanation) -> Vec<String> {
    if model.choices.is_empty() {
        return vec!["The process has no choices.".into()];
    }
    let mut lines = Vec::from_iter(model.choices.iter().take(CHOICES).map(choice));
    if model.choices.len() > CHOICES {
        lines.push(format!("Not shown: {}.", counted(model.choices.len() - CHOICES, "lesser choice")));
    }
    lines.extend(model.rules.iter().take(RULES).map(rule));
    lines
}

fn place(after: Option<&String>) -> String {
    after.map_or("At the start".to_owned(), |activity| format!("After {activity}"))
}

fn choice(choice: &Choice) -> String {
    let shown = choice.branches.iter().filter(|branch| branch.share >= NOTABLE).count().clamp(2, 3);
    let shown = if choice.branches.len() == shown + 1 { shown + 1 } else { shown };
    let mut parts =
        Vec::from_iter(choice.branches.iter().take(shown).enumerate().map(|(position, branch)| {
            let verb = if position == 0 { " go" } else { "" };
            match Some(&branch.to) == choice.after.as_ref() {
                true => format!("{}{verb} through it again", percent(branch.share)),
                false => format!("{}{verb} to {}", percent(branch.share), branch.to),
            }
        }));
    if choice.branches.len() > shown {
        parts.push(format!(
            "{} elsewhere",
            percent(choice.branches[shown..].iter().map(|branch| branch.share).sum())
        ));
    }
    format!("{}, {}.", place(choice.after.as_ref()), with_and(parts))
}

fn rule(rule: &Rule) -> String {
    let way = if Some(&rule.to) == rule.after.as_ref() {
        "through it again".into()
    } else {
        format!("to {}", rule.to)
    };
    format!(
        "{}, {} go {way} if {}, and {} otherwise.",
        place(rule.after.as_ref()),
        percent(rule.share_if_true),
        test_in_words(rule.test.source()).unwrap_or_else(|| rule.test.source().to_owned()),
        percent(rule.share_otherwise)
    )
}

/// For a single comparison. Longer tests read best as they were written.
fn test_in_words(test: &str) -> Option<String> {
    const OPERATORS: [(&str, &str); 6] = [
        (" >= ", "at least "),
        (" <= ", "at most "),
        (" > ", "more than "),
        (" < ", "less than "),
        (" == ", ""),
        (" != ", "not "),
    ];
    let mut found = OPERATORS.iter().flat_map(|(sign, words)| test.matches(sign).map(move |_| (sign, words)));
    let (sign, words) = found.next().filter(|_| found.next().is_none() && !test.starts_with("not"))?;
    let (left, right) = test.split_once(sign)?;
    let activity = left.strip_prefix("count(\"").and_then(|rest| rest.strip_suffix("\")"));
    Some(match (activity, left) {
        (Some(activity), _) if *sign == " >= " && right == "1" => format!("{activity} has been done"),
        (Some(activity), _) => format!("{activity} has been done {words}{right} times"),
        (_, "age_hours()") => {
            format!("the case is {words}{} old", duration(right.parse::<f64>().ok()? * 3600.0))
        }
        (_, "done()") => format!("the case has had {words}{right} steps"),
        _ => format!("{} is {words}{right}", left.trim_matches('`')),
    })
}

fn teams(teams: &[Team]) -> Vec<String> {
    if teams.is_empty() {
        return vec!["The model has no staff, so no step waits for anybody.".into()];
    }
    let describe = |team: &Team| {
        let main =
            team.activities.iter().enumerate().filter(|(rank, (_, share))| *rank == 0 || **share >= 0.1);
        let (main, shares): (Vec<String>, Vec<f64>) =
            main.take(3).map(|(_, (name, share))| (name.clone(), *share)).unzip();
        let mostly = match shares.iter().sum::<f64>() {
            _ if main.len() == team.activities.len() => ":",
            0.5.. => ", mostly",
            _ => ", above all",
        };
        let (name, people) = (&team.name, persons(team.people));
        if main.is_empty() {
            return format!("{name} ({people}) gets no work.");
        }
        let load = match team.load {
            0.005.. if !team.capacity_is_assumed => {
                format!(" That takes {} of its capacity.", percent(team.load))
            }
            _ => String::new(),
        };
        format!(
            "{name} ({people}) does {} of the steps{mostly} {}.{load}",
            percent(team.share_of_items),
            with_and(main)
        )
    };
    let (shown, rest) = teams.split_at(teams.len().min(TEAMS));
    let mut lines = Vec::from_iter(shown.iter().map(describe));
    if !rest.is_empty() {
        let share = percent(rest.iter().map(|team| team.share_of_items).sum());
        lines.push(format!("Not shown: {}, with {share} of the steps.", counted(rest.len(), "more team")));
    }
    let named = |test: &dyn Fn(&Team) -> bool| {
        let names = Vec::from_iter(teams.iter().filter(|team| test(team)).map(|team| team.name.clone()));
        (!names.is_empty()).then(|| some_of(names.into_iter(), 3))
    };
    let behind = named(&|team| team.is_bottleneck && team.load >= 1.0);
    lines.extend(behind.map(|names| format!("More work comes than {names} can do, so waits keep growing.")));
    let busy = named(&|team| team.is_bottleneck && team.load < 1.0);
    lines.extend(busy.map(|names| format!("Little more work would overload {names}.")));
    let assumed = named(&|team| team.capacity_is_assumed);
    lines.extend(assumed.map(|names| format!("The log does not show how much more {names} could take on.")));
    lines
}

fn causes(waiting: &Waiting) -> Vec<(f64, &'static str)> {
    let mut causes = vec![
        (waiting.outside, "for the outside world"),
        (waiting.batch, "for a batch to fill"),
        (waiting.off_duty, "for staff to come on duty"),
        (waiting.busy, "for busy staff"),
    ];
    causes.sort_by(|a, b| b.0.total_cmp(&a.0));
    causes
        .into_iter()
        .map(|(time, cause)| (time / waiting.total(), cause))
        .filter(|cause| cause.0 >= 0.005)
        .collect()
}

fn waits(model: &Explanation) -> Vec<String> {
    let mut lines = Vec::new();
    if model.waiting.total() > 0.0 {
        let shares =
            causes(&model.waiting).into_iter().map(|(share, cause)| format!("{} {cause}", percent(share)));
        lines.push(format!(
            "A case's steps wait {} in all: {}.",
            duration(model.waiting.total()),
            with_and(shares.collect())
        ));
        for wait in model.waits.iter().take(WAITS).filter(|wait| wait.share_of_waiting >= 0.01) {
            let main = causes(&wait.waiting).first().map_or(String::new(), |(share, cause)| {
                format!(", {} {cause}", if *share > 0.5 { "mostly" } else { "above all" })
            });
            let (each, share) = (duration(wait.waiting.total()), percent(wait.share_of_waiting));
            lines.push(format!(
                "{} waits {each} each time{main}. That is {share} of all waiting.",
                wait.activity
            ));
        }
        if model.waiting.outside > 0.5 * model.waiting.total() {
            lines.push("More staff would not shorten the waiting for the outside world.".into());
        }
    } else {
        lines.push("No step waits.".into());
    }
    if model.paused > NOTABLE * model.flow_time.mean {
        lines.push(format!(
            "Work that has begun also stands still while its person is away: {} in a case.",
            duration(model.paused)
        ));
    }
    if !model.timers.is_empty() {
        let timers =
            model.timers.iter().map(|timer| format!("{} before {}", duration(timer.mean), timer.before));
        lines.push(format!("Timers also hold cases: {}.", some_of(timers, WAITS)));
    }
    lines
}

fn persons(people: u32) -> String {
    if people == 1 { "1 person".to_owned() } else { format!("{} people", count(people.into())) }
}

fn some_of(names: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = (names.len() > most).then(|| format!("{} more", names.len() - most));
    with_and(names.take(most).chain(more).collect())
}

fn with_and(mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
