//! Everything fitted for one activity, and its entry in the model.

use flowtwin_model::units::listed;
use flowtwin_model::{
    Activity, Allocation, Batch, Context, Discipline, Distribution, Duration, Performer, Wait,
};
use indexmap::IndexMap;

use crate::Adjustment;
use crate::queueing::allocation::Handout;
use crate::roles::Role;
use crate::service::Service;
use crate::teams::Queue;
use crate::waiting::OutsideWaits;

#[derive(Debug, Clone)]
pub(crate) struct FittedActivity {
    pub name: String,
    /// Resources in order, each with its share.
    pub performers: Vec<(usize, f64)>,
    pub service: Service,
    pub outside: OutsideWaits,
    pub queues: Vec<Queue>,
    pub handout: Handout,
    /// The user said that it has no outside wait.
    pub is_ready_at_once: bool,
    pub discipline: Option<Discipline>,
    pub batch: Option<Batch>,
}

impl FittedActivity {
    /// Names a role only if all of its members do the activity.
    pub fn entry(&self, roles: &[Role], names: &[String], adjustment: &Adjustment) -> Activity {
        let performs =
            |resource: &usize| self.performers.binary_search_by_key(resource, |entry| entry.0).is_ok();
        let whole_roles: Vec<&Role> = roles.iter().filter(|role| role.members.iter().all(performs)).collect();
        let mut resources = IndexMap::new();
        for &(resource, share) in &self.performers {
            let served = self.queues.iter().filter(|queue| queue.people.binary_search(&resource).is_ok());
            let mut queues: Vec<String> =
                served.filter_map(|queue| Some(queue.cases.as_ref()?.0.clone())).collect();
            if queues.len() == self.queues.len() {
                queues.clear();
            }
            let performer = Performer {
                share,
                queues,
                ..self.service.performers.get(&resource).cloned().unwrap_or_default()
            };
            if performer != Performer::default()
                || !whole_roles.iter().any(|role| role.members.contains(&resource))
            {
                resources.insert(names[resource].clone(), performer);
            }
        }
        resources.sort_keys();
        let scaled = |wait: &Wait| Wait {
            time: crate::distribution::scaled(&wait.time, adjustment.outside_factor),
            ..wait.clone()
        };
        let absence = (adjustment.absence_wait > 0.0).then(|| Wait {
            context: Context::default(),
            time: Distribution::exponential(Duration::from_seconds(adjustment.absence_wait).rounded()),
        });
        Activity {
            roles: whole_roles.iter().map(|role| role.name.clone()).collect(),
            resources,
            outside_waits: self.outside.waits.iter().map(scaled).chain(absence).collect(),
            outside_profile: self.outside.profile.clone(),
            outside_limit: self.outside.limit,
            outside_fading: self.outside.fading,
            queues: self.queues.iter().filter_map(|queue| queue.cases.clone()).collect(),
            allocation: self.handout.allocation,
            stays_with_case: self.handout.stays_with_case,
            discipline: self.discipline.clone(),
            batch: self.batch.clone(),
            ..Activity::new(self.service.time.clone())
        }
    }

    /// The drift and the unusual queueing that the log shows.
    pub fn notes(&self) -> Vec<String> {
        let name = &self.name;
        let allocation = match self.handout.allocation {
            Allocation::SharedQueue => None,
            Allocation::SameAsBefore => Some("stays with whoever worked on the case before"),
            _ if self.handout.stays_with_case => Some("is given to one person, who keeps the case"),
            _ => {
                Some("waits for one person while colleagues take later items, so each has a queue of its own")
            }
        };
        let queues = Vec::from_iter(self.queues.iter().filter_map(|queue| Some(&queue.cases.as_ref()?.0)));
        let notes = [
            (!queues.is_empty()).then(|| format!("Queues: \"{name}\" has separate queues with their own people: {}.", listed(&queues))),
            allocation.map(|how| format!("Queues: \"{name}\" {how}.")),
            self.discipline.as_ref().map(|_| format!("Queues: \"{name}\" is not taken in order of arrival.")),
            self.batch.as_ref().map(|_| format!("Queues: \"{name}\" is held back and done in batches.")),
            self.outside.recent.filter(|recent| (recent - 1.0).abs() >= 0.05).map(|recent| {
                format!(
                    "Drift: the outside wait before \"{name}\" changed over the log. After it, recent cases count \
                     most, which gives {:.0}% of the average.",
                    recent * 100.0
                )
            }),
        ];
        notes.into_iter().flatten().collect()
    }
}
