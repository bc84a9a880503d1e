//! Checks of the time that resources give to the process, and of the alternatives to it.

use super::{Checker, Place};
use crate::{DailyLimit, OtherWork, Resource};

impl Checker<'_> {
    pub(super) fn availability(&mut self, place: Place, resource: &Resource) {
        if let Some(work) = &resource.other_work {
            self.require(place, resource.chunks.is_none(), "give chunks or other_work, not both");
            self.other_work(place.key("other_work"), work);
        }
        match resource.daily_limit {
            Some(DailyLimit::Items(items)) => self.positive(place.key("daily_limit"), items.into()),
            Some(DailyLimit::Work(work)) => self.positive(place.key("daily_limit"), work.seconds()),
            None => {}
        }
        if let Some(off) = resource.time_off {
            let place = place.key("time_off");
            self.require(place.key("share"), (0.001..=0.9).contains(&off.share), "must be from 0.001 to 0.9");
            self.require(place.key("length"), off.length.seconds() >= 86_400.0, "must be at least a day");
        }
    }

    fn other_work(&mut self, place: Place, work: &OtherWork) {
        let is_share = (1e-6..=1.0).contains(&work.availability);
        self.require(place.key("availability"), is_share, "must be above 0 and at most 1");
        self.probability(place.key("greatest_availability"), work.greatest_availability);
        self.not_negative(place.key("chunk"), work.chunk.seconds());
        self.require(place.key("variation"), (0.0..=10.0).contains(&work.variation), "must be from 0 to 10");
        self.probability(place.key("away_when_idle"), work.away_when_idle);
        if let Some(attention) = work.attention {
            let place = place.key("attention");
            self.positive(place.key("usual_backlog"), attention.usual_backlog);
            self.positive(place.key("least_backlog"), attention.least_backlog);
            self.positive(place.key("greatest_backlog"), attention.greatest_backlog.unwrap_or(1.0));
            self.require(
                place.key("elasticity"),
                (0.0..=2.0).contains(&attention.elasticity),
                "must be from 0 to 2",
            );
        }
    }

    pub(super) fn alternatives(&mut self, place: Place) {
        for (position, alternative) in self.model.alternatives.iter().enumerate() {
            let place = place.at(position);
            self.positive(place.key("arrival_factor"), alternative.arrival_factor);
            self.positive(place.key("attention_limit"), alternative.attention_limit.unwrap_or(1.0));
            for (role, &factor) in &alternative.availability_factor {
                self.positive(place.key("availability_factor").key(role), factor);
            }
            for (activity, &factor) in &alternative.outside_wait_factor {
                self.not_negative(place.key("outside_wait_factor").key(activity), factor);
            }
        }
    }
}
