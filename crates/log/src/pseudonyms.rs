//! Hides who did the work.

use crate::{Import, Micros, Values};

impl Import {
    /// Calls the resources "Person 1", "Person 2" and so on, also where an attribute has one as its value.
    /// They are numbered by their first work, so that a longer extract of the log gives the same names.
    pub fn pseudonymise(&mut self) {
        let (log, pseudonyms) = (&mut self.log, &mut self.pseudonyms);
        let mut firsts: Vec<_> = log
            .resources
            .iter()
            .cloned()
            .zip(0..)
            .map(|(name, number)| (Micros::MAX, name, number))
            .collect();
        for (resource, item) in log.items.iter().filter_map(|item| Some((item.resource? as usize, item))) {
            firsts[resource].0 = firsts[resource].0.min(item.end);
        }
        firsts.sort();
        for (_, name, number) in firsts {
            let next = format!("Person {}", pseudonyms.len() + 1);
            log.resources[number] = pseudonyms.entry(name).or_insert(next.into()).to_string();
        }
        for attribute in log
            .case_attributes
            .iter_mut()
            .chain(&mut log.item_attributes)
            .chain(&mut self.open_cases.attributes)
        {
            let Values::Text(texts) = &mut attribute.values else { continue };
            for text in texts.iter_mut().flatten() {
                if let Some(pseudonym) = pseudonyms.get(&**text) {
                    text.clone_from(pseudonym);
                }
            }
        }
    }

    /// Gives the same people the same pseudonyms as in another log, and keeps those that it has already.
    pub fn pseudonymise_like(&mut self, other: &Self) {
        let is_pseudonym = |name: &String| other.pseudonyms.values().any(|pseudonym| **pseudonym == **name);
        if !self.log.resources.iter().any(is_pseudonym) {
            self.pseudonyms.clone_from(&other.pseudonyms);
            self.pseudonymise();
        }
    }
}
