//! Teams that share an activity but not its cases. Hiring into one does nothing for the other's queue.

mod affinity;
mod kinds;
mod unmarked;

use flowtwin_log::Attribute;
use flowtwin_model::{Choice, Expression, Value, ValueSource};
use rayon::prelude::*;

use crate::index::Index;
use crate::roles::{Role, unused_name};
use crate::summary::significant;
use affinity::{Affinity, MATTERS};
use kinds::Kinds;

const FEWEST_ITEMS: usize = 150;

/// The items of one activity that wait together.
#[derive(Debug, Clone)]
pub(crate) struct Queue {
    /// The name and the test of its cases, if the activity has several queues.
    pub cases: Option<(String, Expression)>,
    /// In order.
    pub people: Vec<usize>,
    /// In order of start.
    pub items: Vec<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct Queues {
    pub by_activity: Vec<Vec<Queue>>,
    /// The case attribute that stands for teams which no column marks.
    pub unmarked: Option<(String, ValueSource)>,
}

impl Queues {
    /// `performers` holds each activity's people in order; `case_data` is what the model draws.
    pub fn find(index: &Index, performers: &[Vec<usize>], case_data: &[&Attribute]) -> Self {
        let kinds: Vec<Kinds> = case_data.iter().filter_map(|attribute| Kinds::of(attribute)).collect();
        let divide_all = |kinds: &[Kinds]| -> Vec<Option<Vec<Queue>>> {
            performers
                .par_iter()
                .enumerate()
                .map(|(activity, people)| divide(index, activity, people, kinds))
                .collect()
        };
        let mut divided = divide_all(&kinds);
        let mut open: Vec<usize> = (0..divided.len())
            .filter(|&activity| {
                divided[activity].is_none() && index.by_activity[activity].len() >= FEWEST_ITEMS
            })
            .collect();
        open.sort_by_key(|&activity| std::cmp::Reverse(index.by_activity[activity].len()));
        let found = open.into_iter().find_map(|activity| {
            let teams = unmarked::teams(index, activity, performers)?;
            let name = unused_name("team".to_owned(), |name| case_data.iter().any(|data| data.name == name));
            unmarked_kinds(index, name, &performers[activity], &teams)
        });
        let unmarked = found.map(|(name, source, kinds)| {
            let more = divide_all(&[kinds]);
            divided.iter_mut().zip(more).for_each(|(known, more)| *known = known.take().or(more));
            (name, source)
        });
        let whole = |(activity, divided): (usize, Option<Vec<Queue>>)| {
            let (people, items) = (&performers[activity], &index.by_activity[activity]);
            divided
                .unwrap_or_else(|| vec![Queue { cases: None, people: people.clone(), items: items.clone() }])
        };
        Self { by_activity: divided.into_iter().enumerate().map(whole).collect(), unmarked }
    }

