//! Draws a document for a terminal: its words and tables, and then its answer.

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, presets};
use flowtwin_model::units::counted;

use super::{Answer, Block, Cell, Document, List, Note, Row, Table, Tone};

const BOLD: Style = Style::new().bold();

impl Document {
    /// Ends without a line break. `styled` adds ANSI codes for bold type and colour.
    pub fn to_text(&self, styled: bool) -> String {
        let pen = Pen { styled };
        let blocks = self.sections.iter().flat_map(|section| &section.blocks);
        joined(blocks.map(|block| pen.block(block)).chain([pen.answer(&self.answer)]), "\n\n")
    }
}

#[derive(Clone, Copy)]
struct Pen {
    styled: bool,
}

impl Pen {
    fn styled(self, style: Style, text: &str) -> String {
        let text = printable(text);
        if self.styled && !text.is_empty() { format!("{style}{text}{style:#}") } else { text }
    }

    fn toned(self, tone: Tone, text: &str) -> String {
        let colour = match tone {
            Tone::Good => Some(AnsiColor::Green),
            Tone::Caution => Some(AnsiColor::Yellow),
            Tone::Bad => Some(AnsiColor::Red),
            Tone::Neutral => None,
        };
        self.styled(BOLD.fg_color(colour.map(Into::into)), text)
    }

    /// Its other lists and its facts repeat the tables above it, but a doubt is never left out.
    fn answer(self, answer: &Answer) -> String {
        let doubts = answer.lists.iter().filter(|list| list.tone == Tone::Caution);
        let opening = [self.toned(answer.tone, &answer.headline), printable(&answer.text)];
        joined(opening.into_iter().chain(doubts.map(|list| self.list(list))), "\n")
    }

    fn block(self, block: &Block) -> String {
        match block {
            Block::InText(block) => self.block(block),
            Block::Text(text) => printable(text),
            Block::Heading { title, text } => joined([self.styled(BOLD, title), printable(text)], "\n"),
            Block::List(list) => self.list(list),
            Block::Table(table) => self.table(table),
            Block::Notes(notes) => joined(notes.iter().map(|note| self.note(note)), "\n"),
            Block::Facts(facts) => {
                let lines =
                    facts.iter().map(|fact| format!("{}: {} {}", fact.label, fact.value, fact.detail));
                printable(&joined(lines, "\n"))
            }
            Block::OnPage(_) | Block::Figures(_) | Block::Bars { .. } | Block::Map(_) | Block::Record(_) => {
                String::new()
            }
        }
    }

    fn note(self, note: &Note) -> String {
        format!("{}: {}", self.styled(BOLD, &note.title), self.toned(note.tone, &note.text))
    }

    fn list(self, list: &List) -> String {
        let title = (!list.items.is_empty()).then(|| self.styled(BOLD, &list.title));
        joined(title.into_iter().chain(list.items.iter().map(|item| format!("- {}", printable(item)))), "\n")
    }

    fn table(self, table: &Table) -> String {
        let (shown, left_out) = table.rows.split_at(table.rows.len().min(table.text.most_rows));
        if shown.is_empty() {
            return String::new();
        }
        let columns = Vec::from_iter(0..table.columns.len().min(table.text.most_columns));
        let (repeated, rest) = columns.split_at(columns.len().min(table.text.repeated_columns));
        let mut groups = Vec::from_iter(rest.chunks(table.text.abreast).map(|own| [repeated, own].concat()));
        if groups.is_empty() {
            groups.push(repeated.to_vec());
        }
        let grids = joined(groups.iter().map(|group| self.grid(table, shown, group)), "\n\n");
        let more = match left_out.len() {
            0 => String::new(),
            rows => format!("Not shown: {}, which --json gives.", counted(rows, "more row")),
        };
        joined([self.styled(BOLD, &table.title), grids, more], "\n")
    }

    fn grid(self, table: &Table, rows: &[Row], columns: &[usize]) -> String {
        let on_one_line = |text: &str| printable(text).replace('\n', " ");
        let mut grid = comfy_table::Table::new();
        grid.load_style(presets::NOTHING);
        if table.has_header() {
            grid.set_header(columns.iter().map(|&column| on_one_line(&table.columns[column])));
        }
        for row in rows {
            let cells = columns.iter().filter_map(|&column| row.cells.get(column));
            grid.add_row(cells.map(|cell| on_one_line(&cell.text)));
        }
        for (drawn, &column) in grid.column_iter_mut().zip(columns) {
            drawn.set_padding((0, 2));
            if rows.iter().filter_map(|row| row.cells.get(column)).any(Cell::is_number) {
                drawn.set_cell_alignment(CellAlignment::Right);
            }
        }
        let line = |(number, line): (usize, String)| {
            let style = if number == 0 && table.has_header() { BOLD } else { Style::new() };
            self.styled(style, line.trim_end())
        };
        joined(grid.lines().enumerate().map(line), "\n")
    }
}

fn joined(parts: impl IntoIterator<Item = String>, between: &str) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(between)
}

/// Replaces control characters other than line breaks, so that names from a file cannot steer a terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { ' ' } else { c }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Section;

    fn document(blocks: Vec<Block>) -> Document {
        Document {
            sections: vec![Section { id: "test", title: "Test".into(), blocks }],
            ..Document::default()
        }
    }

    #[test]
    fn names_stand_left_and_numbers_right() {
        let row = |name, number| vec![Cell::text(name), Cell::figure(number)];
        let table = Table::new("", ["", ""], [row("審査", "7"), row("Pay\u{1b}out", "120")]);
        assert_eq!(document(vec![Block::Table(table)]).to_text(false), "審査       7\nPay out  120");
    }

    #[test]
    fn a_wide_table_is_split_and_a_long_one_says_what_it_leaves_out() {
        let rows = ["x", "y"].map(|name| Vec::from([name, "1", "2", "3"].map(Cell::text)));
        let table = Table::new("T", ["n", "a", "b", "c"], rows).split_in_text(1, 2).rows_in_text(1);
        assert_eq!(
            document(vec![Block::Table(table)]).to_text(false),
            "T\nn  a  b\nx  1  2\n\nn  c\nx  3\nNot shown: 1 more row, which --json gives."
        );
    }

    #[test]
    fn each_medium_has_the_shared_blocks_and_its_own() {
        let [both, page, text] = ["in both", "page alone", "text alone"].map(|text| Block::Text(text.into()));
        let document = document(vec![both, page.on_page(), text.in_text()]);
        assert_eq!(document.to_text(false), "in both\n\ntext alone");
        let html = document.to_html().unwrap();
        assert!(html.contains("in both") && html.contains("page alone") && !html.contains("text alone"));
    }
}
