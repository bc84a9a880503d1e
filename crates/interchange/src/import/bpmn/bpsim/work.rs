//! What BPSim says of a task: its times, its resources and its costs.

use flowtwin_model::{Activity, Setup, SetupBefore, Wait};

use super::Scenario;
use crate::error::Fault;
use crate::import::draft::Draft;
use crate::xml::Element;

const WORK: [&str; 3] = ["ProcessingTime", "ValidationTime", "ReworkTime"];
const WAITS: [&str; 3] = ["TransferTime", "QueueTime", "WaitTime"];

impl<'a> Scenario<'a> {
    /// Also tells whether the activity's time is known.
    pub fn activity(
        &self,
        id: &str,
        lane: Option<&str>,
        draft: &mut Draft,
    ) -> Result<Option<(Activity, bool)>, Fault> {
        let Some(&task) = self.elements.get(id).filter(|_| self.is_given()) else { return Ok(None) };
        let mut activity = Draft::blank_activity();
        let is_timed = self.has_times();
        match self.time(id, &WORK) {
            Some(service) => activity.service = service,
            None if is_timed => {
                draft.assumed.add("tasks without a time in the BPSim scenario take none", task.describe())
            }
            None => {}
        }
        let time = |names| self.time(id, names).filter(|time| time.mean() > 0.0);
        activity.setup = time(&["SetupTime"]).map(|time| Setup { time, before: SetupBefore::EveryItem });
        activity.outside_waits.extend(time(&WAITS).map(|time| Wait { context: Default::default(), time }));
        let worked = activity.service.mean() + activity.setup.as_ref().map_or(0.0, |setup| setup.time.mean());
        activity.cost = self.mean(id, "FixedCost").unwrap_or(0.0);
        if let Some(rate) = self.amount(id, "UnitCost").filter(|rate| rate.number.mean() > 0.0) {
            activity.cost += rate.number.mean() * worked / rate.unit;
            draft.assumed.add("each item costs the unit cost of the mean working time at", task.describe());
        }
        self.staff(task, lane, &mut activity, draft)?;
        Ok(Some((activity, is_timed)))
    }

    fn has_times(&self) -> bool {
        let times =
            self.parameters.values().flat_map(|named| WORK.iter().filter_map(|name| named.get(*name)));
        times.flat_map(|time| &time.values).any(|value| !value.0.is_zero())
    }

    fn staff(
        &self,
        task: &'a Element,
        lane: Option<&str>,
        activity: &mut Activity,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        let needs = self.needs(task, lane);
        // An item can have one resource and one more.
        let mut each = needs.iter().flat_map(|need| std::iter::repeat_n(&need.from, need.count as usize));
        let (Some(first), second) = (each.next(), each.next()) else {
            draft.assumed.say("tasks for which the BPSim scenario selects no resource never wait for one");
            return Ok(());
        };
        for source in first {
            activity.roles.push(self.employ(source, draft)?);
        }
        let partner = second.and_then(|from| from.first());
        activity.also_needs = partner.map(|source| self.employ(source, draft)).transpose()?;
        if each.next().is_some() || second.is_some_and(|from| from.len() > 1) {
            draft.leave_out("an item holds at most two resources, the second from one pool, at", task);
        }
        let cost_of_use = |source: &&Element| {
            let id = source.attribute("id").filter(|_| !std::ptr::eq(*source, task));
            id.and_then(|id| self.mean(id, "FixedCost")).unwrap_or(0.0)
        };
        activity.cost += first.iter().map(cost_of_use).sum::<f64>() / first.len() as f64
            + partner.map_or(0.0, cost_of_use);
        Ok(())
    }
}
