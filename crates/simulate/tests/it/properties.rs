//! What holds in every run of random models.

use flowtwin_model::{
    Activity, Allocation, Batch, Calendar, Chunks, Discipline, Distribution, Duration, Flow, Join, Model,
    Net, Resource, Shift, ShiftEnd, Split, Task, TimeOfDay, Weekday,
};
use flowtwin_simulate::{Run, Simulator};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::recording::{MINUTE, MONDAY, one_clerk, record};

#[derive(Debug, Clone)]
enum Block {
    Work(usize),
    Pair(u8, Box<Block>, Box<Block>),
}

fn blocks() -> impl Strategy<Value = Block> {
    (0..3_usize).prop_map(Block::Work).prop_recursive(3, 10, 2, |inner| {
        (0..6_u8, inner.clone(), inner)
            .prop_map(|(kind, left, right)| Block::Pair(kind, left.into(), right.into()))
    })
}

/// Returns the block's first task.
fn build(block: &Block, exit: &str, net: &mut Net) -> String {
    let mut add = |task: Task| {
        let name = format!("t{}", net.tasks.len());
        net.tasks.insert(name.clone(), task);
        name
    };
    let onward = Task { silent: true, next: vec![Flow::to(exit)], ..Task::default() };
    let (kind, left, right) = match block {
        Block::Work(activity) => {
            return add(Task { silent: false, activity: Some(format!("A{activity}")), ..onward });
        }
        Block::Pair(0, first, second) => {
            let second = build(second, exit, net);
            return build(first, &second, net);
        }
        Block::Pair(kind, left, right) => (*kind, left, right),
    };
    let (split, join) = [
        (Split::Xor, Join::Xor),
        (Split::And, Join::And),
        (Split::Or, Join::Or),
        (Split::And, Join::First(1)),
        (Split::Xor, Join::Xor),
    ][kind as usize - 1];
    let (closer, opener) = (add(Task { join, ..onward.clone() }), add(onward));
    let inner = net.tasks.len();
    let branches = [left, right].map(|branch| Flow {
        probability: (split != Split::And).then_some(0.5),
        ..Flow::to(build(branch, &closer, net))
    });
    (net.tasks[&opener].split, net.tasks[&opener].next) = (split, branches.into());
    match kind {
        4 => net.tasks[&closer].cancels = net.tasks.keys().skip(inner).cloned().collect(),
        5 => net.tasks[&closer].next.push(Flow { probability: Some(0.3), ..Flow::to(&opener) }),
        _ => {}
    }
    opener
}

fn activities() -> impl Strategy<Value = Activity> {
    let allocations = vec![
        Allocation::SharedQueue,
        Allocation::RoundRobin,
        Allocation::EarliestFree,
        Allocation::ShortestQueue,
        Allocation::Shares,
        Allocation::SameAsBefore,
    ];
    let disciplines = vec![Discipline::Fcfs, Discipline::Lcfs, Discipline::Random, Discipline::ShortestFirst];
    (
        1.0..90.0,
        prop::sample::select(allocations),
        prop::sample::select(disciplines),
        prop::option::weighted(0.2, 2..5_u32),
    )
        .prop_map(|(minutes, allocation, discipline, size)| Activity {
            roles: vec!["Clerk".into()],
            allocation,
            discipline: Some(discipline),
            batch: size.map(|size| Batch { size: Some(size), max_wait: None, mode: Default::default() }),
            ..Activity::new(Distribution::exponential(Duration::from_minutes(minutes)))
        })
}

fn models() -> impl Strategy<Value = Model> {
    let staff = (1..4_u32, 1..3_u32, any::<bool>(), any::<bool>());
    (blocks(), prop::array::uniform3(activities()), staff, 0..24_u32, 1..24_u32).prop_map(
        |(block, work, staff, from, hours)| {
            let (mut model, (count, capacity, pauses, has_chunks)) = (one_clerk(""), staff);
            model.net.tasks = [("end".to_owned(), Task { silent: true, ..Task::default() })].into();
            model.net.start = build(&block, "end", &mut model.net);
            model.activities = work
                .into_iter()
                .enumerate()
                .map(|(number, activity)| (format!("A{number}"), activity))
                .collect();
            let [from, until] = [from, (from + hours) % 24].map(|hour| TimeOfDay::from_seconds(hour * 3600));
            let shifts = vec![Shift { days: Weekday::ALL.into(), from, until, probability: 1.0 }];
            model.calendars.insert("hours".into(), Calendar { shifts, holidays: Vec::new() });
            model.resources[0] = Resource {
                count,
                capacity,
                calendar: Some("hours".into()),
                at_shift_end: if pauses { ShiftEnd::Pause } else { ShiftEnd::Finish },
                chunks: has_chunks.then_some(Chunks {
                    availability: 0.5,
                    chunk: Duration::from_minutes(25.0),
                    horizon: Duration::from_minutes(100.0),
                }),
                ..model.resources[0].clone()
            };
            model
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_case_is_lost_and_nobody_does_the_impossible(model in models()) {
        let (items, kpis) = record(&model, &Run::cases(40));
        prop_assert_eq!((kpis.cases, kpis.unfinished_cases), (40.0, 0.0));
        prop_assert!((0..40).all(|case| items.iter().any(|item| item.case == case)));
        prop_assert!(items.is_sorted_by_key(|item| item.end));
        prop_assert!(Simulator::new(&model).unwrap().soundness().deadlocks.is_empty());
        let (shift, resource) = (&model.calendars[0].shifts[0], &model.resources[0]);
        let [from, until] = [shift.from, shift.until].map(|time| i64::from(time.seconds()) * 1_000_000);
        let on_duty = |time: i64| (time - MONDAY - from).rem_euclid(1440 * MINUTE) < (until - from).rem_euclid(1440 * MINUTE);
        for item in &items {
            let waits = [item.waits.outside, item.waits.batch, item.waits.off_duty, item.waits.busy];
            prop_assert!(waits.iter().all(|&wait| wait >= 0) && waits.iter().sum::<i64>() == item.start - item.enabled);
            prop_assert!(item.enabled <= item.start && item.start + item.service <= item.end);
            if !item.resource.is_empty() {
                prop_assert!(on_duty(item.start));
                prop_assert!(item.aborted || resource.at_shift_end == ShiftEnd::Finish || on_duty(item.end - 1));
                // Interrupted work changes hands, so its span is not one person's.
                let in_hand = items.iter().filter(|other| other.resource == item.resource && (other.start..other.end).contains(&item.start));
                prop_assert!(resource.chunks.is_some() || in_hand.count() <= resource.capacity as usize);
            }
        }
        prop_assert!(kpis.resources.values().all(|own| own.utilisation.is_nan() || own.utilisation <= 1.0 + 1e-9));
    }
}
