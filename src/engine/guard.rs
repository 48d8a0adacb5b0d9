//! Checks that run beside every computation of a table, on its real batches, for about 1% of its time.
//!
//! | check | what it does | what only it can catch |
//! |---|---|---|
//! | planted base | gives some primes of a batch a base made to order | a fault in a test that hardly ever passes |
//! | plain stretch | works out a few odd numbers in a row by plain arithmetic | a b that is missing, a wrong condition or expression |
//! | plain walk | walks a cycle | wrong sums |
//!
//! The work earns *credit*, which the checks spend. So their share of the time is the same on any machine and any question.

use super::{Output, Rows, Screen, compare_outputs};
use crate::{
    arith::{Base, OddRange, Question, factor},
    error::{Error, Result},
    order::{Orders, OrdersBatch, PrimeBatch},
    proof::{self, planted_base, prove_cycle, prove_orders},
    query::{Settings, Stage, Table},
    sums::CycleRow,
};
use std::{
    ops::Range,
    sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed},
    time::{Duration, Instant},
};

/// The work earns one part in this many of its time.
const SHARE: u32 = 110;
/// A stretch ends with the first number after this long.
const STRETCH_TIME: Duration = Duration::from_micros(60);
/// One check in this many plants bases too, which takes as long as several stretches.
const PLANTING_EVERY: u32 = 32;
/// Nanoseconds for a step of a plain walk.
const STEP: f64 = 1.5;

/// Nanoseconds that checks may take, shared by all threads. A check may overdraw it, and the first always does.
struct Credit {
    balance: AtomicI64,
    /// So that a long wait for the reader buys no long pause.
    most: Duration,
}

impl Credit {
    /// Takes in the time since `clock` was set. If there is credit, runs `check` with it. Then sets the clock.
    fn spend(&self, clock: &mut Instant, check: impl FnOnce(Duration) -> Result<()>) -> Result<()> {
        let started = Instant::now();
        let earned = ((started - std::mem::replace(clock, started)) / SHARE).min(self.most).as_nanos() as i64;
        let balance = self.balance.fetch_add(earned, Relaxed) + earned;
        let Ok(credit) = u64::try_from(balance) else { return Ok(()) };
        let outcome = check(Duration::from_nanos(credit));
        *clock = Instant::now();
        self.balance.fetch_sub((*clock - started).as_nanos() as i64, Relaxed);
        self.balance.fetch_min(self.most.as_nanos() as i64, Relaxed);
        outcome
    }
}

pub(super) struct Guard {
    settings: Settings,
    on_orders: Screen,
    on_sums: Screen,
    outputs: Vec<Output>,
    for_orders: Credit,
    for_walks: Credit,
    /// The most primes of a batch in which bases were planted.
    longest_planted: AtomicUsize,
}

/// Some rows of a batch, and what the engine has made of them.
pub(super) struct Slice<'a> {
    pub batch: OrdersBatch<'a>,
    pub places: Range<u32>,
    /// The odd numbers among which these are all the b that were computed.
    pub covered: OddRange,
    /// Those that passed the conditions, and their outputs if the table is `orders`.
    pub picks: &'a [u32],
    pub outputs: &'a Rows,
}

impl Guard {
    pub fn new(settings: &Settings) -> Self {
        let credit = |most| Credit { balance: 0.into(), most };
        Self {
            on_orders: settings.filter.screen(Stage::Orders),
            on_sums: settings.filter.screen(Stage::Sums),
            outputs: settings.outputs(),
            settings: settings.clone(),
            for_orders: credit(Duration::from_millis(5)),
            for_walks: credit(Duration::from_millis(500)),
            longest_planted: 0.into(),
        }
    }

    /// `clock` is when the work on the slice began.
    pub fn orders(&self, slice: &Slice, clock: &mut Instant) -> Result<()> {
        let primes = if let OrdersBatch::Primes(primes) = slice.batch { Some(primes) } else { None };
        // The first batch of each size is tested whole, before any of it leaves the engine.
        if let Some(primes) = primes.filter(|_| slice.batch.len() > 4 * self.longest_planted.load(Relaxed)) {
            self.longest_planted.fetch_max(slice.batch.len(), Relaxed);
            plant_bases(primes, true)?;
        }
        self.for_orders.spend(clock, |credit| {
            if let Some(primes) = primes.filter(|_| fastrand::u32(..PLANTING_EVERY) == 0) {
                plant_bases(primes, false)?;
            }
            let deadline = Instant::now() + credit.max(STRETCH_TIME);
            self.plain_stretch(slice, deadline).map_err(|cause| Error::mismatch("the check by plain arithmetic", cause))
        })
    }

    fn plain_stretch(&self, slice: &Slice, deadline: Instant) -> Result<(), String> {
        fault!(NoPlainStretches => return Ok(()));
        // Where rows are rare, a stretch at random would never meet one.
        let first = match fastrand::choice(slice.picks).filter(|_| fastrand::bool()) {
            Some(&pick) => slice.batch.b(pick as usize),
            None => slice.covered.nth(fastrand::u64(..slice.covered.count())),
        };
        let mut place = slice.batch.count_below(first) as u32;
        for b in (OddRange { first, ..slice.covered }).iter() {
            let is_computed = slice.places.contains(&place) && slice.batch.b(place as usize) == b;
            self.plain_b(slice, b, is_computed.then_some(place))?;
            place += u32::from(is_computed);
            if Instant::now() > deadline {
                break;
            }
        }
        Ok(())
    }

