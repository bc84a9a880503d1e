//! Small models, and runs whose every item can be looked at.

use flowtwin_model::Model;
use flowtwin_simulate::{Inflow, Item, Kpis, Micros, Outcome, Run, Simulator, Sink, Waits};

pub const MINUTE: Micros = 60_000_000;
/// Monday 2024-01-01 00:00 UTC, when runs start unless they say otherwise.
pub const MONDAY: Micros = 1_704_067_200_000_000;

#[derive(Debug, Clone)]
pub struct Done {
    pub case: u64,
    pub activity: String,
    pub resource: String,
    pub enabled: Micros,
    pub start: Micros,
    pub end: Micros,
    pub service: Micros,
    pub waits: Waits,
    pub aborted: bool,
}

pub fn model(text: &str) -> Model {
    format!("format_version = 1\n{text}").parse().unwrap_or_else(|error| panic!("{error}"))
}

/// One task of ten minutes for a clerk. `more` adds keys.
pub fn one_clerk(more: &str) -> Model {
    model(&format!(
        "arrivals.gap = {{ type = 'exponential', mean = '20m' }}
        net = {{ start = 'Work', tasks.Work = {{}} }}
        activities.Work.roles = ['Clerk']
        activities.Work.service = {{ type = 'fixed', value = '10m' }}
        resources.Clerk.roles = ['Clerk']
        {more}"
    ))
}

/// The items in order of their ends.
pub fn record(model: &Model, run: &Run) -> (Vec<Done>, Kpis) {
    struct Recorder<'a>(&'a Simulator, Vec<Done>);

    impl Sink for Recorder<'_> {
        fn item(&mut self, item: &Item) {
            let Item { case, enabled, start, end, service, waits, .. } = *item;
            let activity = self.0.activities()[item.activity as usize].clone();
            let resource = item
                .resource
                .map(|resource| self.0.resources()[resource as usize].clone())
                .unwrap_or_default();
            let aborted = item.outcome == Outcome::Aborted;
            self.1.push(Done { case, activity, resource, enabled, start, end, service, waits, aborted });
        }
    }

    let simulator = Simulator::new(model).unwrap();
    let mut recorder = Recorder(&simulator, Vec::new());
    let kpis = simulator.run(run, &mut recorder).unwrap();
    (recorder.1, kpis)
}

/// Cases arrive so many minutes after Monday's midnight.
pub fn arriving(model: &Model, minutes: &[Micros]) -> Vec<Done> {
    let times: Vec<Micros> = minutes.iter().map(|minutes| MONDAY + minutes * MINUTE).collect();
    record(model, &Run { start: Some(MONDAY), ..Run::new(Inflow::At(&times)) }).0
}

/// Each item's start and end in minutes after Monday's midnight.
pub fn spans(items: &[Done]) -> Vec<(Micros, Micros)> {
    items.iter().map(|item| ((item.start - MONDAY) / MINUTE, (item.end - MONDAY) / MINUTE)).collect()
}

pub fn at(time: &str) -> Micros {
    time.parse::<jiff::Timestamp>().unwrap().as_microsecond()
}
