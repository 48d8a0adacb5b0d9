//! Shanks's baby-step giant-step, modulo ±1. It takes about √b steps and no factoring.

use super::Algorithm;
use crate::arith::Montgomery;
use rustc_hash::FxHashMap;

pub(super) const ALGORITHM: Algorithm =
    Algorithm { name: "bsgs", about: "baby-step giant-step", cost: |b| 60.0 * b.sqrt(), run: |window| window.each(quasi_order) };

fn quasi_order(b: u64) -> u64 {
    let (ring, stride) = (Montgomery::new(b), (b / 2).isqrt() / 2 + 1);
    let class = |x: u64| x.min(b - x);
    let mut babies = FxHashMap::with_capacity_and_hasher(stride as usize, Default::default());
    let mut power = ring.one;
    for step in 0..stride {
        if babies.insert(class(power), step).is_some() {
            return step;
        }
        power = ring.add(power, power);
    }
    let (mut giant, mut exponent) = (power, stride);
    loop {
        if let Some(step) = babies.get(&class(giant)) {
            return exponent - step;
        }
        (giant, exponent) = (ring.mul(giant, power), exponent + stride);
    }
}
