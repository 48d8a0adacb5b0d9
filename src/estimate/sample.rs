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
    engine::Batch,
    error::Result,
    order::{Demand, Orders, Sieve, Tuning},
    query::{Named, Query, Settings, Stage, Table},
};

/// Nanoseconds to finish, count and encode one row of `tours` or `cycles`.
pub(crate) const CYCLE_ROW: f64 = 160.0;
/// To store one value of `orders`, or to take it into a group.
const OUTPUT: f64 = 4.0;

/// The rows of a window that about `budget` nanoseconds buy.
pub(crate) struct Sample {
    window: OddRange,
    /// How much more of the stretch than of the window meets a condition such as `b % 1e8 < 1000`.
    weight: f64,
    /// Those that pass the conditions on `orders` columns.
    pub rows: Vec<Orders>,
    /// For each odd number: to compute the `orders` rows, and to try those conditions.
    work: f64,
}

/// What another base costs on a row near `height`. Its powers are half of a sweep of the primes.
fn question_cost(height: u64, primes_only: bool) -> f64 {
    if primes_only {
        Tuning::cost(height, u64::MAX, true) * libm::log(height as f64) / 3.5
    } else {
        8.0 * Tuning::cost(height, u64::MAX, false)
    }
}

impl Sample {
    /// `demand` is that of the whole query.
    pub fn draw(query: &Query, demand: &Demand, stretch: OddRange, budget: f64, control: &Control) -> Result<Self> {
        let Settings { primes, filter, table, .. } = &query.settings;
        // A whole `orders` table is nearly uniform, so a few rows tell all.
        let budget = if *table == Table::Orders && filter.is_empty() { budget.min(3e5) } else { budget };
        let affordable = |count: u64| (budget / demand.cost(stretch.last, count)) as u64;
        let least = if *primes { 2048 } else { 128 };
        let most = (f64::from(1 << 20) / demand.share().min(1.0)) as u64;
        let count = affordable(affordable(1).max(1)).clamp(least, most).min(stretch.count());
        // Off the middle, which is a round number.
        let spare = stretch.count() - count;
        let patch = query.settings.patch(stretch, count, budget);
        let first =
            patch.map_or(stretch.nth((spare as f64 * 0.486_120_773_9) as u64), |(b, _)| b.min(stretch.nth(spare)));
        let window = OddRange { first, ..stretch }.split_off(count).0;
        let within = query.settings.patch(window, count, budget);
        let weight = patch.zip(within).map_or(1.0, |((_, of_stretch), (_, of_window))| of_stretch / of_window);
        let on_orders = filter.screen(Stage::Orders);
        let mut rows = Vec::new();
        let mut conditions = 0.0;
        let mut stream = Sieve::for_demand(demand.clone(), window, Kernel::fastest(), control)?.stream(window);
        while stream.advance(control)? {
            let batch = Batch::of_orders(stream.batch(), Kernel::fastest());
            rows.extend(
                on_orders.select(batch, batch.all())?.into_iter().map(|pick| stream.batch().row(pick as usize)),
            );
            conditions += on_orders.work(batch, question_cost(window.last, *primes));
        }
        Ok(Self {
            window,
            weight,
            rows,
            work: demand.cost(window.last, query.range.count()) + conditions / count as f64,
        })
    }

    /// The amounts for each odd number. Conditions on sums are taken to keep every row.
    pub fn rates(&self, query: &Query) -> Forecast {
        let settings = &query.settings;
        let selection = query.settings.selection();
        let gap = 2.0 * self.window.count() as f64 / self.rows.len().max(1) as f64;
        let expressions = settings.columns.iter().filter(|column| column.as_column().is_none());
        let of_expressions: f64 = expressions.map(|column| expression_bits(column, &self.rows, settings)).sum();
        let question_cost = question_cost(self.window.last, settings.primes);
        let outputs: f64 = settings.outputs().iter().map(|output| OUTPUT + output.expr.cost(question_cost)).sum();
        let mut total = Forecast::default();
        for row in &self.rows {
            let rows = selection.count(row) as f64;
            let plain = settings.columns.iter().flat_map(Named::as_column);
            let bits = of_expressions + plain.map(|column| stored_bits(column, row, rows, gap, settings)).sum::<f64>();
            let (sieve_work, sums_work) = match settings.table {
                Table::Orders => (outputs, 0.0),
                _ => (0.0, query.method.cost(row, &selection, Kernel::fastest().name()) + CYCLE_ROW * rows),
            };
            total = total + Forecast { rows, bytes: rows * bits / 8.0, sieve_work, sums_work };
        }
        total * (self.weight / self.window.count() as f64) + Forecast { sieve_work: self.work, ..Forecast::default() }
    }
}
