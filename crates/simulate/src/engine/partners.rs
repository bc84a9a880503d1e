//! Work that needs a second resource at the same time. It starts only when both are free, so that nobody
//! is held while waiting for the other.

use super::Engine;
use super::dispatch::DispatchRequest;

impl Engine<'_> {
    /// The free partner who has been so for longest.
    fn free_partner(&self, activity: usize, besides: usize) -> Option<usize> {
        let partners = self.model.work[activity].partners.iter().copied();
        let free = partners.filter(|&partner| partner != besides && self.resources[partner].is_free);
        free.min_by_key(|&partner| self.resources[partner].since)
    }

    #[inline(always)]
    pub(super) fn lacks_partner(&self, activity: usize, resource: usize) -> bool {
        !self.model.work[activity].partners.is_empty() && self.free_partner(activity, resource).is_none()
    }

    #[inline(always)]
    pub(super) fn seize_partner(&mut self, id: usize, resource: usize) {
        let item = &self.executions[id].item;
        if !self.model.work[item.activity].partners.is_empty()
            && !item.joins_batch
            && let Some(partner) = self.free_partner(item.activity, resource)
        {
            self.resources[partner].last_activity = self.resources[resource].last_activity;
            self.executions[id].item.partner = Some(partner as u32);
            self.resources[partner].held += 1;
            self.update_availability(partner);
        }
    }

    #[inline(always)]
    pub(super) fn release_partner(&mut self, id: usize) {
        if let Some(partner) = self.executions[id].item.partner.take() {
            self.resources[partner as usize].held -= 1;
            self.update_availability(partner as usize);
        }
    }

    /// Those who waited for a partner look first, before the partner takes work of their own.
    pub(super) fn offer_as_partner(&mut self, partner: usize) {
        for &activity in &self.model.staff.resources[partner].joins_in {
            let (pool, staff) = (&self.pools[activity], &self.model.staff);
            for resource in pool.free.iter().map(|&performer| staff.performers[performer].resource) {
                if pool.shared.len > 0 || self.resources[resource].queued > 0 {
                    self.requests.push_back(DispatchRequest::Resource(resource));
                }
            }
        }
    }
}
