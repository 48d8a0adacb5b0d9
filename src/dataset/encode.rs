//! Arrow batches in, finished Parquet row groups out. Each worker encodes its own rows.
//!
//! Pages and groups end after fixed numbers of rows, so the bytes do not depend on the batches.

use super::pages;
use crate::{
    arith::{Kernel, with_lanes},
    error::{Error, Result},
    query::{Column, Named, Settings},
};
use arrow::{
    array::{ArrayRef, AsArray, RecordBatch},
    datatypes::{DataType, Decimal128Type, Int8Type, Int64Type},
};
use bytes::Bytes;
use parquet::{
    arrow::ArrowSchemaConverter,
    basic::Encoding,
    column::{
        page::{CompressedPage, Page, PageWriter},
        writer::ColumnCloseResult,
    },
    data_type::FixedLenByteArray,
    errors::ParquetError,
    file::{
        metadata::ColumnChunkMetaData,
        statistics::Statistics,
        writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite},
    },
    schema::types::{ColumnDescPtr, SchemaDescriptor},
};
use std::io::Write;

const PAGE_ROWS: usize = 1 << 13;
/// A row group ends with this many rows, or with the last page that keeps its plain values within these bytes.
const GROUP_ROWS: usize = 1 << 18;
const GROUP_BYTES: usize = 24 << 20;

/// Deltas of larger values would save next to nothing, and not every reader unpacks wider ones.
const DELTA_BITS: u32 = 55;

pub(super) fn parquet_schema(settings: &Settings) -> Result<SchemaDescriptor> {
    ArrowSchemaConverter::new().convert(&settings.schema()).map_err(Error::failed)
}

/// The encoded column chunks of some rows, ready to be spliced into a file.
pub(crate) struct RowGroup {
    pub(super) rows: u64,
    columns: Vec<(Bytes, ColumnCloseResult)>,
}

impl RowGroup {
    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|(bytes, _)| bytes.len()).sum()
    }

    pub fn append_to(self, writer: &mut SerializedFileWriter<impl Write + Send>) -> Result<(), ParquetError> {
        let mut group = writer.next_row_group()?;
        self.columns.into_iter().try_for_each(|(bytes, close)| group.append_column(&bytes, close))?;
        group.close().map(drop)
    }
}

pub(crate) struct RowGroupEncoder {
    kernel: Kernel,
    columns: Vec<ColumnEncoder>,
    rows: usize,
    most_rows: usize,
}

impl RowGroupEncoder {
    /// For rows whose b is at most `last`.
    pub fn new(settings: &Settings, last: u64, kernel: Kernel) -> Result<Self> {
        let schema = parquet_schema(settings)?;
        let encoder = |(column, descriptor): (&Named, &ColumnDescPtr)| {
            let has_short_deltas = match column.as_column() {
                Some(Column::B) => true,
                Some(plain) if plain.is_quadratic() => last.saturating_mul(last) >> DELTA_BITS == 0,
                Some(_) => last >> DELTA_BITS == 0,
                // It may have either sign.
                None => Column::bits_of(&column.expr, last.ilog2() + 1) < DELTA_BITS,
            };
            let values = match settings.data_type(column) {
                DataType::Boolean => Values::Flags(vec![]),
                DataType::Int8 => Values::Signs(vec![]),
                DataType::Decimal128(..) => Values::Decimals(vec![]),
                _ if has_short_deltas && settings.encoding != crate::query::Encoding::Plain => Values::Deltas(vec![]),
                _ => Values::Plain(vec![]),
            };
            ColumnEncoder { descriptor: descriptor.clone(), values, chunk: ColumnChunk::default() }
        };
        let row_bytes: usize =
            settings.columns.iter().flat_map(|column| settings.data_type(column).primitive_width()).sum();
        let most_rows = (GROUP_BYTES / row_bytes.max(1) / PAGE_ROWS * PAGE_ROWS).min(GROUP_ROWS);
        let columns = settings.columns.iter().zip(schema.columns()).map(encoder).collect();
        Ok(Self { kernel, most_rows, columns, rows: 0 })
    }

    /// Takes in a batch, and appends to `groups` those that it fills.
    pub fn push(&mut self, batch: &RecordBatch, groups: &mut Vec<RowGroup>) -> Result<()> {
        let mut taken = 0;
        while taken < batch.num_rows() {
            let count = (batch.num_rows() - taken).min(PAGE_ROWS - self.rows % PAGE_ROWS);
            (taken, self.rows) = (taken + count, self.rows + count);
            for (column, array) in self.columns.iter_mut().zip(batch.columns()) {
                with_lanes!(self.kernel, column.values.extend(&array.slice(taken - count, count)));
                if self.rows.is_multiple_of(PAGE_ROWS) {
                    column.end_page(self.kernel).map_err(Error::failed)?;
                }
            }
            if self.rows == self.most_rows {
                self.end_group(groups)?;
            }
        }
        Ok(())
    }

