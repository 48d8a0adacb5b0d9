//! Runs chunks on a pool of threads, in bounded memory.
//!
//! The calling thread hands out pieces in order, a few more than there are threads. A worker
//! computes and encodes a piece, and appends it to its chunk's file once the pieces before it are
//! in. A worker never waits: if its piece has run too far ahead, it parks the piece and takes other
//! work. Finished chunks go to one more thread, which only waits for the disk.

use super::{
    estimate::Strata,
    piece::{Piece, Totals},
};
use crate::{
    arith::OddRange,
    control::{Control, caught, locked},
    dataset::{Chunk, ChunkFile, Dataset, FinishedChunk, RowGroup, Workshop},
    error::{Error, Result},
    table::{Encoding, Engine, Query},
};
use rayon::{ScopeFifo, ThreadPool};
use std::{
    collections::BTreeMap,
    sync::{Arc, Condvar, Mutex, PoisonError, mpsc},
    time::Duration,
};

/// The encoded bytes that a piece may hold while it waits for its turn.
fn most_waiting_bytes(encoding: Encoding) -> usize {
    if encoding == Encoding::Plain { 96 << 20 } else { 40 << 20 }
}

/// Beyond two for each thread, so that chunks which wait for the disk leave no thread idle.
const SPARE_PERMITS: usize = 2;

/// What the committed chunks of a run amount to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Added {
    pub chunks: u64,
    /// Before conditions.
    pub rows_computed: u64,
    pub rows: u64,
    pub bytes: u64,
}

struct Scheduler<'a> {
    query: &'a Query,
    strata: &'a Strata,
    dataset: &'a Dataset,
    workshop: &'a Workshop,
    control: &'a Control,
    engine: Arc<Engine>,
    /// The pieces that may still be opened. A chunk's last piece counts until the chunk is committed.
    permits: Mutex<usize>,
    permit_returned: Condvar,
    first_error: Mutex<Option<Error>>,
}

/// A chunk whose pieces are coming in.
struct Assembly<'a> {
    file: ChunkFile<'a>,
    totals: Totals,
    piece_count: usize,
    /// The piece whose turn it is to be written.
    turn: usize,
    waiting: BTreeMap<usize, Waiting<'a>>,
    finished: mpsc::Sender<Finished>,
}

#[derive(Default)]
struct Waiting<'a> {
    groups: Vec<RowGroup>,
    /// Present once the piece has ended.
    totals: Option<Totals>,
    parked: Option<Box<Piece<'a>>>,
}

/// With the rows that were computed for it.
type Finished = (FinishedChunk, u64);

type Shared<'a> = Arc<Mutex<Assembly<'a>>>;

/// Computes and commits `chunks`, which are in order, until they end or something fails.
pub(super) fn run(
    query: &Query,
    strata: &Strata,
    dataset: &Dataset,
    workshop: &Workshop,
    chunks: impl Iterator<Item = Chunk>,
    pool: &ThreadPool,
    control: &Control,
) -> (Added, Result<()>) {
    let mut added = Added::default();
    let mut chunks = chunks.peekable();
    let Some(first) = chunks.peek() else { return (added, Ok(())) };
    let span = OddRange { first: first.range.first, ..query.range };
    let outcome = pool.install(|| Engine::new(query, span, control)).and_then(|engine| {
        let scheduler = Scheduler {
            query,
            strata,
            dataset,
            workshop,
            control,
            engine,
            permits: Mutex::new(2 * pool.current_num_threads() + SPARE_PERMITS),
            permit_returned: Condvar::new(),
            first_error: Mutex::new(None),
        };
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|threads| {
            threads.spawn(|| scheduler.record(|| scheduler.commit_all(receiver, &mut added)));
            pool.in_place_scope_fifo(|scope| scheduler.record(|| scheduler.dispatch(scope, chunks, sender)));
        });
        locked(&scheduler.first_error).take().map_or(Ok(()), Err)
    });
    (added, outcome)
}

