//! Teams that no column marks. They show in who hands cases to whom, and in whose items keep their order.

use super::affinity::{Affinity, MATTERS};
use crate::index::Index;
use crate::queueing::overtaking::Overtaking;
use crate::summary::{linked, mode};

/// Pairs of people are compared, which a crowd makes too costly and too uncertain.
const MOST_PEOPLE: usize = 60;
const LOOK_BACK: usize = 16;

/// For each of the activity's people, in order, the number of their team.
pub(super) fn teams(index: &Index, activity: usize, performers: &[Vec<usize>]) -> Option<Vec<usize>> {
    let people = &performers[activity];
    if !(3..=MOST_PEOPLE).contains(&people.len()) {
        return None;
    }
    let are_teams = |groups: &Vec<usize>| {
        let count = groups.iter().enumerate().filter(|(person, group)| person == *group).count();
        count > 1 && count * 2 <= people.len() + 1
    };
    let by_order = || Some(Overtaking::of(index, &index.by_activity[activity], people)?.queues());
    by_handover(index, activity, performers).filter(are_teams).or_else(|| by_order().filter(are_teams))
}

fn by_handover(index: &Index, activity: usize, performers: &[Vec<usize>]) -> Option<Vec<usize>> {
    let people = &performers[activity];
    let earlier = |item: u32| {
        let first = index.log.cases[index.item(item).case as usize].items.start;
        index.log.items[first..item as usize].iter().rev().take(LOOK_BACK)
    };
    // The last colleague on the case tells most; failing that, whoever did the step before.
    let colleague =
        |item: u32| earlier(item).find_map(|other| people.binary_search(&(other.resource? as usize)).ok());
    let items = &index.by_activity[activity];
    let (before, _) = mode(items.iter().filter_map(|&item| Some(earlier(item).next()?.activity)))?;
    let givers = &performers[before as usize];
    let giver = |item: u32| {
        let other = earlier(item).find(|other| other.activity == before)?;
        givers.binary_search(&(other.resource? as usize)).ok()
    };
    let groups = |table: Affinity| {
        let gets = |person: usize, kind: usize| {
            let (seen, expected) = table.0[person][kind];
            seen >= 3.0 && seen >= 0.3 * expected
        };
        let kinds = table.0[0].len();
        (table.barred_share() >= 2.0 * MATTERS)
            .then(|| linked(people.len(), |a, b| (0..kinds).any(|kind| gets(a, kind) && gets(b, kind))))
    };
    groups(Affinity::of(index, activity, people, people.len(), colleague)).or_else(|| {
        (givers.len() <= MOST_PEOPLE)
            .then(|| groups(Affinity::of(index, activity, people, givers.len(), giver)))?
    })
}
