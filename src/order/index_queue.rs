//! From the prime factors of p − 1 to the index (p − 1)/order, for many primes p at once.
//!
//! ℓ^j divides the index exactly when a^((p − 1)/ℓ^j) ≡ 1. So each pair (p, ℓ) is one test, and
//! the few that pass lead to a test of the next power.

use super::squares::Squares;
use crate::arith::{Base, Kernel, POWER_GROUP, factor, select_unit_powers};

const CAPACITY: usize = 8 * POWER_GROUP;

/// Is a^`exponent` ≡ 1 modulo `prime`? If so, the index in `slot` gains the factor `divisor`.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub slot: u32,
    pub prime: u64,
    pub exponent: u64,
    pub divisor: u64,
}

/// A queue of tests, column by column, in front of the kernel.
struct Columns {
    slots: [u32; CAPACITY],
    primes: [u64; CAPACITY],
    exponents: [u64; CAPACITY],
    divisors: [u64; CAPACITY],
}

pub(super) struct IndexQueue {
    kernel: Kernel,
    base: Base,
    squares: Option<Squares>,
    queue: Box<Columns>,
    queued: usize,
    passed: Vec<u32>,
    next_powers: Vec<Test>,
    /// The result for each slot, final after `finish`.
    pub indices: Vec<u64>,
}

impl IndexQueue {
    pub fn new(base: Base, kernel: Kernel) -> Self {
        let queue = Columns { slots: [0; _], primes: [0; _], exponents: [0; _], divisors: [0; _] };
        Self {
            kernel,
            base,
            squares: Squares::new(base),
            queue: Box::new(queue),
            queued: 0,
            passed: Vec::new(),
            next_powers: Vec::new(),
            indices: Vec::new(),
        }
    }

    /// Starts over with these primes, one a slot, and sees to the divisor ℓ = 2.
    #[inline(always)]
    pub fn start(&mut self, primes: impl Iterator<Item = u64> + Clone) {
        self.indices.clear();
        let Some(squares) = self.squares.take() else {
            self.indices.extend(primes.clone().map(|_| 1));
            return self.extend(primes.zip(0..).map(|(prime, slot)| Test {
                slot,
                prime,
                exponent: prime / 2,
                divisor: 2,
            }));
        };
        self.indices.extend(primes.clone().map(|p| 1 + u64::from(squares.has_square_base(p))));
        self.extend_if(primes.zip(0..).map(|(prime, slot)| {
            ((prime % 4 == 1) & squares.has_square_base(prime), Test { slot, prime, exponent: prime / 4, divisor: 2 })
        }));
        self.squares = Some(squares);
    }

    /// Queues the tests that are marked `true`, without a branch on the mark.
    #[inline(always)]
    pub fn extend_if(&mut self, tests: impl Iterator<Item = (bool, Test)>) {
        let mut queued = self.queued;
        for (wanted, test) in tests {
            let (queue, at) = (&mut *self.queue, queued % CAPACITY);
            (queue.slots[at], queue.primes[at]) = (test.slot, test.prime);
            (queue.exponents[at], queue.divisors[at]) = (test.exponent, test.divisor);
            queued += usize::from(wanted);
            if queued == CAPACITY {
                self.run(CAPACITY);
                queued = 0;
            }
        }
        self.queued = queued;
    }

    #[inline(always)]
    pub fn extend(&mut self, tests: impl Iterator<Item = Test>) {
        self.extend_if(tests.map(
            #[inline(always)]
            |test| (true, test),
        ));
    }

    #[inline(never)]
    fn run(&mut self, count: usize) {
        let (queue, padded) = (&mut *self.queue, count.next_multiple_of(POWER_GROUP));
        queue.primes[count..padded].fill(1 << 15 | 1);
        queue.exponents[count..padded].fill(1);
        self.passed.clear();
        select_unit_powers(
            self.kernel,
            self.base,
            &queue.primes[..padded],
            &queue.exponents[..padded],
            &mut self.passed,
        );
        for &at in self.passed.iter().take_while(|&&at| (at as usize) < count) {
            let at = at as usize % CAPACITY;
            let (slot, exponent, divisor) = (queue.slots[at], queue.exponents[at], queue.divisors[at]);
            self.indices[slot as usize] *= divisor;
            if exponent.is_multiple_of(divisor) {
                self.next_powers.push(Test { slot, prime: queue.primes[at], exponent: exponent / divisor, divisor });
            }
        }
    }

    /// Runs what is queued, and all that follows from it.
    pub fn finish(&mut self) {
        loop {
            let count = std::mem::take(&mut self.queued);
            self.run(count);
            if self.next_powers.is_empty() {
                return;
            }
            let next_powers = std::mem::take(&mut self.next_powers);
            self.extend(next_powers.into_iter());
        }
    }

    /// The indices of unrelated primes, by factoring each p − 1.
    pub fn of_scattered(&mut self, primes: &[u64]) -> &[u64] {
        self.start(primes.iter().copied());
        for (slot, &prime) in (0..).zip(primes) {
            let factors = factor(prime - 1);
            self.extend(factors.primes().skip(1).map(|divisor| Test {
                slot,
                prime,
                exponent: (prime - 1) / divisor,
                divisor,
            }));
        }
        self.finish();
        &self.indices
    }
}
