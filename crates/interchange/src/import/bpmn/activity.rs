//! Tasks, subprocesses and calls, and their loops and multiple instances.

use flowtwin_model::{Choice, Instances, Join, More, Task, Value, ValueSource};

use super::elements::{AUTOMATIC, called, formula, is_activity, is_event, label};
use super::scope::Scope;
use crate::error::Fault;
use crate::formula::{Formula, Test};
use crate::import::branches::Guard;
use crate::import::draft::Draft;
use crate::nets::{self, unused_name};
use crate::xml::Element;

const TASK_PARTS: [&str; 10] = [
    "incoming",
    "outgoing",
    "documentation",
    "extensionElements",
    "ioSpecification",
    "dataInputAssociation",
    "dataOutputAssociation",
    "property",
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
        self.task_mut(name).receives = self.context.message_to(element);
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
        // One with no more than a start and an end is a sketch of work that is not drawn yet.
        let acts = |node: &Element| {
            let has_definition = node.children.iter().any(|part| part.name.ends_with("EventDefinition"));
            is_activity(node)
                || node.is("intermediateCatchEvent")
                || (is_event(node) && !node.is("startEvent") && has_definition)
        };
        let content = content.filter(|content| content.children.iter().any(acts));
        if content.is_none() && (element.is("callActivity") || element.is("adHocSubProcess")) {
            self.context.draft.leave_out("these are run as one plain task", element);
        } else if content.is_none() {
            let staffed = self.context.scenario.is_given();
            let performers =
                ["performer", "humanPerformer", "potentialOwner"].into_iter().filter(|_| staffed);
            self.context
                .draft
                .expect_only(element, &Vec::from_iter(TASK_PARTS.into_iter().chain(performers)));
        }
        content
    }

    /// Tasks of one name share an activity, unless their parameters differ.
    fn work(&mut self, element: &Element, name: &str, lane: Option<String>) -> Result<(), Fault> {
        let id = element.required("id")?;
        let of_scenario = self.context.scenario.activity(id, lane.as_deref(), self.context.draft)?;
        let waits = element.is("receiveTask") && self.context.message_to(element).is_none();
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
        let is_machine = AUTOMATIC.iter().any(|kind| element.is(kind));
        let (activity, is_timed, automatic) = match of_scenario {
            Some((activity, is_timed)) => {
                let needs_nobody = activity.roles.is_empty();
                (activity, is_timed, needs_nobody)
            }
            None => (activity, service.is_some(), automatic),
        };
        let key = self.key(name);
        let draft = &mut *self.context.draft;
        let known = &draft.model.activities;
        let performed =
            unused_name(&label(element), |name| known.get(name).is_some_and(|other| *other != activity));
        draft.model.activities.insert(performed.clone(), activity);
        draft.untimed.extend((!is_timed).then(|| performed.clone()));
        draft.unlimited.extend((automatic && !is_machine).then(|| performed.clone()));
        draft.automatic.extend(automatic.then(|| performed.clone()));
        draft.aliases.insert(key.clone(), vec![id.to_owned(), performed.clone(), label(element)]);
        draft.open_waits.extend((waits && !is_timed).then_some(key));
        self.task_mut(name).activity = Some(performed).filter(|performed| performed != name);
        Ok(())
    }

    pub(super) fn repetition(&mut self, element: &Element, name: &str) {
        let instances = match (
            element.find("multiInstanceLoopCharacteristics"),
            element.find("standardLoopCharacteristics"),
        ) {
            (Some(marker), _) => self.multiple_instances(marker, element),
            (None, Some(marker)) => self.standard_loop(marker, element, name),
            (None, None) => return,
        };
        self.task_mut(name).instances = Some(instances);
    }

    fn multiple_instances(&mut self, marker: &Element, element: &Element) -> Instances {
        let (draft, scenario) = (&mut *self.context.draft, self.context.scenario);
        let is_given = |name: &&str| draft.model.case_data.contains_key(*name) || scenario.has_property(name);
        let count = match marker.text_at("loopCardinality").and_then(Formula::parse) {
            Some(Formula::Literal(Value::Integer(count))) => ValueSource::Value(Value::Integer(count.max(0))),
            Some(count) if count.variables().iter().all(is_given) => ValueSource::Formula(count.expression()),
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
        let sequential = marker.flag("isSequential") == Some(true);
        Instances { sequential, wait_for, cancel_rest: wait_for.is_some(), ..Instances::new(count) }
    }

    fn standard_loop(&mut self, marker: &Element, element: &Element, name: &str) -> Instances {
        let guard = match marker.find("loopCondition").filter(|condition| !condition.text().is_empty()) {
            Some(condition) => Guard::new(formula(condition), condition, self.context.draft),
            None => Guard::Absent,
        };
        let key = self.key(name);
        let draft = &mut *self.context.draft;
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
        let count = match &condition {
            _ if marker.flag("testBefore") != Some(true) => once(),
            Some(condition) => {
                let unknown = condition
                    .variables()
                    .into_iter()
                    .filter(|name| !draft.model.case_data.contains_key(*name));
                draft.inputs.extend(unknown.map(|name| (None, name.to_owned())));
                ValueSource::Formula(condition.expression())
            }
            None => ValueSource::OneOf(
                [0, 1].map(|count| Choice { value: Value::Integer(count), probability }).into(),
            ),
        };
        let most =
            marker.attribute("loopMaximum").and_then(|most| most.parse().ok()).filter(|&most| most > 0);
        let rounds_left = most.map(|most| {
            let (counter, test) = self.count_down(name);
            let sets = [(counter, ValueSource::Value(Value::Integer(most)))].into();
            nets::open_with(&mut self.net, name, Task { sets, ..Task::default() });
            test
        });
        let when =
            Formula::join("and", condition.into_iter().chain(rounds_left)).map(|when| when.expression());
        Instances { more: Some(More { probability, when }), ..Instances::new(count) }
    }

    /// Counts a task's rounds down in the case's data, and returns the counter and the test for "not yet all".
    pub(super) fn count_down(&mut self, name: &str) -> (String, Formula) {
        let counter = format!("rounds left of {name}");
        let with = |operator, number| {
            let number = Formula::Literal(Value::Integer(number));
            Formula::Binary(Formula::Variable(counter.clone()).into(), operator, number.into())
        };
        self.task_mut(name).sets.insert(counter.clone(), ValueSource::Formula(with("-", 1).expression()));
        let test = with(">", 0);
        (counter, test)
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
