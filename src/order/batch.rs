//! The rows that a sieve hands out at a time.

use super::Orders;

/// In order of b.
#[derive(Clone, Copy)]
pub(crate) enum OrdersBatch<'a> {
    Rows(&'a [Orders]),
    /// Making rows of these would take a tenth of a sweep's time.
    Primes {
        primes: &'a [u64],
        indices: &'a [u64],
    },
}

impl<'a> OrdersBatch<'a> {
    pub fn len(self) -> usize {
        match self {
            Self::Rows(rows) => rows.len(),
            Self::Primes { primes, .. } => primes.len(),
        }
    }

    #[inline(always)]
    pub fn row(self, at: usize) -> Orders {
        match self {
            Self::Rows(rows) => rows[at],
            Self::Primes { primes, indices } => Orders::of_prime(primes[at], indices[at]),
        }
    }

    /// How many of its b are below `bound`.
    pub fn count_below(self, bound: u64) -> usize {
        match self {
            Self::Rows(rows) => rows.partition_point(|row| row.b < bound),
            Self::Primes { primes, .. } => primes.partition_point(|&prime| prime < bound),
        }
    }

    pub fn rows(self) -> impl Iterator<Item = Orders> + 'a {
        (0..self.len()).map(move |at| self.row(at))
    }
}
