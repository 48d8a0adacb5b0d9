//! From the prime factors of p − 1 to the index (p − 1)/order, for many primes p at once.
//!
//! ℓ^j divides the index exactly when a^((p − 1)/ℓ^j) ≡ 1. So each pair (p, ℓ) is one *test*, and the
//! few that pass lead to a test of the next power. Tests wait in a queue until there are enough for
//! the kernel. Each prime has a *slot*, where its index is multiplied up.

use super::squares::Squares;
use crate::arith::{Base, Kernel, POWER_GROUP, factor_in_lanes, quotient_if_whole, select_unit_powers};

/// The kernel runs once this many tests wait. They stay in the first-level cache.
pub(super) const ENOUGH_TESTS: usize = 8 * POWER_GROUP;
pub(super) const MOST_ADMITTED: usize = 1 << 11;
/// `ENOUGH_TESTS`, and all that one sieving prime can add.
const CAPACITY: usize = 1 << 13;

/// With a little more, so that the same row of two columns does not compete for one set of the cache.
pub(super) type Column = [u64; CAPACITY + 168];

/// The waiting tests, column by column. Test i asks whether a^`exponents[i]` ≡ 1 modulo `primes[i]`.
pub(super) struct Tests {
    pub primes: Column,
    pub exponents: Column,
    /// The slot, and ℓ in the high half. In place of ℓ, 0 stands for (p − 1)/exponent, whose square
    /// must not divide p − 1.
    pub tags: Column,
}

impl Tests {
    #[inline(always)]
    pub fn set(&mut self, at: usize, prime: u64, exponent: u64, slot: u32, divisor: u32) {
        let at = at % CAPACITY;
        self.primes[at] = prime;
        self.exponents[at] = exponent;
        self.tags[at] = u64::from(divisor) << 32 | u64::from(slot);
    }
}

pub(crate) struct IndexQueue {
    kernel: Kernel,
    base: Base,
    squares: Option<Squares>,
    /// Callers fill in tests from `queued` on, raise that, and call `run_if_enough`.
    pub(super) tests: Box<Tests>,
    pub queued: usize,
    passed: Vec<u32>,
    /// The prime, exponent and tag of tests that follow from those that passed. They wait apart, since
    /// their long exponents would slow down a group of short ones.
    next_powers: Vec<[u64; 3]>,
    /// The result for each slot, final after `finish`.
    pub indices: Vec<u64>,
}

impl IndexQueue {
    pub fn new(base: Base, kernel: Kernel) -> Self {
        let tests = Box::new(Tests { primes: [0; _], exponents: [0; _], tags: [0; _] });
        Self {
            kernel,
            base,
            squares: Squares::new(base),
            tests,
            queued: 0,
            passed: vec![],
            next_powers: vec![],
            indices: vec![],
        }
    }

    /// Starts over with `count` slots.
    pub fn reset(&mut self, count: usize) {
        self.indices.resize(count, 1);
    }

    /// Gives at most `MOST_ADMITTED` primes their slots from `first_slot` on, and sees to ℓ = 2.
    #[inline(always)]
    pub fn admit(&mut self, first_slot: u32, count: usize, prime_at: impl Fn(usize) -> u64) {
        let indices = &mut self.indices[first_slot as usize..][..count];
        let test = |place: usize, twos: u32| (prime_at(place), prime_at(place) >> twos, first_slot + place as u32);
        let Some(squares) = &self.squares else {
            indices.fill(1);
            return self.push_all(2, (0..count).map(|place| test(place, 1)));
        };
        let mut places = [0u16; MOST_ADMITTED];
        let mut wanted = 0;
        for (place, index) in indices.iter_mut().enumerate() {
            let prime = prime_at(place);
            let is_square = squares.has_square_base(prime);
            *index = 1 + u64::from(is_square);
            // Each is written, wanted or not, which spares a branch that nobody could predict.
            places[wanted % MOST_ADMITTED] = place as u16;
            wanted += usize::from(is_square & (prime % 4 == 1));
        }
        self.push_all(2, places[..wanted].iter().map(|&place| test(place.into(), 2)));
    }

