//! Streams a run's work items into a log file.

use std::fmt::Write as _;
use std::io::{self, Write};

use flowtwin_log::{Field, Format, Layout, LogWriter, OutputFormat, Record, Value, ValueType};
use flowtwin_model::{Datum, Model, Task, ValueSource};
use flowtwin_simulate::{Budget, CaseEnd, Item, Kpis, Run, Simulator, Sink};
use smallvec::SmallVec;

use flowtwin_validate::simulated::{outcome_of, value_of};

use crate::Error;

/// Cases are numbered from 1.
pub fn write_log(
    model: &Model,
    simulator: &Simulator,
    run: &Run,
    format: OutputFormat,
    out: impl Write,
) -> Result<Kpis, Error> {
    write(model, simulator, format, out, |sink| simulator.run(run, sink))
}

/// As CSV. If the run exceeds the budget, the log holds what happened until then.
pub fn write_trial_log(
    model: &Model,
    simulator: &Simulator,
    run: &Run,
    budget: &Budget,
    out: impl Write,
) -> Result<(), Error> {
    write(model, simulator, OutputFormat::CSV, out, |sink| Ok(simulator.run_within(budget, run, sink)?.0))
        .map(drop)
}

fn write(
    model: &Model,
    simulator: &Simulator,
    format: OutputFormat,
    out: impl Write,
    run: impl Fn(&mut dyn Sink) -> Result<Kpis, flowtwin_simulate::Error>,
) -> Result<Kpis, Error> {
    let layout = layout(model, simulator, &run)?;
    let types = layout.fields.iter().map(|field| field.value_type).collect();
    let mut sink = Writing {
        writer: LogWriter::new(out, format, layout),
        simulator,
        types,
        // OpenXES on Java 8 takes all digits of a fraction for milliseconds.
        resolution: if matches!(format.format(), Format::Xes | Format::Mxml) { 1000 } else { 1 },
        id: (u64::MAX, String::new()),
        failure: Ok(()),
    };
    let kpis = run(&mut sink)?;
    sink.failure?;
    sink.writer.finish()?;
    Ok(kpis)
}

fn layout(
    model: &Model,
    simulator: &Simulator,
    run: impl Fn(&mut dyn Sink) -> Result<Kpis, flowtwin_simulate::Error>,
) -> Result<Layout, Error> {
    let tasks = || model.nets().flat_map(|(_, net)| net.tasks.values());
    let sources = || model.case_data.iter().chain(tasks().flat_map(|task| &task.sets));
    let mut types = Types(vec![None; simulator.attributes().len()]);
    for (name, source) in sources() {
        let samples = match source {
            ValueSource::Value(value) => vec![value.into()],
            ValueSource::OneOf(choices) => choices.iter().map(|choice| (&choice.value).into()).collect(),
            ValueSource::Number(_) => vec![Datum::Number(0.0)],
            ValueSource::Integer(_) => vec![Datum::Integer(0)],
            ValueSource::Formula(_) => Vec::new(),
        };
        simulator
            .attributes()
            .get_index_of(name)
            .into_iter()
            .for_each(|attribute| samples.iter().for_each(|&sample| types.note(attribute, sample)));
    }
    // Only running a formula shows its type, and a table needs that before its first row.
    if sources().any(|(_, source)| matches!(source, ValueSource::Formula(_))) {
        run(&mut types)?;
    }
    let field = |(name, value_type): (&String, Option<ValueType>)| Field {
        name: name.clone(),
        value_type: value_type.unwrap_or(ValueType::Text),
        of_case: tasks().all(|task| !task.sets.contains_key(name)),
    };
    let aborts = |task: &Task| {
        let drops_instances = task.instances.as_ref().is_some_and(|instances| instances.cancel_rest);
        !task.cancels.is_empty() || !task.completes.is_empty() || task.ends.is_some() || drops_instances
    };
    let fields = simulator.attributes().iter().zip(types.0).map(field).collect();
    Ok(Layout {
        may_abort: tasks().any(aborts),
        ..Layout::new(model.time_zone().map_err(Error::Settings)?, fields)
    })
}

/// For each attribute, the narrowest type that holds all its values.
struct Types(Vec<Option<ValueType>>);

impl Types {
    fn note(&mut self, attribute: usize, datum: Datum) {
        let seen = match datum {
            Datum::Unset => return,
            Datum::Boolean(_) => ValueType::Boolean,
            Datum::Integer(_) => ValueType::Integer,
            Datum::Number(_) => ValueType::Number,
            Datum::Text(_) => ValueType::Text,
        };
        let known = self.0[attribute].get_or_insert(seen);
        if *known != seen {
            let are_numbers =
                [*known, seen].iter().all(|kind| matches!(kind, ValueType::Integer | ValueType::Number));
            *known = if are_numbers { ValueType::Number } else { ValueType::Text };
        }
    }
}

impl Sink for Types {
    fn item(&mut self, item: &Item) {
        item.data.iter().enumerate().for_each(|(attribute, &datum)| self.note(attribute, datum));
    }
}

struct Writing<'a, W: Write> {
    writer: LogWriter<W>,
    simulator: &'a Simulator,
    types: Vec<ValueType>,
    /// Of the times that are written, in microseconds.
    resolution: i64,
    /// The last case and its id.
    id: (u64, String),
    failure: io::Result<()>,
}

impl<W: Write> Writing<'_, W> {
    fn turn_to(&mut self, case: u64) {
        if std::mem::replace(&mut self.id.0, case) != case {
            self.id.1.clear();
            let _ = write!(self.id.1, "{}", case + 1);
        }
    }
}

impl<W: Write> Sink for Writing<'_, W> {
    fn item(&mut self, item: &Item) {
        self.turn_to(item.case);
        let typed = || item.data.iter().zip(&self.types).map(|(&datum, &kind)| (value_of(datum), kind));
        let as_text = |(value, kind): (Option<Value>, ValueType)| {
            value
                .filter(|value| kind == ValueType::Text && !matches!(value, Value::Text(_)))
                .map(|value| value.to_string())
        };
        let texts: SmallVec<[Option<String>; 8]> = typed().map(as_text).collect();
        let values = typed().zip(&texts).map(|(typed, text)| match typed {
            (Some(Value::Integer(integer)), ValueType::Number) => Some(Value::Number(integer as f64)),
            (value, _) => text.as_deref().map(Value::Text).or(value),
        });
        let values: SmallVec<[Option<Value>; 8]> = values.collect();
        let time = |time: i64| Some(time - time.rem_euclid(self.resolution));
        let record = Record {
            resource: item.resource.map(|resource| self.simulator.resources()[resource as usize].as_str()),
            enabled: time(item.enabled),
            start: time(item.start),
            end: time(item.end),
            outcome: outcome_of(item),
            values: &values,
            ..Record::new(&self.id.1, &self.simulator.activities()[item.activity as usize])
        };
        if self.failure.is_ok() {
            self.failure = self.writer.item(&record);
        }
    }

    fn case(&mut self, case: &CaseEnd) {
        self.turn_to(case.case);
        if self.failure.is_ok() {
            self.failure = self.writer.end_case(&self.id.1);
        }
    }

    fn has_enough(&self) -> bool {
        self.failure.is_err()
    }
}
