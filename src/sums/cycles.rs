//! The cycles of one b in seed order, by whichever method is cheapest, in bounded memory.

use super::{
    Method, Sums,
    cosets::Cosets,
    cost::Route,
    labels::seeds,
    search::sums_if_seed,
    series::{self, PRECISIONS, Precision},
    walk::Walker,
};
use crate::{
    arith::{Kernel, Montgomery, factor},
    control::Control,
    error::{Error, Result},
    order::Orders,
};
use rayon::prelude::*;
use std::{
    ops::RangeInclusive,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

/// The most cycles, or candidates for a seed, in a block.
const BLOCK: u64 = 1 << 15;

/// A row of `tours` or `cycles`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CycleRow {
    pub orders: Orders,
    /// Counted from 1.
    pub number: u64,
    pub seed: u64,
    pub coach_length: u64,
    pub cycle_sum: u128,
    pub sum_gcd: u64,
    pub tour_length: u128,
}

impl CycleRow {
    /// Fails if the sums break a theorem, which would be a fault of ours or of the hardware.
    fn new(orders: Orders, number: u64, seed: u64, sums: Sums) -> Result<Self> {
        let (b, k) = (orders.b, orders.quasi_order);
        let Sums { coach_length, cycle_sum } = sums;
        if !sums.has_right_parities(&orders) || coach_length > k {
            return Err(inconsistent(b));
        }
        let sum_gcd = sums.sum_gcd(&orders);
        Ok(Self {
            orders,
            number,
            seed,
            coach_length,
            cycle_sum,
            sum_gcd,
            tour_length: u128::from(2 * b / sum_gcd) * u128::from(k),
        })
    }
}

fn inconsistent(b: u64) -> Error {
    Error::failed(format!("the cycle sums of b = {b} fail their own check: a fault in this program or in the hardware"))
}

/// Which cycles are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selection {
    pub numbers: RangeInclusive<u64>,
    pub seeds: RangeInclusive<u64>,
}

impl Selection {
    pub const ALL: Self = Self::numbered(1..=u64::MAX);
    pub const FIRST: Self = Self::numbered(1..=1);

    pub const fn numbered(numbers: RangeInclusive<u64>) -> Self {
        Self { numbers, seeds: 1..=u64::MAX }
    }

    /// No later cycle is selected. Seeds are odd, so cycle n has a seed of at least 2n − 1.
    pub(super) fn last_number(&self, row: &Orders) -> u64 {
        row.coach_count.min(*self.numbers.end()).min(self.seeds.end().div_ceil(2))
    }

    /// At most this many cycles are selected.
    pub fn count(&self, row: &Orders) -> u64 {
        self.last_number(row).saturating_sub(self.numbers.start().saturating_sub(1))
    }

    fn contains(&self, number: u64, seed: u64) -> bool {
        self.numbers.contains(&number) && self.seeds.contains(&seed)
    }
}

/// Reports the work on one b as it goes, never more than the cost model allowed for it.
pub(super) struct Meter<'a> {
    pub control: &'a Control,
    budget: &'a AtomicU64,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, budget: &'a AtomicU64) -> Self {
        Self { control, budget }
    }

    pub fn spend(&self, nanoseconds: f64) {
        let wanted = nanoseconds as u64;
        if let Ok(left) =
            self.budget.fetch_update(Relaxed, Relaxed, |left| (left > 0).then(|| left.saturating_sub(wanted)))
        {
            self.control.add_work(left.min(wanted) as f64);
        }
    }
}

/// The settings for finding cycles of odd b < 2^63.
#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub kernel: Kernel,
    pub method: Method,
    pub selection: Selection,
}

impl Solver {
    pub fn new(selection: Selection) -> Self {
        Self { kernel: Kernel::fastest(), method: Method::Auto, selection }
    }

