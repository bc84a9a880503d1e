//! The public library beside the command line.

use std::path::Path;
use std::sync::{Arc, Mutex};

use flowtwin::{
    Cancellation, CompareOptions, Comparison, DiscoverOptions, ErrorKind, Log, Model, Monitor, Part,
    Pipeline, Progress, ReadOptions, Report, RunCache, Scenario, SimulateOptions,
};

use crate::compare::office;
use crate::harness::repository;

fn sources(folder: &Path) -> Vec<String> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(
            |path| if path.is_dir() { sources(&path) } else { vec![std::fs::read_to_string(path).unwrap()] },
        )
        .collect()
}

#[test]
fn a_cache_changes_no_comparison_and_alternatives_change_only_its_ranges() {
    let (model, cache) = (Model::discover(repository("sample-logs/claims.xes")).unwrap(), RunCache::new());
    let usual = |factor: f64| {
        let scenario = format!("name = 'busy'\narrival_factor = {factor:?}").parse::<Scenario>().unwrap();
        CompareOptions::new().scenario(scenario).cases(100).replications(2)
    };
    let day = flowtwin::Duration::from_hours(24.0);
    for options in [
        usual(1.1).without_alternatives(true),
        usual(1.1),
        usual(1.1).replications(4),
        usual(1.0),
        usual(1.100001),
        usual(1.1).seed(2),
        usual(1.1).cases(120),
        usual(1.1).deadline(day),
        usual(1.1).warm_up(flowtwin::WarmUp::Given(day)),
        usual(1.1).replications(None).batches(2),
    ] {
        assert_eq!(
            options.run(&model).unwrap().to_json(),
            options.cache(&cache).run(&model).unwrap().to_json()
        );
    }
    let [with, without] = [false, true].map(|yes| usual(1.1).without_alternatives(yes).run(&model).unwrap());
    assert_eq!(with.figure("busy", "flow_time"), without.figure("busy", "flow_time"));
    assert!(with.to_json().contains("\"plausible\"") && !without.to_json().contains("\"plausible\""));
}

#[test]
fn the_command_line_uses_none_of_the_stages() {
    let sources = sources(repository("crates/flowtwin/src/bin").as_ref());
    // The workbench is a server and a page, and no stage.
    let uses_a_stage = |source: &String| source.replace("flowtwin_workbench", "").contains("flowtwin_");
    assert!(sources.len() > 10 && !sources.iter().any(uses_a_stage));
}

#[test]
fn texts_in_memory_give_what_files_give_on_the_command_line() {
    let scratch = office();
    let model: Model = scratch.read("office.toml").parse().unwrap();
    let scenario = scratch.read("manager.toml").parse::<Scenario>().unwrap().named("manager");
    let options = CompareOptions::new().scenario(scenario).cases(100).replications(5);
    let (line, whole) =
        ("compare office.toml manager.toml --cases 100 --replications 5", options.run(&model).unwrap());
    assert_eq!(scratch.run(line).succeeds().trim_end(), whole.document().to_string());
    assert_eq!(scratch.run(&format!("{line} --json")).succeeds().trim_end(), whole.to_json());

    let sent = |number| options.run_shard(&model, Part::new(number, 3).unwrap()).unwrap().to_json();
    let merged = Comparison::merge([3, 1, 2].map(|number| sent(number).parse().unwrap())).unwrap();
    assert_eq!(merged.to_json(), whole.to_json());

    let text = "format_version = 1\nmodel = 'office.toml'\nscenario_files = ['manager.toml']\nruns = { cases = 100, replications = 5 }";
    let results = Pipeline::from_text(text, scratch.path("study.toml")).unwrap().run().unwrap();
    let saving = |comparison: &Comparison| comparison.difference("manager", "flow_time").unwrap();
    assert!(saving(&whole).mean < 0.0 && saving(results.comparison().unwrap()) == saving(&whole));
}

#[test]
fn a_simulated_log_is_the_same_in_memory_in_a_frame_and_in_a_file() {
    let (model, options) =
        (Model::load(repository("sample-logs/claims.toml")).unwrap(), SimulateOptions::new().cases(30));
    let (log, mut file) = (options.log(&model).unwrap(), Vec::new());
    options.run_and_write(&model, flowtwin::LogFormat::CSV, &mut file).unwrap();
    let reading = ReadOptions::new().set("timezone", "Europe/Amsterdam").unwrap();
    let frame = log.to_frame().unwrap();
    let names = Vec::from_iter(frame.get_column_names().iter().map(|name| name.to_string()));
    assert_eq!(
        names,
        ["case_id", "activity", "resource", "enabled_time", "start_time", "end_time", "case:amount"]
    );
    for again in [reading.read_bytes("log", &file), reading.read_frame("log", &frame)] {
        assert!(again.unwrap().to_frame().unwrap().equals_missing(&frame));
    }
}

