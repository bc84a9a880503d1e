//! Leads flows between placed shapes in horizontal and vertical lines, as BPMN diagrams are drawn.

#[derive(Debug, Clone, Copy, Default, PartialEq)]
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
pub(super) struct End {
    pub node: usize,
    /// Gateways are left and entered at the top and bottom as readily as at the sides.
    pub gateway: bool,
}

const CLEARANCE: i64 = 12;
const THROUGH_SHAPE: i64 = 10_000;
const ALONG_FLOW: i64 = 2_000;
const OFF_SIDE: i64 = 150;
const CROSSING: i64 = 60;
const BEND: i64 = 40;
const PIXELS_PER_POINT: i64 = 5;

/// Routes one flow after the other, each the cheapest of a few shapes given those before it.
pub(super) struct Router<'a> {
    shapes: &'a [Bounds],
    routed: Vec<(usize, usize, Vec<Point>)>,
}

impl<'a> Router<'a> {
    pub fn new(shapes: &'a [Bounds]) -> Self {
        Self { shapes, routed: Vec::new() }
    }

    /// `corridor` holds the points that the layered layout kept free for this flow.
    pub fn route(&mut self, from: End, to: End, corridor: &[Point]) -> Vec<Point> {
        let (source, target) = (self.shapes[from.node], self.shapes[to.node]);
        let best = candidates(source, target, corridor)
            .into_iter()
            .filter_map(|path| trimmed(path, source, target))
            .min_by_key(|path| self.cost(path, from, to))
            .unwrap_or_else(|| vec![source.centre, target.centre]);
        self.routed.push((from.node, to.node, best.clone()));
        best
    }

    fn cost(&self, path: &[Point], from: End, to: End) -> i64 {
        let mut cost = 0;
        let last = path.len().saturating_sub(2);
        for (index, (a, b)) in segments(path).enumerate() {
            cost += BEND + ((a.x - b.x).abs() + (a.y - b.y).abs()) / PIXELS_PER_POINT;
            let ends = [(index == 0, from), (index == last, to)];
            for (_, end) in ends.iter().filter(|(here, _)| *here) {
                let usual = b.x > a.x || (end.gateway && a.x == b.x);
                cost += if usual { 0 } else { OFF_SIDE };
            }
            let own = |node| ends.iter().any(|&(here, end)| here && end.node == node);
            let hit = |&(node, shape): &(usize, &Bounds)| !own(node) && shape.touches(a, b, CLEARANCE);
            cost += THROUGH_SHAPE * self.shapes.iter().enumerate().filter(hit).count() as i64;
            for (source, target, other) in &self.routed {
                let siblings = *source == from.node || *target == to.node;
                cost += segments(other).map(|line| meeting((a, b), line, siblings)).sum::<i64>();
            }
        }
        cost
    }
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

/// Paths from centre to centre.
fn candidates(source: Bounds, target: Bounds, corridor: &[Point]) -> Vec<Vec<Point>> {
    let (start, end) = (source.centre, target.centre);
    let at = |x, y| Point { x, y };
    let mut lanes = vec![start.y, end.y];
    lanes.extend(corridor.iter().map(|point| point.y));
    for distance in [25, 45, 65] {
        lanes.push(source.bottom().max(target.bottom()) + distance);
        lanes.push(source.top().min(target.top()) - distance);
    }
    lanes.sort_unstable();
    lanes.dedup();
    let exits = [start.x, source.right() + 18, source.right() + 32];
    let entries = [end.x, target.left() - 18, target.left() - 32];
    let mut paths = Vec::new();
    for y in lanes {
        for (exit, entry) in exits.into_iter().flat_map(|exit| entries.map(|entry| (exit, entry))) {
            paths.push(vec![start, at(exit, start.y), at(exit, y), at(entry, y), at(entry, end.y), end]);
        }
    }
    // Where no one lane is free, follow the corridor in steps.
    let stops: Vec<_> = [start].into_iter().chain(corridor.iter().copied()).chain([end]).collect();
    let steps = segments(&stops).flat_map(|(a, b)| [a, at((a.x + b.x) / 2, a.y), at((a.x + b.x) / 2, b.y)]);
    paths.push(steps.chain([end]).collect());
    paths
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