    pub fn stream(&self, orders: Orders) -> CycleStream {
        let (route, cost) = self.method.route(&orders, &self.selection);
        let position = Position { passed: 0, known: Sums::default(), known_count: 0 };
        CycleStream {
            solver: self.clone(),
            orders,
            source: Source::Unopened(route),
            precisions: PRECISIONS,
            budget: AtomicU64::new(cost as u64),
            position,
        }
    }

    /// All selected cycles of a row, for callers who know that they are few.
    pub fn cycles(&self, orders: Orders, control: &Control) -> Result<Vec<CycleRow>> {
        let (mut stream, mut cycles) = (self.stream(orders), Vec::new());
        while stream.next_block(control, &mut cycles)? {}
        Ok(cycles)
    }

    /// The one selected cycle, whose seed is known already.
    pub fn cycle_of_seed(&self, orders: Orders, seed: u64, control: &Control) -> Result<CycleRow> {
        let number = *self.selection.numbers.start();
        if matches!(self.method.route(&orders, &self.selection).0, Route::Walk | Route::Search) {
            let budget = AtomicU64::new(0);
            let walker =
                Walker { ring: Montgomery::new(orders.b), kernel: self.kernel, meter: &Meter::new(control, &budget) };
            let stretch = walker.walk::<false>(seed, 0, orders.quasi_order)?;
            return CycleRow::new(orders, number, seed, stretch.sums(orders.b, orders.quasi_order));
        }
        self.cycles(orders, control)?.pop().ok_or_else(|| inconsistent(orders.b))
    }

    /// The cycle of a row with one coach, if it is selected.
    pub fn only_cycle(&self, orders: Orders) -> Result<Option<CycleRow>> {
        self.selection.contains(1, 1).then(|| CycleRow::new(orders, 1, 1, Sums::totals(&orders))).transpose()
    }
}

pub(crate) struct CycleStream {
    solver: Solver,
    orders: Orders,
    source: Source,
    pub(super) precisions: &'static [Precision],
    budget: AtomicU64,
    position: Position,
}

struct Position {
    /// The cycles that lie behind, selected or not.
    passed: u64,
    /// The total of the sums found so far, and their number.
    known: Sums,
    known_count: u64,
}

enum Source {
    Unopened(Route),
    /// The seeds in order, with their sums where known.
    Listed(Vec<(u64, Option<Sums>)>),
    Search {
        candidate: u64,
    },
}

impl CycleStream {
    /// Appends at most 32,768 more cycles, perhaps none. Returns `false` at the end.
    pub fn next_block(&mut self, control: &Control, cycles: &mut Vec<CycleRow>) -> Result<bool> {
        let Self { solver, orders, source, precisions, budget, position } = self;
        let meter = &Meter::new(control, budget);
        let last_number = solver.selection.last_number(orders);
        if position.passed >= last_number || solver.selection.count(orders) == 0 {
            meter.spend(f64::MAX);
            return Ok(false);
        }
        control.check()?;
        if let Source::Unopened(route) = *source {
            *source = open(route, solver, orders, precisions, meter)?;
        }
        let walker = Walker { ring: Montgomery::new(orders.b), kernel: solver.kernel, meter };
        let block = match source {
            Source::Unopened(_) => Vec::new(),
            Source::Listed(list) => {
                let end = last_number.min(position.passed + BLOCK);
                walk_listed(&list[position.passed as usize..end as usize], walker, orders, &solver.selection, position)?
            }
            Source::Search { candidate } => {
                // With few cycles left to find, a long block would walk far past the last.
                let count = (last_number - position.passed).max(*candidate / 64).min(BLOCK);
                let block = search(*candidate, count, walker, orders)?;
                *candidate += 2 * count;
                block
            }
        };

        for (seed, sums) in block {
            position.passed += 1;
            let Some(sums) = sums else { continue };
            (position.known, position.known_count) = (position.known + sums, position.known_count + 1);
            if solver.selection.contains(position.passed, seed) {
                cycles.push(CycleRow::new(*orders, position.passed, seed, sums)?);
            }
        }
        if position.known_count == orders.coach_count && position.known != Sums::totals(orders) {
            return Err(inconsistent(orders.b));
        }
        if matches!(source, Source::Search { candidate } if *candidate > *solver.selection.seeds.end()) {
            position.passed = last_number;
        }
        Ok(true)
    }
}

