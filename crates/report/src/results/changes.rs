//! Who works in a simulated process, and what each scenario changed.

use flowtwin_model::units::{count, listed};
use indexmap::IndexMap;

use crate::{Block, Cell, Table};

/// A whole model can differ in very many ways. The JSON has them all.
const MOST_CHANGES: usize = 12;

/// "6 (Clerk 2, Assessor 3, Manager 1)"
fn headcount(teams: &IndexMap<String, u32>) -> String {
    let total = count(teams.values().copied().map(u64::from).sum());
    let mut teams = Vec::from_iter(teams);
    teams.sort_by_key(|(_, people)| std::cmp::Reverse(**people));
    match teams.len() {
        0 | 1 => total,
        _ => format!(
            "{total} ({})",
            listed(&Vec::from_iter(teams.iter().map(|(team, people)| format!("{team}: {people}"))))
        ),
    }
}

fn shortened(changes: &[String]) -> Vec<String> {
    let more = changes.len().saturating_sub(MOST_CHANGES);
    let rest = (more > 0).then(|| format!("The JSON lists {more} more."));
    changes.iter().take(MOST_CHANGES).cloned().chain(rest).collect()
}

pub(super) fn of_one(changes: &[String], teams: &IndexMap<String, u32>) -> Option<Block> {
    let people = (!teams.is_empty()).then(|| format!("The headcount is {}.", headcount(teams)));
    let lines = Vec::from_iter(people.into_iter().chain(shortened(changes)));
    (!lines.is_empty()).then(|| Block::Text(lines.join("\n")))
}

/// Each scenario with its changes and its teams, the as-is model first.
pub(super) fn of_each<'a>(
    scenarios: impl Iterator<Item = (&'a String, &'a [String], &'a IndexMap<String, u32>)>,
) -> Vec<Block> {
    let (mut rows, mut lines) = (Vec::new(), Vec::new());
    for (position, (name, changes, teams)) in scenarios.enumerate() {
        let changes = match (position, changes) {
            (0, _) if teams.is_empty() => vec!["It has no resources.".to_owned()],
            (0, _) => vec![format!("The headcount is {}.", headcount(teams))],
            (_, []) => vec!["The process and its staff are the same.".to_owned()],
            (_, changes) => shortened(changes),
        };
        lines.push(format!("{name}: {}", changes.join("\n  ")));
        let people = teams.values().map(|&people| people as usize).sum();
        rows.push(vec![Cell::text(name), super::whole(people), Cell::sentences(changes)]);
    }
    let table = Table::new("What each scenario changes", ["Scenario", "People", "Changes"], rows);
    vec![Block::Table(table.stacking()).on_page(), Block::Text(lines.join("\n")).in_text()]
}
