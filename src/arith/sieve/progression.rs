//! The bits of a block of odd numbers that lie in one residue class, for one sieving prime after another.
//!
//! This is the inner loop of the segmented sieve of Eratosthenes (Bays and Hudson, 1977), and of the sieve for p − 1:
//!
//! ```text
//! for each sieving prime ℓ:
//!     find the first bit whose number is ≡ RESIDUE (mod ℓ)
//!     visit that bit, and every ℓ-th after it
//! ```
//!
//! Most ℓ have only a few members in a block. So the time would go to the division that finds the
//! first, and to the mispredicted exit of the loop. Three things are done about that.
//!
//! 1. The first members are found for a *batch* of primes at once, in lanes of doubles.
//! 2. Neighbouring primes take the same number of steps, so the exit is predicted. A last step
//!    that overshoots lands in the padding behind the block.
//! 3. Multiples of 3 are never prime and are stepped over: of every three members, two are visited.
//!
//! A prime longer than the block has at most one member. Those without are dropped from the batch.

use super::prime_list::Primes;
use crate::arith::integer::TWO_TO_52;
use std::{hint::select_unpredictable, ops::Range};

/// The least i with `offset + 2i` ≡ 0 modulo the odd `divisor` < 2^63.
#[inline(always)]
pub(crate) fn first_multiple(offset: u64, divisor: u64) -> usize {
    let missing = divisor - offset % divisor;
    let index = (missing + (missing & 1) * divisor) / 2;
    select_unpredictable(index == divisor, 0, index as usize)
}

/// The bits past a bitmap's end that may be visited.
pub(super) const PADDING: usize = 512;

const BATCH: usize = 256;

/// A number below 2^63 as the sum of two doubles, each exact. Below 2^50 it is all in `low`, which spares a reduction.
#[derive(Clone, Copy)]
struct Offset {
    high: f64,
    low: f64,
}

impl Offset {
    fn new(value: u64) -> Self {
        let high = if value >> 50 == 0 { 0 } else { value & !0xfff };
        Self { high: high as f64, low: (value - high) as f64 }
    }

    /// For each of `targets`, the least i with offset + 2i ≡ target, modulo an even `modulus` < 2^35.
    /// A target is below the modulus, and has the offset's parity.
    ///
    /// The first quotient may be off by 2^12/modulus + 1, but the remainder that it leaves is an integer
    /// below 2^37, so the fused multiply-add is exact. The second quotient is of an integer below 2^50, plus 1/2.
    /// So it is at least 1/2m from a whole number, twice as far as its error, and is rounded down correctly.
    #[inline(always)]
    fn steps_to<const N: usize>(self, targets: [f64; N], modulus: f64) -> [u64; N] {
        let reciprocal = 1.0 / modulus;
        let mut passed = self.low;
        if self.high != 0.0 {
            passed += (self.high * reciprocal).floor().mul_add(-modulus, self.high);
        }
        targets.map(
            #[inline(always)]
            |target| {
                let distance = target - passed;
                let ahead = ((distance + 0.5) * reciprocal).floor().mul_add(-modulus, distance);
                ahead.mul_add(0.5, TWO_TO_52).to_bits() - TWO_TO_52.to_bits()
            },
        )
    }
}

/// The next sieving primes, in increasing order, with the first member of each in a range of odd numbers.
pub(crate) struct FirstMembers<'a> {
    primes: Primes<'a>,
    /// Whether the CPU has a fused multiply-add, without which a plain division is quicker.
    in_lanes: bool,
    count: usize,
    batch: [u32; BATCH],
    firsts: [[u64; BATCH]; 2],
}

impl<'a> FirstMembers<'a> {
    pub fn new(primes: Primes<'a>, in_lanes: bool) -> Self {
        Self { primes, in_lanes, count: 0, batch: [0; _], firsts: [[0; _]; 2] }
    }

