//! One grammar for numbers, conditions, keys and sums.

mod number;

pub(crate) use number::{parse_integer, parse_u64};
