//! All nets of a model as one list of nodes.
//!
//! Tokens rest in places. A condition's place has the condition's own number; the places on flows that
//! lead straight to a task are numbered after the nodes.

use flowtwin_model::{self as model, Ends, Error, Flow, Formula, Join, RoutingRule, Sampler, Split};

use indexmap::IndexSet;

use super::{Circumstances, Compiler, Source, known};

#[derive(Debug, Default)]
pub(crate) struct Nets {
    /// Net by net, its tasks and then its conditions.
    pub nodes: Vec<Node>,
    /// For each net, the main one first, the place of its first token.
    pub starts: Vec<usize>,
    /// For each place after the conditions, the input that it is.
    flows: Vec<(usize, usize)>,
    pub has_or_joins: bool,
    pub has_messages: bool,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub name: String,
    pub net: usize,
    /// Absent for a condition.
    pub task: Option<Task>,
    pub deferred: bool,
    pub looks_ahead: bool,
    pub may_remain: bool,
    pub split: Split,
    pub next: Vec<Arc>,
    /// Each with a weight for each arc.
    pub rules: Vec<(Circumstances, Vec<f64>)>,
    pub weights: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Arc {
    pub to: usize,
    /// Where a token that takes it rests. From a condition to a task, that is the condition.
    pub place: usize,
    /// Its position among the inputs of the task that it leads to.
    pub input: usize,
    pub guard: Option<Formula>,
    pub is_default: bool,
    /// It has a guard or a probability, so taking it rules the default out.
    pub is_conditional: bool,
}

#[derive(Debug)]
pub(crate) struct Task {
    pub body: Body,
    /// What it adds to the case's history, if not its activity.
    pub counts_as: Option<Vec<usize>>,
    pub join: Join,
    pub inputs: Vec<Input>,
    pub delay: Option<Sampler>,
    /// The gap between signals, and whether they persist.
    pub trigger: Option<(Sampler, bool)>,
    pub receives: Option<usize>,
    pub for_each_message: bool,
    pub sends: Vec<usize>,
    pub requires: Vec<usize>,
    pub instances: Option<Instances>,
    pub cancels: Vec<usize>,
    pub completes: Vec<usize>,
    pub ends: Option<Ends>,
    pub sets: Vec<(usize, Source)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Body {
    Silent,
    Activity(usize),
    Subnet(usize),
}

#[derive(Debug)]
pub(crate) struct Input {
    /// Unique among all inputs.
    pub id: usize,
    pub place: usize,
    /// The node and the position of the arc that it comes from; absent at the start of a net.
    pub from: Option<(usize, usize)>,
    /// How many inputs before it come from the same place.
    pub earlier_twins: usize,
    /// For a join that looks at what may still come, whether each node has a path here that avoids the join.
    pub upstream: Vec<bool>,
}

#[derive(Debug)]
pub(crate) struct Instances {
    pub count: Source,
    pub sequential: bool,
    pub more: Option<(f64, Option<Formula>)>,
    pub wait_for: Option<u32>,
    pub until: Option<Formula>,
    pub cancel_rest: bool,
}

/// What a place is.
pub(crate) enum Target {
    Condition,
    Input { task: usize, input: usize },
}

impl Nets {
    #[inline]
    pub fn target(&self, place: usize) -> Target {
        match place.checked_sub(self.nodes.len()).map(|flow| self.flows[flow]) {
            Some((task, input)) => Target::Input { task, input },
            None => Target::Condition,
        }
    }

    /// The condition that a place is, or the task that it leads to.
    pub fn node_at(&self, place: usize) -> usize {
        match self.target(place) {
            Target::Condition => place,
            Target::Input { task, .. } => task,
        }
    }

    pub fn is_deferred(&self, place: usize) -> bool {
        self.nodes.get(place).is_some_and(|node| node.deferred)
    }

    pub fn looks_ahead(&self, place: usize) -> bool {
        self.nodes.get(place).is_some_and(|node| node.looks_ahead)
    }

    pub fn may_remain(&self, place: usize) -> bool {
        self.nodes.get(place).is_some_and(|node| node.may_remain)
    }

    pub fn is_contested(&self, place: usize) -> bool {
        self.nodes.get(place).is_some_and(|node| node.next.len() > 1)
    }

    /// Returns the place and the input of a new way into `to`.
    fn connect(&mut self, from: Option<(usize, usize)>, to: usize, id: usize) -> (usize, usize) {
        let condition = from.map(|from| from.0).filter(|&from| self.nodes[from].task.is_none());
        let new_place = self.nodes.len() + self.flows.len();
        let Some(task) = &mut self.nodes[to].task else { return (to, 0) };
        let (place, input) = (condition.unwrap_or(new_place), task.inputs.len());
        let earlier_twins = task.inputs.iter().filter(|other| other.place == place).count();
        task.inputs.push(Input { id, place, from, earlier_twins, upstream: Vec::new() });
        self.flows.extend(condition.is_none().then_some((to, input)));
        (place, input)
    }

