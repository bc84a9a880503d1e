//! What a model has and a format lacks. The writers add what they find on their way.

use flowtwin_model::{
    Activity, Allocation, Discipline, Ends, Join, Model, Net, Resource, SetupBefore, ShiftEnd, Split, Task,
};

use super::ExportFormat::{self, Bimp, Bpmn, Pnml, Prosimos};
use super::prosimos::common_slot;
use super::staff::{calendar_of, workers};
use super::waits::is_varying;
use super::week::EvenArrivals;
use crate::nets::{outflows, reachable};
use crate::remarks::{Remarks, quoted};

pub(super) fn of_control_flow(model: &Model, format: ExportFormat, lost: &mut Remarks) {
    let (is_bpmn, is_run) = (matches!(format, Bpmn | Bimp), matches!(format, Bpmn | Bimp | Prosimos));
    for (subnet, net) in model.nets() {
        for (name, task) in &net.tasks {
            let Task { cancels, completes, requires, instances, ends, join, .. } = task;
            let terminates = task.next.is_empty()
                && !matches!(format, Pnml | Prosimos)
                && (subnet.is_none() || (format == Bpmn && *ends == Some(Ends::Net)));
            let losses = [
                (
                    !cancels.is_empty() || !completes.is_empty(),
                    "the cancelling of other tasks is left out at",
                ),
                (!requires.is_empty(), "milestones are left out at"),
                (instances.is_some() && is_bpmn, "multiple instances are only marked as such at"),
                (instances.is_some() && !is_bpmn, "multiple instances become one at"),
                (ends.is_some() && !terminates, "other threads are not ended by"),
                (matches!(join, Join::First(_) | Join::Every(_)), "the join does not count tokens at"),
                (*join == Join::GeneralOr && is_run, "the OR join follows BPMN's rule and not YAWL's at"),
                (
                    format == Prosimos && join.is_or() && can_be_deserted(net, name),
                    "Prosimos drops a case if the last token that an OR join waits for turns away from",
                ),
                (task.trigger.is_some() && is_run, "a signal becomes a wait of one whole gap at"),
                (!task.sends.is_empty(), "messages are not sent by"),
                (task.receives.is_some(), "messages are not waited for at"),
                (task.for_each_message, "the task runs once, and not for each message, at"),
            ];
            note(losses, name, lost);
        }
        for (name, condition) in &net.conditions {
            let races = condition.deferred && condition.next.len() > 1;
            let losses = [
                (condition.may_remain, "tokens that may remain at the end are not told from others in"),
                (
                    races && format == Prosimos,
                    "Prosimos draws the winner's time again, which is too long, in the race at",
                ),
                (
                    races && is_run && condition.next.iter().any(|flow| flow.when.is_some()),
                    "guards are left out in the race at",
                ),
            ];
            note(losses, name, lost);
        }
        let rules = net
            .tasks
            .values()
            .map(|task| &task.rules)
            .chain(net.conditions.values().map(|place| &place.rules));
        if !is_run && format != Pnml && rules.flatten().next().is_some() {
            lost.say("routing rules are left out; each choice keeps its overall probabilities");
        }
    }
}

fn note<const N: usize>(losses: [(bool, &str); N], subject: &str, lost: &mut Remarks) {
    losses.into_iter().filter(|loss| loss.0).for_each(|(_, loss)| lost.add(loss, quoted(subject)));
}

/// Whether one of several threads on their way to a join can still choose a way that misses it.
fn can_be_deserted(net: &Net, join: &str) -> bool {
    let leads_there = |node: &str| node == join || reachable(net, node, |_| true).contains(join);
    let mut forks = net.tasks.iter().filter(|(name, task)| task.split != Split::Xor && leads_there(name));
    forks.any(|(fork, _)| {
        let between = reachable(net, fork, |node| node != join);
        outflows(net).filter(|(node, _)| *node != join && between.contains(node)).any(|(node, flows)| {
            let chooses = net.tasks.get(node).is_none_or(|task| task.split != Split::And);
            chooses && leads_there(node) && !flows.iter().all(|flow| leads_there(&flow.to))
        })
    })
}

