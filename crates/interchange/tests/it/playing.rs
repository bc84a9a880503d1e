//! The traces that a model gives.

use std::collections::BTreeSet;

use flowtwin_interchange::Design;
use flowtwin_model::Model;
use flowtwin_simulate::{Item, Outcome, Run, Simulator, Sink};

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
