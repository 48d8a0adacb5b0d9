//! The index of the base modulo every prime of a block, from one sieve for p and one for p − 1.

use super::{
    index_queue::{IndexQueue, Test},
    tiny_primes::{TINY_PRIMES, select_congruent},
};
use crate::arith::{
    Base, Divisor, Kernel, OddRange, PrimeBitmap, PrimeList, Primes, Progressions, exact_quotient, factor_rough,
    with_lanes,
};

/// Primes that are searched for tiny divisors at a time.
const BATCH: usize = 1024;
/// Hits are handled once there are this many. One more divisor cannot overrun `MOST_HITS`.
const ENOUGH_HITS: usize = 256;
const MOST_HITS: usize = 1 << 13;

/// The buffers for one block, reused from block to block. A prime's slot is its rank in the block.
pub(super) struct PrimeWindow {
    kernel: Kernel,
    bitmap: PrimeBitmap,
    /// The bitmap's position of each prime.
    bits: Vec<u32>,
    /// The number of primes before each word of the bitmap.
    ranks: Vec<u32>,
    /// The part of p − 1 whose prime factors are not found yet.
    unfactored: Vec<u64>,
    /// Pairs of a prime's bit and a divisor of p − 1, the latter in the high half. Once its test is
    /// queued, a hit gives way to the inverse that takes the divisor out of `unfactored`.
    hits: Box<[u64; MOST_HITS]>,
    /// The slot of each hit.
    hit_slots: Box<[u32; MOST_HITS]>,
    tests: IndexQueue,
}

/// The most odd numbers to give to one call of `compute` near `height`.
///
/// Each sieving prime costs two divisions a block, which a longer block spreads thinner, while a
/// shorter one stays in cache.
pub(super) fn block_size(height: u64) -> u64 {
    (2 * height.isqrt()).next_power_of_two().clamp(1 << 18, 1 << 25)
}

impl PrimeWindow {
    pub fn new(base: Base, kernel: Kernel) -> Self {
        let tests = IndexQueue::new(base, kernel);
        Self {
            kernel,
            bitmap: PrimeBitmap::default(),
            bits: vec![],
            ranks: vec![],
            unfactored: vec![],
            hits: Box::new([0; _]),
            hit_slots: Box::new([0; _]),
            tests,
        }
    }

    /// Sieves `block` by the primes up to `depth` ≥ 64, which `sieving_primes` must hold. What a shallow
    /// sieve leaves open is settled number by number.
    pub fn compute(&mut self, block: OddRange, sieving_primes: &PrimeList, depth: u64) {
        with_lanes!(self.kernel, self.find_primes(block, sieving_primes, depth));
        with_lanes!(self.kernel, self.test_tiny_divisors());
        // (p − 1)/2 has at most one prime factor above its square root.
        let enough = (block.last / 2).isqrt();
        with_lanes!(self.kernel, self.test_sieved_divisors(sieving_primes, depth.min(enough)));
        if depth >= enough {
            with_lanes!(self.kernel, self.test_prime_cofactors());
        } else {
            self.test_rough_cofactors(depth);
        }
        self.tests.finish();
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    /// Each prime p of the block from slot `first` on, with (p − 1)/order. A prime that divides the base has some divisor of p − 1 instead.
    #[inline(always)]
    pub fn results(&self, first: usize) -> impl ExactSizeIterator<Item = (u64, u64)> + '_ {
        let origin = self.bitmap.origin;
        self.bits[first..]
            .iter()
            .zip(&self.tests.indices[first..])
            .map(move |(&bit, &index)| (origin + 2 * u64::from(bit), index))
    }

    #[inline(always)]
    fn find_primes(&mut self, block: OddRange, sieving_primes: &PrimeList, depth: u64) {
        self.bitmap.sieve(block, sieving_primes, depth);
        self.bitmap.set_bits(&mut self.bits);
        let mut rank = 0;
        self.ranks.clear();
        self.ranks.extend(self.bitmap.words.iter().map(
            #[inline(always)]
            |word| {
                rank += word.count_ones();
                rank - word.count_ones()
            },
        ));
        let origin = self.bitmap.origin;
        let primes = self.bits.iter().map(|&bit| origin + 2 * u64::from(bit));
        self.unfactored.clear();
        self.unfactored.extend(primes.clone().map(|p| (p - 1) >> (p - 1).trailing_zeros()));
        self.tests.start(primes);
    }

