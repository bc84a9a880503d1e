//! Any bytes may be refused, but none may cause a panic, a hang or unbounded memory.

use std::path::Path;
use std::sync::LazyLock;

use flowtwin_interchange::{Design, ExportFormat, Organisation, WorkflowState, export};
use flowtwin_log::{OutputFormat, ReadOptions};
use flowtwin_model::{Model, Scenario};
use flowtwin_simulate::{Limits, Run, Simulator};

static OFFICE: LazyLock<Option<Model>> =
    LazyLock::new(|| include_str!("../../tests/fixtures/version-1/office.toml").parse().ok());

pub fn log(bytes: &[u8]) {
    if let Ok(import) = flowtwin_log::read_bytes("log", bytes, &ReadOptions::default()) {
        let _ = flowtwin_log::write_import(&import, OutputFormat::CSV, &mut std::io::sink());
    }
}

pub fn design(bytes: &[u8]) {
    let path = Path::new("design");
    let _ = (Organisation::from_bytes(bytes, path), WorkflowState::from_bytes(bytes, path));
    if let Ok(design) = Design::from_bytes(bytes, path, None) {
        export(&design.model, ExportFormat::Pnml);
        simulate(&design.model);
    }
}

/// As a model, and as a scenario.
pub fn model(bytes: &[u8]) {
    let Ok(text) = str::from_utf8(bytes) else { return };
    let changed = || text.parse::<Scenario>().ok()?.apply(OFFICE.as_ref()?).ok();
    text.parse().ok().or_else(changed).iter().for_each(simulate);
}

fn simulate(model: &Model) {
    let limits = Limits { events: 5000, case_steps: 500, open_items: 500 };
    let _ =
        Simulator::new(model).and_then(|simulator| simulator.run(&Run { limits, ..Run::cases(5) }, &mut ()));
}
