//! A study's results on the terminal.

use flowtwin_model::units::{count, duration, number, percent};
use flowtwin_simulate::Estimate;
use flowtwin_simulate::study::{
    Alternative, Figure, Kpi, Length, Method, Settings, Staffing, SweepResult, Unit, Verdict,
};
use indexmap::IndexSet;

use super::Results;
use super::figures::Scale;
use crate::terminal::{BOLD, Table, printable, styled};

/// So many scenarios fit beside the as-is model.
const ABREAST: usize = 2;
const ROLES_SHOWN: usize = 8;
const PARAMETERS_SHOWN: usize = 15;

impl Results {
    pub fn text(&self) -> String {
        let Self { heading, findings } = self;
        let introduction =
            [title(&heading.name), printable(&heading.notes.join("\n")), method(&findings.settings)];
        let mut parts =
            vec![introduction.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")];
        if let Some((as_is, others)) =
            findings.scenarios.split_first().filter(|_| findings.compares_scenarios())
        {
            parts.push(self.flow_times());
            if heading.show != [Kpi::FlowTime] {
                parts.extend(others.is_empty().then(|| self.side_by_side(as_is, &[])));
                parts.extend(others.chunks(ABREAST).map(|others| self.side_by_side(as_is, others)));
            }
        }
        parts.extend(findings.sweeps.iter().map(|sweep| self.sweep(sweep)));
        parts.extend((!findings.sensitivity.is_empty()).then(|| self.sensitivity()));
        parts.extend(findings.staffing.as_ref().map(|staffing| self.staffing(staffing)));
        if parts.iter().any(|part| part.contains(" n.s.")) {
            parts.push(
                "n.s.: not significant. The interval includes zero, so the difference may be chance."
                    .to_owned(),
            );
        }
        parts.join("\n\n")
    }

    pub fn scale(&self, unit: Unit, typical: f64) -> Scale {
        Scale::new(unit, self.heading.time_unit, typical)
    }

    pub fn as_is(&self, kpi: Kpi) -> f64 {
        let figure = self.findings.scenarios.first().and_then(|as_is| as_is.kpis.get(&kpi));
        figure.map_or(f64::NAN, |figure| figure.estimate.mean)
    }

    fn flow_times(&self) -> String {
        let (scenarios, as_is) = (&self.findings.scenarios, self.as_is(Kpi::FlowTime));
        let scale = self.scale(Unit::Seconds, as_is);
        let sources: IndexSet<_> = scenarios.iter().flat_map(|scenario| scenario.references.keys()).collect();
        let header =
            ["Scenario", "Mean flow time"].into_iter().chain(sources.iter().map(|source| source.as_str()));
        let mut table = Table::new(header.chain(["Difference", ""])).left(sources.len() + 3);
        for scenario in scenarios {
            let figure = scenario.kpis.get(&Kpi::FlowTime);
            let difference = figure.and_then(|figure| figure.difference);
            let verdict = difference.map(|difference| {
                let share = percent(difference.estimate.mean.abs() / as_is);
                match difference.verdict {
                    Verdict::Higher => format!("{share} slower"),
                    Verdict::Lower => format!("{share} faster"),
                    Verdict::NotSignificant => "not significant".to_owned(),
                    Verdict::Same => "no change".to_owned(),
                    Verdict::Untested => "too few runs to tell".to_owned(),
                }
            });
            let remarks =
                verdict.into_iter().chain((!scenario.steady_state).then(|| "no steady state".to_owned()));
            let mut row = vec![scenario.name.clone(), scale.estimate(figure.map(|figure| &figure.estimate))];
            row.extend(sources.iter().map(|source| scale.estimate(scenario.references.get(*source))));
            row.push(difference.map(|difference| scale.change(&difference.estimate)).unwrap_or_default());
            row.push(remarks.collect::<Vec<_>>().join(", "));
            table.row(row);
        }
        let agreement = sources.iter().map(|source| format!("\n{}", printable(&self.agreement(source))));
        std::iter::once(table.to_string()).chain(agreement).collect()
    }

    fn agreement(&self, source: &str) -> String {
        let overlaps = self.findings.scenarios.iter().filter_map(|scenario| {
            let (ours, theirs) =
                (scenario.kpis.get(&Kpi::FlowTime)?.estimate, scenario.references.get(source)?);
            let reach = ours.half_width.unwrap_or(0.0) + theirs.half_width.unwrap_or(0.0);
            Some((ours.mean - theirs.mean).abs() <= reach)
        });
        let overlaps: Vec<_> = overlaps.collect();
        let agreeing = overlaps.iter().filter(|overlap| **overlap).count();
        format!("{source}: {agreeing} of {} intervals overlap the simulated ones.", overlaps.len())
    }

    fn side_by_side(&self, as_is: &Alternative, others: &[Alternative]) -> String {
        let columns = others.iter().flat_map(|scenario| [scenario.name.as_str(), "difference"]);
        let mut table = Table::new(["", as_is.name.as_str()].into_iter().chain(columns));
        let mut add = |label: &str, unit, figure: &dyn Fn(&Alternative) -> Option<Figure>| {
            let figures: Vec<_> = std::iter::once(as_is).chain(others).map(figure).collect();
            let Some(typical) = figures.iter().flatten().map(|f| f.estimate.mean).find(|mean| *mean != 0.0)
            else {
                return;
            };
            let scale = self.scale(unit, typical);
            let mut row = vec![label.to_owned()];
            for (column, figure) in figures.iter().enumerate() {
                row.push(scale.estimate(figure.as_ref().map(|figure| &figure.estimate)));
                row.extend(
                    (column > 0).then(|| scale.difference(figure.and_then(|f| f.difference).as_ref())),
                );
            }
            table.row(row);
        };
        let show = &self.heading.show;
        for &kpi in if show.is_empty() { &Kpi::ALL[..] } else { show } {
            add(kpi.label(), kpi.unit(), &|scenario| scenario.kpis.get(&kpi).copied());
            if kpi == Kpi::Utilisation {
                for role in busiest_roles(as_is, others) {
                    add(&format!("  {role}"), Unit::Share, &|scenario| {
                        scenario.utilisation_by_role.get(role).copied()
                    });
                }
            }
        }
        table.to_string()
    }

    pub fn sweep_scale(&self, sweep: &SweepResult) -> Scale {
        let points = sweep.series.iter().flat_map(|series| &series.points);
        self.scale(
            sweep.kpi.unit(),
            points.filter_map(|point| Some(point.kpis.get(&sweep.kpi)?.mean)).fold(f64::NAN, f64::min),
        )
    }

    fn sweep(&self, sweep: &SweepResult) -> String {
        let scale = self.sweep_scale(sweep);
        let names = sweep.series.iter().map(|s| if s.name.is_empty() { sweep.kpi.label() } else { &s.name });
        let mut table = Table::new([sweep.label.as_str()].into_iter().chain(names));
        for (row, first) in sweep.series.iter().take(1).flat_map(|series| &series.points).enumerate() {
            let cells = sweep.series.iter().filter_map(|series| series.points.get(row)).map(|point| {
                scale.estimate(point.kpis.get(&sweep.kpi))
                    + if point.steady_state { "" } else { " (growing)" }
            });
            table.row(std::iter::once(first.value.clone()).chain(cells));
        }
        let several = sweep.series.iter().any(|series| !series.name.is_empty());
        let measure =
            if several { format!(" ({})", sweep.kpi.label().to_lowercase()) } else { String::new() };
        format!("{}{measure}\n{table}", title(&sweep.name))
    }

    fn sensitivity(&self) -> String {
        let influences = &self.findings.sensitivity;
        let strongest = influences.first().map_or(0.0, |influence| influence.swing.estimate.mean / 2.0);
        let scale = self.scale(Unit::Seconds, strongest);
        let mut table = Table::new(["Parameter", "10% less", "10% more"]);
        for influence in influences.iter().take(PARAMETERS_SHOWN) {
            let [lower, higher] =
                [&influence.lower, &influence.higher].map(|change| scale.difference(Some(change)));
            table.row([&influence.parameter, &lower, &higher]);
        }
        let rest = match influences.len().saturating_sub(PARAMETERS_SHOWN) {
            0 => String::new(),
            weaker => format!("\n--json also lists the {weaker} weaker."),
        };
        format!("{}\n{table}{rest}", title("What moves mean flow time most"))
    }

    fn staffing(&self, staffing: &Staffing) -> String {
        let [goal, answer] = self.staffing_words(staffing);
        format!("{}\n{}", title(&goal), printable(&answer))
    }

    /// The goal and the answer.
    pub fn staffing_words(&self, staffing: &Staffing) -> [String; 2] {
        let goal = format!(
            "Staffing for {} of cases within {}",
            percent(staffing.goal),
            duration(staffing.deadline)
        );
        let show = |unit, estimate: &Estimate| self.scale(unit, estimate.mean).estimate(Some(estimate));
        let outcome = format!(
            "the service level is {} and the mean flow time {}",
            show(Unit::Share, &staffing.service_level),
            show(Unit::Seconds, &staffing.flow_time)
        );
        let additions: Vec<_> =
            staffing.additions.iter().map(|a| format!("{} like {}", a.count, a.like)).collect();
        let answer = if !staffing.met {
            let kinds = staffing.candidates.join(", ");
            format!("More staff like {kinds} cannot meet this. However many there are, {outcome}.")
        } else if additions.is_empty() {
            format!("The present staff meets this: {outcome}.")
        } else {
            let cost = staffing.added_cost_per_day.map_or_else(
                || "Not every candidate has a cost, so the search counted heads.".to_owned(),
                |cost| format!("That costs {} a day more.", number(cost)),
            );
            let proof =
                if staffing.cheapest { "Nothing cheaper meets it" } else { "Something cheaper may exist" };
            let tried = staffing.choices_simulated;
            format!(
                "Add {}: then {outcome}.\n{cost} {proof} ({tried} choices simulated).",
                additions.join(" and ")
            )
        };
        [goal, answer]
    }
}

fn title(text: &str) -> String {
    if text.is_empty() { String::new() } else { styled(BOLD, printable(text)) }
}

pub fn method(settings: &Settings) -> String {
    let length = match settings.length {
        Length::Cases(cases) => format!("{} cases", count(cases)),
        Length::Seconds(seconds) => duration(seconds),
    };
    let runs = match settings.method {
        Method::Replications(runs) => format!("{} replications of {length}", count(runs)),
        Method::Batches(batches) => format!("One run of {length} in {batches} batches"),
    };
    let warm_up = match (settings.warm_up, settings.warm_up_detected) {
        (0.0, _) => "an empty start".to_owned(),
        (seconds, true) => format!("a detected warm-up of {}", duration(seconds)),
        (seconds, false) => format!("a warm-up of {}", duration(seconds)),
    };
    let (from, level) =
        (settings.measured_from().strftime("%Y-%m-%d %H:%M UTC"), percent(settings.confidence));
    format!("{runs} from {from}, after {warm_up}. ± gives {level} intervals.")
}

fn busiest_roles<'a>(as_is: &'a Alternative, others: &'a [Alternative]) -> impl Iterator<Item = &'a String> {
    let mut shares: Vec<_> =
        std::iter::once(as_is).chain(others).flat_map(|s| &s.utilisation_by_role).collect();
    shares.sort_by(|a, b| b.1.estimate.mean.total_cmp(&a.1.estimate.mean));
    let roles: IndexSet<_> = shares.into_iter().map(|(role, _)| role).collect();
    let shown = if roles.len() > 1 { ROLES_SHOWN } else { 0 };
    roles.into_iter().take(shown)
}