impl Scheduler<'_> {
    /// Runs `job`. Keeps the first error, and stops everything on any, or on a panic.
    fn record(&self, job: impl FnOnce() -> Result<()>) {
        if let Err(error) = caught(job) {
            locked(&self.first_error).get_or_insert(error);
            self.control.stop();
            self.permit_returned.notify_one();
        }
    }

    fn take_permit(&self) -> Result<()> {
        let mut permits = locked(&self.permits);
        loop {
            self.control.check()?;
            if *permits > 0 {
                *permits -= 1;
                return Ok(());
            }
            permits = self
                .permit_returned
                .wait_timeout(permits, Duration::from_millis(100))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }

    fn return_permit(&self) {
        *locked(&self.permits) += 1;
        self.permit_returned.notify_one();
    }

    fn dispatch<'s>(
        &'s self,
        scope: &ScopeFifo<'s>,
        chunks: impl Iterator<Item = Chunk>,
        finished: mpsc::Sender<Finished>,
    ) -> Result<()> {
        for chunk in chunks {
            let ranges: Vec<OddRange> = chunk.range.parts(chunk.piece_count).collect();
            let assembly = Arc::new(Mutex::new(Assembly {
                file: ChunkFile::new(self.dataset, self.workshop, chunk),
                totals: Totals::default(),
                piece_count: ranges.len(),
                turn: 0,
                waiting: BTreeMap::new(),
                finished: finished.clone(),
            }));
            for (number, range) in ranges.into_iter().enumerate() {
                self.take_permit()?;
                let piece =
                    Piece::new(range, self.strata.over(range).sieve_work, self.query, &self.engine, self.control)?;
                self.spawn(scope, Arc::clone(&assembly), number, Box::new(piece));
            }
        }
        Ok(())
    }

    fn spawn<'s>(&'s self, scope: &ScopeFifo<'s>, assembly: Shared<'s>, number: usize, piece: Box<Piece<'s>>) {
        scope.spawn_fifo(move |scope| self.record(|| self.work(scope, &assembly, number, piece)));
    }

    fn work<'s>(
        &'s self,
        scope: &ScopeFifo<'s>,
        shared: &Shared<'s>,
        number: usize,
        mut piece: Box<Piece<'s>>,
    ) -> Result<()> {
        loop {
            let (groups, totals) = piece.advance()?;
            let ended = totals.is_some();
            let mut assembly = locked(shared);
            let is_ahead = number != assembly.turn;
            let waiting = assembly.waiting.entry(number).or_default();
            waiting.groups.extend(groups);
            waiting.totals = totals;
            if is_ahead
                && !ended
                && waiting.groups.iter().map(RowGroup::bytes).sum::<usize>()
                    > most_waiting_bytes(self.query.settings.encoding)
            {
                waiting.parked = Some(piece);
                return Ok(());
            }
            self.write_in_turn(scope, shared, &mut assembly)?;
            if ended {
                return Ok(());
            }
        }
    }

    /// Writes whatever is next in order, and finishes the chunk after its last piece.
    ///
    /// After a failed write it is no piece's turn, so the chunk can never finish.
    fn write_in_turn<'s>(
        &'s self,
        scope: &ScopeFifo<'s>,
        shared: &Shared<'s>,
        assembly: &mut Assembly<'s>,
    ) -> Result<()> {
        while let Some(Waiting { groups, totals, parked }) = assembly.waiting.remove(&assembly.turn) {
            let turn = std::mem::replace(&mut assembly.turn, usize::MAX);
            groups.into_iter().try_for_each(|group| assembly.file.append(group))?;
            let has_ended = totals.is_some();
            if let Some(Totals { summary, groups, rows_computed }) = totals {
                assembly.totals.rows_computed += rows_computed;
                assembly.totals.summary.merge(&summary);
                assembly.totals.groups.merge(groups)?;
            }
            assembly.turn = turn;
            if let Some(piece) = parked {
                self.spawn(scope, Arc::clone(shared), turn, piece);
            }
            if !has_ended {
                break;
            }
            assembly.turn += 1;
            if assembly.turn < assembly.piece_count {
                self.return_permit();
            } else {
                let Totals { summary, groups, rows_computed } = std::mem::take(&mut assembly.totals);
                let chunk = assembly.file.finish(summary, groups)?;
                // If the committer has gone, it has recorded why.
                assembly.finished.send((chunk, rows_computed)).ok();
            }
        }
        Ok(())
    }

    fn commit_all(&self, finished: mpsc::Receiver<Finished>, added: &mut Added) -> Result<()> {
        for (chunk, rows_computed) in finished {
            let (rows, bytes) = chunk.commit(self.dataset, self.workshop)?;
            added.chunks += 1;
            added.rows_computed += rows_computed;
            added.rows += rows;
            added.bytes += bytes;
            self.control.add_chunk();
            self.return_permit();
        }
        Ok(())
    }
}
