//! A range in, the rows of a table out.

use super::{
    Batch, Output, RowError, Rows, Screen,
    guard::{Guard, Slice},
};
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    error::Result,
    order::{Demand, Orders, OrdersBatch, OrdersStream, Sieve},
    query::{Column, Query, Settings, Stage, Table},
    sums::{CycleRow, CycleStream, Solver},
};
use rayon::prelude::*;
use std::{collections::VecDeque, ops::Range, sync::Arc, time::Instant};

/// The most cycles that are computed at a time. A b with more is streamed on its own.
const MOST_CYCLES: u64 = 1 << 15;

/// The rows that expressions take at a time, so that their values stay in the first-level cache.
const SLICE: u32 = 1 << 11;

/// Sees everything that is computed, whether or not it is kept.
pub(crate) trait Observer {
    /// With a summary, every b of the range, or every prime.
    fn orders(&mut self, _rows: OrdersBatch) {}
    /// Every cycle that passes the conditions known before its sums.
    fn cycles(&mut self, _rows: &[CycleRow]) {}
}

impl Observer for () {}

/// What all threads share while they compute parts of one table.
pub(crate) struct Engine {
    table: Table,
    sieve: Arc<Sieve>,
    solver: Solver,
    guard: Guard,
    on_orders: Screen,
    on_seeds: Screen,
    on_sums: Screen,
    outputs: Vec<Output>,
    kernel: Kernel,
    /// Whether an expression asks the factors of b, and whether one names a column that rests on the order.
    asks_factors: bool,
    names_order: bool,
}

impl Engine {
    /// For any parts of `range`, which lies within the query's.
    pub fn new(query: &Query, range: OddRange, control: &Control) -> Result<Arc<Self>> {
        let Settings { table, filter, .. } = &query.settings;
        let sieve = Sieve::for_demand(query.settings.demand(range, query.kernel), range, query.kernel, control)?;
        sieve.self_test(range)?;
        Ok(Arc::new(Self {
            table: *table,
            sieve,
            solver: Solver { kernel: query.kernel, method: query.method, selection: query.settings.selection() },
            guard: Guard::new(&query.settings),
            on_orders: filter.screen(Stage::Orders),
            on_seeds: filter.screen(Stage::Seeds),
            on_sums: filter.screen(Stage::Sums),
            outputs: query.settings.outputs(),
            kernel: query.kernel,
            names_order: query.settings.expressions().any(|expr| expr.last_variable() > Some(Column::Phi as usize)),
            asks_factors: query.settings.expressions().any(|expr| expr.asks_factors_of(Column::B as usize)),
        }))
    }

    pub fn demand(&self) -> &Demand {
        self.sieve.demand()
    }

    pub fn stream(self: &Arc<Self>, range: OddRange) -> TableStream {
        TableStream {
            engine: Arc::clone(self),
            orders: self.sieve.stream(range),
            unseen: 0..0,
            reached: range.first - 2,
            clock: None,
            waiting: VecDeque::new(),
            long: None,
            cycles: vec![],
        }
    }

    /// The picks among `slice` that pass the conditions on `orders`, and their outputs if the table is that one.
    fn screened(&self, batch: Batch, slice: Range<u32>) -> Result<(Vec<u32>, Rows), RowError> {
        let picks = self.on_orders.select(batch, slice.collect())?;
        let rows = if self.table == Table::Orders { Rows::of(batch, &picks, &self.outputs)? } else { Rows::default() };
        Ok((picks, rows))
    }

    /// Appends the cycles of several b, each with few.
    fn solve(&self, rows: &[Orders], control: &Control, cycles: &mut Vec<CycleRow>) -> Result<()> {
        let costly: Vec<Orders> = rows.iter().copied().filter(|row| row.coach_count > 1).collect();
        // Costs differ wildly from one b to the next, so the shares are kept small enough to steal.
        let solved = costly.par_iter().with_max_len(4).map(|&row| self.solver.cycles(row, control));
        let mut solved = solved.collect::<Result<Vec<_>>>()?.into_iter();
        for &row in rows {
            match row.coach_count {
                1 => cycles.extend(self.solver.only_cycle(row)?),
                _ => cycles.extend(solved.next().unwrap_or_default()),
            }
        }
        Ok(())
    }
}

