//! The order of a queue, from pairs of items that were both waiting when one was taken.

use flowtwin_log::{Attribute, Values};
use flowtwin_model::{Discipline, Expression};

use super::{evidence, nearly_always};
use crate::index::Index;

/// Text with more values than this is an identifier, not a class of urgency.
const MOST_CLASSES: usize = 12;

/// `seconds` are the items' service times; `case_data` are the attributes that the model draws.
pub(crate) fn detect(
    index: &Index,
    activity: usize,
    seconds: &[f64],
    case_data: &[&Attribute],
) -> Option<Discipline> {
    let mut taken = index.by_activity[activity].clone();
    taken.sort_by_key(|&item| index.item(item).resource);
    let is_choice = |pair: &&[u32]| {
        let (chosen, passed) = (index.item(pair[0]), index.item(pair[1]));
        chosen.resource == passed.resource
            && passed.enabled < chosen.start
            && chosen.start < passed.start
            && chosen.enabled != passed.enabled
    };
    let choices: Vec<(u32, u32)> =
        taken.windows(2).filter(is_choice).map(|pair| (pair[0], pair[1])).collect();
    let older = |&(chosen, passed): &(u32, u32)| index.item(chosen).enabled < index.item(passed).enabled;
    let oldest_first = evidence(choices.iter().map(older))?;
    if oldest_first >= 0.98 {
        return None;
    }
    let decides = |rank: &dyn Fn(usize) -> f64| {
        let ranks = |choice: &(u32, u32)| {
            (rank(index.item(choice.0).case as usize), rank(index.item(choice.1).case as usize))
        };
        let unequal = choices.iter().map(ranks).filter(|(chosen, passed)| chosen != passed);
        // Every overtaking must be by a higher rank, and no lower rank may go first.
        let overtakings = choices.iter().filter(|choice| !older(choice)).map(ranks);
        nearly_always(unequal.map(|(chosen, passed)| chosen > passed))
            && nearly_always(overtakings.map(|(chosen, passed)| chosen > passed))
    };
    let mut rankings = case_data.iter().flat_map(|attribute| rankings(attribute));
    if oldest_first <= 0.1 {
        Some(Discipline::Lcfs)
    } else if let Some((expression, _)) = rankings.find(|(_, rank)| decides(rank)) {
        Some(Discipline::Priority(Expression::new(expression)))
    } else if nearly_always(
        choices.iter().map(|&(chosen, passed)| seconds[chosen as usize] <= seconds[passed as usize]),
    ) {
        (oldest_first < 0.9).then_some(Discipline::ShortestFirst)
    } else {
        (0.3..0.7).contains(&oldest_first).then_some(Discipline::Random)
    }
}

type Ranking<'a> = (String, Box<dyn Fn(usize) -> f64 + 'a>);

/// The ways in which an attribute could rank cases, each with its expression.
fn rankings(attribute: &Attribute) -> Vec<Ranking<'_>> {
    fn both_ways<'a>(
        name: &str,
        reverse: &str,
        value: impl Fn(usize) -> Option<f64> + Copy + 'a,
    ) -> Vec<Ranking<'a>> {
        vec![
            (name.to_owned(), Box::new(move |case| value(case).unwrap_or(0.0))),
            (format!("{reverse}{name}"), Box::new(move |case| -value(case).unwrap_or(0.0))),
        ]
    }
    let name = Expression::name(&attribute.name);
    match &attribute.values {
        Values::Boolean(values) => both_ways(&name, "not ", |case| values.get(case)?.map(f64::from)),
        Values::Integer(values) => {
            both_ways(&name, "0 - ", |case| values.get(case)?.map(|value| value as f64))
        }
        Values::Number(values) => both_ways(&name, "0 - ", |case| *values.get(case)?),
        Values::Text(values) => {
            let classes: std::collections::BTreeSet<&str> =
                values.iter().flatten().take(10_000).map(|text| &**text).collect();
            let classes = classes.iter().filter(|_| classes.len() <= MOST_CLASSES);
            classes
                .map(|&class| -> Ranking {
                    let is_class = move |case: usize| {
                        values.get(case).is_some_and(|value| value.as_deref() == Some(class))
                    };
                    (
                        format!("{name} == {}", Expression::text(class)),
                        Box::new(move |case| f64::from(is_class(case))),
                    )
                })
                .collect()
        }
        Values::Time(_) => Vec::new(),
    }
}
