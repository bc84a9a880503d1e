//! Leads flows between placed shapes in horizontal and vertical lines, as BPMN diagrams are drawn.

use std::collections::HashMap;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub x: i64,
    pub y: i64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Bounds {
    pub centre: Point,
    pub width: i64,
    pub height: i64,
}

impl Bounds {
    pub fn left(self) -> i64 {
        self.centre.x - self.width / 2
    }

    pub fn right(self) -> i64 {
        self.centre.x + self.width / 2
    }

    pub fn top(self) -> i64 {
        self.centre.y - self.height / 2
    }

    pub fn bottom(self) -> i64 {
        self.centre.y + self.height / 2
    }

    /// Whether the box with these opposite corners comes within `margin`.
    pub fn touches(self, a: Point, b: Point, margin: i64) -> bool {
        a.x.max(b.x) > self.left() - margin
            && a.x.min(b.x) < self.right() + margin
            && a.y.max(b.y) > self.top() - margin
            && a.y.min(b.y) < self.bottom() + margin
    }

    /// Where a line from the centre towards `point` leaves the shape.
    fn border_towards(self, point: Point) -> Point {
        let Point { x, y } = self.centre;
        Point {
            x: x + (point.x - x).signum() * self.width / 2,
            y: y + (point.y - y).signum() * self.height / 2,
        }
    }
}

/// One end of a flow.
#[derive(Clone, Copy)]
pub(super) struct End<'a> {
    pub node: usize,
    /// Gateways are left and entered at the top and bottom as readily as at the sides.
    pub gateway: bool,
    /// Where the flow may run up or down in the gap beside the shape.
    pub tracks: &'a [i64],
}

const CLEARANCE: i64 = 12;
/// A flow may run along another, but it never crosses a shape.
const THROUGH_SHAPE: i64 = i64::MAX / 16;
const ALONG_FLOW: i64 = 2_000;
const OFF_SIDE: i64 = 150;
const CROSSING: i64 = 60;
const BEND: i64 = 40;
const PIXELS_PER_POINT: i64 = 5;
/// Beyond this many flows, nobody can follow one, and keeping them apart would take long.
const MOST_KEPT_APART: usize = 400;

type Segment = (Point, Point);

/// Routes one flow after the other, each the cheapest of a few shapes given those before it.
pub(super) struct Router<'a> {
    shapes: &'a [Bounds],
    routed: Vec<(usize, usize, Vec<Point>)>,
}

impl<'a> Router<'a> {
    pub fn new(shapes: &'a [Bounds]) -> Self {
        Self { shapes, routed: Vec::new() }
    }

    /// `levels` are the heights at which no shape stands.
    pub fn route(&mut self, mut from: End, mut to: End, mut levels: Vec<i64>) -> Vec<Point> {
        let (source, target) = (self.shapes[from.node], self.shapes[to.node]);
        if self.routed.len() >= MOST_KEPT_APART {
            levels = levels.into_iter().skip(self.routed.len() % 2).step_by(4).collect();
            (from.tracks, to.tracks) = (&from.tracks[..1], &to.tracks[..1]);
        }
        let paths =
            candidates((source, from), (target, to), levels).filter_map(|path| trimmed(path, source, target));
        let mut paths = Vec::from_iter(paths.map(|path| (own_cost(&path, from, to), path)));
        paths.sort_by_key(|path| path.0);
        paths.dedup();
        // Many candidates share a stretch.
        let mut known = HashMap::new();
        let mut best = (i64::MAX, vec![source.centre, target.centre]);
        for (own, path) in paths {
            if own >= best.0 {
                break;
            }
            let last = path.len() - 2;
            let cost = segments(&path).enumerate().map(|(index, line)| {
                let ends = [(index == 0).then_some(from.node), (index == last).then_some(to.node)];
                *known.entry((line, ends)).or_insert_with(|| self.obstacles(line, ends, from, to))
            });
            let cost = own + cost.sum::<i64>();
            if cost < best.0 {
                best = (cost, path);
            }
        }
        self.routed.push((from.node, to.node, best.1.clone()));
        best.1
    }

