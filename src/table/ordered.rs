//! A table's rows from all threads, handed to one reader in order.
//!
//! 1. The range is cut into *stages*, each with sieve tables of its own, and each stage into *pieces*.
//!    Both start small and grow with what has been handed out. So the first rows come at once, and
//!    a reader who stops early has wasted little.
//! 2. A few more pieces are open than there are threads. A worker computes one, turns its rows into
//!    items, such as Arrow batches or text, and puts those in the piece's mailbox.
//! 3. The reader empties the mailboxes in order.
//!
//! A worker never waits. If its mailbox is full, it parks the piece there for the reader to restart.

use super::{Engine, Query, Rows, Table, TableStream};
use crate::{
    arith::OddRange,
    control::{Control, Monitor, caught, locked},
    error::Result,
    order::Demand,
};
use rayon::ThreadPool;
use std::{
    collections::VecDeque,
    sync::{Arc, Condvar, Mutex, PoisonError},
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
    pool: Option<ThreadPool>,
    engine: Option<Arc<Engine>>,
    /// The part of this stage that is not handed out, and all later stages.
    stage: Option<OddRange>,
    later: Option<OddRange>,
    /// The odd numbers handed out.
    handed_out: u64,
    open: VecDeque<Arc<Mailbox<T>>>,
}

struct Mailbox<T> {
    contents: Mutex<Contents<T>>,
    changed: Condvar,
}

struct Contents<T> {
    items: VecDeque<(usize, T)>,
    bytes: usize,
    state: State,
}

enum State {
    Running,
    Parked(Box<TableStream>),
    Ended(Result<()>),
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
            pool: None,
            engine: None,
            stage: None,
            handed_out: 0,
            open: VecDeque::new(),
        }
    }

    fn advance(&mut self) -> Result<Option<T>> {
        loop {
            // Tables take a while to build, so the rows that are ready go first.
            if self.open.is_empty() && self.stage.is_none() && !self.begin_stage()? {
                return Ok(None);
            }
            self.control.check()?;
            self.open_pieces();
            let Some(mailbox) = self.open.front() else { continue };
            let is_idle =
                |contents: &mut Contents<T>| contents.items.is_empty() && matches!(contents.state, State::Running);
            let mut contents =
                mailbox.changed.wait_while(locked(&mailbox.contents), is_idle).unwrap_or_else(PoisonError::into_inner);
            match std::mem::replace(&mut contents.state, State::Running) {
                State::Parked(stream) if contents.bytes <= MAILBOX_BYTES / 2 => self.spawn(mailbox, stream),
                State::Ended(outcome) if contents.items.is_empty() => {
                    outcome?;
                    drop(contents);
                    self.open.pop_front();
                    continue;
                }
                state => contents.state = state,
            }
            if let Some((bytes, item)) = contents.items.pop_front() {
                contents.bytes -= bytes;
                return Ok(Some(item));
            }
        }
    }

    /// Returns `false` if no stage is left.
    fn begin_stage(&mut self) -> Result<bool> {
        self.engine = None;
        let Some(rest) = self.later else { return Ok(false) };
        let length = self.handed_out.saturating_mul(STAGE_GROWTH).max(FIRST_STAGE);
        // A short last stage would not pay for its tables.
        let (stage, later) = rest.split_off(if rest.count() / 2 < length { rest.count() } else { length });
        let pool = match self.pool.take() {
            Some(pool) => pool,
            None => self.query.threads.pool()?,
        };
        self.engine = Some(caught(|| pool.install(|| Engine::new(&self.query, stage, &self.control)))?);
        (self.pool, self.stage, self.later) = (Some(pool), Some(stage), later);
        Ok(true)
    }

    fn open_pieces(&mut self) {
        while self.open.len() <= self.query.threads.count()
            && let (Some(engine), Some(stage)) = (&self.engine, self.stage)
        {
            let piece;
            (piece, self.stage) = stage.split_off(self.piece_length(engine.demand(), stage));
            self.handed_out += piece.count();
            let contents = Contents { items: VecDeque::new(), bytes: 0, state: State::Running };
            let mailbox = Arc::new(Mailbox { contents: Mutex::new(contents), changed: Condvar::new() });
            self.spawn(&mailbox, Box::new(engine.stream(piece)));
            self.open.push_back(mailbox);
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

    fn spawn(&self, mailbox: &Arc<Mailbox<T>>, stream: Box<TableStream>) {
        let mailbox = Arc::clone(mailbox);
        let control = self.control.clone();
        let convert = Arc::clone(&self.convert);
        let work = move || {
            let outcome = caught(|| mailbox.fill(stream, &*convert, &control));
            locked(&mailbox.contents).state = outcome.unwrap_or_else(|error| State::Ended(Err(error)));
            mailbox.changed.notify_one();
        };
        if let Some(pool) = &self.pool {
            pool.spawn_fifo(work);
        }
    }
}

impl<T> Mailbox<T> {
    /// Works until the piece ends or the mailbox is full.
    fn fill(&self, mut stream: Box<TableStream>, convert: &Convert<T>, control: &Control) -> Result<State> {
        let mut buffer = Rows::default();
        let mut last_delivery = Instant::now();
        loop {
            let more = stream.next_rows(control, &mut ()).map(|rows| rows.map(|rows| buffer.append(rows)).is_some());
            let ends = !matches!(more, Ok(true));
            let mut is_full = false;
            if buffer.len() >= ITEM_ROWS || (buffer.len() > 0 && (ends || last_delivery.elapsed() > LONGEST_DELAY)) {
                let (bytes, item) = convert(std::mem::take(&mut buffer))?;
                let mut contents = locked(&self.contents);
                contents.items.push_back((bytes, item));
                contents.bytes += bytes;
                is_full = contents.bytes > MAILBOX_BYTES;
                drop(contents);
                self.changed.notify_one();
                last_delivery = Instant::now();
            }
            if ends {
                return Ok(State::Ended(more.map(drop)));
            } else if is_full {
                return Ok(State::Parked(stream));
            }
        }
    }
}

impl<T: Send + 'static> Iterator for Ordered<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let item = self.advance().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.control.stop();
            (self.stage, self.later, self.pool) = (None, None, None);
            self.open.clear();
        }
        item
    }
}

impl<T> Drop for Ordered<T> {
    fn drop(&mut self) {
        self.control.stop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each item claims to fill a mailbox, so every piece with several items is parked.
    #[test]
    fn parked_pieces_keep_their_order() {
        let query = Query::new(Table::Orders, 3, 3_000_000).unwrap().threads(3).unwrap();
        let mut items = Ordered::new(&query, &Monitor::new(), |rows| {
            Ok((MAILBOX_BYTES + 1, rows.columns[0].iter().collect::<Vec<_>>()))
        });
        let (mut found, mut parked) = (Vec::new(), 0);
        while let Some(item) = items.next() {
            found.extend(item.unwrap());
            parked +=
                items.open.iter().filter(|mailbox| matches!(locked(&mailbox.contents).state, State::Parked(_))).count();
        }
        assert!(parked > 0 && found.into_iter().eq((3..3_000_000).step_by(2)));
    }
}
