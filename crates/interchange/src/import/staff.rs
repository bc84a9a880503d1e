//! Gives a design's roles the people of an organisation.

use flowtwin_model::Resource;
use indexmap::IndexMap;

use super::draft::Draft;
use crate::Organisation;
use crate::literal::bare;

pub(super) fn employ(organisation: &Organisation, draft: &mut Draft) {
    assign_tasks(organisation, draft);
    let spellings: IndexMap<_, _> = organisation.roles.values().map(|role| (bare(role), role)).collect();
    let model = &mut draft.model;
    let roles = model.activities.values_mut().map(|activity| &mut activity.roles);
    for role in roles.chain(model.resources.values_mut().map(|pool| &mut pool.roles)).flatten() {
        if let Some(&spelling) = organisation.roles.get(role).as_ref().or(spellings.get(&bare(role))) {
            role.clone_from(spelling);
        }
    }
    // Named people take the place of the design's pool for their role, with its hours and cost.
    let serves = |pool: &Resource, roles: &[String]| pool.roles.iter().any(|role| roles.contains(role));
    let (replaced, kept): (IndexMap<_, _>, _) = std::mem::take(&mut model.resources)
        .into_iter()
        .partition(|(_, pool)| organisation.people.iter().any(|person| serves(pool, &person.roles)));
    model.resources = kept;
    for person in &organisation.people {
        let pool = replaced.values().find(|pool| serves(pool, &person.roles)).cloned().unwrap_or_default();
        model
            .resources
            .insert(person.name.clone(), Resource { roles: person.roles.clone(), count: 1, ..pool });
    }
}

/// An OrgModel can say who does a task. That counts where the design itself is silent.
fn assign_tasks(organisation: &Organisation, draft: &mut Draft) {
    for (name, roles) in &organisation.tasks {
        let wanted = bare(name);
        let keys: Vec<_> = (draft.aliases.iter())
            .filter(|(_, aliases)| aliases.iter().any(|alias| bare(alias) == wanted))
            .map(|(key, _)| key.clone())
            .collect();
        if keys.is_empty() {
            draft.unsupported.add("the design lacks these tasks of the organisation", format!("\"{name}\""));
        }
        for key in keys {
            let performed = draft.task_mut(&key).and_then(|task| task.activity(&key.name).map(str::to_owned));
            let activity = performed.and_then(|name| draft.model.activities.get_mut(&name));
            if let Some(activity) = activity.filter(|each| each.roles.is_empty() && each.resources.is_empty())
            {
                activity.roles.clone_from(roles);
            }
        }
    }
}