#[test]
fn progress_counts_every_step_of_every_stage() {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&stages);
    let monitor = Monitor::new().on_progress(move |progress| match progress {
        Progress::Stage { name, steps, .. } => heard.lock().unwrap().push((name.to_owned(), steps, 0)),
        Progress::Step => heard.lock().unwrap().last_mut().unwrap().2 += 1,
        _ => {}
    });
    let model = Model::load(repository("tests/fixtures/version-1/office.toml")).unwrap();
    CompareOptions::new().cases(50).replications(7).monitor(&monitor).run(&model).unwrap();
    let stages = stages.lock().unwrap();
    assert_eq!(stages.last(), Some(&("Simulating".to_owned(), Some(7), 7)));
    assert!(stages.iter().all(|stage| stage.1 == Some(stage.2)), "{stages:?}");
}

/// Uncancelled, each of these runs would take hours.
#[test]
fn cancelling_stops_a_run_midway_and_leaves_other_work_alone() {
    let model = Model::load(repository("tests/fixtures/version-1/office.toml")).unwrap();
    let cancelling = || {
        let cancellation = Cancellation::new();
        Monitor::new().cancelled_by(&cancellation).on_progress(move |progress| {
            if let Progress::Stage { .. } = progress {
                let cancellation = cancellation.clone();
                std::thread::spawn(move || {
                    std::thread::sleep(std::time::Duration::from_millis(20));
                    cancellation.cancel();
                });
            }
        })
    };
    let simulation = SimulateOptions::new().cases(100_000_000).replications(1000).monitor(&cancelling());
    assert_eq!(simulation.run(&model).unwrap_err().kind(), ErrorKind::Cancelled);
    let comparison = CompareOptions::new().cases(100_000_000).replications(1000).monitor(&cancelling());
    assert_eq!(comparison.run(&model).unwrap_err().kind(), ErrorKind::Cancelled);
    let log = Log::read(repository("sample-logs/claims.csv")).unwrap();
    assert_eq!(
        DiscoverOptions::new().monitor(&cancelling()).assess(&log).unwrap_err().kind(),
        ErrorKind::Cancelled
    );

    let ready = Monitor::new().cancelled_by(&Cancellation::new());
    let figures = SimulateOptions::new().cases(50).monitor(&ready).run(&model).unwrap().figures();
    assert_eq!(figures, model.simulate(50, 10, 1).unwrap());
}

#[test]
fn errors_tell_their_kind_and_their_file() {
    let scratch = office();
    scratch.write("broken.bpmn", "<definitions><process>");
    let (office, design) = (scratch.path("office.toml"), scratch.path("broken.bpmn"));
    let model = Model::load(&office).unwrap();
    let mut limits = flowtwin::Limits::default();
    limits.events = 1;
    for (error, kind, file) in [
        (Log::read(&design).unwrap_err(), ErrorKind::Log, Some(&design)),
        (Model::load(&design).unwrap_err(), ErrorKind::Design, Some(&design)),
        (model.with_scenario("skip = ['Nap']").unwrap_err(), ErrorKind::Model, None),
        (model.simulate(0, 1, 1).unwrap_err(), ErrorKind::Options, None),
        (ReadOptions::new().set("decimal", "dot").unwrap_err(), ErrorKind::Options, None),
        (
            SimulateOptions::new().limits(limits).run(&model).unwrap_err(),
            ErrorKind::Simulation,
            Some(&office),
        ),
        (Comparison::merge([]).unwrap_err(), ErrorKind::Experiment, None),
    ] {
        assert_eq!((error.kind(), error.file()), (kind, file.map(|file| file.as_path())), "{error}");
    }
}

#[test]
fn everything_can_go_to_another_thread() {
    fn shared<T: Send + Sync + 'static>() {}
    fn released<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    released::<(Model, flowtwin::Error, flowtwin::Figures)>();
    shared::<(Log, ReadOptions, DiscoverOptions, CompareOptions, flowtwin::ForecastOptions, Pipeline)>();
    shared::<(flowtwin::PipelineResults, flowtwin::Validation, flowtwin::Workload, flowtwin::Backtest)>();
}
