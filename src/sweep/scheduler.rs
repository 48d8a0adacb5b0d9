//! Runs chunks on a pool of threads. Those compute and encode the pieces of a `Pipeline`. The calling thread appends
//! them to their chunk's file, and commits that while they go on.

use super::piece::{Piece, Totals};
use crate::{
    arith::OddRange,
    control::{Control, Pipeline},
    dataset::{Chunk, ChunkFile, Dataset, Workshop},
    engine::Engine,
    error::Result,
    estimate::Strata,
    query::{Encoding, Query},
};
use rayon::ThreadPool;
use std::sync::Arc;

/// What the committed chunks of a run amount to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Added {
    pub chunks: u64,
    /// Before conditions.
    pub rows_computed: u64,
    pub rows: u64,
    pub bytes: u64,
}

pub(super) struct Scheduler<'a> {
    pub query: &'a Query,
    pub strata: &'a Strata,
    pub dataset: &'a Dataset,
    pub workshop: &'a Workshop,
    pub control: &'a Control,
}

impl Scheduler<'_> {
    /// Computes and commits `chunks`, which are in order, until they end or something fails.
    pub fn run(
        &self,
        chunks: impl Iterator<Item = Chunk> + Clone,
        pool: Arc<ThreadPool>,
        added: &mut Added,
    ) -> Result<()> {
        let Self { query, control, .. } = *self;
        let Some(first) = chunks.clone().next() else { return Ok(()) };
        let engine =
            pool.install(|| Engine::new(query, OddRange { first: first.range.first, ..query.range }, control))?;
        // Enough that no thread is idle while a chunk waits for the disk.
        let most_open = 2 * pool.current_num_threads() + 2;
        let mailbox_bytes = if query.settings.encoding == Encoding::Plain { 96 << 20 } else { 40 << 20 };
        let mut pipeline = Pipeline::new(pool, control, mailbox_bytes);
        let pieces_of = |chunk: Chunk| chunk.range.parts(chunk.piece_count);
        let mut unopened = chunks.clone().flat_map(pieces_of);
        for chunk in chunks {
            let mut file = ChunkFile::new(self.dataset, self.workshop, chunk);
            let mut totals = Totals::default();
            for _ in pieces_of(chunk) {
                for range in unopened.by_ref().take(most_open - pipeline.open_count()) {
                    pipeline.open(Piece::new(range, self.strata.over(range).sieve_work, query, &engine, control)?);
                }
                while let Some((row_groups, more)) = pipeline.next_item()? {
                    row_groups.into_iter().try_for_each(|group| file.append(group))?;
                    more.map_or(Ok(()), |more| totals.add(more))?;
                }
            }
            let (rows, bytes) = file.commit(totals.summary, totals.groups)?;
            added.chunks += 1;
            added.rows_computed += totals.rows_computed;
            added.rows += rows;
            added.bytes += bytes;
            control.add_chunk();
        }
        Ok(())
    }
}
