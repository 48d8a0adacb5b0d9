//! Groups as Arrow batches.

use super::Run;
use crate::{
    error::{Error, ErrorKind, Result},
    query::{Grouping, Named},
};
use arrow::{
    array::{ArrayRef, BooleanArray, Decimal128Array, Decimal256Array, Int64Array, RecordBatch},
    datatypes::{DataType, Field, Schema, SchemaRef, i256},
};
use std::sync::Arc;

/// The groups in a batch.
const BATCH_GROUPS: usize = 1 << 13;

/// The type of the values that may not fit in int64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wide {
    /// Every reader takes this exactly. A larger value is an error.
    Digits38,
    /// It holds every value. DuckDB would read it as a float, so it serves only for printing.
    Digits76,
}

impl Grouping {
    pub fn schema(&self, wide: Wide) -> SchemaRef {
        let wide = if wide == Wide::Digits38 { DataType::Decimal128(38, 0) } else { DataType::Decimal256(76, 0) };
        let key_type = |key: &Named| match key.expr.bits() {
            _ if key.expr.is_flag() => DataType::Boolean,
            ..=63 => DataType::Int64,
            _ => wide.clone(),
        };
        let types = self
            .keys
            .iter()
            .map(key_type)
            .chain([const { DataType::Int64 }; 3])
            .chain(self.sums.iter().map(|_| wide.clone()));
        let fields: Vec<Field> =
            self.column_names().into_iter().zip(types).map(|(name, kind)| Field::new(name, kind, false)).collect();
        Schema::new(fields).into()
    }
}

/// Puts off the making of a run until its first group is wanted.
pub(crate) fn deferred(make: impl FnOnce() -> Result<Run> + Send + 'static) -> Run {
    Box::new(std::iter::once_with(make).flat_map(|run| run.unwrap_or_else(|error| Box::new([Err(error)].into_iter()))))
}

/// The groups each have a value for every field of `schema`.
pub(crate) fn batches_of(mut run: Run, schema: SchemaRef) -> impl Iterator<Item = Result<RecordBatch>> + Send {
    std::iter::from_fn(move || match run.by_ref().take(BATCH_GROUPS).collect::<Result<Vec<_>>>() {
        Ok(rows) if rows.is_empty() => None,
        rows => Some(rows.and_then(|rows| batch_of(&rows, &schema))),
    })
}

fn batch_of(rows: &[Vec<i256>], schema: &SchemaRef) -> Result<RecordBatch> {
    let array = |(at, field): (usize, &Arc<Field>)| -> Result<ArrayRef> {
        let values = rows.iter().map(|row| row[at]);
        let kind = field.data_type().clone();
        let narrowed = |most: u128| {
            let too_large = |value| {
                Error::new(
                    ErrorKind::Arithmetic,
                    format!("{} = {value} does not fit in {kind}; text can hold it", field.name()),
                )
            };
            let fitting = |value: i256| {
                value.to_i128().filter(|value| value.unsigned_abs() <= most).ok_or_else(|| too_large(value))
            };
            values.clone().map(fitting).collect::<Result<Vec<_>>>()
        };
        Ok(match kind {
            DataType::Boolean => {
                Arc::new(BooleanArray::from(values.map(|value| value != i256::ZERO).collect::<Vec<_>>()))
            }
            DataType::Int64 => Arc::new(Int64Array::from_iter_values(
                narrowed(i64::MAX as u128)?.into_iter().map(|value| value as i64),
            )),
            DataType::Decimal128(..) => {
                Arc::new(Decimal128Array::from(narrowed(10u128.pow(38) - 1)?).with_data_type(kind))
            }
            _ => Arc::new(Decimal256Array::from_iter_values(values).with_data_type(kind)),
        })
    };
    let arrays = schema.fields().iter().enumerate().map(array).collect::<Result<_>>()?;
    RecordBatch::try_new(Arc::clone(schema), arrays).map_err(Error::failed)
}
