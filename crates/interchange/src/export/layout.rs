//! Places a diagram from left to right.

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::diagram::{Diagram, Shape};
use super::route::{Bounds, End, Point, Router, segments};

const MARGIN: i64 = 40;
pub(super) const LETTER_WIDTH: i64 = 7;

pub(super) struct Layout {
    pub shapes: Vec<Bounds>,
    pub links: Vec<Vec<Point>>,
    /// Where each link's label is, if it has one.
    pub labels: Vec<Option<Bounds>>,
    pub size: Point,
}

impl Layout {
    pub fn of(diagram: &Diagram) -> Self {
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        let mut shapes: Vec<Bounds> = diagram.shapes.iter().map(size_of).collect();
        for (number, shape) in shapes.iter().enumerate() {
            let size =
                NodeLabel { width: shape.width as f64, height: shape.height as f64, ..NodeLabel::default() };
            graph.set_node(key(number), Some(size));
        }
        for link in diagram.links.iter().filter(|link| link.from != link.to) {
            let weight = 1 + (link.probability.unwrap_or(1.0) * 4.0) as i32;
            graph.set_edge(
                key(link.from),
                key(link.to),
                Some(EdgeLabel { weight, ..EdgeLabel::default() }),
                None,
            );
        }
        let spacing = LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: 50.0,
            edgesep: 25.0,
            ranksep: 70.0,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(spacing));
        // Routes may pass above the topmost shape.
        let point = |x: f64, y: f64| Point { x: x.round() as i64 + MARGIN, y: y.round() as i64 + 2 * MARGIN };
        for (number, shape) in shapes.iter_mut().enumerate() {
            if let Some(placed) = graph.node(&key(number)) {
                shape.centre = point(placed.x.unwrap_or(0.0), placed.y.unwrap_or(0.0));
            }
        }
        let mut router = Router::new(&shapes);
        let end = |node: usize| End { node, gateway: diagram.shapes[node].is_gateway() };
        let mut order: Vec<usize> = (0..diagram.links.len()).collect();
        // Short flows first: they have the fewest ways to go.
        order.sort_by_key(|&link| {
            let run = shapes[diagram.links[link].to].centre.x - shapes[diagram.links[link].from].centre.x;
            (run <= 0, run.abs())
        });
        let mut links = vec![Vec::new(); order.len()];
        for number in order {
            let link = &diagram.links[number];
            let points =
                graph.edge(&key(link.from), &key(link.to), None).map_or(&[][..], |edge| &edge.points);
            let inner = points.get(1..points.len().saturating_sub(1)).unwrap_or_default();
            let corridor: Vec<Point> = inner.iter().map(|at| point(at.x, at.y)).collect();
            links[number] = router.route(end(link.from), end(link.to), &corridor);
        }
        let mut taken = shapes.clone();
        let labels = diagram
            .links
            .iter()
            .zip(&links)
            .map(|(link, path)| place_label(&link.label()?, path, &mut taken))
            .collect();
        let corners = taken
            .iter()
            .map(|shape| Point { x: shape.right(), y: shape.bottom() })
            .chain(links.iter().flatten().copied());
        let size = corners.fold(Point::default(), |size, at| Point {
            x: size.x.max(at.x + MARGIN),
            y: size.y.max(at.y + MARGIN),
        });
        Self { shapes, links, labels, size }
    }
}

/// Padded, so that dagre keeps the shapes' order whether it sorts keys as text or as numbers.
fn key(shape: usize) -> String {
    format!("s{shape:06}")
}

fn size_of(shape: &Shape) -> Bounds {
    let (width, height) = match shape.label() {
        Some(label) => {
            let longest = label.split_whitespace().map(|word| word.chars().count()).max().unwrap_or(0) as i64;
            ((longest * LETTER_WIDTH / 2 * 2 + 16).clamp(110, 240), 80)
        }
        None if shape.is_gateway() => (50, 50),
        None => (36, 36),
    };
    Bounds { centre: Point::default(), width, height }
}

/// Above the first level stretch of the flow that has room.
fn place_label(text: &str, path: &[Point], taken: &mut Vec<Bounds>) -> Option<Bounds> {
    let letters = text.chars().count() as i64;
    let (width, height) = ((letters * LETTER_WIDTH + 12).min(90), 14 * (1 + (letters - 1) / 13));
    let beside = |(a, b): (Point, Point)| {
        let centre = if a.y == b.y {
            Point { x: a.x + (b.x - a.x).signum() * (width / 2 + 4), y: a.y - height / 2 - 3 }
        } else {
            Point { x: a.x + width / 2 + 4, y: a.y + (b.y - a.y).signum() * (height / 2 + 6) }
        };
        (a.y != b.y, Bounds { centre, width, height })
    };
    let is_taken = |label: &Bounds| {
        let corners =
            (Point { x: label.left(), y: label.top() }, Point { x: label.right(), y: label.bottom() });
        taken.iter().any(|other| other.touches(corners.0, corners.1, 0))
    };
    let (_, label) =
        segments(path).map(beside).min_by_key(|(is_upright, label)| (is_taken(label), *is_upright))?;
    taken.push(label);
    Some(label)
}
