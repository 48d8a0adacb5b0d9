//! The stages of a plan, one after the other, on the b of a range.

use super::{
    Batch, Rows,
    batch::Selected,
    guard::{Guard, RollCall, Slice, Turn},
    history::{History, Trail, Trails},
};
use crate::{
    arith::{OddRange, picked},
    control::Control,
    error::{Error, Result},
    order::{Orders, OrdersBatch, OrdersStream, Sieve},
    plan::Plan,
    query::Table,
    sums::{CycleRow, CycleStream, Solver},
};
use rayon::prelude::*;
use std::{collections::VecDeque, ops::Range, sync::Arc};

/// The most cycles that are computed at a time. A b with more is streamed on its own.
const MOST_CYCLES: u64 = 1 << 15;

/// The rows that expressions take at a time, so that their values stay in the first-level cache.
const SLICE: u32 = 1 << 11;

/// What all threads share while they compute parts of one table.
pub(crate) struct Engine {
    pub(super) plan: Plan,
    sieve: Arc<Sieve>,
    solver: Solver,
    guard: Guard,
    trails: Trails,
}

impl Engine {
    /// For any parts of `range`, which lies within the plan's.
    pub fn new(plan: &Plan, range: OddRange, control: &Control) -> Result<Arc<Self>> {
        let sieve = Sieve::for_demand(plan.candidates.clone(), range, plan.query.kernel, control)?;
        sieve.self_test(range)?;
        Ok(Arc::new(Self {
            plan: plan.clone(),
            sieve,
            solver: plan.solver(),
            guard: Guard::new(),
            trails: Trails::default(),
        }))
    }

    /// The trail of all before `first`. What no stream has left behind is computed, in ever longer stretches.
    fn look_back(self: &Arc<Self>, mut first: u64, control: &Control) -> Result<Trail> {
        let Plan { candidates, query, start, .. } = &self.plan;
        let (least, most) = match query.settings.table {
            Table::Orders => (64.0, candidates.efficient_count(first, query.range.count())),
            _ => (1.0, (4096.0 / candidates.share()) as u64),
        };
        let (mut trail, mut count) = (Trail::default(), ((least / candidates.share()) as u64).clamp(1, most));
        while let Some(rest) = OddRange::within(*start, first - 2).filter(|_| trail.kept.is_none()) {
            let (range, earlier) = match self.trails.last_by(rest.last) {
                Some(known) if known.0.last == rest.last => known,
                known => {
                    let unknown = known.map_or(rest.first, |(range, _)| range.last + 2);
                    let range = OddRange { first: rest.nth(rest.count().saturating_sub(count)).max(unknown), ..rest };
                    let mut scout = Stream { is_scout: true, ..Stream::new(self, range) };
                    while scout.step(&control.uncounted())?.is_some() {}
                    count = count.saturating_mul(2).min(most);
                    (range, scout.history.trail())
                }
            };
            (first, trail) = (range.first, earlier.then(trail));
        }
        Ok(trail)
    }

    /// The next block of cycles, less those that their seeds rule out.
    fn next_block(&self, stream: &mut CycleStream, control: &Control) -> Result<Option<Vec<CycleRow>>> {
        let Some(mut cycles) = stream.next_seeds(control)? else { return Ok(None) };
        fault!(LostCycle if cycles[0].orders.b % 1000 == 999 => cycles.pop());
        if !self.plan.on_seeds.is_empty() {
            let batch = Batch::of_cycles(&cycles, self.plan.query.kernel);
            cycles = picked(&cycles, &batch.select(&self.plan.on_seeds, batch.all()).0, |&cycle| cycle);
        }
        stream.add_sums(&mut cycles, control).map(|()| Some(cycles))
    }

    /// Appends the cycles of several b, each with few, up to the first error.
    fn solve(&self, rows: &[Orders], control: &Control, cycles: &mut Vec<CycleRow>) -> Result<()> {
        let is_free = |row: &Orders| row.coach_count == 1 && self.plan.on_seeds.is_empty();
        let costly: Vec<Orders> = rows.iter().copied().filter(|row| !is_free(row)).collect();
        let blocks_of = |&row| {
            let mut stream = self.solver.stream(row);
            std::iter::from_fn(|| self.next_block(&mut stream, control).transpose()).collect()
        };
        // Costs differ wildly from one b to the next, so the shares are kept small enough to steal.
        let solved: Vec<Result<Vec<Vec<CycleRow>>>> = costly.par_iter().with_max_len(4).map(blocks_of).collect();
        let mut solved = solved.into_iter();
        for row in rows {
            match is_free(row) {
                true => cycles.extend(self.solver.only_cycle(*row)?),
                false => cycles.extend(solved.next().transpose()?.into_iter().flatten().flatten()),
            }
        }
        Ok(())
    }
}

