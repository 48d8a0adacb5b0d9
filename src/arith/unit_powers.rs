//! The hot kernel: for many pairs (n, e) at once, is 2^e ≡ 1 (mod n)?

use super::{Kernel, Montgomery, integer::TWO_TO_52, with_lanes};
use fearless_simd::prelude::*;
use std::array::from_fn;

/// Inputs come in whole groups of this many, enough in flight to hide the latency of a step.
pub(crate) const POWER_GROUP: usize = 64;

/// Doubles serve moduli below 2^49.
///
/// Residues are integers x with |x| ≤ 5n/8. A step forms x·y with y = 2^s·x, where 2^s·n ≤ 2^50,
/// split exactly into `high + low` by a fused multiply-add. The quotient q rounds high·(1/n), and
/// those two factors are each within 2^-53 of the truth, so |q − xy/n| ≤ 1/2 + (5/8)²/4 < 5/8. Then
/// `high − q·n` and the new x are integers below 2^53, computed exactly, and the bound holds again.
pub(super) const FLOAT_BITS: u32 = 49;

/// Adding this to a number below 2^51 in size rounds it to an integer.
pub(super) const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Appends to `passed` each i with 2^`exponents[i]` ≡ 1 (mod `moduli[i]`).
///
/// Moduli are odd and at least 3, and no exponent is longer than the longest of them. A group costs as much as its longest exponent.
pub(crate) fn select_unit_powers(kernel: Kernel, moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    debug_assert!(moduli.len() == exponents.len() && moduli.len().is_multiple_of(POWER_GROUP));
    with_lanes!(kernel, simd => select_in_lanes(simd, moduli, exponents, passed), select_in_integers(moduli, exponents, passed));
}

/// Kept out of the vector kernels, where the compiler would emulate its wide products in lanes at
/// half the speed.
#[inline(never)]
fn select_in_integers(moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    for_groups(moduli, exponents, passed, integer_group);
}

type Group = [u64; POWER_GROUP];

#[inline(always)]
fn for_groups(moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>, mut test: impl FnMut(&Group, &Group) -> u64) {
    for (group, (n, e)) in moduli.as_chunks().0.iter().zip(exponents.as_chunks().0).enumerate() {
        let mut mask = test(n, e);
        while mask != 0 {
            passed.push((group * POWER_GROUP) as u32 + mask.trailing_zeros());
            mask &= mask - 1;
        }
    }
}

#[inline(always)]
fn longest(words: &[u64]) -> u32 {
    u64::BITS - words.iter().fold(0, |all, word| all | word).leading_zeros()
}

#[inline(always)]
fn select_in_lanes<S: Simd>(simd: S, moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    let (all, borrows) = moduli.iter().fold((0, 0), |(all, borrows), n| (all | n, borrows | n.wrapping_sub(1 << 13)));
    let modulus_bits = longest(&[all]);
    if modulus_bits > FLOAT_BITS {
        return select_in_integers(moduli, exponents, passed);
    }
    // The leading bits t of an exponent cost nothing: 2^t is a double. Its quotient by n must
    // stay below 2^50 for the bound on residues, so t < 64 needs n ≥ 2^13.
    let free_bits = 6 - (borrows >> 63) as u32;
    // Several squarings share one doubling by all their bits, as far as 2^s·n ≤ 2^50 allows.
    let window = (FLOAT_BITS + 2 - modulus_bits).ilog2();
    let mut group = FloatGroup { x: [0.0; _], minus_n: [0.0; _], reciprocal: [0.0; _] };
    for_groups(
        moduli,
        exponents,
        passed,
        #[inline(always)]
        |n, e| group.test(simd, n, e, free_bits, window),
    );
}

/// A group's moduli as doubles. They stay in memory, since the registers could not hold them.
#[repr(align(64))]
struct FloatGroup {
    x: [f64; POWER_GROUP],
    minus_n: [f64; POWER_GROUP],
    reciprocal: [f64; POWER_GROUP],
}

