//! Each team's demand against its capacity when the log ends, and what a user must be told of it.

use flowtwin_fit::Team;
use flowtwin_model::units::{listed, number, significant};
use flowtwin_model::{Diagnostic, Duration, Evidence, Kind, Model, Subject, TeamCapacity};

use crate::alternatives::NINETY_PERCENT;
use crate::availability::Settled;
use crate::trial::{Observed, Trial};

/// Teams with a smaller share of the work are not worth a warning.
const NOTABLE: f64 = 0.02;

/// `futures` are trials after the log's end: of the model, and with the least and the most capacity.
pub(crate) fn describe(
    model: &mut Model,
    (teams, settled): (&[Team], &[Settled]),
    observed: &Observed,
    futures: &[Trial; 3],
) -> Vec<Diagnostic> {
    let (mut diagnostics, mut assumed) = (Vec::new(), Vec::new());
    for (at, (team, settled)) in teams.iter().zip(settled).enumerate() {
        let per_day = |trial: &Trial, items: f64| items / trial.weeks / observed.working_days;
        let [capacity, least, most] =
            futures.each_ref().map(|trial| per_day(trial, trial.teams[at].capacity));
        let (future, own) = (&futures[0], &futures[0].teams[at]);
        if !(capacity.is_finite() && capacity > 0.0) {
            continue;
        }
        let demand = per_day(future, own.items);
        let members = || team.members.iter().map(|&member| &observed.resources[member]);
        let person = |name: &String| {
            let sustained = per_day(future, future.people.get(name)?.capacity);
            (sustained.is_finite() && sustained > 0.0).then(|| (name.clone(), significant(sustained, 3)))
        };
        let chunks = members()
            .filter_map(|name| model.resources.get(name)?.other_work)
            .map(|work| work.chunk.seconds());
        let chunk = chunks.clone().sum::<f64>() / chunks.count() as f64;
        // The curve is drawn against the availability that was fitted to the log.
        let fitted = if settled.evidence == Evidence::FollowsBacklog {
            demand
        } else {
            capacity / settled.chosen.min(team.room())
        };
        let by_chance =
            if settled.evidence == Evidence::FullTime { (NINETY_PERCENT * team.error).exp() } else { 1.0 };
        let entry = TeamCapacity {
            evidence: settled.evidence,
            demand: significant(demand, 3),
            capacity: significant(capacity, 3),
            least_capacity: significant(least.min(capacity / by_chance), 3),
            greatest_capacity: significant(most.max(capacity * by_chance), 3),
            availability: team
                .has_starts
                .then(|| significant((own.capacity * own.service / own.items / own.on_duty).min(1.0), 2)),
            chunk: (team.has_starts && chunk > 0.0).then(|| Duration::from_seconds(chunk).rounded()),
            people: members().filter_map(person).collect(),
            output_by_backlog: team
                .curve
                .iter()
                .map(|[backlog, output]| [*backlog, output * fitted].map(|value| significant(value, 3)))
                .collect(),
        };
        if observed.teams[at].share_of_items >= NOTABLE {
            assumed.extend((settled.evidence == Evidence::NeverAtLimit).then_some(&team.name));
            diagnostics.extend(overload(&team.name, &entry));
        }
        model.teams.insert(team.name.clone(), entry);
    }
    diagnostics.extend((!assumed.is_empty()).then(|| {
        let message = format!(
            "The log cannot tell how much more work {} could take on, so answers about their staffing have wide ranges. \
             To settle it, state their hours on this process or their items a day with --known.",
            listed(&assumed)
        );
        Diagnostic::warning(Kind::AssumedCapacity, message)
    }));
    diagnostics
}

fn overload(name: &str, team: &TeamCapacity) -> Option<Diagnostic> {
    let message = format!(
        "When the log ends, \"{name}\" cannot keep up: {} items come a day, and it can do {}.",
        number(team.demand),
        number(team.capacity)
    );
    (team.demand > team.capacity)
        .then(|| Diagnostic::warning(Kind::NoSteadyState, message).about(Subject::Role(name.to_owned())))
}
