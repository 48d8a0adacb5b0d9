//! These call the series itself, since a cycle stream would hide a failure by walking.

use super::*;
use crate::{
    control::Control,
    sums::{Method, Selection, Solver, labels::seeds},
    testing::reference,
};
use rayon::prelude::*;

/// The sums in seed order.
fn by_series(b: u64, precisions: &[Precision], kernel: Kernel) -> Option<Vec<Sums>> {
    let (row, control, budget) = (Orders::of(b), Control::default(), Default::default());
    let cosets = Cosets::new(b, &factor(b), row.coach_count);
    let by_label = sums(&row, &cosets, precisions, kernel, &Meter::new(&control, &budget)).unwrap()?;
    Some(
        seeds(&cosets, row.coach_count, kernel, &control)
            .unwrap()
            .unwrap()
            .iter()
            .map(|&(_, label)| by_label[label as usize])
            .collect(),
    )
}

fn by_walk(b: u64) -> Vec<Sums> {
    let cycles = Solver { method: Method::Walk, ..Solver::new(Selection::ALL) }
        .cycles(Orders::of(b), &Control::default())
        .unwrap();
    cycles.iter().map(|cycle| Sums { coach_length: cycle.coach_length, cycle_sum: cycle.cycle_sum }).collect()
}

fn check(b: u64) {
    assert!(by_series(b, PRECISIONS, Kernel::fastest()) == Some(by_walk(b)), "{b}");
}

#[test]
fn every_cycle_up_to_20001_equals_the_walk() {
    (1..=10_000u64).into_par_iter().for_each(|n| check(2 * n + 1));
}

#[test]
fn each_precision_and_kernel_suffices_alone() {
    for b in [17, 65, 1_194_649, 999_999, 1_000_033, 3 * 3 * 3 * 7 * 7 * 13 * 73] {
        for (precision, kernel) in PRECISIONS
            .chunks(1)
            .flat_map(|precision| Kernel::available().into_iter().map(move |kernel| (precision, kernel)))
        {
            assert!(by_series(b, precision, kernel) == Some(by_walk(b)), "{b} {precision:?}");
        }
    }
}

/// For each kind of b, the first from a random start below 10^`digits`.
fn check_random(digits: u32, seed: u64) {
    let kinds: [fn(&Orders) -> bool; 7] = [
        |row| row.is_prime && row.coach_count <= 4,
        |row| row.is_prime && row.coach_count > 30,
        |row| !row.is_prime && row.coach_count <= 4,
        |row| row.coach_count > 300,
        |row| factor(row.b).iter().any(|&(p, exponent)| p > 3 && exponent > 1),
        |row| factor(row.b).len() >= 4,
        |row| factor(row.coach_count).primes().any(|p| p > LARGEST_RADIX),
    ];
    let mut random = fastrand::Rng::with_seed(seed);
    for kind in kinds {
        let start = random.u64(10u64.pow(digits) / 2..10u64.pow(digits)) | 1;
        check(
            (start..).step_by(2).map(Orders::of).find(|row| row.coach_count > 1 && serves(row) && kind(row)).unwrap().b,
        );
    }
}

#[test]
fn random_b_of_every_kind_equal_the_walk() {
    (5..=8).for_each(|digits| (0..4).for_each(|seed| check_random(digits, seed)));
}

#[test]
#[ignore = "walks 10^11 steps"]
fn large_random_b_of_every_kind_equal_the_walk() {
    (9..=10).for_each(|digits| (0..3).for_each(|seed| check_random(digits, seed)));
}

#[test]
fn reference_rows() {
    let lines = reference("large_cycles.tsv");
    for lines in lines.chunk_by(|a, b| a[0] == b[0]).filter(|lines| serves(&Orders::of(lines[0][0].parse().unwrap()))) {
        let found = by_series(lines[0][0].parse().unwrap(), PRECISIONS, Kernel::fastest()).unwrap();
        for (sums, line) in found.iter().zip(lines) {
            assert_eq!([sums.coach_length.to_string(), sums.cycle_sum.to_string()], line[5..7]);
        }
    }
}