    /// Takes the next primes. Returns the least of them.
    #[inline(always)]
    fn advance(&mut self) -> Option<u64> {
        self.count = self.primes.fill(&mut self.batch);
        (self.count > 0).then_some(self.batch[0].into())
    }

    /// The next primes that divide one of the `length` odd numbers from `first` on, each with the
    /// index of the first such number.
    #[inline(always)]
    pub fn next_dividing(&mut self, first: u64, length: u64) -> Option<impl Iterator<Item = (u64, u64)> + '_> {
        self.advance()?;
        self.keep_those_within(first, length);
        Some(self.batch[..self.count].iter().zip(&self.firsts[0]).map(|(&prime, &index)| (prime.into(), index)))
    }

    /// Finds the first multiple of each prime among `offset`, `offset` + 2, …, and drops the primes
    /// that have none among the first `length`.
    #[inline(always)]
    fn keep_those_within(&mut self, offset: u64, length: u64) {
        let parity = (offset % 2) as f64;
        let exact = Offset::new(offset);
        let pairs = self.firsts[0].iter_mut().zip(&self.batch[..self.count]);
        match self.in_lanes {
            true => pairs.for_each(
                #[inline(always)]
                |(first, &prime)| [*first] = exact.steps_to([parity * f64::from(prime)], 2.0 * f64::from(prime)),
            ),
            false => pairs.for_each(|(first, &prime)| *first = first_multiple(offset, prime.into()) as u64),
        }
        let mut kept = 0;
        for start in (0..self.count.min(BATCH)).step_by(64) {
            // A bit for each prime to keep. AVX2 compares only signed words.
            let bits = self.firsts[0][start..][..64].iter().map(|&first| u64::from((first as i64) < length as i64));
            let mut within = bits.enumerate().fold(0, |all, (at, bit)| all | bit << at);
            within &= u64::MAX >> (start + 64).saturating_sub(self.count);
            while within != 0 {
                let at = (start + within.trailing_zeros() as usize) % BATCH;
                self.batch[kept % BATCH] = self.batch[at];
                self.firsts[0][kept % BATCH] = self.firsts[0][at];
                kept += 1;
                within &= within - 1;
            }
        }
        self.count = kept;
    }

    /// Finds the first two members that are no multiples of 3. They repeat every 3ℓ bits.
    ///
    /// The numbers ℓ·t that are coprime to 6 have t ≡ 1 or 5 (mod 6). The numbers ℓ·t + 1 have t ≡ 0,
    /// or t ≡ 4 if ℓ ≡ 1 (mod 3), or t ≡ 2 if ℓ ≡ 2.
    #[inline(always)]
    fn find_pairs<const RESIDUE: u64>(&mut self, offset: u64) {
        let classes = |prime: u32| if RESIDUE == 0 { [1, 5] } else { [0, 6 - 2 * (prime % 3)] };
        let [firsts, seconds] = &mut self.firsts;
        let exact = Offset::new(offset);
        let rows = firsts.iter_mut().zip(seconds).zip(&self.batch[..self.count]);
        if self.in_lanes {
            for ((first, second), &prime) in rows {
                let [a, b] = classes(prime);
                [*first, *second] = exact.steps_to(
                    [f64::from(a as i32) * f64::from(prime), f64::from(b as i32) * f64::from(prime)],
                    6.0 * f64::from(prime),
                );
            }
        } else {
            for ((first, second), &prime) in rows {
                let period = 6 * u64::from(prime);
                let passed = offset % (6 * u64::from(prime));
                let ahead = classes(prime).map(|class| (u64::from(class) * u64::from(prime)).wrapping_sub(passed));
                [*first, *second] = ahead.map(|ahead| ahead.min(ahead.wrapping_add(period)) / 2);
            }
        }
    }
}

