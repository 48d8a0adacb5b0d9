//! The rows of all odd b in a window, assembled from the orders modulo their prime powers.
//!
//! A prime factor reaches its row in one of three ways. *Small* primes step through each segment.
//! *Medium* ones, up to the sieve's depth, are dealt into the segments' buckets. What is left of b
//! is its *cofactor*: 1 or a prime, if the sieve is deep enough.

use super::{
    Orders,
    descent::order_or_one,
    index_queue::IndexQueue,
    index_table::{IndexTable, UNKNOWN, narrow},
    prime_window::{PrimeWindow, block_size},
    small_powers::{SMALL_BOUND, SmallPower},
    tuning::{BATCH, depth_for},
};
use crate::{
    arith::{
        Base, FirstMembers, Kernel, MAX_SWEEP_B, OddRange, PrimeList, exact_quotient, factor_rough, first_multiple,
        lcm, with_lanes,
    },
    control::Control,
    error::Result,
};

/// Rows assembled at a time; their state fits the second-level cache.
const SEGMENT: usize = 1 << 13;
/// Rows whose buckets are filled at a time.
const DEAL: u64 = 1 << 20;
/// Fewer candidates for a cofactor than this are not worth a sieve of their own.
const LEAST_WINDOW: u64 = 512;

/// What all threads share.
pub(super) struct OddTables {
    base: Base,
    depth: u64,
    small_powers: Vec<SmallPower>,
    indices: IndexTable,
}

impl OddTables {
    /// `SMALL_BOUND` ≤ `depth` ≤ `table_bound` < 2^32, and `sieving_primes` reaches `depth` and √`table_bound`.
    pub fn new(
        base: Base,
        sieving_primes: &PrimeList,
        depth: u64,
        table_bound: u64,
        kernel: Kernel,
        control: &Control,
    ) -> Result<Self> {
        let indices = IndexTable::new(base, table_bound, sieving_primes, kernel, control)?;
        Ok(Self { base, depth, small_powers: SmallPower::up_to(MAX_SWEEP_B, base), indices })
    }

    fn small_powers_up_to(&self, height: u64) -> &[SmallPower] {
        &self.small_powers[..self.small_powers.partition_point(|small| small.power <= height)]
    }
}

/// A medium prime that divides a row of a segment.
#[derive(Clone, Copy)]
struct Hit {
    row: u32,
    prime: u32,
    /// 0 if the prime's square divides the row's b.
    order: u32,
}

/// The state of a window: its large cofactors, its buckets and the next segment.
pub(super) struct OddWindow {
    kernel: Kernel,
    window: OddRange,
    /// For each row whose cofactor is a prime past the table: its index, if known.
    cofactor_indices: Vec<u16>,
    rows_done: u64,
    buckets: Vec<Vec<Hit>>,
    segment: Box<Segment>,
    tests: IndexQueue,
}

struct Segment {
    /// The product of the prime factors found by sieving, and later the cofactor.
    part: [u64; SEGMENT],
    phi: [u64; SEGMENT],
    order: [u64; SEGMENT],
    least_twos: [u8; SEGMENT],
    index: [u16; SEGMENT],
    /// Rows with a cofactor other than 1.
    open_rows: [u16; SEGMENT],
    /// Orders still to be merged into a row by a gcd.
    unmerged: Vec<(u32, u64)>,
    /// Rows with the square of a prime that is not small, which are computed alone.
    irregular: Vec<usize>,
}

impl OddWindow {
    pub fn new(
        window: OddRange,
        tables: &OddTables,
        sieving_primes: &PrimeList,
        kernel: Kernel,
        control: &Control,
    ) -> Result<Self> {
        let segment = Segment {
            part: [0; _],
            phi: [0; _],
            order: [0; _],
            least_twos: [0; _],
            index: [0; _],
            open_rows: [0; _],
            unmerged: vec![],
            irregular: vec![],
        };
        Ok(Self {
            kernel,
            window,
            cofactor_indices: large_cofactor_indices(window, tables, sieving_primes, kernel, control)?,
            rows_done: 0,
            buckets: Vec::new(),
            segment: Box::new(segment),
            tests: IndexQueue::new(tables.base, kernel),
        })
    }

