//! A share of all primes beside its prediction.

use serde::Serialize;

/// The deviation is in standard errors of a binomial
/// count; it is absent where that error is 0.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Share {
    pub observed: Option<f64>,
    pub predicted: f64,
    pub deviation: Option<f64>,
}

impl Share {
    pub fn new(count: u64, total: u64, predicted: f64) -> Self {
        let observed = (total > 0).then(|| count as f64 / total as f64);
        let error = Self::standard_error(predicted, total);
        Self {
            observed,
            predicted,
            deviation: observed.filter(|_| error > 0.0).map(|share| (share - predicted) / error),
        }
    }

    /// The observed share, the prediction and the deviation, for a table.
    pub fn cells(self) -> [String; 3] {
        let observed = self.observed.map_or("-".into(), |observed| format!("{observed:.7}"));
        [
            observed,
            format!("{:.7}", self.predicted),
            self.deviation.map_or("-".into(), |deviation| format!("{deviation:+.2}")),
        ]
    }

    pub fn standard_error(predicted: f64, total: u64) -> f64 {
        (predicted * (1.0 - predicted) / total as f64).sqrt()
    }
}
