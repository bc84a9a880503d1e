//! Shows how far a call has got: in a notebook, on a terminal, or to the caller's function.

use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::notebook;
use crate::values::wrong_type;

/// Quick calls show nothing unless asked to.
const PATIENCE: Duration = Duration::from_millis(500);
const BETWEEN_DRAWINGS: Duration = Duration::from_millis(200);

enum Output<'py> {
    Nowhere,
    Function(Bound<'py, PyAny>),
    /// With the width of the line that stands there.
    Terminal(usize),
    /// With the handle of its display, once there is one.
    Notebook(Option<Bound<'py, PyAny>>),
}

pub struct Meter<'py> {
    py: Python<'py>,
    output: Output<'py>,
    stage: String,
    done: u64,
    steps: Option<u64>,
    is_told: bool,
    began: Instant,
    next_drawing: Instant,
}

impl<'py> Meter<'py> {
    pub fn new(py: Python<'py>, progress: Option<Bound<'py, PyAny>>) -> PyResult<Self> {
        let screen = || if is_in_notebook(py) { Output::Notebook(None) } else { Output::Terminal(0) };
        let (output, delay) = match progress {
            None if is_watched(py) => (screen(), PATIENCE),
            None => (Output::Nowhere, PATIENCE),
            Some(function) if function.is_callable() => (Output::Function(function), Duration::ZERO),
            Some(switch) => match switch.extract() {
                Ok(is_on) => (if is_on { screen() } else { Output::Nowhere }, Duration::ZERO),
                Err(_) => return Err(wrong_type("progress", "True, False or a function", &switch)),
            },
        };
        let (began, stage) = (Instant::now(), String::new());
        Ok(Self {
            py,
            output,
            stage,
            done: 0,
            steps: None,
            is_told: true,
            began,
            next_drawing: began + delay,
        })
    }

    pub fn py(&self) -> Python<'py> {
        self.py
    }

    pub fn begin(&mut self, stage: String, steps: Option<u64>) -> PyResult<()> {
        self.tell()?;
        (self.stage, self.done, self.steps, self.is_told) = (stage, 0, steps, false);
        Ok(())
    }

    pub fn advance(&mut self) {
        (self.done, self.is_told) = (self.done + 1, false);
    }

    /// A function hears of every stage, however short.
    fn tell(&mut self) -> PyResult<()> {
        if let (Output::Function(function), false) =
            (&self.output, std::mem::replace(&mut self.is_told, true))
        {
            function.call1((&self.stage, self.done, self.steps))?;
        }
        Ok(())
    }

    pub fn show(&mut self) -> PyResult<()> {
        self.tell()?;
        if self.stage.is_empty() || Instant::now() < self.next_drawing {
            return Ok(());
        }
        self.next_drawing = Instant::now() + BETWEEN_DRAWINGS;
        let (stage, seconds) = (self.stage.replace(char::is_control, " "), self.began.elapsed().as_secs());
        let steps = self.steps.filter(|&steps| steps > 1);
        let line = match steps {
            Some(steps) => format!("{stage}: {} of {steps}, {seconds} s", self.done),
            None => format!("{stage}, {seconds} s"),
        };
        match &mut self.output {
            Output::Terminal(width) => {
                write(self.py, &format!("\r{line:width$}"))?;
                *width = line.chars().count();
            }
            Output::Notebook(handle) => {
                let html = notebook::progress_bar(&line, steps.map(|steps| (self.done, steps)));
                *handle = Some(display(self.py, handle.as_ref(), &html)?);
            }
            Output::Nowhere | Output::Function(_) => {}
        }
        Ok(())
    }

    /// If the screen is gone there is nothing left to take off it.
    pub fn clear(&mut self) {
        match &mut self.output {
            Output::Terminal(width @ 1..) => {
                _ = write(self.py, &format!("\r{:1$}\r", "", std::mem::take(width)))
            }
            Output::Notebook(handle @ Some(_)) => _ = display(self.py, handle.take().as_ref(), ""),
            _ => {}
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}

/// The workers of an executor would draw over each other.
fn is_watched(py: Python) -> bool {
    let ask = || {
        let threading = py.import("threading")?;
        let is_main = threading.call_method0("current_thread")?.is(threading.call_method0("main_thread")?)
            && py.import("multiprocessing")?.call_method0("parent_process")?.is_none();
        let is_terminal = || py.import("sys")?.getattr("stderr")?.call_method0("isatty")?.is_truthy();
        Ok::<_, PyErr>(is_main && (is_in_notebook(py) || is_terminal()?))
    };
    ask().unwrap_or(false)
}

fn is_in_notebook(py: Python) -> bool {
    let ask = || {
        py.import("sys")?
            .getattr("modules")?
            .get_item("IPython")?
            .call_method0("get_ipython")?
            .hasattr("kernel")
    };
    ask().unwrap_or(false)
}

fn write(py: Python, text: &str) -> PyResult<()> {
    let stderr = py.import("sys")?.getattr("stderr")?;
    stderr.call_method1("write", (text,))?;
    stderr.call_method0("flush").map(drop)
}

fn display<'py>(
    py: Python<'py>,
    handle: Option<&Bound<'py, PyAny>>,
    html: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let (bundle, raw) = ([("text/html", html)].into_py_dict(py)?, [("raw", true)].into_py_dict(py)?);
    match handle {
        Some(handle) => handle.call_method("update", (bundle,), Some(&raw)).map(|_| handle.clone()),
        None => {
            raw.set_item("display_id", true)?;
            py.import("IPython.display")?.call_method("display", (bundle,), Some(&raw))
        }
    }
}
