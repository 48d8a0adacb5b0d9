//! The cycles of one b in seed order, by whichever method is cheapest, in bounded memory.

use super::{
    CycleRow, Method, Selection, Sums,
    cosets::Cosets,
    cost::Route,
    cycle_row::inconsistent,
    labels::seeds,
    meter::Meter,
    search::sums_if_seed,
    series::{self, PRECISIONS, Precision},
    walk::Walker,
};
use crate::{
    arith::{Kernel, Montgomery, factor},
    control::{Control, Notice},
    error::{Error, Remedy, Result},
    order::Orders,
    text::units::duration,
};
use rayon::prelude::*;
use std::sync::atomic::AtomicU64;

/// The most cycles, or candidates for a seed, in a block.
const BLOCK: u64 = 1 << 15;

pub(crate) struct CycleStream {
    selection: Selection,
    kernel: Kernel,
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
    /// `cost` is what the cost model allows for `route`.
    pub(super) fn new(orders: Orders, selection: Selection, kernel: Kernel, route: Route, cost: f64) -> Self {
        Self {
            selection,
            kernel,
            orders,
            source: Source::Unopened(route),
            precisions: PRECISIONS,
            budget: AtomicU64::new(cost as u64),
            position: Position { passed: 0, known: Sums::default(), known_count: 0 },
        }
    }

    /// Appends at most 32,768 more cycles, perhaps none. Returns `false` at the end.
    pub fn next_block(&mut self, control: &Control, cycles: &mut Vec<CycleRow>) -> Result<bool> {
        let Self { selection, kernel, orders, source, precisions, budget, position } = self;
        let meter = &Meter::new(control, budget);
        let last_number = selection.last_number(orders);
        if position.passed >= last_number || selection.count(orders) == 0 {
            meter.spend(f64::MAX);
            return Ok(false);
        }
        control.check()?;
        if let Source::Unopened(route) = *source {
            *source = open(route, selection, *kernel, orders, precisions, meter)?;
        }
        let walker = Walker { ring: Montgomery::new(orders.b), kernel: *kernel, meter };
        let block = match source {
            Source::Unopened(_) => Vec::new(),
            Source::Listed(list) => {
                let end = last_number.min(position.passed + BLOCK);
                walk_listed(&list[position.passed as usize..end as usize], walker, orders, selection, position)?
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
            if selection.contains(position.passed, seed) {
                cycles.push(CycleRow::new(*orders, position.passed, seed, sums)?);
            }
        }
        if position.known_count == orders.coach_count && position.known != Sums::totals(orders) {
            return Err(inconsistent(orders.b));
        }
        if matches!(source, Source::Search { candidate } if *candidate > *selection.seeds.end()) {
            position.passed = last_number;
        }
        Ok(true)
    }
}

fn open(
    route: Route,
    selection: &Selection,
    kernel: Kernel,
    orders: &Orders,
    precisions: &[Precision],
    meter: &Meter,
) -> Result<Source> {
    let Orders { b, coach_count, .. } = *orders;
    let count = selection.last_number(orders);
    Ok(match route {
        Route::Closed if coach_count > 1 => {
            return Err(Error::usage(format!("b = {b} has {coach_count} coaches, and the closed form needs one"))
                .with(Remedy::OneCoachOnly));
        }
        Route::Closed => Source::Listed(vec![(1, Some(Sums::totals(orders)))]),
        Route::Walk if count == 1 => Source::Listed(vec![(1, None)]),
        Route::Walk | Route::Series => {
            let cosets = Cosets::new(b, &factor(b), coach_count);
            // The series' check takes all seeds.
            let wanted = if route == Route::Series { coach_count } else { count };
            let Some(seeds) = seeds(&cosets, wanted, kernel, meter.control)? else {
                return Ok(Source::Search { candidate: 1 });
            };
            let mut sums = None;
            if route == Route::Series {
                sums = series::sums(orders, &cosets, &seeds, precisions, kernel, meter)?;
                if sums.is_none() {
                    announce_walk(orders, Method::Walk.cost(orders, selection) / 1e9, meter.control)?;
                }
            }
            let sums_of = |at: usize| sums.as_ref().map(|sums| sums[at]);
            Source::Listed(seeds.iter().enumerate().map(|(at, &(seed, _))| (seed, sums_of(at))).collect())
        }
        Route::Search => Source::Search { candidate: 1 },
    })
}

/// Says that the series gives way to a walk. If nobody listens, a long walk is refused.
fn announce_walk(orders: &Orders, seconds: f64, control: &Control) -> Result<()> {
    const LONGEST_UNANNOUNCED: f64 = 60.0;
    let b = orders.b;
    let time = duration(seconds);
    let missed =
        format!("the series for b = {b} missed its error bound, and walking instead takes about {time} of one core");
    if control.notify(Notice::Warning(missed.clone())) || seconds < LONGEST_UNANNOUNCED {
        return Ok(());
    }
    Err(Error::failed(missed).with(Remedy::WalkMethod))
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
    let is_wanted = |at: usize| {
        let number = position.passed + 1 + at as u64;
        let seed = list[at].0;
        selection.contains(number, seed)
            && selection.is_worth_a_walk.as_ref().is_none_or(|test| test(orders, number, seed))
    };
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
