//! Who does each activity and how long they take, for tools that know less about people.

use flowtwin_model::{Activity, Calendar, Distribution, Duration, Model, Resource, SetupBefore};
use indexmap::{IndexMap, IndexSet};

use super::waits::{self, MOST_VALUES};
use super::week::{EvenArrivals, Span, Week};
use crate::distributions::mixture;
use crate::nets::unused_name;
use crate::remarks::{Remarks, quoted};

pub(super) struct Worker<'a> {
    /// Among the model's resources.
    pub position: usize,
    pub resource: &'a Resource,
    /// Of all whom the resource stands for.
    pub share: f64,
    /// With the set-up that every item has.
    pub time: Distribution<Duration>,
}

pub(super) fn working_time(activity: &Activity, service: Distribution<Duration>) -> Distribution<Duration> {
    let setup = activity.setup.as_ref().filter(|setup| setup.before == SetupBefore::EveryItem);
    setup.map(|setup| waits::sum(&[&setup.time, &service])).unwrap_or(service)
}

/// Those who can do an activity at the model's start, or all who ever could if none is left.
pub(super) fn workers<'a>(model: &'a Model, activity: &'a Activity) -> Vec<Worker<'a>> {
    let has_left =
        |resource: &Resource| resource.leaves.zip(model.start).is_some_and(|(leaves, start)| leaves <= start);
    let mut able =
        Vec::from_iter(model.performers(activity).filter(|each| model.resources[each.0].count > 0));
    if !able.iter().all(|each| has_left(&model.resources[each.0])) {
        able.retain(|each| !has_left(&model.resources[each.0]));
    }
    let workers = able.into_iter().map(|(position, own)| {
        let resource = &model.resources[position];
        let service = own.and_then(|own| own.service.as_ref()).unwrap_or(&activity.service);
        let (share, factor) = own.map_or((1.0, 1.0), |own| (own.share, own.service_factor));
        let time = working_time(activity, service.scaled(factor));
        Worker { position, resource, share: share.max(1e-9) * f64::from(resource.count), time }
    });
    workers.collect()
}

/// Someone who has several items in hand at full speed works like as many people.
pub(super) fn headcount(resource: &Resource) -> u32 {
    resource.count.saturating_mul(resource.capacity)
}

pub(super) fn calendar_of<'a>(model: &'a Model, resource: &Resource) -> Option<&'a Calendar> {
    model.calendars.get(resource.calendar.as_ref()?)
}

/// Both tools give every task a resource, so work that needs nobody gets a pool that it will hardly exhaust.
pub(super) fn automatic_pool(model: &Model) -> (String, u32) {
    let automatic = model.activities.values().filter(|activity| model.performers(activity).next().is_none());
    let work: f64 = automatic.map(|activity| activity.service.mean()).sum();
    let at_once = work / EvenArrivals::of(model).gap.mean().max(1.0);
    (
        unused_name("Automatic", |name| model.resources.contains_key(name)),
        (50.0 + 5.0 * at_once).min(10_000.0) as u32,
    )
}

/// People who are alike, and in no other pool.
pub(super) struct Pool {
    pub name: String,
    pub size: u32,
    pub hours: Vec<Span>,
    pub cost_per_hour: f64,
}

/// The staff as BIMP has it: each activity has one time and at most one pool, by its place in `pools`.
pub(super) struct Pools<'a> {
    pub pools: Vec<Pool>,
    pub activities: IndexMap<&'a str, (Option<usize>, Distribution<Duration>)>,
}

