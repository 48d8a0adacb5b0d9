//! Rows, work and disk space of a sweep, from a sample of its `orders` rows and the cost model.
//!
//! Sampling is deterministic, because shards that share no folder must plan the same grid.

use super::Request;
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    error::Result,
    order::{Orders, Sieve, Tuning},
    sums::{Selection, Solver},
    table::{Column, Settings, Table},
};
use rayon::prelude::*;
use std::{
    ops::{Add, Mul},
    time::Instant,
};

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

/// The parts of `range` between powers of ten.
pub(super) fn decades(range: OddRange) -> impl Iterator<Item = OddRange> {
    (range.first.ilog10()..=range.last.ilog10()).filter_map(move |digits| {
        OddRange::within(range.first.max(10u64.pow(digits)), range.last.min(10u64.pow(digits + 1)))
    })
}

/// The work on the `orders` row of each odd number near `height`. A fifth of it is for storing the row.
pub(super) fn sieve_rate(request: &Request, height: u64) -> f64 {
    let Settings { table, primes, filter, .. } = &request.settings;
    let stores_every_row = *table == Table::Orders && filter.is_empty() && !request.settings.summary_only();
    Tuning::cost(height, request.range.count(), *primes) * if stores_every_row { 1.0 } else { 0.8 }
}

/// The rows in the middle of `stretch` that about `budget` nanoseconds buy.
pub(super) struct Sample {
    window: OddRange,
    /// Those that pass the conditions on `orders` columns.
    rows: Vec<Orders>,
}

impl Sample {
    pub fn draw(request: &Request, stretch: OddRange, budget: f64, control: &Control) -> Result<Self> {
        let Settings { primes, filter, table, .. } = &request.settings;
        // A whole `orders` table is nearly uniform, so a few rows tell all.
        let budget = if *table == Table::Orders && filter.is_empty() { budget.min(3e5) } else { budget };
        let affordable = |count: u64| (budget / Tuning::cost(stretch.last, count, *primes)) as u64;
        let least = if *primes { 2048 } else { 128 };
        let count = affordable(affordable(1).max(1)).clamp(least, 1 << 20).min(stretch.count());
        let window = OddRange { first: stretch.nth((stretch.count() - count) / 2), ..stretch }.split_off(count).0;
        let (on_orders, mut rows) = (filter.on(Column::is_of_orders), Vec::new());
        let sieve = Sieve::new(window, *primes, Kernel::fastest(), control)?;
        sieve.for_each(window, control, |batch| rows.extend(batch.iter().filter(|row| on_orders.accepts(*row))))?;
        Ok(Self { window, rows })
    }

    /// The amounts for each odd number. Conditions on sums are taken to keep every row.
    pub fn rates(&self, request: &Request) -> Forecast {
        let (settings, selection) = (&request.settings, request.settings.selection());
        let gap = 2.0 * self.window.count() as f64 / self.rows.len().max(1) as f64;
        let mut total = Forecast::default();
        for row in &self.rows {
            let rows = selection.count(row) as f64;
            let bits: f64 = settings.columns.iter().map(|&column| stored_bits(column, row, rows, gap, settings)).sum();
            let sums_work = if settings.table == Table::Orders {
                0.0
            } else {
                request.method.cost(row, &selection) + CYCLE_ROW * rows
            };
            total = total + Forecast { rows, bytes: rows * bits / 8.0, sieve_work: 0.0, sums_work };
        }
        Forecast { sieve_work: sieve_rate(request, self.window.last), ..total * (1.0 / self.window.count() as f64) }
    }
}

/// Nanoseconds to finish, count and encode one row of `tours` or `cycles`.
pub(super) const CYCLE_ROW: f64 = 160.0;

/// About how many bits a value takes: those of its difference from the row before.
fn stored_bits(column: Column, row: &Orders, rows_of_b: f64, gap: f64, settings: &Settings) -> f64 {
    let (b, k) = ((row.b as f64).log2(), (row.quasi_order as f64).log2());
    // In `cycles`, the large jumps come only where b changes, about once in a miniblock of 32.
    let mix = |within: f64, across: f64| within + (across - within).max(0.0) * (64.0 / rows_of_b).min(1.0);
    let small_steps = if gap <= 2.0 { 0.4 } else { gap.log2() + 2.0 };
    match column {
        Column::IsPrime | Column::Sign => 1.0,
        Column::B => mix(0.4, small_steps),
        _ if column.is_quadratic() && settings.decimal_sums => 128.0,
        _ if b * if column.is_quadratic() { 2.0 } else { 1.0 } >= 55.0 => 64.0,
        Column::Phi if settings.primes => small_steps,
        Column::Phi | Column::MultOrder | Column::QuasiOrder => mix(0.4, b),
        Column::CoachCount => {
            if settings.primes {
                9.0
            } else {
                14.0
            }
        }
        Column::Cycle => mix(1.0, 8.0),
        Column::Seed => mix(5.0, 10.0),
        Column::SumGcd => 8.0,
        Column::CoachLength => mix(k / 2.0 + 2.0, b - 1.0),
        Column::CycleSum => mix(b + k / 2.0 + 1.0, 2.0 * b - 1.0),
        Column::TourLength => mix(b + k + 1.0, 2.0 * b),
    }
}

/// Rates that hold over adjacent stretches of the range.
pub(super) struct Estimate {
    strata: Vec<(OddRange, Forecast)>,
    /// The sample of the highest stretch.
    top_rows: Vec<Orders>,
}

impl Estimate {
    /// Spends about `budget` nanoseconds, most of it where most numbers are.
    pub fn new(request: &Request, budget: f64, control: &Control) -> Result<Self> {
        let share = |stretch: OddRange| stretch.count() as f64 / request.range.count() as f64;
        let parts = |decade: OddRange| {
            decade.parts(decade.count().div_ceil(if share(decade) > 0.05 && decade.last > decade.first / 4 * 5 {
                4
            } else {
                1
            }))
        };
        let stretches: Vec<OddRange> = decades(request.range).flat_map(parts).collect();
        let draw = |&stretch: &OddRange| Sample::draw(request, stretch, budget * share(stretch), control);
        let mut samples = stretches.par_iter().map(draw).collect::<Result<Vec<_>>>()?;
        let strata =
            stretches.into_iter().zip(&samples).map(|(stretch, sample)| (stretch, sample.rates(request))).collect();
        Ok(Self { strata, top_rows: samples.pop().map(|sample| sample.rows).unwrap_or_default() })
    }

    pub fn over(&self, range: OddRange) -> Forecast {
        let overlap = |stretch: &OddRange| {
            OddRange::within(stretch.first.max(range.first), stretch.last.min(range.last)).map_or(0, OddRange::count)
        };
        self.strata.iter().fold(Forecast::default(), |total, (stretch, rates)| total + *rates * overlap(stretch) as f64)
    }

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
