//! The rows of a range, as a stream of batches.

use super::{
    Orders, OrdersBatch, Tuning,
    odd::{OddTables, OddWindow},
    primes::{KnownIndices, PrimeBatch, PrimeWindow, block_size},
    tuning::{BATCH, depth_for},
};
use crate::{
    arith::{Base, Divisor, Kernel, OddRange, PrimeList, is_prime},
    control::{Control, locked},
    error::Result,
};
use std::sync::{Arc, Mutex};

/// The tables that all threads share while they sweep parts of one range.
pub(crate) struct Sieve {
    base: Base,
    /// The odd primes of the base.
    excluded: Vec<Divisor>,
    kernel: Kernel,
    primes_only: bool,
    shared: Tables,
    /// Those of streams that have ended. Fresh pages for each would cost some percent.
    spare_windows: Mutex<Vec<PrimeWindow>>,
}

enum Tables {
    Direct,
    Primes { sieving_primes: PrimeList, depth: u64 },
    Odd { sieving_primes: PrimeList, tables: OddTables },
}

impl Sieve {
    /// Prepares to sweep `range`, or any parts of it.
    pub fn new(base: Base, range: OddRange, primes_only: bool, kernel: Kernel, control: &Control) -> Result<Arc<Self>> {
        Self::tuned(base, primes_only, Tuning::for_range(range, primes_only), kernel, control)
    }

    pub fn tuned(
        base: Base,
        primes_only: bool,
        tuning: Tuning,
        kernel: Kernel,
        control: &Control,
    ) -> Result<Arc<Self>> {
        let shared = match tuning {
            Tuning::Direct => Tables::Direct,
            Tuning::Sieved { depth, .. } if primes_only => {
                Tables::Primes { sieving_primes: PrimeList::up_to(depth, kernel, control)?, depth }
            }
            Tuning::Sieved { depth, table_bound } => {
                let sieving_primes = PrimeList::up_to(depth.max(table_bound.isqrt()), kernel, control)?;
                let tables = OddTables::new(base, &sieving_primes, depth, table_bound, kernel, control)?;
                Tables::Odd { sieving_primes, tables }
            }
        };
        let excluded = base.odd_primes().into_iter().map(Divisor::new).collect();
        Ok(Arc::new(Self { base, excluded, kernel, primes_only, shared, spare_windows: Mutex::default() }))
    }

    pub fn stream(self: &Arc<Self>, range: OddRange) -> OrdersStream {
        OrdersStream {
            sieve: Arc::clone(self),
            rest: Some(range),
            primes: None,
            known: KnownIndices::default(),
            odd: None,
            rows: Vec::new(),
        }
    }

    /// Calls `visit` with each batch of rows of `range`.
    pub fn for_each(
        self: &Arc<Self>,
        range: OddRange,
        control: &Control,
        mut visit: impl FnMut(OrdersBatch),
    ) -> Result<()> {
        let mut stream = self.stream(range);
        while stream.advance(control)? {
            visit(stream.batch());
        }
        Ok(())
    }
}

/// The rows of one range in order of b. Its memory does not grow with the range.
pub(crate) struct OrdersStream {
    sieve: Arc<Sieve>,
    rest: Option<OddRange>,
    primes: Option<PrimeWindow>,
    known: KnownIndices,
    odd: Option<OddWindow>,
    rows: Vec<Orders>,
}

impl OrdersStream {
    /// Moves on to the next batch, which has at least one row. Returns `false` at the end.
    pub fn advance(&mut self, control: &Control) -> Result<bool> {
        loop {
            control.check()?;
            match self.step(control)? {
                Step::Ended => return Ok(false),
                Step::Computed if self.batch().len() > 0 => return Ok(true),
                _ => {}
            }
        }
    }

    pub fn batch(&self) -> OrdersBatch<'_> {
        match &self.primes {
            Some(window) => {
                let Sieve { base, kernel, .. } = *self.sieve;
                OrdersBatch::Primes(PrimeBatch { factored: window.part(), known: &self.known, base, kernel })
            }
            None => OrdersBatch::Rows(&self.rows, self.odd.as_ref()),
        }
    }

    /// Adds rows or starts on a new part of the range.
    fn step(&mut self, control: &Control) -> Result<Step> {
        let Sieve { base, excluded, kernel, primes_only, shared, spare_windows } = &*self.sieve;
        let height = self.rest.map_or(0, |rest| rest.last);
        match shared {
            Tables::Direct => {
                let Some(part) = OddRange::take_part(&mut self.rest, BATCH as u64) else { return Ok(Step::Ended) };
                self.rows.clear();
                self.rows.extend(
                    part.iter()
                        .filter(|&b| base.is_coprime_to(b) && (!primes_only || is_prime(b)))
                        .map(|b| Orders::in_base(b, *base)),
                );
            }
            Tables::Primes { sieving_primes, depth } => {
                let window = self
                    .primes
                    .get_or_insert_with(|| locked(spare_windows).pop().unwrap_or_else(|| PrimeWindow::new(*kernel)));
                if window.next_part(sieving_primes) {
                    self.known = KnownIndices::default();
                } else {
                    let Some(block) = OddRange::take_part(&mut self.rest, block_size(height)) else {
                        return Ok(Step::Ended);
                    };
                    window.sieve(block, sieving_primes, depth_for(block).min(*depth));
                    excluded.iter().for_each(|prime| window.mask_out(prime.value));
                    return Ok(Step::Prepared);
                }
            }
            Tables::Odd { sieving_primes, tables } => {
                if !self.odd.as_mut().is_some_and(|window| window.next_rows(tables, sieving_primes, &mut self.rows)) {
                    self.odd = None;
                    let most = Tuning::efficient_count(height, false).saturating_mul(2).min(1 << 24);
                    let Some(window) = OddRange::take_part(&mut self.rest, most) else { return Ok(Step::Ended) };
                    self.odd = Some(OddWindow::new(window, tables, sieving_primes, *kernel, control)?);
                    return Ok(Step::Prepared);
                }
                excluded.iter().for_each(|&prime| drop_multiples(&mut self.rows, prime));
            }
        }
        Ok(Step::Computed)
    }
}

impl Drop for OrdersStream {
    fn drop(&mut self) {
        locked(&self.sieve.spare_windows).extend(self.primes.take().map(PrimeWindow::emptied));
    }
}

enum Step {
    Prepared,
    Computed,
    Ended,
}

fn drop_multiples(rows: &mut Vec<Orders>, prime: Divisor) {
    let mut kept = 0;
    for at in 0..rows.len() {
        rows[kept] = rows[at];
        kept += usize::from(prime.divide(rows[at].b).is_none());
    }
    rows.truncate(kept);
}

#[cfg(test)]
mod tests;
