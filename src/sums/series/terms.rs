//! The terms of the series for one conductor f, added up coset by coset.
//!
//! With h = √(π/f), term n is a function of u = nh. Every character is 1 on 2, so the terms of
//! m, 2m, 4m, … are added first, and only odd m need a label. The buckets are integers, so adding
//! into them is exact however many terms there are.

use super::taylor::{NODES, NODES_PER_UNIT, Node, Polynomial, TABLES};
use crate::arith::{Double, Float, Lanes, OddRange, ROUNDING};

const WIDTH: usize = 16;
type Wide = Lanes<WIDTH>;

/// The most odd numbers that are added at a time.
pub(super) const BLOCK: usize = 1024;

/// The five sums over n, by their terms.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Series<T> {
    /// e^(−u²).
    pub theta: T,
    /// e^(−u²)/n².
    pub dual: T,
    /// 2·(e^(−u²) − √π·u·erfc u).
    pub direct: T,
    /// χ₄(n)·erfc(u/2).
    pub twisted_direct: T,
    /// χ₄(n)·e^(−u²/4)/n.
    pub twisted_dual: T,
}

impl Series<f64> {
    fn plus(self, other: Self) -> Self {
        Self {
            theta: self.theta + other.theta,
            dual: self.dual + other.dual,
            direct: self.direct + other.direct,
            twisted_direct: self.twisted_direct + other.twisted_direct,
            twisted_dual: self.twisted_dual + other.twisted_dual,
        }
    }
}

/// The error allowed in each term of `theta`, of `direct`, and of the two twisted sums.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerances {
    pub theta: f64,
    pub direct: f64,
    pub twisted: f64,
}

/// A sum is held as limbs, each a multiple of 2^-35 times the unit of the one before. For
/// f ≤ 2·10^15 a sum is below 2^26 or 4, and has under 2^27 terms, so no limb passes 2^62.
const LIMB_RATIO: f64 = 1.0 / (1u64 << 35) as f64;
const LARGE_SUM_UNIT: f64 = 1.0 / (1u64 << 36) as f64;
const SMALL_SUM_UNIT: f64 = 1.0 / (1u64 << 48) as f64;

/// Where each sum's limbs start in a bucket, their number, and the first one's unit.
const LAYOUT: Series<(usize, usize, f64)> = Series {
    theta: (0, 3, LARGE_SUM_UNIT),
    dual: (3, 3, SMALL_SUM_UNIT),
    direct: (6, 2, LARGE_SUM_UNIT),
    twisted_direct: (8, 1, LARGE_SUM_UNIT),
    twisted_dual: (9, 2, SMALL_SUM_UNIT / 4.0),
};
const LIMBS: usize = 11;

pub(super) struct Terms {
    /// The position of n = 1.
    step: Double,
    /// One polynomial for each node up to the cut.
    plain: Vec<[Polynomial<'static>; 2]>,
    twisted: Vec<[Polynomial<'static>; 2]>,
    /// One for each coset, and a last one for the numbers that are not coprime to f.
    buckets: Vec<[i64; LIMBS]>,
    /// Bounds the error of the terms added so far, with any character.
    errors: Series<f64>,
    /// Bounds the terms past the cut.
    cut_off: Series<f64>,
    /// For each odd m of the block, the high and low parts of `theta`, m²·`dual` and `direct`.
    folded: Box<[[f64; BLOCK + WIDTH]; 6]>,
}

/// The nodes up to where the rest of a series is negligible, and a bound on that rest.
///
/// From u = 1 on, no term exceeds e^(−u²), and those add up to less than their first plus their integral.
fn cut(tables: [&'static [Node]; 2], tolerances: [f64; 2], h: f64) -> (Vec<[Polynomial<'static>; 2]>, f64) {
    let rest = |nodes: usize| {
        let u = (nodes - 1) as f64 / NODES_PER_UNIT;
        (-u * u).exp() * (1.0 + 0.5 / (u * h))
    };
    let nodes = (17..NODES).step_by(2).find(|&nodes| rest(nodes) <= tolerances[0] / h).unwrap_or(NODES);
    ((0..nodes).map(|node| [0, 1].map(|i| tables[i][node].polynomial(tolerances[i]))).collect(), rest(nodes))
}

/// A run of odd m whose positions share a node.
struct NodeRun {
    node: usize,
    range: OddRange,
}

/// The runs of `block` for positions m·`step`, up to the node `cut`.
#[inline(always)]
fn runs(block: OddRange, step: f64, cut: usize) -> impl Iterator<Item = NodeRun> {
    let mut rest = Some(block);
    let reciprocal = 1.0 / step;
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let first = rest?.first;
            let node = (first as f64 * step + 0.5) as usize;
            let last = ((node as f64 + 0.5) * reciprocal) as u64;
            let range;
            (range, rest) = rest?.split_off(last.saturating_sub(first) / 2 + 1);
            (node < cut).then_some(NodeRun { node, range })
        },
    )
}

