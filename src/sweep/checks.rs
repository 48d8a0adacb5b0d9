//! A few proofs from every piece of a sweep.

use crate::{
    arith::Base,
    error::{Error, Remedy, Result},
    order::Orders,
    proof::Prover,
    sums::CycleRow,
};

pub(super) fn mismatch(check: &str, cause: String) -> Error {
    Error::failed(format!("{check} failed at {cause}. This is a fault in the program or the hardware"))
        .with(Remedy::ScalarKernel)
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

    pub fn offer(&mut self, count: usize, row: impl Fn(usize) -> T) {
        let Some(drawn) = fastrand::choice(0..count) else { return };
        self.batches += 1;
        let [first, random, last] = &mut self.rows;
        first.get_or_insert(row(0));
        *random = if fastrand::u64(..self.batches) == 0 { Some(row(drawn)) } else { *random };
        *last = Some(row(count - 1));
    }
}

pub(super) fn prove_spots(base: Base, orders: &SpotCheck<Orders>, cycles: &SpotCheck<CycleRow>) -> Result<()> {
    let prover = Prover::new(base, 20_000);
    let orders = orders.rows.iter().flatten().try_for_each(|row| prover.orders(row));
    let cycles = cycles
        .rows
        .iter()
        .flatten()
        .try_for_each(|cycle| prover.orders(&cycle.orders).and_then(|()| prover.cycles(&[*cycle])));
    orders.and(cycles).map_err(|cause| mismatch("the check of a chunk", cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_row_is_a_mismatch() {
        let mut spots = SpotCheck::new();
        spots.offer(1, |_| Orders::of(65));
        assert!(prove_spots(Base::TWO, &spots, &SpotCheck::new()).is_ok());
        spots.offer(1, |_| Orders { coach_count: 2, ..Orders::of(67) });
        assert!(
            prove_spots(Base::TWO, &spots, &SpotCheck::new()).unwrap_err().to_string().contains("b = 67: coach_count")
        );
    }
}
