//! A dataset on disk: Parquet files, manifest, receipts and verification.

mod chunk_file;
mod disk;
mod encode;
mod folder;
mod grid;
mod manifest;
mod pages;
mod reader;
mod receipt;
mod sealed;
mod survey;
mod verify;

pub(crate) use chunk_file::{ChunkFile, FinishedChunk};
#[cfg(test)]
pub(crate) use disk::faults;
pub(crate) use encode::{RowGroup, RowGroupEncoder};
pub(crate) use folder::Dataset;
pub(crate) use grid::{Chunk, Grid, Span};
pub(crate) use manifest::Manifest;
pub(crate) use survey::Survey;
pub(crate) use verify::{Effort, Verdict, verify};
