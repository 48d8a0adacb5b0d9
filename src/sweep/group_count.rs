//! How many groups a sweep will have: for its estimate, and to refuse a key such as b before it starts.

use super::{Forecast, estimate::Strata};
use crate::{
    arith::Kernel,
    control::Monitor,
    error::Result,
    expr::Expr,
    order::{Orders, OrdersBatch, Tuning},
    table::{Batch, Column, GroupTable, Grouping, MOST_GROUPS, Query, Rows, Stage, Table, too_many_groups},
};

/// Modelled nanoseconds for counting groups in earnest.
const PROBE_WORK: f64 = 2e10;

/// The keys and sums that are known from the `orders` row.
fn early_part(grouping: &Grouping) -> Grouping {
    let mut early = grouping.clone();
    early.keys.retain(|key| Stage::of(&key.expr) == Stage::Orders);
    early.sums.retain(|sum| Stage::of(&sum.expr) == Stage::Orders);
    early
}

fn distinct(rows: &[Orders], early: &Grouping) -> Result<f64> {
    let mut table = GroupTable::new(early);
    if !early.is_empty() {
        let batch = Batch::of_orders(OrdersBatch::of(rows), Kernel::fastest());
        table.add_rows(&Rows::of(batch, &batch.all(), &early.outputs())?, early)?;
    }
    Ok(table.len().max(1) as f64)
}

/// The disk space for the groups of `chunks` chunks. Their number is taken to grow like a power of the
/// rows, and the sample shows which.
pub(super) fn group_bytes(query: &Query, strata: &Strata, forecast: Forecast, chunks: u64) -> f64 {
    let grouping = &query.settings.grouping;
    let rows = &strata.top_rows;
    let counts = [&rows[..rows.len() / 2], rows].map(|rows| distinct(rows, &early_part(grouping)).unwrap_or(1.0));
    let rows_in_chunk = forecast.rows / chunks.max(1) as f64;
    let groups = counts[1] * (rows_in_chunk / rows.len().max(1) as f64).powf((counts[1] / counts[0]).log2().min(1.0));
    let bytes_of_b = f64::from(query.range.last.ilog2() / 7 + 1);
    let bytes = 1.0 + 3.0 * grouping.keys.len() as f64 + (2 + grouping.sums.len()) as f64 * bytes_of_b;
    if grouping.is_empty() { 0.0 } else { chunks as f64 * groups.min(MOST_GROUPS as f64) * bytes }
}

/// Fails if the groups are plainly too many. A count from a sample would refuse `b % 1e6` as well,
/// so a sample only decides whether to count in earnest.
pub(super) fn check_group_count(query: &Query, strata: &Strata, monitor: &Monitor) -> Result<()> {
    let settings = &query.settings;
    let whole = strata.over(query.range);
    // A later condition may drop any share of the rows.
    if settings.grouping.is_empty() || settings.filter.last_stage() > Stage::Orders {
        return Ok(());
    }
    let early = early_part(&settings.grouping);
    let is_nearly_distinct = 2.0 * distinct(&strata.top_rows, &early)? > strata.top_rows.len() as f64;
    let has_key = |column: Column| {
        settings
            .grouping
            .keys
            .iter()
            .any(|key| matches!(key.expr, Expr::Variable(variable) if variable.id == column as usize))
    };
    let is_one_for_each_row = (has_key(Column::B) && settings.table != Table::Cycles)
        || has_key(Column::CycleSum)
        || has_key(Column::TourLength);
    if is_one_for_each_row && whole.rows > 2.0 * MOST_GROUPS as f64 {
        return Err(too_many_groups(&settings.grouping));
    } else if early.is_empty() || !is_nearly_distinct || whole.rows < MOST_GROUPS as f64 / 2.0 {
        return Ok(());
    }

    let mut probe = query.clone();
    let cost = Tuning::cost(query.range.first, query.range.count(), settings.primes);
    probe.range = query.range.split_off((PROBE_WORK / cost) as u64).0;
    probe.settings.table = Table::Orders;
    probe.settings.grouping = Grouping { sums: Vec::new(), ..early };
    let mut table = GroupTable::default();
    let mut rows = 0;
    for part in probe.partial_groups(monitor) {
        let part = part?;
        rows += part.row_count();
        table.merge(part, &settings.grouping)?;
        if rows > 8 * table.len() as u64 + 100_000 || rows > 8 * MOST_GROUPS as u64 {
            break;
        }
    }
    Ok(())
}
