//! The densities of indices and coach counts among primes, conditional on the generalised Riemann hypothesis.
//!
//! Lenstra and Wagstaff give the primes with index t in base a the density Σ μ(n)/D(nt), where D(N) is
//! the degree of Q(ζ_N, a^(1/N)). With |a| = g^h and m = N/gcd(N, h), it is φ(N)·m/ε. But for ε the sum is a
//! product over the primes, which is Artin's constant except at the primes of 2aht. And ε depends only
//! on the power of 2 in N, and on whether N has all the odd primes that g has to an odd power.

use crate::arith::{Base, factor, gcd, is_prime};
use std::{collections::BTreeSet, sync::LazyLock};

/// Artin's constant Π (1 − 1/(p² − p)), to within 10^-13.
///
/// Each factor is divided by 1 − p^-2, 1 − p^-3 and 1 − p^-4, whose products are 1/ζ(2), 1/ζ(3) and
/// 1/ζ(4). What remains is 1 + O(p^-5), so a few thousand primes suffice.
pub(super) static ARTIN: LazyLock<f64> = LazyLock::new(|| {
    const CUT: u32 = 4000;
    // The sum up to the cut, and Euler–Maclaurin for the tail.
    let zeta = |s: i32| {
        let cut = f64::from(CUT);
        let order = f64::from(s);
        let tail = cut.powi(1 - s) / (order - 1.0) + cut.powi(-s) / 2.0 + order * cut.powi(-s - 1) / 12.0;
        (1..CUT).rev().fold(tail, |sum, n| sum + f64::from(n).powi(-s))
    };
    let logarithm = |p: f64| (-1.0 / (p * p - p)).ln_1p() - (2..=4).map(|s| (-p.powi(-s)).ln_1p()).sum::<f64>();
    let remainder: f64 = (2..CUT).rev().filter(|&p| is_prime(p.into())).map(|p| logarithm(p.into())).sum();
    remainder.exp() / (2..=4).map(zeta).product::<f64>()
});

/// A base as ±g^h, with h as large as can be.
#[derive(Clone, Debug)]
pub(super) struct Prediction {
    is_negative: bool,
    power: u64,
    /// The primes that g has to an odd power.
    core: Vec<u64>,
}

impl Prediction {
    pub fn new(base: Base) -> Self {
        let factors = factor(base.size());
        let power = factors.iter().fold(0, |power, &(_, exponent)| gcd(power, exponent.into()));
        let core =
            factors.iter().filter(|&&(_, exponent)| u64::from(exponent) / power % 2 == 1).map(|&(p, _)| p).collect();
        Self { is_negative: base.value() < 0, power, core }
    }

    /// The share of primes with this many coaches. They are those in which a² has the index 2c.
    pub fn coach_count_share(&self, coach_count: u64) -> f64 {
        Self { is_negative: false, power: 2 * self.power, core: self.core.clone() }.index_share(2 * coach_count)
    }

    /// The share of primes with this index.
    pub fn index_share(&self, index: u64) -> f64 {
        // 1/D(N) without ε, for a prime power N.
        let inverse_degree = |q: u64, exponent: u32| {
            let n = (q as f64).powi(exponent as i32);
            let phi = if exponent == 0 { 1.0 } else { n - n / q as f64 };
            (q as f64).powi(exponent.min(valuation(self.power, q)) as i32) / (phi * n)
        };
        let of_index = factor(index);
        let of_power = factor(self.power);
        let odd_primes: BTreeSet<u64> =
            of_index.primes().chain(of_power.primes()).chain(self.core.iter().copied()).filter(|&q| q != 2).collect();
        // The sums over the odd n: over all, and over those for which nt has every odd prime of the core.
        let mut all = 2.0 * *ARTIN;
        let mut entangled = 2.0 * *ARTIN;
        for q in odd_primes {
            let exponent = valuation(index, q);
            let without_q = inverse_degree(q, exponent);
            let with_q = inverse_degree(q, exponent + 1);
            let artin_factor = 1.0 - 1.0 / (q as f64 * (q - 1) as f64);
            all *= (without_q - with_q) / artin_factor;
            entangled *=
                if exponent == 0 && self.core.contains(&q) { -with_q } else { without_q - with_q } / artin_factor;
        }
        let term = |twos: u32| {
            let (usual, if_entangled) = self.epsilon(twos);
            inverse_degree(2, twos) * (usual * all + (if_entangled - usual) * entangled)
        };
        let odd_n = term(index.trailing_zeros());
        let even_n = term(index.trailing_zeros() + 1);
        // Some indices cannot occur. Rounding would leave a trace of them, some 10^-16 of the terms.
        if odd_n - even_n < 1e-12 * all * inverse_degree(2, index.trailing_zeros()) { 0.0 } else { odd_n - even_n }
    }

