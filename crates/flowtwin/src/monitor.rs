//! Progress and cancellation.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use flowtwin_experiment::study::Watcher;

use crate::{Diagnostic, Error, ErrorKind};

/// What a [`Monitor`] is told while an operation runs.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A stage begins, and the one before it is over.
    #[non_exhaustive]
    Stage {
        /// Such as "Simulating".
        name: &'a str,
        /// How many steps it has, if that is known.
        steps: Option<u64>,
    },
    /// One step of the stage is done.
    Step,
    /// Something was found out about an input. It comes at once, so that a later failure cannot lose it.
    Diagnostic(&'a Diagnostic),
}

type Listener = dyn Fn(Progress) + Send + Sync;

/// Follows long operations, and may cancel them. The default does neither.
///
/// ```
/// use flowtwin::{Cancellation, ErrorKind, Model, Monitor, Progress, SimulateOptions};
///
/// let model = Model::load("../../sample-logs/claims.toml")?;
/// let cancellation = Cancellation::new();
/// let monitor = Monitor::new().cancelled_by(&cancellation).on_progress(move |progress| {
///     if let Progress::Step = progress {
///         cancellation.cancel();
///     }
/// });
/// let endless = SimulateOptions::new().replications(1_000_000).monitor(&monitor);
/// assert_eq!(endless.run(&model).unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    cancellation: Option<Cancellation>,
}

/// A request to stop, which any thread may make. Its clones are the same request.
///
/// Simulations stop at once, also those inside discovery. Reading a log, mining its net and analysing
/// workload run to the end of that step first.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// One that has not been made yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the operations that it is given to fail with [`ErrorKind::Cancelled`], now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Monitor {
    /// One that neither listens nor cancels.
    pub fn new() -> Self {
        Self::default()
    }

    /// The listener is called from the threads that do the work, so it should be quick.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Lets this request stop the work.
    #[must_use]
    pub fn cancelled_by(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: Some(cancellation.clone()), ..self }
    }

    fn tell(&self, progress: Progress) {
        self.listener.iter().for_each(|listener| listener(progress));
    }

    pub(crate) fn stage(&self, name: &str, steps: Option<u64>) {
        self.tell(Progress::Stage { name, steps });
    }

    pub(crate) fn step(&self) {
        self.tell(Progress::Step);
    }

    pub(crate) fn diagnose(&self, diagnostics: &[Diagnostic]) {
        diagnostics.iter().for_each(|diagnostic| self.tell(Progress::Diagnostic(diagnostic)));
    }

    /// Whatever cancelled work returns is discarded, since a stage may have carried on without some runs.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let Some(cancellation) = &self.cancellation else { return work() };
        let result =
            (!cancellation.is_cancelled()).then(|| flowtwin_simulate::cancellable(&cancellation.0, work));
        let result = result.filter(|_| !cancellation.is_cancelled());
        result.unwrap_or_else(|| Err(Error::new(ErrorKind::Cancelled, "the work was cancelled")))
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancellation", &self.cancellation).finish_non_exhaustive()
    }
}

#[doc(hidden)]
impl Watcher for Monitor {
    fn begin(&self, stage: &str, steps: u64) {
        self.stage(stage, Some(steps));
    }

    fn advance(&self) {
        self.step();
    }
}
