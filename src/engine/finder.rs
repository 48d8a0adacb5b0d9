//! The `orders` rows of numbers that are given one by one.

use super::{Batch, Rows};
use crate::{
    arith::{Base, Kernel, MAX_SWEEP_B},
    control::{Control, Monitor, Threads},
    error::Result,
    expr::Integer,
    order::{Orders, OrdersBatch, require_modulus},
    query::{Query, Settings, Table},
};
use arrow::{array::RecordBatch, datatypes::SchemaRef};
use rayon::prelude::*;
use std::time::Duration;

const BATCH: usize = 1 << 13;
pub(crate) const BUDGET_SECONDS: f64 = 10.0;

/// Finds the `orders` row of any b ≥ 3 that is coprime to the base, by factoring it.
///
/// ```
/// use quasiorder::{Monitor, OrderFinder};
///
/// // The decimal period of 1/49.
/// let row = OrderFinder::new(10)?.row(&49.into(), &Monitor::new())?;
/// assert_eq!(row.mult_order, 42.into());
/// # Ok::<(), quasiorder::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OrderFinder {
    base: Base,
    known_factors: Vec<Integer>,
    budget: Duration,
    /// For the columns of `batches`.
    settings: Settings,
    /// Without any, the caller's own are used.
    threads: Option<Threads>,
}

/// The `orders` row of a b of any size.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderRow {
    /// The modulus.
    pub b: Integer,
    /// Whether it is prime.
    pub is_prime: bool,
    /// Euler's φ(b).
    pub phi: Integer,
    /// The least n ≥ 1 with base^n ≡ 1.
    pub mult_order: Integer,
    /// The least k ≥ 1 with base^k ≡ ±1.
    pub quasi_order: Integer,
    /// That 1 or −1.
    pub sign: i8,
    /// φ(b)/2k.
    pub coach_count: Integer,
    /// Whether the row rests on a prime past 64 bits, which has only passed the Baillie–PSW test.
    pub probable: bool,
}

impl OrderFinder {
    /// # Errors
    /// Unless 2 ≤ |`base`| < 2^63.
    pub fn new(base: i64) -> Result<Self> {
        let budget = Duration::from_secs_f64(BUDGET_SECONDS);
        let settings = Settings::whole(Table::Orders, false, MAX_SWEEP_B);
        Ok(Self { base: Base::new(base)?, known_factors: vec![], budget, settings, threads: Some(Threads::default()) })
    }

    /// Gives these columns in [`OrderFinder::batches`].
    ///
    /// # Errors
    /// As for [`Query::columns`].
    pub fn columns(self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        Ok(Self { settings: Query::new(Table::Orders, 3, MAX_SWEEP_B)?.columns(names)?.settings, ..self })
    }

    /// Gives up factoring a b past 64 bits after this long, instead of 10 seconds.
    #[must_use]
    pub fn budget(self, budget: Duration) -> Self {
        Self { budget, ..self }
    }

    /// Tries these as factors of b, and of p − 1 for each prime p of b. A wrong one does no harm.
    #[must_use]
    pub fn known_factors(self, factors: impl IntoIterator<Item = Integer>) -> Self {
        Self { known_factors: factors.into_iter().collect(), ..self }
    }

    /// Computes on this many threads, instead of all that the process may use.
    ///
    /// # Errors
    /// Unless `count` is from 1 to 4096.
    pub fn threads(self, count: usize) -> Result<Self> {
        Ok(Self { threads: Some(Threads::new(count)?), ..self })
    }

    /// For a caller that runs in a pool already.
    pub(crate) fn in_callers_pool(self) -> Self {
        Self { threads: None, ..self }
    }

    fn run<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        match self.threads {
            Some(threads) => threads.run(job),
            None => job(),
        }
    }

    /// Costs microseconds below 2^64.
    ///
    /// # Errors
    /// If b has no row or more than 20,000 bits, the budget runs out, or the monitor is cancelled.
    /// Past 64 bits it needs the feature `gmp`.
    pub fn row(&self, b: &Integer, monitor: &Monitor) -> Result<OrderRow> {
        require_modulus(&b.0, self.base)?;
        let Some(word) = b.to_u64() else { return self.run(|| self.big_row(b, &Control::new(monitor))) };
        let row = Orders::in_base(word, self.base);
        Ok(OrderRow {
            b: b.clone(),
            is_prime: row.is_prime,
            phi: row.phi.into(),
            mult_order: row.mult_order.into(),
            quasi_order: row.quasi_order.into(),
            sign: row.sign,
            coach_count: row.coach_count.into(),
            probable: false,
        })
    }

    /// The schema of [`OrderFinder::batches`], by default that of the table `orders`.
    pub fn schema(&self) -> SchemaRef {
        self.settings.schema()
    }

    /// The rows of many b, in their order, from all threads.
    ///
    /// # Errors
    /// If one of them has no row, or the monitor is cancelled.
    pub fn batches(&self, numbers: &[i64], monitor: &Monitor) -> Result<Vec<RecordBatch>> {
        if let Some(&b) = numbers.iter().find(|&&b| b < 3 || !self.base.is_coprime_to(b as u64)) {
            require_modulus(&b.into(), self.base).map_err(|error| error.at(format_args!("b = {b}")))?;
        }
        let control = Control::new(monitor);
        let schema = self.schema();
        let outputs = self.settings.outputs();
        control.begin(numbers.len() as f64, numbers.len().div_ceil(BATCH) as u64);
        let batch = |numbers: &[i64]| {
            control.check()?;
            let rows: Vec<Orders> = numbers.iter().map(|&b| Orders::in_base(b as u64, self.base)).collect();
            control.add_work(rows.len() as f64);
            control.add_rows(rows.len());
            control.add_chunk();
            let batch = Batch::of_orders(OrdersBatch::of(&rows), Kernel::Scalar);
            Rows::of(batch, &batch.all(), &outputs)?.into_arrow(&schema)
        };
        match numbers.len() {
            ..=BATCH => numbers.chunks(BATCH).map(batch).collect(),
            _ => self.run(|| numbers.par_chunks(BATCH).map(batch).collect()),
        }
    }

    #[cfg(feature = "gmp")]
    fn big_row(&self, b: &Integer, control: &Control) -> Result<OrderRow> {
        use rug::integer::Order::Lsf;
        let to_gmp = |n: &Integer| rug::Integer::from_digits(&n.0.to_u64_digits().1, Lsf);
        let from_gmp = |n: rug::Integer| Integer(num_bigint::BigUint::new(n.to_digits(Lsf)).into());
        let hints: Vec<_> = self.known_factors.iter().map(to_gmp).collect();
        let row = crate::order::BigOrders::of(&to_gmp(b), self.base, &hints, self.budget, control)?;
        Ok(OrderRow {
            b: b.clone(),
            is_prime: row.is_prime,
            phi: from_gmp(row.phi),
            mult_order: from_gmp(row.mult_order),
            quasi_order: from_gmp(row.quasi_order),
            sign: row.sign,
            coach_count: from_gmp(row.coach_count),
            probable: row.probable,
        })
    }

    #[cfg(not(feature = "gmp"))]
    fn big_row(&self, _: &Integer, _: &Control) -> Result<OrderRow> {
        let _ = (&self.known_factors, self.budget);
        Err(crate::error::Error::usage("a b past 64 bits needs GMP, and this build was made without the gmp feature"))
    }
}
