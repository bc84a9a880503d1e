//! `flowtwin simulate`

use std::path::PathBuf;

use anyhow::Context;
use flowtwin_log::{OutputFormat, format_time};
use flowtwin_model::units::{count, counted, percent};
use flowtwin_model::{Duration, Moment, Scenario};
use flowtwin_simulate::study::Unit;
use flowtwin_simulate::{DEFAULT_SEED, Estimate, Kpis, Run, Simulator};
use serde::Serialize;

use super::{Format, LimitArgs, UsageError, loading};
use crate::forecast::moment_in;
use crate::output::Outputs;
use crate::simulated;
use crate::study::Scale;
use crate::terminal::{self, BOLD, Progress, Table, styled};

const EXAMPLES: &str = "\
Examples:
  flowtwin simulate model.json --cases 5000 --replications 30 --warm-up 10d
  flowtwin simulate model.json --scenario busy-spring.toml --start 2025-03-01 -o simulated.xes
  flowtwin simulate process.bpmn";

const CONFIDENCE: f64 = 0.95;
const MOST_ROWS: usize = 15;
const SATURATED: f64 = 0.98;

/// Run a model or a design, and give flow time, waiting and utilisation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model in JSON or TOML, or a YAWL, BPMN or PNML design
    model: PathBuf,
    /// How many cases arrive; all run to their end [default: 1000, or what a design says]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// When cases begin to arrive, such as 2025-03-01T08:00:00+01:00 [default: the model's start]
    #[arg(long, value_name = "TIME")]
    start: Option<Moment>,
    /// Let further cases arrive for this long first, and leave them out of the figures
    #[arg(long, value_name = "DURATION", conflicts_with = "output")]
    warm_up: Option<Duration>,
    /// Change the model by this scenario
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Independent runs, which give the intervals [default: 10, or 1 with -o]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    replications: Option<u64>,
    /// The flow time that counts as in time, for the service level [default: the model's deadline]
    #[arg(long, value_name = "DURATION")]
    deadline: Option<Duration>,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// For a design: its people, from a ProM OrgModel or a YAWL organisation export
    #[arg(long, value_name = "FILE")]
    org: Option<PathBuf>,
    /// Write the first replication's log: .csv, .xes, .mxml or .parquet, with or without .gz
    #[arg(short, long, value_name = "LOG")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Serialize)]
struct Results {
    start: String,
    replications: u64,
    seed: u64,
    confidence: f64,
    kpis: Kpis<Estimate>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let log = args
        .output
        .as_deref()
        .map(|path| OutputFormat::from_path(path).map(|format| (path, format)))
        .transpose()
        .map_err(UsageError)?;
    let mut outputs = Outputs::protecting(args.scenario.iter().chain(&args.org).chain([&args.model]));
    let loading::Loaded { mut model, cases } = loading::with_organisation(&args.model, args.org.as_deref())?;
    if let Some(path) = &args.scenario {
        model = Scenario::load(path)?.apply(&model)?;
    }
    let run = Run {
        start: args.start.map(|start| moment_in(&model, start)).transpose()?,
        warm_up: args.warm_up.unwrap_or_default(),
        deadline: args.deadline,
        seed: args.seed,
        limits: args.limits.into(),
        ..Run::cases(args.cases.or(cases).unwrap_or(1000))
    };
    let (simulator, replications) =
        (Simulator::new(&model)?, args.replications.unwrap_or(if log.is_some() { 1 } else { 10 }));
    let progress = if replications > 1 {
        Progress::bar("Simulating", replications)
    } else {
        Progress::spinner("Simulating")
    };
    let in_model = || args.model.display().to_string();
    let logged = log.map(|(path, format)| {
        outputs.write(path, |file| simulated::write(&model, &simulator, &run, format, file))
    });
    let mut runs = Vec::from_iter(logged.transpose().map_err(|error| {
        if error.is::<flowtwin_simulate::Error>() { error.context(in_model()) } else { error }
    })?);
    progress.advance(runs.len() as u64);
    runs.extend(
        simulator
            .replicate(&run, runs.len() as u64..replications, || progress.advance(1))
            .with_context(in_model)?,
    );
    outputs.commit()?;
    drop(progress);
    let start = format_time(simulator.start(&run), &model.time_zone().map_err(anyhow::Error::msg)?);
    let results = Results {
        start,
        replications,
        seed: args.seed,
        confidence: CONFIDENCE,
        kpis: Kpis::summarise(&runs, CONFIDENCE),
    };
    args.format.print(&results, || results.text())?;
    let overloaded = results
        .kpis
        .resources
        .iter()
        .find(|(_, own)| own.utilisation.mean >= SATURATED && own.items.mean >= 30.0);
    if let Some((name, own)) = overloaded.filter(|_| results.kpis.queue_length.mean > 10.0) {
        terminal::warn(format!(
            "{name} is busy {} of the time, so queues may grow without end and the figures with the run's length",
            percent(own.utilisation.mean)
        ));
    }
    Ok(())
}

