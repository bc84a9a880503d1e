//! Verdicts by resource, by role and by activity.

use rayon::prelude::*;

use super::FEWEST_ITEMS;
use super::evidence::Measure;
use super::findings::{Basis, Effect, Withheld};
use super::observations::Observation;
use super::study::Study;
use super::verdict::{self, Group};
use crate::roles::Role;

const BASES: [Basis; 2] = [Basis::ServiceTime, Basis::Throughput];

/// A resource, role or activity with its verdicts on queue length and on how busy.
#[derive(Clone)]
pub(super) struct Subject {
    pub name: String,
    pub role: Option<String>,
    pub items: Vec<u32>,
    pub basis: Basis,
    pub effects: [Effect; 2],
}

impl Subject {
    fn new(study: &Study, name: &str, items: Vec<u32>, basis: Basis, mut effects: [Effect; 2]) -> Self {
        for (effect, measure) in effects.iter_mut().zip([Measure::Queue, Measure::HowBusy]) {
            if effect.withheld == Some(Withheld::FewItems) && !study.effects_only {
                effect.withheld = Some(study.lack(&items, basis, measure));
            }
        }
        Self { name: name.to_owned(), role: None, items, basis, effects }
    }
}

fn unjudged(n: usize) -> [Effect; 2] {
    [(); 2].map(|()| Effect::withheld(Withheld::FewItems, n, None))
}

/// Every resource of the log by its number, and the roles.
pub(super) fn resources_and_roles(study: &Study, roles: &[Role]) -> (Vec<Subject>, Vec<Subject>) {
    let (log, items) = (study.index.log, &study.index.by_resource);
    let bases: Vec<Basis> = items.par_iter().map(|items| study.basis(items)).collect();
    let with = |role: &Role, basis| role.members.iter().copied().filter(|&one| bases[one] == basis).collect();
    let parts = roles.iter().flat_map(|role| BASES.map(|basis| (role, basis, with(role, basis))));
    let parts: Vec<(&Role, Basis, Vec<usize>)> = parts.collect();
    let group = |(_, basis, members): &(&Role, Basis, Vec<usize>)| {
        let mut samples = study.observe(members, *basis);
        // Those with too few items of their own still count for their role.
        let few = samples.iter().filter(|sample| sample.len() < FEWEST_ITEMS);
        samples.push(in_order(few.flatten().copied().collect()));
        Group { basis: *basis, samples }
    };
    let verdicts = verdict::decide(study, &parts.par_iter().map(group).collect::<Vec<_>>());

    let mut resources: Vec<Subject> = log
        .resources
        .iter()
        .map(|name| Subject::new(study, name, Vec::new(), BASES[0], unjudged(0)))
        .collect();
    for ((role, basis, members), verdicts) in parts.iter().zip(&verdicts) {
        for (&member, effects) in members.iter().zip(&verdicts.members) {
            let subject =
                Subject::new(study, &log.resources[member], items[member].clone(), *basis, effects.clone());
            resources[member] = Subject { role: Some(role.name.clone()), ..subject };
        }
    }
    let of_role = |(role, verdicts): (&Role, &[verdict::Verdicts])| {
        let items: Vec<u32> = role.members.iter().flat_map(|&member| &items[member]).copied().collect();
        let basis = study.basis(&items);
        Subject::new(study, &role.name, items, basis, verdicts[usize::from(basis != BASES[0])].whole.clone())
    };
    (resources, roles.iter().zip(verdicts.chunks(BASES.len())).map(of_role).collect())
}

pub(super) fn activities(study: &Study, roles: &[Role]) -> Vec<Subject> {
    let staffed = study.lists.stays.iter().map(|stays| stays.iter().map(|stay| stay.position).collect());
    let items: Vec<Vec<u32>> = staffed.collect();
    let mut groups: Vec<Group> =
        items.iter().map(|items| Group { basis: study.basis(items), samples: vec![Vec::new()] }).collect();
    for basis in BASES {
        for seen in roles.iter().flat_map(|role| study.observe(&role.members, basis)).flatten() {
            let group = &mut groups[seen.timing.activity as usize];
            if group.basis == basis {
                group.samples[0].push(seen);
            }
        }
    }
    groups.par_iter_mut().for_each(|group| group.samples[0].sort_by_key(|seen| seen.timing.from));
    let verdicts = verdict::decide(study, &groups);
    let activities = study.index.log.activities.iter().zip(items).zip(&groups).zip(verdicts);
    activities
        .map(|(((name, items), group), verdicts)| {
            Subject::new(study, name, items, group.basis, verdicts.whole)
        })
        .collect()
}

fn in_order(mut sample: Vec<Observation>) -> Vec<Observation> {
    sample.sort_by_key(|seen| seen.timing.from);
    sample
}