impl FloatGroup {
    /// Replaces each x by x·`other(x, position)`, reduced.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, other: impl Fn(S::f64s, usize) -> S::f64s) {
        let lanes = S::f64s::LEN;
        let group = std::hint::black_box(self);
        for at in (0..POWER_GROUP / lanes).map(|vector| vector * lanes) {
            let x = S::f64s::from_slice(simd, &group.x[at..at + lanes]);
            let y = other(x, at);
            let high = x * y;
            let low = x.mul_sub_precise(y, high);
            let quotient =
                high.mul_add_precise(S::f64s::from_slice(simd, &group.reciprocal[at..at + lanes]), ROUNDER) - ROUNDER;
            let reduced = quotient.mul_add_precise(S::f64s::from_slice(simd, &group.minus_n[at..at + lanes]), high);
            (reduced + low).store_slice(&mut group.x[at..at + lanes]);
        }
    }

    #[inline(always)]
    fn test<S: Simd>(&mut self, simd: S, moduli: &Group, exponents: &Group, free_bits: u32, window: u32) -> u64 {
        let lanes = S::f64s::LEN;
        let mut steps = longest(exponents).saturating_sub(free_bits);
        for i in 0..POWER_GROUP {
            let n = f64::from_bits(moduli[i] | TWO_TO_52.to_bits()) - TWO_TO_52;
            let (start, reciprocal) = (f64::from_bits(1f64.to_bits() + (exponents[i] >> steps << 52)), 1.0 / n);
            self.x[i] = (start.mul_add(reciprocal, ROUNDER) - ROUNDER).mul_add(-n, start);
            (self.minus_n[i], self.reciprocal[i]) = (-n, reciprocal);
        }
        while steps > 0 {
            let bits = window.min(steps);
            steps -= bits;
            for _ in 1..bits {
                self.multiply(
                    simd,
                    #[inline(always)]
                    |x, _| x,
                );
            }
            // x is a unit, so never 0, and adding s to its exponent field multiplies it by 2^s.
            self.multiply(
                simd,
                #[inline(always)]
                |x, at| {
                    let shifted = S::u64s::from_slice(simd, &exponents[at..at + lanes]) << (52 - steps);
                    S::f64s::from_bits(x.to_bits() + (shifted & (((1 << bits) - 1) << 52)))
                },
            );
        }
        let mut mask = 0;
        for (vector, x) in self.x.chunks_exact(lanes).enumerate() {
            mask |= S::f64s::from_slice(simd, x).simd_eq(1.0).to_bitmask() << (vector * lanes);
        }
        mask
    }
}

/// The scalar twin, and the kernel for moduli past the doubles' reach.
#[inline(always)]
fn integer_group(moduli: &Group, exponents: &Group) -> u64 {
    const INTERLEAVED: usize = 4;
    let mut mask = 0;
    let quartets = moduli.as_chunks::<INTERLEAVED>().0.iter().zip(exponents.as_chunks::<INTERLEAVED>().0);
    for (quartet, (n, e)) in quartets.enumerate() {
        let rings = n.map(Montgomery::new);
        let steps = longest(e).saturating_sub(6);
        let mut x: [u64; INTERLEAVED] =
            from_fn(|i| ((u128::from(rings[i].one) << (e[i] >> steps)) % u128::from(n[i])) as u64);
        for step in (0..steps).rev() {
            for i in 0..INTERLEAVED {
                x[i] = rings[i].square_and_double(x[i], e[i] >> step & 1 == 1);
            }
        }
        for i in 0..INTERLEAVED {
            mask |= u64::from(x[i] == rings[i].one) << (quartet * INTERLEAVED + i);
        }
    }
    mask
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::plain;

    #[test]
    fn every_kernel_agrees_with_plain_powers_at_every_size() {
        let mut random = fastrand::Rng::with_seed(1);
        for bits in 2..=64 {
            let top = u64::MAX >> (64 - bits);
            // Primes at the top of the size, and exponents that often give 1.
            let primes: Vec<u64> = (3..=top).rev().filter(|&n| plain::is_prime(n)).take(40).collect();
            let moduli: Vec<u64> = (0..8 * POWER_GROUP).map(|_| primes[random.usize(..primes.len())]).collect();
            let exponents: Vec<u64> = moduli.iter().map(|p| (p - 1) / random.u64(1..=4)).collect();
            let expected: Vec<u32> =
                (0..moduli.len()).filter(|&i| plain::pow(2, exponents[i], moduli[i]) == 1).map(|i| i as u32).collect();
            assert!(!expected.is_empty() && expected.len() < moduli.len());
            for kernel in Kernel::available() {
                let mut passed = Vec::new();
                select_unit_powers(kernel, &moduli, &exponents, &mut passed);
                assert_eq!(passed, expected, "{} at {bits} bits", kernel.name());
            }
        }
    }

    #[test]
    fn a_group_may_mix_tiny_and_large_moduli() {
        let moduli: Vec<u64> = (0..POWER_GROUP).map(|i| [3, 7, 8191, (1 << 49) - 1][i % 4]).collect();
        for exponent in (0..200).chain([6 * 13 * 49 * 1_000_003]) {
            let expected: Vec<u32> = (0..64).filter(|&i| plain::pow(2, exponent, moduli[i as usize]) == 1).collect();
            for kernel in Kernel::available() {
                let mut passed = Vec::new();
                select_unit_powers(kernel, &moduli, &[exponent; POWER_GROUP], &mut passed);
                assert_eq!(passed, expected);
            }
        }
    }
}
