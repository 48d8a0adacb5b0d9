//! The smooth functions of the series, as Taylor polynomials around u = 0, 1/16, 2/16, …
//!
//! The variable is the *position* 16u, and a polynomial serves positions within 1/2 of its node.
//! The coefficients come from big integers with 200 binary places, so they are right to the last bit.

use crate::arith::{Double, Float, ROUNDING};
use num_bigint::BigInt;
use std::sync::LazyLock;

/// Past the last node, e^(−u²) is below 10^-33.
pub(super) const NODES: usize = 142;
pub(super) const NODES_PER_UNIT: f64 = 16.0;
const TERMS: usize = 22;
/// Bounds all terms beyond: Cramér's inequality gives 1.09·(√2/32)^k/√k! for term k of e^(−u²), and
/// those of its integrals are smaller still.
const BEYOND: f64 = 1e-38;
const PLACES: usize = 200;

pub(super) struct Tables {
    pub pi: Double,
    /// 1/k!, from k = 0.
    pub inverse_factorials: [Double; 28],
    /// e^(−u²).
    pub gauss: Vec<Node>,
    /// 2·(e^(−u²) − √π·u·erfc u), whose second derivative is 4e^(−u²).
    pub direct: Vec<Node>,
    pub erfc: Vec<Node>,
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let one = BigInt::from(1) << PLACES;
    let arccot = |x: i32| {
        (0..50)
            .map(|k| &one / (BigInt::from(x).pow(2 * k + 1) * (2 * k + 1)) * (1 - 2 * (k as i32 % 2)))
            .sum::<BigInt>()
    };
    let pi: BigInt = 16 * arccot(5) - 4 * arccot(239);
    let root_pi: BigInt = (&pi << PLACES).sqrt();
    let inverse_factorials = std::array::from_fn(|k| {
        to_double(&(1..=k).fold(one.clone() << 100, |term, i| term / i)).scale(2f64.powi(-100))
    });
    let mut tables = Tables { pi: to_double(&pi), inverse_factorials, gauss: vec![], direct: vec![], erfc: vec![] };
    // Each node's polynomial, taken to 36 terms, gives the values at the next to within 2^-190.
    let mut gauss = vec![one.clone()];
    let mut direct = vec![2 * &one, -&root_pi / 8];
    for node in 0..NODES {
        for k in 0..35 {
            let before = if k == 0 { &BigInt::ZERO } else { &gauss[k - 1] };
            gauss.push(-(&gauss[k] * node + before) / (128 * (k + 1)));
            direct.push(&gauss[k] / (64 * (k + 1) * (k + 2)));
        }
        let slope: Vec<BigInt> = (1..direct.len()).map(|k| &direct[k] * k).collect();
        let erfc: Vec<BigInt> = slope[..TERMS].iter().map(|term| -(term << (PLACES + 3)) / &root_pi).collect();
        for (table, terms) in [(&mut tables.gauss, &gauss), (&mut tables.direct, &direct), (&mut tables.erfc, &erfc)] {
            table.push(Node::new(node, terms));
        }
        (gauss, direct) = (vec![gauss.iter().sum()], vec![direct.iter().sum(), slope.iter().sum()]);
    }
    tables
});

fn to_double(fixed: &BigInt) -> Double {
    let dropped = fixed.bits().saturating_sub(120);
    Double::from_integer(i128::try_from(fixed >> dropped).unwrap_or_default())
        .scale(2f64.powi(dropped as i32 - PLACES as i32))
}

pub(super) struct Node {
    coefficients: [Double; TERMS],
    /// Bounds on what terms k and beyond add up to, and on their rounding in plain doubles.
    tails: [f64; TERMS + 1],
    plain_rounding: [f64; TERMS + 1],
    /// The error that remains with every term in double-double.
    floor: f64,
}

/// How to evaluate one node's polynomial, and how far off the result can be.
#[derive(Clone, Copy)]
pub(super) struct Polynomial<'a> {
    /// The leading terms, which need double-double.
    precise: &'a [Double],
    plain: &'a [Double],
    pub error: f64,
    /// Bounds the function around the node.
    pub largest: f64,
}

