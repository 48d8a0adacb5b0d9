//! The sieving primes of a sieve.

/// The odd primes up to a bound below 2^32, in one byte each: half the gap to the one before.
/// No gap below 2^32 exceeds 336.
#[derive(Default)]
pub(crate) struct PrimeList {
    half_gaps: Vec<u8>,
    half_of_last: u64,
}

impl PrimeList {
    /// Appends primes that follow those listed.
    pub(super) fn extend(&mut self, primes: impl Iterator<Item = u64>) {
        self.half_gaps
            .extend(primes.map(|prime| (prime / 2 - std::mem::replace(&mut self.half_of_last, prime / 2)) as u8));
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
