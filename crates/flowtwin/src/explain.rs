//! A model in plain words.

use flowtwin_experiment::explain;
use flowtwin_report::results::{Origin, explanation};

use crate::report::{Content, origin, to_value};
use crate::{DEFAULT_SEED, Diagnostic, Error, Model, Monitor, Report};

/// How a model is explained.
///
/// ```
/// use flowtwin::{ExplainOptions, Model, Report};
///
/// let explanation = ExplainOptions::new().run(&Model::load("../../sample-logs/claims.toml")?)?;
/// assert!(explanation.document().to_string().contains("Assess damage"));
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ExplainOptions {
    seed: Option<u64>,
    monitor: Monitor,
}

options!(ExplainOptions);

impl ExplainOptions {
    setters! {
        /// The seed of the random numbers.
        seed(u64) => seed;
    }

    /// Simulates the model and describes what it does, as `flowtwin explain` does.
    pub fn run(&self, model: &Model) -> Result<Explanation, Error> {
        let (seed, diagnostics) = (self.seed.unwrap_or(DEFAULT_SEED), model.caveats());
        self.monitor.diagnose(&diagnostics);
        self.monitor.stage("Simulating", None);
        let found = self.monitor.run(|| Ok(explain::Explanation::of(&model.stage, seed)?));
        let found = found.map_err(|error| error.in_file(model.file.as_deref()))?;
        Ok(Explanation { found, diagnostics, origin: origin(model.name(), Some(seed)) })
    }
}

impl Model {
    /// About a page on its arrivals, paths, rules, teams and waits. [`ExplainOptions`] offers more.
    pub fn explain(&self) -> Result<Explanation, Error> {
        ExplainOptions::new().run(self)
    }
}

/// A model's arrivals, paths, rules, teams and waits. Its document has the main ones, and its JSON more.
#[derive(Debug, Clone)]
pub struct Explanation {
    found: explain::Explanation,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl Content for Explanation {
    fn json(&self) -> serde_json::Value {
        to_value(&self.found)
    }

    fn content(&self) -> flowtwin_report::Document {
        explanation::document(&self.found, &self.origin)
    }
}

impl Report for Explanation {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
