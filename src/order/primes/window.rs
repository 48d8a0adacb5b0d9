//! The index of the base modulo every prime of a block, from one sieve for p and one for p − 1.
//!
//! 1. The sieve of Eratosthenes finds the primes p. A prime's *slot* is its rank in the block.
//! 2. For each prime ℓ up to √(p/2), find the p with ℓ | p − 1. Each such *hit* queues a test, and
//!    multiplies the *smooth part* of p − 1 by ℓ.
//!    - A tiny ℓ is tried on every p, in lanes.
//!    - A larger ℓ steps through the numbers ≡ 1 (mod ℓ), and looks each up in the bitmap.
//! 3. What is left of p − 1, its *cofactor*, is 1 or a prime. The exponent of its test is the smooth part.
//!
//! It is the usual way to factor a range by sieving, as in Crandall and Pomerance, *Prime Numbers*,
//! section 3.2, with the numbers p − 1 picked out by a bitmap. `index_queue.rs` runs the tests.
//!
//! A block too short to pay for all ℓ gets a *shallow* sieve, and its cofactors are factored one by one.

use super::{
    index_queue::{Column, ENOUGH_TESTS, IndexQueue, MOST_ADMITTED, Tests},
    tiny_primes::{TINY_BOUND, TINY_PRIMES, member, place_of, prime_of, select_congruent},
};
use crate::arith::{
    Base, Divisor, FLOAT_BITS, Kernel, OddRange, PrimeBitmap, PrimeList, Progressions, ROUNDER, quotient_if_whole,
    with_lanes, word_to_double,
};

use std::ops::Range;

const SHORT_RUN: usize = 64;

/// The buffers for one block, reused from block to block.
pub(crate) struct PrimeWindow {
    kernel: Kernel,
    base: Base,
    bitmap: PrimeBitmap,
    /// The bitmap's position of each prime.
    bits: Vec<u32>,
    /// The number of primes before each word of the bitmap.
    ranks: Vec<u32>,
    /// The product of the prime factors of p − 1 that are found so far.
    smooth_parts: Vec<u64>,
    queue: IndexQueue,
    runs_with_squares: Vec<Range<usize>>,
}

/// The most odd numbers to give to one call of `compute` near `height`.
///
/// Each sieving prime has a fixed cost in a block, which a longer block spreads thinner, while a
/// shorter one stays in cache.
pub(crate) fn block_size(height: u64) -> u64 {
    let root = height.isqrt();
    let in_cache = (2 * root).clamp(1 << 18, 1 << 25);
    // Past 10^16 most sieving primes would miss such a block. The longest takes 180 MB.
    in_cache.max(root / 4).next_power_of_two().min(1 << 27)
}

impl PrimeWindow {
    pub fn new(base: Base, kernel: Kernel) -> Self {
        let bitmap = PrimeBitmap::default();
        let queue = IndexQueue::new(base, kernel);
        Self {
            kernel,
            base,
            bitmap,
            bits: vec![],
            ranks: vec![],
            smooth_parts: vec![],
            queue,
            runs_with_squares: vec![],
        }
    }

    /// Sieves `block` by the primes up to `depth` ≥ 64, which `sieving_primes` must hold.
    pub fn compute(&mut self, block: OddRange, sieving_primes: &PrimeList, depth: u64) {
        self.bitmap.sieve(block, sieving_primes, depth, self.kernel);
        self.list_primes();
        self.test_tiny_divisors();
        // (p − 1)/2 has at most one prime factor above its square root.
        let enough = (block.last / 2).isqrt();
        for pass in self.bitmap.passes(sieving_primes, TINY_BOUND, depth.min(enough), self.kernel) {
            self.test_sieved_divisors(pass, block.last >> FLOAT_BITS == 0 && !self.kernel.is_scalar());
        }
        if depth >= enough {
            self.test_prime_cofactors(block.first);
        } else {
            self.test_rough_cofactors(depth);
        }
        self.queue.finish();
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    /// Each prime p of the block from slot `first` on, with (p − 1)/order. A prime that divides the
    /// base has some divisor of p − 1 instead.
    #[inline(always)]
    pub fn results(&self, first: usize) -> impl ExactSizeIterator<Item = (u64, u64)> + '_ {
        let origin = self.bitmap.origin;
        self.bits[first..]
            .iter()
            .zip(&self.queue.indices[first..])
            .map(move |(&bit, &index)| (number_at(origin, bit), index))
    }

    fn list_primes(&mut self) {
        self.ranks.resize(self.bitmap.words.len(), 0);
        with_lanes!(self.kernel, {
            self.bitmap.set_bits(&mut self.bits);
            let mut before = 0;
            for (rank, word) in self.ranks.iter_mut().zip(&self.bitmap.words) {
                *rank = before;
                before += word.count_ones();
            }
        });
        self.smooth_parts.resize(self.bits.len(), 0);
        self.queue.reset(self.bits.len());
    }