    /// `ends` are the shapes that the stretch may touch.
    fn obstacles(&self, (a, b): Segment, ends: [Option<usize>; 2], from: End, to: End) -> i64 {
        let hit =
            |(node, shape): (usize, &Bounds)| shape.touches(a, b, CLEARANCE) && !ends.contains(&Some(node));
        if self.shapes.iter().enumerate().any(hit) {
            return THROUGH_SHAPE;
        }
        let others = self.routed.iter().filter(|_| self.routed.len() < MOST_KEPT_APART);
        let meetings = others.flat_map(|(source, target, other)| {
            let siblings = *source == from.node || *target == to.node;
            segments(other).map(move |line| meeting((a, b), line, siblings))
        });
        meetings.sum()
    }
}

/// For its length, its bends and the sides that it uses.
fn own_cost(path: &[Point], from: End, to: End) -> i64 {
    let length = |(a, b): Segment| BEND + ((a.x - b.x).abs() + (a.y - b.y).abs()) / PIXELS_PER_POINT;
    let is_usual = |(a, b): Segment, end: End| b.x > a.x || (end.gateway && a.x == b.x);
    let ends = [(segments(path).next(), from), (segments(path).last(), to)];
    let unusual = ends.into_iter().filter(|&(line, end)| line.is_some_and(|line| !is_usual(line, end)));
    segments(path).map(length).sum::<i64>() + OFF_SIDE * unusual.count() as i64
}

pub(super) fn segments(path: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    path.iter().copied().zip(path.iter().copied().skip(1))
}

/// Flows out of one split or into one join may share a vertical stem; others must stay apart.
fn meeting((a, b): (Point, Point), (c, d): (Point, Point), siblings: bool) -> i64 {
    let shared = |a: i64, b: i64, c: i64, d: i64| a.max(b).min(c.max(d)) - a.min(b).max(c.min(d));
    let (x, y) = (shared(a.x, b.x, c.x, d.x), shared(a.y, b.y, c.y, d.y));
    match (a.x == b.x, c.x == d.x) {
        (true, true) if x > -CLEARANCE && y >= 0 => {
            if siblings && x == 0 && (b.y > a.y) == (d.y > c.y) {
                0
            } else {
                ALONG_FLOW
            }
        }
        (false, false) if y > -CLEARANCE && x >= 0 => {
            if siblings && y == 0 && (b.x > a.x) == (d.x > c.x) {
                OFF_SIDE
            } else {
                ALONG_FLOW
            }
        }
        (true, false) | (false, true) if x >= 0 && y >= 0 && !siblings => CROSSING,
        _ => 0,
    }
}

/// Paths from centre to centre. Those that use a track at each end and a level between are always free.
fn candidates(
    (source, from): (Bounds, End),
    (target, to): (Bounds, End),
    levels: Vec<i64>,
) -> impl Iterator<Item = Vec<Point>> {
    let (start, end) = (source.centre, target.centre);
    let at = |x, y| Point { x, y };
    let entries = [&[end.x], to.tracks].concat();
    let exits = [&[start.x], from.tracks].concat();
    let turns =
        Vec::from_iter(exits.into_iter().flat_map(|exit| entries.iter().map(move |&entry| (exit, entry))));
    [start.y, end.y].into_iter().chain(levels).flat_map(move |y| {
        let path = move |(exit, entry)| {
            vec![start, at(exit, start.y), at(exit, y), at(entry, y), at(entry, end.y), end]
        };
        turns.clone().into_iter().map(path)
    })
}

/// The path from border to border without idle points, or `None` if it doubles back or bends
/// too close to its ends.
fn trimmed(mut path: Vec<Point>, source: Bounds, target: Bounds) -> Option<Vec<Point>> {
    path.dedup();
    let direction = |a: Point, b: Point| ((b.x - a.x).signum(), (b.y - a.y).signum());
    let mut corners: Vec<Point> = Vec::new();
    for point in path {
        if let [.., a, b] = corners[..] {
            if direction(a, b) == direction(point, b) {
                return None;
            } else if direction(a, b) == direction(b, point) {
                corners.pop();
            }
        }
        corners.push(point);
    }
    let (second, last_but_one) = (*corners.get(1)?, *corners.get(corners.len().checked_sub(2)?)?);
    if source.touches(second, second, CLEARANCE) || target.touches(last_but_one, last_but_one, CLEARANCE) {
        return None;
    }
    *corners.first_mut()? = source.border_towards(second);
    *corners.last_mut()? = target.border_towards(last_but_one);
    Some(corners)
}