    #[inline(always)]
    fn test_tiny_divisors(&mut self) {
        let (origin, all_bits) = (self.bitmap.origin, &self.bits[..]);
        let (mut slots, unfactored) = ([0; BATCH], &mut self.unfactored[..]);
        for (bits, first_slot) in all_bits.chunks(BATCH).zip((0..).step_by(BATCH)) {
            for tiny in TINY_PRIMES {
                let count = select_congruent(self.kernel, origin, bits, first_slot, tiny, &mut slots);
                let divisor = Divisor::new(tiny);
                self.tests.extend(slots[..count].iter().map(
                    #[inline(always)]
                    |&slot| {
                        let (test, inverse) = test_of(slot, origin + 2 * u64::from(all_bits[slot as usize]), divisor);
                        unfactored[slot as usize] = unfactored[slot as usize].wrapping_mul(inverse);
                        test
                    },
                ));
            }
        }
    }

    #[inline(always)]
    fn test_sieved_divisors(&mut self, sieving_primes: &PrimeList, depth: u64) {
        let (origin, words, ranks) = (self.bitmap.origin, &self.bitmap.words[..], &self.ranks[..]);
        let (hits, slots, unfactored) = (&mut *self.hits, &mut *self.hit_slots, &mut self.unfactored[..]);
        for (mut progressions, mut divisors) in self.bitmap.passes::<1>(sieving_primes, 64, depth) {
            let mut count = ENOUGH_HITS;
            while count >= ENOUGH_HITS {
                count = scan(words, &mut progressions, &mut divisors, hits);
                self.tests.extend(hits[..count].iter_mut().zip(&mut *slots).map(
                    #[inline(always)]
                    |(hit, slot)| {
                        let (bit, word) = (*hit as u32, *hit as u32 as usize / 64);
                        *slot = ranks[word] + (words[word] & ((1 << (bit % 64)) - 1)).count_ones();
                        let test;
                        (test, *hit) = test_of(*slot, origin + 2 * u64::from(bit), Divisor::new(*hit >> 32));
                        test
                    },
                ));
                // In a loop of their own, these cache misses overlap.
                for (&inverse, &slot) in hits[..count].iter().zip(&*slots) {
                    unfactored[slot as usize] = unfactored[slot as usize].wrapping_mul(inverse);
                }
            }
        }
    }

    #[inline(always)]
    fn test_prime_cofactors(&mut self) {
        let origin = self.bitmap.origin;
        self.tests.extend_if(self.bits.iter().zip(&self.unfactored).zip(0..).map(
            #[inline(always)]
            |((&bit, &divisor), slot)| {
                let prime = origin + 2 * u64::from(bit);
                (divisor > 1, Test { slot, prime, exponent: exact_quotient(prime - 1, divisor), divisor })
            },
        ));
    }

    fn test_rough_cofactors(&mut self, depth: u64) {
        for ((&bit, &cofactor), slot) in self.bits.iter().zip(&self.unfactored).zip(0..) {
            let prime = self.bitmap.origin + 2 * u64::from(bit);
            let factors = factor_rough(cofactor, depth);
            self.tests.extend(factors.primes().map(|divisor| Test {
                slot,
                prime,
                exponent: (prime - 1) / divisor,
                divisor,
            }));
        }
    }
}

/// Collects the members that are prime, divisor after divisor, until there are enough.
///
/// Kept apart, so that its few variables all get registers.
#[inline(never)]
fn scan(
    words: &[u64],
    progressions: &mut Progressions<1>,
    divisors: &mut Primes,
    hits: &mut [u64; MOST_HITS],
) -> usize {
    let mut count = 0;
    while count < ENOUGH_HITS
        && let Some(divisor) = divisors.next()
    {
        progressions.for_each(
            divisor,
            divisor << 32,
            #[inline(always)]
            |hit| {
                hits[count % MOST_HITS] = hit;
                count += (words[hit as u32 as usize / 64] >> (hit % 64) & 1) as usize;
            },
        );
    }
    count
}

/// The test of a divisor of p − 1, and the inverse modulo 2^64 of its highest power that divides p − 1.
#[inline(always)]
fn test_of(slot: u32, prime: u64, divisor: Divisor) -> (Test, u64) {
    let exponent = divisor.quotient(prime - 1);
    let (mut probe, mut inverse) = (exponent, divisor.quotient(1));
    while let Some(quotient) = divisor.divide(probe) {
        (probe, inverse) = (quotient, divisor.quotient(inverse));
    }
    (Test { slot, prime, exponent, divisor: divisor.value }, inverse)
}
