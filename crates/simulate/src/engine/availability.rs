//! Why a resource on duty with nothing in hand may take no item: other work, and daily limits.

use flowtwin_model::{DailyLimit, OtherWork};
use rand::RngExt;
use rand_distr::Gamma;
use rand_xoshiro::SplitMix64;

use super::Engine;
use super::event_list::Event;
use crate::Micros;
use crate::random::Purpose;
use crate::time::{DAY, micros, seconds};

#[derive(Debug, Default)]
pub(super) struct Availability {
    /// Times away that are under way. Each takes the room of one item.
    pub away: u32,
    /// When it is back from the latest.
    back: Micros,
    /// When it last looked for an item.
    looked: Micros,
    /// A local day, and the items and the work started on it.
    today: (i64, u32, Micros),
    pub is_done_for_the_day: bool,
    /// The time on duty that its measured items took in all, in seconds.
    pub claimed: f64,
}

impl Availability {
    /// Nothing is put in the queue of someone who helps out once in a while and has gone again.
    pub fn is_back_soon(&self, now: Micros) -> bool {
        self.away == 0 || self.back < now + 7 * DAY
    }
}

impl Engine<'_> {
    /// Called before the resource is released from an item that it has finished.
    #[inline]
    pub(super) fn turn_to_other_work(&mut self, id: usize, number: usize) {
        let (execution, staff) = (&self.executions[id], &self.model.staff);
        let (terms, worked) = (staff.terms_of(number), seconds(execution.item.worked));
        let is_measured = self.cases[execution.case].measured && !execution.item.joins_batch;
        if !terms.has_habits() {
            let share = terms.chunks.map_or(1.0, |chunks| {
                f64::from(chunks.per_horizon) * chunks.length as f64 / chunks.horizon as f64
            });
            self.resources[number].availability.claimed += if is_measured { worked / share } else { 0.0 };
            return;
        }
        // By the mean and not by this item's own time, so that long items and long gaps do not coincide.
        let performer = staff.performer(number, execution.item.activity);
        let usual = performer.map_or(worked, |performer| staff.performers[performer].mean_service);
        let most = terms.other_work.map_or(1.0, |work| work.availability_at(f64::INFINITY));
        let of_the_day = match terms.daily_limit {
            Some(DailyLimit::Items(items)) => 1.0 / f64::from(items),
            Some(DailyLimit::Work(limit)) => usual / (limit.seconds() + usual / 2.0),
            None => 0.0,
        };
        let state = &mut self.resources[number].availability;
        state.looked = self.now;
        if is_measured {
            state.claimed += worked
                + (usual / most).max(of_the_day * terms.working_day * f64::from(terms.capacity))
                - usual;
        }
        let Some(work) = terms.other_work.filter(|_| !execution.item.joins_batch) else { return };
        let mut chance =
            execution.key.to(Purpose::OtherWork).with(execution.item.resource != Some(number as u32)).rng();
        let chunk = work.chunk.seconds().max(usual);
        if chance.random::<f64>() * chunk < usual {
            let length = self.time_away(number, &work, chunk, 0.0, &mut chance);
            self.go_away(number, length);
        }
    }

    /// Whether a resource that had nothing to do turns out to be elsewhere when this item comes.
    pub(super) fn is_found_away(&mut self, id: usize, number: usize) -> bool {
        let Some(work) =
            self.model.staff.terms_of(number).other_work.filter(|work| work.away_when_idle > 0.0)
        else {
            return false;
        };
        let mut chance = self.chance.clone();
        let has_been_idle = self.executions[id].item.queued > self.resources[number].availability.looked;
        let is_away = has_been_idle && chance.random::<f64>() < work.away_when_idle && {
            // An item is likelier to come during a long time away, and comes at any point of it.
            let length = self.time_away(number, &work, work.chunk.seconds(), 1.0, &mut chance);
            self.go_away(number, length * chance.random::<f64>())
        };
        self.chance = chance;
        if is_away {
            self.update_availability(number);
        }
        is_away
    }

    /// A gamma time in seconds, whose shape is raised by `bias`.
    fn time_away(
        &self,
        number: usize,
        work: &OtherWork,
        chunk: f64,
        bias: f64,
        chance: &mut SplitMix64,
    ) -> f64 {
        let staff = &self.model.staff;
        let shared = |&performer: &usize| self.pools[staff.performers[performer].activity].shared.len;
        let backlog = || {
            self.resources[number].queued + staff.resources[number].performers.iter().map(shared).sum::<u32>()
        };
        let availability = work.availability_at(work.attention.map_or(0.0, |_| f64::from(backlog())));
        let (mean, shape) = (chunk * (1.0 / availability - 1.0), work.variation.powi(-2));
        Gamma::new(shape + bias, mean / shape).map_or(mean, |gamma| chance.sample(gamma))
    }

    /// For so many seconds on duty. False if that is no time, or if it would not be back.
    fn go_away(&mut self, number: usize, length: f64) -> bool {
        let (roster, resource) = (&self.model.staff.terms_of(number).roster, &mut self.resources[number]);
        let length = micros(length);
        let back = if resource.on_duty && length < resource.span.1 - self.now {
            Some(self.now + length)
        } else {
            roster.after_time_on_duty(self.now, length, &self.model.zone, resource.attendance)
        };
        let Some(back) = back.filter(|_| length > 0) else { return false };
        resource.availability.away += 1;
        resource.availability.back = back;
        self.event_list.plan(back, Event::Return(number as u32));
        true
    }

    pub(super) fn return_from_other_work(&mut self, number: usize) {
        let state = &mut self.resources[number].availability;
        (state.away, state.looked) = (state.away - 1, self.now);
        self.update_availability(number);
    }

    /// Counts an item that the resource starts now.
    #[inline(always)]
    pub(super) fn count_toward_daily_limit(&mut self, id: usize, number: usize) {
        let Some(limit) = self.model.staff.terms_of(number).daily_limit else { return };
        let (zone, state) = (&self.model.zone, &mut self.resources[number].availability);
        let day = zone.local(self.now).div_euclid(DAY);
        let (items, work) = if state.today.0 == day { (state.today.1, state.today.2) } else { (0, 0) };
        state.today = (day, items + 1, work + self.executions[id].item.remaining);
        let is_reached = match limit {
            DailyLimit::Items(most) => state.today.1 >= most,
            DailyLimit::Work(most) => state.today.2 >= micros(most.seconds()),
        };
        if is_reached && !std::mem::replace(&mut state.is_done_for_the_day, true) {
            self.event_list.plan(zone.utc((day + 1) * DAY).max(self.now), Event::NewDay(number as u32));
        }
    }

    pub(super) fn begin_new_day(&mut self, number: usize) {
        let state = &mut self.resources[number].availability;
        (state.is_done_for_the_day, state.looked) = (false, self.now);
        self.update_availability(number);
    }
}
