//! Is a dataset complete, undamaged and right?

use super::{
    Dataset, Survey,
    reader::{StoredFile, check_digest, rows_stand_alone, value},
    receipt::Receipt,
    survey::Damage,
};
use crate::{
    arith::Kernel,
    control::Control,
    error::Result,
    order::Orders,
    proof::Prover,
    stats::{Summary, Tally},
    sums::{CycleRow, Method},
    table::{Engine, Observer},
};
use arrow::array::RecordBatch;
use rayon::prelude::*;

/// Steps of plain walking for the cycles past `walk_limit`: a few seconds in all.
const SPARE_STEPS: u64 = 2_000_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Compute every chunk again, prove every row, and compare.
    pub full: bool,
    /// Otherwise prove this many rows, and at least one from each chunk.
    pub sample: u64,
    pub walk_limit: u64,
}

pub(crate) struct Verdict {
    /// What counts after the checks, and what is damaged.
    pub survey: Survey,
    pub prover: Prover,
    pub files: u64,
    pub chunks_recomputed: u64,
}

/// Reports one unit of work to `control` for each chunk.
pub(crate) fn verify(dataset: &Dataset, effort: Effort, control: &Control) -> Result<Verdict> {
    let mut survey = dataset.survey(false, control)?;
    let (settings, prover) = (&dataset.manifest.settings, Prover::new(effort.walk_limit, SPARE_STEPS));
    let count = survey.done.len();
    // Where rows cannot be proved on their own, one chunk is computed again as the sample.
    let drawn = (count > 0 && !rows_stand_alone(settings)).then(|| fastrand::usize(..count));
    let engine = |range| Engine::new(range, settings, Kernel::fastest(), Method::Auto, control);
    let shared_engine = if effort.full && count > 0 { Some(engine(dataset.manifest.grid.range())?) } else { None };
    let checker = Checker {
        dataset,
        prover: &prover,
        control: &control.with_own_count(),
        effort,
        share: effort.sample.div_ceil(count.max(1) as u64) as usize,
    };

    let check = |(at, (_, receipt)): (usize, &(u64, Receipt))| {
        control.check()?;
        let engine =
            if drawn == Some(at) && !effort.full { Some(engine(receipt.range)?) } else { shared_engine.clone() };
        let damage = checker.chunk(receipt, engine.as_ref()).err();
        // An interruption is no verdict on the chunk.
        control.check()?;
        control.add_work(1.0);
        Ok(damage)
    };
    let outcomes = survey.done.par_iter().with_max_len(1).enumerate().map(check).collect::<Result<Vec<_>>>()?;
    let mut sound = outcomes.iter().map(Option::is_none);
    survey.done.retain(|_| sound.next() == Some(true));
    survey.damaged.extend(outcomes.into_iter().flatten());
    survey.damaged.sort_by_key(|damage| damage.chunk);
    let files = survey.done.iter().filter(|(_, receipt)| receipt.file.is_some()).count() as u64;
    Ok(Verdict {
        survey,
        prover,
        files,
        chunks_recomputed: if effort.full { count as u64 } else { drawn.is_some().into() },
    })
}

struct Checker<'a> {
    dataset: &'a Dataset,
    prover: &'a Prover,
    control: &'a Control,
    effort: Effort,
    /// The rows to prove in each chunk.
    share: usize,
}

