//! The verdict on models whose faults are known.

use flowtwin_log::{HOUR, WorkLog, WorkLogBuilder};
use flowtwin_validate::{Aspect, Grade, Profile, Status, Validation, on_equal_terms};

use crate::office::{OFFICE, Office};

fn validate(real: &flowtwin_log::WorkLog, simulated: flowtwin_log::WorkLog) -> Validation {
    let (real, simulated) = on_equal_terms(real.clone(), simulated);
    Validation::of(&real, &Profile::of(&real), &[Profile::of(&simulated)])
}

fn status(validation: &Validation, aspect: Aspect) -> Status {
    validation.second_pass.iter().find(|finding| finding.aspect == aspect).unwrap().status
}

/// How many of 40 pairs of logs get one of the grades.
fn graded(real: Office, model: Office, grades: &[Grade]) -> usize {
    let grade = |pair: u64| validate(&real.log(2 * pair), model.log(2 * pair + 1)).verdict.grade;
    (0..40).filter(|&pair| grades.contains(&grade(pair))).count()
}

#[test]
fn the_true_model_is_called_good_when_there_are_enough_cases() {
    let good = graded(OFFICE, OFFICE, &[Grade::Good]);
    assert!(good >= 32, "{good}");
}

#[test]
fn chance_is_rarely_called_a_mismatch_even_in_small_or_busy_logs() {
    for (cases, check) in [(30, 12.0), (200, 12.0), (500, 24.0), (2000, 27.0)] {
        let office = Office { cases, check, ..OFFICE };
        let alarms = graded(office, office, &[Grade::Partial, Grade::Poor]);
        assert!(alarms <= 4, "{alarms} false alarms with {cases} cases");
    }
}

#[test]
fn a_wrong_model_is_never_called_good_however_few_the_cases() {
    for cases in [5, 30, 200, 1000] {
        let real = Office { cases, ..OFFICE };
        assert_eq!(graded(real, Office { check: 20.0, ..real }, &[Grade::Good]), 0);
    }
}

#[test]
fn the_verdict_names_the_planted_fault() {
    for (model, aspect, named) in [
        (Office { gap: 45.0, ..OFFICE }, Aspect::Arrivals, "cases a day"),
        (Office { accepted: 0.45, ..OFFICE }, Aspect::Routing, "after \"Check\""),
        (Office { accept: 10.0, ..OFFICE }, Aspect::Service, "service time of \"Accept\""),
    ] {
        let validation = validate(&OFFICE.log(1), model.log(2));
        assert_eq!(status(&validation, aspect), Status::Mismatch);
        let verdict = validation.verdict;
        assert!(verdict.mismatches.iter().any(|line| line.contains(named)), "{verdict:?}");
    }
}

#[test]
fn a_model_whose_queue_grows_without_bound_is_poor() {
    assert_eq!(validate(&OFFICE.log(1), Office { check: 33.0, ..OFFICE }.log(2)).verdict.grade, Grade::Poor);
}

#[test]
fn errors_that_cancel_in_the_mean_are_still_found() {
    let validation = validate(&OFFICE.log(1), Office { check: 19.0, accept: 10.0, ..OFFICE }.log(2));
    let service = validation.second_pass.iter().find(|finding| finding.aspect == Aspect::Service).unwrap();
    assert_eq!((service.overall.as_ref().unwrap().status, service.status), (Status::Match, Status::Mismatch));
}

#[test]
fn routing_that_forgets_the_path_differs_although_each_step_is_right() {
    let log = |traces: [[&str; 3]; 4]| -> WorkLog {
        let mut builder = WorkLogBuilder::default();
        for (case, trace) in (0..400).zip(traces.iter().cycle()) {
            for (hour, activity) in (case * 5..).zip(trace) {
                builder.add(&case.to_string(), activity, None, None, Some(hour * HOUR), (hour + 1) * HOUR);
            }
        }
        builder.finish()
    };
    let (by_post, by_mail) = (["Letter", "Read", "Post"], ["Mail", "Read", "Reply"]);
    let mixed = log([by_post, by_mail, ["Letter", "Read", "Reply"], ["Mail", "Read", "Post"]]);
    let validation = validate(&log([by_post, by_mail, by_post, by_mail]), mixed);
    assert_eq!(status(&validation, Aspect::Routing), Status::Mismatch);
}

#[test]
fn times_that_the_real_log_lacks_are_not_held_against_the_model() {
    let bare = Office { records_enabled: false, records_starts: false, ..OFFICE };
    let validation = validate(&bare.log(1), OFFICE.log(1));
    assert_eq!(validation.verdict.grade, Grade::Good);
    assert_eq!(validation.distances.ctd, 0.0);
    assert!(validation.verdict.summary.ends_with("The log does not show service or utilisation."));
}

#[test]
fn a_log_without_resources_says_nothing_of_utilisation() {
    let anonymous = Office { records_resources: false, ..OFFICE };
    assert_eq!(status(&validate(&anonymous.log(1), OFFICE.log(2)), Aspect::Utilisation), Status::NotMeasured);
}

#[test]
fn one_case_decides_nothing() {
    let one = Office { cases: 1, ..OFFICE };
    let validation = validate(&one.log(1), one.log(1));
    assert_eq!(validation.verdict.grade, Grade::Unclear);
    assert!(validation.notes.iter().any(|note| note.contains("at least 20 cases")));
}
