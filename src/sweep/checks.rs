//! The checks within a sweep: a self-test before it, and a few proofs from every piece.

use crate::{
    arith::OddRange,
    control::Control,
    error::{Error, Remedy, Result},
    order::{Orders, Sieve, Tuning},
    proof::Prover,
    sums::{CycleRow, Method, Selection, Solver},
    table::{Query, Table},
};

fn mismatch(check: &str, cause: String) -> Error {
    Error::failed(format!("{check} failed at {cause}. This is a fault in the program or the hardware"))
        .with(Remedy::ScalarKernel)
}

/// Runs the chosen kernel on known ground and at the sweep's own height, and proves what comes out.
pub(super) fn self_test(query: &Query, control: &Control) -> Result<()> {
    let (prover, kernel) = (Prover::quick(), query.kernel);
    let failed = |cause| mismatch(&format!("the self-test of the {} kernel", kernel.name()), cause);
    let sieve = Sieve::tuned(true, Tuning::Sieved { depth: 1024, table_bound: 0 }, kernel, control)?;
    for last in [1_000_001, query.range.last.max(2_000_001)] {
        let (window, mut rows) = (OddRange { first: last - 1000, last }, Vec::new());
        sieve.for_each(window, control, |batch| rows.extend_from_slice(batch))?;
        rows.iter().try_for_each(|row| prover.orders(row)).map_err(failed)?;
    }
    if query.settings.table != Table::Orders {
        // Cycles of about 50,000 terms, in narrow lanes and in wide ones.
        for b in [3_215_031_751, 14_726_582_775_529] {
            let solver = Solver { kernel, method: Method::Walk, selection: Selection::FIRST };
            solver.cycles(Orders::of(b), control)?.iter().try_for_each(|cycle| prover.cycle(cycle)).map_err(failed)?;
        }
    }
    Ok(())
}

/// A few rows of a piece: the first, the last and a random one.
pub(super) struct SpotCheck<T> {
    rows: [Option<T>; 3],
    batches: u64,
}

impl<T: Copy> SpotCheck<T> {
    pub fn new() -> Self {
        Self { rows: [None; 3], batches: 0 }
    }

    pub fn offer(&mut self, batch: &[T]) {
        let Some(&row) = fastrand::choice(batch) else { return };
        self.batches += 1;
        let [first, random, last] = &mut self.rows;
        first.get_or_insert(batch[0]);
        *random = if fastrand::u64(..self.batches) == 0 { Some(row) } else { *random };
        *last = batch.last().copied();
    }
}

pub(super) fn prove_spots(orders: &SpotCheck<Orders>, cycles: &SpotCheck<CycleRow>) -> Result<()> {
    let prover = Prover::new(20_000, 0);
    let orders = orders.rows.iter().flatten().try_for_each(|row| prover.orders(row));
    let cycles = cycles
        .rows
        .iter()
        .flatten()
        .try_for_each(|cycle| prover.orders(&cycle.orders).and_then(|()| prover.cycle(cycle)));
    orders.and(cycles).map_err(|cause| mismatch("the check of a chunk", cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_row_is_a_mismatch() {
        let mut spots = SpotCheck::new();
        spots.offer(&[Orders::of(65)]);
        assert!(prove_spots(&spots, &SpotCheck::new()).is_ok());
        spots.offer(&[Orders { coach_count: 2, ..Orders::of(67) }]);
        assert!(prove_spots(&spots, &SpotCheck::new()).unwrap_err().to_string().contains("b = 67: coach_count"));
    }
}
