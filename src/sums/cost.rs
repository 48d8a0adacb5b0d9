//! The cost model that picks a method for each b. No choice here changes a row.
//!
//! Costs are nanoseconds, fitted to timings on one core of the machine in `docs/performance.md`.

use super::{Selection, cosets::MOST_COSETS, series, walk::step_cost};
use crate::{arith::factor, order::Orders, text::choices};

/// How the sums of a b with several coaches are found. One coach always takes the closed form.
/// No method changes a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest for each b.
    #[default]
    Auto,
    /// Walk the cycles.
    Walk,
    /// The L-series, for b up to 2·10^15. A b with more than 131,072 coaches is walked.
    Series,
    /// The closed form, and an error at a b with several coaches.
    Closed,
}

choices! { Method, "method":
    Auto "auto" "The cheapest for each b",
    Walk "walk" "Walk the cycles",
    Series "series" "The L-series, for b up to 2e15 with at most 131072 coaches; others are walked",
    Closed "closed" "The closed form, and an error at a b with several coaches",
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// One coach: the totals are the answer.
    Closed,
    /// Find the seeds from coset labels, and walk each.
    Walk,
    /// Walk from each candidate until it proves to be a seed or not.
    Search,
    /// Find the seeds from coset labels, and all sums from the L-series.
    Series,
}

/// Whether coset labels are a way to the seeds. Short cycles can have seeds up to b/6, which a
/// search reaches sooner.
pub(super) fn has_cheap_labels(row: &Orders) -> bool {
    row.coach_count <= MOST_COSETS && row.quasi_order >= 256
}

fn one_walk(b: u64, steps: f64, keeps_least: bool) -> f64 {
    (1.5 * steps).min(450.0 + steps * step_cost(b, keeps_least))
}

/// Labelling the odd numbers until the first `seeds` cosets have all turned up.
fn labelled_seeds(row: &Orders, seeds: f64) -> f64 {
    let cosets = row.coach_count as f64;
    let numbers = cosets * libm::log((cosets + 1.0) / (cosets + 1.0 - seeds)) * row.b as f64 / row.phi as f64;
    if seeds > 1.0 { 8000.0 + 150.0 * cosets + 35.0 * numbers } else { 0.0 }
}

/// No series takes less than this.
const LEAST_SERIES: f64 = 7e4;

/// The series for all conductors f. Each has about 2√f odd terms, and a transform over its cosets.
fn all_series(row: &Orders) -> f64 {
    let root = (row.b as f64).sqrt();
    let cosets = row.coach_count as f64;
    let mut lengths = 1.0;
    let mut conductors = 1.0;
    for &(p, exponent) in factor(row.b).iter() {
        lengths *= 1.0 + 1.0 / (p as f64).sqrt();
        conductors *= f64::from(exponent + 1);
    }
    let radix =
        |&(p, exponent): &(u64, u32)| if p > series::LARGEST_RADIX { 300.0 } else { (p * u64::from(exponent)) as f64 };
    let radices: f64 = factor(row.coach_count).iter().map(radix).sum();
    // Only conductors with primitive characters count, and each of those needs a character.
    let used = f64::min(conductors / 2.0, cosets - 1.0);
    let lengths = lengths.min(used);
    let per_root = 32.0 + 6.3 * libm::log2(cosets) + 5.6 * lengths * f64::from(row.b.ilog10().saturating_sub(6));
    LEAST_SERIES + root * per_root + used * 23e3 + cosets * lengths * (650.0 + 5.0 * radices)
}

impl Method {
    /// The way to the selected cycles of a row, and what it costs.
    pub(super) fn route(self, row: &Orders, selection: &Selection) -> (Route, f64) {
        if row.coach_count == 1 || self == Self::Closed {
            return (Route::Closed, 0.0);
        }
        let cosets = row.coach_count as f64;
        let k = row.quasi_order as f64;
        let seeds = selection.last_number(row) as f64;
        let walks = selection.count(row) as f64;
        let cycle = one_walk(row.b, k, false);
        let mut best = (Route::Search, seeds * (one_walk(row.b, k, true) + 60.0) * (1.2 + 3.5 * seeds / cosets));
        if seeds <= 1.0 || has_cheap_labels(row) {
            let cost = labelled_seeds(row, seeds) + walks.min(cosets - 1.0) * cycle;
            if seeds <= 1.0 || cost < best.1 {
                best = (Route::Walk, cost);
            }
        }
        if series::serves(row) && (self == Self::Series || (self == Self::Auto && best.1 > LEAST_SERIES)) {
            let cost = labelled_seeds(row, seeds) + all_series(row);
            if self == Self::Series || cost < best.1 {
                best = (Route::Series, cost);
            }
        }
        best
    }

    /// What the selected cycles of a row cost, beyond the row itself.
    pub(crate) fn cost(self, row: &Orders, selection: &Selection) -> f64 {
        self.route(row, selection).1
    }
}
