//! Attributes, and the priorities and branch rules that read them.

use std::collections::HashSet;

use flowtwin_model::{Choice, Discipline, Expression, Value, ValueSource};
use serde::Deserialize;
use serde_json::Value as Json;

use super::file::{Attribute, Comparison, Drawn, Entry, File, Gateway, Rule};
use super::times;
use crate::formula::Formula;
use crate::import::draft::Draft;
use crate::import::parameters::Parameters;
use crate::literal;
use crate::remarks::quoted;
use crate::xml::Element;

/// The attributes that have the values that they have in Prosimos.
pub(super) struct Attributes<'a>(HashSet<&'a str>);

impl<'a> Attributes<'a> {
    pub fn read(file: &'a File, parameters: &mut Parameters, draft: &mut Draft) -> Result<Self, String> {
        let on_arrival = file.global_attributes.iter().chain(&file.case_attributes).map(|each| (None, each));
        let of_events = file.event_attributes.iter();
        let by_events =
            of_events.flat_map(|event| event.attributes.iter().map(|each| (Some(&event.event_id), each)));
        let mut sources = Vec::new();
        for (event, attribute) in on_arrival.chain(by_events) {
            let name = attribute.name.as_str();
            sources.push((
                event,
                name,
                source(attribute).map_err(|cause| format!("the attribute \"{name}\": {cause}"))?,
            ));
        }
        let mut known: HashSet<_> = sources.iter().map(|source| source.1).collect();
        while let Some((_, name, _)) = sources.iter().find(|(_, name, source)| {
            known.contains(name)
                && source
                    .as_ref()
                    .is_none_or(|(_, reads)| reads.iter().any(|read| !known.contains(read.as_str())))
        }) {
            let reason = "attributes that follow a Markov chain, a decision tree or a function are left out";
            draft.unsupported.add(reason, quoted(name));
            known.remove(name);
        }
        for (event, name, source) in sources.into_iter().filter(|source| known.contains(source.1)) {
            let data = match event {
                Some(id) => parameters.sets.entry(id.clone()).or_default(),
                None => &mut draft.model.case_data,
            };
            data.extend(source.map(|(source, _)| (name.to_owned(), source)));
        }
        for attribute in file.global_attributes.iter().filter(|each| known.contains(each.name.as_str())) {
            draft
                .unsupported
                .add("each case gets its own value of the global attributes", quoted(&attribute.name));
        }
        Ok(Self(known))
    }

    /// `None` if the rule reads an attribute that is left out.
    fn test(&self, rule: &Rule) -> Option<String> {
        let all = |comparisons: &Vec<Comparison>| {
            let tests: Option<Vec<_>> = comparisons.iter().map(|each| self.comparison(each)).collect();
            tests.map(|tests| if tests.is_empty() { "true".to_owned() } else { tests.join(" and ") })
        };
        let any: Vec<_> = rule.iter().map(all).collect::<Option<_>>()?;
        Some(if any.is_empty() { "false".to_owned() } else { any.join(" or ") })
    }

    fn comparison(&self, comparison: &Comparison) -> Option<String> {
        let name = Expression::name(self.0.get(comparison.attribute.as_str())?);
        let written = |json: &Json| Some(Formula::Literal(value(json)?).to_string());
        Some(match (comparison.comparison.as_str(), &comparison.value) {
            ("in", Json::Array(ends)) if let [low, high] = &ends[..] => match (low.as_str(), high.as_str()) {
                (Some("-inf"), Some("inf")) => format!("is_set({name})"),
                (Some("-inf"), _) => format!("{name} <= {}", written(high)?),
                (_, Some("inf")) => format!("{name} >= {}", written(low)?),
                _ => format!("{name} >= {} and {name} <= {}", written(low)?, written(high)?),
            },
            ("!=", other) => format!("is_set({name}) and {name} != {}", written(other)?),
            (operator @ ("<" | "<=" | ">" | ">="), other) => format!("{name} {operator} {}", written(other)?),
            (_, other) => format!("{name} == {}", written(other)?),
        })
    }

