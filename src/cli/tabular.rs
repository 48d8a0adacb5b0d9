//! Arrow batches as text.

use super::{console::Out, json::Exact};
use crate::error::{Error, Result};
use arrow::{
    array::{ArrayRef, AsArray, BooleanArray, RecordBatch},
    datatypes::{DataType, Decimal128Type, Decimal256Type, Int8Type, Int64Type, Schema, i256},
};
use serde::{Serialize, Serializer};

/// A format in which each line stands alone, so that any thread can write it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lines {
    Tsv,
    Csv,
    Json,
}

enum Cells<'a> {
    Flags(&'a BooleanArray),
    Signs(&'a [i8]),
    Words(&'a [i64]),
    Wide(&'a [i128]),
    Widest(&'a [i256]),
}

impl<'a> Cells<'a> {
    fn of(array: &'a ArrayRef) -> Self {
        match array.data_type() {
            DataType::Boolean => Self::Flags(array.as_boolean()),
            DataType::Int8 => Self::Signs(array.as_primitive::<Int8Type>().values()),
            DataType::Int64 => Self::Words(array.as_primitive::<Int64Type>().values()),
            DataType::Decimal128(..) => Self::Wide(array.as_primitive::<Decimal128Type>().values()),
            _ => Self::Widest(array.as_primitive::<Decimal256Type>().values()),
        }
    }

    #[inline(always)]
    fn write(&self, row: usize, text: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        match self {
            Self::Flags(flags) => text.extend_from_slice(if flags.value(row) { b"true" } else { b"false" }),
            Self::Signs(values) => text.extend_from_slice(digits.format(values[row]).as_bytes()),
            Self::Words(values) => text.extend_from_slice(digits.format(values[row]).as_bytes()),
            Self::Wide(values) => text.extend_from_slice(digits.format(values[row]).as_bytes()),
            Self::Widest(values) => match values[row].to_i128() {
                Some(value) => text.extend_from_slice(digits.format(value).as_bytes()),
                None => text.extend(values[row].to_string().bytes()),
            },
        }
    }

    fn text(&self, row: usize) -> String {
        let mut text = Vec::new();
        self.write(row, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }
}

struct Cell<'a>(&'a Cells<'a>, usize);

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self(Cells::Flags(flags), row) => flags.value(row).serialize(serializer),
            Self(Cells::Words(values), row) => values[row].serialize(serializer),
            Self(Cells::Signs(values), row) => values[row].serialize(serializer),
            Self(cells, row) => Exact(cells.text(row)).serialize(serializer),
        }
    }
}

impl Lines {
    pub fn header(self, schema: &Schema) -> String {
        let names = schema.fields().iter().map(|field| field.name().clone());
        // No name holds a quote, a tab or a line end.
        let quote = |name: String| if name.contains(',') { format!("\"{name}\"") } else { name };
        match self {
            Self::Tsv => names.collect::<Vec<_>>().join("\t") + "\n",
            Self::Csv => names.map(quote).collect::<Vec<_>>().join(",") + "\n",
            Self::Json => String::new(),
        }
    }

    pub fn of(self, batch: &RecordBatch) -> Result<Vec<u8>> {
        let columns: Vec<Cells> = batch.columns().iter().map(Cells::of).collect();
        let mut text = Vec::with_capacity(12 * columns.len() * batch.num_rows());
        for row in 0..batch.num_rows() {
            if self == Self::Json {
                let names = batch.schema_ref().fields().iter().map(|field| field.name());
                let pairs = names.zip(columns.iter().map(|cells| Cell(cells, row)));
                serde_json::Serializer::new(&mut text).collect_map(pairs).map_err(Error::failed)?;
            } else {
                for cells in &columns {
                    cells.write(row, &mut text);
                    text.push(if self == Self::Csv { b',' } else { b'\t' });
                }
                text.pop();
            }
            text.push(b'\n');
        }
        Ok(text)
    }
}

/// Columns aligned to the right. They widen where a later batch needs it.
pub(super) fn write_aligned(
    out: &mut Out,
    schema: &Schema,
    batches: impl Iterator<Item = Result<RecordBatch>>,
) -> Result<()> {
    let mut lines: Vec<Vec<String>> = vec![schema.fields().iter().map(|field| field.name().clone()).collect()];
    let mut widths = Vec::new();
    for batch in batches {
        let batch = batch?;
        let columns: Vec<Cells> = batch.columns().iter().map(Cells::of).collect();
        lines.extend((0..batch.num_rows()).map(|row| columns.iter().map(|cells| cells.text(row)).collect()));
        out.aligned("", std::mem::take(&mut lines), &mut widths)?;
        out.flush()?;
    }
    out.aligned("", lines, &mut widths)
}

/// The values of a column as lines of a b-file, each after the next of `indices`.
pub(super) fn write_b_file(out: &mut Out, values: &ArrayRef, indices: impl Iterator<Item = i128>) -> Result<()> {
    let cells = Cells::of(values);
    let mut text = Vec::new();
    for (row, index) in (0..values.len()).zip(indices) {
        text.extend_from_slice(itoa::Buffer::new().format(index).as_bytes());
        text.push(b' ');
        match &cells {
            Cells::Flags(flags) => text.push(b'0' + u8::from(flags.value(row))),
            _ => cells.write(row, &mut text),
        }
        text.push(b'\n');
    }
    out.bytes(&text)
}
