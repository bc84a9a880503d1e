//! One thread works on the latest question. A newer question cancels the older one.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde_json::Value;
use tokio::sync::watch;

use crate::{Backend, Question};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[serde(tag = "state", content = "error", rename_all = "snake_case")]
pub(crate) enum State {
    #[default]
    Working,
    Done,
    Failed(String),
    Cancelled,
}

/// How far a question has come.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Status {
    /// Rises with each change.
    pub version: u64,
    #[serde(flatten)]
    pub state: State,
    stage: String,
    /// The version at which the answer came.
    pub answered_at: u64,
    pub answer: Option<Arc<Value>>,
}

type Stop = Box<dyn FnOnce() + Send>;

/// The work on one question. Its clones are the same job.
#[derive(Clone, Default)]
pub struct Job {
    status: watch::Sender<Status>,
    stops: Arc<Mutex<Vec<Stop>>>,
}

impl Job {
    /// Says what is being done.
    pub fn stage(&self, stage: &str) {
        self.update(|status| stage.clone_into(&mut status.stage));
    }

    /// Replaces the answer so far.
    pub fn publish(&self, answer: Value) {
        self.update(|status| (status.answered_at, status.answer) = (status.version, Some(answer.into())));
    }

    /// `stop` is called when a newer question comes, or at once if one has come.
    pub fn on_cancel(&self, stop: impl FnOnce() + Send + 'static) {
        let mut stops = locked(&self.stops);
        if self.status.borrow().state == State::Cancelled { stop() } else { stops.push(Box::new(stop)) }
    }

    fn cancel(&self) {
        self.update(|status| status.state = State::Cancelled);
        locked(&self.stops).drain(..).for_each(|stop| stop());
    }

    /// A job that has ended stays as it is.
    fn update(&self, change: impl FnOnce(&mut Status)) {
        self.status.send_if_modified(|status| {
            let is_working = status.state == State::Working;
            if is_working {
                status.version += 1;
                change(status);
            }
            is_working
        });
    }
}

#[derive(Default)]
struct Latest {
    number: u64,
    job: Job,
    /// Until the thread takes it.
    question: Option<Question>,
}

#[derive(Default)]
pub(crate) struct Worker {
    latest: Mutex<Latest>,
    asked: Condvar,
}

impl Worker {
    pub fn start(backend: Arc<impl Backend>) -> io::Result<Arc<Self>> {
        let worker = Arc::new(Self::default());
        let own = Arc::clone(&worker);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || own.work(&*backend))?;
        Ok(worker)
    }

    /// Gives the question's number.
    pub fn ask(&self, question: Question) -> u64 {
        let mut latest = locked(&self.latest);
        latest.job.cancel();
        *latest = Latest { number: latest.number + 1, job: Job::default(), question: Some(question) };
        self.asked.notify_one();
        latest.number
    }

    /// `None` unless it is the latest question.
    pub fn follow(&self, number: u64) -> Option<watch::Receiver<Status>> {
        let latest = locked(&self.latest);
        (number > 0 && number == latest.number).then(|| latest.job.status.subscribe())
    }

    fn work(&self, backend: &impl Backend) {
        loop {
            let (question, job) = self.next();
            let state = match catch_unwind(AssertUnwindSafe(|| backend.answer(&question, &job))) {
                Ok(Ok(())) => State::Done,
                Ok(Err(error)) => State::Failed(error),
                Err(_) => {
                    State::Failed("flowtwin met a fault of its own; the terminal has the details".into())
                }
            };
            job.update(|status| status.state = state);
        }
    }

    fn next(&self) -> (Question, Job) {
        let mut latest = locked(&self.latest);
        loop {
            if let Some(question) = latest.question.take() {
                return (question, latest.job.clone());
            }
            latest = self.asked.wait(latest).unwrap_or_else(PoisonError::into_inner);
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
