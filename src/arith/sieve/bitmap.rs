//! The segmented sieve of Eratosthenes, over one block of odd numbers.
//!
//! 1. The multiples of the primes up to 300 are removed a word at a time, by periodic patterns.
//! 2. Each larger sieving prime steps through the block and clears its multiples. The smaller ones do
//!    that one *tile* at a time, so that the bits they hit so often stay in cache. In a long block the others go
//!    through `buckets.rs`.
//! 3. If the sieving primes stop short of the square root, what they leave is tested one by one.

use super::{
    PrimeList,
    buckets::{Buckets, TILE_BITS},
    progression::{FirstMembers, PADDING, Progressions},
};
use crate::arith::{Kernel, OddRange, is_prime, with_lanes};
use std::sync::LazyLock;

/// A load takes fewer operations than a rotation by a variable count.
static CLEAR_BIT: [u64; 64] = {
    let mut masks = [0; 64];
    let mut bit = 0;
    while bit < 64 {
        (masks[bit], bit) = (!(1 << bit), bit + 1);
    }
    masks
};

/// Clears the bit of a member, whose high half is its prime.
#[inline(always)]
fn clear(words: &mut [u64], member: u64) {
    words[member as u32 as usize / 64] &= CLEAR_BIT[member as usize % 64];
}

/// The bits of a tile for the first-level cache and for the second, each with the bound on the primes
/// that have enough members in it.
const TILES: [(usize, u64); 2] = [(1 << 17, 1 << 13), (1 << TILE_BITS, 1 << 18)];

/// The multiples of the primes up to here are removed a word at a time.
const PRESIEVED: u64 = 300;

/// For groups of presieved primes, whole periods of the words that keep their non-multiples.
static PATTERNS: LazyLock<Vec<Vec<u64>>> = LazyLock::new(|| {
    let mut groups = vec![Vec::new()];
    for p in (3..=PRESIEVED).filter(|&n| is_prime(n)).map(|p| p as usize) {
        match groups.last_mut().filter(|group| group.iter().product::<usize>() * p < 4096) {
            Some(group) => group.push(p),
            None => groups.push(vec![p]),
        }
    }
    let pattern = |primes: &Vec<usize>| {
        let mut words = vec![u64::MAX; 256usize.next_multiple_of(primes.iter().product())];
        for &p in primes {
            for bit in (p / 2..64 * words.len()).step_by(p) {
                words[bit / 64] &= !(1 << (bit % 64));
            }
        }
        words
    };
    groups.iter().map(pattern).collect()
});

/// The tile starts at word `phase` of the pattern.
#[inline(always)]
fn apply_pattern(mut tile: &mut [u64], pattern: &[u64], mut phase: usize) {
    while let Some(words) =
        tile.split_off_mut(..tile.len().min(pattern.len() - phase)).filter(|words| !words.is_empty())
    {
        words.iter_mut().zip(&pattern[phase..]).for_each(|(word, keep)| *word &= keep);
        phase = 0;
    }
}

/// One bit for each odd number of a block, set for the primes. Bit i stands for `origin + 2i`.
#[derive(Default)]
pub(crate) struct PrimeBitmap {
    /// Congruent to 1 modulo 128, so that words line up with the patterns.
    pub origin: u64,
    /// They end with padding, which is clear.
    pub words: Vec<u64>,
    /// Empty between passes.
    pub buckets: Buckets,
}

impl PrimeBitmap {
    /// Marks the primes of `range`, which has at most 2^27 numbers.
    pub fn sieve(&mut self, range: OddRange, sieving_primes: &PrimeList, depth: u64, kernel: Kernel) {
        self.presieve(range, kernel);
        let bound = depth.min(range.last.isqrt());
        self.cross_out(sieving_primes, bound, kernel);
        let words = &mut self.words[..];
        // The sieving primes have crossed themselves out.
        let presieved = (range.first..=range.last.min(PRESIEVED)).filter(|&n| n != 2 && is_prime(n));
        let sieved =
            (range.first <= bound).then(|| sieving_primes.between(range.first - 1, bound)).into_iter().flatten();
        for bit in presieved.chain(sieved).map(|p| (p - self.origin) as usize / 2) {
            words[bit / 64] |= 1 << (bit % 64);
        }
        if depth < range.last.isqrt() {
            self.test_survivors();
        }
    }

