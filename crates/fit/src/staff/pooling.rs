//! Merges resources that appear too seldom to be known one by one.

use flowtwin_log::WorkLog;
use rustc_hash::FxHashMap;

use crate::roles::unused_name;
use crate::summary::mode;

const RARE: usize = 10;
/// Up to this many rare resources keep their names, since a scenario may want them.
const FEW: usize = 10;

/// Gives rare resources, and items without one, to stand-ins, and says what it did. Otherwise the
/// unnamed work would fall on those who are named, and applicants would count as idle staff.
pub fn pool_rare_resources(log: &mut WorkLog) -> Vec<String> {
    let mut done: Vec<Vec<u32>> = vec![Vec::new(); log.resources.len()];
    let mut named = vec![(0_usize, 0_usize); log.activities.len()];
    for item in &log.items {
        let counts = &mut named[item.activity as usize];
        counts.1 += 1;
        if let Some(resource) = item.resource {
            done[resource as usize].push(item.activity);
            counts.0 += 1;
        }
    }
    let is_rare = |activities: &Vec<u32>| (1..RARE).contains(&activities.len());
    let rare = done.iter().filter(|activities| is_rare(activities)).count();
    let pooled = |activities: &Vec<u32>| {
        mode(activities.iter().copied()).filter(|_| rare > FEW && is_rare(activities))
    };
    let main_activity: Vec<Option<u32>> = done.iter().map(|done| pooled(done).map(|main| main.0)).collect();

    let (mut stand_ins, mut unnamed) = (FxHashMap::default(), 0);
    for item in &mut log.items {
        let (with_name, all) = named[item.activity as usize];
        let pool = match item.resource {
            Some(resource) => main_activity[resource as usize].map(Some),
            None => (with_name * 10 >= all).then_some(None),
        };
        let Some(pool) = pool else { continue };
        unnamed += usize::from(pool.is_none());
        item.resource = Some(*stand_ins.entry(pool).or_insert_with(|| {
            let wish = match pool {
                Some(activity) => format!("Occasional staff ({})", log.activities[activity as usize]),
                None => "Not recorded".to_owned(),
            };
            let name = unused_name(wish, |name| log.resources.iter().any(|taken| taken == name));
            log.resources.push(name);
            log.resources.len() as u32 - 1
        }));
    }
    let mut notes = Vec::new();
    if rare > FEW {
        notes.push(format!(
            "Resources: {rare} with fewer than {RARE} items each are pooled as \"Occasional staff\" of their main activity."
        ));
    }
    if unnamed > 0 {
        notes.push(format!(
            "Resources: {unnamed} items name none; the resource \"Not recorded\" stands in for them."
        ));
    }
    notes
}
