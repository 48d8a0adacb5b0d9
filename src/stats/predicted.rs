//! The densities of coach counts among primes, conditional on the generalised Riemann hypothesis.

use crate::arith::{factor, is_prime};
use std::sync::LazyLock;

/// Artin's constant Π (1 − 1/(p² − p)), to within 10^-13.
///
/// Each factor is divided by 1 − p^-2, 1 − p^-3 and 1 − p^-4, whose products are 1/ζ(2), 1/ζ(3) and
/// 1/ζ(4). What remains is 1 + O(p^-5), so a few thousand primes suffice.
pub(super) static ARTIN: LazyLock<f64> = LazyLock::new(|| {
    const CUT: u32 = 4000;
    // The sum up to the cut, and Euler–Maclaurin for the tail.
    let zeta = |s: i32| {
        let (cut, order) = (f64::from(CUT), f64::from(s));
        let tail = cut.powi(1 - s) / (order - 1.0) + cut.powi(-s) / 2.0 + order * cut.powi(-s - 1) / 12.0;
        (1..CUT).rev().fold(tail, |sum, n| sum + f64::from(n).powi(-s))
    };
    let logarithm = |p: f64| (-1.0 / (p * p - p)).ln_1p() - (2..=4).map(|s| (-p.powi(-s)).ln_1p()).sum::<f64>();
    let remainder: f64 = (2..CUT).rev().filter(|&p| is_prime(p.into())).map(|p| logarithm(p.into())).sum();
    remainder.exp() / (2..=4).map(zeta).product::<f64>()
});

/// The share of primes with this many coaches.
pub(super) fn coach_count_share(coach_count: u64) -> f64 {
    let twos = coach_count.trailing_zeros();
    let odd = coach_count >> twos;
    let weight = match twos {
        0 => 1.5,
        1 => 0.25,
        _ => 3.0 * 0.25f64.powi(twos as i32),
    };
    let correction: f64 = factor(odd).primes().map(|q| q as f64).map(|q| (q * q - 1.0) / (q * q - q - 1.0)).product();
    *ARTIN * weight * correction / (odd as f64).powi(2)
}

/// The share of primes that are `residue` modulo 8 and have this sign: all, and those with one coach.
///
/// The order of 2 is even for p ≡ 3, 5 and odd for p ≡ 7. Hasse found it even for 17/24 of all primes,
/// which leaves 5/24 for p ≡ 1.
pub(super) fn split_shares(residue: u64, sign: i8) -> (f64, f64) {
    match (residue, sign) {
        (1, -1) => (5.0 / 24.0, 0.0),
        (1, _) => (1.0 / 24.0, 0.0),
        (3 | 5, -1) | (7, 1) => (0.25, *ARTIN / 2.0),
        _ => (0.0, 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn artins_constant_is_that_of_oeis_a005596() {
        assert!((*ARTIN - 0.373_955_813_619_202_3).abs() < 1e-13);
    }

    #[test]
    fn shares_match_the_tabulated_ones_and_add_up_to_one() {
        for (coach_count, share) in
            [(1, 0.560934), (2, 0.093489), (3, 0.099722), (4, 0.070117), (8, 0.017529), (12, 0.012465)]
        {
            assert!((coach_count_share(coach_count) - share).abs() < 5.1e-7, "{coach_count}");
        }
        assert!((1.0 - (1..100_000).map(coach_count_share).sum::<f64>()).abs() < 2e-5);
    }
}
