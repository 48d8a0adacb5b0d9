//! What a query wants of its rows, column by column, and its way into Arrow.

use super::{Batch, Row, RowError};
use crate::{
    error::{Error, Result},
    expr::{Expr, Values},
    query::Column,
};
use arrow::{
    array::{ArrayRef, BooleanArray, Decimal128Array, Int8Array, Int64Array, RecordBatch},
    buffer::BooleanBuffer,
    datatypes::{DataType, SchemaRef},
};
use std::sync::Arc;

/// A value that is wanted of each row.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub expr: Expr,
    /// That of its column, if it is stored.
    pub data_type: Option<DataType>,
}

/// The values of the `Output`s on some rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    count: usize,
    pub columns: Vec<Values>,
}

impl Output {
    fn values(&self, batch: Batch, picks: &[u32]) -> Result<Values, RowError> {
        let values = self.expr.values(&batch, picks).map_err(|failure| batch.no_value(&self.expr, failure))?;
        let (Values::Wide(wide), Some(data_type)) = (&values, &self.data_type) else { return Ok(values) };
        let (most, name) =
            if *data_type == DataType::Int64 { (i64::MAX as u128, "int64") } else { (10u128.pow(38) - 1, "38 digits") };
        match wide.iter().position(|value| value.unsigned_abs() > most) {
            None => Ok(values),
            Some(at) => Err(RowError {
                pick: picks[at],
                error: Error::failed(format!(
                    "b = {} has {} = {}, which does not fit in {name}; leave that column out",
                    batch.b(picks[at]),
                    self.expr,
                    wide[at]
                )),
            }),
        }
    }
}

/// Fails unless the value of each output, by its place, is what plain evaluation gives on `row`.
pub(crate) fn compare_outputs(outputs: &[Output], row: &impl Row, found: impl Fn(usize) -> i128) -> Result<(), String> {
    for (at, Output { expr, .. }) in outputs.iter().enumerate() {
        let expected = row.value_of(expr);
        if expected != Some(found(at)) {
            let truth = expected.map_or("has no value".into(), |value| format!("is {value}"));
            return Err(format!("b = {}: {expr} is stored as {} but {truth}", row.get(Column::B), found(at)));
        }
    }
    Ok(())
}

impl Rows {
    pub fn of(batch: Batch, picks: &[u32], outputs: &[Output]) -> Result<Self, RowError> {
        let columns = outputs.iter().map(|output| output.values(batch, picks)).collect::<Result<_, _>>()?;
        Ok(Self { count: picks.len(), columns })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn append(&mut self, more: Self) {
        self.count += more.count;
        self.columns.resize_with(self.columns.len().max(more.columns.len()), Values::default);
        self.columns.iter_mut().zip(more.columns).for_each(|(column, more)| column.append(more));
    }

    /// `schema` has the types of the outputs.
    pub fn into_arrow(self, schema: &SchemaRef) -> Result<RecordBatch> {
        let arrays =
            self.columns.into_iter().zip(schema.fields()).map(|(values, field)| array(values, field.data_type()));
        RecordBatch::try_new(Arc::clone(schema), arrays.collect()).map_err(Error::failed)
    }
}

fn array(values: Values, data_type: &DataType) -> ArrayRef {
    let words = match (values, data_type) {
        (values, DataType::Decimal128(..)) => {
            return Arc::new(Decimal128Array::from_iter_values(values.iter()).with_data_type(data_type.clone()));
        }
        (Values::Words(words), _) => words,
        (wide, _) => wide.iter().map(|value| value as i64).collect(),
    };
    match data_type {
        DataType::Boolean => {
            Arc::new(BooleanArray::from(BooleanBuffer::collect_bool(words.len(), |at| words[at] != 0)))
        }
        DataType::Int8 => Arc::new(Int8Array::from(words.iter().map(|&word| word as i8).collect::<Vec<_>>())),
        _ => Arc::new(Int64Array::from(words)),
    }
}
