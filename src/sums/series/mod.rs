//! The sums of all cycles of b from Dirichlet L-values, in about √b + c·log c steps.
//!
//! `docs/series.md` has the formulas and the error bound. A value is accepted only if that bound
//! leaves a single integer, and all values only if they pass the parities and the totals.

mod conductor;
mod fourier;
mod precision;
mod taylor;
mod terms;

use super::{Sums, cosets::Cosets, labels::LabelStream, meter::Meter};
use crate::{
    arith::{Double, Kernel, ROUNDING, factor},
    error::Result,
    order::Orders,
};
use conductor::{Conductor, Context};
pub(super) use fourier::LARGEST_RADIX;
pub(super) use precision::{PRECISIONS, Precision};

/// Past this b the error bound would often fail, and the buckets could overflow.
pub(crate) const LARGEST_SERIES_B: u64 = 2_000_000_000_000_000;
/// With this many cosets a thread takes up to 230 MB.
const MOST_SERIES_COSETS: u64 = 1 << 17;

pub(super) fn serves(row: &Orders) -> bool {
    row.b <= LARGEST_SERIES_B && row.coach_count <= MOST_SERIES_COSETS
}

/// The sums of each coset by label, or `None` if no precision pins them down.
pub(super) fn sums(
    row: &Orders,
    cosets: &Cosets,
    precisions: &[Precision],
    kernel: Kernel,
    meter: &Meter,
) -> Result<Option<Vec<Sums>>> {
    let mut labels = LabelStream::new(cosets, kernel);
    for &precision in precisions {
        let mut context = Context { labels, kernel, precision, meter };
        if let Some(sums) = approximate(row, cosets, &mut context)?.round(row) {
            return Ok(Some(sums));
        }
        labels = context.labels;
    }
    Ok(None)
}

/// For each coset, c·S and c·r less their totals, with bounds on the errors.
struct Approximation {
    values: Vec<[Double; 2]>,
    errors: [f64; 2],
}

fn approximate(row: &Orders, cosets: &Cosets, context: &mut Context) -> Result<Approximation> {
    let mut divisors = vec![Vec::new()];
    for &(_, exponent) in factor(row.b).iter() {
        divisors =
            divisors.iter().flat_map(|lower| (0..=exponent).rev().map(move |e| [&lower[..], &[e]].concat())).collect();
    }
    let mut total = Approximation { values: vec![Default::default(); row.coach_count as usize], errors: [0.0; 2] };
    for exponents in &divisors {
        context.meter.control.check()?;
        let Some(conductor) = Conductor::new(cosets, exponents, context.kernel) else { continue };
        let contribution = conductor.contribution(row.b, context)?;
        for (value, &image) in total.values.iter_mut().zip(&conductor.image) {
            *value = [0, 1].map(|i| value[i] + contribution.values[image as usize][i]);
        }
        // The contribution takes part in the additions above, and in the division by c.
        let rounding = (divisors.len() + 8) as f64 * ROUNDING;
        total.errors = [0, 1].map(|i| total.errors[i] + contribution.errors[i] + rounding * contribution.sizes[i]);
    }
    Ok(total)
}

impl Approximation {
    fn round(&self, row: &Orders) -> Option<Vec<Sums>> {
        let (totals, count) = (Sums::totals(row), u128::from(row.coach_count));
        let integer = |total: u128, excess: Double, error: f64| {
            let (nearest, distance) =
                (excess + Double::new((total % count) as f64)).divided_by(Double::new(count as f64)).round();
            // The bounds were themselves computed in doubles, which the hundredth more than covers.
            let radius = 1.01 * error / count as f64 + 1e-15;
            (radius < 0.5 && distance <= radius).then(|| (total / count).checked_add_signed(nearest)).flatten()
        };
        let of_coset = |&[sum, length]: &[Double; 2]| {
            let coach_length = integer(totals.coach_length.into(), length, self.errors[1])?.try_into().ok()?;
            Some(Sums { coach_length, cycle_sum: integer(totals.cycle_sum, sum, self.errors[0])? })
                .filter(|sums| sums.has_right_parities(row))
        };
        let all: Vec<Sums> = self.values.iter().map(of_coset).collect::<Option<_>>()?;
        (all.iter().fold(Sums::default(), |total, &sums| total + sums) == totals).then_some(all)
    }
}

#[cfg(test)]
mod tests;
