//! Gives attribute columns their types, and tells a table's case attributes from its event attributes.

use super::frame::{Frame, Typed};
use super::numbers::{evident_mark, integer, number};
use super::times::{Clock, date_order};
use crate::columns::case_attribute_name;
use crate::error::{Result, shorten};
use crate::findings::Findings;
use crate::groups::Groups;
use crate::table::{Cells, Stamps, Table, Texts, means_missing};
use crate::time::{parse_pattern, parse_text};
use crate::{DateOrder, Decimal, Format, ReadOptions};

type Columns = Vec<(String, Typed)>;

pub(super) struct Typing<'a> {
    infers: bool,
    /// The decimal mark that the user gave, or that the columns which show one agree on.
    decimal: Option<Decimal>,
    clock: &'a Clock,
    options: &'a ReadOptions,
    findings: &'a mut Findings,
}

impl<'a> Typing<'a> {
    pub fn new(
        format: Format,
        table: &Table,
        clock: &'a Clock,
        options: &'a ReadOptions,
        findings: &'a mut Findings,
    ) -> Self {
        let texts = table.columns.iter().filter_map(Cells::texts);
        let mut marks: Vec<_> = texts.filter_map(|texts| evident_mark(values(texts).take(1000))).collect();
        marks.dedup();
        let agreed = if let [only] = marks[..] { Some(only) } else { None };
        let decimal = options.decimal.or(agreed).or((format != Format::Csv).then_some(Decimal::Point));
        Self { infers: !format.has_types(), decimal, clock, options, findings }
    }

    /// The columns that `keep` accepts and that hold anything.
    pub fn table(&mut self, table: Table, keep: impl Fn(usize) -> bool) -> Result<Columns> {
        let columns = table.names.iter().zip(table.columns).enumerate();
        let kept = columns.filter(|(index, (_, cells))| keep(*index) && cells.len() > 0);
        kept.map(|(_, (name, cells))| Ok((name.into(), self.column(name, cells, table.rows)?))).collect()
    }

    pub fn column(&mut self, name: &str, cells: Cells, rows: usize) -> Result<Typed> {
        match cells {
            Cells::Time(stamps) if stamps.unreadable.is_empty() => self.times(name, *stamps, rows),
            Cells::Text(texts) if self.infers && values(&texts).next().is_some() => {
                if values(&texts).all(|text| self.is_time(text)) {
                    let stamps = Stamps::of_texts(&texts, usize::MAX, self.options.time_format.as_deref());
                    match self.times(name, stamps, rows) {
                        Ok(typed) => return Ok(typed),
                        Err(refusal) => {
                            self.findings.note(format!("{name:?} was kept as text: {}.", refusal.cause))
                        }
                    }
                }
                Ok(Typed::new(self.infer(name, &texts).unwrap_or(Cells::Text(texts)), rows))
            }
            cells => Ok(Typed::new(cells, rows)),
        }
    }

    /// A version such as `1.2.10` reads as a date too, so a clock or a full year must be there.
    fn is_time(&self, text: &str) -> bool {
        let has_year = || text.as_bytes().windows(4).any(|four| four.iter().all(u8::is_ascii_digit));
        self.options.time_format.as_deref().is_some_and(|pattern| parse_pattern(pattern, text).is_some())
            || (parse_text(text).is_some() && (text.contains(':') || has_year()))
    }

    fn times(&self, name: &str, mut stamps: Stamps, rows: usize) -> Result<Typed> {
        let columns = [(name, &stamps)];
        let order = date_order(&columns, None, self.findings)
            .or_else(|_| date_order(&columns, self.clock.order, self.findings))?;
        if order == Some(DateOrder::MonthFirst) {
            stamps.take_month_first();
        }
        Ok(Typed::times(stamps.resolve(&self.clock.zone), rows))
    }

