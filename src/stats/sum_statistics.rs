//! The statistics of the cycle sums.

use super::{Bin, Summary, bins::bins};
use crate::query::{Settings, Stage};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub(crate) struct SumStatistics {
    pub cycles: u64,
    /// The conditions that spared other cycles their sums.
    #[serde(rename = "where")]
    pub conditions: Vec<String>,
    pub sum_gcd: Vec<Bin>,
    pub deviations: Vec<DeviationBin>,
}

/// Cycles of b with several coaches that have (S − bk/2)/(b·√(k/12)) in `[from, to)`. The bins
/// beyond ±6 also hold all that lies further out.
#[derive(Debug, Serialize)]
pub(crate) struct DeviationBin {
    pub from: f64,
    pub to: f64,
    pub count: u64,
}

pub(super) fn sum_statistics(summary: &Summary, settings: &Settings) -> SumStatistics {
    let bin = |(&quarter, &count): (&i8, &u64)| DeviationBin {
        from: f64::from(quarter) / 4.0,
        to: f64::from(quarter + 1) / 4.0,
        count,
    };
    SumStatistics {
        cycles: summary.sum_gcds.total(),
        conditions: settings.filter.up_to(Stage::Seeds).into(),
        sum_gcd: bins(&summary.sum_gcds),
        deviations: summary.deviations.iter().map(bin).collect(),
    }
}
