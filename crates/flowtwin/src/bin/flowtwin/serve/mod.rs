//! `flowtwin serve`

mod answers;
mod outline;
mod routing;
mod session;
mod source;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Context;
use flowtwin::Model;
use flowtwin_workbench::Server;

use crate::discover::FitFlags;
use crate::reading::ReadFlags;
use crate::{UsageError, terminal};
use session::Session;
use source::Source;

const EXAMPLES: &str = "\
Examples:
  flowtwin serve log.xes.gz
  flowtwin serve out/model.json --state log.csv
  flowtwin serve export.csv --pseudonymise --port 8000 --no-open";

/// Ask what if in the browser: change teams, activities and volume, and see the answer at once
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An event log, or a model or design
    #[arg(value_name = "LOG|MODEL")]
    input: PathBuf,
    /// The port on 127.0.0.1; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 0)]
    port: u16,
    /// Print the address without opening a browser
    #[arg(long)]
    no_open: bool,
    /// Beside a model: a log or a WFState file with the running cases, to forecast from
    #[arg(long, value_name = "LOG|WFSTATE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    fitting: FitFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let server = Server::bind(args.port).with_context(|| {
        format!("cannot listen on port {} of 127.0.0.1; --port 0 picks a free one", args.port)
    })?;
    let session = open_session(&args)?;
    terminal::finish();
    let address = server.address();
    terminal::print(&address)?;
    terminal::note("the workbench is at that address, on this machine only, until you press Ctrl-C");
    if !args.no_open {
        // Some browsers do not return until they are closed.
        std::thread::spawn(move || {
            if open::that(address).is_err() {
                terminal::note("no browser could be started; open the address in one yourself");
            }
        });
    }
    server.run(session).context("the workbench stopped")
}

fn open_session(Args { input, state, fitting, .. }: &Args) -> anyhow::Result<Session> {
    let Some(model) = load_if_model(input)? else {
        if state.is_some() {
            return Err(UsageError("--state is for a model; a log is forecast from its own end").into());
        }
        return Session::of_log(Source::new(input, &fitting.reading)?, fitting.options()?);
    };
    let mut unused = fitting.clone();
    if state.is_some() {
        unused.reading = ReadFlags::default();
    }
    if unused != FitFlags::default() {
        return Err(
            UsageError("the options for reading a log and fitting a model do not apply to a model").into()
        );
    }
    Session::of_model(
        model,
        input,
        state.as_ref().map(|path| Source::new(path, &fitting.reading)).transpose()?,
    )
}

/// JSON and XML files may be either, so their first lines decide.
fn load_if_model(path: &Path) -> Result<Option<Model>, flowtwin::Error> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let begins_with_any = |marks: &[&str]| {
        let mut head = Vec::new();
        // A file that cannot be opened gets its error when it is read as a log.
        _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
        head.retain(|&byte| byte != 0);
        marks.iter().any(|mark| String::from_utf8_lossy(&head).contains(mark))
    };
    let is_large = || path.metadata().is_ok_and(|file| file.len() > 32 << 20);
    match extension.as_str() {
        "toml" | "yawl" | "bpmn" | "pnml" => Model::load(path).map(Some),
        "json" | "xml"
            if begins_with_any(&["\"format_version\"", "definitions ", "<specificationSet", "<pnml"]) =>
        {
            Model::load(path).map(Some)
        }
        "csv" | "xes" | "mxml" | "gz" | "parquet" | "xlsx" => Ok(None),
        _ if is_large() => Ok(None),
        _ => Ok(Model::load(path).ok()),
    }
}
