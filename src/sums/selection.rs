//! The cycles of each b that a caller wants.

use crate::order::Orders;
use std::{ops::RangeInclusive, sync::Arc};

type CycleTest = dyn Fn(&Orders, u64, u64) -> bool + Send + Sync;

/// Which cycles are wanted.
#[derive(Clone)]
pub(crate) struct Selection {
    pub numbers: RangeInclusive<u64>,
    pub seeds: RangeInclusive<u64>,
    /// A finer test of a row, a number and a seed. It is slower, so it is asked only before a walk.
    pub is_worth_a_walk: Option<Arc<CycleTest>>,
}

impl Selection {
    pub const ALL: Self = Self::numbered(1..=u64::MAX);
    pub const FIRST: Self = Self::numbered(1..=1);

    pub const fn numbered(numbers: RangeInclusive<u64>) -> Self {
        Self { numbers, seeds: 1..=u64::MAX, is_worth_a_walk: None }
    }

    /// No later cycle is selected. Seeds are odd, so cycle n has a seed of at least 2n − 1.
    pub(super) fn last_number(&self, row: &Orders) -> u64 {
        row.coach_count.min(*self.numbers.end()).min(self.seeds.end().div_ceil(2))
    }

    /// At most this many cycles are selected.
    pub fn count(&self, row: &Orders) -> u64 {
        self.last_number(row).saturating_sub(self.numbers.start().saturating_sub(1))
    }

    pub(super) fn contains(&self, number: u64, seed: u64) -> bool {
        self.numbers.contains(&number) && self.seeds.contains(&seed)
    }
}
