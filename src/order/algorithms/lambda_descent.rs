//! Descent modulo each prime power, and the lcm: what `Modulus` does.

use super::Algorithm;
use crate::order::Orders;

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "lambda",
    about: "descent by prime powers",
    cost: |b| 150.0 * b.powf(0.09),
    run: |window| window.each(|b| Orders::of(b).quasi_order),
};