impl Checker<'_> {
    fn chunk(&self, receipt: &Receipt, engine: Option<&std::sync::Arc<Engine>>) -> Result<(), Damage> {
        let (chunk, settings) = (receipt.range, &self.dataset.manifest.settings);
        let (receipt_path, data_path) = (self.dataset.receipt_path(chunk), self.dataset.data_path(chunk));
        let bad_receipt = |cause: String| Damage { chunk, path: receipt_path.clone(), cause };
        let bad_file = |cause: String| Damage { chunk, path: data_path.clone(), cause };
        let summary = Receipt::read(&receipt_path, true).map_err(bad_receipt)?.1.unwrap_or_default();
        self.summary(&summary, receipt).map_err(bad_receipt)?;

        let mut file = None;
        if let Some(record) = &receipt.file {
            check_digest(&data_path, record).map_err(bad_file)?;
            file = Some(StoredFile::open(&data_path, settings, receipt).map_err(bad_file)?);
        }
        match (engine, file) {
            (Some(engine), file) => {
                let blame = if file.is_some() { &data_path } else { &receipt_path };
                let whole = self.recompute(engine, receipt, file).map_err(|cause| Damage {
                    chunk,
                    path: blame.clone(),
                    cause,
                })?;
                summary
                    .abridges(&whole)
                    .then_some(())
                    .ok_or_else(|| bad_receipt("its summary is not that of its rows".into()))
            }
            (None, Some(file)) => file.prove_sample(self.share, self.prover).map_err(bad_file),
            (None, None) => Ok(()),
        }
    }

    /// Checks that the counts add up, and proves some of the b that the summary names.
    fn summary(&self, summary: &Summary, receipt: &Receipt) -> Result<(), String> {
        let settings = &self.dataset.manifest.settings;
        if !settings.primes && summary.b_count() != receipt.range.count() {
            return Err(format!("its summary covers {} b, not {}", summary.b_count(), receipt.range.count()));
        }
        let unfiltered = summary.table_rows(settings.table);
        if settings.filter.is_empty() && !settings.summary_only() && unfiltered != u128::from(receipt.rows) {
            return Err(format!("it has {} rows, but its summary counts {unfiltered}", receipt.rows));
        }
        for (b, is_prime, coach_count) in fastrand::choose_multiple(summary.claims(), self.share.min(64)) {
            let row = receipt.range.contains(b).then(|| Orders::of(b | 1));
            match row.filter(|row| (row.b, row.is_prime, row.coach_count) == (b, is_prime, coach_count)) {
                Some(row) => self.prover.orders(&row)?,
                None => return Err(format!("its summary is wrong about b = {b}")),
            }
        }
        Ok(())
    }

    /// Computes the chunk again, compares it with the file value by value, and returns its summary.
    fn recompute(
        &self,
        engine: &std::sync::Arc<Engine>,
        receipt: &Receipt,
        file: Option<StoredFile>,
    ) -> Result<Summary, String> {
        let settings = &self.dataset.manifest.settings;
        let (schema, mut stream) = (settings.schema(), engine.stream(receipt.range));
        let mut audit = Audit { tally: Tally::default(), prover: self.prover, full: self.effort.full, failure: Ok(()) };
        let mut batches = file.map(StoredFile::batches).transpose()?.into_iter().flatten();
        let (mut stored, mut compared) = (RecordBatch::new_empty(schema.clone()), 0);
        while let Some(rows) = stream.next_rows(self.control, &mut audit).map_err(|error| error.to_string())? {
            audit.failure.clone()?;
            if settings.summary_only() {
                continue;
            }
            let mut fresh = rows.to_batch(&settings.columns, &schema).map_err(|error| error.to_string())?;
            while fresh.num_rows() > 0 {
                if stored.num_rows() == 0 {
                    stored = batches.next().ok_or("it lacks rows")?.map_err(|cause| cause.to_string())?;
                }
                let count = fresh.num_rows().min(stored.num_rows());
                for ((ours, theirs), column) in fresh.columns().iter().zip(stored.columns()).zip(&settings.columns) {
                    if let Some(row) = (0..count).find(|&row| value(ours, row) != value(theirs, row)) {
                        let (name, number) = (column.name(), compared + row + 1);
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
        Ok(audit.tally.finish())
    }
}

/// Proves rows as they are computed: all of them, or one from each batch.
struct Audit<'a> {
    tally: Tally,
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
    fn orders(&mut self, rows: &[Orders]) {
        self.tally.orders(rows);
        let prover = self.prover;
        self.prove(rows, |row| prover.orders(row));
    }

    fn cycles(&mut self, rows: &[CycleRow]) {
        self.tally.cycles(rows);
        let prover = self.prover;
        self.prove(rows, |cycle| prover.cycle(cycle));
    }
}
