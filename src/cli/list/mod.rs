//! Lists of numbers as people bring them: one to a line, b-files, CSV, and lists from PARI/GP or the OEIS.

mod fields;
mod lines;
mod reader;
#[cfg(test)]
mod tests;

pub(super) use lines::LineBlocks;
pub(super) use reader::{Entry, ListReader, Pick};
