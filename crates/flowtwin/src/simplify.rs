//! A smaller model, without its rare paths.

use flowtwin_experiment::simplify;
use flowtwin_report::results::{Origin, simplification};

use crate::report::{Content, distinct, origin, to_value};
use crate::{DEFAULT_SEED, Diagnostic, Error, Model, Monitor, Report};

/// How a model is simplified.
///
/// ```
/// use flowtwin::{Model, SimplifyOptions};
///
/// let simpler = SimplifyOptions::new().keep(0.9).run(&Model::load("../../sample-logs/claims.toml")?)?;
/// assert!(simpler.moves_kept() >= 0.9);
/// simpler.model().simulate(100, 1, 1)?;
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct SimplifyOptions {
    keep: Option<f64>,
    seed: Option<u64>,
    monitor: Monitor,
}

options!(SimplifyOptions);

impl SimplifyOptions {
    setters! {
        /// The least share of the cases' moves to keep, above 0 and at most 1. The default is 0.95.
        keep(f64) => keep;
        /// The seed of the random numbers.
        seed(u64) => seed;
    }

    /// Takes rare paths out of the model, as `--simplify` does, and simulates both to measure the loss.
    pub fn run(&self, model: &Model) -> Result<Simplification, Error> {
        let (share, seed) = (self.keep.unwrap_or(0.95), self.seed.unwrap_or(DEFAULT_SEED));
        if !(share > 0.0 && share <= 1.0) {
            return Err(Error::options(format!(
                "the share to keep must be above 0 and at most 1, not {share}"
            )));
        }
        self.monitor.diagnose(model.unsoundness());
        self.monitor.stage("Simplifying", None);
        let found = self.monitor.run(|| Ok(simplify::Simplification::of(&model.stage, share, seed)?));
        let found = found.map_err(|error| error.in_file(model.file.as_deref()))?;
        let simpler = Model::new(found.model.clone(), model.file.clone(), model.cases);
        Ok(Simplification {
            diagnostics: distinct([&simpler.caveats()[..], &[found.diagnostic()]]),
            model: simpler,
            found,
            origin: origin(model.name(), Some(seed)),
        })
    }
}

impl Model {
    /// The model without its rare paths, keeping a share of its moves such as 0.95. [`SimplifyOptions`] offers more.
    pub fn simplify(&self, share: f64) -> Result<Simplification, Error> {
        SimplifyOptions::new().keep(share).run(self)
    }
}

/// A simplified model, and how it differs from the full one.
#[derive(Debug, Clone)]
pub struct Simplification {
    model: Model,
    pub(crate) found: simplify::Simplification,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl Simplification {
    /// It has the staff of the full model, and a warning that says what was lost.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The share of the full model's moves that are on flows which are kept.
    pub fn moves_kept(&self) -> f64 {
        self.found.moves_kept
    }
}

impl Content for Simplification {
    fn json(&self) -> serde_json::Value {
        to_value(&self.found)
    }

    fn content(&self) -> flowtwin_report::Document {
        simplification::document(&self.found, &self.origin)
    }
}

impl Report for Simplification {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
