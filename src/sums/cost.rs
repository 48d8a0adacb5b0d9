//! The cost model that picks a method for each b. No choice here changes a row.
//!
//! With one coach, the closed form is free. Otherwise three routes are priced, and the cheapest wins:
//!
//! | route | seeds | sums |
//! |---|---|---|
//! | walk | from coset labels | a walk of k steps for each selected cycle |
//! | search | by walking each candidate | from the same walks |
//! | series | from coset labels | about √b terms, and a transform over the c cosets |
//!
//! Costs are nanoseconds on one core of the machine in `docs/performance.md`. To fit a constant again, time
//! `quasiorder bench --inputs sums`, or a `cycles` sweep of one b under each `--method`, where its term dominates.

use super::{Selection, cosets::MOST_COSETS, series, walk::step_cost};
use crate::{arith::factor, order::Orders, text::choices};

choices! {
    /// How the sums of a b with several coaches are found. One coach always takes the closed form. No method changes a row.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Method, "method":
    #[default] Auto "auto" "The cheapest for each b",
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

/// One step of a walk without lanes.
const PLAIN_STEP: f64 = 1.5;
/// The powers that give each lane its start.
const LANES_SET_UP: f64 = 450.0;
/// Finding the group of cosets, and the tables of its logarithms.
const LABELS_SET_UP: f64 = 8000.0;
const LABELS_PER_COSET: f64 = 150.0;
const LABEL_OF_A_NUMBER: f64 = 35.0;
/// Rejecting the candidates between two seeds, apart from their walks.
const SEARCH_PER_SEED: f64 = 60.0;
/// The cycles that a search walks for each seed: at first, and more as the unseen cosets run out.
const SEARCH_WALKS: f64 = 1.2;
const SEARCH_WALKS_GROWTH: f64 = 3.5;
/// No series takes less than this.
const LEAST_SERIES: f64 = 7e4;
const SERIES_PER_CONDUCTOR: f64 = 23e3;
/// For each unit of √b: the terms, their labels for each bit of c, and their precision for each digit of b past 7.
const TERMS_PER_ROOT: f64 = 32.0;
const LABELS_PER_ROOT: f64 = 6.3;
const PRECISION_PER_ROOT: f64 = 5.6;
/// For each coset: the weights, and the transforms for each unit of the sum of their radices.
const WEIGHTS_PER_COSET: f64 = 650.0;
const TRANSFORM_PER_RADIX: f64 = 5.0;
/// Bluestein's convolution costs as much as a radix of this size.
const BLUESTEIN_RADIX: f64 = 300.0;

fn one_walk(b: u64, steps: f64, keeps_least: bool) -> f64 {
    (PLAIN_STEP * steps).min(LANES_SET_UP + steps * step_cost(crate::arith::KernelName::Avx2, b, keeps_least))
}

/// Labelling the odd numbers until the first `seeds` cosets have all turned up.
fn labelled_seeds(row: &Orders, seeds: f64) -> f64 {
    if seeds <= 1.0 {
        return 0.0;
    }
    let cosets = row.coach_count as f64;
    // As a collector of coupons expects it, where only φ/b of the numbers have a coset.
    let units = cosets * libm::log((cosets + 1.0) / (cosets + 1.0 - seeds));
    let numbers = units * row.b as f64 / row.phi as f64;
    LABELS_SET_UP + LABELS_PER_COSET * cosets + LABEL_OF_A_NUMBER * numbers
}

/// The series for all conductors f. Each has about 2√f odd terms, and a transform over its cosets.
fn all_series(row: &Orders) -> f64 {
    let cosets = row.coach_count as f64;
    // The sum of √(f/b) over the divisors f of b, roughly, and their number.
    let mut lengths = 1.0;
    let mut divisors = 1.0;
    for &(p, exponent) in factor(row.b).iter() {
        lengths *= 1.0 + 1.0 / (p as f64).sqrt();
        divisors *= f64::from(exponent + 1);
    }
    // Only divisors with primitive characters are conductors, and each of those needs a character.
    let conductors = f64::min(divisors / 2.0, cosets - 1.0);
    let lengths = lengths.min(conductors);

    let extra_digits = f64::from(row.b.ilog10().saturating_sub(6));
    let per_root = TERMS_PER_ROOT + LABELS_PER_ROOT * libm::log2(cosets) + PRECISION_PER_ROOT * lengths * extra_digits;
    let radix = |&(p, exponent): &(u64, u32)| {
        if p > series::LARGEST_RADIX { BLUESTEIN_RADIX } else { (p * u64::from(exponent)) as f64 }
    };
    let radices: f64 = factor(row.coach_count).iter().map(radix).sum();
    let per_coset = lengths * (WEIGHTS_PER_COSET + TRANSFORM_PER_RADIX * radices);
    LEAST_SERIES + (row.b as f64).sqrt() * per_root + conductors * SERIES_PER_CONDUCTOR + cosets * per_coset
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
        let walks_per_seed = SEARCH_WALKS + SEARCH_WALKS_GROWTH * seeds / cosets;
        let mut best = (Route::Search, seeds * walks_per_seed * (one_walk(row.b, k, true) + SEARCH_PER_SEED));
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
