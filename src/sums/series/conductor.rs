//! The characters of one conductor f: their L-values, and their share in every cycle's sums.
//!
//! 1. `new` finds the group of f's cosets, and which of its characters are primitive.
//! 2. `terms` adds up the five series by coset, and `spectrum` transforms them into sums by character.
//! 3. `weights` makes the L-values of those, by the formulas of `docs/series.md`, with their Euler factors.
//! 4. `contribution` transforms the weights back to the cosets.
//!
//! Every number travels with a bound on its error.

use super::{
    Precision,
    fourier::{Fourier, Quad, TWIDDLE_ERROR, roots_of_unity, zero},
    taylor::TABLES,
    terms::{BLOCK, Series, Terms, Tolerances},
};
use crate::{
    algebra::Group,
    arith::{Complex, Double, Kernel, OddRange, ROUNDING, gcd, with_lanes},
    control::locked,
    error::{Error, Result},
    sums::{
        cosets::Cosets,
        labels::{Labels, mark_multiples, numbers_at},
        meter::Meter,
        splits::BLOCK as LABEL_BLOCK,
    },
};
use rayon::prelude::*;
use std::{
    ops::Range,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

/// A divisor f of b that has primitive characters which are 1 on 2 and −1.
pub(super) struct Conductor {
    pub value: u64,
    /// The units modulo f, divided by ⟨2, −1⟩. It indexes its own characters.
    group: Group,
    /// From the cosets of b onto `group`.
    pub image: Vec<u32>,
    is_primitive: Vec<bool>,
    primes: Vec<u64>,
    /// The other primes p of b, each with χ(p) for every χ, as a power of the group's root of unity.
    other_primes: Vec<(u64, Vec<u32>)>,
}

/// For each coset of `Conductor::group`, what the conductor adds to c·S and to c·r; and bounds on
/// the errors and sizes of those.
pub(super) struct Contribution {
    pub values: Vec<[Double; 2]>,
    pub errors: [f64; 2],
    pub sizes: [f64; 2],
    pub theta: ThetaTerms,
}

/// For the check: each coset's terms of θ less a constant, and a bound on their errors together.
pub(super) struct ThetaTerms {
    pub by_coset: Vec<f64>,
    pub error: f64,
}

/// A number with a bound on its error.
#[derive(Clone, Copy)]
struct Ball(Complex, f64);

/// For each character, the j with χ(`element`) = e^(2πij/exponent).
fn turns(group: &Group, element: &[u64]) -> Vec<u32> {
    let circle = Group { axes: vec![group.exponent()] };
    let mut turns = Vec::new();
    let steps: Vec<Vec<u64>> =
        element.iter().zip(&group.axes).map(|(x, axis)| vec![x * (circle.axes[0] / axis)]).collect();
    group.for_each_image(&circle, &steps, |turn| turns.push(turn[0] as u32));
    turns
}

impl Conductor {
    /// For the divisor with these `exponents` of b's primes, if it has primitive characters.
    pub fn new(cosets: &Cosets, exponents: &[u32], kernel: Kernel) -> Option<Self> {
        // The coset that generates the units of one component which are 1 modulo p^`exponent`.
        let generator = |component: usize, exponent: u32| {
            let prime = cosets.components[component].prime;
            let order = cosets.components[component].order;
            let mut logarithms = vec![0; exponents.len()];
            logarithms[component] = if exponent == 0 { 1 } else { gcd(prime.pow(exponent - 1) * (prime - 1), order) };
            cosets.projection.apply(&logarithms)
        };
        let components = || (0..exponents.len()).map(|i| (i, cosets.components[i].prime, exponents[i]));
        let projection =
            cosets.group().quotient(&components().map(|(i, _, exponent)| generator(i, exponent)).collect::<Vec<_>>());
        let group = projection.target.clone();
        // A character is primitive if, for each prime p of f, it is not trivial on the units that are 1 modulo f/p.
        let mut is_primitive = vec![group.order() > 1; group.order() as usize];
        for (i, _, exponent) in components().filter(|&(_, _, exponent)| exponent > 0) {
            let turns = turns(&group, &projection.apply(&generator(i, exponent - 1)));
            is_primitive.iter_mut().zip(turns).for_each(|(primitive, turn)| *primitive &= turn != 0);
        }
        is_primitive.contains(&true).then(|| {
            let values =
                |p| turns(&group, &projection.apply(&cosets.group().element(cosets.labels(kernel, &[p])[0].into())));
            Self {
                value: components().map(|(_, p, exponent)| p.pow(exponent)).product(),
                image: projection.table(cosets.group()),
                is_primitive,
                primes: components().filter(|&(_, _, exponent)| exponent > 0).map(|(_, p, _)| p).collect(),
                other_primes: components()
                    .filter(|&(_, _, exponent)| exponent == 0)
                    .map(|(_, p, _)| (p, values(p)))
                    .collect(),
                group,
            }
        })
    }

    /// Bounds the two Euler products.
    fn euler_bounds(&self) -> [f64; 2] {
        [self.other_primes.iter().map(|&(p, _)| p as f64 + 1.0).product(), 2f64.powi(self.other_primes.len() as i32)]
    }

    /// Tolerances under which the sums should come out to within about 1/100. They only steer the
    /// work: the error is bounded afterwards.
    fn tolerances(&self, precision: Precision) -> Tolerances {
        let f = self.value as f64;
        let share = self.group.order() as f64 / self.image.len() as f64;
        let allowed = |weight: f64| precision.slack * (1e-3 / (share * weight)).min(1e-5);
        let [for_sums, for_lengths] = self.euler_bounds();
        Tolerances {
            theta: allowed(for_sums * f.powf(1.75)),
            direct: allowed(for_sums * f),
            twisted: allowed(10.0 * for_lengths * f.sqrt()),
        }
    }

    /// Adds up all terms by coset. The buckets are exact, so a long series is shared among the threads.
    fn terms(&self, h: Double, context: &mut Context) -> Result<Terms> {
        /// A shorter series takes under 10 ms.
        const LEAST_BLOCKS_TO_SHARE: usize = 32;
        let tolerances = self.tolerances(context.precision);
        let no_terms = || Terms::new(h, self.group.order() as usize, tolerances);
        let mut total = no_terms();
        let end = total.last_number().div_ceil(2) as usize;
        let threads = if end >= LEAST_BLOCKS_TO_SHARE * LABEL_BLOCK { rayon::current_num_threads() } else { 1 };
        context.labels.extend_to(end, threads > 1, context.meter.control)?;

        let context = &*context;
        let next_start = AtomicUsize::new(0);
        let add_free_blocks = |terms: &mut Terms| {
            let mut labels = Vec::new();
            loop {
                let start = next_start.fetch_add(LABEL_BLOCK, Relaxed);
                if start >= end {
                    return Result::<()>::Ok(());
                }
                context.meter.control.check()?;
                self.add_block(start..end.min(start + LABEL_BLOCK), terms, &mut labels, context);
            }
        };
        if threads == 1 {
            add_free_blocks(&mut total)?;
            return Ok(total);
        }
        let total = Mutex::new(total);
        (0..threads).into_par_iter().with_max_len(1).try_for_each(|_| {
            if next_start.load(Relaxed) < end {
                let mut share = no_terms();
                add_free_blocks(&mut share)?;
                locked(&total).absorb(&share);
            }
            Ok::<(), Error>(())
        })?;
        Ok(total.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Adds the terms of the odd numbers at `positions`. `labels` is working space.
    fn add_block(&self, positions: Range<usize>, terms: &mut Terms, labels: &mut Vec<u32>, context: &Context) {
        /// Only for showing progress.
        const NANOSECONDS_PER_TERM: f64 = 25.0;
        let numbers = numbers_at(&positions);
        context.labels.of_block(positions, labels);
        labels.iter_mut().for_each(|label| *label = self.image[*label as usize]);
        let not_a_unit = self.group.order() as u32;
        self.primes.iter().for_each(|&p| mark_multiples(numbers, p, labels, not_a_unit));
        for (at, labels) in (0..).step_by(BLOCK).zip(labels.chunks(BLOCK)) {
            let block = OddRange { first: numbers.nth(at), last: numbers.nth(at + labels.len() as u64 - 1) };
            with_lanes!(context.kernel, terms.add(block, labels));
        }
        context.meter.spend(NANOSECONDS_PER_TERM * numbers.count() as f64);
    }

    /// Each sum for every character: `theta`, `dual` and `direct` in the first three lanes, and
    /// `twisted_direct` + i·`twisted_dual`/h in the last.
    fn spectrum(
        &self,
        h: Double,
        context: &mut Context,
        fourier: &Fourier,
    ) -> Result<(Vec<Quad>, [f64; 4], ThetaTerms)> {
        let terms = self.terms(h, context)?;
        let (sums, errors) = terms.finish();
        // 2/(√π·h) turns `twisted_dual` into the sum of e^(−y)/√(πy). Doubles are ample for the twisted sums.
        let dual_scale = 2.0 / (std::f64::consts::PI.sqrt() * h.high);
        let mut twisted_dual_size = 0.0;
        let pack = |Series { theta, dual, direct, twisted_direct, twisted_dual }: Series<Double>| {
            let mut quad = zero();
            [theta, dual, direct]
                .into_iter()
                .enumerate()
                .for_each(|(lane, sum)| quad.set_lane(lane, Complex::real(sum)));
            quad.set_lane(3, Complex { re: twisted_direct, im: Double::new(twisted_dual.high * dual_scale) });
            twisted_dual_size += twisted_dual.high.abs();
            quad
        };
        let mut spectrum: Vec<Quad> = sums.map(pack).collect();
        let theta =
            ThetaTerms { by_coset: spectrum.iter().map(|sums| sums.lane(0).re.high).collect(), error: errors.theta };
        let twisted =
            errors.twisted_direct + dual_scale * (errors.twisted_dual + 4.0 * f64::EPSILON * twisted_dual_size);
        let mut bounds = fourier.transform(&mut spectrum);
        bounds
            .iter_mut()
            .zip([errors.theta, errors.dual, errors.direct, twisted])
            .for_each(|(bound, terms)| *bound += terms);
        Ok((spectrum, bounds, theta))
    }

    pub fn contribution(&self, b: u64, context: &mut Context) -> Result<Contribution> {
        let kernel = context.kernel;
        let h = TABLES.pi.divided_by(Double::new(self.value as f64)).sqrt();
        let fourier = Fourier::new(&self.group, kernel);
        let mut skewed = Vec::new();
        if context.precision.skew {
            let skew = Double::new(1.125);
            for h in [h * skew, h.divided_by(skew)] {
                let (spectrum, bounds, _) = self.spectrum(h, context, &fourier)?;
                skewed.push(spectrum.iter().map(|sums| Ball(sums.lane(0), bounds[0])).collect::<Vec<_>>());
            }
        }
        let (spectrum, bounds, theta) = self.spectrum(h, context, &fourier)?;
        let (mut weights, mut errors, sizes) = with_lanes!(kernel, self.weights(b, h, &spectrum, bounds, &skewed));
        drop(spectrum);
        // The result is real, so transforming the conjugates gives the same as the inverse transform.
        errors.iter_mut().zip(fourier.transform(&mut weights)).for_each(|(error, rounding)| *error += rounding);
        Ok(Contribution {
            values: weights.iter().map(|quad| [quad.lane(0).re, quad.lane(1).re]).collect(),
            errors,
            sizes,
            theta,
        })
    }

    /// For each character, the conjugates of what it adds to c·S(1) and c·r(1); and the sums of their
    /// errors and sizes. Of two conjugate characters, one stands for both.
    #[inline(always)]
    fn weights(
        &self,
        b: u64,
        h: Double,
        spectrum: &[Quad],
        bounds: [f64; 4],
        skewed: &[Vec<Ball>],
    ) -> (Vec<Quad>, [f64; 2], [f64; 2]) {
        let chi4 = |n: u64| 2.0 - (n % 4) as f64;
        let roots = if self.other_primes.is_empty() { Vec::new() } else { roots_of_unity(self.group.exponent()) };
        let one = Double::new(1.0);
        let conjugates = self.group.inverses();
        // The factors of L(−1, χ) in docs/series.md, with h² = π/f. The prefactor is 3√f/2π.
        let f_over_pi = one.divided_by(h * h);
        let prefactor = Double::new(1.5).divided_by(TABLES.pi.sqrt() * h);
        let rounding = (4.0 + self.other_primes.len() as f64) * 2.0 * TWIDDLE_ERROR;
        let [sum_bound, length_bound] = self.euler_bounds();

        let mut weights = vec![zero(); spectrum.len()];
        let mut errors = [0.0; 2];
        let mut sizes = [0.0; 2];
        for (at, sums) in spectrum.iter().enumerate() {
            let conjugate = conjugates[at] as usize;
            if !self.is_primitive[at] || conjugate < at {
                continue;
            }
            let theta = Ball(sums.lane(0), bounds[0]);
            let mut sign = root_number(theta, theta);
            if let [wider, narrower] = skewed
                && let other = root_number(wider[at], narrower[at])
                && other.1 < sign.1
            {
                sign = other;
            }
            let Ball(w, w_error) = sign;
            let dual = sums.lane(1).conj().times(f_over_pi);
            let direct = sums.lane(2);
            let mut for_sum = (direct + w * dual).times(prefactor);
            let sum_size = direct.abs() + dual.abs();
            let sum_error = bounds[2] + bounds[1] * f_over_pi.high + w_error * dual.abs() + rounding * sum_size;

            // The last lane holds two real sequences, which the conjugate character tells apart.
            let packed = sums.lane(3);
            let mirrored = spectrum[conjugate].lane(3).conj();
            let twice_twisted_direct = packed + mirrored;
            let odd_part = packed - mirrored;
            let twice_twisted_dual = Complex { re: odd_part.im, im: -odd_part.re };
            let mut for_length = (twice_twisted_direct
                + (w * twice_twisted_dual.conj()).times(Double::new(chi4(self.value))))
            .times(Double::new(-chi4(b) / 4.0));
            let length_size = (twice_twisted_direct.abs() + twice_twisted_dual.abs()) / 4.0;
            let length_error = bounds[3] + (w_error + rounding) * length_size;

            for (p, turns) in &self.other_primes {
                let chi = roots[turns[at] as usize];
                for_sum = for_sum * (Complex::real(one) - chi.times(Double::new(*p as f64)));
                for_length = for_length * (Complex::real(one) - chi.times(Double::new(chi4(*p))));
            }
            let count = if conjugate == at { 1.0 } else { 2.0 };
            weights[at].set_lane(0, for_sum.conj().times(Double::new(count)));
            weights[at].set_lane(1, for_length.conj().times(Double::new(count)));
            let sum_factor = count * prefactor.high * sum_bound;
            let length_factor = count * length_bound;
            errors = [errors[0] + sum_factor * sum_error, errors[1] + length_factor * length_error];
            sizes = [sizes[0] + sum_factor * sum_size, sizes[1] + length_factor * length_size];
        }
        (weights, errors, sizes)
    }
}

/// W, from θ(t) and θ(1/t): the direction of their product. A small θ makes it uncertain, but two
/// numbers on the unit circle never differ by more than 2.
#[inline(always)]
fn root_number(a: Ball, b: Ball) -> Ball {
    let angle = a.1 / a.0.abs() + b.1 / b.0.abs();
    if angle < 0.1 {
        let product = a.0 * b.0;
        let length = (product.re * product.re + product.im * product.im).sqrt();
        Ball(product.times(Double::new(1.0).divided_by(length)), 1.01 * angle + 16.0 * ROUNDING)
    } else {
        Ball(Complex::real(Double::new(1.0)), 2.0)
    }
}

/// What all conductors of one b share.
pub(super) struct Context<'a> {
    pub labels: Labels<'a>,
    pub kernel: Kernel,
    pub precision: Precision,
    pub meter: &'a Meter<'a>,
}
