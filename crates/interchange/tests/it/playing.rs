//! The traces that a model gives.

use std::collections::BTreeSet;

use flowtwin_interchange::Design;
use flowtwin_model::Model;
use flowtwin_simulate::{Item, Kpis, Outcome, Run, Simulator, Sink};

pub fn design(text: &str) -> Design {
    Design::from_bytes(text.as_bytes(), "design".as_ref(), None).unwrap_or_else(|error| panic!("{error}"))
}

/// Each is the first letters of a case's activities in order of their ends; lower case if aborted.
pub fn traces(model: &Model) -> BTreeSet<String> {
    struct Letters<'a>(&'a Simulator, Vec<String>);

    impl Sink for Letters<'_> {
        fn item(&mut self, item: &Item) {
            let letter = &self.0.activities()[item.activity as usize][..1];
            self.1[item.case as usize] +=
                &if item.outcome == Outcome::Aborted { letter.to_lowercase() } else { letter.to_owned() };
        }
    }

    // With nobody to queue for, parallel work can end in any order.
    let mut model = model.clone();
    model
        .activities
        .values_mut()
        .for_each(|activity| (activity.roles, activity.resources) = Default::default());
    let simulator = Simulator::new(&model).unwrap();
    let mut letters = Letters(&simulator, vec![String::new(); 2000]);
    simulator.run(&Run::cases(2000), &mut letters).unwrap();
    letters.1.into_iter().collect()
}

#[track_caller]
pub fn assert_traces(design: &Design, expected: &str) {
    assert_eq!(traces(&design.model), expected.split(' ').map(str::to_owned).collect());
}

/// The figures of 4,000 cases.
pub fn kpis(design: &Design) -> Kpis {
    Simulator::new(&design.model).unwrap().run(&Run::cases(4000), &mut ()).unwrap()
}

/// Asserts how often an activity completes in a case, on average.
#[track_caller]
pub fn assert_share(design: &Design, activity: &str, expected: f64) {
    struct Count(u32, f64);

    impl Sink for Count {
        fn item(&mut self, item: &Item) {
            self.1 += f64::from(item.activity == self.0 && item.outcome != Outcome::Aborted) / 4000.0;
        }
    }

    let simulator = Simulator::new(&design.model).unwrap();
    let mut count = Count(simulator.activities().get_index_of(activity).unwrap() as u32, 0.0);
    simulator.run(&Run::cases(4000), &mut count).unwrap();
    assert!(
        (count.1 - expected).abs() < 0.025 * expected.max(1.0),
        "{activity} runs {} times a case",
        count.1
    );
}

#[track_caller]
pub fn assert_minutes(design: &Design, expected: f64) {
    let minutes = kpis(design).flow_time / 60.0;
    assert!((minutes / expected - 1.0).abs() < 0.04, "a case takes {minutes} minutes, not {expected}");
}

#[track_caller]
pub fn assert_says(lines: &[String], words: &str) {
    assert!(lines.iter().any(|line| line.contains(words)), "{lines:?}");
}
