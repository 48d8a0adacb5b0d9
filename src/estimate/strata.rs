//! Rows, work and disk space over a sweep's whole range, from a sample at each height.

use super::{Forecast, sample::Sample};
use crate::{arith::OddRange, control::Control, error::Result, order::Orders, query::Query};
use rayon::prelude::*;

/// The parts of `range` between powers of ten.
pub(crate) fn decades(range: OddRange) -> impl Iterator<Item = OddRange> {
    (range.first.ilog10()..=range.last.ilog10()).filter_map(move |digits| {
        OddRange::within(range.first.max(10u64.pow(digits)), range.last.min(10u64.pow(digits + 1)))
    })
}

/// Rates that hold over adjacent stretches of the range.
pub(crate) struct Strata {
    strata: Vec<(OddRange, Forecast)>,
    /// The sample of the highest stretch.
    pub top_rows: Vec<Orders>,
}

impl Strata {
    /// Spends about `budget` nanoseconds, most of it where most numbers are.
    pub fn new(query: &Query, budget: f64, control: &Control) -> Result<Self> {
        let share = |stretch: OddRange| stretch.count() as f64 / query.range.count() as f64;
        let parts = |decade: OddRange| {
            decade.parts(decade.count().div_ceil(if share(decade) > 0.05 && decade.last > decade.first / 4 * 5 {
                4
            } else {
                1
            }))
        };
        let demand = query.settings.demand(query.range, query.kernel);
        let stretches: Vec<OddRange> = decades(query.range).flat_map(parts).collect();
        let draw = |&stretch: &OddRange| Sample::draw(query, &demand, stretch, budget * share(stretch), control);
        let mut samples = stretches.par_iter().map(draw).collect::<Result<Vec<_>>>()?;
        let strata =
            stretches.into_iter().zip(&samples).map(|(stretch, sample)| (stretch, sample.rates(query))).collect();
        Ok(Self { strata, top_rows: samples.pop().map(|sample| sample.rows).unwrap_or_default() })
    }

    pub fn over(&self, range: OddRange) -> Forecast {
        let overlap = |stretch: &OddRange| {
            OddRange::within(stretch.first.max(range.first), stretch.last.min(range.last)).map_or(0, OddRange::count)
        };
        self.strata.iter().fold(Forecast::default(), |total, (stretch, rates)| total + *rates * overlap(stretch) as f64)
    }
}