    /// Splits each role whose main work is divided, by the queues that its members serve there.
    pub fn teams(&self, index: &Index, roles: &[Role]) -> Vec<Role> {
        let mut teams: Vec<Role> = Vec::new();
        for role in roles {
            let is_own = |item: &&flowtwin_log::WorkItem| {
                item.resource.is_some_and(|one| role.members.contains(&(one as usize)))
            };
            let all: usize = role.members.iter().map(|&member| index.by_resource[member].len()).sum();
            let divided = self.by_activity.iter().enumerate().filter(|(_, queues)| queues.len() > 1);
            let sized = divided.map(|(activity, queues)| {
                (index.items(&index.by_activity[activity]).filter(is_own).count(), queues)
            });
            let main = sized.max_by_key(|main| main.0).filter(|main| main.0 * 4 >= all);
            let served = |member: &usize| {
                let queues =
                    main.iter().flat_map(|main| main.1).filter(|queue| queue.people.contains(member));
                Vec::from_iter(queues.filter_map(|queue| Some(queue.cases.as_ref()?.0.as_str()))).join(", ")
            };
            let mut parts = indexmap::IndexMap::<String, Vec<usize>>::new();
            role.members.iter().for_each(|member| parts.entry(served(member)).or_default().push(*member));
            let is_split = parts.len() > 1;
            for (served, members) in parts {
                let wish = |name: &String| match is_split && !served.is_empty() {
                    true => format!("{name} ({served})"),
                    false => name.clone(),
                };
                let was_taken = |name: &str| teams.iter().any(|team| team.former_name == name);
                teams.push(Role {
                    name: unused_name(wish(&role.name), |name| teams.iter().any(|team| team.name == name)),
                    former_name: unused_name(wish(&role.former_name), was_taken),
                    members,
                });
            }
        }
        teams
    }
}

/// By the attribute that keeps people furthest apart. Kinds of case with the same people make one queue.
fn divide(index: &Index, activity: usize, people: &[usize], candidates: &[Kinds]) -> Option<Vec<Queue>> {
    let items = &index.by_activity[activity];
    if people.len() < 2 || items.len() < FEWEST_ITEMS {
        return None;
    }
    let kind_of = |kinds: &Kinds, item: u32| *kinds.of_case.get(index.item(item).case as usize)?;
    let tables = candidates.iter().map(|kinds| {
        let table = Affinity::of(index, activity, people, kinds.kinds.len(), |item| kind_of(kinds, item));
        (table.barred_share(), table, kinds)
    });
    let (_, table, kinds) = tables.filter(|table| table.0 >= MATTERS).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut alike = indexmap::IndexMap::<Vec<usize>, Vec<usize>>::new();
    for kind in 0..kinds.kinds.len() {
        let serving = people.iter().enumerate().filter(|&(person, _)| !table.is_barred(person, kind));
        alike.entry(serving.map(|(_, &resource)| resource).collect()).or_default().push(kind);
    }
    let queue = |(people, own): (Vec<usize>, Vec<usize>)| {
        let (names, tests): (Vec<String>, Vec<String>) =
            own.iter().map(|&kind| kinds.kinds[kind].clone()).unzip();
        let name = if names.len() > 2 {
            format!("{} and {} more", names[0], names.len() - 1)
        } else {
            names.join(" and ")
        };
        let is_own = |item: &u32| kind_of(kinds, *item).is_some_and(|kind| own.contains(&kind));
        let items = items.iter().copied().filter(is_own).collect();
        Queue { cases: Some((name, Expression::new(tests.join(" or ")))), people, items }
    };
    let queues: Vec<Queue> = alike.into_iter().map(queue).filter(|queue| !queue.people.is_empty()).collect();
    (queues.len() > 1).then_some(queues)
}

/// Gives each case the team of the first of these people who worked on it.
fn unmarked_kinds(
    index: &Index,
    name: String,
    people: &[usize],
    teams: &[usize],
) -> Option<(String, ValueSource, Kinds)> {
    let team_of = |case: &flowtwin_log::Case| {
        let person = |item: &flowtwin_log::WorkItem| people.binary_search(&(item.resource? as usize)).ok();
        index.log.items_of(case).iter().find_map(person).map(|person| teams[person])
    };
    let of_case: Vec<Option<usize>> = index.log.cases.iter().map(team_of).collect();
    let describe = |&team: &usize| {
        let label = format!("with {}", index.log.resources[people[team]]);
        let test = format!("{} == {}", Expression::name(&name), Expression::text(&label));
        (label, test)
    };
    let kinds = Kinds::distinct(&of_case, describe)?;
    let known = kinds.of_case.iter().flatten();
    let choice = |(kind, (label, _)): (usize, &(String, String))| {
        let share = known.clone().filter(|&&own| own == kind).count() as f64 / known.clone().count() as f64;
        Choice { value: Value::Text(label.clone()), probability: significant((share * 1e4).floor() / 1e4, 4) }
    };
    let source = ValueSource::OneOf(kinds.kinds.iter().enumerate().map(choice).collect());
    Some((name, source, kinds))
}
