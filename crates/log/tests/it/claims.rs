//! One small process whose work is known, to be written in the ways that real systems export it.

use flowtwin_log::{Import, ReadOptions};
use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, Span};

use crate::reading::{read_with, utc};

#[derive(Clone)]
pub struct Work {
    pub row: usize,
    pub case: usize,
    /// Its place in the case.
    pub step: usize,
    pub activity: &'static str,
    pub previous: &'static str,
    pub person: &'static str,
    pub start: DateTime,
    pub end: DateTime,
    pub opened: DateTime,
}

impl Work {
    pub fn minutes(&self) -> i64 {
        self.end.duration_since(self.start).as_mins()
    }

    pub fn region(&self) -> &'static str {
        ["North", "South", "East"][self.case % 3]
    }
}

/// 30 claims from 20 February to 11 March 2024. Every third needs no approval.
pub fn claims() -> Vec<Work> {
    let (mut all, mut seed) = (Vec::<Work>::new(), 7_usize);
    let mut draw = |below: usize| {
        seed = (seed * 1_103_515_245 + 12_345) % (1 << 31);
        (seed >> 8) % below
    };
    for case in 0..30 {
        let opened = date(2024, 2, 20).at(8 + draw(4) as i8, draw(60) as i8, 0, 0)
            + Span::new().days(case as i64 * 2 / 3);
        let (mut ready, mut previous) = (opened, "New");
        let steps = ["Register", "Check", "Approve", "Pay"]
            .into_iter()
            .filter(|&step| step != "Approve" || case % 3 > 0);
        for (step, activity) in steps.enumerate() {
            let night = if activity == "Pay" && draw(2) == 0 { 20 * 60 } else { 0 };
            let start = ready + SignedDuration::from_mins(5 + night + draw(60) as i64);
            let end = start + SignedDuration::from_mins(4 + draw(40) as i64);
            let person = ["Ada", "Ben", "Cy", "Dee", "Eli"][draw(5)];
            all.push(Work {
                row: all.len(),
                case: 101 + case,
                step,
                activity,
                previous,
                person,
                start,
                end,
                opened,
            });
            (ready, previous) = (end, activity);
        }
    }
    all
}

pub fn table_of(work: &[Work], header: &str, row: impl Fn(&Work) -> String) -> String {
    format!("{header}\n{}", String::from_iter(work.iter().map(|work| row(work) + "\n")))
}

/// Fills a row's pattern: `{case}`, `{activity}`, `{person}` and so on, and `{start:%H%M}` with any strftime pattern.
pub fn fill(pattern: &str, work: &Work) -> String {
    let mut pieces = pattern.split('{');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        let (field, rest) = piece.split_once('}').unwrap();
        let (name, form) = field.split_once(':').unwrap_or((field, "%F %T"));
        let value = match name {
            "row" => (9000 + work.row).to_string(),
            "case" => work.case.to_string(),
            "step" => work.step.to_string(),
            "activity" => work.activity.into(),
            "previous" => work.previous.into(),
            "person" => work.person.into(),
            "region" => work.region().into(),
            "minutes" => work.minutes().to_string(),
            "millis" => (work.minutes() * 60_000).to_string(),
            "start" => work.start.strftime(form).to_string(),
            "end" => work.end.strftime(form).to_string(),
            "opened" => work.opened.strftime(form).to_string(),
            _ => panic!("{name}"),
        };
        text + &value + rest
    })
}

pub fn table(header: &str, pattern: &str) -> String {
    table_of(&claims(), header, |work| fill(pattern, work))
}

/// Checks each item's case, activity and end, and its person and start where `with` has those words.
#[track_caller]
pub fn assert_is(import: &Import, expected: &[Work], with: &str) {
    let line = |case: &str, activity: &str, person: Option<&str>, start: Option<String>, end: String| {
        format!("{} {activity} {person:?} {start:?} {end}", &case[case.len().saturating_sub(3)..])
    };
    let log = &import.log;
    let mut found = Vec::from_iter(log.items.iter().map(|item| {
        let person = item.resource.map(|resource| &*log.resources[resource as usize]);
        let start = (!item.start_estimated).then(|| utc(item.start));
        line(
            &log.cases[item.case as usize].id,
            &log.activities[item.activity as usize],
            person,
            start,
            utc(item.end),
        )
    }));
    let mut expected = Vec::from_iter(expected.iter().map(|work| {
        let (person, start) = (
            with.contains("people").then_some(work.person),
            with.contains("starts").then(|| work.start.to_string()),
        );
        line(&work.case.to_string(), work.activity, person, start, work.end.to_string())
    }));
    found.sort();
    expected.sort();
    let difference = found.iter().zip(&expected).find(|(found, expected)| found != expected);
    let (columns, warnings) = (import.summary.column_line(), import.summary.warnings());
    assert!(
        found == expected,
        "{} items for {}; {difference:?}\n{columns}\n{warnings:#?}",
        found.len(),
        expected.len()
    );
}

#[track_caller]
pub fn assert_reads(bytes: impl AsRef<[u8]>, with: &str) -> Import {
    let import = read_with(bytes, &ReadOptions::default());
    assert_is(&import, &claims(), with);
    import
}

#[track_caller]
pub fn assert_noted(import: &Import, words: &str) {
    let warnings = import.summary.warnings();
    assert!(warnings.iter().any(|warning| warning.contains(words)), "no {words:?} in {warnings:#?}");
}