impl NodeRun {
    /// For the odd numbers from index `at` of the run on: those numbers, their offsets from the
    /// node, and 1 for each lane that is within the run.
    #[inline(always)]
    fn lanes(&self, at: u64, step: Double) -> (Wide, Double<Wide>, Wide) {
        let first = self.range.nth(at) as f64;
        let last = self.range.last as f64;
        let inside = Wide::from_fn(
            #[inline(always)]
            |i| if first + (2 * i) as f64 <= last { 1.0 } else { 0.0 },
        );
        let numbers = Wide::from_fn(
            #[inline(always)]
            |i| (2 * i) as f64,
        )
        .fused(inside, Wide::splat(first));
        let position = Double::new(numbers) * Double::splat(step);
        // A number and a nearby integer differ exactly.
        (numbers, Double::sum(position.high - Wide::splat(self.node as f64), position.low), inside)
    }
}

impl Terms {
    /// `h` is within 11 roundings.
    pub fn new(h: Double, cosets: usize, tolerances: Tolerances) -> Self {
        let (plain, rest) = cut([&TABLES.gauss, &TABLES.direct], [tolerances.theta, tolerances.direct], h.high);
        let (twisted, twisted_rest) = cut([&TABLES.gauss, &TABLES.erfc], [tolerances.twisted; 2], h.high / 2.0);
        // The terms that are cut off have n ≥ 1/h.
        let cut_off = Series {
            theta: rest,
            dual: rest * h.high * h.high,
            direct: rest,
            twisted_direct: twisted_rest,
            twisted_dual: twisted_rest * h.high,
        };
        Self {
            step: h.scale(NODES_PER_UNIT),
            plain,
            twisted,
            buckets: vec![[0; LIMBS]; cosets + 1],
            errors: Series::default(),
            cut_off,
            folded: Box::new([[0.0; _]; _]),
        }
    }

    /// No later odd number has a term.
    pub fn last_number(&self) -> u64 {
        (self.plain.len().max(2 * self.twisted.len()) as f64 / self.step.high) as u64 + 1
    }

    /// Adds the terms of at most `BLOCK` odd numbers, each to the bucket that `labels` names.
    #[inline(always)]
    pub fn add(&mut self, block: OddRange, labels: &[u32]) {
        let doublings = (self.plain.len() as f64 / (block.first as f64 * self.step.high)).log2().ceil();
        if doublings >= 0.0 {
            self.fold(block, doublings as i32);
            self.scatter_folded(block, labels);
        }
        self.add_twisted(block, labels);
        let count = labels.len() as f64;
        let last_unit = |(_, limbs, unit): (usize, usize, f64)| count * unit * LIMB_RATIO.powi(limbs as i32 - 1);
        self.errors.theta += last_unit(LAYOUT.theta);
        self.errors.dual += last_unit(LAYOUT.dual);
        self.errors.direct += last_unit(LAYOUT.direct);
        self.errors.twisted_direct += last_unit(LAYOUT.twisted_direct);
        self.errors.twisted_dual += last_unit(LAYOUT.twisted_dual);
    }

