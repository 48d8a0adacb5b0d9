//! The power test in lanes of doubles, for moduli n < 2^51.
//!
//! `residue.rs` proves a product x·y exact if |y| ≤ m·(n − 1) and m·n ≤ 2^51. The three ways
//! to multiply by the base a differ in their m:
//!
//! | way | when | one step | m |
//! |---|---|---|---|
//! | doubling | a = 2, n < 2^50 | w squarings, the last with y = 2^s·x for the next w bits s | 2^s, with s < 2^w |
//! | fused | \|a\|·n ≤ 2^51 | one squaring, with y = a·x if the next bit is set | \|a\| |
//! | tabulated | any a | two squarings, and a product with 1, a, a² or a³ modulo n | 1 |
//!
//! A start a^t is an integer that a double holds exactly, and is below 2^49·n, so it is reduced exactly.
//! The result is a residue with |x| < n, so it is ≡ 1 if it is 1 or 1 − n.

use crate::arith::{
    Base,
    lanes::residue::{FLOAT_BITS, multiply, reduce, to_doubles},
};
use fearless_simd::prelude::*;

/// Enough pairs in flight to hide the latency of a step.
pub(super) const GROUP: usize = 64;

type Words = [u64; GROUP];
type Doubles = [f64; GROUP];

/// The bits of the longest word.
#[inline(always)]
pub(super) fn longest(words: &[u64]) -> u32 {
    u64::BITS - words.iter().fold(0, |all, word| all | word).leading_zeros()
}

/// The moduli have at most `bits` bits.
#[inline(always)]
pub(super) fn select<S: Simd>(
    simd: S,
    base: Base,
    bits: u32,
    moduli: &[u64],
    exponents: &[u64],
    passed: &mut Vec<u32>,
) {
    let room = FLOAT_BITS - bits;
    // A start 2^t with t < 64 needs n > 2^14.
    let has_tiny_modulus = moduli.iter().fold(0, |borrows, n| borrows | n.wrapping_sub(1 << 14)) >> 63 == 1;
    let starts = Starts::new(base);
    let mut group = Group { x: [0.0; _], minus_n: [0.0; _], reciprocal: [0.0; _] };
    for (number, (moduli, exponents)) in moduli.as_chunks().0.iter().zip(exponents.as_chunks().0).enumerate() {
        group.set_moduli(simd, moduli);
        if base == Base::TWO && room >= 1 {
            group.raise_by_doubling(simd, exponents, 6 - u32::from(has_tiny_modulus), (room + 1).ilog2());
        } else if base.size() <= 1 << room {
            group.raise_fused(simd, exponents, &starts, base.value() as f64);
        } else {
            group.raise_tabulated(simd, exponents, base, moduli);
        }
        let mut ones = group.ones(simd);
        while ones != 0 {
            passed.push((number * GROUP) as u32 + ones.trailing_zeros());
            ones &= ones - 1;
        }
    }
}

/// The powers a^t for all t of `bits` bits. They are below 2^50.
struct Starts {
    bits: u32,
    powers: [f64; 32],
}

impl Starts {
    #[inline(always)]
    fn new(base: Base) -> Self {
        let bits = ((1u64 << 50).ilog(base.size()) + 1).ilog2().min(5);
        let mut powers = [1.0; 32];
        for t in 1..1 << bits {
            powers[t] = powers[t - 1] * base.value() as f64;
        }
        Self { bits, powers }
    }
}

/// The state of a group. It stays in memory, since the registers could not hold it.
#[repr(align(64))]
struct Group {
    x: Doubles,
    minus_n: Doubles,
    reciprocal: Doubles,
}

/// The first lane of each vector of a group.
#[inline(always)]
fn vectors<S: Simd>() -> impl Iterator<Item = usize> {
    (0..GROUP / S::f64s::LEN).map(|vector| vector * S::f64s::LEN)
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &Doubles, at: usize) -> S::f64s {
    S::f64s::from_slice(simd, &values[at..at + S::f64s::LEN])
}

#[inline(always)]
fn load_words<S: Simd>(simd: S, words: &Words, at: usize) -> S::u64s {
    S::u64s::from_slice(simd, &words[at..at + S::u64s::LEN])
}

/// In each lane, `set` if the exponent has this bit, and else `clear`.
#[inline(always)]
fn by_bit<S: Simd>(exponents: S::u64s, bit: u32, set: S::f64s, clear: S::f64s) -> S::f64s {
    S::f64s::from_bits(exponents << (63 - bit)).is_sign_negative().select(set, clear)
}

/// In each lane, the power that the exponent's bits `bit` and `bit + 1` name. `table` has a, a² and a³.
#[inline(always)]
fn by_two_bits<S: Simd>(simd: S, table: [&Doubles; 3], exponents: &Words, bit: u32, at: usize) -> S::f64s {
    let exponents = load_words(simd, exponents, at);
    let low = by_bit::<S>(exponents, bit, load(simd, table[0], at), S::f64s::splat(simd, 1.0));
    let high = by_bit::<S>(exponents, bit, load(simd, table[2], at), load(simd, table[1], at));
    by_bit::<S>(exponents, bit + 1, high, low)
}

