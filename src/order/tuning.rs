//! How much sieving a range pays for. No choice here changes a row.

use super::small_powers::SMALL_BOUND;
use crate::arith::OddRange;

/// The most rows in a batch: few enough to stay in cache on their way to the encoder.
pub(super) const BATCH: usize = 1 << 11;

/// With fewer odd numbers than this, even the smallest tables cost more than factoring each.
const LEAST_SIEVED: u64 = 200;

/// The bound on the table of indices, and so on the depth of a sieve over all odd b. At this
/// bound the shared tables take 590 MB.
const LARGEST_TABLE: u64 = 1 << 31;

/// Measured nanoseconds for each odd number, against log10 b, in a long range and in a short one.
const ODD_LONG: &[(f64, f64)] = &[(6.0, 55.0), (9.0, 90.0), (12.0, 170.0), (14.0, 400.0), (16.0, 1100.0), (19.0, 7e3)];
const ODD_SHORT: &[(f64, f64)] = &[(6.0, 200.0), (12.0, 900.0), (15.0, 2800.0), (18.0, 4500.0), (19.0, 9500.0)];
/// The step is at 2^49, where the doubles end.
const PRIMES_LONG: &[(f64, f64)] = &[(6.0, 9.0), (12.0, 9.5), (14.7, 12.0), (14.8, 26.0), (17.0, 55.0), (19.0, 110.0)];
const PRIMES_SHORT: &[(f64, f64)] = &[(6.0, 20.0), (12.0, 60.0), (15.0, 170.0), (19.0, 330.0)];

/// The bound up to which sieving primes are worth sieving `range` by.
///
/// A sieving prime costs nanoseconds, and a number that the sieve leaves open costs a microsecond.
pub(super) fn depth_for(range: OddRange) -> u64 {
    range.last.isqrt().min(range.count().saturating_mul(256)).max(SMALL_BOUND)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tuning {
    /// Factor each number.
    Direct,
    /// Sieve by the primes up to `depth`. For all odd b, also tabulate the index of each prime up
    /// to `table_bound`.
    Sieved { depth: u64, table_bound: u64 },
}

impl Tuning {
    pub fn for_range(range: OddRange, primes_only: bool) -> Self {
        if range.count() < LEAST_SIEVED {
            return Self::Direct;
        }
        if primes_only {
            return Self::Sieved { depth: depth_for(range), table_bound: 0 };
        }
        // Past the table, cofactors need a window for each multiplier: a few thousand at most
        // keeps those cheap. A short range cannot pay for a long table.
        let wanted = (range.last / 4096).max(1 << 26).min(range.last / 3).min(range.count().saturating_mul(4));
        let depth = depth_for(range).min(LARGEST_TABLE);
        Self::Sieved { depth, table_bound: wanted.clamp(depth, LARGEST_TABLE) }
    }

    /// Nanoseconds of the cost model for each odd number near `height`, in a sweep of `count`.
    pub fn cost(height: u64, count: u64, primes_only: bool) -> f64 {
        let digits = libm::log10(height as f64);
        let by_digits = |points: &[(f64, f64)]| {
            let at = points.partition_point(|point| point.0 < digits).clamp(1, points.len() - 1);
            let [(x0, y0), (x1, y1)] = [points[at - 1], points[at]];
            y0 * libm::pow(y1 / y0, ((digits - x0) / (x1 - x0)).max(0.0))
        };
        let (long_range, short_range) = if primes_only { (PRIMES_LONG, PRIMES_SHORT) } else { (ODD_LONG, ODD_SHORT) };
        let tables = if primes_only { 2.5 } else { 10.0 } * (height as f64).sqrt() / count as f64;
        (by_digits(long_range) + tables).min(by_digits(short_range))
    }

    /// The fewest odd numbers that a thread should take at a time near `height`, lest the set-up
    /// for each sieving prime outweigh the rows.
    pub fn efficient_count(height: u64) -> u64 {
        (8 * height.isqrt()).clamp(1 << 18, 1 << 24)
    }
}