impl<'a> Pools<'a> {
    /// Each activity goes to the role that does most of it, and each person to one role, so nobody counts twice.
    pub fn of(model: &'a Model, performed: &IndexSet<&'a str>, lost: &mut Remarks) -> Self {
        let staffed: IndexMap<_, _> =
            performed.iter().map(|&name| (name, workers(model, &model.activities[name]))).collect();
        let role_of = |activity: &str, worker: &Worker<'a>| {
            let named =
                model.activities[activity].roles.iter().find(|role| worker.resource.roles.contains(role));
            named
                .or(worker.resource.roles.first())
                .or(model.resources.keys().nth(worker.position))
                .map(String::as_str)
        };
        let mut parts = IndexMap::<usize, Vec<(&str, f64)>>::new();
        for (name, workers) in &staffed {
            let Some(role) =
                greatest(workers.iter().filter_map(|each| Some((role_of(name, each)?, each.share))))
            else {
                continue;
            };
            let total: f64 = workers.iter().map(|worker| worker.share).sum();
            for worker in workers {
                // One's own role goes before any share in the work of others.
                let is_own = worker.resource.roles.first().is_some_and(|own| own == role);
                let weight = worker.share / total + if is_own { staffed.len() as f64 } else { 0.0 };
                parts.entry(worker.position).or_default().push((role, weight));
            }
        }
        let mut members = IndexMap::<&str, Vec<usize>>::new();
        for (position, parts) in parts {
            members.entry(greatest(parts.into_iter()).unwrap_or_default()).or_default().push(position);
        }
        let pool_of = |worker: &Worker| members.values().position(|pool| pool.contains(&worker.position));
        let mut activities = IndexMap::new();
        for (&name, workers) in &staffed {
            let pool = greatest(workers.iter().filter_map(|worker| Some((pool_of(worker)?, worker.share))));
            let is_whole = |pool: usize| {
                members[pool].len() == workers.len()
                    && workers.iter().all(|worker| pool_of(worker) == Some(pool))
            };
            if !pool.is_none_or(is_whole) {
                lost.add(
                    "a task has one pool and a person is in one, so other people than here do",
                    quoted(name),
                );
            }
            let mut times: Vec<(f64, Distribution<Duration>)> = Vec::new();
            for worker in workers {
                match times.iter_mut().find(|time| time.1 == worker.time) {
                    Some(time) => time.0 += worker.share,
                    None => times.push((worker.share, worker.time.clone())),
                }
            }
            if times.len() > 1 {
                lost.add("everyone draws from one mix of the people's own times for", quoted(name));
            }
            let activity = &model.activities[name];
            let time =
                if times.len() > 1 { mixture(&times, MOST_VALUES) } else { times.pop().map(|time| time.1) };
            activities.insert(
                name,
                (pool, time.unwrap_or_else(|| working_time(activity, activity.service.clone()))),
            );
        }
        let pools = members.iter().map(|(name, members)| Pool::of(model, name, members, lost)).collect();
        Self { pools, activities }
    }
}

impl Pool {
    fn of(model: &Model, name: &str, members: &[usize], lost: &mut Remarks) -> Self {
        let members = || members.iter().map(|&position| &model.resources[position]);
        let weight = |member: &Resource| f64::from(headcount(member));
        let people: f64 = members().map(weight).sum();
        let week = Week::of(members().map(|member| (weight(member), calendar_of(model, member))));
        let (mut hours, level) = week.busy_hours();
        let size = (level - 1e-6).ceil().max(1.0);
        if !week.is_even() || (level - people).abs() > 1e-6 {
            // The days are shortened to make up for rounding up to whole people.
            hours = Week(hours.iter().map(|&span| (span, level / size)).collect()).likeliest_hours();
            let reason = "a pool has one timetable, so the weekly hours of its people are shared evenly in";
            lost.add(reason, format!("{} ({people} become {size})", quoted(name)));
        }
        let cost: f64 = members().map(|member| weight(member) * member.cost_per_hour).sum();
        Self { name: name.to_owned(), size: size as u32, hours, cost_per_hour: cost / people }
    }
}

/// The first of the keys whose weights add up to most.
fn greatest<K: std::hash::Hash + Eq>(weights: impl Iterator<Item = (K, f64)>) -> Option<K> {
    let mut sums = IndexMap::<K, f64>::new();
    weights.for_each(|(key, weight)| *sums.entry(key).or_default() += weight);
    sums.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|sum| sum.0)
}
