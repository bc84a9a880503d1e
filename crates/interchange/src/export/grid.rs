//! Gives each shape of a diagram a column and a row, with the likeliest path running straight.

use std::ops::RangeInclusive;

use super::diagram::Diagram;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cell {
    pub column: usize,
    /// Counted through all lanes.
    pub row: usize,
}

pub(super) struct Grid {
    pub cells: Vec<Cell>,
    /// The rows of each lane. A diagram without lanes has one.
    pub rows: Vec<usize>,
}

/// A search in depth from the start, which takes the likeliest flow first.
pub(super) struct Walk {
    /// The shapes as they are reached.
    pub order: Vec<usize>,
    parents: Vec<Option<usize>>,
    /// The shapes as they are left for good. Only flows that loop lead to a later one.
    finished: Vec<usize>,
}

impl Diagram {
    /// For each shape, those after it or those before it, the likeliest first.
    pub fn neighbours(&self, after: bool) -> Vec<Vec<usize>> {
        let mut links = Vec::from_iter(&self.links);
        links.sort_by(|a, b| b.probability.unwrap_or(1.0).total_cmp(&a.probability.unwrap_or(1.0)));
        let mut neighbours = vec![Vec::new(); self.shapes.len()];
        for link in links {
            let (shape, other) = if after { (link.from, link.to) } else { (link.to, link.from) };
            neighbours[shape].push(other);
        }
        neighbours
    }

    pub fn walk(&self) -> Walk {
        let (after, count) = (self.neighbours(true), self.shapes.len());
        let mut walk = Walk { order: Vec::new(), parents: vec![None; count], finished: Vec::new() };
        let mut seen = vec![false; count];
        for root in 0..count {
            let mut path = Vec::from_iter((!seen[root]).then_some(root));
            while let Some(&shape) = path.last() {
                walk.order.extend((!std::mem::replace(&mut seen[shape], true)).then_some(shape));
                match after[shape].iter().find(|&&next| !seen[next]) {
                    Some(&next) => {
                        walk.parents[next] = Some(shape);
                        path.push(next);
                    }
                    None => walk.finished.extend(path.pop()),
                }
            }
        }
        walk
    }
}

impl Grid {
    pub fn of(diagram: &Diagram) -> Self {
        let (walk, after) = (diagram.walk(), diagram.neighbours(true));
        let mut cells = vec![Cell::default(); diagram.shapes.len()];
        let mut is_placed = vec![false; cells.len()];
        for &shape in walk.finished.iter().rev() {
            is_placed[shape] = true;
            for &next in after[shape].iter().filter(|&&next| !is_placed[next]) {
                cells[next].column = cells[next].column.max(cells[shape].column + 1);
            }
        }
        let mut lane_of = vec![0; cells.len()];
        for (lane, own) in diagram.lanes.iter().enumerate() {
            own.shapes.iter().for_each(|&shape| lane_of[shape] = lane);
        }
        // Shapes that follow each other in one lane share a row, which nothing may stand in between them.
        let mut taken = vec![Vec::<Vec<RangeInclusive<usize>>>::new(); diagram.lanes.len().max(1)];
        for chain in walk.order.chunk_by(|&a, &b| walk.parents[b] == Some(a) && lane_of[a] == lane_of[b]) {
            let (first, last) = (chain[0], chain[chain.len() - 1]);
            let parent = walk.parents[first].filter(|&parent| lane_of[parent] == lane_of[first]);
            let from = parent.map_or(cells[first].column, |parent| cells[parent].column + 1);
            let (span, rows) = (from..=cells[last].column, &mut taken[lane_of[first]]);
            let is_free = |row: &usize| {
                rows[*row].iter().all(|other| other.end() < span.start() || span.end() < other.start())
            };
            let wish = parent.map_or(0, |parent| cells[parent].row);
            let free = (0..rows.len()).filter(is_free).min_by_key(|row| row.abs_diff(wish));
            let row = free.unwrap_or(rows.len());
            rows.resize(rows.len().max(row + 1), Vec::new());
            rows[row].push(span);
            chain.iter().for_each(|&shape| cells[shape].row = row);
        }
        let rows = Vec::from_iter(taken.iter().map(|rows| rows.len().max(1)));
        for (cell, lane) in cells.iter_mut().zip(lane_of) {
            cell.row += rows[..lane].iter().sum::<usize>();
        }
        Self { cells, rows }
    }
}
