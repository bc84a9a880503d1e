//! Parts of a study, and running them on an executor.

use std::path::PathBuf;

use flowtwin::{Monitor, Part};
use pyo3::prelude::*;

use crate::diagnostics::{Raise, wrong_option};
use crate::files;
use crate::keywords::{Given, Keywords};
use crate::study::Comparison;
use crate::task::{TICK, Task};
use crate::values::{each_of, path_of, wrong_type};

const USUAL_SHARDS: u64 = 8;
const MOST_SHARDS: u64 = 100_000;

/// One part of the runs of a Study or a Pipeline. It pickles.
///
/// `Shard(json)` makes one from the text that to_json gives.
#[pyclass(frozen, module = "flowtwin")]
pub struct Shard(flowtwin::Shard);

#[pymethods]
impl Shard {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        json.parse().map(Self).raise()
    }

    /// The text of its file.
    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// Writes it into a folder under the name that `flowtwin merge` looks for, and gives that path.
    fn save(&self, py: Python, folder: PathBuf) -> PyResult<PathBuf> {
        let path = folder.join(self.0.file_name());
        files::write_text(py, path.clone(), self.0.to_json()).map(|()| path)
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Shard {}>", self.0.file_name())
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.0.to_json(),)
    }
}

/// Puts all shards of a study together, into exactly the result of one whole run.
///
/// Each of `shards` is a Shard or the path of its file. Shards that are missing, doubled or from another
/// study are refused.
#[pyfunction]
pub fn merge<'py>(shards: &Bound<'py, PyAny>) -> PyResult<Bound<'py, Comparison>> {
    let mut task = Task::usual(shards.py())?;
    let comparison = merged(&mut task, &each_of(shards)?)?;
    Comparison::deliver(task, comparison)
}

fn merged(task: &mut Task, shards: &[Bound<PyAny>]) -> PyResult<flowtwin::Comparison> {
    let shards = shards.iter().map(|shard| match (shard.cast::<Shard>(), path_of(shard)) {
        (Ok(shard), _) => Ok(shard.get().0.clone()),
        (_, Some(path)) => flowtwin::Shard::load(path).raise(),
        _ => Err(wrong_type("a shard", "a Shard or a path", shard)),
    });
    let shards = shards.collect::<PyResult<Vec<_>>>()?;
    task.run(move |_| Ok(flowtwin::Comparison::merge(shards)?))
}

/// It warns of nothing, since the merged result does.
pub fn run_one<'py>(
    py: Python<'py>,
    number: u64,
    of: u64,
    keywords: Option<&Given<'py>>,
    work: impl FnOnce(Part, &Monitor) -> Result<flowtwin::Shard, flowtwin::Error> + Send + 'static,
) -> PyResult<Shard> {
    let mut keywords = Keywords::new(py, "run_shard", keywords)?;
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let part = Part::new(number, of).ok_or_else(|| {
        wrong_option(&format!("there is no shard {number} of {of}; they are counted from 1"))
    })?;
    task.run(move |job| Ok(Shard(work(part, &job.monitor)?)))
}

/// Where the shards of a study run, and how many there are.
pub struct Spread<'py> {
    executor: Bound<'py, PyAny>,
    shards: u64,
}

impl<'py> Spread<'py> {
    /// Takes the keywords `executor` and `shards`.
    pub fn new(keywords: &mut Keywords<'py>) -> PyResult<Option<Self>> {
        match keywords.object("executor")? {
            Some(executor) => Self::over(executor, keywords).map(Some),
            None if keywords.object("shards")?.is_some() => {
                Err(wrong_option("shards are for an executor; give one"))
            }
            None => Ok(None),
        }
    }

    /// Takes the keyword `shards`.
    pub fn over(executor: Bound<'py, PyAny>, keywords: &mut Keywords<'py>) -> PyResult<Self> {
        if !executor.hasattr("submit")? {
            return Err(wrong_type("executor", "a concurrent.futures executor", &executor));
        }
        Ok(Self {
            executor,
            shards: keywords.count_within("shards", 1, MOST_SHARDS)?.unwrap_or(USUAL_SHARDS),
        })
    }

    /// `study` has the method `run_shard`. A failure or Ctrl-C withdraws the shards that have not begun.
    pub fn run(&self, study: &Bound<'py, PyAny>, task: &mut Task<'py>) -> PyResult<flowtwin::Comparison> {
        let mut pending = Vec::new();
        let shards = self.gather(study, task, &mut pending);
        pending.iter().for_each(|future| _ = future.call_method0("cancel"));
        merged(task, &shards?)
    }

    fn gather(
        &self,
        study: &Bound<'py, PyAny>,
        task: &mut Task<'py>,
        pending: &mut Vec<Bound<'py, PyAny>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (py, mut shards) = (study.py(), Vec::new());
        task.meter.begin("Running shards".into(), Some(self.shards))?;
        for number in 1..=self.shards {
            pending.push(
                self.executor.call_method1("submit", (study.getattr("run_shard")?, number, self.shards))?,
            );
        }
        // Asking each future in turn also suits those that are no concurrent.futures.Future, such as Dask's.
        while !pending.is_empty() {
            py.detach(|| std::thread::sleep(TICK));
            py.check_signals()?;
            for position in (0..pending.len()).rev() {
                if pending[position].call_method0("done")?.is_truthy()? {
                    shards.push(pending.remove(position).call_method0("result")?);
                    task.meter.advance();
                }
            }
            task.meter.show()?;
        }
        Ok(shards)
    }
}