    fn cross_out(&mut self, sieving_primes: &PrimeList, bound: u64, kernel: Kernel) {
        let passes = self.passes::<0>(sieving_primes, PRESIEVED, bound, kernel);
        let (words, buckets) = (&mut self.words[..], &mut self.buckets);
        with_lanes!(
            kernel,
            for mut multiples in passes {
                while multiples.is_out_of_cache()
                    && let Some(bits) = buckets.next_of(&mut multiples, words, kernel)
                {
                    bits.iter().for_each(|&bit| clear(words, bit));
                }
                while multiples.prepare() {
                    multiples.fold(
                        (),
                        |()| false,
                        #[inline(always)]
                        |(), bit| clear(words, bit),
                    );
                }
            }
        );
    }

    fn presieve(&mut self, range: OddRange, kernel: Kernel) {
        self.origin = range.first / 128 * 128 + 1;
        let first_bit = (range.first - self.origin) / 2;
        let last_bit = (range.last - self.origin) / 2;
        self.words.clear();
        self.words.resize(last_bit as usize / 64 + 1, u64::MAX);
        const TILE_WORDS: usize = TILES[0].0 / 64;
        with_lanes!(
            kernel,
            for (tile, first_word) in self.words.chunks_mut(TILE_WORDS).zip((self.origin / 128..).step_by(TILE_WORDS)) {
                for pattern in PATTERNS.iter() {
                    apply_pattern(tile, pattern, (first_word % pattern.len() as u64) as usize);
                }
            }
        );
        self.words[0] &= !u64::from(self.origin == 1);
        self.words[0] &= u64::MAX << first_bit;
        self.words[last_bit as usize / 64] &= u64::MAX >> (63 - last_bit % 64);
        self.words.extend([0; PADDING / 64]);
    }

    fn test_survivors(&mut self) {
        let mut survivors = Vec::new();
        self.set_bits(&mut survivors);
        for bit in survivors.into_iter().filter(|&bit| !is_prime(self.origin + 2 * u64::from(bit))) {
            self.words[bit as usize / 64] &= !(1 << (bit % 64));
        }
    }

    /// The passes that reach the numbers that are `RESIDUE`, 0 or 1, modulo each prime in (`above`, `depth`].
    ///
    /// With `above` ≥ 64, no prime has more than 4,100 members in a pass.
    pub fn passes<'a, const RESIDUE: u64>(
        &self,
        sieving_primes: &'a PrimeList,
        mut above: u64,
        depth: u64,
        kernel: Kernel,
    ) -> impl Iterator<Item = Progressions<'a, RESIDUE>> + use<'a, RESIDUE> {
        let origin = self.origin;
        let end = 64 * self.words.len() - PADDING;
        let tiles = TILES.into_iter().filter(move |&(length, _)| length < end).chain([(end, depth)]);
        tiles.flat_map(move |(length, bound)| {
            let primes = sieving_primes.between(std::mem::replace(&mut above, bound), bound.min(depth));
            (0..end).step_by(length).map(move |start| {
                let members = FirstMembers::new(primes.clone(), !kernel.is_scalar());
                Progressions::new(members, origin, start as u64..end.min(start + length) as u64, end as u64)
            })
        })
    }

    /// Replaces `bits` by the positions of the set bits, in order.
    #[inline(always)]
    pub fn set_bits(&self, bits: &mut Vec<u32>) {
        let count = self.words.iter().map(|word| word.count_ones() as usize).sum();
        bits.resize(count + 8, 0);
        let mut filled = 0;
        for (index, &word) in self.words.iter().enumerate() {
            // Writing eight at a time, wanted or not, avoids a mispredicted branch for each word.
            let mut rest = word;
            let mut at = filled;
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
    use crate::testing::{config, odd, plain, sieving_primes};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn the_set_bits_are_the_primes(first in odd(63), width in 0..6000u64, depth in 64..100_000u64, kernel in prop::sample::select(Kernel::available())) {
            let range = OddRange::within(first, first + width).unwrap();
            let (mut bitmap, mut bits) = (PrimeBitmap::default(), Vec::new());
            bitmap.sieve(range, &sieving_primes(depth), depth, kernel);
            bitmap.set_bits(&mut bits);
            let found: Vec<u64> = bits.iter().map(|&bit| bitmap.origin + 2 * u64::from(bit)).collect();
            prop_assert_eq!(found, range.iter().filter(|&n| plain::is_prime(n)).collect::<Vec<_>>());
        }
    }
}
