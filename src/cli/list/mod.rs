//! Lists of numbers as people bring them: one to a line, b-files, CSV, and lists from PARI/GP or the OEIS.

mod entry;
mod fields;
mod lines;
mod reader;
mod table;
mod terms;
#[cfg(test)]
mod tests;

pub(super) use entry::Entry;
pub(super) use fields::{doubtful_mark, without_comment};
pub(super) use lines::LineBlocks;
pub(super) use reader::{ListReader, Pick};
