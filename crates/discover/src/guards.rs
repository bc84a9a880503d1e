//! A design's guards, and the data they test.

use std::collections::BTreeSet;

use flowtwin_model::{Flow, Name};

/// The attributes that the flows' guards test.
pub fn tested_by(flows: &[Flow]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for guard in flows.iter().filter_map(|flow| flow.when.as_ref()) {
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
