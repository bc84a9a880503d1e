//! Case data for the conditions of a design that does not say where its data comes from.

use flowtwin_model::{Choice, Datum, Facts, Family, Name, Task, Value, ValueSource};
use indexmap::IndexMap;

use super::draft::Draft;
use crate::formula::{Formula, Test};
use crate::nets::nets_mut;
use crate::remarks::quoted;

/// A split with more combinations of values than this is taken to have one that opens no flow.
const MOST_COMBINATIONS: usize = 4096;

/// By variable, values that between them bring about every outcome of its tests.
type Samples = IndexMap<String, Vec<Value>>;

pub(super) fn complete(draft: &mut Draft) {
    let mut inputs = std::mem::take(&mut draft.inputs);
    for variable in draft.variables() {
        let set = draft.model.attributes().contains(variable.as_str());
        if !set && inputs.iter().all(|(_, input)| *input != variable) {
            inputs.push((None, variable));
        }
    }
    let tests: Vec<_> = draft.formulas.iter().flat_map(Formula::tests).collect();
    let mut samples = Samples::new();
    for (key, variable) in inputs {
        let own: Vec<_> = tests.iter().filter(|test| test.variable == variable).collect();
        let (source, description) = draw(&own);
        samples.insert(variable.clone(), sample(&source, &own));
        draft.assumed.add("case data is drawn at random", format!("{variable} {description}"));
        match key.and_then(|key| draft.task_mut(&key)) {
            // Inputs come first, since the task's formulas may read them.
            Some(task) => task.sets.shift_insert(0, variable, source),
            None => draft.model.case_data.shift_insert(0, variable, source),
        };
    }
    for (name, task) in nets_mut(&mut draft.model).flat_map(|(_, net)| &mut net.tasks) {
        if let Some(rule) = keep_a_flow_open(task, &samples) {
            draft.assumed.add(rule, quoted(name));
        }
    }
}

/// Values with which each of a variable's tests can go either way.
fn draw(tests: &[&Test]) -> (ValueSource, String) {
    let mut values: Vec<Value> = Vec::new();
    for test in tests {
        if !values.contains(&test.value) {
            values.push(test.value.clone());
        }
    }
    let numbers = || values.iter().filter_map(crate::literal::number);
    let (low, high) = (numbers().fold(f64::INFINITY, f64::min), numbers().fold(f64::NEG_INFINITY, f64::max));
    let only_ordered = tests.iter().all(|test| !["==", "!="].contains(&test.operator));
    match values.first() {
        None => return uniform(100.0),
        Some(Value::Boolean(_)) => values = vec![Value::Boolean(true), Value::Boolean(false)],
        Some(Value::Text(_)) if values.len() == 1 => values.push(Value::Text("other".to_owned())),
        Some(Value::Text(_)) => {}
        Some(_) if only_ordered && low > 0.0 => return uniform(low + high),
        Some(_) if !only_ordered && values.len() > 1 && tests.iter().all(|test| test.operator == "==") => {}
        Some(_) => {
            values.extend([low - 1.0, high + 1.0].map(|number| crate::literal::value(&number.to_string())))
        }
    }
    let names: Vec<_> = values.iter().map(|value| Formula::Literal(value.clone()).to_string()).collect();
    let probability = 1.0 / values.len() as f64;
    let choices = values.into_iter().map(|value| Choice { value, probability }).collect();
    (ValueSource::OneOf(choices), format!("is {}", names.join(" or ")))
}

fn uniform(max: f64) -> (ValueSource, String) {
    (ValueSource::Number(Family::Uniform { min: 0.0, max }.into()), format!("is from 0 to {max}"))
}

fn sample(source: &ValueSource, tests: &[&Test]) -> Vec<Value> {
    if let ValueSource::OneOf(choices) = source {
        return choices.iter().map(|choice| choice.value.clone()).collect();
    }
    // A continuous draw never hits a limit exactly. Without limits, variables are compared with each other.
    let limits: Vec<_> = tests.iter().filter_map(|test| crate::literal::number(&test.value)).collect();
    let beside = limits.iter().flat_map(|limit| [limit.next_down(), limit.next_up()]);
    beside.chain([1.0, 50.0, 99.0].into_iter().filter(|_| limits.is_empty())).map(Value::Number).collect()
}

/// Real data satisfies one of a split's conditions, such as `accepted` or `refused`, and ours must too.
/// Returns what was done about it.
fn keep_a_flow_open(task: &mut Task, samples: &Samples) -> Option<&'static str> {
    let guard =
        |flow: &flowtwin_model::Flow| Formula::parse(flow.when.as_ref().filter(|_| !flow.default)?.source());
    let mut guards = task.next.iter().map(guard).collect::<Option<Vec<_>>>()?;
    let any = Formula::join("or", guards.clone())?;
    if !any.variables().iter().any(|name| samples.contains_key(*name)) || always_holds(&any, samples) {
        return None;
    }
    let last = guards.pop()?;
    let no_other = Formula::Not(Formula::join("or", guards)?.into());
    // Its guard also rules out the flows before it, and its own condition comes first.
    let own = if let Formula::Binary(own, "and", rest) = &last
        && **rest == no_other
    {
        own
    } else {
        &last
    };
    let widened = Formula::join("or", [last.clone(), no_other.clone()])?.expression();
    let flag = own.test().filter(|test| {
        test.operator == "==" && test.value == Value::Boolean(true) && samples.contains_key(&test.variable)
    });
    let Some(Test { variable, .. }) =
        flag.filter(|flag| !no_other.variables().contains(&flag.variable.as_str()))
    else {
        task.next.last_mut()?.when = Some(widened);
        return Some("where the drawn data meets no condition, the last flow is taken after");
    };
    task.sets.shift_remove(&variable);
    // In a choice it is true just when no other holds; beside other flows it keeps what it had.
    let value = if task.split == flowtwin_model::Split::Xor { no_other.expression() } else { widened };
    task.sets.insert(variable, ValueSource::Formula(value));
    Some("the last flow's flag is set where the drawn data meets no other condition, at")
}

fn always_holds(formula: &Formula, samples: &Samples) -> bool {
    let mut columns: IndexMap<String, &[Value]> = IndexMap::new();
    let compiled = formula.expression().compile(|name| {
        let (Name::Attribute(name) | Name::Activity(name)) = name;
        Ok(columns.insert_full(name.to_owned(), samples.get(name).map_or(&[], Vec::as_slice)).0)
    });
    let count = columns.values().try_fold(1_usize, |count, values| count.checked_mul(values.len().max(1)));
    let Some((compiled, count)) = compiled.ok().zip(count.filter(|count| *count <= MOST_COMBINATIONS)) else {
        return false;
    };
    (0..count).all(|mut number| {
        let digit = |values: &&'_ [Value]| {
            let position = number % values.len().max(1);
            number /= values.len().max(1);
            position
        };
        let positions: Vec<_> = columns.values().map(digit).collect();
        let data = columns
            .values()
            .zip(positions)
            .map(|(values, at)| values.get(at).map_or(Datum::Unset, Datum::from));
        compiled.holds(&Combination(data.collect()))
    })
}

struct Combination<'a>(Vec<Datum<'a>>);

impl<'a> Facts<'a> for Combination<'a> {
    fn attribute(&self, attribute: usize) -> Datum<'a> {
        self.0[attribute]
    }

    fn count(&self, _: usize) -> u32 {
        0
    }

    fn done(&self) -> u32 {
        0
    }

    fn age_hours(&self) -> f64 {
        0.0
    }
}