    /// The lowest level whose rule holds goes first, and cases without one go last.
    pub fn priorities(&self, file: &File, draft: &mut Draft) {
        let mut levels = Vec::from_iter(&file.prioritisation_rules);
        levels.sort_by(|a, b| a.priority_level.0.total_cmp(&b.priority_level.0));
        let Some(lowest) = levels.last().map(|level| level.priority_level.0) else { return };
        let Some(tests) = levels.iter().map(|level| self.test(&level.rules)).collect::<Option<Vec<_>>>()
        else {
            return draft
                .unsupported
                .say("priorities are left out, since they read attributes that cases lack");
        };
        let term = |(position, test): (usize, &String)| {
            let rank = lowest + 1.0 - levels[position].priority_level.0;
            match tests[..position].join(" or ") {
                higher if higher.is_empty() => format!("{rank} * ({test})"),
                higher => format!("{rank} * (({test}) and not ({higher}))"),
            }
        };
        let terms = Vec::from_iter(tests.iter().enumerate().map(term));
        draft.model.discipline = Discipline::Priority(Expression::new(terms.join(" + ")));
        draft.unsupported.say(
            "priorities order the items that wait; Prosimos books all cases of a higher priority first, even \
             those that arrive later, so its waits can be far longer",
        );
    }

    /// Where no rule holds, Prosimos takes the default flow, or else draws among all flows.
    pub fn guards(
        &self,
        (gateway, element): (&Gateway, &Element),
        file: &File,
        parameters: &mut Parameters,
        draft: &mut Draft,
    ) {
        let test = |id: &String| match file.branch_rules.iter().find(|rule| rule.id == *id) {
            Some(rule) => self.test(&rule.rules),
            None => Some("true".to_owned()),
        };
        let paths = &gateway.probabilities;
        let tests =
            paths.iter().map(|path| path.condition_id.as_ref().map_or(Some(None), |id| test(id).map(Some)));
        let Some(tests) = tests.collect::<Option<Vec<_>>>() else {
            let reason = "probabilities stand in for branch rules that read attributes that cases lack at";
            return draft.leave_out(reason, element);
        };
        if tests.iter().all(Option::is_none) {
            return;
        }
        let none =
            format!("not ({})", Vec::from_iter(tests.iter().flatten().map(String::as_str)).join(" or "));
        let (is_inclusive, mut default) = (element.is("inclusiveGateway"), element.attribute("default"));
        if is_inclusive && default.is_none() {
            draft.leave_out("the likeliest flow is taken where no branch rule holds at", element);
            let chance = |path: &&super::file::Path| path.value.map_or(0.0, |value| value.0);
            default =
                paths.iter().max_by(|a, b| chance(a).total_cmp(&chance(b))).map(|path| path.path_id.as_str());
        }
        for (path, own) in paths.iter().zip(tests) {
            let otherwise = default.is_none_or(|id| id == path.path_id).then(|| none.clone());
            let guard = Vec::from_iter(own.into_iter().chain(otherwise)).join(" or ");
            let guard = Expression::new(if guard.is_empty() { "false".to_owned() } else { guard });
            parameters.guards.insert(path.path_id.clone(), guard);
            parameters.probabilities.extend(is_inclusive.then(|| (path.path_id.clone(), 1.0)));
        }
    }
}

fn value(json: &Json) -> Option<Value> {
    match json {
        Json::String(text) => Some(literal::value(text)),
        other => Value::deserialize(other).ok(),
    }
}

/// Where the values come from and the attributes that this reads; `None` if a model cannot say it.
fn source(attribute: &Attribute) -> Result<Option<(ValueSource, Vec<String>)>, String> {
    let source = match (attribute.kind.as_str(), &attribute.values) {
        ("discrete", values @ Json::Array(_)) => {
            let entries = Vec::<Entry<Json>>::deserialize(values).map_err(|error| error.to_string())?;
            let choice =
                |entry: Entry<Json>| Some(Choice { value: value(&entry.key)?, probability: entry.value.0 });
            ValueSource::OneOf(entries.into_iter().filter_map(choice).collect())
        }
        ("continuous", values) => ValueSource::Number(times::distribution(
            &Drawn::deserialize(values).map_err(|error| error.to_string())?,
        )?),
        ("expression", Json::String(text)) => {
            return Ok(Formula::parse(text).map(|formula| {
                let reads = formula.variables().into_iter().map(str::to_owned).collect();
                (ValueSource::Formula(formula.expression()), reads)
            }));
        }
        _ => return Ok(None),
    };
    Ok(Some((source, Vec::new())))
}
