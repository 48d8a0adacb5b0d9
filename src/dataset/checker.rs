//! The checks of one chunk that go beyond a survey.

use super::{
    Dataset, group_file,
    reader::{StoredFile, check_digest, rows_stand_alone, value},
    receipt::{Digest, Receipt},
    survey::Damage,
};
use crate::{
    arith::{Kernel, OddRange},
    control::{Control, locked},
    engine::{Engine, Observer},
    groups::GroupTable,
    order::{Orders, OrdersBatch},
    proof::Prover,
    stats::{Sought, Summary, Tally},
    sums::CycleRow,
};
use arrow::array::RecordBatch;
use rayon::prelude::*;
use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

pub(super) struct Checker<'a> {
    pub dataset: &'a Dataset,
    pub prover: &'a Prover,
    pub control: &'a Control,
    pub kernel: Kernel,
    /// Whether to prove every row that is computed again.
    pub full: bool,
    /// The rows to prove in each chunk.
    pub share: usize,
    /// Among the chunks computed again: the least b of each coach count, and whether its receipt leaves
    /// it to an earlier chunk.
    pub firsts: Mutex<BTreeMap<Sought, (u64, bool)>>,
}

impl Checker<'_> {
    pub fn chunk(&self, receipt: &Receipt, engine: Option<&Arc<Engine>>) -> Result<(), Damage> {
        let chunk = receipt.range;
        let settings = &self.dataset.manifest.settings;
        let receipt_path = self.dataset.receipt_path(chunk);
        let data_path = self.dataset.data_path(chunk);
        let bad_receipt = |cause: String| Damage { chunk, path: receipt_path.clone(), cause };
        let bad_file = |cause: String| Damage { chunk, path: data_path.clone(), cause };
        let summary = Receipt::read(&receipt_path, true).map_err(bad_receipt)?.1.unwrap_or_default();
        if !settings.no_summary {
            self.summary(&summary, receipt).map_err(bad_receipt)?;
        }

        receipt.file.iter().try_for_each(|record| check_digest(&data_path, record)).map_err(bad_file)?;
        let has_rows = receipt.file.is_some() && settings.stores_rows();
        let open = || has_rows.then(|| StoredFile::open(&data_path, settings, receipt)).transpose().map_err(bad_file);
        // Rows that are stored are proved there, however few of those that are computed they are.
        let is_sampled = !self.full && has_rows && rows_stand_alone(settings);
        if let Some(file) = open()?.filter(|_| is_sampled) {
            file.prove_sample(self.share, self.prover).map_err(bad_file)?;
        }
        let Some(engine) = engine else { return Ok(()) };
        let uncounted = Prover::quick(settings.base);
        let whole = self.recompute(engine, receipt, open()?, if is_sampled { &uncounted } else { self.prover });
        let whole = whole.map_err(|cause| if receipt.file.is_some() { bad_file(cause) } else { bad_receipt(cause) })?;
        if settings.no_summary {
            return Ok(());
        }
        let mut firsts = locked(&self.firsts);
        for (sought, b) in Sought::all().filter_map(|sought| Some((sought, whole.least(sought)?))) {
            let entry = (b, summary.leans_on_earlier_chunks() && summary.least(sought).is_none());
            firsts.entry(sought).and_modify(|first| *first = entry.min(*first)).or_insert(entry);
        }
        summary.abridges(&whole).then_some(()).ok_or_else(|| bad_receipt("its summary is not that of its rows".into()))
    }

    /// Once all of `gapless`, the chunks from the start of the range on, were computed again: those of
    /// format 1 that leave a least b to earlier chunks which do not have it.
    pub fn false_omissions(&self, gapless: &[OddRange]) -> Vec<Damage> {
        let blame = |&(b, _): &(u64, bool)| {
            let &chunk = gapless.get(gapless.partition_point(|chunk| chunk.last < b))?;
            Some(Damage {
                chunk,
                path: self.dataset.receipt_path(chunk),
                cause: format!("its summary lacks the least b = {b}"),
            })
        };
        locked(&self.firsts).values().filter(|(_, omitted)| *omitted).filter_map(blame).collect()
    }

    /// Checks that the counts add up, and proves some of the b that the summary names.
    fn summary(&self, summary: &Summary, receipt: &Receipt) -> Result<(), String> {
        let settings = &self.dataset.manifest.settings;
        let expected = settings.base.count_coprime(receipt.range);
        if !settings.primes && summary.b_count() != expected {
            return Err(format!("its summary covers {} b, not {expected}", summary.b_count()));
        }
        let unfiltered = summary.table_rows(settings.table);
        if settings.filter.is_empty() && settings.stores_rows() && unfiltered != u128::from(receipt.rows) {
            return Err(format!("it has {} rows, but its summary counts {unfiltered}", receipt.rows));
        }
        for (b, is_prime, coach_count) in fastrand::choose_multiple(summary.claims(), self.share.min(64)) {
            let row = (receipt.range.contains(b) && settings.base.is_coprime_to(b))
                .then(|| Orders::in_base(b, settings.base));
            match row.filter(|row| (row.b, row.is_prime, row.coach_count) == (b, is_prime, coach_count)) {
                // Not counted among the rows proved, where it could come twice.
                Some(row) => Prover::quick(settings.base).orders(&row)?,
                None => return Err(format!("its summary is wrong about b = {b}")),
            }
        }
        Ok(())
    }

    /// Computes the chunk again, compares it with the file value by value, and returns its summary.
    fn recompute(
        &self,
        engine: &Arc<Engine>,
        receipt: &Receipt,
        file: Option<StoredFile>,
        prover: &Prover,
    ) -> Result<Summary, String> {
        let settings = &self.dataset.manifest.settings;
        let schema = settings.schema();
        // A first part of any length moves the ends of all blocks.
        let (head, tail) = receipt.range.split_off(fastrand::u64(..receipt.range.count() / 8 + 1) + 1);
        let mut stream = engine.stream(head);
        let mut tail = tail.map(|tail| engine.stream(tail));
        let mut reached = head.first - 2;
        let control = &self.control.uncounted();
        let mut next_rows = |audit: &mut Audit| loop {
            let rows = stream.next_rows(control, audit).map_err(|error| error.to_string())?;
            self.control.add_work(((stream.reached() - std::mem::replace(&mut reached, stream.reached())) / 2) as f64);
            match tail.take_if(|_| rows.is_none()) {
                Some(next) => stream = next,
                None => return Ok::<_, String>(rows),
            }
        };
        let mut audit = Audit {
            tally: (!settings.no_summary).then(|| Tally::new(self.kernel)),
            prover,
            full: self.full,
            failure: Ok(()),
        };
        let mut batches = file.map(StoredFile::batches).transpose()?.into_iter().flatten();
        let mut stored = RecordBatch::new_empty(schema.clone());
        let mut compared = 0;
        let mut groups = GroupTable::new(&settings.grouping, control);
        while let Some(rows) = next_rows(&mut audit)? {
            self.control.add_rows(rows.len());
            audit.failure.clone()?;
            if !settings.grouping.is_empty() {
                groups.add_rows(&rows).map_err(|error| error.to_string())?;
            }
            if !settings.stores_rows() {
                continue;
            }
            let mut fresh = rows.into_arrow(&schema).map_err(|error| error.to_string())?;
            while fresh.num_rows() > 0 {
                if stored.num_rows() == 0 {
                    stored = batches.next().ok_or("it lacks rows")?.map_err(|cause| cause.to_string())?;
                }
                let count = fresh.num_rows().min(stored.num_rows());
                for ((ours, theirs), column) in fresh.columns().iter().zip(stored.columns()).zip(&settings.columns) {
                    if *ours.slice(0, count) != *theirs.slice(0, count)
                        && let Some(row) = (0..count).find(|&row| value(ours, row) != value(theirs, row))
                    {
                        let name = column.name();
                        let number = compared + row + 1;
                        return Err(format!(
                            "row {number}: {name} is stored as {} but is {}",
                            value(theirs, row),
                            value(ours, row)
                        ));
                    }
                }
                (fresh, stored) =
                    (fresh.slice(count, fresh.num_rows() - count), stored.slice(count, stored.num_rows() - count));
                compared += count;
            }
        }
        if compared as u64 != receipt.rows {
            return Err(format!("it has {} rows, but should have {compared}", receipt.rows));
        }
        let mut digest = (!groups.is_empty()).then(Digest::default);
        if let Some(digest) = &mut digest {
            group_file::encode(groups, |bytes| Ok(()).inspect(|()| digest.add(bytes)))
                .map_err(|error| error.to_string())?;
        }
        if !settings.stores_rows() && digest.map(|digest| digest.record()) != receipt.file {
            return Err("its groups are not those of its rows".into());
        }
        Ok(audit.tally.map(Tally::finish).unwrap_or_default())
    }
}

