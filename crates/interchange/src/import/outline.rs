//! A design with its activities named as a log names them.

use flowtwin_model::Model;
use indexmap::IndexMap;

use super::Design;
use crate::literal::bare;
use crate::nets::nets_mut;

/// What a design gives to a model that is fitted to a log.
#[derive(Debug, Clone)]
pub struct Outline {
    /// Its defaults serve for whatever the log does not show.
    pub model: Model,
    /// By activity, the roles that the design itself names.
    pub roles: IndexMap<String, Vec<String>>,
}

impl Outline {
    /// For one of flowtwin's own models, whose activities have their names already.
    pub fn of(model: Model) -> Self {
        let roles =
            model.activities.iter().map(|(name, activity)| (name.clone(), activity.roles.clone())).collect();
        Self { model, roles }
    }
}

impl Design {
    /// A log is that of one party. Of several pools, this is the one with the most of its activities, alone.
    pub fn for_log(&self, logged: &[String]) -> &Self {
        let matches = |pool: &&Self| {
            pool.aliases.values().filter(|aliases| logged_name(aliases, logged).is_some()).count()
        };
        self.pools.iter().rev().max_by_key(matches).unwrap_or(self)
    }

    pub fn outline(&self, logged: &[String]) -> Outline {
        self.for_log(logged).renamed(logged)
    }

    fn renamed(&self, logged: &[String]) -> Outline {
        let (mut model, mut roles) = (self.model.clone(), IndexMap::new());
        let designed = std::mem::take(&mut model.activities);
        let mut activities = IndexMap::new();
        for (subnet, net) in nets_mut(&mut model) {
            for (name, task) in &mut net.tasks {
                let Some((own, activity)) = task.activity(name).and_then(|own| designed.get_key_value(own))
                else {
                    continue;
                };
                let aliases = self
                    .aliases
                    .get(&super::draft::TaskKey::new(subnet, name))
                    .map_or(&[][..], Vec::as_slice);
                let performed = logged_name(aliases, logged).unwrap_or(own).clone();
                roles.insert(
                    performed.clone(),
                    self.stated.activities.get(own).map(|stated| stated.roles.clone()).unwrap_or_default(),
                );
                activities.insert(performed.clone(), activity.clone());
                task.activity = Some(performed).filter(|performed| performed != name);
            }
        }
        Outline { model: Model { activities, ..model }, roles }
    }
}

/// By the exact name, then in any spelling, and last without the number that YAWL appends to a task's id.
fn logged_name<'a>(aliases: &[String], logged: &'a [String]) -> Option<&'a String> {
    let unnumbered = |name: &str| {
        let stem =
            name.rsplit_once('_').filter(|(_, number)| number.bytes().all(|byte| byte.is_ascii_digit()));
        bare(stem.map_or(name, |(stem, _)| stem))
    };
    let spellings: [&dyn Fn(&str) -> String; 3] = [&str::to_owned, &bare, &unnumbered];
    spellings.into_iter().find_map(|spelling| {
        aliases.iter().map(|alias| spelling(alias)).filter(|alias| !alias.is_empty()).find_map(|alias| {
            let mut alike = logged.iter().filter(|name| spelling(name) == alias);
            alike.next().filter(|_| alike.next().is_none())
        })
    })
}
