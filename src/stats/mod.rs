//! Mergeable summaries of a range, and what theory predicts for them.

mod histogram;
mod predicted;
mod statistics;
mod summary;
mod tally;

pub(crate) use statistics::{Bin, Checkpoint, Coverage, Record, Share, Split, Statistics};
pub(crate) use summary::{KnownLeast, Summary};
pub(crate) use tally::Tally;
