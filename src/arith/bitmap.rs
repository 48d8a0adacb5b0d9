//! The sieve of Eratosthenes over one block of odd numbers.

use super::{
    OddRange, PrimeList, is_prime,
    prime_list::Primes,
    progression::{PADDING, Progressions},
};
use std::sync::LazyLock;

/// A load takes fewer operations than a rotation by a variable count.
static CLEAR_BIT: [u64; 64] = {
    let (mut masks, mut bit) = ([0; 64], 0);
    while bit < 64 {
        (masks[bit], bit) = (!(1 << bit), bit + 1);
    }
    masks
};

/// This many bits stay in the first-level cache.
const STRETCH: usize = 1 << 17;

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

/// One bit for each odd number of a block, set for the primes. Bit i stands for `origin + 2i`.
#[derive(Default)]
pub(crate) struct PrimeBitmap {
    /// Congruent to 1 modulo 128, so that words line up with the patterns.
    pub origin: u64,
    /// They end with padding, which is clear.
    pub words: Vec<u64>,
}

impl PrimeBitmap {
    /// Marks the primes of `range`. If `sieving_primes` stops short of its square root, what the sieve
    /// leaves is tested one by one.
    #[inline(always)]
    pub fn sieve(&mut self, range: OddRange, sieving_primes: &PrimeList, depth: u64) {
        self.presieve(range);
        let bound = depth.min(range.last.isqrt());
        let passes = self.passes::<0>(sieving_primes, PRESIEVED, bound);
        let words = &mut self.words[..];
        for (mut multiples, primes) in passes {
            for p in primes {
                multiples.for_each(
                    p,
                    0,
                    #[inline(always)]
                    |bit| words[bit as usize / 64] &= CLEAR_BIT[bit as usize % 64],
                );
            }
        }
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

    #[inline(always)]
    fn presieve(&mut self, range: OddRange) {
        self.origin = range.first / 128 * 128 + 1;
        let (first_bit, last_bit) = ((range.first - self.origin) / 2, (range.last - self.origin) / 2);
        self.words.clear();
        self.words.resize(last_bit as usize / 64 + 1, u64::MAX);
        for (stretch, first_word) in
            self.words.chunks_mut(STRETCH / 64).zip((self.origin / 128..).step_by(STRETCH / 64))
        {
            for pattern in PATTERNS.iter() {
                let (mut rest, mut phase) = (&mut *stretch, (first_word % pattern.len() as u64) as usize);
                while !rest.is_empty() {
                    let words;
                    (words, rest) = rest.split_at_mut(rest.len().min(pattern.len() - phase));
                    words.iter_mut().zip(&pattern[phase..]).for_each(|(word, keep)| *word &= keep);
                    phase = 0;
                }
            }
        }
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
    /// Small primes go through one stretch at a time. With `above` ≥ 64 and at most 2^25 bits, no
    /// prime has more than 4,100 members in a pass.
    pub fn passes<'a, const RESIDUE: u64>(
        &self,
        sieving_primes: &'a PrimeList,
        above: u64,
        depth: u64,
    ) -> impl Iterator<Item = (Progressions<RESIDUE>, Primes<'a>)> + use<'a, RESIDUE> {
        const SMALL: u64 = 1 << 13;
        let (origin, end) = (self.origin, 64 * self.words.len() - PADDING);
        let small = if end > STRETCH { SMALL } else { above };
        let pass =
            move |bits, above, up_to| (Progressions::new(origin, bits, end), sieving_primes.between(above, up_to));
        (0..end)
            .step_by(STRETCH)
            .map(move |start| pass(start..end.min(start + STRETCH), above, small.min(depth)))
            .chain([pass(0..end, small, depth)])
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
    use crate::testing::{config, odd, plain, sieving_primes};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn the_set_bits_are_the_primes(first in odd(63), width in 0..6000u64, depth in 64..100_000u64) {
            let range = OddRange::within(first, first + width).unwrap();
            let (mut bitmap, mut bits) = (PrimeBitmap::default(), Vec::new());
            bitmap.sieve(range, &sieving_primes(depth), depth);
            bitmap.set_bits(&mut bits);
            let found: Vec<u64> = bits.iter().map(|&bit| bitmap.origin + 2 * u64::from(bit)).collect();
            prop_assert_eq!(found, range.iter().filter(|&n| plain::is_prime(n)).collect::<Vec<_>>());
        }
    }
}