/// Proves rows as they are computed: all of them, or one from some batches.
struct Audit<'a> {
    tally: Option<Tally>,
    prover: &'a Prover,
    full: bool,
    failure: Result<(), String>,
}

impl Audit<'_> {
    fn prove<T: Sync>(&mut self, rows: &[T], prove: impl Fn(&T) -> Result<(), String> + Sync + Send) {
        let outcome =
            if self.full { rows.par_iter().try_for_each(prove) } else { fastrand::choice(rows).map_or(Ok(()), prove) };
        self.failure = std::mem::replace(&mut self.failure, Ok(())).and(outcome);
    }
}

impl Observer for Audit<'_> {
    fn orders(&mut self, rows: OrdersBatch) {
        self.tally.iter_mut().for_each(|tally| tally.orders(rows));
        let prover = self.prover;
        match self.full {
            true => self.prove(&rows.rows().collect::<Vec<_>>(), |row| prover.orders(row)),
            false if fastrand::u8(..8) > 0 => {}
            false => self
                .prove(fastrand::choice(0..rows.len()).and_then(|at| rows.finished_row(at)).as_slice(), |row| {
                    prover.orders(row)
                }),
        }
    }

    fn cycles(&mut self, rows: &[CycleRow]) {
        self.tally.iter_mut().for_each(|tally| tally.cycles(rows));
        let prover = self.prover;
        let of_each_b: Vec<&[CycleRow]> = rows.chunk_by(|a, b| self.full && a.orders.b == b.orders.b).collect();
        self.prove(&of_each_b, |cycles| prover.cycles(cycles));
    }
}