impl Node {
    fn new(node: usize, terms: &[BigInt]) -> Self {
        let coefficients: [Double; TERMS] = std::array::from_fn(|k| to_double(&terms[k]));
        let mut tails = [BEYOND; TERMS + 1];
        let mut plain_rounding = [0.0; TERMS + 1];
        let mut floor = 0.0;
        for k in (0..TERMS).rev() {
            let size = coefficients[k].high.abs() * 0.501f64.powi(k as i32);
            let degree = k as f64;
            tails[k] = tails[k + 1] + size;
            // Term k passes k + 1 roundings, has k factors of a rounded position, and is rounded itself.
            plain_rounding[k] = plain_rounding[k + 1] + size * (degree + 1.1) * f64::EPSILON;
            // The same in double-double, and the slope times the error of the position, which is
            // within 12 roundings of its size.
            floor += size * ROUNDING * (2.0 * degree + 2.0 + 2.0 * degree * 12.0 * (node as f64 + 1.0));
        }
        Self { coefficients, tails, plain_rounding, floor }
    }

    /// The cheapest evaluation whose truncation and plain rounding each stay within `tolerance`/2.
    pub fn polynomial(&self, tolerance: f64) -> Polynomial<'_> {
        let length = self.tails.partition_point(|&tail| tail > tolerance / 2.0).min(TERMS);
        let precise = self.plain_rounding.partition_point(|&error| error > tolerance / 2.0).min(length);
        let error = self.tails[length] + if precise < length { self.plain_rounding[precise] } else { 0.0 } + self.floor;
        Polynomial {
            precise: &self.coefficients[..precise],
            plain: &self.coefficients[precise..length],
            error,
            largest: self.tails[0],
        }
    }
}

impl Polynomial<'_> {
    /// The value at `offset` from the node.
    #[inline(always)]
    pub fn at<T: Float>(&self, offset: Double<T>) -> Double<T> {
        let mut tail = T::splat(0.0);
        for coefficient in self.plain.iter().rev() {
            tail = tail.fused(offset.high, T::splat(coefficient.high));
        }
        // Passing through memory keeps the compiler from splitting the loop above into odd-sized vectors.
        let mut value = Double::new(std::hint::black_box(tail));
        for &coefficient in self.precise.iter().rev() {
            value = value * offset + Double::splat(coefficient);
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// PARI/GP's values at u = position/16, times 2^110.
    #[test]
    fn values_are_within_their_bounds_at_every_tolerance() {
        for (position, values) in [
            (
                0.250,
                [
                    1297757340666128025272672383971211,
                    2524882958763098838143354999935138,
                    1275189828529710925495982502204249,
                ],
            ),
            (
                7.500,
                [
                    1042013845103571402088673336459539,
                    989606063470724895133498231025820,
                    658625367268349437476264545707960,
                ],
            ),
            (
                16.250,
                [
                    462729630051750534366972939660355,
                    220170004874563494733472330735012,
                    195897526738865960899415625220235,
                ],
            ),
            (47.875, [167872760689197622208666875064, 16252381535056554400934951386, 30120890070321180880892157478]),
            (100.250, [11580895792963845, 284383002664887, 1030000648079234]),
        ] {
            let node = f64::round(position);
            for (table, value) in [&TABLES.gauss, &TABLES.direct, &TABLES.erfc].into_iter().zip(values) {
                for tolerance in [1e-3, 1e-9, 1e-15, 1e-18, 1e-24, 1e-28, 0.0] {
                    let polynomial = table[node as usize].polynomial(tolerance);
                    let expected = Double::from_integer(value).scale(2f64.powi(-110));
                    let error = (polynomial.at(Double::new(position - node)) - expected).high.abs();
                    assert!(
                        error <= polynomial.error + 1e-33 && polynomial.error <= tolerance + 5e-30,
                        "{position} {tolerance} {error}"
                    );
                }
            }
        }
        assert_eq!((TABLES.pi.high, TABLES.pi.low), (std::f64::consts::PI, 1.224_646_799_147_353_2e-16));
    }
}
