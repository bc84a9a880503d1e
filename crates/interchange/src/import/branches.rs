//! The flows out of a split, from what a design says about each.

use flowtwin_model::{Flow, Split};

use super::draft::Draft;
use crate::formula::Formula;
use crate::xml::Element;

/// The probability of a branch of an OR split whose condition is not known.
const EVEN_CHANCE: f64 = 0.5;

#[derive(Debug, Default)]
pub(super) struct Branch {
    pub to: String,
    pub guard: Guard,
    pub probability: Option<f64>,
    /// Taken when no other branch's condition holds.
    pub default: bool,
}

#[derive(Debug, Default)]
pub(super) enum Guard {
    #[default]
    Absent,
    /// There is a condition, but it cannot be evaluated.
    Opaque,
    Known(Formula),
}

impl Guard {
    pub const OPAQUE: &str = "these conditions cannot be evaluated, so chance decides";

    /// `formula` is the translation of the text of `condition`, if there is one.
    pub fn new(formula: Option<Formula>, condition: &Element, draft: &mut Draft) -> Self {
        formula.map(Self::Known).unwrap_or_else(|| {
            let subject = format!("{} (line {})", crate::xml::one_line(condition.text()), condition.line);
            draft.unsupported.add(Self::OPAQUE, subject);
            Self::Opaque
        })
    }

    fn formula(&self) -> Option<&Formula> {
        if let Self::Known(formula) = self { Some(formula) } else { None }
    }
}

/// `branches` are in the order in which the design tests them.
pub(super) fn flows(split: Split, mut branches: Vec<Branch>, node: &Element, draft: &mut Draft) -> Vec<Flow> {
    branches.iter_mut().filter(|branch| branch.default).skip(1).for_each(|branch| branch.default = false);
    if split == Split::And || branches.len() < 2 {
        return branches.into_iter().map(|branch| Flow::to(branch.to)).collect();
    }
    let guarded = branches.iter().any(|branch| branch.guard.formula().is_some());
    if branches.iter().any(|branch| branch.probability.is_some()) {
        if guarded {
            draft.leave_out("the file's probabilities are used in place of the conditions at", node);
        }
        return by_probability(split, branches, node, draft);
    }
    draft.formulas.extend(branches.iter().filter_map(|branch| branch.guard.formula()).cloned());
    if split == Split::Or {
        return inclusive(&branches, node, draft);
    }
    if branches.iter().filter(|branch| branch.guard.formula().is_none()).count() > 1 {
        draft
            .assumed
            .add("branches without a condition or probability are equally likely at", node.describe());
    }
    exclusive(&branches)
}

fn by_probability(split: Split, branches: Vec<Branch>, node: &Element, draft: &mut Draft) -> Vec<Flow> {
    let total: f64 = branches.iter().filter_map(|branch| branch.probability).sum();
    let complete = branches.iter().all(|branch| branch.probability.is_some());
    let unbalanced = split == Split::Xor && total > 0.0 && (total > 1.001 || (complete && total < 0.999));
    if unbalanced {
        draft.assumed.add("probabilities that do not add up to 1 are scaled at", node.describe());
    }
    let is_default = |branch: &Branch| split == Split::Or && branch.default && branch.probability.is_none();
    if branches.iter().any(|branch| branch.probability.is_none() && !is_default(branch)) {
        let rule = match split {
            Split::Or => "a branch without a probability is taken half the time at",
            _ => "branches without a probability share what the others leave at",
        };
        draft.assumed.add(rule, node.describe());
    }
    let scale = if unbalanced { total } else { 1.0 };
    let fallback =
        |branch: &Branch| (split == Split::Or).then_some(if branch.default { 0.0 } else { EVEN_CHANCE });
    let flow = |branch: Branch| Flow {
        probability: branch.probability.map(|probability| probability / scale).or(fallback(&branch)),
        default: is_default(&branch),
        ..Flow::to(branch.to)
    };
    branches.into_iter().map(flow).collect()
}

/// Designs take the first branch whose condition holds, while a model draws among all that are open.
/// So each guard also rules out those before it.
fn exclusive(branches: &[Branch]) -> Vec<Flow> {
    let flow = |(position, branch): (usize, &Branch)| {
        let own = branch.guard.formula().filter(|_| !branch.default);
        let rivals = branches
            .iter()
            .take(if own.is_some() { position } else { branches.len() })
            .filter(|other| !other.default)
            .filter_map(|other| other.guard.formula())
            .filter(|other| !own.is_some_and(|own| are_alternatives(own, other)));
        let guard = Formula::join("and", own.cloned().into_iter().chain(none_of(rivals)));
        Flow { when: guard.map(|guard| guard.expression()), ..Flow::to(&branch.to) }
    };
    branches.iter().enumerate().map(flow).collect()
}

fn are_alternatives(a: &Formula, b: &Formula) -> bool {
    a.test().zip(b.test()).is_some_and(|(a, b)| {
        a.variable == b.variable && a.operator == "==" && b.operator == "==" && a.value != b.value
    })
}

fn none_of<'a>(formulas: impl Iterator<Item = &'a Formula>) -> Option<Formula> {
    Formula::join("or", formulas.cloned()).map(|any| Formula::Not(any.into()))
}

fn inclusive(branches: &[Branch], node: &Element, draft: &mut Draft) -> Vec<Flow> {
    // A sketch without any condition means "some of these", not "all of them".
    let sketched = branches.iter().all(|branch| branch.default || matches!(branch.guard, Guard::Absent));
    let mut flow = |branch: &Branch| {
        let probability = match &branch.guard {
            _ if branch.default => Some(0.0),
            Guard::Known(_) => Some(1.0),
            Guard::Absent if !sketched => None,
            _ => {
                draft
                    .assumed
                    .add("a branch without a probability is taken half the time at", node.describe());
                Some(EVEN_CHANCE)
            }
        };
        let when = branch.guard.formula().map(Formula::expression);
        Flow { to: branch.to.clone(), probability, when, default: branch.default }
    };
    branches.iter().map(&mut flow).collect()
}
