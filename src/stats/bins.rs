//! A histogram laid out for readers.

use super::{Share, histogram::Histogram, predicted::coach_count_share};
use serde::Serialize;

/// How many values lie in `[from, to]`.
#[derive(Debug, Serialize)]
pub(crate) struct Bin {
    pub from: u64,
    pub to: u64,
    pub count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<Share>,
}

impl Bin {
    /// `7`, or `257-512`.
    pub fn label(&self) -> String {
        if self.from == self.to { self.from.to_string() } else { format!("{}-{}", self.from, self.to) }
    }
}

/// With `all_primes`, each bin also gets its share of them, while that is quick to predict.
pub(super) fn bins(histogram: &Histogram, all_primes: Option<u64>) -> Vec<Bin> {
    let bin = |(from, to, count)| {
        let share = |total| Share::new(count, total, (from..=to).map(coach_count_share).sum());
        Bin { from, to, count, share: all_primes.filter(|_| to <= 1 << 16).map(share) }
    };
    histogram.bins().map(bin).collect()
}
