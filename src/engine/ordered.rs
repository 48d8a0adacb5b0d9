//! A table's rows from all threads, handed to one reader in order.
//!
//! The range is cut into *stages*, each with sieve tables of its own, and each stage into the pieces of a `Pipeline`.
//! Both start small and grow with what has been handed out. So the first rows come at once, and a reader who stops early
//! has wasted little. The workers turn their rows into items, such as Arrow batches or text.

use super::{Engine, Rows, TableStream};
use crate::{
    arith::OddRange,
    control::{Control, Monitor, Pipeline, caught},
    error::Result,
    order::Demand,
    query::{Query, Table},
};
use std::{
    sync::Arc,
    time::{Duration, Instant},
};

/// An item is made once it has this many rows, or its first row has waited this long.
const ITEM_ROWS: usize = 1 << 13;
const LONGEST_DELAY: Duration = Duration::from_millis(50);
const MAILBOX_BYTES: usize = 96 << 20;
/// So many rows of `orders` fit in a mailbox.
const MOST_PIECE_ROWS: u64 = 1 << 21;
/// A b of `tours` or `cycles` costs a hundred times more, and idle threads can share in a piece.
const MOST_PIECE_SUMS: u64 = 1 << 14;
/// Where few b are computed, a piece is longer, up to this many modelled nanoseconds.
const MOST_PIECE_WORK: f64 = 2e8;
const FIRST_STAGE: u64 = 1 << 14;
/// A stage is this many times as long as all before it.
const STAGE_GROWTH: u64 = 32;

/// Makes an item of some rows, and tells its size in bytes.
type Convert<T> = dyn Fn(Rows) -> Result<(usize, T)> + Send + Sync;

pub(crate) struct Ordered<T> {
    query: Query,
    control: Control,
    convert: Arc<Convert<T>>,
    /// From the first item to the last.
    pipeline: Option<Pipeline<T>>,
    engine: Option<Arc<Engine>>,
    /// The part of this stage that is not handed out, and all later stages.
    stage: Option<OddRange>,
    later: Option<OddRange>,
    /// The odd numbers handed out.
    handed_out: u64,
}

impl<T: Send + 'static> Ordered<T> {
    /// Starts no work before the first item is asked for.
    pub fn new(
        query: &Query,
        monitor: &Monitor,
        convert: impl Fn(Rows) -> Result<(usize, T)> + Send + Sync + 'static,
    ) -> Self {
        let control = Control::new(monitor);
        query.remark(&control);
        let mut query = query.clone();
        query.settings.no_summary = true;
        Self {
            later: Some(query.range),
            query,
            control,
            convert: Arc::new(convert),
            pipeline: None,
            engine: None,
            stage: None,
            handed_out: 0,
        }
    }

    fn advance(&mut self, pipeline: &mut Pipeline<T>) -> Result<Option<T>> {
        loop {
            // Tables take a while to build, so the rows that are ready go first.
            if pipeline.open_count() == 0 && self.stage.is_none() {
                self.engine = None;
                let Some(rest) = self.later else { return Ok(None) };
                let length = self.handed_out.saturating_mul(STAGE_GROWTH).max(FIRST_STAGE);
                // A short last stage would not pay for its tables.
                let (stage, later) = rest.split_off(if rest.count() / 2 < length { rest.count() } else { length });
                self.engine =
                    Some(caught(|| pipeline.pool.install(|| Engine::new(&self.query, stage, &self.control)))?);
                (self.stage, self.later) = (Some(stage), later);
            }
            while pipeline.open_count() <= self.query.threads.count()
                && let (Some(engine), Some(stage)) = (&self.engine, self.stage)
            {
                let piece;
                (piece, self.stage) = stage.split_off(self.piece_length(engine.demand(), stage));
                self.handed_out += piece.count();
                pipeline.open(self.items(engine.stream(piece)));
            }
            if let Some(item) = pipeline.next_item()? {
                return Ok(Some(item));
            }
        }
    }

    /// In odd numbers.
    fn piece_length(&self, demand: &Demand, stage: OddRange) -> u64 {
        let settings = &self.query.settings;
        let count = stage.count().max(self.handed_out);
        // At least one odd number in 22 is prime.
        let rows_to_numbers = if settings.primes { 8 } else { 1 };
        let stretched = |length: u64| {
            let affordable = MOST_PIECE_WORK / demand.cost(stage.first, count);
            ((length as f64 / demand.share()).min(affordable) as u64).max(length)
        };
        if settings.table != Table::Orders {
            let most = if settings.filter.is_empty() { MOST_PIECE_SUMS } else { 16 * MOST_PIECE_SUMS };
            return (self.handed_out / 4).clamp(1, stretched(most * rows_to_numbers));
        }
        let most = demand.efficient_count(stage.first, count).min(MOST_PIECE_ROWS * rows_to_numbers);
        (self.handed_out / 2).max(FIRST_STAGE / 8).min(stretched(most))
    }

    /// The rows before an error make an item of their own.
    fn items(&self, mut stream: TableStream) -> impl Iterator<Item = Result<(usize, T)>> + use<T> {
        let (control, convert) = (self.control.clone(), Arc::clone(&self.convert));
        let mut ending = None;
        std::iter::from_fn(move || {
            let (mut buffer, started) = (Rows::default(), Instant::now());
            while ending.is_none()
                && buffer.len() < ITEM_ROWS
                && (buffer.len() == 0 || started.elapsed() < LONGEST_DELAY)
            {
                match stream.next_rows(&control, &mut ()) {
                    Ok(Some(rows)) => buffer.append(rows),
                    outcome => ending = Some(outcome.err()),
                }
            }
            if buffer.len() > 0 { Some(convert(buffer)) } else { ending.clone()?.map(Err) }
        })
    }
}

impl<T: Send + 'static> Iterator for Ordered<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let pipeline = match self.pipeline.take() {
            Some(pipeline) => Ok(pipeline),
            None => self.later.map(|_| {
                self.query.threads.pool().map(|pool| Pipeline::new(pool.into(), &self.control, MAILBOX_BYTES))
            })?,
        };
        let item = pipeline
            .and_then(|mut pipeline| Ok(self.advance(&mut pipeline)?.inspect(|_| self.pipeline = Some(pipeline))));
        if self.pipeline.is_none() {
            self.later = None;
        }
        item.transpose()
    }
}
