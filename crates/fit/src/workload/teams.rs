//! Who takes an activity's items from the same work list, judged by the order in which they were started.
//!
//! People who share a list treat each other's items as they treat their own. Between separate lists, a
//! later item often starts while an earlier one still waits.

use flowtwin_log::Micros;
use rustc_hash::FxHashMap;

/// How many later arrivals each waiting item is compared with, and how many waiting items are looked at.
const LATER_ITEMS: usize = 32;
const MOST_ITEMS: usize = 10_000;
const FEWEST_OWN_PAIRS: f64 = 20.0;

/// An item's stay in a work list. Without a recorded start, only bounds on its end are known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stay {
    pub position: u32,
    pub resource: u32,
    pub enabled: Micros,
    pub earliest_start: Micros,
    pub latest_start: Micros,
}

/// Pairs of items of which the second arrived while the first was waiting.
#[derive(Clone, Copy, Default)]
struct Pairs {
    count: f64,
    /// How often the second started first, and how often it did not even wait. The latter tells lists
    /// apart whatever order their people work in, but only if they are sometimes idle.
    overtook: [f64; 2],
}

impl Pairs {
    fn add(&mut self, overtook: [bool; 2]) {
        self.count += 1.0;
        self.overtook = [0, 1].map(|sign| self.overtook[sign] + f64::from(overtook[sign]));
    }

    fn rate(&self, sign: usize) -> f64 {
        (self.overtook[sign] + 0.5) / (self.count + 1.0)
    }
}

pub(super) struct Teams {
    /// Each team's resources, sorted. One team holds everyone unless the log shows separate lists.
    pub members: Vec<Vec<u32>>,
    /// How often someone took a later item before an earlier one of their own.
    pub out_of_order: f64,
}

impl Teams {
    /// For one activity's items in order of arrival.
    pub fn observe(stays: &[Stay], tolerance: Micros) -> Self {
        let (mut own, mut others) = (Pairs::default(), Pairs::default());
        let mut between: FxHashMap<(u32, u32), Pairs> = FxHashMap::default();
        for (at, first) in stays.iter().enumerate().step_by(stays.len() / MOST_ITEMS + 1) {
            let later = stays[at + 1..].iter().take(LATER_ITEMS);
            let meanwhile = later.take_while(|second| second.enabled + tolerance < first.earliest_start);
            for second in meanwhile.filter(|second| second.enabled > first.enabled) {
                let ahead = second.latest_start <= first.earliest_start;
                let overtook = [ahead, ahead && second.latest_start <= second.enabled + tolerance];
                let (a, b) = (first.resource, second.resource);
                if a == b {
                    own.add(overtook);
                } else {
                    others.add(overtook);
                    between.entry((a.min(b), a.max(b))).or_default().add(overtook);
                }
            }
        }
        let mut everyone: Vec<u32> = stays.iter().map(|stay| stay.resource).collect();
        everyone.sort_unstable();
        everyone.dedup();
        let separates = |&sign: &usize| {
            own.count.min(others.count) >= FEWEST_OWN_PAIRS && others.rate(sign) > 0.04 + 4.0 * own.rate(sign)
        };
        let members = match (0..2).find(separates) {
            None => vec![everyone],
            Some(sign) => {
                // Separate lists differ in how often they overtake, so the lower end of that is assumed.
                let (together, apart) = (own.rate(sign).max(0.01), 0.7 * others.rate(sign));
                let beyond_chance = (1000.0 * between.len() as f64).ln();
                let share_a_list = |pairs: &Pairs| {
                    let (overtook, kept) = (pairs.overtook[sign], pairs.count - pairs.overtook[sign]);
                    overtook * (together / apart).ln() + kept * ((1.0 - together) / (1.0 - apart)).ln()
                        > beyond_chance
                };
                connected(&everyone, between.iter().filter(|pair| share_a_list(pair.1)).map(|pair| *pair.0))
            }
        };
        Self { members, out_of_order: own.rate(0) }
    }
}

/// The groups that `links` join, among sorted `resources`.
fn connected(resources: &[u32], links: impl Iterator<Item = (u32, u32)>) -> Vec<Vec<u32>> {
    let mut team_of: Vec<usize> = (0..resources.len()).collect();
    for link in links {
        let [a, b] = [link.0, link.1].map(|end| team_of[resources.partition_point(|&other| other < end)]);
        if a != b {
            team_of.iter_mut().filter(|team| **team == a.max(b)).for_each(|team| *team = a.min(b));
        }
    }
    let mut teams = vec![Vec::new(); resources.len()];
    resources.iter().zip(team_of).for_each(|(&resource, team)| teams[team].push(resource));
    teams.retain(|team| !team.is_empty());
    teams
}