    /// Adds up the terms of 2^j·m in `folded`, the smallest first.
    #[inline(always)]
    fn fold(&mut self, block: OddRange, doublings: i32) {
        self.folded.iter_mut().for_each(|row| row[..block.count() as usize + WIDTH].fill(0.0));
        for doubling in (0..=doublings).rev() {
            let scale = 2f64.powi(doubling);
            let step = self.step.scale(scale);
            let weight = 1.0 / (scale * scale);
            for run in runs(block, step.high, self.plain.len()) {
                let [gauss, direct] = self.plain[run.node];
                let count = run.range.count();
                let first = run.range.first as f64;
                for at in (0..count).step_by(WIDTH) {
                    let (_, offset, inside) = run.lanes(at, step);
                    let value = gauss.at(offset).scale(inside);
                    let slot = ((run.range.first - block.first) / 2 + at) as usize;
                    accumulate(&mut self.folded, 0, slot, value);
                    accumulate(&mut self.folded, 2, slot, value.scale(Wide::splat(weight)));
                    accumulate(&mut self.folded, 4, slot, direct.at(offset).scale(inside));
                }
                // The functions decrease, so the sum so far is at most `doublings` such terms.
                let error = |polynomial: Polynomial| {
                    polynomial.error + f64::from(doublings + 1) * ROUNDING * polynomial.largest
                };
                self.errors.theta += count as f64 * error(gauss);
                self.errors.direct += count as f64 * error(direct);
                // Σ 1/m² over the run, and the two divisions.
                let inverse_squares = (count as f64).min(1.0 + first / 2.0) / (first * first);
                self.errors.dual += weight * inverse_squares * (error(gauss) + 6.0 * ROUNDING * gauss.largest);
            }
        }
    }

    #[inline(always)]
    fn scatter_folded(&mut self, block: OddRange, labels: &[u32]) {
        for (at, labels) in (0..).step_by(WIDTH).zip(labels.chunks(WIDTH)) {
            let first = block.nth(at as u64) as f64;
            let numbers = Wide::from_fn(
                #[inline(always)]
                |i| first + (2 * i) as f64,
            );
            let reciprocals = Wide::from_fn(
                #[inline(always)]
                |i| 1.0 / numbers.0[i],
            );
            let mut dual = load(&self.folded, 2, at);
            for _ in 0..2 {
                let high = dual.high * reciprocals;
                dual = Double { high, low: (high.fused(-numbers, dual.high) + dual.low) * reciprocals };
            }
            let mut limbs = [[0; WIDTH]; LIMBS];
            split(load(&self.folded, 0, at), LAYOUT.theta, &mut limbs);
            split(dual, LAYOUT.dual, &mut limbs);
            split(load(&self.folded, 4, at), LAYOUT.direct, &mut limbs);
            scatter(&mut self.buckets, labels, &limbs, 0..LAYOUT.twisted_direct.0);
        }
    }

    #[inline(always)]
    fn add_twisted(&mut self, block: OddRange, labels: &[u32]) {
        let step = self.step.scale(0.5);
        for run in runs(block, step.high, self.twisted.len()) {
            let [gauss, erfc] = self.twisted[run.node];
            let count = run.range.count();
            let first = run.range.first;
            let labels = &labels[(first - block.first) as usize / 2..][..count as usize];
            let signs = Wide::from_fn(
                #[inline(always)]
                |i| 2.0 - ((first + 2 * i as u64) % 4) as f64,
            );
            for (at, labels) in (0..).step_by(WIDTH).zip(labels.chunks(WIDTH)) {
                let (numbers, offset, _) = run.lanes(at, step);
                let value = gauss.at(offset).high * signs;
                let mut limbs = [[0; WIDTH]; LIMBS];
                split(erfc.at(offset).scale(signs), LAYOUT.twisted_direct, &mut limbs);
                split(
                    Double::new(Wide::from_fn(
                        #[inline(always)]
                        |i| value.0[i] / numbers.0[i],
                    )),
                    LAYOUT.twisted_dual,
                    &mut limbs,
                );
                scatter(&mut self.buckets, labels, &limbs, LAYOUT.twisted_direct.0..LIMBS);
            }
            self.errors.twisted_direct += count as f64 * erfc.error;
            let reciprocals = (1.0 / first as f64) + (run.range.last as f64 / first as f64).ln() / 2.0;
            self.errors.twisted_dual += reciprocals * (gauss.error + 2.0 * f64::EPSILON * gauss.largest);
        }
    }

