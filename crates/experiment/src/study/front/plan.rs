//! A staffing plan: what it is called, what it costs, and the scenario that it is.

use flowtwin_model::{Model, Scenario};
use indexmap::IndexMap;
use serde::Serialize;

use super::{CostUnit, Error};

/// One for each team that is varied.
pub(super) type Plan = Vec<Staff>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Staff {
    pub size: u32,
    /// In percent of the present ones.
    pub hours: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct TeamPlan {
    pub size: u32,
    pub hours_factor: f64,
}

pub(super) struct Teams {
    pub names: Vec<String>,
    /// A team that is always on duty has none to change.
    pub has_hours: Vec<bool>,
    pub unit: CostUnit,
    sizes: Vec<u32>,
    /// Those in the teams that stay as they are.
    other_people: f64,
}

impl Teams {
    pub fn new(model: &Model, names: Vec<String>) -> Self {
        let headcount = model.headcount();
        let staff = || model.teams_by_member().filter(|member| member.2.stays());
        let has_hours = |team: &String| staff().any(|member| member.0 == team && member.2.calendar.is_some());
        let are_paid =
            staff().filter(|member| names.contains(member.0)).all(|member| member.2.cost_per_hour > 0.0);
        let others = headcount.iter().filter(|(team, _)| !names.contains(team));
        Self {
            has_hours: names.iter().map(has_hours).collect(),
            unit: if are_paid { CostUnit::PayPerDay } else { CostUnit::People },
            sizes: names.iter().map(|team| headcount.get(team).copied().unwrap_or(0)).collect(),
            other_people: others.map(|(_, &people)| f64::from(people)).sum(),
            names,
        }
    }

    pub fn present(&self) -> Plan {
        self.sizes.iter().map(|&size| Staff { size, hours: 100 }).collect()
    }

    /// `model` has the plan's staff.
    pub fn cost(&self, plan: &Plan, model: &Model) -> f64 {
        let cost: f64 = match self.unit {
            CostUnit::People => {
                self.other_people
                    + plan.iter().map(|team| f64::from(team.size * team.hours) / 100.0).sum::<f64>()
            }
            CostUnit::PayPerDay => (model.resources.values().filter(|resource| resource.stays()))
                .map(|one| f64::from(one.count) * one.cost_per_hour * model.weekly_hours(one) / 7.0)
                .sum(),
        };
        // Plans of the same cost must tie.
        flowtwin_model::units::significant(cost, 6)
    }

    pub fn changed(&self, plan: &Plan) -> IndexMap<String, TeamPlan> {
        let teams =
            self.names.iter().zip(plan).zip(self.present()).filter(|((_, own), present)| *own != present);
        let team_plan = |own: &Staff| TeamPlan { size: own.size, hours_factor: f64::from(own.hours) / 100.0 };
        teams.map(|((name, own), _)| (name.clone(), team_plan(own))).collect()
    }

    /// Such as "move 1 from Clerk to Assessor, Clerk hours +10%".
    pub fn name(&self, plan: &Plan) -> String {
        let mut gains = Vec::from_iter(
            plan.iter().zip(&self.sizes).map(|(own, &now)| i64::from(own.size) - i64::from(now)),
        );
        let mut parts = Vec::new();
        while let Some((from, to)) =
            gains.iter().position(|&gain| gain < 0).zip(gains.iter().position(|&gain| gain > 0))
        {
            let moved = gains[to].min(-gains[from]);
            parts.push(format!("move {moved} from {} to {}", self.names[from], self.names[to]));
            (gains[from], gains[to]) = (gains[from] + moved, gains[to] - moved);
        }
        let resized = self.names.iter().zip(gains).filter(|(_, gain)| *gain != 0);
        parts.extend(resized.map(|(team, gain)| format!("{team} {gain:+}")));
        let change = |own: &Staff| format!("hours {:+}%", i64::from(own.hours) - 100);
        match plan.as_slice() {
            [first, _, ..] if first.hours != 100 && plan.iter().all(|own| own.hours == first.hours) => {
                parts.push(format!("all {}", change(first)));
            }
            _ => {
                let retimed = self.names.iter().zip(plan).filter(|(_, own)| own.hours != 100);
                parts.extend(retimed.map(|(team, own)| format!("{team} {}", change(own))));
            }
        }
        if parts.is_empty() { "the present staff".to_owned() } else { parts.join(", ") }
    }

    pub fn text(&self, plan: &Plan) -> String {
        let mut teams = toml::Table::new();
        for (name, own) in self.changed(plan) {
            let hours =
                (own.hours_factor != 1.0).then(|| ("hours_factor".to_owned(), own.hours_factor.into()));
            let keys = [("size".to_owned(), toml::Value::from(own.size))].into_iter().chain(hours);
            teams.insert(name, toml::Table::from_iter(keys).into());
        }
        toml::Table::from_iter([
            ("name".to_owned(), self.name(plan).into()),
            ("teams".to_owned(), teams.into()),
        ])
        .to_string()
    }

    pub fn scenario(&self, plan: &Plan) -> Result<Scenario, Error> {
        Ok(self.text(plan).parse()?)
    }
}
