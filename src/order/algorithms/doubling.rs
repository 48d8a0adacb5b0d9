//! The definition: double until ±1. It takes k steps.

use super::Algorithm;

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "doubling", about: "double until the power is ±1", cost: |b| 0.4 * b, run: |window| window.each(quasi_order) };

fn quasi_order(b: u64) -> u64 {
    let (mut power, mut steps) = (2, 1);
    while power != 1 && power != b - 1 {
        power = (2 * power).min((2 * power).wrapping_sub(b));
        steps += 1;
    }
    steps
}