impl Group {
    #[inline(always)]
    fn set_moduli<S: Simd>(&mut self, simd: S, moduli: &Words) {
        for at in vectors::<S>() {
            let n = to_doubles::<S>(load_words(simd, moduli, at));
            (-n).store_slice(&mut self.minus_n[at..at + S::f64s::LEN]);
            (S::f64s::splat(simd, 1.0) / n).store_slice(&mut self.reciprocal[at..at + S::f64s::LEN]);
        }
    }

    /// Replaces each x by `start(x, position)`, reduced.
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, start: impl Fn(S::f64s, usize) -> S::f64s) {
        for at in vectors::<S>() {
            let x = reduce::<S>(
                start(load(simd, &self.x, at), at),
                load(simd, &self.minus_n, at),
                load(simd, &self.reciprocal, at),
            );
            x.store_slice(&mut self.x[at..at + S::f64s::LEN]);
        }
    }

    /// Replaces each x by x·`other(x, position)`, reduced.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, other: impl Fn(S::f64s, usize) -> S::f64s) {
        // Otherwise the compiler tries to keep the group in registers, and spills it.
        let group = std::hint::black_box(self);
        for at in vectors::<S>() {
            let x = load(simd, &group.x, at);
            let product =
                multiply::<S>(x, other(x, at), load(simd, &group.minus_n, at), load(simd, &group.reciprocal, at));
            product.store_slice(&mut group.x[at..at + S::f64s::LEN]);
        }
    }

    #[inline(always)]
    fn square<S: Simd>(&mut self, simd: S) {
        self.multiply(
            simd,
            #[inline(always)]
            |x, _| x,
        );
    }

    /// A power of 2 is only an exponent field. So the leading `start_bits` cost nothing, and one
    /// addition multiplies by 2^s for a whole `window` of bits.
    #[inline(always)]
    fn raise_by_doubling<S: Simd>(&mut self, simd: S, exponents: &Words, start_bits: u32, window: u32) {
        let mut steps = longest(exponents).saturating_sub(start_bits);
        self.start(
            simd,
            #[inline(always)]
            |_, at| S::f64s::from_bits((load_words(simd, exponents, at) >> steps << 52) + 1f64.to_bits()),
        );
        while steps > 0 {
            let bits = window.min(steps);
            steps -= bits;
            for _ in 1..bits {
                self.square(simd);
            }
            // x is a unit, so it is never the 0 that has no exponent field to add to.
            self.multiply(
                simd,
                #[inline(always)]
                |x, at| {
                    let shifted = load_words(simd, exponents, at) << (52 - steps);
                    S::f64s::from_bits(x.to_bits() + (shifted & (((1 << bits) - 1) << 52)))
                },
            );
        }
    }

    #[inline(always)]
    fn raise_fused<S: Simd>(&mut self, simd: S, exponents: &Words, starts: &Starts, base: f64) {
        let steps = longest(exponents).saturating_sub(starts.bits);
        for (x, exponent) in self.x.iter_mut().zip(exponents) {
            *x = starts.powers[(exponent >> steps) as usize % starts.powers.len()];
        }
        self.start(
            simd,
            #[inline(always)]
            |x, _| x,
        );
        for bit in (0..steps).rev() {
            self.multiply(
                simd,
                #[inline(always)]
                |x, at| by_bit::<S>(load_words(simd, exponents, at), bit, x * base, x),
            );
        }
    }

    #[inline(always)]
    fn raise_tabulated<S: Simd>(&mut self, simd: S, exponents: &Words, base: Base, moduli: &Words) {
        if base.size() < 1 << 50 {
            self.start(
                simd,
                #[inline(always)]
                |_, _| S::f64s::splat(simd, base.value() as f64),
            );
        } else {
            self.x = moduli.map(|n| base.residue(n) as f64);
        }
        let first = self.x;
        self.square(simd);
        let second = self.x;
        self.multiply(
            simd,
            #[inline(always)]
            |_, at| load(simd, &first, at),
        );
        let third = self.x;
        let table = [&first, &second, &third];
        let steps = longest(exponents).saturating_sub(1) / 2;
        self.start(
            simd,
            #[inline(always)]
            |_, at| by_two_bits(simd, table, exponents, 2 * steps, at),
        );
        for step in (0..steps).rev() {
            self.square(simd);
            self.square(simd);
            self.multiply(
                simd,
                #[inline(always)]
                |_, at| by_two_bits(simd, table, exponents, 2 * step, at),
            );
        }
    }

    /// A bit for each x that is ≡ 1.
    #[inline(always)]
    fn ones<S: Simd>(&self, simd: S) -> u64 {
        let mut mask = 0;
        for at in vectors::<S>() {
            let less_one = load(simd, &self.x, at) - 1.0;
            mask |= (less_one.simd_eq(0.0) | less_one.simd_eq(load(simd, &self.minus_n, at))).to_bitmask() << at;
        }
        mask
    }
}
