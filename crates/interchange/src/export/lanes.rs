//! Which role's lane each shape of a diagram lies in.

use flowtwin_model::{Model, Resource};
use indexmap::IndexMap;

use super::diagram::{Diagram, Shape};

/// The lane of work that no role does.
const NO_ROLE: &str = "No role";

#[derive(Debug, Clone)]
pub(super) struct Lane {
    pub name: String,
    pub shapes: Vec<usize>,
}

impl Diagram {
    /// Lanes come in the order in which cases reach them. There are none if no task has a role.
    pub fn in_lanes(mut self, model: &Model) -> Self {
        let mut roles = Vec::from_iter(self.shapes.iter().map(|shape| match shape {
            Shape::Work { activity, .. } => Some(main_role(model, activity).unwrap_or(NO_ROLE)),
            _ => None,
        }));
        if roles.iter().flatten().all(|&role| role == NO_ROLE) {
            return self;
        }
        // A join stands by the task that follows it, and all else by the task before it.
        let only = |mut others: Vec<usize>| others.pop().filter(|_| others.is_empty());
        let (before, after) = (self.neighbours(false), self.neighbours(true));
        for strictly in [true, false] {
            while let Some((shape, role)) =
                (0..roles.len()).filter(|&shape| roles[shape].is_none()).find_map(|shape| {
                    let (before, after) = (&before[shape], &after[shape]);
                    let role = match strictly {
                        true => roles[only(before.clone()).or_else(|| only(after.clone()))?],
                        false => before.iter().chain(after).find_map(|&other| roles[other]),
                    };
                    Some((shape, role?))
                })
            {
                roles[shape] = Some(role);
            }
        }
        let mut lanes = IndexMap::<&str, Vec<usize>>::new();
        for shape in self.walk().order {
            lanes.entry(roles[shape].unwrap_or(NO_ROLE)).or_default().push(shape);
        }
        self.lanes = lanes.into_iter().map(|(name, shapes)| Lane { name: name.to_owned(), shapes }).collect();
        self
    }
}

/// The role with the greatest share of an activity, among those who are still there if any are.
fn main_role<'a>(model: &'a Model, activity: &str) -> Option<&'a str> {
    let activity = model.activities.get(activity)?;
    let has_left =
        |resource: &Resource| resource.leaves.zip(model.start).is_some_and(|(left, now)| left <= now);
    let mut shares = IndexMap::<(bool, &str), f64>::new();
    for (position, performer) in model.performers(activity) {
        let resource = &model.resources[position];
        let named = activity.roles.iter().find(|role| resource.roles.contains(role));
        if let Some(role) = named.or(resource.roles.first()) {
            *shares.entry((!has_left(resource), role)).or_default() +=
                performer.map_or(1.0, |own| own.share) * f64::from(resource.count);
        }
    }
    let main = shares.into_iter().rev().max_by(|a, b| a.0.0.cmp(&b.0.0).then(a.1.total_cmp(&b.1)));
    main.map(|((_, role), _)| role)
}
