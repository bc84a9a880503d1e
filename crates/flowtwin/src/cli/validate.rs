//! `flowtwin validate`

use std::path::PathBuf;

use flowtwin_model::units::{MISSING, number};
use flowtwin_validate::{Grade, Status, Validation};

use super::reading::{ReadFlags, tell};
use super::{Format, ReportFlag};
use crate::assessment::Comparison;
use crate::output::Outputs;
use crate::report::{self, Origin};
use crate::terminal::{BAD, BOLD, CAUTION, GOOD, Progress, Table, printable, styled};

const EXAMPLES: &str = "\
Examples:
  flowtwin validate real.xes simulated.csv
  flowtwin validate real.csv simulated.csv --report validation.html";

/// Compare a simulated log with the real one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The real log. The options for reading are for this one
    real: PathBuf,
    /// The simulated log. Only --timezone and the limits apply to it
    simulated: PathBuf,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting([&args.real, &args.simulated]);
    args.report.check(&outputs)?;
    let (real, options) = (args.reading.read(&args.real)?, args.reading.options());
    let options = flowtwin_log::ReadOptions {
        timezone: options.timezone,
        limits: options.limits,
        ..Default::default()
    };
    let mut simulated = flowtwin_log::read(&args.simulated, &options)?;
    tell(&args.simulated, &simulated.summary);
    if args.reading.pseudonymise {
        simulated.pseudonymise_like(&real);
    }
    let progress = Progress::spinner("Comparing");
    let comparison = Comparison::of_logs(real.log, simulated.log);
    let reading = vec![
        ("Reading the real log", real.summary.warnings()),
        ("Reading the simulated log", simulated.summary.warnings()),
    ];
    args.report.write(&mut outputs, || {
        report::validation_page(&comparison, &Origin::of_this_command(&args.real, None), reading)
    })?;
    outputs.commit()?;
    drop(progress);
    let validation = &comparison.validation;
    args.format.print(validation, || {
        [second_pass(validation), distances(validation), verdict("Verdict", validation)].join("\n\n")
    })
}

fn second_pass(validation: &Validation) -> String {
    let mut table = Table::new(["Aspect", "Measure", "Real", "Simulated", ""]).left(1).left(4);
    for finding in &validation.second_pass {
        let check = finding.overall.as_ref();
        let [real, simulated] = check.map_or([MISSING.into(), MISSING.into()], |check| check.values());
        let in_parts =
            finding.status == Status::Mismatch && check.is_some_and(|check| check.status != Status::Mismatch);
        let status = if in_parts { "differs in its parts" } else { finding.status.label() };
        table.row([
            finding.aspect.label(),
            check.map_or("", |check| &check.measure),
            &real,
            &simulated,
            status,
        ]);
    }
    table.to_string()
}

fn distances(validation: &Validation) -> String {
    let mut table = Table::new(["Distance", "", "To the simulation", "Between the real halves"]).left(1);
    for (position, (name, meaning, value)) in validation.distances.named().into_iter().enumerate() {
        let halves = validation.halves.map_or(f64::NAN, |halves| halves.named()[position].2);
        table.row([name, meaning, &number(value), &number(halves)]);
    }
    table.to_string()
}

pub fn verdict(title: &str, validation: &Validation) -> String {
    let verdict = &validation.verdict;
    let style = match verdict.grade {
        Grade::Good => GOOD,
        Grade::Unclear | Grade::Partial => CAUTION,
        Grade::Poor => BAD,
    };
    let lines: String = verdict
        .mismatches
        .iter()
        .chain(&validation.notes)
        .map(|line| format!("\n- {}", printable(line)))
        .collect();
    format!("{}: {}\n{}{lines}", styled(BOLD, title), styled(style, verdict.grade.label()), verdict.summary)
}
