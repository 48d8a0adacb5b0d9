//! The hot kernel: for many pairs (n, e) at once, is 2^e ≡ 1 (mod n)?

use super::{Kernel, Montgomery, with_lanes};
use fearless_simd::prelude::*;
use std::array::from_fn;

/// Inputs come in whole groups of this many, which fills the lanes of every kernel.
pub(crate) const POWER_GROUP: usize = 64;

/// Doubles serve moduli below 2^49.
///
/// Residues are integers x with |x| ≤ 5n/8. A step forms x·y with y = x or 2x, split exactly into
/// `high + low` by a fused multiply-add. The quotient q rounds high·(1/n), and those two factors
/// are each within 2^-53 of the truth, so |q − xy/n| ≤ 1/2 + 2(5/8)²·n·2^-52 < 5/8. Then
/// `high − q·n` and the new x are integers below 2^53, computed exactly, and the bound holds again.
pub(super) const FLOAT_BITS: u32 = 49;

const TWO_TO_52: f64 = (1u64 << 52) as f64;
/// Adding this to a number below 2^51 in size rounds it to an integer.
pub(super) const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// Independent vectors in flight, enough to hide the latency of a step.
const VECTORS: usize = 8;

/// Appends to `passed` each i with 2^`exponents[i]` ≡ 1 (mod `moduli[i]`).
///
/// Moduli are odd and at least 3. A group costs as much as its longest exponent.
pub(crate) fn select_unit_powers(kernel: Kernel, moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    with_lanes!(kernel, simd => for_groups(moduli, exponents, passed, #[inline(always)] |n, e| best_group(simd, n, e)),
        for_groups(moduli, exponents, passed, integer_group));
}

type Group = [u64; POWER_GROUP];

#[inline(always)]
fn for_groups(moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>, test: impl Fn(&Group, &Group) -> u64) {
    debug_assert!(moduli.len() == exponents.len() && moduli.len().is_multiple_of(POWER_GROUP));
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
fn best_group<S: Simd>(simd: S, moduli: &Group, exponents: &Group) -> u64 {
    if longest(moduli) > FLOAT_BITS || longest(exponents) > FLOAT_BITS {
        return integer_group(moduli, exponents);
    }
    // The leading bits t of an exponent cost nothing: 2^t is a double. Its quotient by n must
    // stay below 2^50 for the bound on residues, so t < 64 needs n ≥ 2^13.
    let below_2_to_13 = moduli.iter().fold(0, |any, n| any | n.wrapping_sub(1 << 13)) >> 63;
    let free_bits = 6 - below_2_to_13 as u32;
    let width = VECTORS * S::f64s::LEN;
    let mut mask = 0;
    for start in (0..POWER_GROUP).step_by(width) {
        mask |= float_lanes(simd, &moduli[start..][..width], &exponents[start..][..width], free_bits) << start;
    }
    mask
}

#[inline(always)]
fn float_lanes<S: Simd>(simd: S, moduli: &[u64], exponents: &[u64], free_bits: u32) -> u64 {
    let lanes = S::f64s::LEN;
    let steps = longest(exponents).saturating_sub(free_bits);
    let one = S::f64s::splat(simd, 1.0);

    let (mut minus_n, mut reciprocal, mut x) = ([one; VECTORS], [one; VECTORS], [one; VECTORS]);
    let mut bits = [one.to_bits(); VECTORS];
    for v in 0..VECTORS {
        let n = S::f64s::from_bits(S::u64s::from_slice(simd, &moduli[v * lanes..][..lanes]) | TWO_TO_52.to_bits())
            - TWO_TO_52;
        let exponent = S::u64s::from_slice(simd, &exponents[v * lanes..][..lanes]);
        (minus_n[v], reciprocal[v]) = (-n, one / n);
        let start = S::f64s::from_bits(one.to_bits() + ((exponent >> steps) << 52));
        x[v] = (start.mul_add_precise(reciprocal[v], ROUNDER) - ROUNDER).mul_add_precise(minus_n[v], start);
        bits[v] = exponent;
    }
    for step in (0..steps).rev() {
        for v in 0..VECTORS {
            // x is a unit, so never 0, and adding 1 to its exponent field doubles it.
            let y = S::f64s::from_bits(x[v].to_bits() + ((bits[v] << (52 - step)) & (1 << 52)));
            let high = x[v] * y;
            let low = x[v].mul_sub_precise(y, high);
            let quotient = high.mul_add_precise(reciprocal[v], ROUNDER) - ROUNDER;
            x[v] = quotient.mul_add_precise(minus_n[v], high) + low;
        }
    }
    let mut mask = 0;
    for (v, x) in x.into_iter().enumerate() {
        mask |= x.simd_eq(one).to_bitmask() << (v * lanes);
    }
    mask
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
