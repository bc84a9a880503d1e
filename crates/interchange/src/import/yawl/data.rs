//! Follows each variable that a condition reads back through YAWL's mappings to where it is set.
//! All nets share the case's data, so a mapping between variables of one name needs no step.

use flowtwin_model::{Task, Value, ValueSource};
use indexmap::IndexSet;

use super::{Specification, is_automated, is_net, tasks};
use crate::error::Fault;
use crate::formula::{EXISTS, Formula};
use crate::import::draft::{Draft, TaskKey};
use crate::xml::{self, Element};
use crate::{literal, nets};

/// A YAWL variable, or a part of its XML, or whether that part exists.
#[derive(Clone, Copy)]
struct Variable<'a> {
    name: &'a str,
    /// The variable as YAWL declares it.
    root: &'a str,
    /// What follows the root in the name, such as `.Amount`.
    part: &'a str,
}

impl<'a> Variable<'a> {
    fn new(name: &'a str) -> Self {
        let (root, part) = name.split_at(name.find(['.', ' ']).unwrap_or(name.len()));
        Self { name, root, part }
    }

    /// Its value, given the content of the root.
    fn value_in(self, content: &Element) -> Option<Value> {
        let path = self.part.strip_suffix(EXISTS).unwrap_or(self.part);
        let part = path.split('.').skip(1).try_fold(content, |element, step| element.find(step));
        if self.part.ends_with(EXISTS) {
            return Some(Value::Boolean(part.is_some()));
        }
        part.map(Element::text).filter(|text| !text.is_empty()).map(literal::value)
    }
}

enum Origin {
    Unchanged,
    Constant(Value),
    Computed(Formula),
    /// A user or a service gives the value.
    Entered,
}

pub(super) fn read(specification: &Specification, draft: &mut Draft) -> Result<(), Fault> {
    let mut names = draft.variables();
    let mut next = 0;
    while let Some(name) = names.get_index(next).cloned() {
        let variable = Variable::new(&name);
        initial_value(variable, specification, draft);
        for (subnet, net) in specification.named_nets() {
            for task in tasks(net) {
                if let Some(definition) = specification.decomposition(task)? {
                    let key = TaskKey::new(subnet, task.required("id")?);
                    names.extend(assignments(variable, task, definition, key, draft));
                }
            }
        }
        next += 1;
    }
    let read: IndexSet<_> = names.iter().map(|name| Variable::new(name).root).collect();
    let declared =
        specification.nets.values().flat_map(|net| net.all("localVariable").chain(net.all("inputParam")));
    for name in declared.filter_map(|variable| variable.text_at("name")).filter(|name| !read.contains(name)) {
        draft.unsupported.add("variables that no condition reads are not simulated", name);
    }
    Ok(())
}

fn initial_value(variable: Variable, specification: &Specification, draft: &mut Draft) {
    let declares = |declaration: &&Element| declaration.text_at("name") == Some(variable.root);
    if specification.nets.values().take(1).flat_map(|net| net.all("inputParam")).any(|each| declares(&each)) {
        draft.inputs.push((None, variable.name.to_owned()));
        return;
    }
    let declarations = specification.nets.values().flat_map(|net| net.all("localVariable")).filter(declares);
    let value =
        declarations.filter_map(|each| each.find("initialValue")).find_map(|initial| match initial.text() {
            "" if initial.children.is_empty() => None,
            "" => variable.value_in(initial),
            text => variable.value_in(&xml::fragment(text)?),
        });
    draft.model.case_data.extend(value.map(|value| (variable.name.to_owned(), ValueSource::Value(value))));
}

/// Lets a task set the variable as its mappings do, and returns the variables that this reads.
fn assignments(
    variable: Variable,
    task: &Element,
    definition: &Element,
    key: TaskKey,
    draft: &mut Draft,
) -> Vec<String> {
    let query = |mappings: &str, target: &str| {
        let mappings = task.find_all(&format!("{mappings}/mapping"));
        let mapping = mappings.into_iter().find(|mapping| mapping.text_at("mapsTo") == Some(target))?;
        mapping.find("expression")?.attribute("query")
    };
    let before = query("startingMappings", variable.root).filter(|_| is_net(definition));
    let before = before.map_or(Origin::Unchanged, |query| origin(query, variable));
    let after = match query("completedMappings", variable.root) {
        None => Origin::Unchanged,
        Some(output) => match copied(output).filter(|_| !is_net(definition)) {
            // An automated task without code hands its input on.
            Some(parameter) if is_automated(definition) && definition.text_at("codelet").is_none() => {
                query("startingMappings", &parameter).map_or(Origin::Entered, |input| origin(input, variable))
            }
            Some(_) if variable.part.ends_with(EXISTS) => Origin::Constant(Value::Boolean(true)),
            Some(_) => Origin::Entered,
            None => origin(output, variable),
        },
    };
    let mut read = Vec::new();
    let mut source = |origin: Origin, draft: &mut Draft| match origin {
        Origin::Unchanged => None,
        Origin::Constant(value) => Some(ValueSource::Value(value)),
        Origin::Computed(formula) => {
            read.extend(formula.variables().into_iter().map(str::to_owned));
            draft.formulas.push(formula.clone());
            Some(ValueSource::Formula(formula.expression()))
        }
        Origin::Entered => {
            draft.inputs.push((Some(key.clone()), variable.name.to_owned()));
            None
        }
    };
    let (before, after) = (source(before, draft), source(after, draft));
    if let Some((source, task)) = after.zip(draft.task_mut(&key)) {
        task.sets.insert(variable.name.to_owned(), source);
    }
    if let Some((source, net)) = before.zip(draft.net_mut(key.subnet.as_deref())) {
        let sets = [(variable.name.to_owned(), source)].into();
        nets::open_with(net, &key.name, Task { sets, ..Task::default() });
    }
    read
}

/// The expression in a query of the form `<name>{expression}</name>`.
fn expression(query: &str) -> Option<&str> {
    let content = query.split_once('>')?.1.rsplit_once("</")?.0.trim();
    Some(content.strip_prefix('{')?.strip_suffix('}')?.trim().trim_end_matches("/*"))
}

/// The variable that a query copies, if that is all it does.
fn copied(query: &str) -> Option<String> {
    match Formula::parse(expression(query)?)? {
        Formula::Variable(name) => Some(name),
        _ => None,
    }
}

fn origin(query: &str, variable: Variable) -> Origin {
    match (copied(query), expression(query).and_then(Formula::parse)) {
        (Some(source), _) if source == variable.root => Origin::Unchanged,
        // A part of a part is not followed: a mapping into its own variable would lead ever deeper.
        (Some(source), _) if variable.part.is_empty() || !source.contains('.') => {
            Origin::Computed(Formula::Variable(source + variable.part))
        }
        (None, Some(formula)) if variable.part.is_empty() => Origin::Computed(formula),
        _ => xml::fragment(query)
            .and_then(|outer| variable.value_in(outer.children.first()?))
            .filter(|value| !matches!(value, Value::Text(text) if text.contains('{')))
            .map_or(Origin::Entered, Origin::Constant),
    }
}
