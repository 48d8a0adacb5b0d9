//! Which primes of a list are ≡ 1 modulo a tiny prime ℓ?
//!
//! For tiny ℓ it is cheaper to test every prime than to step through the bitmap.

use crate::arith::{Kernel, first_multiple, with_lanes, word_inverse};
use fearless_simd::prelude::*;

/// The odd primes below 64.
pub(super) const TINY_PRIMES: [u64; 17] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/// Writes to `slots` each `first_slot + i` for which ℓ divides `origin + 2·bits[i] − 1`, and
/// returns their number. `slots` is at least as long as `bits`, and bits are below 2^31.
#[inline(always)]
pub(super) fn select_congruent(
    kernel: Kernel,
    origin: u64,
    bits: &[u32],
    first_slot: u32,
    tiny: u64,
    slots: &mut [u32],
) -> usize {
    // ℓ divides x exactly when x/ℓ modulo 2^32 is at most (2^32 − 1)/ℓ.
    let shift = (tiny as usize - first_multiple(origin - 1, tiny)) as u32;
    let test = Divisibility { shift, inverse: word_inverse(tiny) as u32, limit: u32::MAX / tiny as u32 };
    with_lanes!(kernel, simd => test.select_in_lanes(simd, bits, first_slot, slots), test.select(bits, first_slot, slots))
}

struct Divisibility {
    shift: u32,
    inverse: u32,
    limit: u32,
}

impl Divisibility {
    #[inline(always)]
    fn select(&self, bits: &[u32], first_slot: u32, slots: &mut [u32]) -> usize {
        let mut count = 0;
        for (slot, bit) in (first_slot..).zip(bits) {
            slots[count] = slot;
            count += usize::from((bit + self.shift).wrapping_mul(self.inverse) <= self.limit);
        }
        count
    }

    #[inline(always)]
    fn select_in_lanes<S: Simd>(&self, simd: S, bits: &[u32], first_slot: u32, slots: &mut [u32]) -> usize {
        let lanes = S::u32s::LEN;
        let mut numbers = S::u32s::from_fn(simd, |lane| first_slot + lane as u32);
        let mut count = 0;
        for vector in bits.chunks_exact(lanes) {
            let divisible = ((S::u32s::from_slice(simd, vector) + self.shift) * self.inverse).simd_le(self.limit);
            numbers.compress(divisible).store_slice(&mut slots[count..count + lanes]);
            count += divisible.to_bitmask().count_ones() as usize;
            numbers += lanes as u32;
        }
        let done = bits.len() / lanes * lanes;
        count + self.select(&bits[done..], first_slot + done as u32, &mut slots[count..])
    }
}
