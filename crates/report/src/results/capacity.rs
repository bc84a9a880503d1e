//! Each team's demand against its capacity, and the evidence for it.

use flowtwin_model::units::{duration, number, percent};
use flowtwin_model::{Evidence, Model, TeamCapacity};

use crate::{Axis, Block, Cell, Chart, Figure, Mark, Point, Section, Series, Table, Unit};

const TEAMS_IN_TEXT: usize = 6;
const MOST_CHARTS: usize = 6;

/// `None` if the model has no teams.
pub(super) fn section(model: &Model) -> Option<Section> {
    let mut teams = Vec::from_iter(&model.teams);
    teams.sort_by(|a, b| b.1.demand.total_cmp(&a.1.demand));
    teams.first()?;
    let columns = [
        "Team",
        "Demand",
        "Capacity",
        "Plausible",
        "Headroom",
        "Evidence",
        "People",
        "Availability",
        "Chunk",
    ];
    let table = Table::new(
        "Items on a working day, when the log ends",
        columns,
        teams.iter().map(|(name, team)| row(name, team)),
    );
    let curves = teams.iter().filter(|(_, team)| team.output_by_backlog.len() > 2).take(MOST_CHARTS);
    let people = teams.iter().flat_map(|(name, team)| {
        team.people.iter().map(move |(person, &items)| {
            let work = model.resources.get(person).and_then(|resource| resource.other_work);
            let availability = team.availability.map(|_| work.map_or(1.0, |work| work.availability));
            vec![Cell::text(person), Cell::text(name), Cell::number(items, number), share(availability)]
        })
    });
    let blocks = vec![
        Block::Text(
            "People have work that the log does not show. Capacity is what a team can keep up with the share of its \
             time that this process gets (its availability), which it gives in chunks. Headroom is how much more can \
             come before the team falls behind; waiting grows steeply well before that."
                .into(),
        )
        .on_page(),
        Block::Table(table.rows_in_text(TEAMS_IN_TEXT).columns_in_text(6)),
        Block::Figures(curves.map(|(name, team)| Figure::Chart(chart(name, team))).collect()),
        Block::Table(Table::new("What each person can sustain", ["Person", "Team", "Items a day", "Availability"], people)).on_page(),
    ];
    Some(Section { id: "capacity", title: "Demand and capacity".into(), blocks })
}

fn share(share: Option<f64>) -> Cell {
    share.map_or(Cell::missing(), |share| Cell::number(share, percent))
}

fn row(name: &str, team: &TeamCapacity) -> Vec<Cell> {
    let headroom = team.capacity / team.demand - 1.0;
    vec![
        Cell::text(name),
        Cell::number(team.demand, number),
        Cell::number(team.capacity, number),
        Cell::number(team.least_capacity, |least| {
            format!("{} to {}", number(least), number(team.greatest_capacity))
        }),
        Cell::number(headroom, |share| if share < 0.0 { "none".to_owned() } else { percent(share) })
            .strong(headroom < 0.0),
        Cell::text(team.evidence.words()),
        super::whole(team.people.len()),
        share(team.availability),
        team.chunk.map_or(Cell::missing(), |chunk| Cell::number(chunk.seconds(), duration)),
    ]
}

fn chart(name: &str, team: &TeamCapacity) -> Chart {
    let ends = [team.output_by_backlog.first(), team.output_by_backlog.last()];
    let level = |name: &str, items: f64| {
        Series::new(name, Mark::Line, ends.iter().flatten().map(|end| Point::new(end[0], items)))
    };
    let seen = team.output_by_backlog.iter().map(|&[backlog, output]| Point::new(backlog, output));
    let series = vec![
        Series::new("In the log", Mark::LineWithDots, seen),
        level("Capacity", team.capacity),
        level("Demand", team.demand),
    ];
    let note = match team.evidence {
        Evidence::FullTime => {
            "Whenever items wait, people go from one straight to the next, so their hours are the limit."
        }
        Evidence::LevelsOff => "Capacity is the pace that the team keeps while items are waiting.",
        Evidence::FollowsBacklog => {
            "Output still rises with the backlog. Beyond the highest point, capacity is an assumption."
        }
        Evidence::NeverAtLimit => "The log shows no steady limit, so capacity is an assumption.",
        Evidence::Stated => "Capacity is as it was stated.",
    };
    let (x, y) = (Axis::new("Items ready and waiting", Unit::Number), Axis::new("Items a day", Unit::Number));
    Chart::new(format!("{name}: output against backlog"), x, y, series).noted(note)
}
