//! The bits of a block of odd numbers that lie in one residue class.

use std::{hint::select_unpredictable, ops::Range};

/// The least i with `offset + 2i` ≡ 0 modulo the odd `divisor` < 2^63.
#[inline(always)]
pub(crate) fn first_multiple(offset: u64, divisor: u64) -> usize {
    let missing = divisor - offset % divisor;
    let index = (missing + (missing & 1) * divisor) / 2;
    select_unpredictable(index == divisor, 0, index as usize)
}

/// The bits past a bitmap's end that `Progressions` may visit.
pub(super) const PADDING: usize = 512;

/// Steps through a bitmap by one prime after another, in increasing order and all above 3.
///
/// Most primes have only a few members in a block, so a mispredicted loop exit would cost more than
/// the members do. Here neighbouring primes take the same number of steps, and a step that overshoots
/// lands in the padding.
pub(crate) struct Progressions<const RESIDUE: u64> {
    /// The number of the first bit, less the residue.
    offset: u64,
    bits: Range<usize>,
    padding: usize,
    /// How often three steps of the current prime fit in the block.
    rounds: usize,
}

impl<const RESIDUE: u64> Progressions<RESIDUE> {
    /// For those of the `bits` i whose number `origin + 2i` is `RESIDUE`, 0 or 1, modulo each prime.
    pub(super) fn new(origin: u64, bits: Range<usize>, padding: usize) -> Self {
        Self { offset: origin + 2 * bits.start as u64 - RESIDUE, bits, padding, rounds: usize::MAX }
    }

    /// Visits every member that is no multiple of 3, and perhaps other members and padding.
    /// Each bit comes with `tag` added.
    #[inline(always)]
    pub fn for_each(&mut self, prime: u64, tag: u64, mut visit: impl FnMut(u64)) {
        let (start, end, padding) = (self.bits.start as u64, self.bits.end as u64, self.padding as u64);
        let clamped = |bit: u64| tag + select_unpredictable(bit < end, bit, padding + bit % PADDING as u64);
        if prime >= end - start {
            let bit = start + first_multiple(self.offset, prime) as u64;
            if prime / 16 < end - start || bit < end {
                visit(clamped(bit));
            }
            return;
        }
        let round = 3 * prime;
        if (self.rounds as u64).saturating_mul(round) > end - start {
            self.rounds = ((end - start) / round) as usize;
        }
        // The numbers prime·t + RESIDUE that are coprime to 6 have t in two classes modulo 6.
        let classes = if RESIDUE == 0 { [1, 5] } else { [0, 6 - 2 * u64::from(prime as u32 % 3)] };
        let passed = self.offset % (2 * round);
        let [mut first, mut second] = classes.map(
            #[inline(always)]
            |class| {
                let ahead = (class * prime).wrapping_sub(passed);
                tag + start + ahead.min(ahead.wrapping_add(2 * round)) / 2
            },
        );
        for _ in 0..self.rounds {
            visit(first);
            visit(second);
            (first, second) = (first + round, second + round);
        }
        visit(clamped(first - tag));
        visit(clamped(second - tag));
    }
}
