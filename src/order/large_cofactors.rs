//! The indices of the cofactors that are too large for the shared table.
//!
//! For a fixed m, the primes q with m·q in the window fill a window of their own, m times shorter.
//! So the sieve for primes is run once for each small m, and its results are scattered to the rows.

use super::{
    index_table::{UNKNOWN, narrow},
    odd_tables::OddTables,
    prime_window::{PrimeWindow, block_size},
    tuning::depth_for,
};
use crate::{
    arith::{Kernel, OddRange, PrimeList},
    control::Control,
    error::Result,
};

/// Fewer candidates for a cofactor than this are not worth a sieve of their own.
const LEAST_WINDOW: u64 = 512;

/// For each row of the window: the index of its cofactor, or `UNKNOWN`.
pub(super) fn large_cofactor_indices(
    window: OddRange,
    tables: &OddTables,
    sieving_primes: &PrimeList,
    kernel: Kernel,
    control: &Control,
) -> Result<Vec<u16>> {
    let mut indices = vec![UNKNOWN; window.count() as usize];
    let mut primes = PrimeWindow::new(tables.base, kernel);
    // With m at most the depth, the sieve removes all of m, so q is the row's cofactor.
    let largest_multiplier = (window.last / tables.indices.bound).min(window.count() / LEAST_WINDOW).min(tables.depth);
    for m in (1..=largest_multiplier).step_by(2) {
        let least = window.first.div_ceil(m).max(tables.indices.bound + 1);
        for block in OddRange::within(least, window.last / m)
            .into_iter()
            .flat_map(|range| range.parts(block_size(range.last).min(1 << 22)))
        {
            control.check()?;

            primes.compute(block, sieving_primes, depth_for(block).min(tables.depth));
            for (q, index) in primes.results(0) {
                indices[((m * q - window.first) / 2) as usize] = narrow(index);
            }
        }
    }
    Ok(indices)
}