/// The rows of one range, in order of b and then cycle, in bounded memory.
pub(crate) struct TableStream {
    engine: Arc<Engine>,
    orders: OrdersStream,
    /// The rows of its batch that the conditions have yet to see.
    unseen: Range<u32>,
    reached: u64,
    /// When the guard last had its turn.
    clock: Option<Instant>,
    /// The b whose cycles are still to come.
    waiting: VecDeque<Orders>,
    long: Option<CycleStream>,
    cycles: Vec<CycleRow>,
}

impl TableStream {
    /// The last odd number whose `orders` row is settled.
    pub fn reached(&self) -> u64 {
        self.reached
    }

    /// The next rows that pass the conditions, perhaps none. `None` is the end.
    pub fn next_rows(&mut self, control: &Control, observer: &mut impl Observer) -> Result<Option<Rows>> {
        let mut clock = self.clock.unwrap_or_else(Instant::now);
        if self.long.is_none() && self.waiting.is_empty() {
            let rows = self.next_orders(control, observer, &mut clock)?;
            if rows.is_none() || self.engine.table == Table::Orders {
                self.clock = Some(clock);
                return Ok(rows);
            }
        }
        let rows = self.next_cycles(control, observer, &mut clock)?;
        self.clock = Some(clock);
        Ok(Some(rows))
    }

    /// Takes the next slice of `orders`. For another table, it leaves the b that pass in `waiting`.
    fn next_orders(
        &mut self,
        control: &Control,
        observer: &mut impl Observer,
        clock: &mut Instant,
    ) -> Result<Option<Rows>> {
        let engine = &*self.engine;
        if self.unseen.is_empty() {
            if !self.orders.advance(control)? {
                return Ok(None);
            }
            observer.orders(self.orders.batch());
            if engine.names_order && !engine.asks_factors {
                self.orders.batch().find_all_indices();
            }
            self.unseen = 0..self.orders.batch().len() as u32;
        }
        let batch = self.orders.batch();
        let start = self.unseen.start;
        // A question for the factors takes a pass over all of them, so it gets the whole batch at once.
        let mut end = if engine.asks_factors { self.unseen.end } else { self.unseen.end.min(start + SLICE) };
        // The rows before an error come out first, so that they do not depend on where a batch ends.
        let (picks, outputs) = loop {
            match engine.screened(Batch::of_orders(batch, engine.kernel), start..end) {
                Err(RowError { pick, .. }) if pick > start => end = pick,
                outcome => break outcome?,
            }
        };
        self.unseen.start = end;
        let reached = if self.unseen.is_empty() { self.orders.reached() } else { batch.b(end as usize) - 2 };
        if let Some(covered) = OddRange::within(std::mem::replace(&mut self.reached, reached) + 2, reached) {
            engine
                .guard
                .orders(&Slice { batch, places: start..end, covered, picks: &picks, outputs: &outputs }, clock)?;
        }
        if engine.table != Table::Orders {
            self.waiting.extend(picks.into_iter().map(|pick| batch.row(pick as usize)));
        }
        Ok(Some(outputs))
    }

    fn next_cycles(&mut self, control: &Control, observer: &mut impl Observer, clock: &mut Instant) -> Result<Rows> {
        let engine = &*self.engine;
        self.cycles.clear();
        if let Some(long) = &mut self.long {
            match long.next_block(control)? {
                Some(block) => self.cycles = block,
                None => self.long = None,
            }
        } else {
            let mut total = 0;
            let fits = |row: &&Orders| {
                total += engine.solver.selection.count(row);
                total <= MOST_CYCLES
            };
            let taken: Vec<Orders> = self.waiting.drain(..self.waiting.iter().take_while(fits).count()).collect();
            if taken.is_empty() {
                self.long = self.waiting.pop_front().map(|row| engine.solver.stream(row));
            }
            engine.solve(&taken, control, &mut self.cycles)?;
        }
        if !engine.on_seeds.is_empty() {
            let batch = Batch::of_cycles(&self.cycles, engine.kernel);
            let picks = engine.on_seeds.select(batch, batch.all())?;
            self.cycles = picks.into_iter().map(|pick| self.cycles[pick as usize]).collect();
        }
        observer.cycles(&self.cycles);
        let batch = Batch::of_cycles(&self.cycles, engine.kernel);
        let picks = engine.on_sums.select(batch, batch.all())?;
        let outputs = Rows::of(batch, &picks, &engine.outputs)?;
        engine.guard.cycles(&self.cycles, &picks, &outputs, clock)?;
        Ok(outputs)
    }
}