/// For the formats that hold parameters.
pub(super) fn of_parameters(model: &Model, format: ExportFormat, lost: &mut Remarks) {
    let is_prosimos = format == Prosimos;
    let has = |test: fn(&Resource) -> bool| model.resources.values().any(test);
    let mut shifts =
        model.resources.values().filter_map(|own| calendar_of(model, own)).flat_map(|own| &own.shifts);
    let keeps_slots = is_prosimos && common_slot(model).is_some();
    let is_timed = !model.calendars.is_empty() || !model.arrivals.profile.is_empty();
    let zone = model.time_zone().ok().filter(|_| is_timed && model.timezone.is_some());
    let changes_offset =
        zone.as_ref().is_some_and(|zone| zone.following(model.start.unwrap_or_default()).next().is_some());
    let losses = [
        (
            !EvenArrivals::of(model).is_exact,
            "as many cases a week arrive, but at one pace and only in the busy hours",
        ),
        (!model.arrivals.levels.is_empty(), "arrivals stay at their last level"),
        (
            is_prosimos && zone.is_some(),
            "calendars lose their time zone; start Prosimos at a time with its offset",
        ),
        (!is_prosimos && changes_offset, "calendars keep the offset of the start, without daylight saving"),
        (
            is_prosimos && !keeps_slots && shifts.any(|shift| shift.probability < 1.0),
            "people who attend by chance work their likeliest hours of each day, as many as on average here",
        ),
        (
            !keeps_slots && has(|own| own.attendance_slot.is_some()),
            "attendance is not drawn for each item, so waits are shorter",
        ),
        (model.calendars.values().any(|calendar| !calendar.holidays.is_empty()), "holidays are left out"),
        (
            has(|own| own.joins.or(own.leaves).is_some() || !own.absences.is_empty()),
            "those who left before the model's start are left out, and all others are always there",
        ),
        (
            has(|own| own.chunks.is_some()),
            "part-time availability in chunks is left out, so people have more capacity than here",
        ),
        (
            has(|own| own.other_work.is_some() || own.daily_limit.is_some() || own.time_off.is_some()),
            "other work, daily limits and time off are left out, so people have more capacity than here",
        ),
        (
            has(|own| own.at_shift_end == ShiftEnd::Finish && own.calendar.is_some()),
            "work pauses at the end of a shift, and is not finished in overtime",
        ),
        (has(|own| own.capacity > 1), "someone who has several items in hand becomes as many people"),
        (has(|own| !own.speed.is_empty()), "the effects of workload on speed are left out"),
        (model.deadline.is_some(), "the deadline is left out"),
    ];
    losses.into_iter().filter(|loss| loss.0).for_each(|(_, loss)| lost.say(loss));
    for name in model.attributes().into_iter().filter(|_| is_prosimos) {
        lost.add("case data is left out", quoted(name));
    }
    for (name, activity) in model.activities.iter().filter(|(_, activity)| !activity.skipped) {
        of_activity(model, (name, activity), is_prosimos, lost);
    }
}

fn of_activity(model: &Model, (name, activity): (&str, &Activity), is_prosimos: bool, lost: &mut Remarks) {
    let workers = workers(model, activity);
    let are_several = workers.iter().map(|worker| worker.resource.count).sum::<u32>() > 1;
    let is_pooled = activity.allocation == Allocation::SharedQueue;
    let is_native = is_prosimos && activity.allocation == Allocation::EarliestFree;
    let hours_differ = workers
        .windows(2)
        .any(|pair| calendar_of(model, pair[0].resource) != calendar_of(model, pair[1].resource));
    let setup = activity.setup.as_ref().map(|setup| setup.before);
    let losses = [
        (
            is_varying(activity),
            "the outside wait is as long on average, but the same whatever the case and the hour, before",
        ),
        (
            setup == Some(SetupBefore::EveryItem),
            "set-up and service become one time, of their mean and variance, for",
        ),
        (setup == Some(SetupBefore::Changeover), "changeovers are left out, so the work is shorter, for"),
        (is_prosimos && activity.cost > 0.0, "the cost of an item is left out for"),
        (activity.batch.is_some(), "batches are left out for"),
        (activity.also_needs.is_some(), "the second resource is left out for"),
        (
            !activity.queues.is_empty() || activity.stays_with_case,
            "separate queues and own cases are left out for",
        ),
        (are_several && !is_pooled && !is_native, "the rule that allocates items is left out for"),
        (
            is_prosimos && is_pooled && hours_differ,
            "Prosimos gives an item to whoever has been free longest, even if off duty, so waits are longer, for",
        ),
        (
            !workers.is_empty()
                && *activity.discipline.as_ref().unwrap_or(&model.discipline) != Discipline::Fcfs,
            "items are taken in the order in which they come for",
        ),
    ];
    note(losses, name, lost);
}
