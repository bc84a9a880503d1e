//! The three tests and the headline, on logs made without the engine and models whose faults are known.

use flowtwin_log::{DAY, HOUR, Micros, WorkLog, WorkLogBuilder};
use flowtwin_model::{Flow, Model};
use flowtwin_simulate::Error;
use flowtwin_validate::assessment::Assessment;
use flowtwin_validate::{Aspect, Evidence, Level, LoadResponse, Status, simulated};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::office::{OFFICE, Office};

/// The office, with a mean time for checking, and more keys.
fn office(check: f64, more: &str) -> Model {
    let text = format!(
        "format_version = 1
        arrivals.gap = {{ type = 'exponential', mean = '30m' }}
        net.start = 'Check'
        net.tasks.Check.next = [{{ to = 'Accept', probability = 0.7 }}, {{ to = 'Reject', probability = 0.3 }}]
        net.tasks.Accept = {{}}
        net.tasks.Reject = {{}}
        activities.Check.resources.'Clerk 1' = {{}}
        activities.Check.service = {{ type = 'exponential', mean = '{check}m' }}
        activities.Accept = {{ resources.'Clerk 2' = {{}}, service = {{ type = 'exponential', mean = '20m' }} }}
        activities.Reject = {{ resources.'Clerk 3' = {{}}, service = {{ type = 'exponential', mean = '10m' }} }}
        resources.'Clerk 1'.roles = []
        resources.'Clerk 2'.roles = []
        resources.'Clerk 3'.roles = []
        {more}"
    );
    text.parse().unwrap()
}

fn assess(log: &WorkLog, first: &Model, second: &Model) -> Assessment {
    Assessment::of(log, first, 1, |_, _| Ok::<_, Error>(second.clone())).unwrap()
}

fn relies_on(assessment: &Assessment, aspect: Aspect) -> bool {
    assessment.trust.purposes(Evidence::Passed).any(|purpose| purpose == aspect.purpose())
}

#[test]
fn the_true_model_earns_trust_for_what_was_tested_and_no_more() {
    let assessment = assess(&OFFICE.log(1), &office(12.0, ""), &office(12.0, ""));
    assert!([Aspect::Routing, Aspect::Service].iter().all(|&aspect| relies_on(&assessment, aspect)));
    assert_eq!(assessment.trust.purposes(Evidence::Failed).count(), 0, "{:?}", assessment.trust);
    assert_eq!(assessment.trust.uses.last().unwrap().evidence, Evidence::NotTested);
    assert!(assessment.fitted.validation.flow_time().unwrap().calibrated);
    let later = assessment.held_out.unwrap().validation;
    assert!(!later.flow_time().unwrap().calibrated);
    let naive = later.naive.as_ref().unwrap();
    assert!((naive.mean_flow_time / later.flow_time().unwrap().real - 1.0).abs() < 0.3, "{naive:?}");
}

#[test]
fn a_model_that_fits_its_log_but_misses_later_cases_is_refuted_in_the_headline() {
    let assessment = assess(&OFFICE.log(1), &office(12.0, ""), &office(30.0, ""));
    assert_eq!(assessment.trust.level, Level::Refuted);
    assert!(assessment.trust.headline.contains("fails to predict how long later cases take"));
    assert!(!relies_on(&assessment, Aspect::FlowTime) && !relies_on(&assessment, Aspect::Waiting));
    let later = assessment.held_out.unwrap().validation;
    let predicted = later.flow_time().unwrap().simulated;
    assert!(later.naive.unwrap().mean_flow_time < predicted / 3.0);
}

#[test]
fn nothing_is_relied_on_without_later_cases() {
    let assessment = assess(&Office { cases: 60, ..OFFICE }.log(1), &office(12.0, ""), &office(12.0, ""));
    assert!(assessment.trust.headline.contains("untested on later cases"), "{}", assessment.trust.headline);
    assert_eq!(assessment.trust.purposes(Evidence::Passed).count(), 0);
}

#[test]
fn a_model_in_which_nothing_ever_gets_done_is_a_finding() {
    let never = office(12.0, "resources.'Clerk 1'.joins = '3000-01-01T00:00:00Z'");
    assert_eq!(assess(&OFFICE.log(1), &never, &never).trust.level, Level::Refuted);
}

