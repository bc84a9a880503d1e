//! Long work: it runs on threads of its own, while the caller's shows progress and listens for Ctrl-C.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use flowtwin::{Cancellation, Diagnostic, Monitor, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::diagnostics::{self, Raise};
use crate::keywords::Keywords;
use crate::progress::Meter;

/// How often the interpreter lock is taken, to look for signals and to draw.
pub const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work gets to remove its partial files. A step that cannot stop is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

enum Event {
    Stage(String, Option<u64>),
    Step,
    Diagnostic(Diagnostic),
}

/// What the work is given.
pub struct Job {
    pub monitor: Monitor,
    pub cancellation: Cancellation,
}

/// Runs the steps of one call, and keeps their diagnostics until it can warn of them.
pub struct Task<'py> {
    pub meter: Meter<'py>,
    heard: Vec<Diagnostic>,
}

impl<'py> Task<'py> {
    /// Takes the keyword `progress`.
    pub fn new(keywords: &mut Keywords<'py>) -> PyResult<Self> {
        Ok(Self { meter: Meter::new(keywords.py(), keywords.object("progress")?)?, heard: Vec::new() })
    }

    /// For a call that has no such keyword.
    pub fn usual(py: Python<'py>) -> PyResult<Self> {
        Ok(Self { meter: Meter::new(py, None)?, heard: Vec::new() })
    }

    pub fn py(&self) -> Python<'py> {
        self.meter.py()
    }

    /// A failure comes after the warnings that may explain it.
    pub fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Job) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let ((tell, events), (deliver, mut outcome)) = (channel(), channel());
        let cancellation = Cancellation::new();
        let monitor = Monitor::new().cancelled_by(&cancellation).on_progress(move |progress| {
            _ = tell.send(match progress {
                Progress::Stage { name, steps, .. } => Event::Stage(name.to_owned(), steps),
                Progress::Step => Event::Step,
                Progress::Diagnostic(diagnostic) => Event::Diagnostic(diagnostic.clone()),
                _ => return,
            });
        });
        let job = Job { monitor, cancellation: cancellation.clone() };
        // The threads of rayon's global pool would be missing in a process that multiprocessing has forked.
        // A panic drops the sender, and so becomes an exception.
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).panic_handler(drop).build();
        let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        pool.spawn(move || _ = deliver.send(work(&job)));
        let result = self.follow(&events, &mut outcome);
        if result.is_err() {
            cancellation.cancel();
            self.py().detach(move || drop(outcome.recv_timeout(GRACE)));
        }
        let result = result?;
        if result.is_err() {
            self.meter.clear();
            diagnostics::warn(self.py(), self.heard.iter().filter(|heard| heard.is_warning()))?;
        }
        result.raise()
    }

    fn follow<T: Send>(&mut self, events: &Receiver<Event>, outcome: &mut Receiver<T>) -> PyResult<T> {
        loop {
            let outcome = &mut *outcome;
            let received = self.py().detach(move || outcome.recv_timeout(TICK));
            self.py().check_signals()?;
            for event in events.try_iter() {
                match event {
                    Event::Stage(name, steps) => self.meter.begin(name, steps)?,
                    Event::Step => self.meter.advance(),
                    Event::Diagnostic(diagnostic) => self.heard.push(diagnostic),
                }
            }
            self.meter.show()?;
            match received {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "flowtwin met a fault of its own; see standard error",
                    ));
                }
            }
        }
    }

    /// Ends the call. As on the command line, the result's notes are told only if they arose during it.
    pub fn finish(mut self, diagnostics: &[Diagnostic]) -> PyResult<()> {
        self.meter.clear();
        let heard = self.heard.iter().filter(|heard| heard.is_warning() || diagnostics.contains(heard));
        diagnostics::warn(self.py(), heard.chain(diagnostics.iter().filter(|own| own.is_warning())))
    }
}