    /// Takes ℓ = 2 and the tiny odd ℓ, a batch of primes at a time.
    fn test_tiny_divisors(&mut self) {
        let kernel = self.kernel;
        let origin = self.bitmap.origin;
        let queue = &mut self.queue;
        let batches = self.bits.chunks(MOST_ADMITTED).zip(self.smooth_parts.chunks_mut(MOST_ADMITTED));
        let mut lists = [[0; MOST_ADMITTED]; 3];
        let [all, mut hits, mut spare] = lists.each_mut();
        with_lanes!(
            kernel,
            for ((bits, smooth_parts), first_slot) in batches.zip((0..).step_by(MOST_ADMITTED)) {
                let first_bit = bits[0];
                let first_prime = number_at(origin, bits[0]);
                for (place, ((entry, smooth_part), &bit)) in
                    all.iter_mut().zip(&mut *smooth_parts).zip(bits).enumerate()
                {
                    *entry = member(place, bit - first_bit);
                    let even = number_at(origin, bit) - 1;
                    *smooth_part = even & even.wrapping_neg();
                }
                queue.admit(
                    first_slot,
                    bits.len(),
                    #[inline(always)]
                    |place| number_at(origin, bits[place]),
                );
                for tiny in TINY_PRIMES {
                    let mut count = select_congruent(kernel, first_prime, &all[..bits.len()], tiny, hits);
                    let divisor = Divisor::new(tiny);
                    queue.push_all(
                        tiny,
                        hits[..count].iter().map(
                            #[inline(always)]
                            |&hit| {
                                let prime = prime_of(hit, first_prime);
                                (prime, divisor.quotient(prime - 1), first_slot + place_of(hit))
                            },
                        ),
                    );
                    let mut power = tiny;
                    while count > 0 {
                        hits[..count].iter().for_each(|&hit| smooth_parts[place_of(hit) as usize] *= tiny);
                        power = power.saturating_mul(tiny);
                        count = select_congruent(kernel, first_prime, &hits[..count], power, spare);
                        std::mem::swap(&mut hits, &mut spare);
                    }
                }
            }
        );
    }

    fn test_sieved_divisors(&mut self, mut pass: Progressions<1>, fits_doubles: bool) {
        let mut buckets = std::mem::take(&mut self.bitmap.buckets);
        while pass.is_out_of_cache()
            && let Some(members) = buckets.next_of(&mut pass, &self.bitmap.words, self.kernel)
        {
            for members in members.chunks(MOST_ADMITTED) {
                let (words, hits) = (&self.bitmap.words[..], &mut self.queue.tests.tags);
                let end = with_lanes!(self.kernel, {
                    let mut count = self.queue.queued;
                    for &member in members {
                        count = keep_if_prime(words, hits, count, member);
                    }
                    count
                });
                self.queue_hits(end, fits_doubles);
            }
        }
        self.bitmap.buckets = buckets;
        while with_lanes!(self.kernel, pass.prepare()) {
            let end =
                collect_hits(self.kernel, &self.bitmap.words, &mut pass, &mut self.queue.tests.tags, self.queue.queued);
            self.queue_hits(end, fits_doubles);
        }
    }

    /// Hits are collected in the queue's column of tags, up to `end`, as pairs of a bit and ℓ. Separate short
    /// loops turn them into tests, which lets their cache misses overlap.
    fn queue_hits(&mut self, end: usize, fits_doubles: bool) {
        let hits = self.queue.queued..end;
        // About one hit in ℓ has ℓ² too, and only the short run that holds it is searched.
        let runs = hits.clone().step_by(SHORT_RUN).map(|start| start..end.min(start + SHORT_RUN));
        let mut with_squares = std::mem::take(&mut self.runs_with_squares);
        with_squares.extend(runs.filter(|run| self.fill_in_exponents(run.clone(), fits_doubles)));
        self.assign_slots(hits);
        with_squares.drain(..).for_each(|run| self.take_higher_powers(run));
        self.runs_with_squares = with_squares;
        self.queue.queued = end;
        self.queue.run_if_enough();
    }

