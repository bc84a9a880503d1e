//! The answer that a page opens with: can this model be trusted, for what, and where not.

use flowtwin_calibrate::Calibration;
use flowtwin_model::units::{counted, duration, duration_like, percent};
use flowtwin_validate::assessment::{Assessment, Comparison};
use flowtwin_validate::{Evidence, Grade, Level, Status, Validation};

use crate::{Answer, Fact, List, Note, Tone, sentence};

const NAMED_MISMATCHES: usize = 3;

fn tone(grade: Grade) -> Tone {
    match grade {
        Grade::Good => Tone::Good,
        Grade::Unclear | Grade::Partial => Tone::Caution,
        Grade::Poor => Tone::Bad,
    }
}

pub(super) fn of_model(calibration: &Calibration, assessment: &Assessment) -> Answer {
    let Assessment { trust, fitted, held_out, .. } = assessment;
    let (fitted, later) = (&fitted.validation, held_out.as_ref().map(|later| &later.validation));
    let purposes = |evidence| trust.purposes(evidence).map(sentence);
    let unproven = [Evidence::Inconclusive, Evidence::NotTested].into_iter().flat_map(|evidence| {
        trust.purposes(evidence).map(move |purpose| sentence(&format!("{purpose}: {}", evidence.label())))
    });
    let mismatches = |cases: &str, test: &Validation| {
        let largest = test.verdict.mismatches.iter().take(NAMED_MISMATCHES);
        Vec::from_iter(largest.map(|line| format!("On {cases} cases, {line}.")))
    };
    let mut differences = mismatches("fitted", fitted);
    differences.extend(later.into_iter().flat_map(|later| mismatches("later", later)));
    differences.extend(fitted.notes_on_comparing().map(|note| sentence(note)));

    let mut facts = vec![flow_time("Mean flow time of fitted cases", fitted, "simulated after calibration")];
    facts.extend(later.map(|later| flow_time("Mean flow time of later cases", later, "predicted")));
    let (share, remark) = match calibration.model.resources.is_empty() {
        true => ("unknown".into(), "the log names no resources"),
        false if calibration.waiting == Default::default() => (percent(0.0), "nothing waits"),
        false => (percent(1.0 - calibration.waiting.outside), "in the model; the rest has outside causes"),
    };
    facts.push(Fact::new("Waiting that staffing can affect", share, remark));
    let list = |title: &str, tone, items| List { title: title.into(), tone, items };
    Answer {
        tone: match trust.level {
            Level::Confirmed => Tone::Good,
            Level::Limited => Tone::Caution,
            Level::Refuted => Tone::Bad,
        },
        headline: trust.headline.clone(),
        text: method(later),
        lists: vec![
            list("Rely on it for", Tone::Good, purposes(Evidence::Passed).collect()),
            list("Do not rely on it for", Tone::Caution, purposes(Evidence::Failed).collect()),
            list("Unproven", Tone::Caution, unproven.collect()),
            list("Take care with", Tone::Caution, differences),
        ],
        facts,
    }
}

fn method(later: Option<&Validation>) -> String {
    let calibrated = "Calibration matches mean waiting and flow time to the log, so agreement on the fitted cases is no proof.";
    let Some(later) = later else { return calibrated.to_owned() };
    let naive = later.naive.iter().map(|naive| format!(" {}", naive.describe()));
    format!(
        "{calibrated} A second model was fitted without {} and tested on them.{}",
        counted(later.real_cases, "later case"),
        String::from_iter(naive)
    )
}

/// The result of each test in a line, for the terminal.
pub(super) fn tests(assessment: &Assessment) -> Vec<Note> {
    let test = |noun: &str, how: &str, validation: &Validation| {
        let (real, simulated) = mean_flow_times(validation);
        let naive = validation
            .naive
            .iter()
            .map(|naive| format!(", {} by the naive forecast", duration_like(naive.mean_flow_time, real)));
        Note {
            tone: tone(validation.verdict.grade),
            title: format!("On the {} {how}", counted(validation.real_cases, noun)),
            text: format!(
                "{}; mean flow time {} real, {} simulated{}",
                validation.verdict.grade.label(),
                duration(real),
                duration_like(simulated, real),
                String::from_iter(naive)
            ),
        }
    };
    let mut notes = vec![test("case", "fitted", &assessment.fitted.validation)];
    notes.extend(assessment.held_out.iter().map(|later| test("later case", "held out", &later.validation)));
    let load = &assessment.load_response;
    let tone = match load.evidence {
        Evidence::Passed => Tone::Good,
        Evidence::Failed => Tone::Bad,
        Evidence::Inconclusive | Evidence::NotTested => Tone::Neutral,
    };
    let text = format!("{}. {}", load.evidence.label(), load.summary);
    notes.push(Note { tone, title: "On busy and short-staffed weeks".into(), text });
    let passed = Vec::from_iter(assessment.trust.purposes(Evidence::Passed));
    notes.extend((!passed.is_empty()).then(|| Note {
        tone: Tone::Good,
        title: "Rely on it for".into(),
        text: passed.join("; "),
    }));
    notes
}

/// Nothing says whether the simulation was fitted to this very log, so nothing is said to be reliable.
pub(super) fn of_logs(comparison: &Comparison) -> Answer {
    let validation = &comparison.validation;
    let verdict = &validation.verdict;
    let doubts = verdict.mismatches.iter().chain(&validation.notes).map(|line| sentence(line));
    let matching = validation.second_pass.iter().filter(|finding| finding.status == Status::Match);
    let headline = match verdict.grade {
        Grade::Good => "The simulation behaves like the process",
        Grade::Unclear => "The logs are too small or varied to confirm or refute the simulation",
        Grade::Partial => "The simulation behaves like the process in part",
        Grade::Poor => "The simulation does not behave like the process",
    };
    let matching = matching.map(|finding| sentence(finding.aspect.purpose())).collect();
    Answer {
        tone: tone(verdict.grade),
        headline: headline.into(),
        text: verdict.summary.clone(),
        lists: vec![
            List { title: "It matches the log in".into(), tone: Tone::Good, items: matching },
            List { title: "Take care with".into(), tone: Tone::Caution, items: doubts.collect() },
        ],
        facts: vec![flow_time("Mean flow time", validation, "simulated")],
    }
}

fn mean_flow_times(validation: &Validation) -> (f64, f64) {
    validation.flow_time().map_or((f64::NAN, f64::NAN), |check| (check.real, check.simulated))
}

fn flow_time(label: &str, validation: &Validation, verb: &str) -> Fact {
    let (real, simulated) = mean_flow_times(validation);
    Fact::new(label, duration(real), format!("in the log; {} {verb}", duration_like(simulated, real)))
}
