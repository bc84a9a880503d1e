//! Gives attribute columns their types, and tells a table's case attributes from its event attributes.

use super::frame::{Frame, Typed};
use super::numbers::{evident_mark, integer, number};
use super::times::Clock;
use super::{damage, dates};
use crate::columns::{case_attribute_name, has_word};
use crate::error::{Result, list, shorten};
use crate::findings::Findings;
use crate::groups::Groups;
use crate::table::{Cells, Stamps, Table, Texts, is_placeholder, means_missing};
use crate::time::{parse_pattern, parse_text};
use crate::{Decimal, Format, ReadOptions};

/// Words in the name of an attribute whose digits identify something.
const NOT_QUANTITIES: &str = "id code key no nr ref resource actor user group role";

type Columns = Vec<(String, Typed)>;

pub(super) struct Typing<'a> {
    format: Format,
    /// Each column that had placeholders: its name, their number and one of them.
    placeholders: Vec<(String, usize, String)>,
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
        Self { format, placeholders: vec![], decimal, clock, options, findings }
    }

    /// The columns that `keep` accepts and that hold anything.
    pub fn table(&mut self, table: Table, keep: impl Fn(usize) -> bool) -> Columns {
        let columns = table.names.iter().zip(table.columns).enumerate();
        let kept = columns.filter(|(index, (_, cells))| keep(*index) && cells.len() > 0);
        kept.map(|(_, (name, cells))| (name.into(), self.column(name, cells, table.rows))).collect()
    }

    /// A column that cannot be typed is kept as text: the log does not need it.
    pub fn column(&mut self, name: &str, cells: Cells, rows: usize) -> Typed {
        match cells {
            Cells::Time(stamps) if stamps.unreadable.is_empty() => self
                .times(name, Stamps::clone(&stamps), rows)
                .unwrap_or_else(|| Typed::new(Cells::Time(stamps), rows)),
            Cells::Text(mut texts) if !self.format.has_types() => {
                let is_filled = values(&texts).next().is_some();
                let pattern = self.options.time_format.as_deref();
                let are_times = is_filled && values(&texts).all(|text| self.is_time(text));
                let times = are_times
                    .then(|| self.times(name, Stamps::of_texts(&texts, usize::MAX, pattern), rows))
                    .flatten();
                let typed =
                    times.or_else(|| Some(Typed::new(is_filled.then(|| self.infer(name, &texts))??, rows)));
                let is_missing = if typed.is_some() { means_missing } else { is_placeholder };
                let example = texts.names.iter().find(|text| is_missing(text)).map(|text| shorten(text, 20));
                let blanked = texts.translate(|text| Some(text).filter(|text| !is_missing(text))).len();
                self.placeholders.extend(example.map(|example| (name.to_owned(), blanked, example)));
                typed.unwrap_or_else(|| Typed::texts(texts, rows))
            }
            // Many programs write every XES attribute as a string, amounts too.
            Cells::Text(texts)
                if self.format == Format::Xes
                    && texts.names.len() >= 3
                    && !has_word(name, NOT_QUANTITIES) =>
            {
                let is_plain = |text: &&str| !text.contains([',', ' ', '\'']);
                let numbers = || {
                    parse(&texts, |text| number(Some(text).filter(is_plain)?, Decimal::Point))
                        .map(Cells::Number)
                };
                let cells = values(&texts)
                    .next()
                    .and_then(|_| parse(&texts, integer).map(Cells::Integer).or_else(numbers));
                Typed::new(cells.unwrap_or(Cells::Text(texts)), rows)
            }
            cells => Typed::new(cells, rows),
        }
    }

    /// Reports the placeholders of all the columns.
    pub fn finish(self) {
        let Some((_, _, example)) = self.placeholders.first() else { return };
        self.findings.note(format!(
            "Placeholders such as {example:?} were read as missing values: {} in {}.",
            self.placeholders.iter().map(|(_, count, _)| count).sum::<usize>(),
            list(self.placeholders.iter().map(|(name, ..)| name.as_str()))
        ));
    }

    /// A version such as `1.2.10` reads as a date too, so a clock or a full year must be there.
    fn is_time(&self, text: &str) -> bool {
        let has_year = || text.as_bytes().windows(4).any(|four| four.iter().all(u8::is_ascii_digit));
        self.options.time_format.as_deref().is_some_and(|pattern| parse_pattern(pattern, text).is_some())
            || (parse_text(text).is_some() && (text.contains(':') || has_year()))
    }

    fn times(&mut self, name: &str, mut stamps: Stamps, rows: usize) -> Option<Typed> {
        let columns = [(name, &stamps)];
        let order = dates::order(&columns, self.clock.order, self.findings)
            .or_else(|_| dates::order(&columns, None, self.findings));
        let order = order
            .map_err(|refusal| self.findings.note(format!("{name:?} was kept as text: {}.", refusal.cause)))
            .ok()?;
        dates::apply(order, &mut stamps);
        damage::forget_placeholders(&mut [&mut stamps], false, &mut Findings::default());
        Some(Typed::times(stamps.resolve(&self.clock.zone), rows))
    }

    /// One cell such as `ask Jo` makes a column of amounts useless for routing, which must not go unsaid.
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
            (point, comma) => {
                return point.or(comma).map(|numbers| {
                    if values(texts).any(|text| integer(text).is_some()) {
                        whole_if_possible(numbers)
                    } else {
                        Cells::Number(numbers)
                    }
                });
            }
        };
        if let Some(decimal) = self.decimal {
            return Some(Cells::Number(if decimal == Decimal::Point { point } else { comma }));
        }
        let example = values(texts).find(|text| text.contains([',', '.'])).unwrap_or_default();
        let has_point = example.contains('.');
        // Among whole numbers, commas that always have three digits after them separate thousands.
        if !has_point && values(texts).any(|text| !text.contains(',')) {
            return Some(whole_if_possible(point));
        }
        self.findings.note(format!(
            "{:?} in {name:?} is ambiguous and was {}; --decimal point or --decimal comma settles it.",
            shorten(example, 40),
            if has_point { "read with a decimal point" } else { "kept as text" }
        ));
        has_point.then_some(Cells::Number(point))
    }
}

