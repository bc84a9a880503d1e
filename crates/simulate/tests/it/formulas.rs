//! Queues whose means are known from theory. Times are in minutes.

use flowtwin_model::{Distribution, Duration, Family, Model};
use flowtwin_simulate::{Estimate, Kpis, Run, Simulator};

use crate::recording::model;

fn queue(gap: f64, service: &str, servers: u32) -> Model {
    model(&format!(
        "arrivals.gap = {{ type = 'exponential', mean = '{gap}m' }}
        deadline = '30m'
        net = {{ start = 'Serve', tasks.Serve = {{}} }}
        activities.Serve = {{ roles = ['Clerk'], service = {service} }}
        resources.Clerk = {{ roles = ['Clerk'], count = {servers} }}"
    ))
}

fn steady(model: &Model) -> Kpis<Estimate> {
    let run = Run { warm_up: Duration::from_hours(100.0), ..Run::cases(20_000) };
    Kpis::summarise(&Simulator::new(model).unwrap().replicate(&run, 0..20, || {}).unwrap(), 0.999)
}

#[track_caller]
fn assert_covers(estimate: Estimate, truth: f64) {
    assert!(
        estimate.covers(truth) && estimate.half_width.unwrap() < 0.08 * truth,
        "{estimate:?} against {truth}"
    );
}

const EXPONENTIAL: &str = "{ type = 'exponential', mean = '10m' }";

#[test]
fn m_m_1() {
    let kpis = steady(&queue(12.5, EXPONENTIAL, 1));
    assert_covers(kpis.flow_time, 50.0 * 60.0);
    assert_covers(kpis.waiting_time, 40.0 * 60.0);
    assert_covers(kpis.service_time, 600.0);
    assert_covers(kpis.utilisation, 0.8);
    assert_covers(kpis.queue_length, 3.2);
    assert_covers(kpis.work_in_progress, 4.0);
    assert_covers(kpis.throughput_per_day, 1440.0 / 12.5);
    // Flow time is exponential.
    assert_covers(kpis.service_level, 1.0 - (-30.0_f64 / 50.0).exp());
    assert_covers(kpis.flow_time_median, 3000.0 * 2.0_f64.ln());
    assert_covers(kpis.flow_time_p90, 3000.0 * 10.0_f64.ln());
}

#[test]
fn m_m_c_follows_erlang_c() {
    let (load, servers) = (4.0_f64, 5);
    let blocked = (1..=servers).fold(1.0, |blocked, n| load * blocked / (f64::from(n) + load * blocked));
    let delayed = blocked / (1.0 - load / 5.0 * (1.0 - blocked));
    assert_covers(steady(&queue(2.5, EXPONENTIAL, servers)).waiting_time, delayed * 600.0 / (5.0 - load));
}

#[test]
fn m_g_1_follows_pollaczek_and_khinchine() {
    for (service, variance) in [
        ("{ type = 'fixed', value = '10m' }", 0.0),
        ("{ type = 'uniform', min = '0m', max = '20m' }", 400.0 / 12.0),
        ("{ type = 'erlang', mean = '10m', shape = 4 }", 25.0),
        ("{ type = 'lognormal', mean = '10m', sd = '12m' }", 144.0),
        // Shape 2 has the mean scale × √π / 2 and the variance mean² × (4 / π - 1).
        ("{ type = 'weibull', scale = '11.28379m', shape = 2 }", 27.324),
        ("{ type = 'poisson', mean = '10m', unit = '5m' }", 50.0),
        ("{ type = 'exponential', mean = '6m' }, setup.time = { type = 'fixed', value = '4m' }", 36.0),
    ] {
        let waiting = (100.0 + variance) / 15.0 / (2.0 * (1.0 - 10.0 / 15.0));
        assert_covers(steady(&queue(15.0, service, 1)).waiting_time, waiting * 60.0);
    }
}

