//! From the cost model's machine to this one.

use super::{Forecast, Request, estimate::Estimate, sample::CYCLE_ROW};
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    error::Result,
    order::Sieve,
    sums::{Selection, Solver},
    table::Table,
};
use std::time::Instant;

impl Estimate {
    /// Scales the forecast from the model's machine to this one, by timing a little real work. The
    /// same work shows what share of rows the conditions on sums keep, if any of it is affordable.
    pub fn calibrate(&self, forecast: Forecast, request: &Request, control: &Control) -> Result<Forecast> {
        let (speed, kept) =
            if request.settings.table == Table::Orders { (None, None) } else { self.time_sums(request, control)? };
        let sieve_speed = time_sieve(request, control)?;
        let kept = kept.unwrap_or(1.0);
        Ok(Forecast {
            rows: forecast.rows * kept,
            bytes: forecast.bytes * kept,
            sieve_work: forecast.sieve_work * sieve_speed,
            sums_work: forecast.sums_work * speed.unwrap_or(sieve_speed),
        })
    }

    fn time_sums(&self, request: &Request, control: &Control) -> Result<(Option<f64>, Option<f64>)> {
        const BUDGET: f64 = 4e8;
        let (filter, selection) = (&request.settings.filter, request.settings.selection());
        let numbers = *selection.numbers.start()
            ..=selection.numbers.start().saturating_add(1 << 14).min(*selection.numbers.end());
        let solver = Solver {
            kernel: request.kernel,
            method: request.method,
            selection: Selection { numbers, ..selection.clone() },
        };
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(crate::Error::failed)?;
        alone.install(|| {
            let (started, mut modelled, mut rows, mut kept) = (Instant::now(), 0.0, 0.0, 0.0);
            for row in &self.top_rows {
                let cost = request.method.cost(row, &solver.selection) + CYCLE_ROW * solver.selection.count(row) as f64;
                if modelled + cost > BUDGET || started.elapsed().as_secs_f64() > 1.5 {
                    continue;
                }
                let cycles = solver.cycles(*row, control)?;
                let weight = selection.count(row) as f64;
                kept += weight * cycles.iter().filter(|cycle| filter.accepts(*cycle)).count() as f64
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
fn time_sieve(request: &Request, control: &Control) -> Result<f64> {
    const WINDOW: OddRange = OddRange { first: 10_000_000_001, last: 10_003_999_999 };
    /// What that window's primes take on the model's machine.
    const MODELLED: f64 = 11.5e6;
    // Past the doubles' reach every kernel is the scalar one, and the model knows that.
    let kernel = if request.range.last >> 49 == 0 { request.kernel } else { Kernel::fastest() };
    let sieve = Sieve::new(WINDOW, true, kernel, control)?;
    let mut best = f64::MAX;
    for _ in 0..5 {
        let started = Instant::now();
        sieve.for_each(WINDOW, control, |rows| _ = std::hint::black_box(rows))?;
        best = best.min(started.elapsed().as_nanos() as f64);
    }
    Ok(best / MODELLED)
}
