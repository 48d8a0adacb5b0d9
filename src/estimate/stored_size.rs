//! A model of the room that rows take in a Parquet file.

use crate::{
    expr::Values,
    order::Orders,
    query::{Column, Encoding, Named, Settings, Stage},
};
use arrow::datatypes::DataType;

/// About how many bits a value of an expression takes, from some `values`.
pub(super) fn expression_bits(column: &Named, values: &Values, settings: &Settings) -> f64 {
    let first = || values.iter().take(32);
    match settings.data_type(column) {
        DataType::Boolean => 1.0,
        DataType::Decimal128(..) => 128.0,
        _ if settings.encoding == Encoding::Plain || Stage::of(&column.expr) > Stage::Orders => 64.0,
        _ => libm::log2(first().max().unwrap_or(0).abs_diff(first().min().unwrap_or(0)) as f64 + 1.0) + 1.0,
    }
}

/// About how many bits the plain columns of a row take: those of their differences from the row before.
pub(super) fn stored_bits(row: &Orders, rows_of_b: f64, gap: f64, settings: &Settings) -> f64 {
    let b = libm::log2(row.b as f64);
    let k = libm::log2(row.quasi_order as f64);
    // In `cycles`, the large jumps come only where b changes, about once in a miniblock of 32.
    let mix = |within: f64, across: f64| within + (across - within).max(0.0) * (64.0 / rows_of_b).min(1.0);
    let small_steps = if gap <= 2.0 { 0.4 } else { libm::log2(gap) + 2.0 };
    let bits = |column: Column| match column {
        Column::IsPrime | Column::Sign => 1.0,
        _ if column.is_quadratic() && settings.decimal_sums => 128.0,
        _ if settings.encoding == Encoding::Plain => 64.0,
        Column::B => mix(0.4, small_steps),
        _ if b * if column.is_quadratic() { 2.0 } else { 1.0 } >= 55.0 => 64.0,
        Column::Phi if settings.primes => small_steps,
        Column::Phi | Column::MultOrder | Column::QuasiOrder => mix(0.4, b),
        Column::CoachCount | Column::Index => {
            if settings.primes {
                9.0
            } else {
                14.0
            }
        }
        Column::Cycle => mix(1.0, 8.0),
        Column::Seed => mix(5.0, 10.0),
        Column::SumGcd => 8.0,
        Column::CoachLength => mix(k / 2.0 + 2.0, b - 1.0),
        Column::CycleSum => mix(b + k / 2.0 + 1.0, 2.0 * b - 1.0),
        Column::TourLength => mix(b + k + 1.0, 2.0 * b),
    };
    settings.columns.iter().flat_map(Named::as_column).map(bits).sum()
}
