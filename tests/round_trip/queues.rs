use flowtwin_model::{Allocation, Batch};

use super::*;

#[test]
fn each_discipline_is_found() {
    for discipline in [json!("lcfs"), json!("random"), json!("shortest_first"), json!({ "priority": "rush" })]
    {
        let mut known = office(1);
        known["arrivals"]["gap"]["mean"] = json!("25m");
        known["case_data"] = json!({
            "rush": { "one_of": [{ "value": true, "probability": 0.3 }, { "value": false, "probability": 0.7 }] },
        });
        known["activities"]["Work"]["discipline"] = discipline.clone();
        assert_eq!(json!(rediscover(&known, 3000).activities["Work"].discipline), discipline);
    }
}

#[test]
fn each_allocation_is_found() {
    for allocation in
        [Allocation::SharedQueue, Allocation::RoundRobin, Allocation::ShortestQueue, Allocation::Shares]
    {
        let mut known = office(3);
        known["activities"]["Work"]["allocation"] = json!(allocation);
        let work = &rediscover(&known, 3000).activities["Work"];
        assert_eq!((work.allocation, work.outside_waits.len()), (allocation, 0));
    }
}

#[test]
fn unequal_shares_are_found() {
    let mut known = office(1);
    known["resources"]["Senior"] = json!({ "roles": ["Clerk"] });
    known["activities"]["Work"]["allocation"] = json!("shares");
    known["activities"]["Work"]["resources"] = json!({ "Senior": { "share": 0.25 } });
    assert_near(rediscover(&known, 4000).activities["Work"].resources["Senior"].share, 0.25, 0.12);
}

#[test]
fn a_case_that_stays_with_its_clerk_is_found() {
    let mut known = office(3);
    known["net"]["tasks"]["Work"] = json!({ "next": [{ "to": "Reply" }] });
    known["net"]["tasks"]["Reply"] = json!({});
    known["activities"]["Reply"] = json!({ "roles": ["Clerk"], "allocation": "same_as_before", "service": { "type": "fixed", "value": "3m" } });
    let found = rediscover(&known, 2000);
    assert_eq!(found.activities["Reply"].allocation, Allocation::SameAsBefore);
    assert_eq!(found.activities["Work"].allocation, Allocation::SharedQueue);
}

#[test]
fn piles_are_found() {
    for batch in [
        json!({ "size": 5 }),
        json!({ "max_wait": "3h" }),
        json!({ "size": 6, "max_wait": "150m" }),
        json!({ "size": 4, "mode": "together" }),
    ] {
        let mut known = office(1);
        known["activities"]["Work"]["service"]["mean"] = json!("10m");
        known["activities"]["Work"]["batch"] = batch.clone();
        let found = rediscover(&known, 2400);
        assert_eq!(found.activities["Work"].batch, Some(serde_json::from_value::<Batch>(batch).unwrap()));
        assert!(found.activities["Work"].outside_waits.is_empty());
        assert_eq!(found.resources["Clerk"].capacity, 1);
    }
}
