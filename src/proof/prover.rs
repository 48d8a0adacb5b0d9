//! Proofs of many rows, with a limit on the walking.

use super::{prove_cycle, prove_orders};
use crate::{order::Orders, sums::CycleRow};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Proves rows and counts them. Its errors name the row.
#[derive(Debug, Default)]
pub(crate) struct Prover {
    /// Every cycle up to this length is walked.
    walk_limit: u64,
    /// Steps to spend on longer ones, first come first served.
    spare_steps: AtomicU64,
    pub rows: AtomicU64,
    pub cycles_walked: AtomicU64,
    pub cycles_not_walked: AtomicU64,
}

impl Prover {
    pub fn new(walk_limit: u64, spare_steps: u64) -> Self {
        Self { walk_limit, spare_steps: spare_steps.into(), ..Self::default() }
    }

    /// For the checks within a sweep: a fraction of a millisecond a row.
    pub fn quick() -> Self {
        Self::new(100_000, 0)
    }

    pub fn orders(&self, row: &Orders) -> Result<(), String> {
        self.rows.fetch_add(1, Relaxed);
        prove_orders(row).map_err(|cause| format!("b = {}: {cause}", row.b))
    }

    /// The cycle's `orders` part must be proved too.
    pub fn cycle(&self, cycle: &CycleRow) -> Result<(), String> {
        let steps = cycle.orders.quasi_order;
        let walk = steps <= self.walk_limit
            || self.spare_steps.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(steps)).is_ok();
        (if walk { &self.cycles_walked } else { &self.cycles_not_walked }).fetch_add(1, Relaxed);
        prove_cycle(cycle, if walk { steps } else { 0 })
            .map_err(|cause| format!("b = {}, cycle {}: {cause}", cycle.orders.b, cycle.number))
    }
}
