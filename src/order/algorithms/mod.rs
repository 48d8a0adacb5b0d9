//! The algorithms that `quasiorder bench` compares. To add one, write its file and name it below.

use crate::arith::OddRange;

macro_rules! algorithms {
    ($($(#[$condition:meta])* $file:ident,)*) => {
        $($(#[$condition])* mod $file;)*
        pub(crate) const ALGORITHMS: &[Algorithm] = &[$($(#[$condition])* $file::ALGORITHM,)*];
    };
}

algorithms! {
    doubling,
    coach_walk,
    baby_giant,
    phi_descent,
    lambda_descent,
    #[cfg(feature = "gmp")]
    gmp_descent,
    sieve_scalar,
    sieve_simd,
}

/// Consecutive odd numbers, or consecutive primes.
pub(crate) struct Window<'a> {
    pub numbers: &'a [u64],
    pub primes_only: bool,
}

pub(crate) struct Algorithm {
    pub name: &'static str,
    pub about: &'static str,
    /// Roughly the nanoseconds for one b of this size. It sets how many b are timed, and where the
    /// algorithm is hopeless.
    pub cost: fn(f64) -> f64,
    /// The quasi-order of each number.
    pub run: fn(&Window) -> crate::error::Result<Vec<u64>>,
}

impl Window<'_> {
    pub fn each(&self, value: impl Fn(u64) -> u64) -> crate::error::Result<Vec<u64>> {
        Ok(self.numbers.iter().map(|&b| value(b)).collect())
    }

    fn range(&self) -> Option<OddRange> {
        OddRange::within(*self.numbers.first()?, *self.numbers.last()?)
    }
}
