//! The 43 control-flow patterns: which traces each model can and cannot give.
//!
//! A trace lists a case's activities in order of their ends. One that was aborted is in lower case.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use flowtwin_model::Model;
use flowtwin_simulate::{Run, Simulator};

use crate::recording::{Done, MINUTE, record};

fn files() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../pipelines/patterns");
    let mut files = Vec::from_iter(std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()));
    files.sort();
    files
}

fn cases(pattern: usize) -> Vec<Vec<Done>> {
    let mut items = record(&Model::load(&files()[pattern - 1]).unwrap(), &Run::cases(3000)).0;
    items.sort_by_key(|item| item.case);
    items.chunk_by(|a, b| a.case == b.case).map(<[Done]>::to_vec).collect()
}

fn traces(pattern: usize) -> BTreeSet<String> {
    let letter =
        |item: &Done| if item.aborted { item.activity.to_lowercase() } else { item.activity.clone() };
    cases(pattern).iter().map(|case| case.iter().map(letter).collect()).collect()
}

/// All of these occur, and no other.
#[track_caller]
fn exactly(pattern: usize, expected: &str) {
    assert_eq!(traces(pattern), expected.split(' ').map(str::to_owned).collect());
}

/// All of `some` occur, and every trace passes the test.
#[track_caller]
fn among(pattern: usize, some: &str, is_allowed: impl Fn(&str) -> bool) {
    let traces = traces(pattern);
    some.split(' ').for_each(|trace| assert!(traces.contains(trace), "{trace} does not occur"));
    traces.iter().for_each(|trace| assert!(is_allowed(trace), "{trace} occurs"));
}

fn count(trace: &str, letters: &str) -> usize {
    trace.chars().filter(|&letter| letters.contains(letter)).count()
}

fn one<'a>(case: &'a [Done], activity: &str) -> Option<&'a Done> {
    case.iter().find(|item| item.activity == activity)
}

fn never_overlap(pattern: usize) -> bool {
    cases(pattern).iter().all(|case| case.windows(2).all(|pair| pair[0].end <= pair[1].start))
}

/// For the joins with two rounds: when the branches end, in order, and when the join fires.
fn rounds(case: &[Done], join: &str) -> (Vec<i64>, Vec<i64>, Vec<i64>) {
    let branches = Vec::from_iter(case.iter().skip(1).filter(|item| item.activity != join));
    let (mut seen, mut firsts, mut seconds) = (BTreeSet::new(), Vec::new(), Vec::new());
    for item in branches {
        if seen.insert(&item.activity) { &mut firsts } else { &mut seconds }.push(item.end);
    }
    let mut fired = Vec::from_iter(case.iter().filter(|item| item.activity == join).map(|item| item.enabled));
    fired.sort_unstable();
    (firsts, seconds, fired)
}

#[test]
fn there_are_43_and_none_has_a_deadlock_or_a_dead_task() {
    assert_eq!(files().len(), 43);
    for (number, file) in (1..).zip(files()) {
        assert!(file.file_name().unwrap().to_string_lossy().starts_with(&format!("wcp{number:02}-")));
        let found = Simulator::new(&Model::load(&file).unwrap()).unwrap().soundness();
        assert_eq!(found.warnings(), [""; 0], "{}", file.display());
    }
}

macro_rules! finite {
    ($($name:ident: $pattern:literal => $traces:literal,)*) => {
        $(#[test]
        fn $name() {
            exactly($pattern, $traces);
        })*
    };
}

finite! {
    wcp01_sequence: 1 => "ABC",
    wcp02_parallel_split: 2 => "ABC ACB",
    wcp03_synchronization: 3 => "ABCD ACBD",
    wcp04_exclusive_choice: 4 => "AB AC",
    wcp05_simple_merge: 5 => "ABD ACD",
    wcp06_multi_choice: 6 => "AB AC ABC ACB",
    wcp07_structured_synchronizing_merge: 7 => "ABD ACD ABCD ACBD",
    wcp08_multi_merge: 8 => "ABCDD ACBDD ABDCD ACDBD",
    wcp09_structured_discriminator: 9 => "ABCD ACBD ABDC ACDB",
    wcp11_implicit_termination: 11 => "ABCD ABDC ACBD",
    wcp12_multiple_instances_without_synchronization: 12 => "ABBC ABCB ACBB",
    wcp13_multiple_instances_known_at_design_time: 13 => "ABBBC",
    wcp14_multiple_instances_known_at_run_time: 14 => "ABC ABBBC",
    wcp19_cancel_task: 19 => "ACb ABCD ABDC",
    wcp20_cancel_case: 20 => "Ab ABc ABC",
    wcp21_structured_loop: 21 => "ABC ABBC ABBBC",
    wcp25_cancel_region: 25 => "ADbE ABDcE ABCDE",
    wcp26_cancel_multiple_instance_task: 26 => "ACbb ABCb ABBCD ABBDC",
    wcp27_complete_multiple_instance_task: 27 => "ACbbD ABCbD ABBCD ABBDC",
    wcp29_cancelling_discriminator: 29 => "ABcD ACbD",
    wcp30_structured_partial_join: 30 => "ABCDE ABDCE ACBDE ACDBE ADBCE ADCBE ABCED ABDEC ACBED ACDEB ADBEC ADCEB",
    wcp32_cancelling_partial_join: 32 => "ABCdE ACBdE ABDcE ADBcE ACDbE ADCbE",
    wcp34_static_partial_join_for_multiple_instances: 34 => "ABBBC ABBCB",
    wcp35_cancelling_partial_join_for_multiple_instances: 35 => "ABBbC",
    wcp37_local_synchronizing_merge: 37 => "ABCD ACBD ABCDE ABCED ACBDE ACBED ACEBD",
    wcp41_thread_merge: 41 => "ABBBC",
    wcp42_thread_split: 42 => "ABBCC ABCBC",
    wcp43_explicit_termination: 43 => "ABC ACb",
}

