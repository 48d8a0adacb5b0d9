//! From the cost model's machine to this one.

use super::{Forecast, sample::CYCLE_ROW, strata::Strata};
use crate::{
    arith::{Kernel, OddRange},
    control::{Control, Threads},
    engine::Batch,
    error::Result,
    order::Sieve,
    query::{Query, Table},
    sums::{Selection, Solver},
};
use std::time::Instant;

impl Strata {
    /// Scales the forecast from the model's machine to this one, by timing a little real work. The
    /// same work shows what share of rows the conditions on sums keep, if any of it is affordable.
    pub fn calibrate(&self, forecast: Forecast, query: &Query, control: &Control) -> Result<Forecast> {
        let (speed, kept) =
            if query.settings.table == Table::Orders { (None, None) } else { self.time_sums(query, control)? };
        let sieve_speed = time_sieve(query, control)?;
        let kept = kept.unwrap_or(1.0);
        Ok(Forecast {
            rows: forecast.rows * kept,
            bytes: forecast.bytes * kept,
            sieve_work: forecast.sieve_work * sieve_speed,
            sums_work: forecast.sums_work * speed.unwrap_or(sieve_speed),
        })
    }

    fn time_sums(&self, query: &Query, control: &Control) -> Result<(Option<f64>, Option<f64>)> {
        const BUDGET: f64 = 4e8;
        let filter = &query.settings.filter;
        let selection = query.settings.selection();
        let numbers = *selection.numbers.start()
            ..=selection.numbers.start().saturating_add(1 << 14).min(*selection.numbers.end());
        let solver = Solver {
            kernel: query.kernel,
            method: query.method,
            selection: Selection { numbers, ..selection.clone() },
        };
        Threads::ONE.run(|| {
            let started = Instant::now();
            let mut modelled = 0.0;
            let mut rows = 0.0;
            let mut kept = 0.0;
            for row in &self.top_rows {
                let cost = solver.cost(row) + CYCLE_ROW * solver.selection.count(row) as f64;
                if modelled + cost > BUDGET || started.elapsed().as_secs_f64() > 1.5 {
                    continue;
                }
                let cycles = solver.cycles(*row, control)?;
                let batch = Batch::of_cycles(&cycles, query.kernel);
                let weight = selection.count(row) as f64;
                kept += weight * filter.whole_screen().select(batch, batch.all())?.len() as f64
                    / solver.selection.count(row).max(1) as f64;
                (modelled, rows) = (modelled + cost, rows + weight);
            }
            Ok((
                (modelled > BUDGET / 10.0).then(|| started.elapsed().as_nanos() as f64 / modelled),
                (rows > 0.0).then(|| kept / rows),
            ))
        })
    }
}

/// How many times slower than the model a thread of this machine sieves.
fn time_sieve(query: &Query, control: &Control) -> Result<f64> {
    const WINDOW: OddRange = OddRange { first: 10_000_000_001, last: 10_003_999_999 };
    /// What that window's primes take on the model's machine.
    const MODELLED: f64 = 7.5e6;
    // Past the doubles' reach every kernel is the scalar one, and the model knows that.
    let kernel = if query.range.last >> 51 == 0 { query.kernel } else { Kernel::fastest() };
    let sieve = Sieve::new(query.settings.base, WINDOW, true, kernel, control)?;
    let mut best = f64::MAX;
    for _ in 0..5 {
        let started = Instant::now();
        sieve.for_each(WINDOW, control, |batch| batch.find_all_indices())?;
        best = best.min(started.elapsed().as_nanos() as f64);
    }
    Ok(best / MODELLED)
}