    /// `place` is that of b in the batch, if it is there.
    fn plain_b(&self, slice: &Slice, b: u64, place: Option<u32>) -> Result<(), String> {
        let Settings { base, primes, no_summary, table, .. } = self.settings;
        let wrong = |cause: &str| Err(format!("b = {b}: {cause}"));
        // The proof of a row that is there shows whether its b is prime.
        if proof::gcd(b, base.size()) != 1 || (primes && place.is_none() && !proof::is_prime(b)) {
            return if place.is_none() { Ok(()) } else { wrong("it has a row, but a factor in common with the base") };
        }
        let row = place
            .and_then(|place| slice.batch.finished_row(place as usize))
            .unwrap_or_else(|| Orders::in_base(b, base));
        prove_orders(&row, base).or_else(wrong)?;
        let is_wanted = !self.on_orders.rules_out(&row);
        match place.map(|place| slice.picks.binary_search(&place)) {
            None if is_wanted || !no_summary => wrong("its row is missing"),
            Some(_) if primes && !row.is_prime => wrong("it has a row, but is no prime"),
            Some(Ok(_)) if !is_wanted => wrong("it is kept, but fails the conditions"),
            Some(Err(_)) if is_wanted => wrong("it is dropped, but meets the conditions"),
            Some(Ok(at)) if table == Table::Orders => {
                compare_outputs(&self.outputs, &row, |output| slice.outputs.columns[output].get(at))
            }
            _ => Ok(()),
        }
    }

    /// `picks` are those of `cycles` that passed the conditions. `clock` is when the work on them began.
    pub fn cycles(&self, cycles: &[CycleRow], picks: &[u32], outputs: &Rows, clock: &mut Instant) -> Result<()> {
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
            match picks.binary_search(&place) {
                kept if kept.is_ok() == self.on_sums.rules_out(cycle) => wrong("the conditions were applied wrongly"),
                Ok(at) => compare_outputs(&self.outputs, cycle, |output| outputs.columns[output].get(at)),
                Err(_) => Ok(()),
            }
        };
        self.for_walks
            .spend(clock, |credit| check(credit).map_err(|cause| Error::mismatch("the check of a cycle", cause)))
    }
}

/// Plants the rare cases on some primes p of the batch: each of the two largest primes of p − 1 in the index without the
/// other, and a high power of a small prime. The first two are tested with the whole batch if `is_whole`.
fn plant_bases(batch: PrimeBatch, is_whole: bool) -> Result<()> {
    let primes = batch.primes();
    let with_two_largest = |place: usize| match factor(primes[place] - 1)[..] {
        [.., (second, _), (largest, _)] => Some((place, second, largest)),
        _ => None,
    };
    let draws = (primes.len() / 128).clamp(1, if is_whole { 64 } else { 4 });
    let drawn = (0..draws).flat_map(|_| fastrand::choice(0..primes.len())).flat_map(with_two_largest);
    // At best the largest is the cofactor, and the second has come through a bucket.
    if let Some((place, second, largest)) =
        drawn.max_by_key(|&(place, second, largest)| (largest > primes[place].isqrt(), second))
    {
        plant(batch, place, second, is_whole)?;
        plant(batch, place, largest, is_whole)?;
    }
    for powers in [[(17, 2), (19, 2), (29, 2)], [(2, 6), (3, 6), (13, 2)]] {
        let (prime, exponent): (u64, u32) = powers[fastrand::usize(..3)];
        let mut places = fastrand::usize(..=primes.len() / 2)..primes.len();
        if let Some(place) = places.find(|&place| primes[place] % prime.pow(exponent) == 1) {
            plant(batch, place, prime.pow(fastrand::u32(0..=exponent)), false)?;
        }
    }
    Ok(())
}

/// Gives the prime at `place` a base of this order, and proves the order that the engine finds.
fn plant(batch: PrimeBatch, place: usize, order: u64, is_whole: bool) -> Result<()> {
    let count = batch.primes().len();
    let p = batch.primes()[place];
    let base = planted_base(p, order);
    // With far fewer neighbours, p − 1 would be factored afresh.
    let reach = if is_whole { count } else { count / 128 };
    let first = place.saturating_sub(reach);
    let picks: Vec<u32> = (first as u32..count.min(place + reach + 1) as u32).collect();
    let found = batch.answer(Question::Order(base), &picks)[place - first] as u64;
    let outcome = match (p - 1).is_multiple_of(found) {
        true => prove_orders(&Orders::of_prime(p, (p - 1) / found), base),
        false => Err("the order does not divide b − 1"),
    };
    outcome
        .map_err(|cause| Error::mismatch("the self-test with a planted base", format!("b = {p}, base {base}: {cause}")))
}
