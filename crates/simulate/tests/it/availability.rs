//! Other work, daily limits, time off, separate queues and work for two. Times are in minutes.

use flowtwin_model::{Duration, Model};
use flowtwin_simulate::{Estimate, Kpis, Run, Simulator};

use crate::recording::{arriving, model, one_clerk, record, spans};

fn steady(model: &Model) -> Kpis<Estimate> {
    let run = Run { warm_up: Duration::from_hours(100.0), ..Run::cases(20_000) };
    Kpis::summarise(&Simulator::new(model).unwrap().replicate(&run, 0..12, || {}).unwrap(), 0.999)
}

#[track_caller]
fn assert_covers(estimate: Estimate, truth: f64) {
    assert!(
        estimate.covers(truth) && estimate.half_width.unwrap() < 0.1 * truth,
        "{estimate:?} against {truth}"
    );
}

/// Ten minutes of work, then one time in three an exponential 15 minutes away: the mean and the mean square.
const OTHER_WORK: &str = "availability = 0.6666667, chunk = '30m'";
const CYCLE: (f64, f64) = (15.0, 100.0 + 2.0 * 10.0 * 5.0 + 450.0 / 3.0);

fn pollaczek_khinchine() -> f64 {
    CYCLE.1 / 20.0 / (2.0 * (1.0 - CYCLE.0 / 20.0))
}

#[test]
fn other_work_after_an_item_queues_like_longer_service() {
    let kpis = steady(&one_clerk(&format!("resources.Clerk.other_work = {{ {OTHER_WORK} }}")));
    assert_covers(kpis.waiting_time, 60.0 * pollaczek_khinchine());
    assert_covers(kpis.utilisation, 0.5);
    assert_covers(kpis.resources["Clerk"].load, 0.75);
}

#[test]
fn someone_who_never_waits_adds_the_rest_of_a_time_away() {
    // The decomposition of Fuhrmann and Cooper for a server with vacations.
    let model = one_clerk(&format!("resources.Clerk.other_work = {{ {OTHER_WORK}, away_when_idle = 1 }}"));
    assert_covers(steady(&model).waiting_time, 60.0 * (pollaczek_khinchine() + 15.0));
}

#[test]
fn other_work_stands_still_outside_working_hours() {
    let model = one_clerk(
        "resources.Clerk.other_work = { availability = 0.2, chunk = '10m', variation = 0 }
        resources.Clerk.calendar = 'hour'
        calendars.hour.shifts = [{ days = ['mon', 'tue'], from = '00:00', until = '00:30' }]",
    );
    assert_eq!(spans(&arriving(&model, &[0, 0])), [(0, 10), (1460, 1470)]);
}

#[test]
fn attention_settles_at_the_backlog_that_balances_the_inflow() {
    // Half the time is needed, which is twice the availability at 100 items, so four times as many wait.
    let model = one_clerk(
        "resources.Clerk.other_work = { availability = 0.25, chunk = '10m', attention = \
         { usual_backlog = 100, elasticity = 0.5, least_backlog = 1 } }",
    );
    let run = Run { warm_up: Duration::from_hours(3000.0), ..Run::cases(60_000) };
    let waiting = Simulator::new(&model).unwrap().run(&run, &mut ()).unwrap().queue_length;
    assert!((waiting / 400.0 - 1.0).abs() < 0.06, "{waiting}");
}

#[test]
fn a_daily_limit_leaves_the_rest_for_tomorrow() {
    for limit in ["items = 2", "work = '15m'"] {
        let model = one_clerk(&format!("resources.Clerk.daily_limit = {{ {limit} }}"));
        assert_eq!(spans(&arriving(&model, &[5, 5, 600])), [(5, 15), (15, 25), (1440, 1450)]);
    }
}

#[test]
fn time_off_takes_its_share_of_the_time_on_duty() {
    let model = one_clerk("resources.Clerk.time_off = { share = 0.2, length = '1d' }");
    let (_, kpis) = record(&model, &Run::cases(200_000));
    assert!((kpis.resources["Clerk"].duty_time / kpis.period - 0.8).abs() < 0.025);
}

#[test]
fn separate_queues_are_served_by_their_own_people() {
    let model = model(
        "arrivals.gap = { type = 'exponential', mean = '10m' }
        case_data.south.one_of = [{ value = true, probability = 0.7 }, { value = false, probability = 0.3 }]
        net = { start = 'Work', tasks.Work = {} }
        resources = { Ann = {}, Bob = {} }
        [activities.Work]
        service = { type = 'exponential', mean = '10m' }
        queues = { south = 'south', north = 'not south' }
        resources = { Ann.queues = ['south'], Bob.queues = ['north'] }",
    );
    let (kpis, m_m_1) = (steady(&model), |load: f64| 600.0 * load / (1.0 - load));
    assert_covers(kpis.resources["Ann"].utilisation, 0.7);
    assert_covers(kpis.waiting_time, 0.7 * m_m_1(0.7) + 0.3 * m_m_1(0.3));
    assert_covers(kpis.activities["Work"].queue_length, 0.49 / 0.3 + 0.09 / 0.7);
}

#[test]
fn work_for_two_waits_for_the_scarcer_one() {
    let model = one_clerk(
        "resources.Clerk.count = 2
        resources.Room.roles = ['Room']
        activities.Work.also_needs = 'Room'",
    );
    let items = arriving(&model, &[0, 1]);
    assert_eq!(spans(&items), [(0, 10), (0, 10), (10, 20), (10, 20)]);
    assert_eq!(items[1].resource, "Room");
    assert_covers(steady(&model).waiting_time, 60.0 * 100.0 / 20.0 / (2.0 * 0.5));
}

#[test]
fn people_who_work_in_pairs_do_not_block_each_other() {
    let model = one_clerk("resources.Clerk.count = 3\nactivities.Work.also_needs = 'Clerk'");
    assert_eq!(spans(&arriving(&model, &[0, 0])), [(0, 10), (0, 10), (10, 20), (10, 20)]);
}
