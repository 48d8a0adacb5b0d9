//! Rows as the engine holds them, and their way into Arrow.

use super::Column;
use crate::{
    error::{Error, Result},
    expr::Source,
    order::Orders,
    sums::CycleRow,
};
use arrow::{
    array::{ArrayRef, BooleanArray, Decimal128Array, Int8Array, Int64Array, RecordBatch},
    buffer::BooleanBuffer,
    datatypes::{DataType, SchemaRef},
};
use std::sync::Arc;

pub(crate) trait Row {
    /// The value of a column that the row has. A boolean is 0 or 1.
    fn get(&self, column: Column) -> i128;
}

impl<R: Row> Source for [R] {
    fn gather(&self, id: usize, picks: &[u32]) -> Vec<i128> {
        // Naming the column in each arm takes its `match` out of the loop over rows.
        macro_rules! by_column {
            ($($name:ident)*) => {
                match Column::with_id(id) {
                    $(Column::$name => picks.iter().map(|&pick| self[pick as usize].get(Column::$name)).collect(),)*
                    other => picks.iter().map(|&pick| self[pick as usize].get(other)).collect(),
                }
            };
        }
        by_column!(B IsPrime Phi MultOrder QuasiOrder Sign CoachCount Index)
    }
}

impl Row for Orders {
    #[inline(always)]
    fn get(&self, column: Column) -> i128 {
        match column {
            Column::B => self.b.into(),
            Column::IsPrime => self.is_prime.into(),
            Column::Phi => self.phi.into(),
            Column::MultOrder => self.mult_order.into(),
            Column::QuasiOrder => self.quasi_order.into(),
            Column::Sign => self.sign.into(),
            Column::CoachCount => self.coach_count.into(),
            // φ = 2ck, and the order is 2k if the sign is −1.
            Column::Index => (self.coach_count << u32::from(self.sign > 0)).into(),
            _ => unreachable!("settings admit only the table's columns"),
        }
    }
}

impl Row for CycleRow {
    #[inline(always)]
    fn get(&self, column: Column) -> i128 {
        match column {
            Column::Cycle => self.number.into(),
            Column::Seed => self.seed.into(),
            Column::CoachLength => self.coach_length.into(),
            // Both are below b² < 2^126.
            Column::CycleSum => self.cycle_sum as i128,
            Column::TourLength => self.tour_length as i128,
            Column::SumGcd => self.sum_gcd.into(),
            _ => self.orders.get(column),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Rows<'a> {
    Orders(&'a [Orders]),
    Cycles(&'a [CycleRow]),
}

/// Gathers the rows of one table.
#[derive(Default)]
pub(crate) struct RowBuffer {
    orders: Vec<Orders>,
    cycles: Vec<CycleRow>,
}

impl RowBuffer {
    pub fn extend(&mut self, rows: Rows) {
        match rows {
            Rows::Orders(rows) => self.orders.extend_from_slice(rows),
            Rows::Cycles(rows) => self.cycles.extend_from_slice(rows),
        }
    }

    pub fn rows(&self) -> Rows<'_> {
        if self.cycles.is_empty() { Rows::Orders(&self.orders) } else { Rows::Cycles(&self.cycles) }
    }

    pub fn clear(&mut self) {
        self.orders.clear();
        self.cycles.clear();
    }
}

impl Rows<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Orders(rows) => rows.len(),
            Self::Cycles(rows) => rows.len(),
        }
    }

    /// `schema` is that of `columns`.
    pub fn to_batch(self, columns: &[Column], schema: &SchemaRef) -> Result<RecordBatch> {
        let arrays = columns.iter().zip(schema.fields()).map(|(&column, field)| match self {
            Self::Orders(rows) => array(rows, column, field.data_type()),
            Self::Cycles(rows) => array(rows, column, field.data_type()),
        });
        RecordBatch::try_new(Arc::clone(schema), arrays.collect::<Result<_>>()?).map_err(Error::failed)
    }
}

fn array(rows: &[impl Row], column: Column, data_type: &DataType) -> Result<ArrayRef> {
    // Naming the column in each arm takes its `match` out of the loop over rows.
    Ok(match (data_type, column) {
        (DataType::Boolean, _) => {
            Arc::new(BooleanArray::from(BooleanBuffer::collect_bool(rows.len(), |i| rows[i].get(Column::IsPrime) != 0)))
        }
        (DataType::Int8, _) => {
            Arc::new(Int8Array::from(rows.iter().map(|row| row.get(Column::Sign) as i8).collect::<Vec<_>>()))
        }
        (DataType::Decimal128(..), _) => Arc::new(
            Decimal128Array::from_iter_values(rows.iter().map(|row| row.get(column))).with_data_type(data_type.clone()),
        ),
        (_, Column::B) => int64(rows, |row| row.get(Column::B)),
        (_, Column::Phi) => int64(rows, |row| row.get(Column::Phi)),
        (_, Column::MultOrder) => int64(rows, |row| row.get(Column::MultOrder)),
        (_, Column::QuasiOrder) => int64(rows, |row| row.get(Column::QuasiOrder)),
        (_, Column::Index) => int64(rows, |row| row.get(Column::Index)),
        (_, Column::CoachCount) => int64(rows, |row| row.get(Column::CoachCount)),
        _ => {
            // Only `sum_gcd` ≤ 2b could be too large, and only for b past 2^62.
            if let Some(row) = rows.iter().find(|row| i64::try_from(row.get(column)).is_err()) {
                let b = row.get(Column::B);
                let name = column.name();
                let value = row.get(column);
                return Err(Error::failed(format!(
                    "b = {b} has {name} = {value}, which does not fit in int64; leave that column out"
                )));
            }
            int64(rows, |row| row.get(column))
        }
    })
}

fn int64<R>(rows: &[R], value: impl Fn(&R) -> i128) -> ArrayRef {
    Arc::new(Int64Array::from(rows.iter().map(|row| value(row) as i64).collect::<Vec<_>>()))
}
