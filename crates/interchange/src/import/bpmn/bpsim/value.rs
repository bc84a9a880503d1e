//! BPSim's constants, distributions and expressions.

use flowtwin_model::{Choice, Distribution, Duration, Family, Value};

use crate::error::Fault;
use crate::literal::{self, iso_duration};
use crate::xml::Element;

const MOST_TRIALS: f64 = 10_000.0;

/// One value of a parameter.
#[derive(Debug, Clone)]
pub(super) enum Setting {
    Amount(Amount),
    /// Texts or flags, of which one is drawn. A constant is the only choice.
    OneOf(Vec<Choice>),
    Expression(String),
}

#[derive(Debug, Clone)]
pub(super) struct Amount {
    pub number: Distribution<f64>,
    /// The seconds in its unit of time.
    pub unit: f64,
}

impl Amount {
    pub fn time(&self) -> Distribution<Duration> {
        self.number.map(|number| Duration::from_seconds(number * self.unit))
    }
}

impl Setting {
    pub fn amount(&self) -> Option<&Amount> {
        if let Self::Amount(amount) = self { Some(amount) } else { None }
    }

    pub fn constant(&self) -> Option<&Value> {
        match self {
            Self::OneOf(choices) if choices.len() == 1 => choices.first().map(|choice| &choice.value),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match (self, self.constant()) {
            (Self::Expression(text), _) | (_, Some(Value::Text(text))) => Some(text),
            _ => None,
        }
    }

    /// Editors write 0 for what was left blank.
    pub fn is_zero(&self) -> bool {
        self.amount().is_some_and(|amount| amount.number == Distribution::fixed(0.0))
    }

    /// `None` for what is no value of a known kind. `base` is the scenario's unit of time.
    pub fn read(element: &Element, base: f64) -> Result<Option<Self>, Fault> {
        let unit = unit(element, "timeUnit")?.unwrap_or(base);
        let only = |value| Self::OneOf(vec![Choice { value, probability: 1.0 }]);
        let fixed = |number, unit| Self::Amount(Amount { number: Distribution::fixed(number), unit });
        let text = element.attribute("value");
        Ok(match element.name.as_str() {
            "FloatingParameter" | "NumericParameter" => {
                element.number("value")?.map(|number| fixed(number, unit))
            }
            "DurationParameter" if let Some(text) = text => {
                let bad = || element.fault(format!("\"{text}\" is not a duration such as PT45M"));
                Some(fixed(iso_duration(text).ok_or_else(bad)?.seconds(), 1.0))
            }
            "BooleanParameter" => element.flag("value").map(|flag| only(Value::Boolean(flag))),
            "StringParameter" | "DateTimeParameter" => text.map(|text| only(Value::Text(text.to_owned()))),
            "ExpressionParameter" => text.map(|text| Self::Expression(text.to_owned())),
            "UserDistribution" | "EnumParameter" => listed(element, unit)?,
            _ => distribution(element)?.map(|number| Self::Amount(Amount { number, unit })),
        })
    }
}

/// The seconds in the unit that an attribute names.
pub(super) fn unit(element: &Element, attribute: &str) -> Result<Option<f64>, Fault> {
    let Some(name) = element.attribute(attribute) else { return Ok(None) };
    Ok(Some(match name.to_ascii_lowercase().as_str() {
        "ms" => 0.001,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "min" | "minute" | "minutes" => 60.0,
        "h" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        "year" | "years" => 365.0 * 86_400.0,
        _ => {
            return Err(
                element.fault(format!("the time unit \"{name}\" is none of ms, s, min, hour, day and year"))
            );
        }
    }))
}

fn distribution(element: &Element) -> Result<Option<Distribution<f64>>, Fault> {
    let get = |name: &str| {
        element.number(name)?.ok_or_else(|| element.fault(format!("<{}> has no \"{name}\"", element.name)))
    };
    let kind = element.name.strip_suffix("Distribution").unwrap_or_default();
    let is_zero = |name| element.number(name).map(|number| number == Some(0.0));
    let mut distribution = Distribution::from(match kind {
        "Normal" | "TruncatedNormal" | "LogNormal" if is_zero("standardDeviation")? => {
            Family::Fixed { value: get("mean")? }
        }
        "NegativeExponential" | "Poisson" | "Erlang" if is_zero("mean")? => Family::Fixed { value: 0.0 },
        "Uniform" | "Triangular" if get("min")? == get("max")? => Family::Fixed { value: get("min")? },
        "Normal" | "TruncatedNormal" => Family::Normal { mean: get("mean")?, sd: get("standardDeviation")? },
        "LogNormal" => Family::Lognormal { mean: get("mean")?, sd: get("standardDeviation")? },
        "NegativeExponential" => Family::Exponential { mean: get("mean")? },
        "Poisson" => Family::Poisson { mean: get("mean")?, unit: None },
        "Erlang" => Family::Gamma { mean: get("mean")?, shape: get("k")? },
        "Gamma" => Family::Gamma { mean: get("shape")? * get("scale")?, shape: get("shape")? },
        "Weibull" => Family::Weibull { scale: get("scale")?, shape: get("shape")? },
        "Beta" => Family::Beta { min: 0.0, max: 1.0, alpha: get("shape")?, beta: get("scale")? },
        "Uniform" => Family::Uniform { min: get("min")?, max: get("max")? },
        "Triangular" => Family::Triangular { min: get("min")?, mode: get("mode")?, max: get("max")? },
        "Binomial" => binomial(get("trials")?, get("probability")?).ok_or_else(|| {
            element.fault(format!(
                "a binomial distribution needs a probability from 0 to 1 and up to {MOST_TRIALS} trials"
            ))
        })?,
        _ => return Ok(None),
    });
    if kind == "TruncatedNormal" && !is_zero("standardDeviation")? {
        (distribution.at_least, distribution.at_most) = (element.number("min")?, element.number("max")?);
    }
    distribution.sampler().map_err(|cause| element.fault(format!("bad distribution: {cause}")))?;
    Ok(Some(distribution))
}

fn binomial(trials: f64, chance: f64) -> Option<Family<f64>> {
    ((0.0..=MOST_TRIALS).contains(&trials) && (0.0..=1.0).contains(&chance)).then_some(())?;
    if chance == 0.0 || chance == 1.0 {
        return Some(Family::Fixed { value: trials * chance });
    }
    let mut log_mass = trials * (1.0 - chance).ln();
    let masses = (0..=trials as u32).map(f64::from).map(|successes| {
        let mass = log_mass.exp();
        log_mass += ((trials - successes) / (successes + 1.0) * chance / (1.0 - chance)).ln();
        (successes, mass)
    });
    Some(point_masses(masses.filter(|(_, mass)| *mass > 1e-12).collect()))
}

/// From values with their weights.
fn point_masses(mut points: Vec<(f64, f64)>) -> Family<f64> {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (total, mut below): (f64, f64) = (points.iter().map(|point| point.1).sum(), 0.0);
    let steps = points.into_iter().flat_map(|(value, weight)| {
        let from = below / total;
        below += weight;
        [(from, value), (below / total, value)]
    });
    Family::Empirical { quantiles: steps.collect() }
}

/// A user's distribution, or an enumeration, whose values are drawn alike.
fn listed(element: &Element, unit: f64) -> Result<Option<Setting>, Fault> {
    let mut points = Vec::new();
    for child in &element.children {
        let (value, weight) = match child.children.first() {
            Some(value) if child.is("UserDistributionDataPoint") => {
                (value, child.number("probability")?.unwrap_or(0.0))
            }
            _ => (child, 1.0),
        };
        if weight < 0.0 {
            return Err(child.fault(format!("the probability {weight} is below 0")));
        }
        let Some(setting) = Setting::read(value, unit)? else { return Ok(None) };
        points.push((setting, weight));
    }
    let total: f64 = points.iter().map(|point| point.1).sum();
    if !total.is_normal() {
        return Ok(None);
    }
    let number = |(setting, weight): &(Setting, f64)| match setting.amount()? {
        Amount { number: Distribution { family: Family::Fixed { value }, .. }, unit: own } => {
            Some((value * own / unit, *weight))
        }
        _ => None,
    };
    let Some(numbers) = points.iter().map(number).collect::<Option<Vec<_>>>() else {
        let choice = |(setting, weight): &(Setting, f64)| {
            Some(Choice { value: setting.constant()?.clone(), probability: weight / total })
        };
        return Ok(points.iter().map(choice).collect::<Option<_>>().map(Setting::OneOf));
    };
    let mut family = point_masses(numbers);
    // Between the points of a continuous one, each point's probability is spread down to the point before.
    if let Family::Empirical { quantiles } = &mut family
        && element.is("UserDistribution")
        && element.flag("discrete") != Some(true)
    {
        *quantiles = quantiles.iter().take(1).chain(quantiles.iter().skip(1).step_by(2)).copied().collect();
    }
    Ok(Some(Setting::Amount(Amount { number: family.into(), unit })))
}

/// The distribution of several times added up.
pub(super) fn sum(mut parts: Vec<Distribution<Duration>>) -> Option<Distribution<Duration>> {
    const DRAWS: usize = 4000;
    const STEPS: usize = 200;
    if parts.iter().any(|part| part.mean() > 0.0) {
        parts.retain(|part| part.mean() > 0.0);
    }
    if parts.len() < 2 {
        return parts.pop();
    }
    let mean: f64 = parts.iter().map(Distribution::mean).sum();
    if parts.iter().all(|part| matches!(part.family, Family::Fixed { .. })) {
        return Some(Distribution::fixed(Duration::from_seconds(mean)));
    }
    // Multiples of the roots of different primes fill the cube of all the parts' quantiles evenly.
    let mut totals = vec![0.0; DRAWS];
    for (part, prime) in parts.iter().zip([2.0_f64, 3.0, 5.0, 7.0]) {
        let sampler = part.sampler().ok()?;
        for (draw, total) in totals.iter_mut().enumerate() {
            *total += sampler.quantile(((draw + 1) as f64 * prime.sqrt()).fract());
        }
    }
    totals.sort_by(f64::total_cmp);
    let quantile = |step: usize| {
        (step as f64 / STEPS as f64, Duration::from_seconds(totals[step * (DRAWS - 1) / STEPS]))
    };
    let rough = Distribution::from(Family::Empirical { quantiles: (0..=STEPS).map(quantile).collect() });
    Some(rough.scaled(mean / rough.mean()))
}

/// A whole number if it is one, so that logs show it so.
pub(super) fn plain(number: f64) -> Value {
    literal::value(&number.to_string())
}
