//! What other libraries hand over by the Arrow PyCapsule interface. Only this file has unsafe code.

use crate::errors::failure;
use pyo3::{prelude::*, types::PyCapsule};
use quasiorder::arrow::{
    array::{Array, ArrayRef, AsArray, RecordBatchReader, downcast_integer_array},
    datatypes::{DataType, Decimal128Type},
    ffi::FFI_ArrowSchema,
    ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader},
};

/// Stands for a null among the words. It is no b.
pub const NULL: i64 = i64::MIN;

#[pyfunction]
pub fn field_count(schema: &Bound<PyCapsule>) -> PyResult<usize> {
    let pointer = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
    // SAFETY: a capsule of this name holds such a struct, and lives while it is borrowed.
    let schema = unsafe { pointer.as_ref() };
    // Its children are gone once it is released.
    schema.release().map(|_| schema.children().count()).ok_or_else(|| failure("requested_schema was consumed before"))
}

/// A column of a stream of batches as 64-bit words, unless it has other values than integers that fit.
/// Without a name it is the only column, or b.
#[pyfunction]
pub fn words_of(stream: &Bound<PyCapsule>, name: Option<&str>) -> PyResult<Option<Vec<u8>>> {
    let pointer = stream.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds such a struct. `from_raw` moves it out, and marks the original as released.
    let owned = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    // The producer's threads may need the GIL.
    let py = stream.py();
    let Ok(mut reader) = py.detach(|| RecordBatchStreamReader::try_new(owned)) else { return Ok(None) };
    let mut words = Vec::new();
    let mut read = || {
        let schema = reader.schema();
        let only = (name.is_none() && schema.fields().len() == 1).then_some(0);
        let Some(column) = only.or(schema.index_of(name.unwrap_or("b")).ok()) else { return Ok(false) };
        while let Some(batch) = py.detach(|| reader.next()) {
            py.check_signals()?;
            if append(batch.map_err(failure)?.column(column), &mut words).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let outcome = read();
    py.detach(|| drop(reader));
    outcome.map(|is_whole| is_whole.then_some(words))
}

fn append(array: &ArrayRef, words: &mut Vec<u8>) -> Option<()> {
    fn extend<T: TryInto<i64>>(values: impl Iterator<Item = Option<T>>, words: &mut Vec<u8>) -> Option<()> {
        for value in values {
            words.extend(value.map_or(Some(NULL), |value| value.try_into().ok())?.to_ne_bytes());
        }
        Some(())
    }
    downcast_integer_array!(
        array => extend(array.iter(), words),
        DataType::Decimal128(_, 0) => extend(array.as_primitive::<Decimal128Type>().iter(), words),
        _ => None
    )
}