    /// ε for an N with this many factors 2: without and with all odd primes of the core.
    fn epsilon(&self, twos: u32) -> (f64, f64) {
        let twos_of_m = twos.saturating_sub(self.power.trailing_zeros());
        let odd_core = self.core.iter().filter(|&&q| q != 2).fold(1, |product, q| product * (q % 4) % 4);
        // Whether the discriminant of Q(√x) has no more factors 2 than N, for a squarefree x.
        let fits = |is_even: bool, odd_part_mod_4: u64| {
            twos >= if is_even {
                3
            } else if odd_part_mod_4 == 3 {
                2
            } else {
                0
            }
        };
        let is_even = self.core.contains(&2);
        let is_doubled = match (self.is_negative, twos_of_m, twos) {
            (true, 0, 1..) => return (0.5, 0.5),
            (_, 0, _) => false,
            (true, 1, 1) => fits(is_even, 4 - odd_core),
            (true, 1, 2) => fits(!is_even, odd_core),
            (true, 1, _) => false,
            _ => fits(is_even, odd_core),
        };
        (1.0, if is_doubled { 2.0 } else { 1.0 })
    }
}

fn valuation(n: u64, prime: u64) -> u32 {
    std::iter::successors(Some(n), |rest| Some(rest / prime)).take_while(|rest| rest.is_multiple_of(prime)).count()
        as u32
}

/// In base 2, the share of primes that are `residue` modulo 8 and have this sign: all, and those with one coach.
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

    fn prediction(base: i64) -> Prediction {
        Prediction::new(Base::new(base).unwrap())
    }

    #[test]
    fn shares_match_the_tabulated_ones_and_add_up_to_one() {
        for (coach_count, share) in
            [(1, 0.560934), (2, 0.093489), (3, 0.099722), (4, 0.070117), (8, 0.017529), (12, 0.012465)]
        {
            assert!((prediction(2).coach_count_share(coach_count) - share).abs() < 5.1e-7, "{coach_count}");
        }
        for (base, primitive, one_coach) in [
            (3, 0.3739558, 0.5983293),
            (4, 0.0, 0.3739558),
            (5, 0.3936377, 0.5707747),
            (8, 0.2243735, 0.3365602),
            (10, 0.3739558, 0.5609337),
            (21, 0.3721316, 0.5600216),
            (27, 0.2243735, 0.4487470),
            (-3, 0.4487470, 0.5983293),
            (-4, 0.3739558, 0.3739558),
            (-64, 0.2243735, 0.2243735),
        ] {
            let prediction = prediction(base);
            assert!(
                (prediction.index_share(1) - primitive).abs() < 6e-8
                    && (prediction.coach_count_share(1) - one_coach).abs() < 6e-8,
                "{base}"
            );
            assert!((1.0 - (1..20_000).map(|index| prediction.index_share(index)).sum::<f64>()).abs() < 1e-3, "{base}");
        }
    }

    #[test]
    fn shares_match_the_primes_to_a_million_in_every_kind_of_base() {
        let primes: Vec<u64> = crate::testing::sieving_primes(1_000_000).between(100, u64::MAX).collect();
        for base in
            [2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 9, -9, 12, -12, 16, -16, -27, 36, -36, -81, -100, 45, -256, 1 << 62]
        {
            let mut counts = [0.0; 25];
            for &p in &primes {
                let index = (p - 1) / crate::arith::order_modulo(Base::new(base).unwrap().residue(p), p);
                counts[if index < 25 { index as usize } else { 0 }] += 1.0;
            }
            for (index, count) in (0..).zip(counts).skip(1) {
                let expected = prediction(base).index_share(index) * primes.len() as f64;
                assert!(
                    (count - expected).abs() <= 4.0 * expected.sqrt(),
                    "base {base}, index {index}: {count} for {expected}"
                );
            }
        }
    }
}
