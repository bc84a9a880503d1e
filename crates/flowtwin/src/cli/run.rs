//! `flowtwin run`

use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::Parser;
use flowtwin_model::Model;
use flowtwin_simulate::study::{Options, Part};

use super::discover::FitFlags;
use super::main_job::{MainJob, REPORT};
use super::{Format, LimitArgs, UsageError, forecast, loading, studies};
use crate::forecast::Forecast;
use crate::output::Outputs;
use crate::report::{self, Additions, Origin};
use crate::study::{Pipeline, Results, Source};
use crate::terminal::{self, Progress};

const EXAMPLES: &str = "\
Examples:
  flowtwin run log.xes.gz -o out
  flowtwin run export.csv --timezone Europe/Berlin --pseudonymise -o out
  flowtwin run study.toml -o results";

/// The main job: fit a model to a log, validate it and write a report; or run a pipeline
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An event log, or a pipeline file that ends in .toml
    #[arg(value_name = "LOG|PIPELINE")]
    input: PathBuf,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// For a pipeline: run only part I of N and write it to the folder, for `flowtwin merge`
    #[arg(long, value_name = "I/N", conflicts_with = "json")]
    shard: Option<Part>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    fitting: FitFlags,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The options for a log, as a pipeline file gives them.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct LogOptions {
    #[command(flatten)]
    fitting: FitFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return pipeline(&args);
    }
    if args.shard.is_some() || flowtwin_simulate::Limits::from(args.limits) != Default::default() {
        return Err(
            UsageError("--shard and the limits of a run are for pipelines, not for logs".into()).into()
        );
    }
    let mut outputs = Outputs::protecting(args.fitting.files().chain([&args.input]));
    let job = MainJob::run(&args.input, &args.fitting, &mut outputs, &args.output)?;
    let page = job.page(&Origin::of_this_command(&args.input, Some(args.fitting.seed)), Additions::default());
    outputs.write_bytes(&args.output.join(REPORT), page.to_html()?)?;
    outputs.commit()?;
    args.format.print(&job.json(), || job.text())?;
    terminal::note(format!("the report is {}", args.output.join(REPORT).display()));
    Ok(())
}

fn pipeline(args: &Args) -> anyhow::Result<()> {
    if args.fitting != LogOptions::try_parse_from([""; 0])?.fitting {
        return Err(UsageError(
            "a pipeline file holds its own options: log_options, and the seed under [runs]".into(),
        )
        .into());
    }
    let pipeline = Pipeline::load(&args.input)?;
    let (words, in_file) = (pipeline.log_options(), || args.input.display().to_string());
    let refusal = |error: clap::Error| {
        pipeline.refusal(
            "log_options",
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "),
        )
    };
    let flags = LogOptions::try_parse_from(words).map_err(refusal)?.fitting.within(pipeline.folder());
    let mut outputs = Outputs::protecting(pipeline.inputs().iter().chain(flags.files()));
    pipeline.scenarios()?;
    let (model, job) = match pipeline.source()? {
        Source::Model(path) => (loading::model(&path)?, None),
        Source::Log(path) if args.shard.is_some() => (flags.read(&path)?.fit(&path)?.1, None),
        Source::Log(path) => MainJob::run(&path, &flags, &mut outputs, &args.output)
            .map(|job| (job.model.clone(), Some(job)))?,
    };
    let options = Options {
        limits: args.limits.into(),
        ..pipeline.runs.options(&model).map_err(|cause| pipeline.refusal("runs", cause))?
    };
    let study = pipeline.study(model.clone()).with_context(in_file)?;
    if let Some(part) = args.shard {
        anyhow::ensure!(
            pipeline.forecast.is_none(),
            pipeline.refusal("forecast", "a forecast has no shards")
        );
        return studies::run_shard(&study, &options, pipeline.heading(), part, outputs, &args.output);
    }
    outputs.check(&args.output.join(REPORT))?;
    let results = pipeline
        .has_study()
        .then(|| studies::run(&study, &options, pipeline.heading()))
        .transpose()
        .with_context(in_file)?;
    results.iter().try_for_each(|results| results.write(&mut outputs, &args.output))?;
    let forecast = look_ahead(&pipeline, &model, &flags, &options, &mut outputs, &args.output)?;
    let zone = model.time_zone().map_err(anyhow::Error::msg)?;
    let origin = Origin::of_this_command(&args.input, Some(options.seed));
    let additions =
        Additions { study: results.as_ref(), forecast: forecast.as_ref().map(|forecast| (forecast, &zone)) };
    let page = match &job {
        Some(job) => job.page(&origin, additions),
        None => report::decision_page(additions, &pipeline.heading(), &model.notes, &origin),
    };
    outputs.write_bytes(&args.output.join(REPORT), page.to_html()?)?;
    outputs.commit()?;
    let mut json = results
        .as_ref()
        .map_or_else(|| Ok(serde_json::json!({ "name": pipeline.heading().name })), serde_json::to_value)?;
    json["forecast"] = serde_json::to_value(&forecast)?;
    let texts = [
        job.as_ref().map(MainJob::text),
        results.as_ref().map(Results::text),
        forecast.map(|forecast| forecast.text(&zone)),
    ];
    args.format.print(&json, || Vec::from_iter(texts.into_iter().flatten()).join("\n\n"))?;
    results.iter().flat_map(|results| &results.findings.warnings).for_each(terminal::warn);
    terminal::note(format!(
        "the report is {}; tables and charts are beside it",
        args.output.join(REPORT).display()
    ));
    Ok(())
}

fn look_ahead(
    pipeline: &Pipeline,
    model: &Model,
    flags: &FitFlags,
    options: &Options,
    outputs: &mut Outputs,
    folder: &Path,
) -> anyhow::Result<Option<Forecast>> {
    let Some(plan) = &pipeline.forecast else { return Ok(None) };
    let (snapshot, _) = forecast::read_state(
        model,
        &pipeline.folder().join(&plan.state),
        plan.at,
        &plan.end_activities,
        &flags.reading,
    )?;
    let _progress = Progress::spinner("Simulating futures");
    let result = crate::forecast::forecast(model, &pipeline.scenarios()?, &snapshot, &plan.settings(options));
    let result = result.with_context(|| pipeline.file.display().to_string())?;
    outputs.write_json(&folder.join("forecast.json"), &result)?;
    outputs.write_bytes(
        &folder.join("open-cases.csv"),
        result.cases_csv(&model.time_zone().map_err(anyhow::Error::msg)?)?,
    )?;
    Ok(Some(result))
}
