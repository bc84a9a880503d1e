//! Fits a model to a log and asks what a tenth more cases would do.
//!
//! `cargo run --release --example what_if -- sample-logs/claims.csv`

use flowtwin::{CompareOptions, Model, Report, Scenario};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::discover(std::env::args().nth(1).ok_or("name a log")?)?;
    let busier = "arrival_factor = 1.1".parse::<Scenario>()?.named("10% more cases");
    let comparison = CompareOptions::new().scenario(busier).run(&model)?;
    println!("{}", comparison.document());
    for warning in comparison.diagnostics().iter().filter(|diagnostic| diagnostic.is_warning()) {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
