//! Rates for each odd number, from a sample of `orders` rows and the cost model.
//!
//! Sampling is deterministic, because shards that share no folder must plan the same grid.

use super::{
    Forecast,
    stored_size::{expression_bits, stored_bits},
};
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    error::Result,
    order::{Orders, Sieve, Tuning},
    table::{Named, Query, Settings, Stage, Table},
};

/// The work on the `orders` row of each odd number near `height`. A fifth of it is for storing the row.
pub(super) fn sieve_rate(query: &Query, height: u64) -> f64 {
    let Settings { table, primes, filter, .. } = &query.settings;
    let stores_every_row = *table == Table::Orders && filter.is_empty() && query.settings.stores_rows();
    Tuning::cost(height, query.range.count(), *primes) * if stores_every_row { 1.0 } else { 0.8 }
}

/// The rows in the middle of `stretch` that about `budget` nanoseconds buy.
pub(super) struct Sample {
    window: OddRange,
    /// Those that pass the conditions on `orders` columns.
    pub rows: Vec<Orders>,
}

impl Sample {
    pub fn draw(query: &Query, stretch: OddRange, budget: f64, control: &Control) -> Result<Self> {
        let Settings { primes, filter, table, .. } = &query.settings;
        // A whole `orders` table is nearly uniform, so a few rows tell all.
        let budget = if *table == Table::Orders && filter.is_empty() { budget.min(3e5) } else { budget };
        let affordable = |count: u64| (budget / Tuning::cost(stretch.last, count, *primes)) as u64;
        let least = if *primes { 2048 } else { 128 };
        let count = affordable(affordable(1).max(1)).clamp(least, 1 << 20).min(stretch.count());
        let window = OddRange { first: stretch.nth((stretch.count() - count) / 2), ..stretch }.split_off(count).0;
        let on_orders = filter.screen(Stage::Orders);
        let mut rows = Vec::new();
        let mut stream = Sieve::new(query.settings.base, window, *primes, Kernel::fastest(), control)?.stream(window);
        while stream.advance(control)? {
            rows.extend(on_orders.passing(stream.batch(), Kernel::fastest())?);
        }
        Ok(Self { window, rows })
    }

    /// The amounts for each odd number. Conditions on sums are taken to keep every row.
    pub fn rates(&self, query: &Query) -> Forecast {
        let settings = &query.settings;
        let selection = query.settings.selection();
        let gap = 2.0 * self.window.count() as f64 / self.rows.len().max(1) as f64;
        let expressions = settings.columns.iter().filter(|column| column.as_column().is_none());
        let of_expressions: f64 = expressions.map(|column| expression_bits(column, &self.rows, settings)).sum();
        let mut total = Forecast::default();
        for row in &self.rows {
            let rows = selection.count(row) as f64;
            let plain = settings.columns.iter().flat_map(Named::as_column);
            let bits = of_expressions + plain.map(|column| stored_bits(column, row, rows, gap, settings)).sum::<f64>();
            let sums_work = if settings.table == Table::Orders {
                0.0
            } else {
                query.method.cost(row, &selection) + CYCLE_ROW * rows
            };
            total = total + Forecast { rows, bytes: rows * bits / 8.0, sieve_work: 0.0, sums_work };
        }
        Forecast { sieve_work: sieve_rate(query, self.window.last), ..total * (1.0 / self.window.count() as f64) }
    }
}

/// Nanoseconds to finish, count and encode one row of `tours` or `cycles`.
pub(super) const CYCLE_ROW: f64 = 160.0;
