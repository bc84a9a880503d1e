//! Places a diagram from left to right, in its lanes. Shapes stand in the cells of a grid, and flows run in
//! the gaps between its rows and columns, so that none crosses a shape.

use super::diagram::{Diagram, Shape};
use super::grid::{Cell, Grid};
use super::route::{Bounds, End, Point, Router, segments};

const MARGIN: i64 = 40;
pub(super) const LETTER_WIDTH: i64 = 7;
/// The strip at the left of a pool or a lane that holds its name.
pub(super) const HEADER: i64 = 30;
/// From one track for flows to the next, and from the outer ones to the shapes.
const TRACK: i64 = 14;
const VERGE: i64 = 20;
const MOST_TRACKS: usize = 8;
/// How many gaps between rows a flow considers beyond those between its ends.
const DETOUR: usize = 2;

pub(super) struct Layout {
    pub shapes: Vec<Bounds>,
    pub links: Vec<Vec<Point>>,
    /// Where each link's label is, if it has one.
    pub labels: Vec<Option<Bounds>>,
    /// In the order of the diagram's.
    pub lanes: Vec<Bounds>,
    /// Around the lanes, if there are any.
    pub pool: Option<Bounds>,
    pub size: Point,
}

/// The rows or the columns of a grid, with a gap before each and one after the last.
#[derive(Default)]
struct Axis {
    centres: Vec<i64>,
    /// Where flows may run in each gap.
    tracks: Vec<Vec<i64>>,
    end: i64,
}

impl Axis {
    fn starting_at(end: i64) -> Self {
        Self { tracks: vec![Vec::new()], end, ..Self::default() }
    }

    fn add_tracks(&mut self, count: usize) {
        let (first, count) = (self.end + VERGE, count.clamp(1, MOST_TRACKS) as i64);
        self.tracks.last_mut().into_iter().for_each(|gap| gap.extend((0..count).map(|n| first + n * TRACK)));
        self.end = first + (count - 1) * TRACK + VERGE;
    }

    fn add_cells(&mut self, size: i64) {
        self.centres.push(self.end + size / 2);
        self.tracks.push(Vec::new());
        self.end += size;
    }
}

impl Layout {
    pub fn of(diagram: &Diagram) -> Self {
        let grid = Grid::of(diagram);
        let mut shapes: Vec<Bounds> = diagram.shapes.iter().map(size_of).collect();
        let columns = columns(diagram, &grid.cells, &shapes);
        let (rows, borders) = rows(diagram, &grid, &shapes);
        for (shape, cell) in shapes.iter_mut().zip(&grid.cells) {
            shape.centre = Point { x: columns.centres[cell.column], y: rows.centres[cell.row] };
        }
        let mut router = Router::new(&shapes);
        let mut order: Vec<usize> = (0..diagram.links.len()).collect();
        // Short flows first: they have the fewest ways to go.
        order.sort_by_key(|&link| {
            let (from, to) = (grid.cells[diagram.links[link].from], grid.cells[diagram.links[link].to]);
            (from.column.abs_diff(to.column), from.row.abs_diff(to.row))
        });
        let mut links = vec![Vec::new(); order.len()];
        for number in order {
            let link = &diagram.links[number];
            let (from, to) = (grid.cells[link.from], grid.cells[link.to]);
            let end = |node: usize, gap: usize| End {
                node,
                gateway: diagram.shapes[node].is_gateway(),
                tracks: &columns.tracks[gap],
            };
            let is_near = |gap: &usize| gap.abs_diff(from.row).min(gap.abs_diff(to.row)) <= DETOUR;
            let levels = (0..rows.tracks.len()).filter(is_near).flat_map(|gap| rows.tracks[gap].clone());
            links[number] =
                router.route(end(link.from, from.column + 1), end(link.to, to.column), levels.collect());
        }
        let mut taken = shapes.clone();
        let labels = diagram.links.iter().zip(&links);
        let labels =
            labels.map(|(link, path)| place_label(&link.label()?, path, &links, &mut taken)).collect();
        let band = |left: i64, top: i64, bottom: i64| Bounds {
            centre: Point { x: (left + columns.end) / 2, y: (top + bottom) / 2 },
            width: columns.end - left,
            height: bottom - top,
        };
        let lanes = borders.windows(2).take(diagram.lanes.len());
        let lanes = Vec::from_iter(lanes.map(|lane| band(MARGIN + HEADER, lane[0], lane[1])));
        let pool = (!lanes.is_empty()).then(|| band(MARGIN, MARGIN, rows.end));
        Self {
            shapes,
            links,
            labels,
            lanes,
            pool,
            size: Point { x: columns.end + MARGIN, y: rows.end + MARGIN },
        }
    }
}

