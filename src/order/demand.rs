//! Which b of a range are wanted, and the cheapest route to their rows.
//!
//! | route | when | how |
//! |---|---|---|
//! | sieved | most b are wanted | all odd b are computed; the bitmap of the primes is masked first |
//! | listed | few are, or the range is tiny | the candidates are listed, and each is factored on its own |
//!
//! A route may hand out b that are not wanted, so whoever asks must still apply its conditions.

use super::{Tuning, candidates::Candidates, tuning::single_cost};
use crate::arith::{Base, Congruence, OddRange, is_prime};
use std::sync::Arc;

/// A list of primes leaves out the multiples of the primes up to here, from here on.
pub(super) const LAST_TRIAL_PRIME: u64 = 47;

/// The share of a sweep of the primes that masks cannot spare: the sieve, and the look-ups.
const UNMASKED_WORK: f64 = 0.28;

/// A test of b alone, which is not periodic.
#[derive(Clone)]
pub(crate) struct Sifter {
    /// Drops numbers that are not wanted, and keeps the order.
    pub sift: Arc<Sift>,
    /// About what it keeps.
    pub share: f64,
    /// Modelled nanoseconds for each number.
    pub cost: f64,
}

type Sift = dyn Fn(&mut Vec<u64>) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Demand {
    pub(super) base: Base,
    pub(super) primes_only: bool,
    pub(super) congruences: Vec<Congruence>,
    pub(super) sifter: Option<Sifter>,
    pub(super) candidates: Arc<Candidates>,
    /// What the congruences leave of the odd b, or of the primes.
    periodic_share: f64,
}

impl Demand {
    /// Every odd b, or every prime.
    pub fn all(base: Base, primes_only: bool) -> Self {
        let candidates = Arc::new(Candidates::new(vec![], 1));
        Self { base, primes_only, congruences: vec![], sifter: None, candidates, periodic_share: 1.0 }
    }

    /// Those that meet `congruences` and pass `sifter`, among about `count` odd numbers.
    pub fn narrowed(self, congruences: Vec<Congruence>, sifter: Option<Sifter>, count: u64) -> Self {
        let congruences = Congruence::merged(congruences);
        if congruences.is_empty() && sifter.is_none() {
            return self;
        }
        let share = if self.primes_only { Congruence::share_of_primes } else { Congruence::share };
        let trial_primes = (3..=LAST_TRIAL_PRIME).filter(|&n| self.primes_only && is_prime(n));
        let all = trial_primes.map(|prime| Congruence::new(prime, 1..prime)).chain(congruences.iter().cloned());
        // A range is cut into a hundred pieces or so.
        let candidates = Arc::new(Candidates::new(all.collect(), count / 128));
        Self { periodic_share: congruences.iter().map(share).product(), congruences, sifter, candidates, ..self }
    }

    /// About the share of the odd b, or of the primes, that is computed.
    pub fn share(&self) -> f64 {
        self.periodic_share * self.sifted().0
    }

    fn is_narrowed(&self) -> bool {
        !self.congruences.is_empty() || self.sifter.is_some()
    }

    /// The sifter's share and cost.
    fn sifted(&self) -> (f64, f64) {
        self.sifter.as_ref().map_or((1.0, 0.0), |sifter| (sifter.share, sifter.cost))
    }

    /// Of the odd numbers near `height`, those that could have a row.
    fn density(&self, height: u64) -> f64 {
        if self.primes_only { 2.0 / libm::log(height.max(8) as f64) } else { 1.0 }
    }

    /// Whether it is quicker to sift the primes of a sieve than to leave that to whoever asks.
    pub(super) fn sifts_primes(&self, height: u64) -> bool {
        let (share, cost) = self.sifted();
        let spared = (1.0 - UNMASKED_WORK) * Tuning::cost(height, u64::MAX, true) / self.density(height);
        share * cost < (1.0 - share) * spared
    }

    fn sieved_cost(&self, height: u64, count: u64) -> f64 {
        let whole = Tuning::cost(height, count, self.primes_only);
        if !self.primes_only {
            return whole;
        }
        let (share, cost) = if self.sifts_primes(height) { self.sifted() } else { (1.0, 0.0) };
        let kept = self.periodic_share * share;
        whole * (UNMASKED_WORK + kept).min(1.0) + self.density(height) * self.periodic_share * cost
    }

    fn listed_cost(&self, height: u64) -> f64 {
        /// Euler's criterion in lanes.
        const FIRST_TEST: f64 = 20.0;
        let (share, cost) = self.sifted();
        let for_each_candidate = cost + if self.primes_only { share * FIRST_TEST } else { 0.0 };
        let rows = self.density(height) * self.share();
        self.candidates.cost()
            + self.candidates.share * for_each_candidate
            + rows * single_cost(height, self.primes_only)
    }

    pub fn is_listed(&self, height: u64, count: u64) -> bool {
        // A sieve would spend what the sifter costs on each row, after it is computed.
        let sifting = self.density(height) * self.periodic_share * self.sifted().1;
        self.is_narrowed() && self.listed_cost(height) < self.sieved_cost(height, count).max(sifting)
    }

    pub(super) fn tuning(&self, range: OddRange) -> Tuning {
        match self.is_listed(range.last, range.count()) {
            true => Tuning::Listed,
            false => Tuning::for_range(range, self.primes_only),
        }
    }

    /// Modelled nanoseconds for each odd number near `height`, in a sweep of `count`.
    pub fn cost(&self, height: u64, count: u64) -> f64 {
        if self.is_listed(height, count) { self.listed_cost(height) } else { self.sieved_cost(height, count) }
    }

    /// The fewest odd numbers that a thread should take at a time near `height`, in a sweep of `count`.
    pub fn efficient_count(&self, height: u64, count: u64) -> u64 {
        const ENOUGH_WORK: f64 = 5e7;
        match self.is_listed(height, count) {
            true => (4 * self.candidates.window_count()).min((ENOUGH_WORK / self.listed_cost(height)) as u64).max(1),
            false => Tuning::efficient_count(height, self.primes_only),
        }
    }
}