    fn trace_joins(&mut self) {
        let mut before = vec![Vec::new(); self.nodes.len()];
        for (from, node) in self.nodes.iter().enumerate() {
            node.next.iter().for_each(|arc| before[arc.to].push(from));
        }
        let looks_ahead: Vec<_> = self.nodes.iter().map(|node| node.looks_ahead).collect();
        let tasks =
            self.nodes.iter_mut().enumerate().filter_map(|(join, node)| Some((join, node.task.as_mut()?)));
        for (join, task) in tasks {
            if !task.join.is_or() && !before[join].iter().any(|&from| looks_ahead[from]) {
                continue;
            }
            self.has_or_joins |= task.join.is_or();
            for input in &mut task.inputs {
                input.upstream = vec![false; before.len()];
                let mut open = Vec::from_iter(input.from.map(|from| from.0));
                while let Some(node) = open.pop() {
                    if node != join && !std::mem::replace(&mut input.upstream[node], true) {
                        open.extend(&before[node]);
                    }
                }
            }
        }
    }
}

impl Compiler<'_> {
    pub fn nets(&self) -> Result<Nets, Error> {
        let (mut nets, mut starts) = (Nets::default(), Vec::new());
        let tasks = self.model.nets().flat_map(|(_, net)| net.tasks.values());
        let messages: IndexSet<_> = tasks.filter_map(|task| task.receives.as_deref()).collect();
        nets.has_messages = !messages.is_empty();
        for (number, (_, net)) in self.model.nets().enumerate() {
            let first = nets.nodes.len();
            let find = |name: &str| {
                let condition = || Some(net.tasks.len() + net.conditions.get_index_of(name)?);
                known(net.tasks.get_index_of(name).or_else(condition), name).map(|position| first + position)
            };
            for (name, task) in &net.tasks {
                let node = self.node(name, number, (&task.next, &task.rules, task.split), &find)?;
                nets.nodes.push(Node { task: Some(self.task(name, task, &messages, &find)?), ..node });
            }
            for (name, condition) in &net.conditions {
                let node = self.node(name, number, (&condition.next, &condition.rules, Split::Xor), &find)?;
                let model::Condition { deferred, looks_ahead, may_remain, .. } = *condition;
                nets.nodes.push(Node { deferred, looks_ahead, may_remain, ..node });
            }
            starts.push(find(&net.start)?);
        }
        let mut ids = 0..;
        for (start, id) in starts.into_iter().zip(&mut ids) {
            let (place, _) = nets.connect(None, start, id);
            nets.starts.push(place);
        }
        for from in 0..nets.nodes.len() {
            for (position, id) in (0..nets.nodes[from].next.len()).zip(&mut ids) {
                let (place, input) =
                    nets.connect(Some((from, position)), nets.nodes[from].next[position].to, id);
                let arc = &mut nets.nodes[from].next[position];
                (arc.place, arc.input) = (place, input);
            }
        }
        nets.trace_joins();
        Ok(nets)
    }

    fn node(
        &self,
        name: &str,
        net: usize,
        (flows, rules, split): (&[Flow], &[RoutingRule], Split),
        find: &dyn Fn(&str) -> Result<usize, Error>,
    ) -> Result<Node, Error> {
        let arc = |flow: &Flow| {
            Ok(Arc {
                to: find(&flow.to)?,
                place: 0,
                input: 0,
                guard: self.guard(flow.when.as_ref())?,
                is_default: flow.default,
                is_conditional: flow.when.is_some() || flow.probability.is_some(),
            })
        };
        let rule = |rule: &RoutingRule| {
            let weights = flows.iter().map(|flow| rule.probabilities.get(&flow.to).copied().unwrap_or(0.0));
            Ok((self.circumstances(&rule.context)?, weights.collect()))
        };
        Ok(Node {
            name: name.to_owned(),
            net,
            task: None,
            deferred: false,
            looks_ahead: false,
            may_remain: false,
            split,
            next: flows.iter().map(arc).collect::<Result<_, Error>>()?,
            rules: rules.iter().map(rule).collect::<Result<_, Error>>()?,
            weights: Flow::probabilities(flows, split),
        })
    }

    fn task(
        &self,
        name: &str,
        task: &model::Task,
        messages: &IndexSet<&str>,
        find: &dyn Fn(&str) -> Result<usize, Error>,
    ) -> Result<Task, Error> {
        let all = |names: &[String]| names.iter().map(|name| find(name)).collect::<Result<Vec<_>, _>>();
        let body = match (task.activity(name), &task.subnet) {
            (Some(activity), _) => Body::Activity(self.activity_number(activity)?),
            (_, Some(subnet)) => Body::Subnet(1 + known(self.model.subnets.get_index_of(subnet), subnet)?),
            _ => Body::Silent,
        };
        let trigger =
            |trigger: &model::Trigger| self.sampler(&trigger.gap).map(|gap| (gap, trigger.persistent));
        let numbers = |names: &Vec<String>| names.iter().map(|name| self.activity_number(name)).collect();
        Ok(Task {
            body,
            counts_as: task.counts_as.as_ref().map(numbers).transpose()?,
            join: task.join,
            inputs: Vec::new(),
            delay: task.delay.as_ref().map(|delay| self.sampler(delay)).transpose()?,
            trigger: task.trigger.as_ref().map(trigger).transpose()?,
            receives: task.receives.as_deref().and_then(|message| messages.get_index_of(message)),
            for_each_message: task.for_each_message,
            sends: task.sends.iter().filter_map(|message| messages.get_index_of(message.as_str())).collect(),
            requires: all(&task.requires)?,
            instances: task.instances.as_ref().map(|instances| self.instances(instances)).transpose()?,
            cancels: all(&task.cancels)?,
            completes: all(&task.completes)?,
            ends: task.ends,
            sets: self.assignments(&task.sets)?,
        })
    }

    fn instances(&self, instances: &model::Instances) -> Result<Instances, Error> {
        let more = |more: &model::More| self.guard(more.when.as_ref()).map(|when| (more.probability, when));
        Ok(Instances {
            count: self.source(&instances.count)?,
            sequential: instances.sequential,
            more: instances.more.as_ref().map(more).transpose()?,
            wait_for: instances.wait_for,
            until: self.guard(instances.until.as_ref())?,
            cancel_rest: instances.cancel_rest,
        })
    }
}