#[test]
fn a_jackson_network_with_feedback() {
    let kpis = steady(&model(
        "arrivals.gap = { type = 'exponential', mean = '20m' }
        net.start = 'A'
        net.tasks.A.next = [{ to = 'B', probability = 0.6 }, { to = 'C', probability = 0.4 }]
        net.tasks.B.next = [{ to = 'A', probability = 0.5 }, { to = 'C', probability = 0.5 }]
        net.tasks.C = {}
        activities.A = { roles = ['A'], service = { type = 'exponential', mean = '10m' } }
        activities.B = { roles = ['B'], service = { type = 'exponential', mean = '14m' } }
        activities.C = { roles = ['C'], service = { type = 'exponential', mean = '8m' } }
        resources = { A.roles = ['A'], B.roles = ['B'], C.roles = ['C'] }",
    ));
    let rate = 0.05 / 0.7;
    let cases: f64 =
        [rate * 10.0, rate * 0.6 * 14.0, 0.05 * 8.0].iter().map(|load| load / (1.0 - load)).sum();
    assert_covers(kpis.work_in_progress, cases);
    assert_covers(kpis.flow_time, cases * 20.0 * 60.0);
}

#[test]
fn rush_orders_wait_as_cobham_says() {
    let mut model = queue(12.5, EXPONENTIAL, 1);
    model.case_data =
        crate::recording::one_clerk("case_data.rush.one_of = [{ value = true, probability = 0.25 }]")
            .case_data;
    model.discipline = flowtwin_model::Discipline::Priority(flowtwin_model::Expression::new("rush"));
    struct RushWaits(f64, f64);
    impl flowtwin_simulate::Sink for RushWaits {
        fn case(&mut self, case: &flowtwin_simulate::CaseEnd) {
            if case.data[0].is_true() {
                (self.0, self.1) = (self.0 + case.waiting as f64 / 60e6, self.1 + 1.0);
            }
        }
    }
    let mut waits = RushWaits(0.0, 0.0);
    Simulator::new(&model).unwrap().run(&Run::cases(200_000), &mut waits).unwrap();
    assert!((waits.0 / waits.1 / (8.0 / (1.0 - 0.2)) - 1.0).abs() < 0.03, "{}", waits.0 / waits.1);
}

/// In order of arrival, the item before is of the other kind with the chance 2 × 0.25 × 0.75.
#[test]
fn a_changeover_is_needed_only_after_another_activity() {
    let work = "{ roles = ['Press'], service = { type = 'fixed', value = '2m' }, \
                setup = { time = { type = 'fixed', value = '8m' }, before = 'changeover' } }";
    let kpis = steady(&model(&format!(
        "arrivals.gap = {{ type = 'exponential', mean = '10m' }}
        net.start = 'order'
        net.conditions.order.next = [{{ to = 'Red', probability = 0.25 }}, {{ to = 'Blue' }}]
        net.tasks = {{ Red = {{}}, Blue = {{}} }}
        activities = {{ Red = {work}, Blue = {work} }}
        resources.Press.roles = ['Press']"
    )));
    assert_covers(kpis.service_time, (2.0 + 0.375 * 8.0) * 60.0);
    assert_covers(kpis.utilisation, 0.5);
}

#[test]
fn weibull_and_poisson_have_the_probabilities_of_their_formulas() {
    let close = |found: f64, truth: f64| assert!((found - truth).abs() < 2e-3, "{found} against {truth}");
    let weibull = Distribution::from(Family::Weibull { scale: 3.0, shape: 0.5 }).sampler().unwrap();
    close(weibull.mean(), 6.0);
    close(weibull.cdf(12.0), 1.0 - (-2.0_f64).exp());
    close(weibull.quantile(0.5), 3.0 * 2.0_f64.ln().powi(2));
    let counts = Distribution::from(Family::Poisson { mean: 2.0, unit: None });
    let (poisson, none) = (counts.sampler().unwrap(), (-2.0_f64).exp());
    close(poisson.cdf(0.99), none);
    close(poisson.cdf(2.0), 5.0 * none);
    assert_eq!([0.1, 0.2, 0.5, 0.99].map(|p| poisson.quantile(p)), [0.0, 1.0, 2.0, 6.0]);
    close(counts.scaled(0.1).sampler().unwrap().cdf(0.25), 5.0 * none);
    close(Distribution { at_least: Some(1.0), ..counts }.mean(), 2.0 / (1.0 - none));
    let time = Distribution::from(Family::Poisson { mean: Duration::from_minutes(5.0), unit: None });
    assert!(time.sampler().unwrap_err().contains("unit"));
}