    /// Appends the next batch of rows, or returns `false` at the end of the window.
    pub fn next_rows(&mut self, tables: &OddTables, sieving_primes: &PrimeList, rows: &mut Vec<Orders>) -> bool {
        if self.rows_done == self.window.count() {
            return false;
        }
        let rest = OddRange { first: self.window.nth(self.rows_done), ..self.window };
        if self.rows_done.is_multiple_of(DEAL) {
            with_lanes!(self.kernel, self.deal_medium_primes(rest.split_off(DEAL).0, tables, sieving_primes));
        }
        let segment = &mut *self.segment;
        let first_row = self.rows_done as usize % SEGMENT;
        if first_row == 0 {
            let range = rest.split_off(SEGMENT as u64).0;
            let hits = &self.buckets[(self.rows_done % DEAL) as usize / SEGMENT];
            let known = &self.cofactor_indices[self.rows_done as usize..][..range.count() as usize];
            with_lanes!(self.kernel, segment.take_sieved_primes(range, hits, tables));
            with_lanes!(self.kernel, segment.take_cofactors(known, tables, &mut self.tests));
            with_lanes!(self.kernel, segment.merge_orders(range, tables));
        }
        let batch = rest.split_off(BATCH as u64).0;
        segment.append_rows(first_row, batch, rows);
        self.rows_done += batch.count();
        true
    }

    #[inline(always)]
    fn deal_medium_primes(&mut self, range: OddRange, tables: &OddTables, sieving_primes: &PrimeList) {
        let count = range.count() as usize;
        self.buckets.resize(count.div_ceil(SEGMENT), Vec::new());
        self.buckets.iter_mut().for_each(Vec::clear);
        let primes = sieving_primes.between(SMALL_BOUND, tables.depth.min(range.last.isqrt()));
        let mut members = FirstMembers::new(primes, !self.kernel.is_scalar());
        while let Some(dividing) = members.next_dividing(range.first, range.count()) {
            for (prime, first_row) in dividing {
                let mut row = first_row as usize;
                let order = match tables.indices.get(prime) {
                    UNKNOWN => order_or_one(tables.base, prime, 1) as u32,
                    index => (prime as u32 - 1) / u32::from(index),
                };
                let mut deal = |row: usize, order| {
                    self.buckets[row / SEGMENT].push(Hit { row: (row % SEGMENT) as u32, prime: prime as u32, order })
                };
                while row < count {
                    deal(row, order);
                    row += prime as usize;
                }
                let mut square_row = first_multiple(range.first, prime * prime);
                while square_row < count {
                    deal(square_row, 0);
                    square_row += (prime * prime) as usize;
                }
            }
        }
    }
}

/// For a fixed m, the primes q with m·q in the window fill a window of their own, m times shorter.
/// Sieving those gives the index of most cofactors that are too large for the table.
fn large_cofactor_indices(
    window: OddRange,
    tables: &OddTables,
    sieving_primes: &PrimeList,
    kernel: Kernel,
    control: &Control,
) -> Result<Vec<u16>> {
    let mut indices = vec![UNKNOWN; window.count() as usize];
    let mut primes = PrimeWindow::new(tables.base, kernel);
    // With m at most the depth, the sieve removes all of m, so q is the row's cofactor.
    let largest_multiplier = (window.last / tables.indices.bound).min(window.count() / LEAST_WINDOW).min(tables.depth);
    for m in (1..=largest_multiplier).step_by(2) {
        let least = window.first.div_ceil(m).max(tables.indices.bound + 1);
        for block in OddRange::within(least, window.last / m)
            .into_iter()
            .flat_map(|range| range.parts(block_size(range.last).min(1 << 22)))
        {
            control.check()?;
            primes.compute(block, sieving_primes, depth_for(block).min(tables.depth));
            for (q, index) in primes.results(0) {
                indices[((m * q - window.first) / 2) as usize] = narrow(index);
            }
        }
    }
    Ok(indices)
}

