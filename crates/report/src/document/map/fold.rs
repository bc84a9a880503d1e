//! Folds a long and narrow map into columns, so that a screen holds it at a size that can be read.

use serde::Serialize;

/// The largest map whose text can be read when the page's frame holds all of it, in a window 1280 pixels wide.
pub(super) const LEGIBLE_WIDTH: i32 = 1400;
const LEGIBLE_HEIGHT: i32 = 860;
/// Above a box, for its badge and the heads of arrows.
const HEADROOM: i32 = 13;
/// Above and below a column, for the words that say where it goes on.
const MARGIN: i32 = 24;

/// A stretch of the map from top to bottom, and where it is moved to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(super) struct Column {
    pub top: i32,
    pub bottom: i32,
    pub shift: [i32; 2],
}

/// `boxes` are the tops and bottoms of the boxes, none of which is cut. Also returns the folded width and height.
pub(super) fn columns([width, height]: [i32; 2], boxes: &[[i32; 2]]) -> (Vec<Column>, [i32; 2]) {
    let count = (LEGIBLE_WIDTH / width.max(1)).min((height - 1) / LEGIBLE_HEIGHT + 1);
    let is_free = |cut: &i32| *cut > 0 && boxes.iter().all(|[top, bottom]| cut < top || cut > bottom);
    let free = || boxes.iter().map(|[top, _]| top - HEADROOM).filter(is_free);
    let cuts = (1..count).filter_map(|column| free().min_by_key(|cut| (cut - column * height / count).abs()));
    let mut borders = Vec::from_iter([0].into_iter().chain(cuts).chain([height]));
    borders.dedup();
    let margin = if borders.len() > 2 { MARGIN } else { 0 };
    let column = |(position, pair): (i32, &[i32])| Column {
        top: pair[0],
        bottom: pair[1],
        shift: [position * width, margin - pair[0]],
    };
    let columns = Vec::from_iter((0..).zip(borders.windows(2)).map(column));
    let tallest = columns.iter().map(|column| column.bottom - column.top).max().unwrap_or(0);
    let size = [width * columns.len().max(1) as i32, tallest + 2 * margin];
    (columns, size)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(steps: i32) -> Vec<[i32; 2]> {
        (0..steps).map(|step| [20 + 100 * step, 80 + 100 * step]).collect()
    }

    #[test]
    fn a_long_chain_is_cut_between_its_boxes() {
        let (columns, size) = columns([300, 2400], &chain(24));
        assert_eq!(Vec::from_iter(columns.iter().map(|column| column.top)), [0, 807, 1607]);
        assert_eq!(size, [900, 807 + 2 * MARGIN]);
    }

    #[test]
    fn a_short_or_wide_map_stays_whole() {
        assert_eq!(columns([300, 800], &chain(8)).1, [300, 800]);
        assert_eq!(columns([900, 2400], &chain(24)).1, [900, 2400]);
    }
}
