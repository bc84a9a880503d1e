//! Fits a model to a log and asks what a tenth more cases would do.
//!
//! `cargo run --release --example what_if -- sample-logs/claims.csv`

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let log = std::env::args().nth(1).ok_or("name a log")?;
    let as_is = flowtwin::Model::discover(log)?;
    let busier = as_is.with_scenario("arrival_factor = 1.1")?;
    for (name, model) in [("as-is", as_is), ("10% more cases", busier)] {
        let flow_time = model.simulate(2000, 20, 1)?.flow_time;
        let [mean, half_width] =
            [flow_time.mean, flow_time.half_width.unwrap_or(0.0)].map(|seconds| seconds / 3600.0);
        println!("{name}: {mean:.1} ± {half_width:.1} h");
    }
    Ok(())
}