impl Segment {
    /// Takes in the medium primes, and leaves each row's cofactor in `part`.
    #[inline(always)]
    fn take_sieved_primes(&mut self, range: OddRange, hits: &[Hit], tables: &OddTables) {
        let count = range.count() as usize;
        self.part.fill(1);
        self.phi.fill(1);
        self.order.fill(1);
        self.least_twos.fill(u8::MAX);
        self.irregular.clear();
        for small in tables.small_powers_up_to(range.last) {
            let prime = small.prime;
            let phi_factor = small.phi_factor;
            let twos = small.order.trailing_zeros() as u8;
            for_multiples(
                range,
                small.power,
                #[inline(always)]
                |row| {
                    self.part[row] *= prime;
                    self.phi[row] *= phi_factor;
                    self.least_twos[row] = self.least_twos[row].min(twos);
                },
            );
        }
        self.unmerged.resize(hits.len() + count + 1, (0, 0));
        let mut unmerged = 0;
        for hit in hits {
            let row = hit.row as usize % SEGMENT;
            if hit.order == 0 {
                self.irregular.push(row);
                continue;
            }
            self.part[row] *= u64::from(hit.prime);
            self.take_prime(row, hit.prime.into(), hit.order.into(), &mut unmerged);
        }
        self.unmerged.truncate(unmerged);
        for (row, part) in self.part[..count].iter_mut().enumerate() {
            *part = exact_quotient(range.nth(row as u64), *part);
        }
        for &row in &self.irregular {
            self.part[row] = 1;
        }
    }

    /// A row's first prime needs no gcd. Later ones wait in `unmerged`, which has room for them.
    #[inline(always)]
    fn take_prime(&mut self, row: usize, prime: u64, order: u64, unmerged: &mut usize) {
        self.phi[row] *= prime - 1;
        self.least_twos[row] = self.least_twos[row].min(order.trailing_zeros() as u8);
        let is_first = self.order[row] == 1;
        self.order[row] = std::hint::select_unpredictable(is_first, order, self.order[row]);
        self.unmerged[*unmerged] = (row as u32, order);
        *unmerged += usize::from(!is_first);
    }

    #[inline(always)]
    fn take_cofactors(&mut self, known: &[u16], tables: &OddTables, tests: &mut IndexQueue) {
        self.index[..known.len()].copy_from_slice(known);
        // Below the square of the depth, a cofactor is surely prime.
        let table_bound = tables.indices.bound.min(tables.depth * tables.depth);
        let listed = self.select_rows(known.len(), |cofactor| (2..=table_bound).contains(&cofactor));
        // Short loops of nothing but look-ups let their cache misses overlap.
        for rows in self.open_rows[..listed].chunks(256) {
            let mut ranks = [0; 256];
            for (rank, &row) in ranks.iter_mut().zip(rows) {
                *rank = tables.indices.rank(self.part[row as usize % SEGMENT]);
            }
            for (&rank, &row) in ranks.iter().zip(rows) {
                self.index[row as usize % SEGMENT] = tables.indices.at(self.part[row as usize % SEGMENT], rank);
            }
        }

        let open = self.select_rows(known.len(), |cofactor| cofactor > 1);
        let mut unmerged = self.unmerged.len();
        self.unmerged.resize(unmerged + open + 1, (0, 0));
        let mut unknown = Vec::new();
        for at in 0..open {
            let row = self.open_rows[at] as usize % SEGMENT;
            match self.index[row] {
                UNKNOWN => unknown.push(row),
                index => self.take_prime(
                    row,
                    self.part[row],
                    exact_quotient(self.part[row] - 1, index.into()),
                    &mut unmerged,
                ),
            }
        }
        self.unmerged.truncate(unmerged);
        if !unknown.is_empty() {
            self.factor_cofactors(&unknown, tables, tests);
        }
    }

