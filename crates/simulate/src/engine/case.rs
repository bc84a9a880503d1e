//! Running cases, and the calls of nets within them.

use flowtwin_model::{Datum, Facts};
use smallvec::SmallVec;

use super::{Done, Engine, Step};
use crate::compiled::Circumstances;
use crate::marking::{Counts, Marking};
use crate::random::{Key, Purpose};
use crate::time::HOUR;
use crate::{CaseEnd, Error, Limits, Micros, Run};

/// Few cases that end take this many steps.
const SUSPICIOUS_STEPS: u64 = 500;

#[derive(Debug, Default)]
pub(super) struct Case<'a> {
    pub number: u64,
    pub key: Key,
    pub arrival: Micros,
    pub measured: bool,
    pub root: usize,
    pub data: Vec<Datum<'a>>,
    /// The activities completed, and who did each.
    pub history: Vec<(u32, Option<u32>)>,
    /// By node, which gives each passage its own random numbers.
    pub visits: Counts,
    pub steps: u64,
    /// For each task with a trigger that was waited for: its next signal, and that signal's number.
    pub signals: Vec<(usize, Micros, u64)>,
    /// Sent and not yet taken.
    pub messages: Counts,
    /// The share of its limit on outside waiting that is used up.
    pub outside_used: f64,
    pub waiting: Micros,
    pub service: Micros,
    pub cost: f64,
}

/// One call of a net.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub is_open: bool,
    pub case: usize,
    /// The execution that made the call; absent in the main net.
    pub caller: Option<usize>,
    pub marking: Marking,
    pub executions: SmallVec<[u32; 4]>,
    /// How many of them can still be withdrawn.
    pub offers: u32,
}

/// A case as expressions see it.
pub(super) struct CaseView<'b, 'a> {
    case: &'b Case<'a>,
    now: Micros,
}

impl<'a> Case<'a> {
    #[inline(always)]
    pub fn at(&self, now: Micros) -> CaseView<'_, 'a> {
        CaseView { case: self, now }
    }
}

impl<'a> CaseView<'_, 'a> {
    #[inline(always)]
    pub fn is_in(&self, circumstances: &'a Circumstances) -> bool {
        let Circumstances { after, when, arrived } = circumstances;
        let history = &self.case.history;
        after.len() <= history.len()
            && after.iter().zip(history.iter().rev()).all(|(wanted, done)| *wanted == done.0)
            && arrived.contains(&self.case.arrival)
            && when.as_ref().is_none_or(|test| test.holds(self))
    }
}

impl<'a> Facts<'a> for CaseView<'_, 'a> {
    fn attribute(&self, attribute: usize) -> Datum<'a> {
        self.case.data[attribute]
    }

    fn count(&self, activity: usize) -> u32 {
        self.case.history.iter().filter(|done| done.0 == activity as u32).count() as u32
    }

    fn done(&self) -> u32 {
        self.case.history.len() as u32
    }

    fn age_hours(&self) -> f64 {
        (self.now - self.case.arrival) as f64 / HOUR as f64
    }
}

