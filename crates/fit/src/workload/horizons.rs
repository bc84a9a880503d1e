//! How far back "how busy" looks.

use flowtwin_log::{DAY, HOUR, MINUTE, Micros};
use flowtwin_model::Duration;

use crate::Duty;
use crate::index::Index;
use crate::summary::median;

const ROUND: [Micros; 7] = [15 * MINUTE, HOUR, 4 * HOUR, DAY, 7 * DAY, 28 * DAY, 91 * DAY];

pub(super) struct Horizons {
    /// The median service time.
    pub typical: Micros,
    /// The one that verdicts are stated for.
    pub chosen: Micros,
    /// The first round length that holds several typical items, and the two next to it. They do not depend
    /// on the chosen one, so neither do the verdicts on queue length.
    pub reasonable: [Micros; 3],
}

impl Horizons {
    pub fn of(index: &Index, duty: &Duty, given: Option<Duration>) -> Self {
        let sample = || index.log.items.iter().step_by(index.log.items.len() / 10_000 + 1);
        let typical = |estimated: bool| {
            let items = sample().filter(|item| item.start_estimated == estimated);
            median(items.map(|item| duty.service_time(item)).filter(|&time| time > 0))
        };
        let typical = typical(false).or_else(|| typical(true)).unwrap_or(10 * MINUTE);
        let natural = ROUND.iter().position(|&horizon| horizon / 5 >= typical).unwrap_or(5).min(5);
        Self {
            typical,
            chosen: given.map_or(ROUND[natural], |horizon| (horizon.seconds() * 1e6).min(1e17) as Micros),
            reasonable: [natural, natural + 1, natural.checked_sub(1).unwrap_or(2)].map(|step| ROUND[step]),
        }
    }

    /// The chosen one first.
    pub fn all(&self) -> [Micros; 4] {
        let [natural, longer, other] = self.reasonable;
        [self.chosen, natural, longer, other]
    }
}
