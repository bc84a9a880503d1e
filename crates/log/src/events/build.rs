//! Makes a log's events from a reader's columns.

use super::frame::{Frame, Typed};
use super::{Events, attributes, damage, order, times};
use crate::columns::Column;
use crate::error::{Cause, Result};
use crate::findings::Findings;
use crate::groups::Groups;
use crate::mapping;
use crate::read::{Raw, Traces};
use crate::table::Texts;
use crate::xes_header::Scope;
use crate::{Format, Guesses, ReadOptions};

impl Events {
    pub(crate) fn new(mut raw: Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Self> {
        if raw.events.rows == 0 {
            return Err(Cause::NoEvents.into());
        }
        let mapping = mapping::assign(&mut raw, options, findings)?;
        let (rows, sources) = (raw.events.rows, mapping.names(&raw.events));
        // A column that the user named twice is copied.
        let mut take = |column: Column| {
            let index = mapping.get(column)?;
            let is_shared =
                Column::ALL.iter().any(|&other| other != column && mapping.get(other) == Some(index));
            let cells = &mut raw.events.columns[index];
            Some(if is_shared { cells.clone() } else { std::mem::take(cells) })
        };
        let pattern = options.time_format.as_deref();
        let stamps = Column::TIMES.map(|column| take(column).map(|cells| cells.into_stamps(pattern)));
        let numbered = [Column::Suspended, Column::Sort];
        let numbers = numbered.map(&mut take);
        let named = [
            Column::Case,
            Column::Activity,
            Column::Resource,
            Column::Lifecycle,
            Column::Instance,
            Column::Estimated,
        ];
        let mut texts = named.map(|column| take(column).map(|cells| cells.into_texts()));
        for (column, texts) in named.into_iter().zip(&mut texts).take(3) {
            let Some(texts) = texts else { continue };
            damage::forget_placeholder_names(column, texts, findings);
            damage::note_nearly_equal_names(column, texts, findings);
        }
        let [case, activity, resource, lifecycle, instance, estimated] = texts;
        let (mut traces, trace_attributes) = match raw.traces {
            Some(Traces { ids, attributes }) => (Some(ids), attributes),
            None => Default::default(),
        };
        let case = case.or_else(|| traces.take()).unwrap_or_default();
        let activity = activity.unwrap_or_default();
        damage::count_rounded_ids(&case, findings);

        let labels = times::Labels {
            format: raw.format,
            sources: &sources,
            case: &case,
            activity: &activity,
            estimated: estimated.as_ref(),
        };
        let (clock, mut resolved) = times::resolve(stamps, raw.zone, &labels, options, findings)?;
        if mapping.get(Column::Duration).is_some() {
            times::add_durations(&mut resolved, &mapping.durations);
        }
        if options.duration_unit.is_some() && mapping.duration_unit.is_none() {
            findings
                .note("--duration-unit has no effect, as no column of durations in plain numbers was read.");
        }
        if raw.format == Format::Xes {
            for (scope, table) in [(Scope::Event, &raw.events), (Scope::Trace, &trace_attributes)] {
                let texts =
                    table.names.iter().zip(&table.columns).filter(|(_, cells)| cells.texts().is_some());
                raw.header.texts.extend(texts.map(|(name, _)| (scope, name.to_owned())));
            }
        }
        let mut typing = attributes::Typing::new(raw.format, &raw.events, &clock, options, findings);
        let numbers =
            numbered.into_iter().zip(numbers.map(|cells| cells.map(|cells| typing.column("", cells, rows))));
        let attributes = typing.table(raw.events, |index| !mapping.is_taken(index));
        let of_traces = Frame::new(trace_attributes.rows, typing.table(trace_attributes, |_| true))?;
        typing.finish();

        let mut by_case = Groups::new((0..rows).map(|row| case.code(row)));
        note_cases_across_parts(&by_case, findings);
        let cases = case.names.len();
        let texts = [Some(case), Some(activity), resource, lifecycle, instance, estimated];
        let texts = named.into_iter().zip(texts.map(|texts| texts.map(|texts| Typed::texts(texts, rows))));
        let times =
            Column::TIMES.into_iter().zip(resolved.map(|times| times.map(|times| Typed::times(times, rows))));
        let columns = texts
            .chain(times)
            .chain(numbers)
            .filter_map(|(column, typed)| Some((column.header().into(), typed?)));
        let standard = Frame::new(rows, columns.collect())?;

        let view = |column: Column| standard.view(column.header());
        let keys = order::Keys {
            times: Column::TIMES.map(view),
            sort: view(Column::Sort),
            activity: view(Column::Activity),
        };
        order::sort(&mut by_case, &keys, !raw.format.has_traces(), findings);
        let (attributes, of_cases) = match traces {
            None if raw.format.has_traces() => (attributes, of_traces),
            Some(traces) => (attributes, regroup(&of_traces, &traces, &by_case)?),
            None => attributes::split_off_cases(attributes, &by_case, cases)?,
        };
        Ok(Self {
            format: raw.format,
            sources,
            guesses: Guesses {
                date_order: clock.order,
                duration_unit: mapping.duration_unit,
                step_columns: mapping.steps,
            },
            timezone: clock.zone,
            header: raw.header,
            artificial: vec![],
            attributes: Frame::new(rows, attributes)?,
            case_attributes: of_cases,
            standard,
            by_case,
            left_out: vec![false; rows],
            cases_left_out: vec![false; cases],
        })
    }
}

/// Exports that each number their cases from 1 would be mixed up unseen.
fn note_cases_across_parts(by_case: &Groups, findings: &mut Findings) {
    if !findings.has_parts() {
        return;
    }
    let part = |row: Option<&u32>| row.map(|&row| findings.part_of(row as usize));
    let across = by_case.iter().filter(|rows| part(rows.first()) != part(rows.last())).count();
    if across > 0 {
        findings.note(format!(
            "{across} of {} case ids occur in more than one file or sheet; each was taken as one case.",
            by_case.iter().count()
        ));
    }
}

/// Where a column rather than the traces makes the cases, each takes the attributes of its first trace.
fn regroup(of_traces: &Frame, traces: &Texts, by_case: &Groups) -> Result<Frame> {
    let rows: Vec<_> = by_case.iter().map(|rows| traces.code(*rows.first()? as usize)).collect();
    Frame::new(rows.len(), of_traces.take(&rows)?)
}
