//! Text as people write and read it: names, encodings and units.

mod choice;
mod decode;
mod quoting;
pub(crate) mod units;

pub(crate) use choice::{Choice, choices};
pub(crate) use decode::decoded;
pub(crate) use quoting::{harmless, quoted, shell_path, suggestion};