#[test]
fn later_cases_are_simulated_no_further_than_the_log_could_follow_them() {
    // One case in twenty is reminded every few hours for years, which would exceed any budget.
    let mut nagging = office(
        12.0,
        "net.tasks.Remind.next = [{ to = 'Remind', probability = 0.9999 }, { to = 'Reject', probability = 0.0001 }]
        activities.Remind.service = { type = 'fixed', value = '3h' }",
    );
    let flows = &mut nagging.net.tasks.get_mut("Check").unwrap().next;
    flows[1].probability = Some(0.25);
    flows.push(Flow { to: "Remind".into(), probability: Some(0.05), ..flows[1].clone() });
    let log = OFFICE.log(1);
    let assessment = assess(&log, &nagging, &nagging);
    assert!(assessment.fitted.validation.cut_short.is_some());
    assert!(!relies_on(&assessment, Aspect::FlowTime), "{:?}", assessment.trust);
    // The log holds only cases that ended, so only such later cases are compared, and their routes are right.
    let later = assessment.held_out.unwrap().validation;
    assert_eq!((&later.cut_short, later.status(Aspect::Routing)), (&None, Status::Match));
}

/// For 120 days a letter goes out every hour, and two replies follow, each after 15 days on average.
fn letters(keeps_unfinished: bool) -> WorkLog {
    let (mut random, mut builder) = (Xoshiro256PlusPlus::seed_from_u64(1), WorkLogBuilder::default());
    for case in 0..120 * 24 {
        let mut delay = || (random.sample::<f64, _>(Exp1) * 15.0 * DAY as f64) as Micros;
        let (sent, first) = (case * HOUR, delay());
        let times = [sent, sent, sent + first, sent + first + delay()];
        for (activity, pair) in ["Send", "Reply", "Close"].into_iter().zip(times.windows(2)) {
            if (if keeps_unfinished { pair[1] } else { times[3] }) < 120 * DAY {
                builder.add(&case.to_string(), activity, None, Some(pair[0]), Some(pair[1]), pair[1]);
            }
        }
    }
    builder.finish()
}

#[test]
fn the_simulation_is_censored_as_the_log_is() {
    let model = |days: u32| -> Model {
        let reply = format!(
            "{{ service = {{ type = 'fixed', value = '0s' }}, outside_waits = [{{ time = {{ type = 'exponential', mean = '{days}d' }} }}] }}"
        );
        let text = format!(
            "format_version = 1
            arrivals.gap = {{ type = 'fixed', value = '1h' }}
            net = {{ start = 'Send', tasks = {{ Send.next = [{{ to = 'Reply' }}], Reply.next = [{{ to = 'Close' }}], Close = {{}} }} }}
            activities = {{ Send.service = {{ type = 'fixed', value = '0s' }}, Reply = {reply}, Close = {reply} }}"
        );
        text.parse().unwrap()
    };
    for log in [letters(true), letters(false)] {
        let assessment = assess(&log, &model(15), &model(15));
        for test in [&assessment.fitted, assessment.held_out.as_ref().unwrap()] {
            let check = test.validation.flow_time().unwrap();
            // Uncensored, the true model's cases take 30 days.
            assert!(
                check.real < 27.0 * 86_400.0 && (check.simulated / check.real - 1.0).abs() < 0.07,
                "{check:?}"
            );
        }
        assert_eq!(
            assess(&log, &model(60), &model(60)).fitted.validation.status(Aspect::FlowTime),
            Status::Mismatch
        );
    }
}

fn load_response(real: Office, model: &Model) -> Vec<Evidence> {
    let test = |seed| {
        let log = real.log(seed);
        LoadResponse::test(&log, model, &simulated::budget(&log), seed).unwrap().evidence
    };
    (0..3).map(test).collect()
}

/// Half a year, in whose busiest weeks the first clerk is 95% busy.
const SWINGING: Office = Office { cases: 9000, check: 21.0, swing: 0.35, ..OFFICE };
const ONLY_A_DELAY: &str = "resources.'Clerk 1'.capacity = 50
    activities.Check.outside_waits = [{ time = { type = 'exponential', mean = '90m' } }]";

#[test]
fn busy_weeks_tell_a_queue_from_a_delay_with_the_same_mean() {
    // Near saturation, chance can hide even the true response.
    let of_queue = load_response(SWINGING, &office(21.0, ""));
    let passed = of_queue.iter().filter(|&&evidence| evidence == Evidence::Passed).count();
    assert!(passed >= 2 && !of_queue.contains(&Evidence::Failed), "{of_queue:?}");
    assert_eq!(load_response(SWINGING, &office(21.0, ONLY_A_DELAY)), [Evidence::Failed; 3]);
}

#[test]
fn a_queue_that_the_process_does_not_have_fails_too() {
    assert_eq!(load_response(Office { check: 5.0, ..SWINGING }, &office(21.0, "")), [Evidence::Failed; 3]);
}

#[test]
fn a_model_that_ignores_load_never_passes_even_where_it_is_right() {
    let idle = Office { check: 1.0, accept: 1.0, swing: 0.0, ..SWINGING };
    let mut model = office(1.0, "");
    model.resources.values_mut().for_each(|clerk| clerk.capacity = 50);
    assert_eq!(load_response(idle, &model), [Evidence::NotTested; 3]);
}
