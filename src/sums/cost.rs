//! The cost model that picks a method for each b. No choice here changes a row.
//!
//! Costs are nanoseconds on one AVX2 core of the reference machine (see `docs/performance.md`).

use super::{Selection, cosets::MOST_COSETS};
use crate::order::Orders;

/// How the sums of a b with several coaches are found. One coach always takes the closed form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Method {
    /// The cheapest for each b
    #[default]
    Auto,
    /// Walk the cycles
    Walk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// One coach: the totals are the answer.
    Closed,
    /// Find the seeds from coset labels, and walk each.
    Walk,
    /// Walk from each candidate until it proves to be a seed or not.
    Search,
}

/// One step of a long walk.
pub(super) fn step(b: u64) -> f64 {
    if b >> 32 == 0 { 0.07 } else { 0.17 }
}

fn one_walk(b: u64, steps: f64) -> f64 {
    (1.1 * steps).min(350.0 + steps * step(b))
}

/// Labelling the odd numbers until the first `seeds` cosets have all turned up.
fn labelled_seeds(row: &Orders, seeds: f64) -> f64 {
    let cosets = row.coach_count as f64;
    let numbers = cosets * ((cosets + 1.0) / (cosets + 1.0 - seeds)).ln() * row.b as f64 / row.phi as f64;
    if seeds > 1.0 { 6000.0 + 40.0 * cosets + 18.0 * numbers } else { 0.0 }
}

impl Method {
    /// The way to the selected cycles of a row, and what it costs.
    pub(super) fn route(self, row: &Orders, selection: &Selection) -> (Route, f64) {
        if row.coach_count == 1 {
            return (Route::Closed, 0.0);
        }
        let (cosets, k) = (row.coach_count as f64, row.quasi_order as f64);
        let (seeds, walks) = (selection.last_number(row) as f64, selection.count(row) as f64);
        let cycle = one_walk(row.b, k);
        let mut best = (Route::Search, seeds * (cycle + 60.0) * (1.2 + 3.0 * seeds / cosets));
        if seeds <= 1.0 || (row.coach_count <= MOST_COSETS && row.quasi_order >= 256) {
            let cost = labelled_seeds(row, seeds) + walks.min(cosets - 1.0) * cycle;
            if seeds <= 1.0 || cost < best.1 {
                best = (Route::Walk, cost);
            }
        }
        best
    }

    /// What the selected cycles of a row cost, beyond the row itself.
    pub fn cost(self, row: &Orders, selection: &Selection) -> f64 {
        self.route(row, selection).1
    }
}
