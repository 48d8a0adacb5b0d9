//! Text as people write and read it: numbers, encodings and units.

mod choice;
mod decode;
mod number;
pub(crate) mod units;

pub(crate) use choice::{Choice, choices};
pub(crate) use decode::decoded;
pub(crate) use number::{parse_integer, parse_u64, quoted};
