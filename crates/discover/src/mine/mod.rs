//! Mines a net: concurrent blocks where the log shows them, state machines around and inside them.

mod build;
mod concurrency;
mod cut;
mod episodes;
mod machine;
mod traces;

use std::collections::BTreeMap;

use flowtwin_log::WorkLog;
use flowtwin_model::Net;

use crate::Options;
use machine::Machine;
use traces::Traces;
pub use traces::in_order;

/// Each branch beyond the second takes one level.
const DEEPEST_NESTING: u32 = 24;

pub fn mine(log: &WorkLog, options: &Options) -> Net {
    let depth = if options.sequential { 0 } else { DEEPEST_NESTING };
    build::build(&machine_of(Traces::of(log, options), log.activities.len() as u32, depth), &log.activities)
}

fn machine_of(mut traces: Traces, activities: u32, depth: u32) -> Machine {
    let mut blocks = BTreeMap::new();
    // Work that ran outside a block may itself hold a smaller one, which the second pass finds.
    for _ in 0..depth.min(2) {
        let found = cut::find_blocks(&traces.sample(), activities);
        for block in &found {
            let symbol = activities + blocks.len() as u32;
            let (outer, inner) = block.extract(&traces, symbol);
            if inner.iter().all(Traces::has_events) {
                traces = outer;
                let branches = inner.map(|branch| machine_of(branch, activities, depth - 1));
                blocks.insert(symbol, branches.into_iter().flat_map(Machine::into_branches).collect());
            }
        }
        if found.is_empty() {
            break;
        }
    }
    Machine::of(&traces, blocks)
}
