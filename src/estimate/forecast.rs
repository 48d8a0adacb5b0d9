//! What a stretch of a sweep is expected to take.

use std::ops::{Add, Mul};

/// Expected amounts, in total or for each odd number.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Forecast {
    pub rows: f64,
    pub bytes: f64,
    /// Nanoseconds of the cost model: for the `orders` rows, and for the cycle sums.
    pub sieve_work: f64,
    pub sums_work: f64,
}

impl Forecast {
    pub fn work(self) -> f64 {
        self.sieve_work + self.sums_work
    }
}

impl Add for Forecast {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            rows: self.rows + other.rows,
            bytes: self.bytes + other.bytes,
            sieve_work: self.sieve_work + other.sieve_work,
            sums_work: self.sums_work + other.sums_work,
        }
    }
}

impl Mul<f64> for Forecast {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            rows: self.rows * factor,
            bytes: self.bytes * factor,
            sieve_work: self.sieve_work * factor,
            sums_work: self.sums_work * factor,
        }
    }
}
