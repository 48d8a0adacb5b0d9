//! Factoring one word by trial division in lanes, which tries some twenty primes in the time of one division.
//!
//! 1. Divide out the primes up to 2^10.
//! 2. If what is left is large, test it for primality, which is quicker than going on to its square root.
//! 3. Otherwise go on to its next prime factor, and repeat from 2.
//! 4. What has no prime factor up to 2^16 goes to the elliptic curves.
//!
//! A lane holds a prime ℓ and its reciprocal. Let n = high + low, with both exact in doubles. If ℓ divides n and
//! n/ℓ < 2^50, then n·(1/ℓ) is within 3/8 of the quotient q, and rounds to it. Then high − q·ℓ = −low, which a
//! fused multiply-add gives exactly. If ℓ does not divide n, that difference is another integer.

use super::factor::{Factors, factor_rough};
use crate::arith::{Kernel, ROUNDER, is_prime, with_lanes};
use fearless_simd::prelude::*;
use std::sync::LazyLock;

const LAST_TRIAL: u64 = 1 << 16;
const BEFORE_PRIMALITY: u64 = 1 << 10;
/// From here on, trial division to the square root takes longer than a primality test.
const LEAST_TESTED: u64 = 1 << 28;
/// The primes that are tried between two branches.
const STRIDE: usize = 32;

struct Trials {
    primes: Vec<f64>,
    reciprocals: Vec<f64>,
}

static TRIALS: LazyLock<Trials> = LazyLock::new(|| {
    let mut is_composite = vec![false; LAST_TRIAL as usize];
    for n in (3..1 << 8).step_by(2) {
        (n * n..is_composite.len()).step_by(2 * n).for_each(|multiple| is_composite[multiple] = true);
    }
    let mut primes: Vec<f64> =
        (3..is_composite.len()).step_by(2).filter(|&n| !is_composite[n]).map(|n| n as f64).collect();
    primes.truncate(primes.len() / STRIDE * STRIDE);
    Trials { reciprocals: primes.iter().map(|prime| 1.0 / prime).collect(), primes }
});

/// The factors of an odd n < 2^63 that is known to have no prime factor up to `bound`.
pub(crate) fn factor_in_lanes(kernel: Kernel, n: u64, bound: u64) -> Factors {
    if bound >= LAST_TRIAL {
        return factor_rough(n, bound);
    }
    with_lanes!(kernel, simd => TRIALS.factor(simd, n, bound), factor_rough(n, bound))
}

impl Trials {
    #[inline(always)]
    fn factor<S: Simd>(&self, simd: S, mut rest: u64, bound: u64) -> Factors {
        let mut factors = Factors::default();
        let mut at =
            if bound < 128 { 0 } else { self.primes.partition_point(|&prime| prime <= bound as f64) / STRIDE * STRIDE };
        let mut is_known_composite = false;
        while at < self.primes.len() {
            let least = self.primes[at] as u64;
            if rest < least * least {
                break;
            } else if least > BEFORE_PRIMALITY && rest >= LEAST_TESTED && !is_known_composite {
                if is_prime(rest) {
                    factors.multiply(rest, 1);
                    return factors;
                }
                is_known_composite = true;
            }
            // While the quotients are too long for a double, every prime is a suspect.
            let mut suspects =
                if rest >> 50 < least { self.divisors_among(simd, rest, at) } else { u64::MAX >> (64 - STRIDE) };
            while suspects != 0 {
                let prime = self.primes[at + suspects.trailing_zeros() as usize] as u64;
                while rest.is_multiple_of(prime) {
                    factors.multiply(prime, 1);
                    rest /= prime;
                    is_known_composite = false;
                }
                suspects &= suspects - 1;
            }
            at += STRIDE;
        }
        factors.multiply_rough(rest, self.primes[at.min(self.primes.len() - 1)] as u64);
        factors
    }

    /// A bit for each prime from position `at` on that divides n.
    #[inline(always)]
    fn divisors_among<S: Simd>(&self, simd: S, n: u64, at: usize) -> u64 {
        let lanes = S::f64s::LEN;
        let [whole, high, low] = [n, n & !0xfff, n & 0xfff].map(
            #[inline(always)]
            |part| S::f64s::splat(simd, part as i64 as f64),
        );
        let primes = &self.primes[at..at + STRIDE];
        let reciprocals = &self.reciprocals[at..at + STRIDE];
        let mut mask = 0;
        for vector in 0..STRIDE / lanes {
            let load = |values: &[f64]| S::f64s::from_slice(simd, &values[vector * lanes..][..lanes]);
            let quotient = whole.mul_add_precise(load(reciprocals), ROUNDER) - ROUNDER;
            mask |= quotient.mul_sub_precise(load(primes), high).simd_eq(low).to_bitmask() << (vector * lanes);
        }
        mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, plain, word};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(4000))]

        #[test]
        fn factors_are_prime_and_multiply_back(whole in word(63), a in word(17), b in word(17), c in word(12)) {
            for n in [whole | 1, (a | 1) * (b | 1), (a | 1).pow(2) * (b | 1) * (c | 1), (whole >> 17 | 1) * (a | 1)] {
                for kernel in Kernel::available() {
                    let factors = factor_in_lanes(kernel, n, 2);
                    prop_assert_eq!(factors.iter().map(|&(p, e)| p.pow(e)).product::<u64>(), n);
                    prop_assert!(factors.primes().all(plain::is_prime));
                    if let Some(&(least, _)) = factors.first() {
                        prop_assert_eq!(factor_in_lanes(kernel, n, least - 1), factors);
                    }
                }
            }
        }
    }
}
