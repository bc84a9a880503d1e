//! Joins what was fitted to the log with what a design and an organisation give.

use flowtwin_interchange::{Organisation, Outline, bare};
use flowtwin_model::units::listed;
use flowtwin_model::{Activity, Model, Net, Performer, Resource};
use indexmap::{IndexMap, IndexSet};

#[derive(Debug, Clone, Copy, Default)]
pub struct Given<'a> {
    /// Its structure, conditions and roles are kept.
    pub design: Option<&'a Outline>,
    pub organisation: Option<&'a Organisation>,
}

impl Given<'_> {
    /// Returns what was left out or does not agree.
    pub(crate) fn complete(&self, model: &mut Model) -> Vec<String> {
        let tasks = model.nets().flat_map(|(_, net)| &net.tasks);
        let performed: IndexSet<String> =
            tasks.filter_map(|(name, task)| task.activity(name)).map(str::to_owned).collect();
        let mut notes = Vec::new();
        if let Some(design) = self.design {
            forget_unperformed(model, &performed);
            for (name, activity) in
                design.model.activities.iter().filter(|(name, _)| performed.contains(*name))
            {
                let own = model
                    .activities
                    .entry(name.clone())
                    .or_insert_with(|| Activity::new(activity.service.clone()));
                own.cost = activity.cost;
            }
            (model.name, model.deadline) = (design.model.name.clone(), design.model.deadline);
            let timers: Vec<String> = [&mut model.net]
                .into_iter()
                .chain(model.subnets.values_mut())
                .flat_map(drop_plain_timers)
                .collect();
            notes.extend((!timers.is_empty()).then(|| {
                format!("Design: the log's waits take the place of the timers at {}.", listed(&timers))
            }));
        }
        if self.design.is_some() || self.organisation.is_some() {
            notes.extend(self.assign_roles(model));
        }
        notes
    }

    fn roles_for(&self, activity: &str) -> Vec<String> {
        let designed =
            self.design.and_then(|design| design.roles.get(activity)).filter(|roles| !roles.is_empty());
        let organised = || {
            self.organisation?.tasks.iter().find(|(task, _)| bare(task) == bare(activity)).map(|task| task.1)
        };
        designed.or_else(organised).cloned().unwrap_or_default()
    }

    fn assign_roles(&self, model: &mut Model) -> Vec<String> {
        let wanted: Vec<Vec<String>> = model.activities.keys().map(|name| self.roles_for(name)).collect();
        if self.organisation.is_none() && wanted.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        let fitted_roles = dissolve_roles(model);
        let mut unseen: Vec<_> =
            self.organisation.iter().flat_map(|organisation| &organisation.people).collect();
        for (name, resource) in &mut model.resources {
            if let Some(person) = self.organisation.and_then(|organisation| organisation.person(name)) {
                resource.roles.clone_from(&person.roles);
                unseen.retain(|other| other.name != person.name);
            }
        }
        let holds =
            |resource: &Resource, roles: &[String]| resource.roles.iter().any(|role| roles.contains(role));
        let organised = model.resources.clone();
        let mut outsiders = Vec::new();
        for ((name, activity), roles) in
            model.activities.iter_mut().zip(wanted).filter(|(_, roles)| !roles.is_empty())
        {
            if organised.values().any(|resource| holds(resource, &roles)) {
                let lacking = activity.resources.keys().filter(|who| !holds(&organised[*who], &roles));
                outsiders.extend(lacking.map(|who| format!("{who} ({name})")));
            } else {
                // Where no organisation names the holders, the log shows them.
                let lacking = model.resources.iter_mut().filter(|(who, resource)| {
                    activity.resources.contains_key(*who) && !holds(resource, &roles)
                });
                lacking.for_each(|(_, resource)| resource.roles.push(roles[0].clone()));
            }
            activity.roles = roles;
        }
        let held: IndexSet<String> =
            model.resources.values().flat_map(|resource| resource.roles.clone()).collect();
        for activity in model.activities.values_mut() {
            activity.roles.retain(|role| held.contains(role));
            let Activity { resources, roles, .. } = activity;
            resources.retain(|who, own| *own != Performer::default() || !holds(&model.resources[who], roles));
        }
        for (resource, roles) in
            model.resources.values_mut().zip(fitted_roles).filter(|(resource, _)| resource.roles.is_empty())
        {
            resource.roles = roles.into_iter().filter(|role| !held.contains(role)).collect();
        }
        let unseen: Vec<_> = unseen.into_iter().map(|person| &person.name).collect();
        let notes = [
            (!unseen.is_empty()).then(|| {
                format!(
                    "Organisation: the log shows no work by {}, so the model counts on none.",
                    listed(&unseen)
                )
            }),
            (!outsiders.is_empty()).then(|| {
                format!(
                    "Organisation: these keep work that the log shows although they lack its role: {}.",
                    listed(&outsiders)
                )
            }),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// Activities that only the log has go, and so do the contexts that speak of them.
fn forget_unperformed(model: &mut Model, performed: &IndexSet<String>) {
    model.activities.retain(|name, _| performed.contains(name));
    for activity in model.activities.values_mut() {
        activity
            .outside_waits
            .retain(|wait| wait.context.after.iter().all(|before| performed.contains(before)));
    }
}

/// Lists each activity's performers by name, and takes the fitted roles from the resources.
fn dissolve_roles(model: &mut Model) -> Vec<Vec<String>> {
    let named = |activity| {
        let performers = model.performers(activity).filter_map(|(resource, own)| {
            Some((model.resources.get_index(resource)?.0.clone(), own.cloned().unwrap_or_default()))
        });
        performers.collect::<IndexMap<_, _>>()
    };
    let performers: Vec<_> = model.activities.values().map(named).collect();
    for (activity, resources) in model.activities.values_mut().zip(performers) {
        (activity.roles, activity.resources) = (Vec::new(), resources);
    }
    model
        .resources
        .values_mut()
        .map(|resource| {
            resource.team = resource.team().cloned();
            std::mem::take(&mut resource.roles)
        })
        .collect()
}

/// The log's waits already hold the time of a timer on the way. One that races with work, or cancels
/// it, decides what happens, and stays.
fn drop_plain_timers(net: &mut Net) -> Vec<String> {
    let racing = net
        .conditions
        .values()
        .filter(|place| place.deferred)
        .flat_map(|place| &place.next)
        .map(|flow| &flow.to);
    let deciding: IndexSet<String> =
        racing.chain(net.tasks.values().flat_map(|task| &task.cancels)).cloned().collect();
    let plain = net.tasks.iter_mut().filter(|(name, task)| {
        !deciding.contains(*name) && task.cancels.is_empty() && task.completes.is_empty()
    });
    plain
        .filter_map(|(name, task)| {
            (task.delay.take().is_some() | task.trigger.take().is_some()).then(|| name.clone())
        })
        .collect()
}