    /// Adds what `other`, which was made alike, has gathered.
    pub fn absorb(&mut self, other: &Self) {
        for (limb, more) in self.buckets.as_flattened_mut().iter_mut().zip(other.buckets.as_flattened()) {
            *limb += more;
        }
        self.errors = self.errors.plus(other.errors);
    }

    /// Each coset's sums less a constant, and the bounds on the errors.
    ///
    /// A character other than the trivial one does not see the constant. Taking off the mean leaves
    /// the transform far smaller numbers to round.
    pub fn finish(&self) -> (impl Iterator<Item = Series<Double>>, Series<f64>) {
        let buckets = &self.buckets[..self.buckets.len() - 1];
        let means: [i64; LIMBS] =
            std::array::from_fn(|limb| buckets.iter().map(|bucket| bucket[limb]).sum::<i64>() / buckets.len() as i64);
        let sums = buckets.iter().map(move |bucket| {
            let sum = |(start, limbs, unit): (usize, usize, f64)| {
                let centred = |limb: usize| i128::from(bucket[limb] - means[limb]);
                // The top two limbs join exactly.
                let top = (centred(start) << 35) + if limbs > 1 { centred(start + 1) } else { 0 };
                let whole = Double::from_integer(top);
                (if limbs > 2 { whole + Double::from_integer(centred(start + 2)).scale(LIMB_RATIO) } else { whole })
                    .scale(unit * LIMB_RATIO)
            };
            Series {
                theta: sum(LAYOUT.theta),
                dual: sum(LAYOUT.dual),
                direct: sum(LAYOUT.direct),
                twisted_direct: sum(LAYOUT.twisted_direct),
                twisted_dual: sum(LAYOUT.twisted_dual),
            }
        });
        (sums, self.errors.plus(self.cut_off))
    }
}

type Folded = [[f64; BLOCK + WIDTH]; 6];

#[inline(always)]
fn load(folded: &Folded, row: usize, at: usize) -> Double<Wide> {
    let high = &folded[row][at..at + WIDTH];
    let low = &folded[row + 1][at..at + WIDTH];
    Double {
        high: Wide::from_fn(
            #[inline(always)]
            |i| high[i],
        ),
        low: Wide::from_fn(
            #[inline(always)]
            |i| low[i],
        ),
    }
}

#[inline(always)]
fn accumulate(folded: &mut Folded, row: usize, at: usize, term: Double<Wide>) {
    let sum = load(folded, row, at) + term;
    folded[row][at..at + WIDTH].copy_from_slice(&sum.high.0);
    folded[row + 1][at..at + WIDTH].copy_from_slice(&sum.low.0);
}

/// Cuts each lane into limbs, which leaves less than the last limb's unit.
#[inline(always)]
fn split(mut rest: Double<Wide>, (start, count, mut unit): (usize, usize, f64), limbs: &mut [[i64; WIDTH]; LIMBS]) {
    for limb in &mut limbs[start..start + count] {
        // Adding this rounds to a multiple of the unit, and leaves that multiple in the low bits.
        let rounder = 1.5 * (1u64 << 52) as f64 * unit;
        let rounded = rest.high + Wide::splat(rounder);
        for (multiple, lane) in limb.iter_mut().zip(rounded.0) {
            *multiple = lane.to_bits() as i64 - rounder.to_bits() as i64;
        }
        rest = Double::sum(rest.high - (rounded - Wide::splat(rounder)), rest.low);
        unit *= LIMB_RATIO;
    }
}

#[inline(always)]
fn scatter(buckets: &mut [[i64; LIMBS]], labels: &[u32], limbs: &[[i64; WIDTH]; LIMBS], which: std::ops::Range<usize>) {
    for (lane, &label) in labels.iter().take(WIDTH).enumerate() {
        let bucket = &mut buckets[label as usize];
        for limb in which.clone() {
            bucket[limb] += limbs[limb][lane];
        }
    }
}