fn whole_if_possible(numbers: Vec<Option<f64>>) -> Cells {
    if numbers.iter().flatten().all(|number| number.fract() == 0.0 && number.abs() < 1e15) {
        Cells::Integer(numbers.into_iter().map(|number| Some(number? as i64)).collect())
    } else {
        Cells::Number(numbers)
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
        let is_constant = |rows: &[u32]| {
            let mut values = rows.iter().filter_map(bits);
            values.next().is_none_or(|first| values.all(|value| value == first))
        };
        if is_marked == marked.is_some()
            && by_case.iter().all(is_constant)
            && (is_marked || is_there_throughout(by_case, |row| bits(row).is_some()))
        {
            let filled = |case: usize| by_case.get(case).iter().copied().find(|row| bits(row).is_some());
            let rows: Vec<_> = (0..cases).map(filled).collect();
            of_cases.push((marked.unwrap_or(&name).to_owned(), column.take(&rows)?));
        } else {
            of_events.push((name, column));
        }
    }
    Ok((of_events, Frame::new(cases, of_cases)?))
}

/// Whether the cases that have a value have it from their first event on, but for a few blanks. Data that
/// appears midway, or only on some activities, is the event's.
fn is_there_throughout(by_case: &Groups, is_filled: impl Fn(&u32) -> bool) -> bool {
    let (mut cases, mut late, mut events, mut blanks) = (0, 0, 0, 0);
    for rows in by_case.iter().filter(|rows| rows.iter().any(&is_filled)) {
        (cases, late) = (cases + 1, late + usize::from(!rows.first().is_some_and(&is_filled)));
        (events, blanks) = (events + rows.len(), blanks + rows.iter().filter(|row| !is_filled(row)).count());
    }
    blanks == 0 || (cases > 1 && late <= (cases / 5).max(1) && 4 * blanks <= events)
}
