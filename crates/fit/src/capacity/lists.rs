//! The lists of waiting items that a team works from, and its gaps under their backlog.

use flowtwin_log::{Micros, WorkItem};

use super::backlog::{Backlog, Delays, Entry};
use super::gaps::{self, Gap, Sample};
use super::{Estimator, Waiting, idle};
use crate::roles::Role;
use crate::spans::Spans;
use crate::summary::{mean, share as share_of};

const FEWEST_ITEMS: usize = 60;

/// What a team's lists of waiting items show.
#[derive(Default)]
pub(super) struct Lists {
    pub under_backlog: Vec<Gap>,
    pub noise: f64,
    pub delayed_share: f64,
    pub is_memoryless: bool,
    pub not_ready_until: Vec<(u32, Micros)>,
    /// Members, with the items that came to their empty list without any delay.
    into_empty: Vec<(Vec<usize>, Vec<u32>)>,
}

impl Estimator<'_> {
    /// One list for the team, or one for each member if most items wait for one person.
    pub(super) fn lists(&self, role: &Role, gaps: &mut [Vec<Gap>], delays: Delays) -> Lists {
        let index = self.index;
        let own = || role.members.iter().flat_map(|&resource| &index.by_resource[resource]).copied();
        let is_personal = |item: &u32| self.own_queues[index.item(*item).activity as usize];
        let can_wait = |item: &u32| {
            let work = index.item(*item);
            let opens_case =
                work.enabled_estimated && index.log.cases[work.case as usize].items.start == *item as usize;
            !opens_case && self.waiting[work.activity as usize] != Waiting::Outside
        };
        let entries: Vec<(Vec<usize>, Vec<Entry>)> = if own().filter(is_personal).count() * 2 > own().count()
        {
            let of_member = |(member, &resource): (usize, &usize)| {
                let items = index.by_resource[resource].iter().copied().filter(is_personal).filter(can_wait);
                (vec![member], items.map(|item| (item, 1.0)).collect())
            };
            role.members.iter().enumerate().map(of_member).collect()
        } else {
            let mut entries: Vec<Entry> =
                self.shared_entries(role).filter(|entry| can_wait(&entry.0)).collect();
            entries.sort_by_key(|entry| index.item(entry.0).start);
            vec![((0..role.members.len()).collect(), entries)]
        };
        let (mut lists, mut weight) = (Lists::default(), 0.0);
        let roster = |member: usize| &self.duty.rosters[role.members[member]];
        for (members, entries) in entries.into_iter().filter(|list| list.1.len() >= FEWEST_ITEMS) {
            let open: Spans = members.iter().flat_map(|&member| roster(member).scheduled.iter()).collect();
            let is_ready = |activity: u32| self.waiting[activity as usize] == Waiting::Queueing;
            let backlog = Backlog::of(index, &entries, self.situations, &open, delays, is_ready);
            let ready = backlog.above_floor();
            for &member in &members {
                lists.under_backlog.extend(gaps::under_backlog(
                    &mut gaps[member],
                    &backlog,
                    &ready,
                    &roster(member).present,
                ));
            }
            let size = entries.len() as f64;
            weight += size;
            lists.noise += (backlog.noise - lists.noise) * size / weight;
            lists.delayed_share += (backlog.delayed_share - lists.delayed_share) * size / weight;
            lists.is_memoryless = backlog.is_memoryless && (lists.is_memoryless || weight == size);
            let is_first = |&&(item, until): &&(u32, Micros)| {
                let item = index.item(item);
                backlog.noise == 0.0 && until == item.enabled && backlog.at(item.enabled - 1) < 0.5
            };
            lists.into_empty.push((
                members,
                backlog.not_ready_until.iter().filter(is_first).map(|first| first.0).collect(),
            ));
            let is_own = |bound: &(u32, Micros)| {
                index.item(bound.0).resource.is_some_and(|one| role.members.contains(&(one as usize)))
            };
            lists.not_ready_until.extend(backlog.not_ready_until.into_iter().filter(is_own));
        }
        lists
    }

    /// All items of the queues that the team serves, each by the share of its queue that the team does.
    /// Counting only those that it went on to take would let the future into the backlog.
    fn shared_entries<'s>(&'s self, role: &Role) -> impl Iterator<Item = Entry> + 's {
        let mut is_member = vec![false; self.index.by_resource.len()];
        role.members.iter().for_each(|&member| is_member[member] = true);
        let served = self
            .queues
            .by_activity
            .iter()
            .flatten()
            .filter(|queue| queue.people.iter().any(|&one| is_member[one]));
        let share = |items: &[u32]| {
            let sample = items.iter().step_by(items.len() / 2000 + 1);
            share_of(
                sample.map(|&item| self.index.item(item).resource.is_some_and(|one| is_member[one as usize])),
            )
        };
        let served: Vec<_> =
            served.map(|queue| (queue, share(&queue.items))).filter(|queue| queue.1 >= 0.05).collect();
        served.into_iter().flat_map(|(queue, share)| queue.items.iter().map(move |&item| (item, share)))
    }

    pub(super) fn away_when_idle(
        &self,
        role: &Role,
        lists: &Lists,
        gaps: &[Vec<Gap>],
        sample: &Sample,
    ) -> f64 {
        let of_list = |(members, items): &(Vec<usize>, Vec<u32>)| {
            let person =
                |&member: &usize| (&gaps[member][..], &self.duty.rosters[role.members[member]].present);
            let items: Vec<&WorkItem> = self.index.items(items).collect();
            idle::away_when_idle(self.index, &items, &Vec::from_iter(members.iter().map(person)), sample)
        };
        mean(lists.into_empty.iter().map(of_list))
    }
}
