//! Offices that handle insurance claims. They differ in the habits of their six handlers.

use super::world::{Delay, Office, Order, Person, Step};

const ASSESS: usize = 1;
const SETTLE: usize = 3;

fn team(name: &'static str, size: usize) -> impl Iterator<Item = Person> {
    (1..=size).map(move |number| Person { name: format!("{name} {number}"), team: name, ..Person::default() })
}

/// A claim needs 0.7 hours of the handlers in 1.8 items, and 34 claims come a day.
fn claims(habits: Person) -> Office {
    let step =
        |name, team, hours, next: &[_]| Step { name, team, hours, next: next.to_vec(), ..Step::default() };
    let handlers = team("Handler", 6).map(|own| Person { name: own.name, team: own.team, ..habits.clone() });
    Office {
        cases_a_day: 34.0,
        steps: vec![
            step("Receive", "Clerk", 0.08, &[(ASSESS, 1.0)]),
            step("Assess", "Handler", 0.5, &[(2, 0.3), (SETTLE, 0.5)]),
            Step { delay: Delay::Post(60.0), ..step("File report", "Clerk", 0.1, &[(SETTLE, 1.0)]) },
            step("Settle", "Handler", 0.25, &[(4, 0.9)]),
            step("Pay", "Cashier", 0.1, &[]),
        ],
        people: handlers.chain(team("Clerk", 2)).chain(team("Cashier", 2)).collect(),
        ..Office::default()
    }
}

fn with(mut office: Office, change: impl FnOnce(&mut Office)) -> Office {
    change(&mut office);
    office
}

fn ends_only(office: &Office) -> Office {
    Office { records_ends_only: true, ..office.clone() }
}

fn delayed(office: &Office, delay: Delay) -> Office {
    with(office.clone(), |office| office.steps[ASSESS].delay = delay)
}

fn ordered(office: &Office, order: Order) -> Office {
    with(office.clone(), |office| [ASSESS, SETTLE].iter().for_each(|&step| office.steps[step].order = order))
}

fn with_own_cases(office: &Office) -> Office {
    with(office.clone(), |office| {
        [ASSESS, SETTLE].iter().for_each(|&step| office.steps[step].own_cases = true)
    })
}

/// Handlers 1 to 3 serve the quiet north, and the others the busy south.
fn in_regions(office: &Office, records_region: bool) -> Office {
    with(Office { south: 0.68, cases_a_day: 25.0, records_region, ..office.clone() }, |office| {
        office.people.iter_mut().take(6).enumerate().for_each(|(at, person)| person.south = Some(at >= 3));
    })
}

pub fn offices() -> Vec<(&'static str, Office)> {
    let other = Person { other_work: (0.3, 1.0), ..Person::default() };
    let other_work = claims(other.clone());
    let spare_time = claims(Person::default());
    let some_other_work = claims(Person { other_work: (0.25, 0.9), ..Person::default() });
    let wrap_up = claims(Person { other_work: (1.0, 0.31), ..Person::default() });
    let visits = claims(Person { other_work: (0.12, 2.3), never_waits: true, ..Person::default() });
    let quota = claims(Person { items_a_day: Some(11), other_work: (0.2, 0.4), ..Person::default() });
    let holidays = claims(Person { other_work: (0.25, 0.85), time_off: (0.04, 0.08), ..Person::default() });
    let backlog = claims(Person { other_work: (0.5, 0.8), heeds_backlog: Some(150.0), ..Person::default() });
    vec![
        ("other-work", other_work.clone()),
        ("other-work-ends", ends_only(&other_work)),
        ("wrap-up", wrap_up.clone()),
        ("wrap-up-newest-first", ordered(&wrap_up, Order::NewestFirst)),
        ("wrap-up-post", delayed(&wrap_up, Delay::Post(30.0))),
        ("visits", visits.clone()),
        ("visits-quiet", Office { cases_a_day: 20.0, ..visits.clone() }),
        ("visits-any-order-ends", ends_only(&ordered(&visits, Order::AnyOfOldest(1000)))),
        ("quota", quota.clone()),
        ("quota-post-ends", ends_only(&delayed(&quota, Delay::Post(40.0)))),
        ("hours-a-day", claims(Person { hours_a_day: Some(4.2), ..Person::default() })),
        ("holidays", ordered(&holidays, Order::AnyOfOldest(8))),
        ("holidays-ends", ends_only(&holidays)),
        ("seasons", Office { season: 0.25, ..some_other_work.clone() }),
        ("backlog", backlog.clone()),
        ("backlog-ends", ends_only(&ordered(&backlog, Order::AnyOfOldest(20)))),
        ("backlog-any-order", ordered(&backlog, Order::AnyOfOldest(1000))),
        ("small-backlog", claims(Person { heeds_backlog: Some(25.0), ..backlog.people[0].clone() })),
        ("own-cases", with_own_cases(&some_other_work)),
        ("own-cases-ends", ends_only(&with_own_cases(&some_other_work))),
        ("regions", in_regions(&other_work, true)),
        ("regions-unmarked", in_regions(&wrap_up, false)),
        ("part-timer", with(some_other_work.clone(), |office| office.people[0].other_work = (0.7, 1.5))),
        ("post-and-queue", delayed(&other_work, Delay::Post(48.0))),
        ("post-and-queue-ends", ends_only(&delayed(&other_work, Delay::Post(48.0)))),
        ("timer-and-queue", delayed(&other_work, Delay::Timer(48.0))),
        ("other-office-and-queue", delayed(&other_work, Delay::OtherOffice(16.0))),
        ("post-only", delayed(&spare_time, Delay::Post(72.0))),
        ("post-only-ends", ends_only(&delayed(&spare_time, Delay::Post(72.0)))),
        ("timer-only-ends", ends_only(&delayed(&spare_time, Delay::Timer(48.0)))),
        ("other-office-only", delayed(&spare_time, Delay::OtherOffice(20.0))),
        ("other-office-only-ends", ends_only(&delayed(&spare_time, Delay::OtherOffice(20.0)))),
        ("spare-time-ends", ends_only(&spare_time)),
        (
            "interpreters",
            with(spare_time.clone(), |office| {
                office.steps[ASSESS].with = Some("Interpreter");
                office.people.extend(team("Interpreter", 3));
            }),
        ),
    ]
}

/// Each scenario's name, its file, and the office as it leaves it.
pub fn scenarios(office: &Office) -> Vec<(&'static str, &'static str, Office)> {
    let without = |names: &[&str]| {
        with(office.clone(), |office| office.people.retain(|person| !names.contains(&person.name.as_str())))
    };
    let joined = with(office.clone(), |office| office.people.extend(vec![office.people[0].clone(); 2]));
    vec![
        (
            "more-cases",
            "arrival_factor = 1.2",
            Office { cases_a_day: office.cases_a_day * 1.2, ..office.clone() },
        ),
        ("one-leaves", "remove_resources = ['Handler 6']", without(&["Handler 6"])),
        ("two-leave", "remove_resources = ['Handler 6', 'Handler 5']", without(&["Handler 6", "Handler 5"])),
        ("two-join", "add_resources = [{ like = 'Handler 1', count = 2 }]", joined),
    ]
}
