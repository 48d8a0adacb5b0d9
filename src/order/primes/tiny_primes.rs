//! Which primes p of a batch are ≡ 1 modulo a power of a tiny prime ℓ?
//!
//! For tiny ℓ it is cheaper to try every prime than to step through the bitmap. A lane holds one
//! prime as a `Member`, and those that pass are packed together. So the list for ℓ is the input for ℓ².

use super::index_queue::MOST_ADMITTED;
use crate::arith::{Kernel, first_multiple, with_lanes, word_inverse};
use fearless_simd::prelude::*;

pub(super) const TINY_BOUND: u64 = 64;
pub(super) const TINY_PRIMES: [u64; 17] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/// A prime of a batch: its place there in the low bits, and above those half its distance from the
/// first. That fits, as no gap between primes below 2^64 exceeds 1550.
pub(super) type Member = u32;

const PLACE_BITS: u32 = MOST_ADMITTED.ilog2();

#[inline(always)]
pub(super) fn member(place: usize, half_distance: u32) -> Member {
    half_distance << PLACE_BITS | place as u32
}

#[inline(always)]
pub(super) fn place_of(member: Member) -> u32 {
    member % (1 << PLACE_BITS)
}

#[inline(always)]
pub(super) fn prime_of(member: Member, first_prime: u64) -> u64 {
    first_prime + 2 * u64::from(member >> PLACE_BITS)
}

/// Copies to `selected` the members that are ≡ 1 modulo the odd `modulus`, and returns their number.
/// It is at least as long as `members`.
pub(super) fn select_congruent(
    kernel: Kernel,
    first_prime: u64,
    members: &[Member],
    modulus: u64,
    selected: &mut [Member],
) -> usize {
    if modulus >> 31 != 0 {
        return select_each(members, selected, |member| prime_of(member, first_prime) % modulus == 1);
    }
    // m divides x exactly when x/m modulo 2^32 is at most (2^32 − 1)/m.
    let shift = (modulus as usize - first_multiple(first_prime - 1, modulus)) as u32;
    let inverse = word_inverse(modulus) as u32;
    let limit = u32::MAX / modulus as u32;
    let is_congruent = |member: Member| ((member >> PLACE_BITS) + shift).wrapping_mul(inverse) <= limit;
    with_lanes!(kernel, simd => {
        let (count, done) = select_in_lanes(simd, members, [shift, inverse, limit], selected);
        count + select_each(&members[done..], &mut selected[count..], is_congruent)
    }, select_each(members, selected, is_congruent))
}

#[inline(always)]
fn select_each(members: &[Member], selected: &mut [Member], is_wanted: impl Fn(Member) -> bool) -> usize {
    let mut count = 0;
    for &member in members {
        selected[count] = member;
        count += usize::from(is_wanted(member));
    }
    count
}

/// Takes the whole vectors. Returns how many members were selected, and how many were tried.
#[inline(always)]
fn select_in_lanes<S: Simd>(
    simd: S,
    members: &[Member],
    [shift, inverse, limit]: [u32; 3],
    selected: &mut [Member],
) -> (usize, usize) {
    let lanes = S::u32s::LEN;
    let mut count = 0;
    for vector in members.chunks_exact(lanes) {
        let vector = S::u32s::from_slice(simd, vector);
        let is_congruent = (((vector >> PLACE_BITS) + shift) * inverse).simd_le(limit);
        vector.compress(is_congruent).store_slice(&mut selected[count..count + lanes]);
        count += is_congruent.to_bitmask().count_ones() as usize;
    }
    (count, members.len() / lanes * lanes)
}
