//! A design's guards, and the data they test.

use std::collections::BTreeSet;

use flowtwin_model::{Expression, Flow, Name};

/// The attributes that the flows' guards test.
pub fn tested_by(flows: &[Flow]) -> BTreeSet<String> {
    attributes_in(flows.iter().filter_map(|flow| flow.when.as_ref()))
}

pub fn attributes_in<'a>(guards: impl Iterator<Item = &'a Expression>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for guard in guards {
        // A guard that does not compile is reported when the model is checked.
        let _ = guard.compile(|name| {
            if let Name::Attribute(name) = name {
                names.insert(name.to_owned());
            }
            Ok(0)
        });
    }
    names
}