    /// One cell such as `#DIV/0!` makes a column of amounts useless for routing, which must not go unsaid.
    fn note_stray_text(&mut self, name: &str, texts: &Texts) {
        let is_text =
            |text: &&str| [Decimal::Point, Decimal::Comma].iter().all(|&mark| number(text, mark).is_none());
        let sample = || values(texts).take(1000);
        if let Some(stray) =
            sample().find(is_text).filter(|_| 10 * sample().filter(is_text).count() <= sample().count())
        {
            self.findings.note(format!(
                "{name:?} holds mostly numbers, but also {:?}, so it was kept as text.",
                shorten(stray, 40)
            ));
        }
    }

    fn infer(&mut self, name: &str, texts: &Texts) -> Option<Cells> {
        let boolean = |text: &str| {
            ["false", "true"].iter().position(|word| text.eq_ignore_ascii_case(word)).map(|at| at == 1)
        };
        if let Some(cells) =
            parse(texts, integer).map(Cells::Integer).or_else(|| parse(texts, boolean).map(Cells::Boolean))
        {
            return Some(cells);
        }
        let by_mark = |decimal| parse(texts, |text| number(text, decimal));
        let (point, comma) = match (by_mark(Decimal::Point), by_mark(Decimal::Comma)) {
            (Some(point), Some(comma)) if point != comma => (point, comma),
            (None, None) => {
                self.note_stray_text(name, texts);
                return None;
            }
            (point, comma) => return point.or(comma).map(Cells::Number),
        };
        if let Some(decimal) = self.decimal {
            return Some(Cells::Number(if decimal == Decimal::Point { point } else { comma }));
        }
        let example = values(texts).find(|text| text.contains([',', '.'])).unwrap_or_default();
        let has_point = example.contains('.');
        self.findings.note(format!(
            "{:?} in {name:?} is ambiguous and was {}; --decimal point or --decimal comma settles it.",
            shorten(example, 40),
            if has_point { "read with a decimal point" } else { "kept as text" }
        ));
        has_point.then_some(Cells::Number(point))
    }
}

fn values(texts: &Texts) -> impl Iterator<Item = &str> + Clone {
    texts.names.iter().filter(|text| !means_missing(text))
}

/// Every row's value, if each distinct text is one or means that there is none.
fn parse<T: Copy>(texts: &Texts, read: impl Fn(&str) -> Option<T>) -> Option<Vec<Option<T>>> {
    let one = |text: &str| if means_missing(text) { Some(None) } else { read(text).map(Some) };
    let distinct: Vec<Option<T>> = texts.names.iter().map(one).collect::<Option<_>>()?;
    Some((0..texts.codes.len()).map(|row| distinct[texts.code(row)? as usize]).collect())
}

/// A column belongs to the case if its name says so or, where no name does, if no case has two values in it.
pub(super) fn split_off_cases(columns: Columns, by_case: &Groups, cases: usize) -> Result<(Columns, Frame)> {
    let is_marked = columns.iter().any(|(name, _)| case_attribute_name(name).is_some());
    let (mut of_events, mut of_cases) = (vec![], vec![]);
    for (name, column) in columns {
        let view = column.view();
        let bits = |row: &u32| view.bits(*row as usize);
        let marked = case_attribute_name(&name);
        // Blanks count as a value in an unmarked column: data that appears midway is the event's.
        let is_constant = |rows: &[u32]| {
            let mut values = rows.iter().map(bits).filter(|value| marked.is_none() || value.is_some());
            values.next().is_none_or(|first| values.all(|value| value == first))
        };
        if is_marked == marked.is_some() && by_case.iter().all(is_constant) {
            let filled = |case: usize| by_case.get(case).iter().copied().find(|row| bits(row).is_some());
            let rows: Vec<_> = (0..cases).map(filled).collect();
            of_cases.push((marked.unwrap_or(&name).to_owned(), column.take(&rows)?));
        } else {
            of_events.push((name, column));
        }
    }
    Ok((of_events, Frame::new(cases, of_cases)?))
}
