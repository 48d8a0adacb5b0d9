//! From the cost model's machine to this one.

use super::Forecast;
use crate::{
    arith::OddRange,
    control::Control,
    engine::{Batch, CYCLE_ROW},
    error::Result,
    order::{Orders, Sieve},
    plan::Plan,
    query::{Query, Table},
};
use std::time::Instant;

/// Scales the forecast from the model's machine to this one, by timing a little real work on a `sample` of rows. The
/// same work shows what share of rows the conditions on sums keep, and may meet the error of an expression.
pub(crate) fn calibrated(forecast: Forecast, plan: &Plan, sample: &[Orders], control: &Control) -> Result<Forecast> {
    const BUDGET: f64 = 4e8;
    let mut solver = plan.solver();
    let (first, last) = plan.cycles.numbers.clone().into_inner();
    solver.selection.numbers = first..=first.saturating_add(1 << 14).min(last);
    let started = Instant::now();
    let [mut modelled, mut rows, mut kept] = [0.0; 3];
    for row in sample.iter().filter(|_| plan.settings().table != Table::Orders) {
        let cost = solver.cost(row) + CYCLE_ROW * solver.selection.count(row) as f64;
        if modelled + cost > BUDGET || started.elapsed().as_secs_f64() > 1.5 {
            continue;
        }
        let cycles = solver.cycles(*row, control)?;
        let batch = Batch::of_cycles(&cycles, plan.query.kernel);
        let outputs = if plan.looks_back { &[] } else { &plan.outputs[..] };
        let (passing, error) = batch.rows(plan.settings().conditions.conjuncts(), outputs, batch.all());
        error.map_or(Ok(()), Err)?;
        let weight = plan.cycles.count(row) as f64;
        kept += weight * passing.len() as f64 / solver.selection.count(row).max(1) as f64;
        (modelled, rows) = (modelled + cost, rows + weight);
    }
    let sums_speed = (modelled > BUDGET / 10.0).then(|| started.elapsed().as_nanos() as f64 / modelled);
    let (speed, kept) = (time_sieve(&plan.query, control)?, if rows > 0.0 { kept / rows } else { 1.0 });
    Ok(Forecast {
        rows: forecast.rows * kept,
        bytes: forecast.bytes * kept,
        sums_work: forecast.sums_work * sums_speed.unwrap_or(speed),
        ..forecast * speed
    })
}

/// How many times slower than the model a thread of this machine sieves.
fn time_sieve(query: &Query, control: &Control) -> Result<f64> {
    const WINDOW: OddRange = OddRange { first: 10_000_000_001, last: 10_003_999_999 };
    /// What that window's primes take on the model's machine.
    const MODELLED: f64 = 7.5e6;
    let sieve = Sieve::new(query.settings.base, WINDOW, true, query.kernel, control)?;
    let mut best = f64::MAX;
    for _ in 0..5 {
        let started = Instant::now();
        sieve.for_each(WINDOW, control, |batch| batch.find_all_indices())?;
        best = best.min(started.elapsed().as_nanos() as f64);
    }
    Ok(best / MODELLED)
}