fn columns(diagram: &Diagram, cells: &[Cell], shapes: &[Bounds]) -> Axis {
    let count = cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0);
    let (mut widths, mut turning, mut labels) =
        (vec![0; count], vec![0_usize; count + 1], vec![0; count + 1]);
    for (cell, shape) in cells.iter().zip(shapes) {
        widths[cell.column] = shape.width.max(widths[cell.column]);
    }
    for link in &diagram.links {
        let (from, to) = (cells[link.from], cells[link.to]);
        if !is_straight(from, to) {
            // Most flows use a gateway's top or bottom, and need no track beside it.
            let need = |shape: usize| if diagram.shapes[shape].is_gateway() { 1 } else { 3 };
            turning[from.column + 1] += need(link.from);
            turning[to.column] += need(link.to);
        }
        let label = link.label().map_or(0, |text| label_size(&text).0);
        labels[from.column + 1] = label.max(labels[from.column + 1]);
    }
    let mut axis = Axis::starting_at(MARGIN + if diagram.lanes.is_empty() { 0 } else { 2 * HEADER });
    for gap in 0..=count {
        let least_end = axis.end + labels[gap] + TRACK;
        axis.add_tracks(turning[gap].div_ceil(4));
        axis.end = axis.end.max(least_end);
        widths.get(gap).into_iter().for_each(|&width| axis.add_cells(width));
    }
    axis
}

/// Also returns the borders of the lanes.
fn rows(diagram: &Diagram, grid: &Grid, shapes: &[Bounds]) -> (Axis, Vec<i64>) {
    let count: usize = grid.rows.iter().sum();
    let (mut heights, mut passing) = (vec![0; count], vec![std::collections::BTreeMap::new(); count]);
    for (cell, shape) in grid.cells.iter().zip(shapes) {
        heights[cell.row] = shape.height.max(heights[cell.row]);
    }
    for link in &diagram.links {
        let (from, to) = (grid.cells[link.from], grid.cells[link.to]);
        if to.column != from.column + 1 {
            for column in from.column.min(to.column)..=from.column.max(to.column) {
                *passing[from.row].entry(column).or_insert(0_usize) += 1;
            }
        }
    }
    // The flows that pass along a row share the tracks above and below it.
    let need =
        |row: usize| passing.get(row).and_then(|row| row.values().max()).map_or(0, |most| most.div_ceil(2));
    let (mut axis, mut borders, mut first) = (Axis::starting_at(MARGIN), vec![MARGIN], 0);
    for &rows in &grid.rows {
        let mut above = 0;
        for (row, &height) in heights.iter().enumerate().skip(first).take(rows) {
            axis.add_tracks(above + need(row));
            axis.add_cells(height);
            above = need(row);
        }
        axis.add_tracks(above);
        borders.push(axis.end);
        first += rows;
    }
    (axis, borders)
}

fn is_straight(from: Cell, to: Cell) -> bool {
    from.row == to.row && from.column + 1 == to.column
}

fn size_of(shape: &Shape) -> Bounds {
    let (width, height) = match shape.label() {
        Some(label) => {
            // Capitals are wider, and some systems write every name in them.
            let letter = |letter: char| LETTER_WIDTH + if letter.is_lowercase() { 0 } else { 2 };
            let longest = label.split_whitespace().map(|word| word.chars().map(letter).sum::<i64>()).max();
            ((longest.unwrap_or(0) / 2 * 2 + 16).clamp(110, 240), 80)
        }
        None if shape.is_gateway() => (50, 50),
        None => (36, 36),
    };
    Bounds { centre: Point::default(), width, height }
}

fn label_size(text: &str) -> (i64, i64) {
    let letters = text.chars().count() as i64;
    (((letters * LETTER_WIDTH + 13) / 2 * 2).min(90), 14 * (1 + (letters - 1) / 13))
}

/// Beside the first stretch of the flow that is its own and has room.
fn place_label(text: &str, path: &[Point], all: &[Vec<Point>], taken: &mut Vec<Bounds>) -> Option<Bounds> {
    let (width, height) = label_size(text);
    let others = || all.iter().filter(|other| other[..] != *path).flat_map(|other| segments(other));
    let beside = |(a, b): (Point, Point)| {
        let (across, down) = ((b.x - a.x).signum(), (b.y - a.y).signum());
        let on_flow = Point { x: a.x + across * (width / 2 + 4), y: a.y + down * (height / 2 + 6) };
        let spot = Bounds { centre: on_flow, width: 2, height: 2 };
        let is_shared = others().any(|(c, d)| spot.touches(c, d, 0));
        [1, -1].map(|side| {
            let centre = match down {
                0 => Point { y: a.y - side * (height / 2 + 2), ..on_flow },
                _ => Point { x: a.x + side * (width / 2 + 2), ..on_flow },
            };
            (is_shared, Bounds { centre, width, height })
        })
    };
    let is_taken = |label: &Bounds| {
        let corners =
            (Point { x: label.left(), y: label.top() }, Point { x: label.right(), y: label.bottom() });
        taken.iter().any(|other| other.touches(corners.0, corners.1, 0))
    };
    let is_crossed = |label: &Bounds| others().any(|(a, b)| label.touches(a, b, -1));
    let places = segments(path).take(3).flat_map(beside);
    let (_, label) =
        places.min_by_key(|(is_shared, label)| (is_taken(label), *is_shared, is_crossed(label)))?;
    taken.push(label);
    Some(label)
}