impl Results {
    fn text(&self) -> String {
        let kpis = &self.kpis;
        let show = |unit, estimate: &Estimate| {
            Scale::new(unit, None, estimate.mean)
                .estimate(Some(estimate).filter(|estimate| estimate.mean.is_finite()))
        };
        let figures = [
            ("Mean flow time", Unit::Seconds, &kpis.flow_time),
            ("  median", Unit::Seconds, &kpis.flow_time_median),
            ("  90th percentile", Unit::Seconds, &kpis.flow_time_p90),
            ("Service time a case", Unit::Seconds, &kpis.service_time),
            ("Waiting time a case", Unit::Seconds, &kpis.waiting_time),
            ("  for busy resources", Unit::Seconds, &kpis.waiting_busy),
            ("  for resources off duty", Unit::Seconds, &kpis.waiting_off_duty),
            ("  for a batch", Unit::Seconds, &kpis.waiting_batch),
            ("  for the outside world", Unit::Seconds, &kpis.waiting_outside),
            ("Service level", Unit::Share, &kpis.service_level),
            ("Utilisation", Unit::Share, &kpis.utilisation),
            ("Queue length", Unit::Number, &kpis.queue_length),
            ("Work in progress", Unit::Number, &kpis.work_in_progress),
            ("Aborted items", Unit::Number, &kpis.aborted_items),
            ("Cost of work a case", Unit::Number, &kpis.cost_per_case),
            ("Staff cost a day", Unit::Number, &kpis.staff_cost_per_day),
        ];
        let mut whole = Table::headless();
        for (name, unit, estimate) in figures
            .into_iter()
            .filter(|figure| figure.2.mean > 0.0 || figure.2.mean == 0.0 && figure.0 == "Service level")
        {
            whole.row([name, &show(unit, estimate)]);
        }
        let mut activities = Table::new(["Longest waits", "Items", "Waiting", "Service", "Queue length"]);
        let mut by_waiting = Vec::from_iter(kpis.activities.iter().filter(|(_, own)| own.items.mean > 0.0));
        by_waiting.sort_by(|a, b| {
            (b.1.waiting_time.mean * b.1.items.mean).total_cmp(&(a.1.waiting_time.mean * a.1.items.mean))
        });
        for (name, own) in by_waiting.into_iter().take(MOST_ROWS) {
            let [waiting, service] =
                [&own.waiting_time, &own.service_time].map(|time| show(Unit::Seconds, time));
            activities.row([
                name,
                &count(own.items.mean.round() as u64),
                &waiting,
                &service,
                &show(Unit::Number, &own.queue_length),
            ]);
        }
        let mut resources = Table::new(["Busiest resources", "Items", "Utilisation"]);
        let mut by_load = Vec::from_iter(kpis.resources.iter().filter(|(_, own)| own.utilisation.mean > 0.0));
        by_load.sort_by(|a, b| b.1.utilisation.mean.total_cmp(&a.1.utilisation.mean));
        for (name, own) in by_load.into_iter().take(MOST_ROWS) {
            resources.row([
                name,
                &count(own.items.mean.round() as u64),
                &show(Unit::Share, &own.utilisation),
            ]);
        }
        let heading = format!(
            "{} of {} from {}",
            counted(self.replications as usize, "run"),
            counted(kpis.cases.mean as usize, "case"),
            self.start
        );
        let legend = if self.replications > 1 {
            "± gives 95% intervals."
        } else {
            "One run gives no intervals; add --replications."
        };
        let tables = [whole, activities, resources]
            .into_iter()
            .filter(|table| !table.is_empty())
            .map(|table| table.to_string());
        [format!("{}\n{legend}", styled(BOLD, heading))]
            .into_iter()
            .chain(tables)
            .collect::<Vec<_>>()
            .join("\n\n")
    }
}
