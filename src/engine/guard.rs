//! Checks that run beside every computation of a table, on its real batches, for about 1% of its time.
//!
//! | check | what it does | what only it can catch |
//! |---|---|---|
//! | planted base | gives some primes of a batch a base made to order | a fault in a test that hardly ever passes |
//! | plain stretch | works out a few odd numbers in a row by plain arithmetic | a b that is missing, a wrong condition or expression |
//! | plain walk | walks a cycle | wrong sums |
//! | roll call | holds all cycles against the numbers that their b must have | a cycle that is missing, or there twice |
//!
//! The work earns *credit*, which the checks spend. So their share of the time is the same on any machine and any question.

use super::{
    Row, Rows, compare_outputs,
    planting::{Turns, of_large_primes, plant},
};
#[cfg(test)]
use crate::testing::Instant;
use crate::{
    arith::{Base, OddRange},
    control::locked,
    error::{Error, Result},
    order::{Orders, OrdersBatch},
    plan::Plan,
    proof::{self, prove_cycle, prove_orders},
    query::{Settings, Table},
    sums::CycleRow,
};
#[cfg(not(test))]
use std::time::Instant;
use std::{
    collections::VecDeque,
    ops::Range,
    sync::{
        Mutex,
        atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

/// The work earns one part in this many of its time.
const SHARE: u32 = 90;
/// A stretch ends with the first number after this long.
const STRETCH_TIME: Duration = Duration::from_micros(60);
/// One check in this many plants a base too, which takes as long as ten stretches or more.
const PLANTING_EVERY: u32 = 8;
/// Nanoseconds for a step of a plain walk.
const STEP: f64 = 1.5;

/// Nanoseconds that checks may take, shared by all threads. A check may overdraw it, and the first always does.
struct Credit {
    balance: AtomicI64,
    /// So that a long wait for the reader buys no long pause.
    most: Duration,
}

/// When the guard last had its turn in a stream.
pub(super) type Turn = Option<Instant>;

impl Credit {
    /// Takes in the time since the last `turn`. If there is credit, runs `check` with it.
    fn spend(&self, turn: &mut Turn, check: impl FnOnce(Duration) -> Result<()>) -> Result<()> {
        let started = Instant::now();
        let earned = turn.replace(started).map_or(0, |last| (last.elapsed() / SHARE).min(self.most).as_nanos() as i64);
        let balance = self.balance.fetch_add(earned, Relaxed) + earned;
        let Ok(credit) = u64::try_from(balance) else { return Ok(()) };
        let outcome = check(Duration::from_nanos(credit));
        *turn = Some(Instant::now());
        self.balance.fetch_sub(started.elapsed().as_nanos() as i64, Relaxed);
        self.balance.fetch_min(self.most.as_nanos() as i64, Relaxed);
        outcome
    }
}

pub(super) struct Guard {
    for_orders: Credit,
    for_walks: Credit,
    /// The most primes of a batch in which bases were planted.
    longest_planted: AtomicUsize,
    turns: Mutex<Turns>,
}

/// The cycles that are due, as their b and the range of their numbers. Where their seeds decide, none is known to be.
#[derive(Default)]
pub(super) struct RollCall(VecDeque<(u64, Range<u64>)>);

impl RollCall {
    pub fn expect(&mut self, plan: &Plan, row: &Orders) {
        let (first, count) = (*plan.cycles.numbers.start(), plan.cycles.count(row));
        self.0.extend((count > 0 && plan.on_seeds.is_empty()).then(|| (row.b, first..first + count)));
    }

    /// `cycles` must be the next that are due, and all of them if they `are_last`.
    pub fn hear(&mut self, plan: &Plan, cycles: &[CycleRow], are_last: bool) -> Result<()> {
        let heard =
            cycles.iter().filter(|_| plan.on_seeds.is_empty()).map(|cycle| Some((cycle.orders.b, cycle.number)));
        for cycle in heard.chain(are_last.then_some(None)) {
            let due = self.0.front_mut().and_then(|(b, numbers)| Some((*b, numbers.next()?)));
            if self.0.front().is_some_and(|(_, numbers)| numbers.is_empty()) {
                self.0.pop_front();
            }
            if let Some((b, number)) = due.or(cycle).filter(|_| due != cycle) {
                let cause = format!("b = {b}, cycle {number}: it is missing or out of place");
                return Err(Error::mismatch("the roll call of the cycles", cause));
            }
        }
        Ok(())
    }
}

/// Some rows of a batch, and what the engine has made of them.
pub(super) struct Slice<'a> {
    pub batch: OrdersBatch<'a>,
    pub places: Range<u32>,
    /// The odd numbers among which these are all the b that were computed.
    pub covered: OddRange,
    /// Those that passed the conditions, and their outputs if the table is `orders`.
    pub kept: &'a Rows,
}

impl Guard {
    pub fn new() -> Self {
        let credit = |most| Credit { balance: 0.into(), most };
        Self {
            for_orders: credit(Duration::from_millis(5)),
            for_walks: credit(Duration::from_millis(500)),
            longest_planted: 0.into(),
            turns: Mutex::default(),
        }
    }

    pub fn orders(&self, plan: &Plan, slice: &Slice, turn: &mut Turn) -> Result<()> {
        #[cfg(test)]
        Instant::pass(60 * slice.places.len() as u64);
        let primes = if let OrdersBatch::Primes(primes) = slice.batch { Some(primes) } else { None };
        // The first batch of each size is tested whole, before any of it leaves the engine.
        if let Some(primes) = primes.filter(|_| slice.batch.len() > 4 * self.longest_planted.load(Relaxed)) {
            self.longest_planted.fetch_max(slice.batch.len(), Relaxed);
            of_large_primes(primes.primes()).try_for_each(|planting| plant(primes, planting))?;
        }
        self.for_orders.spend(turn, |credit| {
            if let Some(primes) = primes.filter(|_| fastrand::u32(..PLANTING_EVERY) == 0) {
                let planting = match fastrand::u8(..8) {
                    0 => fastrand::choice(of_large_primes(primes.primes()).collect::<Vec<_>>()),
                    _ => locked(&self.turns).next(primes.primes()),
                };
                planting.map_or(Ok(()), |planting| plant(primes, planting))?;
            }
            slice
                .plain_stretch(plan, credit.max(STRETCH_TIME))
                .map_err(|cause| Error::mismatch("the check by plain arithmetic", cause))
        })
    }

    /// `kept` are those of `cycles` that passed the conditions.
    pub fn cycles(&self, plan: &Plan, cycles: &[CycleRow], kept: &Rows, turn: &mut Turn) -> Result<()> {
        #[cfg(test)]
        Instant::pass(20_000 * cycles.len() as u64);
        let Some(place) = fastrand::choice(0..cycles.len() as u32) else { return Ok(()) };
        let cycle = &cycles[place as usize];
        let check = |credit: Duration| {
            let most_steps = (credit.max(STRETCH_TIME).as_nanos() as f64 / STEP) as u64;
            // Credit is saved up for a long cycle, unless no credit will do.
            let is_worth_saving = cycle.orders.quasi_order as f64 * STEP < self.for_walks.most.as_nanos() as f64;
            if cycle.orders.coach_count > 1 && cycle.orders.quasi_order > most_steps && is_worth_saving {
                return Ok(());
            }
            let wrong = |cause: &str| Err(format!("b = {}, cycle {}: {cause}", cycle.orders.b, cycle.number));
            // An only cycle is proved without a walk.
            let most_steps = if cycle.orders.coach_count == 1 { 0 } else { most_steps };
            prove_orders(&cycle.orders, Base::TWO).and_then(|()| prove_cycle(cycle, most_steps)).or_else(wrong)?;
            match kept.picks.binary_search(&place) {
                at if at.is_ok() == cycle.fails(plan.settings().conditions.conjuncts()) => {
                    wrong("the conditions were applied wrongly")
                }
                Ok(at) => compare_outputs(plan.settings(), plan.start, cycle, |output| kept.columns[output].get(at)),
                Err(_) => Ok(()),
            }
        };
        self.for_walks
            .spend(turn, |credit| check(credit).map_err(|cause| Error::mismatch("the check of a cycle", cause)))
    }
}

impl Slice<'_> {
    fn plain_stretch(&self, plan: &Plan, time: Duration) -> Result<(), String> {
        fault!(NoPlainStretches => return Ok(()));
        let started = Instant::now();
        // Where rows are rare, a stretch at random would never meet one. Nor would it meet the ends of a batch.
        let first = match (fastrand::u8(..4), fastrand::choice(&self.kept.picks), self.places.clone().last()) {
            (0 | 1, _, Some(last)) if last as usize + 1 == self.batch.len() => self.batch.b(last as usize),
            (0 | 1, ..) if self.places.start == 0 => self.covered.first,
            (1 | 2, Some(&pick), _) => self.batch.b(pick as usize),
            _ => self.covered.nth(fastrand::u64(..self.covered.count())),
        };
        let mut place = self.batch.count_below(first) as u32;
        for b in (OddRange { first, ..self.covered }).iter() {
            let is_computed = self.places.contains(&place) && self.batch.b(place as usize) == b;
            self.plain_b(plan, b, is_computed.then_some(place))?;
            place += u32::from(is_computed);
            if started.elapsed() > time {
                break;
            }
        }
        Ok(())
    }

    /// `place` is that of b in the batch, if it is there.
    fn plain_b(&self, plan: &Plan, b: u64, place: Option<u32>) -> Result<(), String> {
        let Settings { base, primes, no_summary, table, .. } = *plan.settings();
        let wrong = |cause: &str| Err(format!("b = {b}: {cause}"));
        // The proof of a row that is there shows whether its b is prime.
        if proof::gcd(b, base.size()) != 1 || (primes && place.is_none() && !proof::is_prime(b)) {
            return if place.is_none() { Ok(()) } else { wrong("it has a row, but a factor in common with the base") };
        }
        let row =
            place.and_then(|place| self.batch.finished_row(place as usize)).unwrap_or_else(|| Orders::in_base(b, base));
        prove_orders(&row, base).or_else(wrong)?;
        let is_wanted = !row.fails(&plan.on_orders);
        match place.map(|place| self.kept.picks.binary_search(&place)) {
            None if is_wanted || !no_summary => wrong("its row is missing"),
            Some(_) if primes && !row.is_prime => wrong("it has a row, but is no prime"),
            Some(Ok(_)) if !is_wanted => wrong("it is kept, but fails the conditions"),
            Some(Err(_)) if is_wanted => wrong("it is dropped, but meets the conditions"),
            Some(Ok(at)) if table == Table::Orders => {
                compare_outputs(plan.settings(), plan.start, &row, |output| self.kept.columns[output].get(at))
            }
            _ => Ok(()),
        }
    }
}
