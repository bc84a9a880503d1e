//! Recognises the start and end events that tools add to each case, which nobody performed.

use super::Events;
use crate::columns::{Column, words};
use crate::error::list;
use crate::findings::Findings;
use crate::{Filters, MINUTE};

/// The words of such an event's name: one of the first list, and any of the second.
const ENDS: &str = "start end begin finish ende";
const OTHER_WORDS: &str = "artificial event case process trace task of dummy";
const SYMBOLS: [&str; 5] = ["▶", "►", "■", "[>", "[]"];

impl Events {
    /// An artificial event is named like one, opens or closes nearly every case at the moment of its real first
    /// or last event, and has no resource that does other work. A filter that names it keeps it.
    pub(crate) fn find_artificial(&mut self, filters: &Filters, findings: &mut Findings) {
        let named = [&filters.keep_activities, &filters.start_activities, &filters.end_activities];
        let is_wanted = |name: &str| named.iter().any(|names| names.iter().any(|other| other == name));
        let activity = self.column(Column::Activity);
        let suspects = Vec::from_iter(activity.words().map(|name| is_named_so(name) && !is_wanted(name)));
        let is_real = |&row: &usize| activity.code(row).is_some_and(|code| !suspects[code as usize]);
        let codes = (0..).zip(&suspects).filter(|(_, is_suspect)| **is_suspect).map(|(code, _)| code);
        let found = Vec::from_iter(codes.filter(|&code| self.frames_cases(code, is_real)));
        if !found.is_empty() {
            findings.note(format!(
                "Artificial start and end events are not work, and were left out of the work items: {}.",
                list(found.iter().filter_map(|&code| activity.word(code)))
            ));
        }
        self.artificial = found;
    }

    fn frames_cases(&self, code: u32, is_real: impl Fn(&usize) -> bool + Copy) -> bool {
        let (activity, resource, span) =
            (self.column(Column::Activity), self.column(Column::Resource), self.spans());
        let is_own = |&row: &usize| activity.code(row) == Some(code);
        let mut does_work = vec![false; resource.words().count()];
        (0..self.len())
            .filter(is_real)
            .filter_map(|row| resource.code(row))
            .for_each(|code| does_work[code as usize] = true);
        if (0..self.len())
            .filter(is_own)
            .filter_map(|row| resource.code(row))
            .any(|code| does_work[code as usize])
        {
            return false;
        }
        let (mut cases, mut opened, mut closed) = (0, 0, 0);
        for case in 0..self.cases_left_out.len() {
            let whole = |test: &dyn Fn(&usize) -> bool| {
                self.rows_of(case).filter(test).filter_map(&span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            };
            let Some((first, last)) = whole(&is_real) else { continue };
            let is_at = |moment: i64| {
                whole(&is_own)
                    .is_some_and(|(from, to)| (from - moment).abs().max((to - moment).abs()) <= MINUTE)
            };
            (cases, opened, closed) =
                (cases + 1, opened + usize::from(is_at(first)), closed + usize::from(is_at(last)));
        }
        cases >= 2 && 20 * opened.max(closed) >= 19 * cases
    }
}

fn is_named_so(name: &str) -> bool {
    let (words, among) =
        (words(name), |list: &str, word: &String| list.split(' ').any(|other| other == word));
    SYMBOLS.contains(&name)
        || (words.iter().any(|word| among(ENDS, word))
            && words.iter().all(|word| among(ENDS, word) || among(OTHER_WORDS, word)))
}
