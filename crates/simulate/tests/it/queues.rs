//! Disciplines, allocation, batches, multitasking and speed.

use flowtwin_model::{Distribution, Duration};
use flowtwin_simulate::Run;

use crate::recording::{Done, MINUTE, arriving, one_clerk, record, spans};

fn order(items: &[Done]) -> Vec<u64> {
    items.iter().map(|item| item.case).collect()
}

fn who(items: &mut [Done]) -> Vec<&str> {
    items.sort_by_key(|item| item.case);
    items.iter().map(|item| item.resource.trim_start_matches("Clerk ")).collect()
}

#[test]
fn first_come_or_last_come_is_served_first() {
    assert_eq!(order(&arriving(&one_clerk(""), &[0, 1, 2, 3])), [0, 1, 2, 3]);
    assert_eq!(order(&arriving(&one_clerk("discipline = 'lcfs'"), &[0, 1, 2, 3])), [0, 3, 2, 1]);
}

#[test]
fn at_random_every_waiting_item_is_as_likely() {
    let arrivals =
        Vec::from_iter((0..3000).flat_map(|round| [0, 1, 2, 3].map(|minute| round * 100 + minute)));
    let served = order(&arriving(&one_clerk("discipline = 'random'"), &arrivals));
    for place in 1..=3 {
        let next = served.chunks(4).filter(|round| round[1] % 4 == place).count();
        assert!((900..1100).contains(&next), "{next}");
    }
}

#[test]
fn shortest_first_takes_a_backlog_in_order_of_length() {
    let mut model = one_clerk("discipline = 'shortest_first'");
    model.activities[0].service = Distribution::exponential(Duration::from_minutes(10.0));
    assert!(arriving(&model, &[0; 50]).is_sorted_by_key(|item| item.service));
}

#[test]
fn nobody_idles_for_an_urgent_case_that_has_not_arrived() {
    let model = one_clerk(
        "case_data.urgency.number = { type = 'uniform', min = 0, max = 1 }\ndiscipline.priority = 'urgency'",
    );
    let (items, _) = record(&model, &Run::cases(2000));
    assert!(!order(&items).is_sorted());
    for (position, pair) in items.windows(2).enumerate() {
        let first_waiting = items[position + 1..].iter().take(100).map(|item| item.enabled).min().unwrap();
        assert_eq!(pair[1].start, pair[0].end.max(first_waiting));
    }
}

#[test]
fn items_go_round_or_to_the_shortest_queue() {
    let three = |allocation: &str| {
        one_clerk(&format!("resources.Clerk.count = 3\nactivities.Work.allocation = '{allocation}'"))
    };
    assert_eq!(who(&mut arriving(&three("round_robin"), &[0, 100, 200, 300])), ["1", "2", "3", "1"]);
    let mut model = three("shortest_queue");
    model.resources.insert("Clerk 9".into(), flowtwin_model::Resource::default());
    model.activities[0]
        .resources
        .insert("Clerk 9".into(), flowtwin_model::Performer { service_factor: 9.0, ..Default::default() });
    assert_eq!(
        who(&mut arriving(&model, &[0, 1, 2, 3, 20, 21, 22, 40])),
        ["1", "2", "3", "9", "1", "2", "3", "1"]
    );
}

#[test]
fn shares_divide_the_items() {
    let model = one_clerk(
        "resources.Temp.roles = ['Clerk']\nactivities.Work.allocation = 'shares'\nactivities.Work.resources.Temp.share = 0.25",
    );
    assert!((record(&model, &Run::cases(10_000)).1.resources["Temp"].items - 2000.0).abs() < 130.0);
}

#[test]
fn a_case_waits_for_the_same_person_as_before() {
    let mut model = one_clerk("resources.Clerk.count = 3\nactivities.Work.allocation = 'same_as_before'");
    model.net.tasks[0].next = vec![flowtwin_model::Flow::to("Again")];
    model
        .net
        .tasks
        .insert("Again".into(), flowtwin_model::Task { activity: Some("Work".into()), ..Default::default() });
    let mut items = record(&model, &Run::cases(300)).0;
    let people = who(&mut items);
    assert!(
        people.chunks(2).all(|case| case[0] == case[1])
            && ["1", "2", "3"].iter().all(|clerk| people.contains(clerk))
    );
}

#[test]
fn a_batch_is_released_when_full_or_old_and_goes_to_one_person() {
    let model = one_clerk("resources.Clerk.count = 2\nactivities.Work.batch = { size = 3, max_wait = '1h' }");
    let items = arriving(&model, &[0, 5, 20, 100]);
    assert_eq!(spans(&items), [(20, 30), (30, 40), (40, 50), (160, 170)]);
    assert_eq!((items[1].waits.batch, items[1].waits.busy), (15 * MINUTE, 10 * MINUTE));
    let together = one_clerk("activities.Work.batch = { size = 2, mode = 'together' }");
    assert_eq!(
        spans(&arriving(&together, &[0, 5, 6])),
        [(5, 15), (5, 15), (15, 25)],
        "the last batch never fills"
    );
}

#[test]
fn capacity_lets_one_resource_do_several_items_at_once() {
    assert_eq!(
        spans(&arriving(&one_clerk("resources.Clerk.capacity = 2"), &[0, 1, 2])),
        [(0, 10), (1, 11), (10, 20)]
    );
}

#[test]
fn speed_follows_the_queue_and_recent_completions_within_their_range() {
    let services = |speed: &str| {
        let items = arriving(&one_clerk(&format!("resources.Clerk.speed = [{speed}]")), &[0; 4]);
        Vec::from_iter(items.iter().map(|item| (item.service as f64 / MINUTE as f64 * 100.0).round() / 100.0))
    };
    let halving = "curve = { type = 'geometric', factor_per_item = 0.5 }";
    assert_eq!(services(&format!("{{ {halving}, reference = 1, range = [1, 3] }}")), [2.5, 2.5, 5.0, 10.0]);
    assert_eq!(services(&format!("{{ {halving}, measure.how_busy = '6m' }}")), [10.0, 5.0, 2.5, 2.5]);
    assert_eq!(
        services(
            "{ curve = { type = 'inverted_u', peak = 2, factor_before = 0.5, factor_after = 2 }, reference = 1 }"
        ),
        [20.0, 10.0, 5.0, 10.0]
    );
}