/// What one step has computed, whether or not it is kept.
pub(super) enum Computed<'a> {
    Nothing,
    /// With a summary, these are all b of the range, or all primes.
    Orders(OrdersBatch<'a>),
    /// All that pass the conditions known before their sums.
    Cycles(&'a [CycleRow]),
}

/// What a step has computed, and the rows that it keeps.
pub(super) type Step<'a> = (Computed<'a>, Rows);

/// The rows of one range, in order of b and then cycle, in bounded memory.
pub(super) struct Stream {
    engine: Arc<Engine>,
    orders: OrdersStream,
    /// The rows of its batch that the conditions have yet to see.
    unseen: Range<u32>,
    /// The last odd number whose `orders` row is settled.
    pub reached: u64,
    turn: Turn,
    /// The b whose cycles are still to come.
    waiting: VecDeque<Orders>,
    /// Whether a condition has had no value on one of those. Then it is tried again on the finished cycles.
    has_doubts: bool,
    /// The error that comes after them.
    error: Option<Error>,
    long: Option<CycleStream>,
    cycles: Vec<CycleRow>,
    roll_call: RollCall,
    range: OddRange,
    history: History,
    /// Those of the waiting b, if the plan looks back.
    ranks: VecDeque<i64>,
    /// Whether it only finds the trail of its range, for another stream.
    is_scout: bool,
}

impl Stream {
    pub fn new(engine: &Arc<Engine>, range: OddRange) -> Self {
        Self {
            engine: Arc::clone(engine),
            orders: engine.sieve.stream(range),
            unseen: 0..0,
            reached: range.first - 2,
            turn: None,
            waiting: VecDeque::new(),
            has_doubts: false,
            error: None,
            long: None,
            cycles: Vec::new(),
            roll_call: RollCall::default(),
            range,
            history: History::default(),
            ranks: VecDeque::new(),
            is_scout: false,
        }
    }

    /// Whether more cycles of the last b are to come.
    pub fn is_within_a_b(&self) -> bool {
        self.long.is_some()
    }

