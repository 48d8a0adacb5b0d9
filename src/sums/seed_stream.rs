//! The seeds of b alone, one at a time.

use super::{cosets::Cosets, cost::has_cheap_labels, labels::seeds, meter::Meter, search::sums_if_seed, walk::Walker};
use crate::{
    arith::{Kernel, Montgomery, factor},
    control::Control,
    order::Orders,
};

pub(crate) struct SeedStream {
    orders: Orders,
    kernel: Kernel,
    found: u64,
    last: u64,
    /// All seeds, if labels gave them.
    listed: Vec<(u64, u32)>,
}

impl SeedStream {
    /// For b < 2^63.
    pub fn new(orders: Orders, kernel: Kernel) -> Self {
        Self { orders, kernel, found: 0, last: 1, listed: Vec::new() }
    }

    /// Whether the seeds after the first take walks along whole cycles.
    pub fn needs_walks(orders: &Orders) -> bool {
        !has_cheap_labels(orders)
    }
}

impl Iterator for SeedStream {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        let Orders { b, quasi_order, coach_count, .. } = self.orders;
        if self.found == coach_count {
            return None;
        }
        // Nobody can stop this control, so nothing below fails.
        let control = Control::default();
        let budget = Default::default();
        if self.found == 1 && has_cheap_labels(&self.orders) {
            self.listed = seeds(&Cosets::new(b, &factor(b), coach_count), coach_count, self.kernel, &control)
                .ok()?
                .unwrap_or_default();
        }
        if let Some(&(seed, _)) = self.listed.get(self.found as usize) {
            self.last = seed;
        } else if self.found > 0 {
            let walker =
                Walker { ring: Montgomery::new(b), kernel: self.kernel, meter: &Meter::new(&control, &budget) };
            self.last = (self.last + 2..=b / 2)
                .step_by(2)
                .find(|&a| matches!(sums_if_seed(walker, quasi_order, a), Ok(Some(_))))?;
        }
        self.found += 1;
        Some(self.last)
    }
}