    /// Returns whether some ℓ² divides its p − 1.
    fn fill_in_exponents(&mut self, hits: Range<usize>, fits_doubles: bool) -> bool {
        let origin = self.bitmap.origin;
        let Tests { primes, exponents, tags } = &mut *self.queue.tests;
        let rows = primes[hits.clone()].iter_mut().zip(&mut exponents[hits.clone()]).zip(&tags[hits]);
        let mut squares = 0u64;
        if !fits_doubles {
            for ((prime, exponent), &hit) in rows {
                *prime = number_at(origin, hit as u32);
                let divisor = Divisor::new(hit >> 32);
                *exponent = divisor.quotient(*prime - 1);
                squares += u64::from(divisor.divide(*exponent).is_some());
            }
            return squares > 0;
        }
        // A whole quotient below 2^45 is within 2^-7 of the product with the reciprocal, so it rounds right.
        with_lanes!(
            self.kernel,
            for ((prime, exponent), &hit) in rows {
                *prime = number_at(origin, hit as u32);
                let divisor = word_to_double(hit >> 32);
                let reciprocal = 1.0 / divisor;
                let rounded = word_to_double(*prime - 1).mul_add(reciprocal, ROUNDER);
                *exponent = rounded.to_bits() - ROUNDER.to_bits();
                let quotient = rounded - ROUNDER;
                squares += u64::from((quotient.mul_add(reciprocal, ROUNDER) - ROUNDER) * divisor == quotient);
            }
        );
        squares > 0
    }

    /// Replaces the bit of each hit by its slot, and multiplies ℓ into the smooth part.
    fn assign_slots(&mut self, hits: Range<usize>) {
        let words = &self.bitmap.words[..];
        let smooth_parts = &mut self.smooth_parts[..];
        let ranks = &self.ranks[..words.len()];
        let tags = &mut self.queue.tests.tags[hits];
        with_lanes!(self.kernel, {
            for tag in &mut *tags {
                let word = *tag as u32 as usize / 64;
                let bit = *tag % 64;
                let slot = ranks[word] + (words[word] & ((1 << bit) - 1)).count_ones();
                *tag = *tag & !0xffff_ffff | u64::from(slot);
            }
            for &tag in &*tags {
                smooth_parts[tag as u32 as usize] *= tag >> 32;
            }
        });
    }

    fn take_higher_powers(&mut self, hits: Range<usize>) {
        let tests = &self.queue.tests;
        for (&tag, &exponent) in tests.tags[hits.clone()].iter().zip(&tests.exponents[hits]) {
            let divisor = tag >> 32;
            let mut rest = exponent;
            while quotient_if_whole(rest, divisor) * divisor == rest {
                self.smooth_parts[tag as u32 as usize] *= divisor;
                rest /= divisor;
            }
        }
    }

    fn test_prime_cofactors(&mut self, least_prime: u64) {
        let origin = self.bitmap.origin;
        let queue = &mut self.queue;
        // A smaller power of the base is too near 0 to be ≡ 1.
        let least_exponent = u64::from(least_prime.ilog(self.base.size()));
        let batches =
            self.bits.chunks(ENOUGH_TESTS).zip(self.smooth_parts.chunks(ENOUGH_TESTS)).zip((0..).step_by(ENOUGH_TESTS));
        for ((bits, smooth_parts), first_slot) in batches {
            let mut queued = queue.queued;
            for ((&bit, &smooth_part), slot) in bits.iter().zip(smooth_parts).zip(first_slot..) {
                let prime = number_at(origin, bit);
                queue.tests.set(queued, prime, smooth_part, slot, 0);
                queued += usize::from((smooth_part != prime - 1) & (smooth_part >= least_exponent));
            }
            queue.queued = queued;
            queue.run_if_enough();
        }
    }

    fn test_rough_cofactors(&mut self, depth: u64) {
        for ((&bit, &smooth_part), slot) in self.bits.iter().zip(&self.smooth_parts).zip(0..) {
            let prime = number_at(self.bitmap.origin, bit);
            self.queue.push_factors(slot, prime, (prime - 1) / smooth_part, depth);
        }
    }
}

#[inline(always)]
fn number_at(origin: u64, bit: u32) -> u64 {
    origin + 2 * u64::from(bit)
}

/// Appends the members that are prime to `hits`, until there are enough or the pass ends. Returns their new number.
fn collect_hits(
    kernel: Kernel,
    words: &[u64],
    pass: &mut Progressions<1>,
    hits: &mut Column,
    mut count: usize,
) -> usize {
    with_lanes!(
        kernel,
        while count < ENOUGH_TESTS && pass.prepare() {
            count = pass.fold(
                count,
                |count| count >= ENOUGH_TESTS,
                #[inline(always)]
                |count, member| keep_if_prime(words, hits, count, member),
            );
        }
    );
    count
}

/// Each member is written after the `count` hits so far, and stays only if its bit is set. Returns the new count.
#[inline(always)]
fn keep_if_prime(words: &[u64], hits: &mut Column, count: usize, member: u64) -> usize {
    hits[count] = member;
    count + (words[member as u32 as usize / 64] >> (member % 64) & 1) as usize
}
