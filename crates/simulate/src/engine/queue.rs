//! The items of one activity that wait for a resource.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;
use rand_xoshiro::SplitMix64;

use super::execution::{Execution, Handle};
use super::slab::Slab;
use crate::compiled::Order;

/// Items that have left stay listed until they come up, so that leaving takes no search.
#[derive(Debug, Default)]
pub(super) struct Queue {
    pub len: u32,
    /// Interrupted items, and the rest of a batch, go before all others.
    urgent: VecDeque<Handle>,
    line: VecDeque<Handle>,
    ranked: BinaryHeap<Reverse<(i64, Handle)>>,
}

/// The item that a queue would give next. Among queues with the same order, the least goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Head {
    pub can_wait: bool,
    pub rank: i64,
    pub handle: Handle,
}

/// Keeps the order of numbers.
pub(super) fn rank_of(value: f64) -> i64 {
    let bits = (value + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Queue {
    #[inline(always)]
    pub fn push(&mut self, handle: Handle, rank: Option<i64>, is_urgent: bool) {
        if self.len == 0 {
            self.urgent.clear();
            self.line.clear();
            self.ranked.clear();
        }
        self.len += 1;
        match rank {
            _ if is_urgent => self.urgent.push_back(handle),
            Some(rank) => self.ranked.push(Reverse((rank, handle))),
            None => self.line.push_back(handle),
        }
    }

    #[inline(always)]
    pub fn head(
        &mut self,
        order: &Order,
        executions: &Slab<Execution>,
        chance: &mut SplitMix64,
    ) -> Option<Head> {
        if self.len == 0 {
            return None;
        }
        let has_left = |handle: &Handle| executions[handle.id()].stamp != handle.stamp;
        while self.urgent.pop_front_if(|handle| has_left(handle)).is_some() {}
        if let Some(&handle) = self.urgent.front() {
            return Some(Head { can_wait: false, rank: 0, handle });
        }
        let (rank, handle) = match order {
            Order::Fcfs => {
                while self.line.pop_front_if(|handle| has_left(handle)).is_some() {}
                (0, *self.line.front()?)
            }
            Order::Lcfs => {
                while self.line.pop_back_if(|handle| has_left(handle)).is_some() {}
                self.line.back().map(|&handle| (-(handle.stamp as i64), handle))?
            }
            Order::Random => loop {
                let position = chance.random_range(0..self.line.len().max(1));
                if !has_left(self.line.get(position)?) {
                    // The least of so many exponential draws, so that every item of any queue is as likely.
                    let rank = chance.sample::<f64, _>(rand_distr::Exp1) / f64::from(self.len);
                    break (rank_of(rank), self.line[position]);
                }
                self.line.swap_remove_back(position);
            },
            Order::ShortestFirst | Order::Priority(_) => {
                while self.ranked.peek().is_some_and(|entry| has_left(&entry.0.1)) {
                    self.ranked.pop();
                }
                self.ranked.peek()?.0
            }
        };
        Some(Head { can_wait: true, rank, handle })
    }
}
