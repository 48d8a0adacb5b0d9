//! The base primes of a sieve.

use super::{OddRange, PrimeBitmap};
use crate::{control::Control, error::Result};
use rayon::prelude::*;

/// The odd primes up to a bound below 2^32, in one byte each: half the gap to the one before.
/// No gap below 2^32 exceeds 336.
#[derive(Default)]
pub(crate) struct PrimeList {
    half_gaps: Vec<u8>,
}

impl PrimeList {
    pub fn up_to(bound: u64, control: &Control) -> Result<Self> {
        const BLOCK: u64 = 1 << 21;
        debug_assert!(bound < 1 << 32);
        let mut list = Self::default();
        let Some(range) = OddRange::within(3, bound) else { return Ok(list) };
        let root = bound.isqrt();
        let base = if root > 64 { Self::up_to(root, control)? } else { Self::default() };
        let mut previous = 1;
        for wave in range.parts(16 * BLOCK) {
            control.check()?;
            let blocks: Vec<OddRange> = wave.parts(BLOCK).collect();
            let sieve = |&block: &OddRange| {
                let (mut bitmap, mut bits) = (PrimeBitmap::default(), Vec::new());
                bitmap.sieve(block, &base, root);
                bitmap.set_bits(&mut bits);
                (bitmap.origin, bits)
            };
            for (origin, bits) in blocks.par_iter().map(sieve).collect::<Vec<_>>() {
                list.half_gaps.extend(bits.iter().map(|&bit| {
                    let prime = origin + 2 * u64::from(bit);
                    ((prime - std::mem::replace(&mut previous, prime)) / 2) as u8
                }));
            }
        }
        Ok(list)
    }

    /// The listed primes in `(above, up_to]`.
    #[inline(always)]
    pub fn between(&self, above: u64, up_to: u64) -> Primes<'_> {
        let mut primes = Primes { half_gaps: self.half_gaps.iter(), previous: 1, up_to };
        while primes.half_gaps.as_slice().first().is_some_and(|&gap| primes.previous + 2 * u64::from(gap) <= above) {
            primes.next();
        }
        primes
    }
}

pub(crate) struct Primes<'a> {
    half_gaps: std::slice::Iter<'a, u8>,
    previous: u64,
    up_to: u64,
}

impl Iterator for Primes<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        self.previous += 2 * u64::from(*self.half_gaps.next()?);
        (self.previous <= self.up_to).then_some(self.previous)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::base_primes;

    #[test]
    fn counts_match_the_prime_counting_function() {
        for (bound, pi) in [(2, 1), (3, 2), (100, 25), (4489, 609), (1_000_000, 78_498), (100_000_000, 5_761_455)] {
            assert_eq!(base_primes(bound).between(0, u64::MAX).count(), pi - 1, "{bound}");
        }
    }
}