    /// Appends the rows taken in so far as a group, if there are any.
    pub fn end_group(&mut self, groups: &mut Vec<RowGroup>) -> Result<()> {
        let rows = std::mem::take(&mut self.rows) as u64;
        if rows > 0 {
            let columns =
                self.columns.iter_mut().map(|column| column.end_chunk(rows, self.kernel)).collect::<Result<_, _>>();
            groups.push(RowGroup { rows, columns: columns.map_err(Error::failed)? });
        }
        Ok(())
    }
}

/// The values of the open page, in the variant of their encoding.
enum Values {
    Flags(Vec<u8>),
    /// Indices into the dictionary [1, −1].
    Signs(Vec<u8>),
    Deltas(Vec<i64>),
    Plain(Vec<i64>),
    Decimals(Vec<i128>),
}

impl Values {
    #[inline(always)]
    fn extend(&mut self, array: &ArrayRef) {
        match self {
            Self::Flags(flags) => {
                let bits = array.as_boolean().values();
                let end = flags.len() + array.len();
                // The product copies a byte into all eight, of which the mask keeps one bit each.
                let spread = |byte: u8| {
                    (((u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201) + 0x7f7f_7f7f_7f7f_7f7f) >> 7
                        & 0x0101_0101_0101_0101
                };
                flags.extend(bits.sliced().iter().flat_map(|&byte| spread(byte).to_le_bytes()));
                flags.truncate(end);
            }
            Self::Signs(indices) => {
                indices.extend(array.as_primitive::<Int8Type>().values().iter().map(|&sign| u8::from(sign < 0)))
            }
            Self::Deltas(values) | Self::Plain(values) => {
                values.extend_from_slice(array.as_primitive::<Int64Type>().values())
            }
            Self::Decimals(values) => values.extend_from_slice(array.as_primitive::<Decimal128Type>().values()),
        }
    }

    fn encoding(&self) -> Encoding {
        match self {
            Self::Signs(_) => Encoding::RLE_DICTIONARY,
            Self::Deltas(_) => Encoding::DELTA_BINARY_PACKED,
            _ => Encoding::PLAIN,
        }
    }

    /// Empties the page into `out`. Returns its count, least and greatest value, if it has any.
    #[inline(always)]
    fn drain(&mut self, out: &mut Vec<u8>) -> Option<(usize, i128, i128)> {
        #[inline(always)]
        fn extent<T: Copy + Ord + Into<i128>>(values: &[T]) -> Option<(usize, i128, i128)> {
            let first = *values.first()?;
            let (least, greatest) =
                values.iter().fold((first, first), |(least, greatest), &value| (least.min(value), greatest.max(value)));
            Some((values.len(), least.into(), greatest.into()))
        }
        let found = match self {
            Self::Flags(flags) => extent(flags),
            Self::Signs(indices) => extent(indices).map(|(count, low, high)| (count, 1 - 2 * high, 1 - 2 * low)),
            Self::Deltas(values) | Self::Plain(values) => extent(values),
            Self::Decimals(values) => extent(values),
        }?;
        match self {
            Self::Flags(flags) => pages::bits(flags.drain(..).as_slice(), out),
            Self::Signs(indices) => pages::two_entry_indices(indices.drain(..).as_slice(), out),
            Self::Deltas(values) => pages::delta(values.drain(..).as_slice(), out),
            Self::Plain(values) => pages::plain(values.drain(..).as_slice(), i64::to_le_bytes, out),
            Self::Decimals(values) => pages::plain(values.drain(..).as_slice(), i128::to_be_bytes, out),
        }
        Some(found)
    }

    fn statistics(&self, least: i128, greatest: i128) -> Statistics {
        let decimal = |value: i128| Some(FixedLenByteArray::from(value.to_be_bytes().to_vec()));
        match self {
            Self::Flags(_) => Statistics::boolean(Some(least == 1), Some(greatest == 1), None, Some(0), false),
            Self::Signs(_) => Statistics::int32(Some(least as i32), Some(greatest as i32), None, Some(0), false),
            Self::Deltas(_) | Self::Plain(_) => {
                Statistics::int64(Some(least as i64), Some(greatest as i64), None, Some(0), false)
            }
            Self::Decimals(_) => {
                Statistics::fixed_len_byte_array(decimal(least), decimal(greatest), None, Some(0), false)
            }
        }
    }
}

struct ColumnEncoder {
    descriptor: ColumnDescPtr,
    values: Values,
    chunk: ColumnChunk,
}

/// The pages of one column in the open row group.
struct ColumnChunk {
    sink: TrackedWrite<Vec<u8>>,
    dictionary_bytes: usize,
    least: i128,
    greatest: i128,
}

impl Default for ColumnChunk {
    fn default() -> Self {
        // Room that is never touched costs nothing, and growing would copy.
        let sink = TrackedWrite::new(Vec::with_capacity(6 * GROUP_ROWS));
        Self { sink, dictionary_bytes: 0, least: i128::MAX, greatest: i128::MIN }
    }
}

impl ColumnChunk {
    fn write(&mut self, page: Page) -> Result<(), ParquetError> {
        let size = page.buffer().len();
        SerializedPageWriter::new(&mut self.sink).write_page(CompressedPage::new(page, size)).map(drop)
    }
}

impl ColumnEncoder {
    fn end_page(&mut self, kernel: Kernel) -> Result<(), ParquetError> {
        let chunk = &mut self.chunk;
        let mut bytes = Vec::with_capacity(8 * PAGE_ROWS);
        let Some((count, least, greatest)) = with_lanes!(kernel, self.values.drain(&mut bytes)) else { return Ok(()) };
        (chunk.least, chunk.greatest) = (chunk.least.min(least), chunk.greatest.max(greatest));
        if matches!(self.values, Values::Signs(_)) && chunk.dictionary_bytes == 0 {
            let buf = [1i32, -1].map(i32::to_le_bytes).concat().into();
            chunk.write(Page::DictionaryPage { buf, num_values: 2, encoding: Encoding::PLAIN, is_sorted: false })?;
            chunk.dictionary_bytes = chunk.sink.bytes_written();
        }
        chunk.write(Page::DataPage {
            buf: bytes.into(),
            num_values: count as u32,
            encoding: self.values.encoding(),
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })
    }

