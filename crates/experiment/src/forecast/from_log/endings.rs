//! Tells the cases that had finished at a log's end from those still open.

use flowtwin_discover::case_states;
use flowtwin_fit::Censoring;
use flowtwin_log::{Import, Micros, WorkItem};
use flowtwin_model::units::{counted, duration};
use flowtwin_model::{Model, unknown};

use super::cases::{Known, NEVER};
use crate::Error;
use crate::forecast::seconds;

/// With this many pauses between items in the log, a silence longer than all of them means "given up".
const ENOUGH_PAUSES: usize = 1000;

pub struct Cases<'a> {
    pub import: &'a Import,
    pub all: Vec<Known<'a>>,
    /// The log's last event.
    pub end: Micros,
    pub warnings: Vec<String>,
}

impl<'a> Cases<'a> {
    /// Goes by the named end activities, or else by the model's net, or else by the log alone.
    pub fn new(import: &'a Import, model: Option<&Model>, end_activities: &[String]) -> Result<Self, Error> {
        let all = Known::all(import);
        let end = all.iter().map(Known::last_event).max().unwrap_or_default();
        let mut cases = Self { import, all, end, warnings: Vec::new() };
        if let Some(model) = model {
            let known = import.log.activities.iter().any(|activity| model.activities.contains_key(activity));
            if !known {
                return Err(Error::State(
                    "the log and the model have no activity in common; is this the model of this log?".into(),
                ));
            }
        }
        let open = match model {
            _ if !end_activities.is_empty() => cases.lacking(end_activities, model)?,
            Some(model) => cases.short_of_final_marking(model)?,
            None => cases.likely_open(),
        };
        for (case, _) in cases.all.iter_mut().zip(open).filter(|(_, open)| !open) {
            case.end = case.last_event();
        }
        Ok(cases)
    }

    pub fn last_arrival(&self) -> Micros {
        self.all.iter().map(|case| case.arrival).max().unwrap_or(self.end)
    }

    fn lacking(&self, end_activities: &[String], model: Option<&Model>) -> Result<Vec<bool>, Error> {
        let activities = &self.import.log.activities;
        let known = || activities.iter().chain(model.into_iter().flat_map(|model| model.activities.keys()));
        if let Some(name) = end_activities.iter().find(|name| known().all(|known| known != *name)) {
            return Err(Error::State(unknown("end activity", name, known())));
        }
        let ends = |item: &WorkItem| end_activities.contains(&activities[item.activity as usize]);
        Ok(self.all.iter().map(|case| !case.items.iter().any(ends)).collect())
    }

    fn likely_open(&self) -> Vec<bool> {
        let mut open = Censoring::of(&self.import.log).unfinished;
        open.resize(self.all.len(), true);
        open
    }

    fn short_of_final_marking(&mut self, model: &Model) -> Result<Vec<bool>, Error> {
        let so_far: Vec<_> = self.all.iter().map(|case| case.items_at(self.end)).collect();
        let states = case_states(model, &self.import.log.activities, &so_far, self.end)?;
        let longest_pause = self.longest_pause();
        let (mut open, mut given_up, mut guessed) = (Vec::new(), 0, 0);
        for ((case, state), likely_open) in self.all.iter().zip(states).zip(self.likely_open()) {
            let stale = self.end - case.last_event() > longest_pause;
            let in_doubt = state.may_end && state.may_go_on && !stale;
            given_up += usize::from(stale && !state.may_end);
            guessed += usize::from(in_doubt);
            open.push(if in_doubt { likely_open } else { !state.may_end && !stale });
        }
        if given_up > 0 {
            self.warnings.push(format!(
                "{} stopped short of the net's end but have been silent for longer than any pause in the log ({}), \
                 so they count as finished",
                counted(given_up, "case"),
                duration(seconds(longest_pause))
            ));
        }
        if guessed > 0 {
            self.warnings.push(format!(
                "at the log's end, {} stand where the net may end or go on, so their silence decided whether they \
                 are finished; name the last activities with --end-activity to be sure",
                counted(guessed, "case")
            ));
        }
        Ok(open)
    }

    fn longest_pause(&self) -> Micros {
        let pauses =
            || self.all.iter().flat_map(|case| case.items.windows(2)).map(|pair| pair[1].end - pair[0].end);
        pauses().max().filter(|_| pauses().count() >= ENOUGH_PAUSES).unwrap_or(NEVER)
    }
}
