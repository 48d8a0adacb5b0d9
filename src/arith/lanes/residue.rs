//! Exact modular products in lanes of doubles.
//!
//! A residue modulo n is an integer x with |x| < n, held in a double. To multiply it by an integer y:
//!
//! ```text
//! high = x·y, rounded                 low = x·y − high, exact by a fused multiply-add
//! q    = high·(1/n), to an integer    x′  = (high − q·n) + low
//! ```
//!
//! **Why it is exact.** Let |y| ≤ m·(n − 1) with m·n ≤ 2^51. Then y is a double, and |xy|/n ≤ 2^51·(1 − 1/n)².
//! `high` and 1/n are each within a relative 2^-53 of the truth, and their product is rounded just
//! once, to an integer. So |q − xy/n| ≤ 1/2 + 2^51·(1 − 1/n)²·(2^-52 + 2^-106) < 1, which is |x′| < n. Next,
//! |low| ≤ 2^-53·|xy| < n/4. So high − q·n is an integer below 2^52, and both it and x′ are computed exactly.
//!
//! With m = 1 that covers the product of two residues for n ≤ 2^51. With y = m·x for a small integer m, one
//! step squares and multiplies by m. With y = 1 it reduces any integer x with |x| < 2^49·n.

use crate::arith::integer::TWO_TO_52;
use fearless_simd::prelude::*;

/// m·n may be up to 2 to this power.
pub(crate) const FLOAT_BITS: u32 = 51;

/// Adding this to a number below 2^51 in size rounds it to an integer.
pub(crate) const ROUNDER: f64 = 1.5 * TWO_TO_52;

/// x·y modulo n, in each lane.
#[inline(always)]
pub(crate) fn multiply<S: Simd>(x: S::f64s, y: S::f64s, minus_n: S::f64s, reciprocal: S::f64s) -> S::f64s {
    let high = x * y;
    let low = x.mul_sub_precise(y, high);
    let quotient = high.mul_add_precise(reciprocal, ROUNDER) - ROUNDER;
    quotient.mul_add_precise(minus_n, high) + low
}

/// x modulo n, in each lane.
#[inline(always)]
pub(crate) fn reduce<S: Simd>(x: S::f64s, minus_n: S::f64s, reciprocal: S::f64s) -> S::f64s {
    (x.mul_add_precise(reciprocal, ROUNDER) - ROUNDER).mul_add_precise(minus_n, x)
}

/// Words below 2^52 as doubles. AVX2 has no instruction for it.
#[inline(always)]
pub(crate) fn to_doubles<S: Simd>(words: S::u64s) -> S::f64s {
    S::f64s::from_bits(words | TWO_TO_52.to_bits()) - TWO_TO_52
}
