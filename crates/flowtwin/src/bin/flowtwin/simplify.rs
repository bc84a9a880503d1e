//! `--simplify`, which `discover` and `export` share.

use flowtwin::{Model, Report, SimplifyOptions};

use crate::terminal;

#[derive(clap::Args)]
pub struct SimplifyFlag {
    /// Leave out rare paths, keeping this share of the cases' moves, such as 95%, and say what that costs
    #[arg(long, value_name = "SHARE", value_parser = share)]
    simplify: Option<f64>,
}

impl SimplifyFlag {
    pub fn options(&self, seed: Option<u64>) -> Option<SimplifyOptions> {
        self.simplify.map(|share| SimplifyOptions::new().keep(share).seed(seed).monitor(&terminal::monitor()))
    }

    /// Prints the loss, if the flag is given.
    pub fn apply(&self, model: Model) -> anyhow::Result<Model> {
        let Some(options) = self.options(None) else { return Ok(model) };
        let simplification = options.run(&model)?;
        terminal::print(simplification.document().to_ansi())?;
        Ok(simplification.model().clone())
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| percent / 100.0),
        None => text.trim().parse(),
    };
    share
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("write a share above 0% and at most 100%, such as 95% or 0.95")
}
