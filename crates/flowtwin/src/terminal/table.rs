//! Aligned tables without borders.

use std::fmt;

use comfy_table::{CellAlignment, presets};

use super::{BOLD, printable};

/// The first column holds names and the others numbers, aligned right, unless [`Table::left`] says
/// otherwise. It displays without a final line break.
pub struct Table {
    table: comfy_table::Table,
    left: Vec<usize>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut table = Self::headless();
        table.table.set_header(cells(header));
        table
    }

    pub fn headless() -> Self {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING);
        Self { table, left: vec![0] }
    }

    /// Aligns a further column, counted from 0, to the left.
    pub fn left(mut self, column: usize) -> Self {
        self.left.push(column);
        self
    }

    pub fn row(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        self.table.add_row(cells(row));
    }

    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }
}

fn cells(row: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    row.into_iter().map(|cell| printable(cell.as_ref()).replace('\n', " ")).collect()
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = self.table.clone();
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            if !self.left.contains(&index) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        let mut lines: Vec<String> = table.lines().map(|line| line.trim_end().to_owned()).collect();
        if let (Some(_), Some(header)) = (table.header(), lines.first_mut()) {
            *header = format!("{BOLD}{header}{BOLD:#}");
        }
        f.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aligns_names_left_and_numbers_right() {
        let mut table = Table::headless();
        table.row(["審査", "7"]);
        table.row(["Pay\u{1b}out", "120"]);
        assert_eq!(table.to_string(), "審査       7\nPay out  120");
    }
}
