//! Writes nested state machines as a workflow net with few silent tasks.

use std::collections::{BTreeMap, BTreeSet};

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};

use super::machine::{ENTRY, EXIT, Machine};

pub fn build(machine: &Machine, activities: &[String]) -> Net {
    let taken = activities.iter().cloned().collect();
    let mut builder = Builder { net: Net::default(), activities, taken, blocks: 0 };
    let (start, end) = (builder.condition("start"), builder.fresh("end"));
    let first = builder.add_machine(machine, &end);
    builder.connect(&start, first);
    builder.net.conditions.insert(end, Condition::default());
    Net { start, ..builder.net }
}

struct Builder<'a> {
    net: Net,
    activities: &'a [String],
    /// Generated names must differ from each other and from every activity.
    taken: BTreeSet<String>,
    blocks: usize,
}

/// The nodes at which a state is entered and left.
type Ends = BTreeMap<u32, (String, String)>;

impl Builder<'_> {
    /// Returns the flows by which the machine is entered.
    fn add_machine(&mut self, machine: &Machine, exit: &str) -> Vec<Flow> {
        let mut ends = Ends::from([(EXIT, (exit.to_owned(), String::new()))]);
        for &state in &machine.states {
            if let Some(activity) = self.activities.get(state as usize) {
                let name = self.visible_task(activity);
                ends.insert(state, (name.clone(), name));
            }
        }
        let mut absorbed = BTreeSet::new();
        for (&state, branches) in
            machine.states.iter().filter_map(|state| machine.blocks.get_key_value(state))
        {
            // A task that has no other neighbour on that side can do the splitting or joining itself.
            let is_task = |other: &u32| (*other as usize) < self.activities.len();
            let before = machine
                .only_predecessor(state)
                .filter(|&s| is_task(&s) && machine.only_successor(s).is_some());
            let after = machine
                .only_successor(state)
                .filter(|&s| is_task(&s) && machine.only_predecessor(s).is_some());
            absorbed.extend(before.into_iter().chain(after.map(|_| state)));
            let [split, join] = [before, after].map(|task| Some(ends.get(&task?)?.0.clone()));
            ends.insert(state, self.add_block(branches, split, join));
        }
        for state in machine.states.iter().filter(|state| !absorbed.contains(state)) {
            self.connect(&ends[state].1, flows(machine, *state, &ends));
        }
        flows(machine, ENTRY, &ends)
    }

    fn add_block(
        &mut self,
        branches: &[Machine],
        split: Option<String>,
        join: Option<String>,
    ) -> (String, String) {
        self.blocks += 1;
        let number = self.blocks;
        let split = split.unwrap_or_else(|| self.silent_task(&format!("split {number}")));
        let join = join.unwrap_or_else(|| self.silent_task(&format!("join {number}")));
        let label = |branch: usize| format!("branch {number}.{}", branch + 1);
        let next = (0..)
            .zip(branches)
            .map(|(n, branch)| Flow::to(self.add_branch(branch, &label(n), &join)))
            .collect();
        self.connect(&split, next);
        self.net.tasks.entry(split.clone()).or_default().split = Split::And;
        self.net.tasks.entry(join.clone()).or_default().join = Join::And;
        (split, join)
    }

    /// An AND split and join need exactly one flow for each branch. Returns where the branch begins.
    fn add_branch(&mut self, branch: &Machine, label: &str, join: &str) -> String {
        let mut exit = join.to_owned();
        if branch.only_predecessor(EXIT).is_none() {
            exit = self.condition(&format!("{label} done"));
            self.connect(&exit, vec![Flow::to(join)]);
        }
        let first = self.add_machine(branch, &exit);
        if let [only] = first.as_slice() {
            return only.to.clone();
        }
        let entry = self.condition(label);
        self.connect(&entry, first);
        entry
    }

    fn connect(&mut self, from: &str, next: Vec<Flow>) {
        if let Some(task) = self.net.tasks.get_mut(from) {
            task.next = next;
        } else if let Some(condition) = self.net.conditions.get_mut(from) {
            condition.next = next;
        }
    }

    fn visible_task(&mut self, activity: &str) -> String {
        let again = self.net.tasks.contains_key(activity);
        let name = if again { self.fresh(activity) } else { activity.to_owned() };
        self.net
            .tasks
            .insert(name.clone(), Task { activity: again.then(|| activity.to_owned()), ..Task::default() });
        name
    }

    fn silent_task(&mut self, wanted: &str) -> String {
        let name = self.fresh(wanted);
        self.net.tasks.insert(name.clone(), Task { silent: true, ..Task::default() });
        name
    }

    fn condition(&mut self, wanted: &str) -> String {
        let name = self.fresh(wanted);
        self.net.conditions.insert(name.clone(), Condition::default());
        name
    }

    fn fresh(&mut self, wanted: &str) -> String {
        let (mut name, mut number) = (wanted.to_owned(), 1);
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted} ({number})");
        }
        name
    }
}

/// The commonest first. Their shares guide replay where a trace can be read in two ways.
fn flows(machine: &Machine, from: u32, ends: &Ends) -> Vec<Flow> {
    let mut successors: Vec<_> = machine.successors(from).collect();
    successors.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let total: u64 = successors.iter().map(|(_, count)| count).sum();
    let share = |count| (count < total).then_some(count as f64 / total as f64);
    successors
        .iter()
        .map(|(to, count)| Flow { probability: share(*count), ..Flow::to(&ends[to].0) })
        .collect()
}