impl<'a> Engine<'a> {
    /// A case without tokens. It keeps the `known` values and draws the others.
    #[inline(always)]
    pub(super) fn open_case(
        &mut self,
        number: u64,
        key: Key,
        arrival: Micros,
        known: &[(usize, Datum<'a>)],
    ) -> usize {
        let id = self.cases.claim();
        let root = self.open_scope(id, None);
        let case = &mut self.cases[id];
        (case.number, case.key, case.arrival, case.root, case.measured) = (number, key, arrival, root, true);
        (case.steps, case.waiting, case.service, case.cost) = (0, 0, 0, 0.0);
        case.outside_used = 0.0;
        case.history.clear();
        case.visits.clear();
        case.signals.clear();
        case.messages.clear();
        case.data.clear();
        case.data.resize(self.model.attributes().len(), Datum::Unset);
        known.iter().for_each(|&(attribute, value)| case.data[attribute] = value);
        for (attribute, source) in &self.model.case_data {
            if case.data[*attribute] == Datum::Unset {
                case.data[*attribute] =
                    source.draw(key.to(Purpose::Data).with(*attribute as u64), &case.at(arrival));
            }
        }
        id
    }

    #[inline(always)]
    pub(super) fn open_scope(&mut self, case: usize, caller: Option<usize>) -> usize {
        let id = self.scopes.claim();
        let scope = &mut self.scopes[id];
        (scope.is_open, scope.case, scope.caller) = (true, case, caller);
        id
    }

    #[inline(always)]
    pub(super) fn start_net(&mut self, scope: usize, net: usize) {
        self.scopes[scope].marking.tokens.add(self.model.nets.starts[net]);
        self.steps.push_back(Step::Settle(scope));
    }

    #[inline(always)]
    pub(super) fn close_scope(&mut self, id: usize) {
        let scope = &mut self.scopes[id];
        scope.is_open = false;
        scope.marking.tokens.clear();
        scope.marking.owed.clear();
        self.scopes.release(id);
    }

    #[inline(always)]
    pub(super) fn end_case(&mut self, id: usize) {
        let case = &self.cases[id];
        let Case { number, arrival, waiting, service, cost, measured, .. } = *case;
        let end = CaseEnd {
            case: number,
            arrival,
            end: self.now,
            waiting,
            service,
            cost,
            measured,
            data: &case.data,
        };
        self.statistics.case_ends(&end);
        self.sink.case(&end);
        self.close_scope(self.cases[id].root);
        self.cases.release(id);
    }

    /// The random numbers for this passage of a node.
    #[inline(always)]
    pub(super) fn pass(&mut self, case: usize, node: usize) -> Result<Key, Error> {
        self.take_step(case, node)?;
        let case = &mut self.cases[case];
        Ok(case.key.with((node as u64) << 32 | u64::from(case.visits.add(node))))
    }

    /// Those that its next passage will get.
    pub(super) fn next_key(&self, case: usize, node: usize) -> Key {
        let case = &self.cases[case];
        case.key.with((node as u64) << 32 | u64::from(case.visits.get(node)))
    }

    #[inline(always)]
    pub(super) fn take_step(&mut self, case: usize, node: usize) -> Done {
        self.cases[case].steps += 1;
        let steps = self.run.limits.case_steps;
        if self.cases[case].steps > steps {
            let node = self.model.nets.nodes[node].name.clone();
            return Err(Error::EndlessLoop { case: self.case_name(case), node, steps });
        }
        if self.cases[case].steps == SUSPICIOUS_STEPS {
            self.try_alone(case)?;
        }
        Ok(())
    }

    /// Cases in an endless loop go round side by side, so the first would reach the limit only when all had
    /// nearly done so. Run alone, it takes the same path and gets there at once.
    #[cold]
    fn try_alone(&mut self, case: usize) -> Done {
        let is_from_state = self.is_from_state(case);
        // Under a low limit there is little to save.
        let is_worthwhile = self.run.limits.case_steps >= Limits::default().case_steps && !is_from_state;
        let Some(count) = self.long_cases.as_mut().filter(|_| is_worthwhile) else { return Ok(()) };
        *count += 1;
        if !count.is_power_of_two() {
            return Ok(());
        }
        let Case { number, key, arrival, .. } = self.cases[case];
        let Run { seed, replication, limits, stop, .. } = *self.run;
        let (run, mut sink) =
            (Run { start: Some(arrival), seed, replication, limits, stop, ..Run::cases(0) }, ());
        let mut alone = Engine::new(self.model, &run, &mut sink);
        alone.long_cases = None;
        let id = alone.open_case(number, key, arrival, &[]);
        alone.statistics.running.change(1, arrival);
        alone.start_net(alone.cases[id].root, 0);
        match alone.run_to_end() {
            Err(error @ Error::EndlessLoop { .. }) => Err(error),
            _ => Ok(()),
        }
    }

    /// Whether it was already running when the run began.
    pub(super) fn is_from_state(&self, case: usize) -> bool {
        self.run.state.is_some_and(|state| self.cases[case].number < state.cases.len() as u64)
    }

    /// As in the log.
    #[cold]
    pub(super) fn case_name(&self, case: usize) -> String {
        let number = self.cases[case].number;
        let open = self.run.state.and_then(|state| state.cases.get(number as usize));
        open.map_or_else(|| (number + 1).to_string(), |open| open.id.clone())
    }
}
