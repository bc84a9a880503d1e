//! How the people of two models differ.

use indexmap::IndexSet;

use super::{Grouped, by_how_much, few, other_keys};
use crate::units::{number, percent};
use crate::{Model, Resource};

pub(super) fn differences(before: &Model, after: &Model) -> Vec<String> {
    let (was, is) = (before.headcount(), after.headcount());
    let teams = |model| Model::teams_by_member(model).map(|(team, ..)| team);
    let mut sentences = Vec::new();
    for team in IndexSet::<_>::from_iter(teams(after).chain(teams(before))) {
        let members = |model| {
            Model::teams_by_member(model).filter(move |member| member.0 == team).map(|member| member.1)
        };
        let only_in = |one, other: &Model| {
            let known =
                |name: &&String| other.teams_by_member().any(|member| (member.0, member.1) == (team, *name));
            Vec::from_iter(members(one).filter(|name| !known(name)))
        };
        let mut moves = [("with", only_in(after, before)), ("without", only_in(before, after))];
        // Whoever had left before the change is no loss.
        moves[1].1.retain(|name| before.resources.get(*name).is_some_and(Resource::stays));
        let moves = moves.into_iter().filter(|(_, names)| !names.is_empty());
        let moves = String::from_iter(moves.map(|(word, names)| format!(", {word} {}", few(names))));
        let [was, is] = [&was, &is].map(|headcount| headcount.get(team).copied().unwrap_or(0));
        let people = if is == 1 { "1 person".to_owned() } else { format!("{is} people") };
        if was != is {
            sentences.push(format!("{team} has {people} in place of {was}{moves}."));
        } else if !moves.is_empty() {
            sentences.push(format!("The lasting headcount of {team} stays {is}{moves}."));
        }
        let pair = |name| Some((name, before.resources.get(name)?, after.resources.get(name)?));
        sentences.extend(terms(team, &Vec::from_iter(members(after).filter_map(pair)), [before, after]));
    }
    let mut grouped = Grouped::default();
    for (name, resource) in &after.resources {
        let Some(old) = before.resources.get(name) else { continue };
        let other_work = resource.other_work.zip(old.other_work).map(|(mut work, old)| {
            work.availability = old.availability;
            work
        });
        let rest = Resource { other_work: other_work.or(resource.other_work), ..resource.clone() };
        grouped.add(name, other_keys(old, &rest, &["count", "calendar", "cost_per_hour"]));
    }
    sentences.extend(grouped.sentences(|names, keys| format!("Set otherwise for {names}: {keys}.")));
    sentences
}

/// Hours, availability and pay, as means over the members for whom they differ.
fn terms(
    team: &str,
    members: &[(&String, &Resource, &Resource)],
    [before, after]: [&Model; 2],
) -> Vec<String> {
    type Term = (&'static str, fn(&Model, &Resource) -> f64, fn(f64) -> String);
    let terms: [Term; 3] = [
        ("Weekly hours of", Model::weekly_hours, number),
        ("Share of time on this process for", |_, resource| resource.availability(), percent),
        ("Cost an hour of", |_, resource| resource.cost_per_hour, number),
    ];
    let staying = members.iter().filter(|member| member.2.stays()).count();
    let who = |names: Vec<&String>| if names.len() >= staying.max(2) { team.to_owned() } else { few(names) };
    let differ = |was, is| by_how_much(was, is, ["", ""]).is_some();
    let mut sentences = Vec::new();
    for (term, value, show) in terms {
        let values = members.iter().filter(|member| member.2.stays());
        let values = values.map(|&(name, old, new)| (name, value(before, old), value(after, new)));
        let changed = Vec::from_iter(values.filter(|&(_, was, is)| differ(was, is)));
        let [was, is] = changed.iter().fold([0.0; 2], |sum, one| [sum[0] + one.1, sum[1] + one.2]);
        if !changed.is_empty() {
            let [was, is] = [was, is].map(|sum| show(sum / changed.len() as f64));
            sentences.push(format!(
                "{term} {}: {is} in place of {was}.",
                who(changed.iter().map(|one| one.0).collect())
            ));
        }
    }
    let calendar =
        |model: &Model, resource: &Resource| model.calendars.get(resource.calendar.as_ref()?).cloned();
    let shifted = members.iter().filter(|(_, old, new)| {
        !differ(before.weekly_hours(old), after.weekly_hours(new))
            && calendar(before, old) != calendar(after, new)
    });
    let shifted = Vec::from_iter(shifted.map(|member| member.0));
    sentences
        .extend((!shifted.is_empty()).then(|| format!("The shifts or holidays of {} differ.", who(shifted))));
    sentences
}
