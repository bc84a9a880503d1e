//! What BPSim says of arrivals, choices, events and case data.

use flowtwin_model::{Distribution, Duration, Family, Value, ValueSource, Weekday};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

use super::calendar::{self, WEEK};
use super::value::{self, Setting};
use super::{PROPERTY, SCENARIO, Scenario, Use};
use crate::error::Fault;
use crate::formula::Formula;
use crate::import::draft::Draft;
use crate::nets::unused_name;
use crate::xml::Element;

const TIMER: &str = "InterTriggerTimer";

impl Scenario<'_> {
    /// The model has one time zone: that of the calendars, or else the offset of the start.
    pub(super) fn set_clock(&self, draft: &mut Draft) -> Result<(), Fault> {
        let mut zones: Vec<_> = self.calendars.values().filter_map(|week| week.zone.as_deref()).collect();
        zones.sort_unstable();
        zones.dedup();
        let known = zones.iter().copied().find(|zone| TimeZone::get(zone).is_ok());
        for zone in zones.iter().filter(|&&zone| Some(zone) != known) {
            draft.unsupported.add("calendars are read in the model's one time zone, not in", *zone);
        }
        draft.model.timezone = known.map(str::to_owned).or(draft.model.timezone.take());
        let Some((text, parameter)) =
            self.take(SCENARIO, "Start", Setting::text).zip(self.parameter(SCENARIO, "Start"))
        else {
            return Ok(());
        };
        let bad = || {
            parameter.source.fault(format!("the start \"{text}\" is not a time such as 2024-03-01T09:00:00"))
        };
        let pieces = Pieces::parse(text).map_err(|_| bad())?;
        let zone = match pieces.to_numeric_offset() {
            Some(offset) => {
                let (sign, minutes) =
                    (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
                draft.model.timezone.get_or_insert(format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60));
                TimeZone::fixed(offset)
            }
            None => draft.model.time_zone().map_err(Fault::new)?,
        };
        let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        draft.model.start = Some(zone.to_timestamp(local).map_err(|_| bad())?);
        Ok(())
    }

    /// The cases per second that a start event brings while it is active.
    fn rate(&self, start: &str) -> Option<f64> {
        let values = self.parameter(start, TIMER)?.values.iter();
        values.filter_map(|value| Some(1.0 / value.0.amount()?.time().mean())).find(|rate| *rate > 0.0)
    }

    /// How likely a case is to begin with this start event, compared with the others.
    pub fn start_weight(&self, start: &str) -> Option<f64> {
        self.rate(start).filter(|rate| rate.is_finite()).or_else(|| self.probability(start))
    }

    /// Sets the arrivals from the start events of the process that cases begin in.
    pub fn arrivals(&self, starts: &[&Element], draft: &mut Draft) {
        let ids = || starts.iter().filter_map(|start| start.attribute("id"));
        let counted: f64 = ids().filter_map(|id| self.mean(id, "TriggerCount")).sum();
        let timed: Vec<_> = ids().filter_map(|id| Some((id, self.rate(id)?))).collect();
        let mean_gap = match timed[..] {
            [] => None,
            [(only, _)] => self.arrivals_of(only, draft),
            _ => {
                let rates =
                    timed.iter().filter_map(|(id, _)| Some(1.0 / self.amount(id, TIMER)?.time().mean()));
                let gap = 1.0 / rates.filter(|rate| rate.is_finite()).sum::<f64>();
                draft
                    .unsupported
                    .say("the start events' arrivals are merged into one random stream of their joint rate");
                gap.is_finite().then_some(gap).inspect(|&gap| {
                    draft.model.arrivals.gap = Distribution::exponential(Duration::from_seconds(gap))
                })
            }
        };
        draft.has_arrivals |= mean_gap.is_some();
        let within = mean_gap
            .filter(|gap| *gap > 0.0)
            .and_then(|gap| Some(self.amount(SCENARIO, "Duration")?.time().mean() / gap));
        let (counted, within) =
            ((counted >= 1.0).then_some(counted), within.filter(|cases| *cases > 0.0).map(f64::ceil));
        if let Some(cases) = within.filter(|within| counted.is_none_or(|counted| *within < counted)) {
            draft
                .assumed
                .say(format!("the scenario's duration stands for {cases} cases, which all run to their end"));
            draft.cases = Some(cases as u64);
        } else if let Some(cases) = counted {
            draft.cases = Some(cases as u64);
        }
    }

    /// Returns the mean time between two cases, over a whole week.
    fn arrivals_of(&self, start: &str, draft: &mut Draft) -> Option<f64> {
        let parameter = self.parameter(start, TIMER)?;
        let Some(gaps) = self.by_minute(parameter, |setting| Some(setting.amount()?.time().mean())) else {
            draft.model.arrivals.gap = self.amount(start, TIMER)?.time();
            return Some(draft.model.arrivals.gap.mean());
        };
        let times = parameter.values.iter().filter_map(|value| Some(value.0.amount()?.time()));
        let gap = times.into_iter().find(|gap| gap.mean() > 0.0)?;
        let usual = gap.mean();
        let paces: Vec<_> =
            gaps.iter().map(|gap| gap.filter(|gap| *gap > 0.0).map_or(0.0, |gap| usual / gap)).collect();
        if paces.iter().all(|pace| [0.0, 1.0].contains(pace)) {
            let name = unused_name("Arrivals", |name| draft.model.calendars.contains_key(name));
            draft.model.calendars.insert(
                name.clone(),
                calendar::shifts(&Vec::from_iter(paces.iter().map(|pace| *pace > 0.0))),
            );
            draft.model.arrivals.calendar = Some(name);
        } else {
            let hourly =
                |day: &[f64]| std::array::from_fn(|hour| day[hour * 60..][..60].iter().sum::<f64>() / 60.0);
            draft.model.arrivals.profile =
                Weekday::ALL.into_iter().zip(paces.chunks(WEEK / 7).map(hourly)).collect();
            draft.assumed.say(
                "arrivals keep the shape of their first distribution, at each calendar's rate by the hour",
            );
        }
        draft.model.arrivals.gap = gap;
        Some(usual * WEEK as f64 / paces.iter().sum::<f64>())
    }

    /// The value in each minute of the week. `None` if no calendar is involved, or one that cannot be read.
    pub(super) fn by_minute(
        &self,
        parameter: &super::Parameter,
        read: impl Fn(&Setting) -> Option<f64>,
    ) -> Option<Vec<Option<f64>>> {
        let (always, timed): (Vec<_>, Vec<_>) = parameter.values.iter().partition(|value| value.1.is_none());
        let mut minutes = vec![always.first().and_then(|value| read(&value.0)); WEEK];
        for (setting, calendar) in timed.iter().rev() {
            let (week, value) = (self.calendars.get((*calendar)?)?, read(setting)?);
            minutes
                .iter_mut()
                .zip(&week.minutes)
                .filter(|(_, within)| **within)
                .for_each(|(minute, _)| *minute = Some(value));
        }
        (!timed.is_empty()).then_some(minutes).inspect(|_| parameter.used.set(Use::Whole))
    }

    /// Some editors write percentages.
    pub fn probability(&self, id: &str) -> Option<f64> {
        let own = self.mean(id, "Probability")?;
        let all = self
            .parameters
            .values()
            .filter_map(|named| named.get("Probability"))
            .flat_map(|each| &each.values);
        let most = all.filter_map(|value| Some(value.0.amount()?.number.mean())).fold(0.0, f64::max);
        Some(own.max(0.0) / if most > 1.0 { most.max(100.0) } else { 1.0 })
    }

    pub fn condition(&self, id: &str) -> Option<Formula> {
        self.take(id, "Condition", |setting| match setting.constant() {
            Some(Value::Boolean(flag)) => Some(Formula::Literal(Value::Boolean(*flag))),
            _ => Formula::parse(setting.text()?),
        })
    }

    /// How long an event is waited for, or a flow takes.
    pub fn wait(&self, id: &str) -> Option<Distribution<Duration>> {
        let timer = self.amount(id, TIMER).map(value::Amount::time);
        let times = self.time(id, &["TransferTime", "QueueTime", "WaitTime", "ProcessingTime"]);
        timer.or(times.filter(|time| time.mean() > 0.0))
    }

    /// Whether the scenario says when or how often an event happens.
    pub fn triggers(&self, id: &str) -> bool {
        [TIMER, "Probability"].iter().any(|name| self.parameter(id, name).is_some())
    }

    /// Whether an event that does not interrupt happens again and again.
    pub fn repeats(&self, id: &str) -> bool {
        let once = |setting: &Setting| (setting.amount()?.number.mean() == 1.0).then_some(());
        self.rate(id).is_some_and(f64::is_finite) && self.take(id, "TriggerCount", once).is_none()
    }

    pub(super) fn time(&self, id: &str, names: &[&str]) -> Option<Distribution<Duration>> {
        value::sum(names.iter().filter_map(|name| Some(self.amount(id, name)?.time())).collect())
    }

    pub fn has_property(&self, name: &str) -> bool {
        self.parameters.values().any(|named| named.contains_key(&format!("{PROPERTY}{name}")))
    }

    /// What the scenario, a process or a node sets.
    pub fn properties(&self, id: Option<&str>, draft: &mut Draft) -> Vec<(String, ValueSource)> {
        let id = id.unwrap_or(SCENARIO);
        let mut sets = Vec::new();
        for (key, parameter) in self.parameters.get(id).into_iter().flatten() {
            let Some(name) = key.strip_prefix(PROPERTY) else { continue };
            let source = self.take(id, key, |setting| match setting {
                Setting::Expression(text) => {
                    let formula = Formula::parse(text)?;
                    draft.formulas.push(formula.clone());
                    Some(ValueSource::Formula(formula.expression()))
                }
                Setting::OneOf(choices) => Some(ValueSource::OneOf(choices.clone())),
                Setting::Amount(amount) => {
                    Some(match (&amount.number.family, parameter.source.attribute("type")) {
                        (Family::Fixed { value }, _) => ValueSource::Value(value::plain(*value)),
                        (_, Some("long" | "int" | "integer")) => ValueSource::Integer(amount.number.clone()),
                        (_, None) if self.is_counted(name) => {
                            draft.assumed.add(
                                "properties that are tested for equality are rounded to whole numbers",
                                name,
                            );
                            ValueSource::Integer(amount.number.clone())
                        }
                        _ => ValueSource::Number(amount.number.clone()),
                    })
                }
            });
            sets.extend(source.map(|source| (name.to_owned(), source)));
        }
        sets
    }

    /// BPSim 1.0 has no types, and a fraction that is counted down would never equal 0.
    fn is_counted(&self, property: &str) -> bool {
        let conditions = self.parameters.values().filter_map(|named| named.get("Condition"));
        let formulas =
            conditions.flat_map(|each| &each.values).filter_map(|value| Formula::parse(value.0.text()?));
        formulas.flat_map(|formula| formula.tests()).any(|test| {
            test.variable == property
                && ["==", "!="].contains(&test.operator)
                && matches!(test.value, Value::Integer(_))
        })
    }
}
