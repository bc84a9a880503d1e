//! Replay and the engine each have their own rule for moving tokens. They must agree.

use flowtwin::{Design, DiscoverOptions, Report, SimulateOptions};

use crate::harness::repository;

/// Replay counts some steps of these as deviations, as the architecture page says.
const KNOWN_TO_DIFFER: [&str; 3] = ["wcp12", "wcp25", "wcp26"];

#[test]
fn what_the_engine_does_on_a_pattern_replays_on_it() {
    let files =
        Vec::from_iter(std::fs::read_dir(repository("pipelines/patterns")).unwrap().map(Result::unwrap));
    assert_eq!(files.len(), 43);
    for file in files {
        let design = Design::read(file.path(), None).unwrap();
        let log = SimulateOptions::new().cases(30).log(&design.model()).unwrap();
        let found = DiscoverOptions::new().design(design).run(&log).unwrap().to_json();
        let fitness = serde_json::from_str::<serde_json::Value>(&found).unwrap()["fitness"].as_f64().unwrap();
        let name = file.file_name().into_string().unwrap();
        let least = if KNOWN_TO_DIFFER.contains(&&name[..5]) { 0.7 } else { 1.0 };
        assert!(fitness >= least, "{name}: {fitness}");
    }
}
