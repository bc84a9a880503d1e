//! The geometry of diagrams.

use flowtwin_model::Model;
use serde_json::{Map, Value, json};

use super::diagram::Diagram;
use super::layout::Layout;
use super::route::{Bounds, Point, segments};
use crate::remarks::Remarks;

/// Each task leads to the next and to two others, and one of three roles does it.
fn tangle(size: usize, seed: usize) -> Model {
    let (mut tasks, mut activities) = (Map::new(), Map::new());
    for task in 0..size {
        let mut next = vec![task + 1, (task * 7 + seed) % size, (task * task + 3 * seed) % size];
        next.sort_unstable();
        next.dedup();
        let next = next.iter().filter(|_| task + 1 < size).map(|to| json!({ "to": format!("T{to}") }));
        tasks.insert(format!("T{task}"), json!({ "next": Value::from_iter(next) }));
        let role = format!("R{}", (task / 2 + seed) % 3);
        activities.insert(
            format!("T{task}"),
            json!({ "roles": [role], "service": { "type": "fixed", "value": "1m" } }),
        );
    }
    let model = json!({
        "format_version": 1,
        "arrivals": { "gap": { "type": "fixed", "value": "1h" } },
        "net": { "start": "T0", "tasks": tasks },
        "activities": activities,
        "resources": { "a": { "roles": ["R0"] }, "b": { "roles": ["R1"] }, "c": { "roles": ["R2"] } },
    });
    model.to_string().parse().unwrap()
}

fn corners(at: Bounds) -> [Point; 2] {
    [Point { x: at.left(), y: at.top() }, Point { x: at.right(), y: at.bottom() }]
}

#[test]
fn shapes_lie_in_their_roles_lanes_and_no_flow_crosses_one() {
    for (size, seed) in [(6, 0), (8, 1), (9, 2), (14, 3), (20, 4)] {
        let model = tangle(size, seed);
        let diagram = Diagram::of(&model.net, &mut Remarks::default()).in_lanes(&model);
        let layout = Layout::of(&diagram);
        assert_eq!(diagram.lanes.iter().map(|lane| lane.shapes.len()).sum::<usize>(), diagram.shapes.len());
        for (lane, bounds) in diagram.lanes.iter().zip(&layout.lanes) {
            for &shape in &lane.shapes {
                assert!(corners(layout.shapes[shape]).iter().all(|&at| bounds.touches(at, at, 0)));
                let role = diagram.shapes[shape].label().map(|name| &model.activities[name].roles[0]);
                assert!(role.is_none_or(|role| *role == lane.name));
            }
        }
        for (number, &shape) in layout.shapes.iter().enumerate() {
            let [a, b] = corners(shape);
            assert!(layout.shapes[..number].iter().all(|other| !other.touches(a, b, 0)));
        }
        for (link, path) in diagram.links.iter().zip(&layout.links) {
            let (first, last) = (path[0], path[path.len() - 1]);
            assert!(
                layout.shapes[link.from].touches(first, first, 1)
                    && layout.shapes[link.to].touches(last, last, 1)
            );
            for (a, b) in segments(path) {
                assert!(a.x == b.x || a.y == b.y);
                assert!(layout.shapes.iter().all(|shape| !shape.touches(a, b, 0)), "{size}: {path:?}");
                assert!(layout.pool.unwrap().touches(b, b, 0));
            }
        }
    }
}

#[test]
fn no_flow_is_labelled_with_nothing() {
    let mut model = tangle(6, 1);
    let next = &mut model.net.tasks[2].next;
    (next[0].probability, next[1].probability) = (Some(0.0), Some(0.0002));
    let diagram = Diagram::of(&model.net, &mut Remarks::default());
    let labels = Vec::from_iter(diagram.links.iter().filter_map(|link| link.label()));
    assert!(labels.contains(&"<0.1%".to_owned()) && !labels.contains(&"0%".to_owned()), "{labels:?}");
}