    fn end_chunk(&mut self, rows: u64, kernel: Kernel) -> Result<(Bytes, ColumnCloseResult), ParquetError> {
        self.end_page(kernel)?;
        let size = self.chunk.sink.bytes_written();
        let chunk = std::mem::take(&mut self.chunk);
        let has_dictionary = chunk.dictionary_bytes > 0;
        let encodings = has_dictionary.then_some(Encoding::PLAIN).into_iter().chain([self.values.encoding()]);
        let metadata = ColumnChunkMetaData::builder(self.descriptor.clone())
            .set_encodings(encodings.collect())
            .set_num_values(rows as i64)
            .set_total_compressed_size(size as i64)
            .set_total_uncompressed_size(size as i64)
            .set_dictionary_page_offset(has_dictionary.then_some(0))
            .set_data_page_offset(chunk.dictionary_bytes as i64)
            .set_statistics(self.values.statistics(chunk.least, chunk.greatest))
            .build()?;
        let close = ColumnCloseResult {
            bytes_written: size as u64,
            rows_written: rows,
            metadata,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok((chunk.sink.into_inner()?.into(), close))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::Table;
    use arrow::array::{BooleanArray, Decimal128Array, Int8Array, Int64Array};
    use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
    use std::sync::Arc;

    fn random_batch(settings: &Settings, rows: usize, bits: u32, random: &mut fastrand::Rng) -> RecordBatch {
        let schema = settings.schema();
        let arrays = schema.fields().iter().map(|field| -> ArrayRef {
            match field.data_type() {
                DataType::Boolean => Arc::new(BooleanArray::from((0..rows).map(|_| random.bool()).collect::<Vec<_>>())),
                DataType::Int8 => Arc::new(Int8Array::from_iter_values((0..rows).map(|_| 1 - 2 * random.i8(0..2)))),
                DataType::Int64 => {
                    Arc::new(Int64Array::from_iter_values((0..rows).map(|_| random.i64(0..) >> (63 - bits))))
                }
                decimal => Arc::new(
                    Decimal128Array::from_iter_values((0..rows).map(|_| random.i128(0..1 << (2 * bits))))
                        .with_data_type(decimal.clone()),
                ),
            }
        });
        RecordBatch::try_new(schema.clone(), arrays.collect()).unwrap()
    }

    fn file_of(settings: &Settings, batch: &RecordBatch, last: u64, slice: usize, kernel: Kernel) -> Bytes {
        let (mut encoder, mut groups) = (RowGroupEncoder::new(settings, last, kernel).unwrap(), Vec::new());
        for start in (0..batch.num_rows()).step_by(slice) {
            encoder.push(&batch.slice(start, slice.min(batch.num_rows() - start)), &mut groups).unwrap();
        }
        encoder.end_group(&mut groups).unwrap();
        let schema = parquet_schema(settings).unwrap().root_schema_ptr();
        let mut writer = SerializedFileWriter::new(Vec::new(), schema, Default::default()).unwrap();
        groups.into_iter().for_each(|group| group.append_to(&mut writer).unwrap());
        writer.into_inner().unwrap().into()
    }

    #[test]
    fn the_parquet_crate_reads_back_every_width_and_length() {
        let (settings, mut random) = (Settings::whole(Table::Tours, false, u64::MAX), fastrand::Rng::with_seed(5));
        let lengths = [1, 2, 8, 33, 128, 129, 130, 257, PAGE_ROWS, PAGE_ROWS + 1];
        for (bits, rows) in (0..=63).flat_map(|bits| lengths.map(|rows| (bits, rows))).chain([(30, GROUP_ROWS + 5)]) {
            let batch = random_batch(&settings, rows, bits, &mut random);
            let file = file_of(&settings, &batch, 1 << bits, 1000, Kernel::fastest());
            assert!(file == file_of(&settings, &batch, 1 << bits, 9999, Kernel::Scalar));
            let mut reader =
                ParquetRecordBatchReaderBuilder::try_new(file).unwrap().with_batch_size(rows).build().unwrap();
            assert!(reader.next().unwrap().unwrap().columns() == batch.columns(), "{rows} rows of {bits} bits");
        }
    }
}
