//! The methods for cycle sums, as entries of the benchmark.

use crate::{
    control::Control,
    error::Result,
    order::{Algorithm, Orders, Window},
    sums::{Method, Selection, Solver},
};

pub(super) const SUM_METHODS: &[Algorithm] = &[
    Algorithm {
        name: "walk",
        needs_base_two: true,
        about: "the SIMD walk",
        cost: |b| 5000.0 + 0.04 * b,
        run: |window| digests(window, Method::Walk),
    },
    Algorithm {
        name: "series",
        needs_base_two: true,
        about: "the L-series",
        cost: |b| if b > 2e15 { f64::MAX } else { 1e5 + 8.0 * b.sqrt() },
        run: |window| digests(window, Method::Series),
    },
];

/// For each b, a digest of the seeds and sums of all its cycles.
fn digests(window: &Window, method: Method) -> Result<Vec<u64>> {
    let solver = Solver { method, ..Solver::new(Selection::ALL) };
    let control = Control::default();
    let digest = |&b: &u64| {
        let cycles = solver.cycles(Orders::of(b), &control)?;
        let fields = cycles.iter().flat_map(|cycle| [cycle.seed.into(), cycle.coach_length.into(), cycle.cycle_sum]);
        Ok(xxhash_rust::xxh3::xxh3_64(&fields.flat_map(u128::to_le_bytes).collect::<Vec<_>>()))
    };
    window.numbers.iter().map(digest).collect()
}