fn open(route: Route, solver: &Solver, orders: &Orders, precisions: &[Precision], meter: &Meter) -> Result<Source> {
    let (Orders { b, coach_count, .. }, count) = (*orders, solver.selection.last_number(orders));
    Ok(match route {
        Route::Closed if coach_count > 1 => {
            return Err(Error::usage(format!(
                "b = {b} has {coach_count} coaches, and the closed form needs one; add --where coach_count=1"
            )));
        }
        Route::Closed => Source::Listed(vec![(1, Some(Sums::totals(orders)))]),
        Route::Walk if count == 1 => Source::Listed(vec![(1, None)]),
        Route::Walk | Route::Series => {
            let cosets = Cosets::new(b, &factor(b), coach_count);
            let Some(seeds) = seeds(&cosets, count, solver.kernel, meter.control)? else {
                return Ok(Source::Search { candidate: 1 });
            };
            // Sums that the series cannot vouch for stay unknown, and so are walked.
            let by_label = if route == Route::Series {
                series::sums(orders, &cosets, precisions, solver.kernel, meter)?
            } else {
                None
            };
            Source::Listed(
                seeds
                    .into_iter()
                    .map(|(seed, label)| (seed, by_label.as_ref().map(|sums| sums[label as usize])))
                    .collect(),
            )
        }
        Route::Search => Source::Search { candidate: 1 },
    })
}

/// Fills in the sums of the selected seeds. The last cycle of b is the totals minus all others.
fn walk_listed(
    list: &[(u64, Option<Sums>)],
    walker: Walker,
    orders: &Orders,
    selection: &Selection,
    position: &Position,
) -> Result<Vec<(u64, Option<Sums>)>> {
    let mut block = list.to_vec();
    let is_wanted = |at: usize| selection.contains(position.passed + 1 + at as u64, list[at].0);
    let by_subtraction =
        position.known_count + list.len() as u64 == orders.coach_count && (0..list.len()).all(is_wanted);
    let walked = list.len() - usize::from(by_subtraction);
    block[..walked].par_iter_mut().enumerate().try_for_each(|(at, (seed, sums))| {
        if sums.is_none() && is_wanted(at) {
            *sums = Some(walker.walk::<false>(*seed, 0, orders.quasi_order)?.sums(orders.b, orders.quasi_order));
        }
        Ok::<(), Error>(())
    })?;
    if let ([others @ .., (_, last @ None)], true) = (&mut block[..], by_subtraction) {
        let known = others.iter().filter_map(|&(_, sums)| sums).fold(position.known, |total, sums| total + sums);
        *last = Some(Sums::totals(orders).checked_sub(known).ok_or_else(|| inconsistent(orders.b))?);
    }
    Ok(block)
}

/// The seeds among `count` odd candidates from `first` on.
fn search(first: u64, count: u64, walker: Walker, orders: &Orders) -> Result<Vec<(u64, Option<Sums>)>> {
    if first > orders.b / 2 {
        return Err(inconsistent(orders.b));
    }
    let count = count.min((orders.b / 2 - first) / 2 + 1) as usize;
    let test = |index: usize| {
        let candidate = first + 2 * index as u64;
        sums_if_seed(walker, orders.quasi_order, candidate).transpose().map(|sums| Ok((candidate, Some(sums?))))
    };
    let least_share = (1 << 14) / orders.quasi_order.min(orders.b / 2 / first).max(1) as usize + 1;
    let block: Vec<_> = (0..count).into_par_iter().with_min_len(least_share).filter_map(test).collect::<Result<_>>()?;
    if orders.quasi_order < 1024 {
        walker.meter.spend(block.len() as f64 * Method::Walk.cost(orders, &Selection::ALL) / orders.coach_count as f64);
    }
    Ok(block)
}

#[cfg(test)]
mod tests;
