//! A log's events as polars frames, with roles, types and zone settled, before they are paired.

mod attributes;
mod frame;
mod numbers;
mod times;

use std::hash::{Hash, Hasher};

pub(crate) use frame::View;
use frame::{Frame, Typed};
use jiff::tz::TimeZone;

use crate::error::{Cause, Result};
use crate::findings::{Fault, Findings};
use crate::groups::Groups;
use crate::read::{Raw, Traces};
use crate::roles::{self, Role};
use crate::table::Texts;
use crate::{ColumnNames, Format, Micros, ReadOptions};

#[derive(Debug)]
pub struct Events {
    pub(crate) format: Format,
    pub(crate) sources: ColumnNames,
    pub(crate) timezone: TimeZone,
    /// One row for each event, and one column for each role that the log has.
    roles: Frame,
    pub(crate) attributes: Frame,
    /// One row for each case code.
    pub(crate) case_attributes: Frame,
    /// Each case's events by time, equal times in file order.
    pub(crate) by_case: Groups,
    pub(crate) duplicates_dropped: rustc_hash::FxHashSet<u32>,
}

impl Events {
    pub(crate) fn new(mut raw: Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Self> {
        let rows = raw.events.rows;
        if rows == 0 {
            return Err(Cause::NoEvents.into());
        }
        let roles = roles::assign(&mut raw, options, findings)?;
        let source = |role| roles.get(role).map(|index| raw.events.name(index).to_owned());
        let sources = ColumnNames {
            case: source(Role::Case),
            activity: source(Role::Activity),
            resource: source(Role::Resource),
            lifecycle: source(Role::Lifecycle),
            instance: source(Role::Instance),
            enabled: source(Role::Enabled),
            start: source(Role::Start),
            end: source(Role::End),
        };
        // A column that the user gave two roles is copied; the last role takes it.
        let mut take = |role: Role| {
            let index = roles.get(role)?;
            let is_shared = Role::ALL.iter().any(|&other| other != role && roles.get(other) == Some(index));
            let cells = &mut raw.events.columns[index];
            Some(if is_shared { cells.clone() } else { std::mem::take(cells) })
        };
        let pattern = options.time_format.as_deref();
        let stamps = Role::TIMES.map(|role| take(role).map(|cells| cells.into_stamps(pattern)));
        let suspended = take(Role::Suspended);
        let named =
            [Role::Case, Role::Activity, Role::Resource, Role::Lifecycle, Role::Instance, Role::Estimated];
        let [case, activity, resource, lifecycle, instance, estimated] =
            named.map(|role| take(role).map(|cells| cells.into_texts()));
        let (mut traces, trace_attributes) = match raw.traces {
            Some(Traces { ids, attributes }) => (Some(ids), attributes),
            None => Default::default(),
        };
        let case = case.or_else(|| traces.take()).unwrap_or_default();
        let activity = activity.unwrap_or_default();

        let labels = times::Labels {
            sources: &sources,
            case: &case,
            activity: &activity,
            estimated: estimated.as_ref(),
        };
        let (clock, resolved) = times::resolve(stamps, raw.zone, &labels, options, findings)?;
        let mut typing = attributes::Typing::new(raw.format, &raw.events, &clock, options, findings);
        let suspended = suspended.map(|cells| typing.column("", cells, rows)).transpose()?;
        let attributes = typing.table(raw.events, |index| !roles.is_taken(index))?;
        let of_traces = Frame::new(trace_attributes.rows, typing.table(trace_attributes, |_| true)?)?;

        let mut by_case = Groups::new((0..rows).map(|row| case.code(row)));
        let cases = case.names.len();
        let texts = [Some(case), Some(activity), resource, lifecycle, instance, estimated];
        let texts = named.into_iter().zip(texts.map(|texts| texts.map(|texts| Typed::texts(texts, rows))));
        let times =
            Role::TIMES.into_iter().zip(resolved.map(|times| times.map(|times| Typed::times(times, rows))));
        let columns = texts.chain(times).chain([(Role::Suspended, suspended)]);
        let roles = Frame::new(
            rows,
            columns.filter_map(|(role, typed)| Some((role.header().into(), typed?))).collect(),
        )?;

        let (attributes, of_cases) = match (raw.format, traces) {
            (Format::Xes | Format::Mxml, None) => (attributes, of_traces),
            (_, Some(traces)) => (attributes, regroup(&of_traces, &traces, &by_case)?),
            (_, None) => attributes::split_off_cases(attributes, &by_case, cases)?,
        };
        let [enabled, start, end] = Role::TIMES.map(|role| roles.view(role.header()));
        let time = |&row: &u32| [end, start, enabled].iter().find_map(|times| times.time(row as usize));
        by_case.for_each_mut(|rows| rows.sort_by_key(time));
        Ok(Self {
            format: raw.format,
            sources,
            timezone: clock.zone,
            attributes: Frame::new(rows, attributes)?,
            case_attributes: of_cases,
            roles,
            by_case,
            duplicates_dropped: Default::default(),
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.roles.rows()
    }

    pub(crate) fn role(&self, role: Role) -> View<'_> {
        self.roles.view(role.header())
    }

    /// A footer such as "Total" in a table's case column is no case.
    pub(crate) fn case_count(&self) -> usize {
        if matches!(self.format, Format::Xes | Format::Mxml) {
            return self.role(Role::Case).words().count();
        }
        let activity = self.role(Role::Activity);
        self.by_case
            .iter()
            .filter(|rows| rows.iter().any(|&row| activity.code(row as usize).is_some()))
            .count()
    }

    pub(crate) fn period(&self) -> (Micros, Micros) {
        let columns = Role::TIMES.map(|role| self.role(role));
        let times = columns.iter().flat_map(|view| (0..self.len()).filter_map(|row| view.time(row)));
        times.fold((Micros::MAX, Micros::MIN), |(first, last), time| (first.min(time), last.max(time)))
    }

    /// Finds events that equal an earlier one in every column.
    pub(crate) fn find_duplicates(&mut self, drop: bool, findings: &mut Findings) {
        let views: Vec<_> = self.roles.views().chain(self.attributes.views()).map(|(_, view)| view).collect();
        let values = |row: u32| views.iter().map(move |view| view.bits(row as usize));
        let (end, mut hashed) = (self.role(Role::End), vec![]);
        let mut dropped = rustc_hash::FxHashSet::default();
        let moments = self
            .by_case
            .iter()
            .flat_map(|rows| rows.chunk_by(|&a, &b| end.time(a as usize) == end.time(b as usize)));
        for rows in moments.filter(|rows| rows.len() > 1) {
            hashed.clear();
            hashed.extend(rows.iter().map(|&row| {
                let mut hasher = rustc_hash::FxHasher::default();
                values(row).for_each(|value| value.hash(&mut hasher));
                (hasher.finish(), row)
            }));
            hashed.sort_unstable();
            for pair in hashed
                .windows(2)
                .filter(|pair| pair[0].0 == pair[1].0 && values(pair[0].1).eq(values(pair[1].1)))
            {
                findings
                    .count(if drop { Fault::DuplicateDropped } else { Fault::Duplicate }, pair[1].1 as usize);
                dropped.extend(drop.then_some(pair[1].1));
            }
        }
        self.duplicates_dropped = dropped;
    }
}

/// Where a column rather than the traces makes the cases, each takes the attributes of its first trace.
fn regroup(of_traces: &Frame, traces: &Texts, by_case: &Groups) -> Result<Frame> {
    let rows: Vec<_> = by_case.iter().map(|rows| traces.code(*rows.first()? as usize)).collect();
    Frame::new(rows.len(), of_traces.take(&rows)?)
}
