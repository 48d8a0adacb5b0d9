//! How many groups a sweep will have, as far as the sample of its rows can tell.

use super::{Forecast, estimate::Strata};
use crate::{
    arith::Kernel,
    order::{Orders, OrdersBatch},
    table::{Batch, Column, Named, Query, Stage, Table},
};
use std::collections::HashSet;

/// From here on, a group for each row is likelier a slip than a question.
const MANY_GROUPS: f64 = 4e6;

/// The distinct values of those keys that are known from the `orders` row.
fn distinct(rows: &[Orders], keys: &[Named]) -> f64 {
    let batch = Batch::of_orders(OrdersBatch::of(rows), Kernel::fastest());
    let early = keys.iter().filter(|key| Stage::of(&key.expr) == Stage::Orders);
    let columns: Vec<_> = early.flat_map(|key| key.expr.values(&batch, &batch.all())).collect();
    let of_row = |row| columns.iter().map(|column| column.get(row)).collect::<Vec<_>>();
    (0..rows.len()).map(of_row).collect::<HashSet<_>>().len().max(1) as f64
}

impl Strata {
    fn sample(&self) -> &[Orders] {
        &self.top_rows[..self.top_rows.len().min(1 << 12)]
    }

    /// A key such as b, if it would make a group of nearly each of very many rows.
    pub fn too_fine_key<'a>(&self, query: &'a Query, forecast: Forecast) -> Option<&'a Named> {
        let settings = &query.settings;
        let sample = self.sample();
        // `b % 1e6` too has another value on each row of a sample, but it has too few bits to keep that up.
        let is_too_fine = |key: &&Named| {
            key.as_column().is_some_and(Column::is_quadratic)
                || (settings.table != Table::Cycles
                    && f64::from(key.expr.bits()) > forecast.rows.log2() + 1.0
                    && distinct(sample, std::slice::from_ref(key)) > 0.9 * sample.len().max(32) as f64)
        };
        // A later condition may drop any share of the rows.
        let has_many_rows = forecast.rows > MANY_GROUPS && settings.filter.last_stage() == Stage::Orders;
        settings.grouping.keys.iter().filter(|_| has_many_rows).find(is_too_fine)
    }

    /// The disk space for the groups of `chunks` chunks. Their number is taken to grow like a power of the rows, which
    /// the sample shows. Most keys level off later than that, so the guess is trusted only so far.
    pub fn group_bytes(&self, query: &Query, forecast: Forecast, chunks: u64) -> f64 {
        let grouping = &query.settings.grouping;
        if grouping.is_empty() {
            return 0.0;
        }
        let sample = self.sample();
        let [half, all] = [&sample[..sample.len() / 2], sample].map(|rows| distinct(rows, &grouping.keys));
        let rows_in_chunk = forecast.rows / chunks.max(1) as f64;
        let guess = all * (rows_in_chunk / sample.len().max(1) as f64).powf((all / half).log2().min(1.0));
        let room = grouping.keys.iter().map(|key| f64::from(key.expr.bits())).sum::<f64>().exp2();
        let groups =
            self.too_fine_key(query, forecast).map_or(guess.min(room).min(MANY_GROUPS / 2.0), |_| rows_in_chunk);
        let bytes_of_b = f64::from(query.range.last.ilog2() / 7 + 1);
        chunks as f64
            * groups
            * (1.0 + 3.0 * grouping.keys.len() as f64 + (2 + grouping.sums.len()) as f64 * bytes_of_b)
    }
}
