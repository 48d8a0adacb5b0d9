//! How many groups a sweep will have, as far as the sample of its rows can tell.

use super::{Forecast, strata::Strata};
use crate::{
    arith::Kernel,
    engine::Batch,
    order::{Orders, OrdersBatch},
    query::{Column, Named, Query, Stage, Table},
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

    /// The keys that have another value on nearly every row of the sample, each with the most values that it can have.
    fn fine_keys<'a>(&self, query: &'a Query) -> impl Iterator<Item = (&'a Named, f64)> {
        let is_fine = move |key: &&Named| {
            let is_distinct =
                || distinct(self.sample(), std::slice::from_ref(key)) > 0.9 * self.sample().len().max(32) as f64;
            key.as_column().is_some_and(Column::is_quadratic)
                || (query.settings.table != Table::Cycles && is_distinct())
        };
        // A later condition may drop any share of the rows.
        let keys = query.settings.grouping.keys.iter().filter(|_| query.settings.filter.last_stage() == Stage::Orders);
        keys.filter(is_fine).map(|key| (key, f64::from(key.expr.variety()).exp2()))
    }

    /// A key such as b, if it would make a group of nearly each of very many rows.
    pub fn too_fine_key<'a>(&self, query: &'a Query, Forecast { rows, .. }: Forecast) -> Option<&'a Named> {
        self.fine_keys(query).find(|&(_, values)| rows > MANY_GROUPS && values > 2.0 * rows).map(|(key, _)| key)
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
        let room = f64::from(grouping.keys.iter().map(|key| key.expr.variety()).sum::<u32>()).exp2();
        let fine = self.fine_keys(query).map(|(_, values)| values.min(rows_in_chunk));
        let groups = fine.fold(guess.min(room).min(MANY_GROUPS / 2.0), f64::max);
        let bytes_of_b = f64::from(query.range.last.ilog2() / 7 + 1);
        chunks as f64
            * groups
            * (1.0 + 3.0 * grouping.keys.len() as f64 + (2 + grouping.sums.len()) as f64 * bytes_of_b)
    }
}