#[test]
fn wcp10_arbitrary_cycles() {
    among(10, "ABD ACD ABCD ACBD ABCBD ACBCD", |trace| {
        trace.ends_with('D') && count(trace, "AD") == 2 && !trace.contains("BB") && !trace.contains("CC")
    });
}

#[test]
fn wcp15_multiple_instances_without_run_time_knowledge() {
    among(15, "ABBC ABBBC ABBBBBC", |trace| {
        trace.starts_with("ABB") && trace.ends_with('C') && count(trace, "AC") == 2
    });
    assert!(cases(15).iter().any(|case| case[1..case.len() - 1].iter().any(|item| item.start > case[0].end)));
}

#[test]
fn wcp16_deferred_choice() {
    exactly(16, "AB AC");
    let waited = |case: &[Done]| case[1].start - case[0].end;
    assert!(cases(16).iter().all(|case| if case[1].activity == "B" {
        waited(case) < 10 * MINUTE
    } else {
        waited(case) == 10 * MINUTE
    }));
}

#[test]
fn wcp17_interleaved_parallel_routing() {
    exactly(17, "ABCDE ABDCE ADBCE");
    assert!(never_overlap(17));
}

#[test]
fn wcp18_milestone() {
    exactly(18, "ABD ABCD ACBD");
    assert!(
        cases(18).iter().all(|case| one(case, "C").is_none_or(|c| c.start <= one(case, "B").unwrap().end))
    );
}

#[test]
fn wcp22_recursion() {
    among(22, "ABC AABBC AAABBBC", |trace| {
        trace == format!("{}{}C", "A".repeat(trace.len() / 2), "B".repeat(trace.len() / 2))
    });
}

#[test]
fn wcp23_transient_trigger() {
    exactly(23, "AB");
    let next_signal = |a: &Done| a.start + (a.end - a.start + 15 * MINUTE - 1) / (15 * MINUTE) * 15 * MINUTE;
    assert!(cases(23).iter().all(|case| case[1].start == next_signal(&case[0])));
}

#[test]
fn wcp24_persistent_trigger() {
    exactly(24, "AB");
    assert!(cases(24).iter().all(|case| case[1].start == case[0].end.max(case[0].start + 15 * MINUTE)));
}

#[test]
fn wcp28_blocking_discriminator() {
    among(28, "ABDBCDC ABCDBDC", |trace| count(trace, "D") == 2 && !trace.starts_with("ABDBD"));
    for (firsts, seconds, fired) in cases(28).iter().map(|case| rounds(case, "D")) {
        assert_eq!(fired, [firsts[0], firsts[1].max(seconds[0])]);
    }
}

#[test]
fn wcp31_blocking_partial_join() {
    among(31, "ABCEBCDED", |trace| count(trace, "E") == 2 && !trace.starts_with("ABCEBCE"));
    for (firsts, seconds, fired) in cases(31).iter().map(|case| rounds(case, "E")) {
        assert_eq!(fired, [firsts[1], firsts[2].max(seconds[1])]);
    }
}

#[test]
fn wcp33_generalized_and_join() {
    among(33, "ABBCDCD ABCDBCD", |trace| count(trace, "D") == 2 && trace.ends_with('D'));
    for (firsts, seconds, fired) in cases(33).iter().map(|case| rounds(case, "D")) {
        assert_eq!(fired, [firsts[1], seconds[1]]);
    }
}

#[test]
fn wcp36_dynamic_partial_join_for_multiple_instances() {
    among(36, "ABCB ABBC ABBBCB", |trace| {
        trace.starts_with("AB") && count(trace, "C") == 1 && !trace.contains("CBB")
    });
}

#[test]
fn wcp38_general_synchronizing_merge() {
    among(38, "ABCD ACBD ABCECD ABCEDF ACEFBD", |trace| count(trace, "D") == 1);
    for case in cases(38) {
        let last_before =
            case.iter().filter(|item| !["D", "F"].contains(&&*item.activity)).map(|item| item.end).max();
        assert_eq!(one(&case, "D").map(|d| d.enabled), last_before);
    }
}

#[test]
fn wcp39_critical_section() {
    exactly(39, "ABCDEF ADEBCF");
    assert!(never_overlap(39));
}

#[test]
fn wcp40_interleaved_routing() {
    exactly(40, "ABCDE ABDCE ACBDE ACDBE ADBCE ADCBE");
    assert!(never_overlap(40));
}

#[test]
fn a_cancelled_item_frees_its_resource() {
    let mut model = Model::load(&files()[18]).unwrap();
    model.resources.insert("Clerk".into(), Default::default());
    model.activities["B"].resources.insert("Clerk".into(), Default::default());
    model.activities["B"].service = flowtwin_model::Distribution::fixed("1000d".parse().unwrap());
    let (items, kpis) = record(&model, &Run::cases(200));
    let worked =
        items.iter().filter(|item| item.aborted && item.resource == "Clerk" && item.service > 0).count();
    assert!(kpis.aborted_items == 200.0 && worked > 150, "{worked}");
}