/// One pass of some sieving primes, all above 3, over some bits of a block. It visits those whose
/// number is `RESIDUE`, 0 or 1, modulo the prime.
pub(crate) struct Progressions<'a, const RESIDUE: u64> {
    members: FirstMembers<'a>,
    /// The place in the batch of the next prime to visit.
    next: usize,
    /// Whether the batch's primes have one member each.
    has_single_members: bool,
    /// The number of the first bit, less the residue.
    offset: u64,
    bits: Range<u64>,
    /// The first bit of the padding.
    padding: u64,
    /// How often 3ℓ fits in `bits`, for the last prime ℓ.
    rounds: u64,
}

impl<'a, const RESIDUE: u64> Progressions<'a, RESIDUE> {
    /// Bit i stands for `origin + 2i`.
    pub(super) fn new(members: FirstMembers<'a>, origin: u64, bits: Range<u64>, padding: u64) -> Self {
        let offset = origin + 2 * bits.start - RESIDUE;
        Self { members, next: 0, has_single_members: false, offset, rounds: bits.end - bits.start, bits, padding }
    }

    /// Makes sure that there are primes to visit. Returns `false` at the end of the pass.
    #[inline(always)]
    pub fn prepare(&mut self) -> bool {
        while self.next == self.members.count {
            self.next = 0;
            let Some(least) = self.members.advance() else { return false };
            let length = self.bits.end - self.bits.start;
            self.has_single_members = least >= length;
            match self.has_single_members {
                true => self.members.keep_those_within(self.offset, length),
                false => self.members.find_pairs::<RESIDUE>(self.offset),
            }
        }
        true
    }

    /// Whether the bits are too many for the cache, so that their members should go through `Buckets`.
    pub fn is_out_of_cache(&self) -> bool {
        self.bits.end - self.bits.start > 1 << 23
    }

    /// Folds `visit` over the members of the prepared primes, and perhaps over other members and padding.
    /// It stops early after a prime that leaves the state `is_full`. Each bit comes with its prime in the
    /// high half of the word.
    #[inline(always)]
    pub fn fold<T: Copy>(
        &mut self,
        mut state: T,
        is_full: impl Fn(T) -> bool,
        mut visit: impl FnMut(T, u64) -> T,
    ) -> T {
        let FirstMembers { batch, firsts: [firsts, seconds], count, .. } = &self.members;
        let start = self.bits.start;
        let length = self.bits.end - self.bits.start;
        let padding = self.padding;
        let mut next = self.next;
        let mut rounds = self.rounds;
        if self.has_single_members {
            for (&prime, first) in batch[next..*count].iter().zip(&firsts[next..]) {
                state = visit(state, u64::from(prime) << 32 | (start + first));
            }
            next = *count;
        }
        while next < *count && !is_full(state) {
            let tag = u64::from(batch[next % BATCH]) << 32;
            let round = 3 * u64::from(batch[next % BATCH]);
            if rounds * round > length {
                rounds = length / round;
            }
            let mut pair = [firsts, seconds].map(
                #[inline(always)]
                |firsts| tag + start + firsts[next % BATCH],
            );
            for _ in 0..rounds {
                state = visit(state, pair[0]);
                state = visit(state, pair[1]);
                pair = [pair[0] + round, pair[1] + round];
            }
            for member in pair {
                // Spread over the padding, one write need not wait for the last.
                state = visit(
                    state,
                    select_unpredictable(member < tag + start + length, member, padding + member % PADDING as u64),
                );
            }
            next += 1;
        }
        (self.next, self.rounds) = (next, rounds);
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, word};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(5000))]

        #[test]
        fn the_first_member_in_doubles_is_that_of_plain_remainders(offset in word(63), half in word(34), target in word(35), is_hit: bool) {
            let modulus = 2 * half;
            let target = if is_hit { offset % modulus } else { (target % modulus) & !1 | offset & 1 };
            let expected = (target + modulus - offset % modulus) % modulus / 2;
            prop_assert_eq!(Offset::new(offset).steps_to([target as f64], modulus as f64), [expected]);
        }
    }
}