/// With many cosets a single cycle is short enough to walk, and it depends on every character.
#[test]
#[ignore = "sums 10^9 terms"]
fn the_largest_b_equal_the_walk() {
    let kinds: [fn(&Orders) -> bool; 3] = [
        |row| row.is_prime,
        |row| factor(row.b).len() >= 4,
        |row| factor(row.coach_count).primes().any(|p| p > 10_000),
    ];
    kinds.par_iter().for_each(|kind| {
        let mut rows = (0..).map(|below| LARGEST_SERIES_B - 1 - 2 * below).map(Orders::of);
        let row = rows.find(|row| row.coach_count > 60_000 && serves(row) && kind(row)).unwrap();
        let walked = Solver { method: Method::Walk, ..Solver::new(Selection::FIRST) }
            .cycles(row, &Control::default())
            .unwrap()[0];
        let found = by_series(row.b, PRECISIONS, Kernel::fastest()).unwrap()[0];
        assert_eq!((found.coach_length, found.cycle_sum), (walked.coach_length, walked.cycle_sum), "{}", row.b);
    });
}

/// Loose tolerances make real errors, and the bound must cover those too.
#[test]
fn the_true_error_never_exceeds_the_bound() {
    let (control, budget, mut closest) = (Control::default(), Default::default(), 0f64);
    for row in
        (100_001..100_201).chain(10_000_001..10_000_040).step_by(2).map(Orders::of).filter(|row| row.coach_count > 1)
    {
        let (cosets, kernel, totals) =
            (Cosets::new(row.b, &factor(row.b), row.coach_count), Kernel::fastest(), Sums::totals(&row));
        let (labels, exact) = (seeds(&cosets, row.coach_count, kernel, &control).unwrap().unwrap(), by_walk(row.b));
        for slack in [0.0, 1.0, 1e4, 1e8, 1e12] {
            let (precision, meter) = (Precision { slack, skew: slack == 1e4 }, &Meter::new(&control, &budget));
            let found = approximate(
                &row,
                &cosets,
                &mut Context { labels: LabelStream::new(&cosets, kernel), kernel, precision, meter },
            )
            .unwrap();
            for (&(_, label), sums) in labels.iter().zip(&exact) {
                let pairs =
                    [(sums.cycle_sum, totals.cycle_sum), (sums.coach_length.into(), totals.coach_length.into())];
                for (i, (value, total)) in pairs.into_iter().enumerate() {
                    let excess = Double::from_integer(value as i128 * i128::from(row.coach_count) - total as i128);
                    closest = closest.max((found.values[label as usize][i] - excess).high.abs() / found.errors[i]);
                }
            }
        }
    }
    assert!((1e-3..=1.0).contains(&closest), "{closest}");
}

#[test]
fn a_failed_bound_leads_to_more_precision_or_to_the_walk() {
    const TOO_COARSE: Precision = Precision { slack: 1e9, skew: false };
    let (b, kernel) = (10_000_049, Kernel::fastest());
    assert_eq!(by_series(b, &[TOO_COARSE], kernel), None);
    assert_eq!(by_series(b, &[TOO_COARSE, PRECISIONS[0]], kernel), Some(by_walk(b)));

    let mut stream = Solver { method: Method::Series, ..Solver::new(Selection::ALL) }.stream(Orders::of(b));
    stream.precisions = &[TOO_COARSE];
    let mut cycles = Vec::new();
    while stream.next_block(&Control::default(), &mut cycles).unwrap() {}
    let sums: Vec<u128> = cycles.iter().map(|cycle| cycle.cycle_sum).collect();
    assert_eq!(sums, [6_087_708_804_844, 6_084_741_558_484, 6_084_897_755_092, 6_087_808_737_772]);
}
