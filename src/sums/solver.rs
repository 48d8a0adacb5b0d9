//! The way in to the cycle sums.

use super::{
    CycleRow, CycleStream, Method, Selection, Sums, cost::Route, cycle_row::inconsistent, meter::Meter, walk::Walker,
};
use crate::{
    arith::{Kernel, Montgomery},
    control::Control,
    error::Result,
    order::Orders,
};
use std::sync::atomic::AtomicU64;

/// The settings for finding cycles of odd b < 2^63.
#[derive(Clone)]
pub(crate) struct Solver {
    pub kernel: Kernel,
    pub method: Method,
    pub selection: Selection,
}

impl Solver {
    pub fn new(selection: Selection) -> Self {
        Self { kernel: Kernel::fastest(), method: Method::Auto, selection }
    }

    pub fn stream(&self, orders: Orders) -> CycleStream {
        let (route, cost) = self.method.route(&orders, &self.selection);
        CycleStream::new(orders, self.selection.clone(), self.kernel, route, cost)
    }

    /// All selected cycles of a row, for callers who know that they are few.
    pub fn cycles(&self, orders: Orders, control: &Control) -> Result<Vec<CycleRow>> {
        let mut stream = self.stream(orders);
        let mut cycles = Vec::new();
        while stream.next_block(control, &mut cycles)? {}
        Ok(cycles)
    }

    /// The one selected cycle, whose seed is known already.
    pub fn cycle_of_seed(&self, orders: Orders, seed: u64, control: &Control) -> Result<CycleRow> {
        let number = *self.selection.numbers.start();
        if matches!(self.method.route(&orders, &self.selection).0, Route::Walk | Route::Search) {
            let budget = AtomicU64::new(0);
            let walker =
                Walker { ring: Montgomery::new(orders.b), kernel: self.kernel, meter: &Meter::new(control, &budget) };
            let stretch = walker.walk::<false>(seed, 0, orders.quasi_order)?;
            return CycleRow::new(orders, number, seed, stretch.sums(orders.b, orders.quasi_order));
        }
        self.cycles(orders, control)?.pop().ok_or_else(|| inconsistent(orders.b))
    }

    /// The cycle of a row with one coach, if it is selected.
    pub fn only_cycle(&self, orders: Orders) -> Result<Option<CycleRow>> {
        self.selection.contains(1, 1).then(|| CycleRow::new(orders, 1, 1, Sums::totals(&orders))).transpose()
    }
}
