//! The section with the process map.

use std::collections::BTreeMap;

use crate::{Block, Flow, Path, Section, Step, StepFigures};

use flowtwin_validate::statistics::ComparedLogs;

pub(super) fn section(logs: ComparedLogs) -> Section {
    let names = logs.activities();
    let step = |name: &&String| {
        let [real, simulated] = logs.work(name).map(|work| StepFigures {
            items: work.items,
            mean_waiting_seconds: if work.items > 0 { work.waiting.mean() } else { 0.0 },
        });
        Step { name: (*name).clone(), real, simulated }
    };
    let mut moves: BTreeMap<_, [usize; 2]> =
        logs.real.moves.iter().map(|(pair, &count)| (pair, [count, 0])).collect();
    for (pair, count) in logs.simulated.iter().flat_map(|run| &run.moves) {
        moves.entry(pair).or_default()[1] += count;
    }
    let position = |name: &Option<String>| names.binary_search(&name.as_ref()?).ok();
    let paths = moves.into_iter().map(|([from, to], [real, simulated])| Path {
        from: position(from),
        to: position(to),
        real,
        simulated: logs.per_run(simulated),
    });
    let flow = Flow { steps: names.iter().map(step).collect(), paths: paths.collect() };
    let guide = "Each box gives how often an activity was done and how long it waited on average, first in the log \
                 and then in the simulation. An arrow gives the share of cases that started that activity next, unless \
                 all did; a dashed one occurs only in the simulation. Dark labels mark the bottlenecks.";
    Section {
        id: "map",
        title: "Process map".into(),
        blocks: vec![Block::Text(guide.into()), Block::Map(flow)],
    }
}
