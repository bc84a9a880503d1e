//! The options for reading a log as a file, to be given again with the next export.

use std::path::Path;

use flowtwin_log::{ColumnNames, Filters, Limits, Summary, timezone_name};
use flowtwin_model::{parse_text, read_text};
use toml::{Table, Value};

use crate::read::{DATE_ORDERS, DECIMAL_MARKS};
use crate::{Error, ErrorKind, ReadOptions};

impl ReadOptions {
    /// Takes each option that is not set yet from a file that [`Log::settings`](crate::Log::settings) wrote.
    /// Its keys are those of a pipeline's `[reading]` table.
    pub fn settings(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let saved: Table = parse_text(&read_text(path)?).map_err(|error| error.in_file(path))?;
        let given = self.to_table();
        for (name, value) in saved.iter().filter(|(name, _)| !given.contains_key(&name.replace('-', "_"))) {
            for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
                let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                self = self
                    .set(name, &text)
                    .map_err(|error| Error::new(ErrorKind::Model, error).in_file(path))?;
            }
        }
        Ok(self)
    }

    /// These options with what reading a log settled, which a later export may not show again.
    pub(crate) fn with_guesses(&self, summary: &Summary) -> Self {
        let mut options = self.clone();
        let (given, found) = (&mut options.stage.columns, summary.columns.clone());
        for (given, found) in [
            (&mut given.case, found.case),
            (&mut given.activity, found.activity),
            (&mut given.resource, found.resource),
            (&mut given.lifecycle, found.lifecycle),
            (&mut given.instance, found.instance),
            (&mut given.enabled, found.enabled),
            (&mut given.start, found.start),
            (&mut given.end, found.end),
            (&mut given.duration, found.duration),
            (&mut given.sort, found.sort),
        ] {
            *given = given.take().or(found);
        }
        options.stage.date_order = summary.guesses.date_order;
        options.stage.duration_unit = summary.guesses.duration_unit;
        options.stage.step_columns.clone_from(&summary.guesses.step_columns);
        options
    }

    pub(crate) fn to_toml(&self) -> String {
        format!("# How flowtwin reads a log; give this file with --settings.\n{}", self.to_table())
    }

    /// The options that are set, by the names that [`Self::set`] knows.
    fn to_table(&self) -> Table {
        // Each field is named, so that a new option cannot be forgotten here.
        let flowtwin_log::ReadOptions {
            columns,
            timezone,
            date_order,
            time_format,
            delimiter,
            decimal,
            encoding,
            part,
            step_columns,
            duration_unit,
            object_type,
            drop_duplicates,
            strict,
            limits,
            filters,
        } = self.stage.clone();
        let ColumnNames {
            case,
            activity,
            resource,
            lifecycle,
            instance,
            enabled,
            start,
            end,
            duration,
            sort,
        } = columns;
        let Filters {
            rename_activities,
            from,
            until,
            conditions,
            keep_activities,
            drop_activities,
            start_activities,
            end_activities,
            systems,
        } = filters;
        let texts = [
            ("case_column", case),
            ("activity_column", activity),
            ("resource_column", resource),
            ("lifecycle_column", lifecycle),
            ("instance_column", instance),
            ("enabled_column", enabled),
            ("start_column", start),
            ("end_column", end),
            ("duration_column", duration),
            ("duration_unit", duration_unit.map(|unit| unit.name().into())),
            ("sort_column", sort),
            ("object_type", object_type),
            ("timezone", timezone.as_ref().map(timezone_name)),
            ("date_order", name_of(date_order, &DATE_ORDERS)),
            ("time_format", time_format),
            ("delimiter", delimiter.map(|byte| char::from(byte).into())),
            ("decimal", name_of(decimal, &DECIMAL_MARKS)),
            ("encoding", encoding),
            ("part", part),
            ("from", from),
            ("until", until),
        ];
        let lists = [
            ("step_column", step_columns),
            ("rename_activity", rename_activities.iter().map(|(old, new)| format!("{old}={new}")).collect()),
            ("where", conditions),
            ("keep_activity", keep_activities),
            ("drop_activity", drop_activities),
            ("starts_with", start_activities),
            ("ends_with", end_activities),
            ("system", systems),
        ];
        let switches =
            [("drop_duplicates", drop_duplicates), ("strict", strict), ("pseudonymise", self.pseudonymise)];
        let numbers = |Limits { nesting, field_megabytes, columns, unpacked_megabytes }| {
            [
                ("max_nesting", Some(nesting as u64)),
                ("max_field_mb", Some(field_megabytes)),
                ("max_columns", Some(columns as u64)),
                ("max_unpacked_mb", unpacked_megabytes),
            ]
        };
        let changed = numbers(limits).into_iter().filter(|limit| !numbers(Limits::default()).contains(limit));
        let values = (texts.into_iter().map(|(name, text)| (name, text.map(Value::from))))
            .chain(lists.map(|(name, list)| (name, (!list.is_empty()).then(|| list.into()))))
            .chain(switches.map(|(name, is_on)| (name, is_on.then_some(true.into()))))
            .chain(changed.map(|(name, number)| {
                (name, number.map(|number| i64::try_from(number).unwrap_or(i64::MAX).into()))
            }));
        values.filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
    }
}

fn name_of<T: PartialEq>(choice: Option<T>, choices: &[(&str, T)]) -> Option<String> {
    choices.iter().find(|other| Some(&other.1) == choice.as_ref()).map(|(name, _)| (*name).into())
}