    /// Queues at most `MOST_ADMITTED` tests of one ℓ, each as its prime, exponent and slot.
    #[inline(always)]
    pub fn push_all(&mut self, divisor: u64, tests: impl ExactSizeIterator<Item = (u64, u64, u32)>) {
        let Tests { primes, exponents, tags } = &mut *self.tests;
        let rows = self.queued..self.queued + tests.len();
        self.queued = rows.end;
        let columns = primes[rows.clone()].iter_mut().zip(&mut exponents[rows.clone()]).zip(&mut tags[rows]);
        for (((prime, exponent), tag), test) in columns.zip(tests) {
            (*prime, *exponent, *tag) = (test.0, test.1, divisor << 32 | u64::from(test.2));
        }
        self.run_if_enough();
    }

    /// Queues a test for each odd prime of `cofactor`, which divides p − 1 and has no prime up to `bound`.
    pub fn push_factors(&mut self, slot: u32, prime: u64, cofactor: u64, bound: u64) {
        for divisor in factor_in_lanes(self.kernel, cofactor, bound).primes() {
            self.tests.set(self.queued, prime, (prime - 1) / divisor, slot, divisor.try_into().unwrap_or(0));
            self.queued += 1;
        }
        self.run_if_enough();
    }

    #[inline(always)]
    pub fn run_if_enough(&mut self) {
        if self.queued >= ENOUGH_TESTS {
            self.run(self.queued / POWER_GROUP * POWER_GROUP);
        }
    }

    /// Runs the first `count` tests. They are whole groups, or all.
    #[inline(never)]
    fn run(&mut self, count: usize) {
        let tests = &mut *self.tests;
        let padded = count.next_multiple_of(POWER_GROUP);
        tests.primes[count..padded].fill(1 << 15 | 1);
        tests.exponents[count..padded].fill(1);
        self.passed.clear();
        select_unit_powers(
            self.kernel,
            self.base,
            &tests.primes[..padded],
            &tests.exponents[..padded],
            &mut self.passed,
        );

        let mut following = self.next_powers.len();
        self.next_powers.resize(following + self.passed.len(), [0; 3]);
        for at in self.passed.iter().map(|&at| at as usize % CAPACITY).take_while(|&at| at < count) {
            let prime = tests.primes[at];
            let exponent = tests.exponents[at];
            let tag = tests.tags[at];
            let divisor = if tag >> 32 == 0 { (prime - 1) / exponent } else { tag >> 32 };
            self.indices[tag as u32 as usize] *= divisor;
            let quotient = quotient_if_whole(exponent, divisor);
            self.next_powers[following] = [prime, quotient, tag];
            following += usize::from(quotient * divisor == exponent);
        }
        self.next_powers.truncate(following);
        for column in [&mut tests.primes, &mut tests.exponents, &mut tests.tags] {
            column.copy_within(count..self.queued, 0);
        }
        self.queued -= count;
    }

    /// Runs what is queued, and all that follows from it.
    pub fn finish(&mut self) {
        while self.queued > 0 || !self.next_powers.is_empty() {
            while self.queued < ENOUGH_TESTS
                && let Some([prime, exponent, tag]) = self.next_powers.pop()
            {
                self.tests.set(self.queued, prime, exponent, tag as u32, (tag >> 32) as u32);
                self.queued += 1;
            }
            self.run(self.queued);
        }
    }

    /// The indices of unrelated primes, by factoring each p − 1.
    pub fn of_scattered(&mut self, primes: &[u64]) -> &[u64] {
        self.reset(primes.len());
        for (primes, first_slot) in primes.chunks(MOST_ADMITTED).zip((0..).step_by(MOST_ADMITTED)) {
            self.admit(first_slot, primes.len(), |place| primes[place]);
        }
        for (slot, &prime) in (0..).zip(primes) {
            self.push_factors(slot, prime, (prime - 1) >> (prime - 1).trailing_zeros(), 2);
        }
        self.finish();
        &self.indices
    }
}
