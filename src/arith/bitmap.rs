//! The sieve of Eratosthenes over one block of odd numbers.

use super::{OddRange, PrimeList, is_prime};
use std::sync::LazyLock;

/// The odd primes below 64. Their multiples are removed a word at a time.
pub(crate) const PRESIEVED: [u64; 17] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/// For groups of presieved primes, one whole period of the words that keep their non-multiples.
static PATTERNS: LazyLock<[Vec<u64>; 7]> = LazyLock::new(|| {
    [0..4, 4..7, 7..9, 9..11, 11..13, 13..15, 15..17].map(|group| {
        let primes = &PRESIEVED[group];
        let mut words = vec![u64::MAX; primes.iter().product::<u64>() as usize];
        for &p in primes {
            for bit in (p as usize / 2..64 * words.len()).step_by(p as usize) {
                words[bit / 64] &= !(1 << (bit % 64));
            }
        }
        words
    })
});

/// One bit for each odd number of a block, set for the primes. Bit i stands for `origin + 2i`.
#[derive(Default)]
pub(crate) struct PrimeBitmap {
    /// Congruent to 1 modulo 128, so that words line up with the patterns.
    pub origin: u64,
    pub words: Vec<u64>,
}

/// The bits of a bitmap whose numbers lie in one residue class modulo a prime above 3.
#[derive(Clone, Copy)]
pub(crate) struct Progression {
    start: usize,
    prime: usize,
}

impl Progression {
    /// The bits i with `offset + 2i` ≡ 0 (mod `prime`).
    #[inline(always)]
    pub fn new(offset: u64, prime: u64) -> Self {
        let missing = prime - offset % prime;
        let start = (missing + (missing & 1) * prime) / 2;
        Self { start: if start == prime { 0 } else { start as usize }, prime: prime as usize }
    }

    pub fn start(self) -> usize {
        self.start
    }

    /// Visits the members below `end`. It may leave out those whose number is a multiple of 3;
    /// `dead` is the residue of such bits modulo 3.
    #[inline(always)]
    pub fn for_each(self, end: usize, dead: usize, mut visit: impl FnMut(usize)) {
        let (mut bit, step) = (self.start, self.prime);
        if bit + 6 * step < end {
            // A unit modulo 3 is its own inverse.
            let before_dead = (dead + 3 - bit % 3) * (step % 3) % 3;
            for early in 0..before_dead {
                visit(bit + early * step);
            }
            bit += (before_dead + 1) * step;
            while bit + step < end {
                visit(bit);
                visit(bit + step);
                bit += 3 * step;
            }
        }
        while bit < end {
            visit(bit);
            bit += step;
        }
    }
}

impl PrimeBitmap {
    /// Marks the primes of `range`. If `base` stops short of its square root, what the sieve
    /// leaves is tested one by one.
    #[inline(always)]
    pub fn sieve(&mut self, range: OddRange, base: &PrimeList, depth: u64) {
        self.presieve(range);
        let (end, dead) = (self.bit_count(), self.dead_residue());
        let words = &mut self.words[..];
        for p in base.between(64, depth.min(range.last.isqrt())) {
            let mut multiples = Progression::new(self.origin, p);
            if p >= self.origin {
                multiples.start = ((p * p - self.origin) / 2) as usize;
            }
            multiples.for_each(end, dead, |bit| words[bit / 64] &= !(1 << (bit % 64)));
        }
        if depth < range.last.isqrt() {
            self.test_survivors();
        }
    }

    #[inline(always)]
    fn presieve(&mut self, range: OddRange) {
        self.origin = range.first / 128 * 128 + 1;
        let (first_bit, last_bit) = ((range.first - self.origin) / 2, (range.last - self.origin) / 2);
        self.words.clear();
        self.words.resize(last_bit as usize / 64 + 1, u64::MAX);
        for pattern in PATTERNS.iter() {
            let mut phase = (self.origin / 128 % pattern.len() as u64) as usize;
            let mut rest = &mut self.words[..];
            while !rest.is_empty() {
                let stretch;
                (stretch, rest) = rest.split_at_mut(rest.len().min(pattern.len() - phase));
                stretch.iter_mut().zip(&pattern[phase..]).for_each(|(word, keep)| *word &= keep);
                phase = 0;
            }
        }
        if self.origin == 1 {
            self.words[0] = PRESIEVED.iter().fold(self.words[0] & !1, |word, p| word | 1 << (p / 2));
        }
        self.words[0] &= u64::MAX << first_bit;
        self.words[last_bit as usize / 64] &= u64::MAX >> (63 - last_bit % 64);
    }

    fn test_survivors(&mut self) {
        let mut survivors = Vec::new();
        self.set_bits(&mut survivors);
        for bit in survivors.into_iter().filter(|&bit| !is_prime(self.origin + 2 * u64::from(bit))) {
            self.words[bit as usize / 64] &= !(1 << (bit % 64));
        }
    }

    pub fn bit_count(&self) -> usize {
        64 * self.words.len()
    }

    /// The residue modulo 3 of the bits that stand for multiples of 3.
    pub fn dead_residue(&self) -> usize {
        (self.origin % 3) as usize
    }

    /// Replaces `bits` by the positions of the set bits, in order.
    #[inline(always)]
    pub fn set_bits(&self, bits: &mut Vec<u32>) {
        let count = self.words.iter().map(|word| word.count_ones() as usize).sum();
        bits.resize(count + 8, 0);
        let mut filled = 0;
        for (index, &word) in self.words.iter().enumerate() {
            // Writing eight at a time, wanted or not, avoids a mispredicted branch for each word.
            let (mut rest, mut at) = (word, filled);
            loop {
                for bit in &mut bits[at..at + 8] {
                    *bit = 64 * index as u32 + rest.trailing_zeros();
                    rest &= rest.wrapping_sub(1);
                }
                at += 8;
                if rest == 0 {
                    break;
                }
            }
            filled += word.count_ones() as usize;
        }
        bits.truncate(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{base_primes, config, odd, plain};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn the_set_bits_are_the_primes(first in odd(63), width in 0..6000u64, depth in 64..100_000u64) {
            let range = OddRange::within(first, first + width).unwrap();
            let (mut bitmap, mut bits) = (PrimeBitmap::default(), Vec::new());
            bitmap.sieve(range, &base_primes(depth), depth);
            bitmap.set_bits(&mut bits);
            let found: Vec<u64> = bits.iter().map(|&bit| bitmap.origin + 2 * u64::from(bit)).collect();
            prop_assert_eq!(found, range.iter().filter(|&n| plain::is_prime(n)).collect::<Vec<_>>());
        }
    }
}
