//! The power test in 64-bit words: for moduli past the doubles' reach, and for the scalar kernel.
//!
//! It is Montgomery's method with signed residues, |x| < n, which need no correction after a step.
//! The product of x and y is (xy − q·n)/2^64 for the signed word q that makes the division exact. Its
//! size is at most |xy|/2^64 + n/2. So it is below n again if |y| < 2^63: for any residue y, and for
//! y = m·x if m·n ≤ 2^63. That lets a step multiply by a small m for nothing.

use super::in_doubles::longest;
use crate::arith::{Base, word_inverse};
use std::array::from_fn;

/// So many powers fill the multiplier's pipeline, and their state nearly fits in the registers.
const INTERLEAVED: usize = 4;

type Words = [u64; INTERLEAVED];

#[derive(Clone, Copy)]
struct Ring {
    modulus: i64,
    inverse: i64,
}

impl Ring {
    #[inline(always)]
    fn multiply(self, x: i64, y: i64) -> i64 {
        let product = i128::from(x) * i128::from(y);
        let multiple = i128::from((product as i64).wrapping_mul(self.inverse)) * i128::from(self.modulus);
        (product >> 64) as i64 - (multiple >> 64) as i64
    }

    /// Into Montgomery form.
    #[inline(always)]
    fn encode(self, value: u64) -> i64 {
        ((u128::from(value) << 64) % u128::from(self.modulus as u64)) as i64
    }

    /// Multiplying by 1 leaves Montgomery form. The result is within n/2 + 1/2 of 0.
    #[inline(always)]
    fn is_one(self, x: i64) -> bool {
        let value = self.multiply(x, 1);
        value == 1 || value == 1 - self.modulus
    }
}

/// Kept out of the vector kernels, where the compiler would emulate its wide products in lanes at
/// half the speed. The moduli have at most `bits` ≤ 63 bits.
#[inline(never)]
pub(super) fn select(base: Base, bits: u32, moduli: &[u64], exponents: &[u64], passed: &mut Vec<u32>) {
    let room = 63 - bits;
    for (number, (moduli, exponents)) in
        moduli.as_chunks::<INTERLEAVED>().0.iter().zip(exponents.as_chunks().0).enumerate()
    {
        let rings = moduli.map(|n| Ring { modulus: n as i64, inverse: word_inverse(n) as i64 });
        let powers = if base == Base::TWO && room >= 3 {
            raise_by_doubling(&rings, exponents)
        } else if base.size() <= 1 << room {
            raise_fused(&rings, exponents, base)
        } else {
            raise_tabulated(&rings, exponents, base)
        };
        for i in (0..INTERLEAVED).filter(|&i| rings[i].is_one(powers[i])) {
            passed.push((number * INTERLEAVED + i) as u32);
        }
    }
}

/// Two bits s at a time, with m = 2^s.
#[inline(always)]
fn raise_by_doubling(rings: &[Ring; INTERLEAVED], exponents: &Words) -> [i64; INTERLEAVED] {
    let steps = longest(exponents).saturating_sub(5) / 2;
    let mut x: [i64; INTERLEAVED] = from_fn(|i| rings[i].encode(1 << (exponents[i] >> (2 * steps))));
    for step in (0..steps).rev() {
        for i in 0..INTERLEAVED {
            x[i] = rings[i].multiply(x[i], x[i]);
        }
        for i in 0..INTERLEAVED {
            x[i] = rings[i].multiply(x[i], x[i] << (exponents[i] >> (2 * step) & 3));
        }
    }
    x
}

/// One bit at a time, with m = |a|.
#[inline(always)]
fn raise_fused(rings: &[Ring; INTERLEAVED], exponents: &Words, base: Base) -> [i64; INTERLEAVED] {
    let start_bits = (u64::MAX.ilog(base.size()) + 1).ilog2();
    let steps = longest(exponents).saturating_sub(start_bits);
    let mut x: [i64; INTERLEAVED] = from_fn(|i| {
        let leading = (exponents[i] >> steps) as u32;
        rings[i].encode(base.size().pow(leading)) * if leading % 2 == 1 { base.value().signum() } else { 1 }
    });
    let multipliers = [1, base.value()];
    for bit in (0..steps).rev() {
        for i in 0..INTERLEAVED {
            x[i] = rings[i].multiply(x[i], x[i] * multipliers[(exponents[i] >> bit & 1) as usize]);
        }
    }
    x
}

/// Three bits at a time, with a table of residues.
#[inline(always)]
fn raise_tabulated(rings: &[Ring; INTERLEAVED], exponents: &Words, base: Base) -> [i64; INTERLEAVED] {
    let mut tables = rings.map(|ring| [ring.encode(1); 8]);
    for (table, ring) in tables.iter_mut().zip(rings) {
        table[1] = ring.encode(base.residue(ring.modulus as u64));
        for power in 2..8 {
            table[power] = ring.multiply(table[power / 2], table[power - power / 2]);
        }
    }
    let power_for = |step: u32, i: usize| tables[i][(exponents[i] >> (3 * step) & 7) as usize];
    let steps = longest(exponents).saturating_sub(1) / 3;
    let mut x: [i64; INTERLEAVED] = from_fn(|i| power_for(steps, i));
    for step in (0..steps).rev() {
        for _ in 0..3 {
            x = from_fn(|i| rings[i].multiply(x[i], x[i]));
        }
        x = from_fn(|i| rings[i].multiply(x[i], power_for(step, i)));
    }
    x
}
