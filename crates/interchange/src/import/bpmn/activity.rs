//! Tasks, subprocesses and calls, and their loops and multiple instances.

use flowtwin_model::{Choice, Instances, Join, More, Task, Value, ValueSource};

use super::elements::{AUTOMATIC, called, formula, is_activity, label};
use super::scope::Scope;
use crate::error::Fault;
use crate::formula::{Formula, Test};
use crate::import::branches::Guard;
use crate::import::draft::Draft;
use crate::nets::{self, unused_name};
use crate::xml::Element;

const TASK_PARTS: [&str; 6] = [
    "incoming",
    "outgoing",
    "documentation",
    "extensionElements",
    "multiInstanceLoopCharacteristics",
    "standardLoopCharacteristics",
];

impl<'a> Scope<'a, '_> {
    pub(super) fn lane_of(&self, element: &Element) -> Option<String> {
        let own = element.attribute("id").and_then(|id| self.context.lanes.get(id));
        own.cloned().or(self.lane.map(str::to_owned))
    }

    /// Returns the process that the activity runs, which is still to be read.
    pub(super) fn activity(
        &mut self,
        element: &'a Element,
        name: &str,
    ) -> Result<Option<&'a Element>, Fault> {
        if let Some(tokens) = element.number("startQuantity")?.filter(|&tokens| tokens > 1.0) {
            self.task_mut(name).join = Join::Every(tokens as u32);
        }
        if element.number("completionQuantity")?.is_some_and(|tokens| tokens > 1.0) {
            self.context.draft.leave_out("completionQuantity is taken to be 1 at", element);
        }
        let content = self.content(element);
        if content.is_none() {
            self.work(element, name, self.lane_of(element))?;
        }
        Ok(content)
    }

    /// The process that an activity runs, if it is in the file.
    fn content(&mut self, element: &'a Element) -> Option<&'a Element> {
        if self.context.parameters.runs_as_task(element) {
            return None;
        }
        let content = match called(element) {
            Some(id) => self.context.processes.get(id).copied(),
            None => Some(element).filter(|each| each.is("subProcess") || each.is("transaction")),
        };
        let content = content.filter(|content| content.children.iter().any(is_activity));
        if content.is_none() && (element.is("callActivity") || element.is("adHocSubProcess")) {
            self.context.draft.leave_out("these are run as one plain task", element);
        } else if content.is_none() {
            self.context.draft.expect_only(element, &TASK_PARTS);
        }
        content
    }

    /// Tasks of one name share an activity, unless their parameters differ.
    fn work(&mut self, element: &Element, name: &str, lane: Option<String>) -> Result<(), Fault> {
        let id = element.required("id")?;
        let parameters = &self.context.parameters;
        let mut activity = Draft::blank_activity();
        let service = parameters.duration(id);
        activity.service = service.clone().unwrap_or(activity.service);
        activity.cost = parameters.cost(id);
        activity.roles = parameters.pools(id);
        // Where the file gives a time and no pool, the task needs nobody.
        let unattended = service.is_some() && lane.is_none();
        let automatic =
            activity.roles.is_empty() && (unattended || AUTOMATIC.iter().any(|kind| element.is(kind)));
        if activity.roles.is_empty() && !automatic {
            activity.roles.extend(lane);
        }
        let activity = parameters.activity(id).unwrap_or(activity);
        let key = self.key(name);
        let draft = &mut *self.context.draft;
        let known = &draft.model.activities;
        let performed =
            unused_name(&label(element), |name| known.get(name).is_some_and(|other| *other != activity));
        draft.model.activities.insert(performed.clone(), activity);
        draft.untimed.extend(service.is_none().then(|| performed.clone()));
        draft.automatic.extend(automatic.then(|| performed.clone()));
        draft.aliases.insert(key.clone(), vec![id.to_owned(), performed.clone(), label(element)]);
        draft.open_waits.extend((element.is("receiveTask") && service.is_none()).then_some(key));
        self.task_mut(name).activity = Some(performed).filter(|performed| performed != name);
        Ok(())
    }

    pub(super) fn repetition(&mut self, element: &Element, name: &str) {
        let instances = match (
            element.find("multiInstanceLoopCharacteristics"),
            element.find("standardLoopCharacteristics"),
        ) {
            (Some(marker), _) => self.multiple_instances(marker, element, name),
            (None, Some(marker)) => self.standard_loop(marker, element, name),
            (None, None) => return,
        };
        self.task_mut(name).instances = Some(instances);
    }

    fn multiple_instances(&mut self, marker: &Element, element: &Element, name: &str) -> Instances {
        let draft = &mut *self.context.draft;
        let count = match marker.text_at("loopCardinality").and_then(Formula::parse) {
            Some(Formula::Literal(count)) => ValueSource::Value(count),
            Some(count) if count.variables().iter().all(|name| draft.model.case_data.contains_key(*name)) => {
                ValueSource::Formula(count.expression())
            }
            _ => {
                draft.assumed.add("there are 1 to 3 instances of", element.describe());
                let choice = |count| Choice { value: Value::Integer(count), probability: 1.0 / 3.0 };
                ValueSource::OneOf((1..=3).map(choice).collect())
            }
        };
        let condition = marker.find("completionCondition").filter(|condition| !condition.text().is_empty());
        let wait_for = condition.and_then(|condition| threshold(formula(condition)?.test()?));
        if condition.is_some() && wait_for.is_none() {
            draft.leave_out("all instances are waited for, whatever the completion condition of", element);
        }
        let mut instances = Instances { wait_for, cancel_rest: wait_for.is_some(), ..Instances::new(count) };
        if marker.flag("isSequential") == Some(true) {
            let count = std::mem::replace(&mut instances.count, once());
            instances.more =
                Some(More { probability: 1.0, when: Some(self.count_down(name, count).expression()) });
        }
        instances
    }

    fn standard_loop(&mut self, marker: &Element, element: &Element, name: &str) -> Instances {
        let guard = match marker.find("loopCondition").filter(|condition| !condition.text().is_empty()) {
            Some(condition) => Guard::new(formula(condition), condition, self.context.draft),
            None => Guard::Absent,
        };
        let key = self.key(name);
        let draft = &mut *self.context.draft;
        if marker.flag("testBefore") == Some(true) {
            draft.leave_out("the loop runs at least once at", element);
        }
        let (probability, condition) = if let Guard::Known(condition) = guard {
            draft
                .inputs
                .extend(condition.variables().iter().map(|&each| (Some(key.clone()), each.to_owned())));
            draft.formulas.push(condition.clone());
            (1.0, Some(condition))
        } else {
            draft.assumed.add("the loop repeats half the time at", element.describe());
            (0.5, None)
        };
        let most =
            marker.attribute("loopMaximum").and_then(|most| most.parse().ok()).filter(|&most| most > 0);
        let rounds_left = most.map(|most| self.count_down(name, ValueSource::Value(Value::Integer(most))));
        let when =
            Formula::join("and", condition.into_iter().chain(rounds_left)).map(|when| when.expression());
        Instances { more: Some(More { probability, when }), ..Instances::new(once()) }
    }

    /// Counts a task's rounds down in the case's data, and returns the test for "not yet all".
    fn count_down(&mut self, name: &str, rounds: ValueSource) -> Formula {
        let counter = format!("rounds left of {name}");
        let with = |operator, number| {
            let number = Formula::Literal(Value::Integer(number));
            Formula::Binary(Formula::Variable(counter.clone()).into(), operator, number.into())
        };
        self.task_mut(name).sets.insert(counter.clone(), ValueSource::Formula(with("-", 1).expression()));
        let opener = Task { sets: [(counter.clone(), rounds)].into(), ..Task::default() };
        nets::open_with(&mut self.net, name, opener);
        with(">", 0)
    }
}

fn once() -> ValueSource {
    ValueSource::Value(Value::Integer(1))
}

/// How many instances must complete, by the variable that workflow engines offer for it.
fn threshold(test: Test) -> Option<u32> {
    let counts = ["nrOfCompletedInstances", "numberOfCompletedInstances"].contains(&test.variable.as_str());
    match (test.operator, test.value) {
        ("==" | ">=", Value::Integer(count)) if counts => count.try_into().ok(),
        (">", Value::Integer(count)) if counts => count.checked_add(1)?.try_into().ok(),
        _ => None,
    }
}