    /// `None` is the end, also if it is asked again. The rows before an error come out first.
    pub fn step(&mut self, control: &Control) -> Result<Option<Step<'_>>> {
        if self.long.is_none() && self.waiting.is_empty() {
            self.next_orders(control)
        } else {
            self.next_cycles(control).map(Some)
        }
    }

    /// Takes the next slice of `orders`. For another table, it leaves the b that pass in `waiting`.
    fn next_orders(&mut self, control: &Control) -> Result<Option<Step<'_>>> {
        let Engine { plan, guard, .. } = &*self.engine;
        self.error.take().map_or(Ok(()), Err)?;
        let is_new = self.unseen.is_empty();
        control.check()?;
        if is_new && !self.orders.advance(control)? {
            if plan.looks_back && !self.is_scout {
                self.engine.trails.leave(self.range, self.history.trail());
            }
            return Ok(None);
        }
        let orders = self.orders.batch();
        if is_new {
            self.unseen = 0..orders.len() as u32;
            if !plan.settings().no_summary || (plan.names_order && !plan.asks_factors) {
                orders.find_all_indices();
            }
        }
        // A question for the factors takes a pass over all of them, so it gets the whole batch at once.
        let end = if plan.asks_factors { self.unseen.end } else { self.unseen.end.min(self.unseen.start + SLICE) };
        let places = std::mem::replace(&mut self.unseen.start, end)..end;
        let batch = Batch::of_orders(orders, plan.query.kernel);
        let is_finished = plan.settings().table == Table::Orders;
        let (picks, error) = batch.select(&plan.on_orders, places.clone().collect());
        let first_rank = self.history.seen - i64::from(places.start);
        self.history.seen += places.len() as i64;
        let rank = |pick: u32| first_rank + i64::from(pick);
        let (rows, error, is_checked) = if is_finished {
            let place = Place { engine: &self.engine, first: self.range.first, is_scout: self.is_scout, control };
            place.rows(&mut self.history, batch, (picks, error), rank)?
        } else {
            self.has_doubts = error.is_some() && !plan.is_settled_by_orders;
            let (rows, error) = batch.outputs(&batch, &[], (picks, error.filter(|_| plan.is_settled_by_orders)));
            self.ranks.extend(rows.picks.iter().take_while(|_| plan.looks_back).map(|&pick| rank(pick)));
            (rows, error, true)
        };
        self.waiting.extend(rows.picks.iter().take_while(|_| !is_finished).map(|&pick| orders.row(pick as usize)));
        let reached = if self.unseen.is_empty() { self.orders.reached() } else { orders.b(end as usize) - 2 };
        let covered = OddRange::within(std::mem::replace(&mut self.reached, reached) + 2, reached);
        if let Some(covered) = covered.filter(|_| error.is_none() && is_checked) {
            guard.orders(plan, &Slice { batch: orders, places, covered, kept: &rows }, &mut self.turn)?;
        }
        self.error = error;
        Ok(Some((if is_new { Computed::Orders(orders) } else { Computed::Nothing }, rows)))
    }

    fn next_cycles(&mut self, control: &Control) -> Result<Step<'_>> {
        let engine @ Engine { plan, guard, .. } = &*self.engine;
        let mut outcome = Ok(());
        if let Some(long) = &mut self.long {
            let block = engine.next_block(long, control)?;
            self.long.take_if(|_| block.is_none());
            self.cycles = block.unwrap_or_default();
        } else {
            let mut total = 0;
            let fits = |row: &&Orders| {
                total += plan.cycles.count(row);
                total <= MOST_CYCLES
            };
            let taken: Vec<Orders> = self.waiting.drain(..self.waiting.iter().take_while(fits).count()).collect();
            let long = if taken.is_empty() { self.waiting.pop_front() } else { None };
            taken.iter().chain(&long).for_each(|row| self.roll_call.expect(plan, row));
            self.long = long.map(|row| engine.solver.stream(row));
            self.cycles.clear();
            outcome = engine.solve(&taken, control, &mut self.cycles);
        }
        // A cycle on whose seed a condition had no value is still here, so those are tried again.
        let on_orders = if self.has_doubts { &plan.on_orders[..] } else { &[] };
        let batch = Batch::of_cycles(&self.cycles, plan.query.kernel);
        let selected = batch.select(&[on_orders, &plan.on_seeds, &plan.on_sums].concat(), batch.all());
        let ranks: Vec<i64> = self.ranks.drain(..self.cycles.len().min(self.ranks.len())).collect();
        let place = Place { engine: &self.engine, first: self.range.first, is_scout: self.is_scout, control };
        let (rows, error, is_checked) = place.rows(&mut self.history, batch, selected, |pick| ranks[pick as usize])?;
        if let Some(error) = error.or(outcome.err()) {
            (self.error, self.long) = (Some(error), None);
            self.waiting.clear();
        } else {
            self.roll_call.hear(plan, &self.cycles, self.long.is_none())?;
            guard.cycles(plan, if is_checked { &self.cycles } else { &[] }, &rows, &mut self.turn)?;
        }
        Ok((Computed::Cycles(&self.cycles), rows))
    }
}

/// Where a stream stands in its table.
struct Place<'a> {
    engine: &'a Arc<Engine>,
    first: u64,
    is_scout: bool,
    control: &'a Control,
}

impl Place<'_> {
    /// The outputs of the selected rows up to the first error, and whether those are all that meet the conditions.
    fn rows(
        self,
        history: &mut History,
        batch: Batch,
        selected: Selected,
        rank: impl Fn(u32) -> i64,
    ) -> Result<(Rows, Option<Error>, bool)> {
        let plan = &self.engine.plan;
        if !plan.looks_back {
            let (rows, error) = batch.outputs(&batch, &plan.outputs, selected);
            return Ok((rows, error, true));
        }
        let ranks: Vec<i64> = selected.0.iter().map(|&pick| rank(pick)).collect();
        if self.is_scout {
            history.keep(plan, batch, &selected.0, &ranks);
            return Ok((Rows::default(), selected.1.map(|failure| failure.error), false));
        } else if !history.has_kept() && !ranks.is_empty() {
            history.begin_with(self.engine.look_back(self.first, self.control)?);
        }
        let (rows, error) = history.rows(plan, batch, selected, &ranks);
        let are_all = rows.len() == ranks.len();
        Ok((rows, error, are_all))
    }
}