    /// Lists the rows whose cofactor passes in `open_rows`, and returns their number.
    #[inline(always)]
    fn select_rows(&mut self, count: usize, wanted: impl Fn(u64) -> bool) -> usize {
        let mut selected = 0;
        for (row, &cofactor) in self.part[..count].iter().enumerate() {
            self.open_rows[selected % SEGMENT] = row as u16;
            selected += usize::from(wanted(cofactor));
        }
        selected
    }

    /// The slow way, for the cofactors that no sieve and no table has settled.
    fn factor_cofactors(&mut self, rows: &[usize], tables: &OddTables, tests: &mut IndexQueue) {
        let mut settled = Vec::new();
        let mut open_rows = Vec::new();
        let mut open_primes = Vec::new();
        for &row in rows {
            for &(prime, exponent) in factor_rough(self.part[row], tables.depth).iter() {
                if exponent > 1 {
                    self.irregular.push(row);
                }
                match if prime <= tables.indices.bound { tables.indices.get(prime) } else { UNKNOWN } {
                    UNKNOWN => {
                        open_rows.push(row);
                        open_primes.push(prime);
                    }
                    index => settled.push((row, prime, u64::from(index))),
                }
            }
        }
        let indices = tests.of_scattered(&open_primes);
        settled.extend((0..indices.len()).map(|i| (open_rows[i], open_primes[i], indices[i])));
        let mut unmerged = self.unmerged.len();
        self.unmerged.resize(unmerged + settled.len() + 1, (0, 0));
        for (row, prime, index) in settled {
            self.take_prime(row, prime, (prime - 1) / index, &mut unmerged);
        }
        self.unmerged.truncate(unmerged);
    }

    /// Merges the orders, those of the small primes last.
    #[inline(always)]
    fn merge_orders(&mut self, range: OddRange, tables: &OddTables) {
        for &(row, order) in &self.unmerged {
            let row = row as usize % SEGMENT;
            self.order[row] = lcm(self.order[row], order);
        }
        for small in tables.small_powers_up_to(range.last) {
            for_multiples(
                range,
                small.power,
                #[inline(always)]
                |row| self.order[row] = small.lcm(self.order[row]),
            );
        }
        for &row in &self.irregular {
            let b = range.nth(row as u64);
            if !tables.base.is_coprime_to(b) {
                (self.phi[row], self.order[row], self.least_twos[row]) = (2, 1, 0);
                continue;
            }
            let alone = Orders::in_base(b, tables.base);
            let least_twos = if alone.sign < 0 { alone.mult_order.trailing_zeros() as u8 } else { 0 };
            (self.phi[row], self.order[row], self.least_twos[row]) = (alone.phi, alone.mult_order, least_twos);
        }
    }

    fn append_rows(&self, first_row: usize, batch: OddRange, rows: &mut Vec<Orders>) {
        let state = self.phi[first_row..].iter().zip(&self.order[first_row..]).zip(&self.least_twos[first_row..]);
        rows.extend(
            state
                .zip(0..batch.count())
                .map(|(((&phi, &order), &twos), at)| Orders::new(batch.nth(at), phi, order, twos.into())),
        );
    }
}

/// Visits the rows of a segment whose b is a multiple of the odd `divisor` < 2^63.
#[inline(always)]
fn for_multiples(range: OddRange, divisor: u64, mut visit: impl FnMut(usize)) {
    let mut row = first_multiple(range.first, divisor);
    let count = (range.count() as usize).min(SEGMENT);
    while row < count {
        visit(row);
        row += divisor as usize;
    }
}
