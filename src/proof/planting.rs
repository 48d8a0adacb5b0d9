//! A base made to order, which gives one prime an index that chance would hardly ever give.

use super::plain::{gcd, pow};
use crate::arith::Base;

/// A base whose order modulo the odd prime p is at most 24. So the index has every larger prime of p − 1, to its full power.
pub(crate) fn planted_base(p: u64) -> Base {
    let power = pow(fastrand::u64(1..p), (p - 1) / gcd(p - 1, fastrand::u64(1..=24)), p) as i64;
    Base::new(if power > 1 { power } else { power - p as i64 }).unwrap_or_default()
}
