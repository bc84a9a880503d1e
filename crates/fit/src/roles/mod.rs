//! Roles: groups of resources that do much the same work.

mod names;
mod wording;

pub use names::role_attributes;

use crate::index::Index;

/// The cosine between two repertoires at which they count as the same job.
const SAME_JOB: f64 = 0.75;

#[derive(Debug, Clone)]
pub(crate) struct Role {
    pub name: String,
    /// What version 1 called it. Files that were written for that name still find it.
    pub former_name: String,
    pub members: Vec<usize>,
}

/// Takes the busiest resources first, so that they define the roles that the rare ones join.
pub(crate) fn discover(index: &Index) -> Vec<Role> {
    let mut resources: Vec<usize> =
        (0..index.by_resource.len()).filter(|&r| !index.by_resource[r].is_empty()).collect();
    resources.sort_by_key(|&resource| std::cmp::Reverse(index.by_resource[resource].len()));
    let mut groups: Vec<Group> = Vec::new();
    for resource in resources {
        let repertoire = index.repertoire(resource);
        let similarities = groups.iter().map(|group| group.similarity(&repertoire)).enumerate();
        let best = similarities.filter(|&(_, cosine)| cosine >= SAME_JOB).max_by(|a, b| a.1.total_cmp(&b.1));
        let position = best.map_or(groups.len(), |best| best.0);
        if position == groups.len() {
            groups.push(Group {
                members: Vec::new(),
                counts: vec![0.0; index.by_activity.len()],
                total: 0.0,
            });
        }
        groups[position].add(resource, &repertoire);
    }
    let (mut roles, mut shared) = (Vec::<Role>::new(), Vec::new());
    for mut group in groups {
        group.members.sort_by_key(|&member| &index.log.resources[member]);
        let shared_name = group.shared_name(index);
        let wish = shared_name.clone().unwrap_or_else(|| format!("{} staff", group.main_activity(index)));
        let name = unused_name(wish, |name| roles.iter().any(|role| role.name == name));
        roles.push(Role { former_name: name.clone(), name, members: group.members });
        shared.push(shared_name);
    }
    names::give(index, &mut roles, &shared);
    roles
}

pub(crate) fn unused_name(wish: String, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wish} ({number})"));
    std::iter::once(wish.clone()).chain(numbered).find(|name| !taken(name)).unwrap_or_default()
}

struct Group {
    members: Vec<usize>,
    counts: Vec<f64>,
    total: f64,
}

impl Group {
    fn add(&mut self, resource: usize, repertoire: &[(usize, usize)]) {
        self.members.push(resource);
        for &(activity, count) in repertoire {
            self.counts[activity] += count as f64;
            self.total += count as f64;
        }
    }

    /// On square roots of counts, so that what someone does matters more than how often.
    fn similarity(&self, repertoire: &[(usize, usize)]) -> f64 {
        let own: usize = repertoire.iter().map(|entry| entry.1).sum();
        let shared: f64 =
            repertoire.iter().map(|&(activity, count)| (self.counts[activity] * count as f64).sqrt()).sum();
        shared / (self.total * own as f64).sqrt()
    }

    /// "Clerk" for "Clerk 1" and "Clerk 2", if nobody else is called so.
    fn shared_name(&self, index: &Index) -> Option<String> {
        let stem = |name: &'_ str| name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
        let stems: Vec<String> =
            self.members.iter().map(|&member| stem(&index.log.resources[member])).collect();
        let namesakes = |own: &String| index.log.resources.iter().filter(|name| stem(name) == *own).count();
        let is_shared = |own: &&String| {
            !own.is_empty() && stems.iter().all(|s| s == *own) && namesakes(own) == stems.len()
        };
        stems.first().filter(is_shared).cloned()
    }

    fn main_activity<'a>(&self, index: &Index<'a>) -> &'a str {
        let main = self.counts.iter().zip(&index.log.activities).rev().max_by(|a, b| a.0.total_cmp(b.0));
        main.map_or("Other", |main| main.1)
    }
}
