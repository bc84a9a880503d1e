//! Times the engine on an M/M/c queue beside the least code that simulates one. Prints both in seconds.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::error::Error;
use std::time::Instant;

use flowtwin_simulate::{Run, Simulator};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const CASES: u64 = 5_000_000;
const SERVERS: u32 = 8;
const GAP_SECONDS: f64 = 60.0;
const SERVICE_SECONDS: f64 = 384.0;

/// The mean flow time in seconds. An event is its time and, for a departure, when that case arrived.
fn bare_loop() -> f64 {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = |mean: f64| (rng.sample::<f64, _>(rand_distr::Exp1) * mean * 1e6) as i64;
    let (mut events, mut queue) = (BinaryHeap::from([Reverse((0, None))]), VecDeque::new());
    let (mut free, mut arrived, mut flow_time) = (SERVERS, 0, 0.0);
    while let Some(Reverse((now, departing))) = events.pop() {
        if let Some(arrival) = departing {
            flow_time += (now - arrival) as f64;
            free += 1;
        } else {
            queue.push_back(now);
            arrived += 1;
            if arrived < CASES {
                events.push(Reverse((now + draw(GAP_SECONDS), None)));
            }
        }
        if let Some(arrival) = queue.pop_front_if(|_| free > 0) {
            free -= 1;
            events.push(Reverse((now + draw(SERVICE_SECONDS), Some(arrival))));
        }
    }
    flow_time / 1e6 / CASES as f64
}

fn main() -> Result<(), Box<dyn Error>> {
    let model = format!(
        "format_version = 1
        arrivals.gap = {{ type = 'exponential', mean = '{GAP_SECONDS}s' }}
        net = {{ start = 'Serve', tasks.Serve = {{}} }}
        activities.Serve = {{ roles = ['Server'], service = {{ type = 'exponential', mean = '{SERVICE_SECONDS}s' }} }}
        resources.Server = {{ roles = ['Server'], count = {SERVERS} }}"
    );
    let simulator = Simulator::new(&model.parse()?)?;
    let began = Instant::now();
    let (ours, engine_done) = (simulator.run(&Run::cases(CASES), &mut ())?.flow_time, began.elapsed());
    let (bare, both_done) = (bare_loop(), began.elapsed());
    assert!((ours / bare - 1.0).abs() < 0.02, "the flow times differ: {ours} and {bare}");
    println!("{} {}", engine_done.as_secs_f64(), (both_done - engine_done).as_secs_f64());
    Ok(())
}
