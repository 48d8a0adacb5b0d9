//! One run of a sweep, from the request to the last committed chunk.

use super::{
    Sweep,
    grid::manifest_for,
    scheduler::{Added, Scheduler},
    self_test::self_test,
};
use crate::{
    arith::OddRange,
    control::{Control, Notice, Threads, caught},
    dataset::{Chunk, Damage, Dataset, Manifest, Shard, Survey, Workshop},
    error::{Error, ErrorKind, Remedy, Result},
    estimate::{Forecast, Strata},
    query::{Query, Table},
    text::units::{bytes, counted, duration, grouped, roughly},
};
use rayon::ThreadPool;
use std::sync::Arc;

/// Nanoseconds for sampling the range before a run.
pub(super) const QUICK_SAMPLE: f64 = 1e7;

const MONTH: f64 = 31.0 * 86_400.0;

/// A sweep that is planned. Nothing on disk has changed yet.
pub(super) struct Job {
    sweep: Sweep,
    control: Control,
    pool: Arc<ThreadPool>,
    /// The folder's manifest when the job was planned.
    stored: Option<Manifest>,
    dataset: Dataset,
    /// What was there before.
    survey: Survey,
    strata: Strata,
    only_damaged: bool,
    /// The chunks still to do, and what they amount to.
    pub chunks_to_do: u64,
    pub forecast: Forecast,
}

/// What a run did. [`Dataset::status`] tells what the dataset holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The dataset.
    pub dataset: Dataset,
    /// Whether all its chunks are known to be done. Other shards may have finished it meanwhile.
    pub complete: bool,
    /// The chunks that were done before this run.
    pub(crate) chunks_before: u64,
    /// The chunks that this run added.
    pub chunks_computed: u64,
    pub(crate) added: Added,
    /// The rows stored in all.
    pub(crate) rows: u64,
    /// The disk space taken in all.
    pub(crate) bytes: u64,
}

impl Job {
    /// Spends about `budget` nanoseconds on samples of the range.
    pub fn plan(mut sweep: Sweep, budget: f64, control: Control) -> Result<Self> {
        if sweep.query.settings.no_summary && sweep.query.settings.summary_only() {
            return Err(Error::usage("a sweep that keeps only the summary, and no summary, would keep nothing"));
        }
        sweep.query.remark(&control);
        let stored = Dataset::existing(&sweep.path())?;
        stored.iter().for_each(|stored| sweep.query.settings.widen_like(&stored.settings));
        let planned = sweep.query.threads.run(|| manifest_for(&sweep, stored.clone(), &control))?;
        let job = Self::new(sweep, stored, planned, budget, control)?;
        match job.survey.mixed_grids() {
            Some(cause) => Err(Error::dataset(cause).with(Remedy::Repair(job.dataset.root))),
            None => Ok(job),
        }
    }

    /// The job that works by the manifest `planned`, in a folder that has the manifest `stored`.
    pub fn new(
        sweep: Sweep,
        stored: Option<Manifest>,
        planned: Manifest,
        budget: f64,
        control: Control,
    ) -> Result<Self> {
        let pool = Arc::new(sweep.query.threads.pool()?);
        let dataset = Dataset::new(&sweep.path(), planned);
        let survey = pool.install(|| dataset.survey(false, &control))?;
        if let Some(stray) = survey.strays.first() {
            return Err(Error::dataset(format!(
                "{} is no chunk of this dataset, and readers would count it in; move it away",
                stray.display()
            )));
        }
        let strata = pool.install(|| Strata::new(&sweep.query, budget, &control))?;
        let forecast = Forecast::default();
        let mut job = Self {
            sweep,
            control,
            pool,
            stored,
            dataset,
            survey,
            strata,
            only_damaged: false,
            chunks_to_do: 0,
            forecast,
        };
        job.add_up_what_is_left();
        Ok(job)
    }

    /// Counts these chunks as damaged too, though a survey cannot see it.
    pub fn distrust(&mut self, damaged: &[Damage]) {
        self.survey
            .distrust(damaged.iter().filter(|damage| self.dataset.manifest.grid.find(damage.chunk).is_some()).cloned());
        self.add_up_what_is_left();
    }

    /// Leaves out the chunks that were never done.
    pub fn keep_to_damaged(&mut self) {
        self.only_damaged = true;
        self.chunks_to_do = self.survey.damaged.len() as u64;
        self.forecast =
            self.chunks_left().fold(Forecast::default(), |total, chunk| total + self.strata.over(chunk.range));
    }

    pub fn chunk_count(&self) -> u64 {
        self.dataset.manifest.grid.chunk_count()
    }

    fn chunks_left(&self) -> impl Iterator<Item = Chunk> + Clone {
        let grid = &self.dataset.manifest.grid;
        let damaged =
            self.survey.damaged.iter().filter(|_| self.only_damaged).filter_map(|damage| grid.find(damage.chunk));
        let numbers = self.sweep.shard.numbers(if self.only_damaged { 0 } else { self.chunk_count() });
        damaged.chain(numbers.filter(|&number| !self.survey.is_done(number)).filter_map(|number| grid.chunk(number)))
    }

    fn add_up_what_is_left(&mut self) {
        /// Past this many chunks, the rest is taken as an even share of the rest of the range.
        const ONE_BY_ONE: usize = 20_000;
        const RECEIPT_BYTES: f64 = 3000.0;
        let Shard { index, count } = self.sweep.shard;
        let done = self.survey.done.iter().filter(|(number, _)| self.sweep.shard.has(*number)).count() as u64;
        let chunks_to_do = (self.chunk_count() + count - index) / count - done;
        let mut chunks = self.chunks_left();
        let mut forecast = chunks
            .by_ref()
            .take(ONE_BY_ONE)
            .fold(Forecast::default(), |total, chunk| total + self.strata.over(chunk.range));
        if let Some(next) = chunks.next() {
            let share = (chunks_to_do - ONE_BY_ONE as u64) as f64 / (self.chunk_count() - next.number) as f64;
            forecast =
                forecast + self.strata.over(OddRange { first: next.range.first, ..self.sweep.query.range }) * share;
        }
        drop(chunks);
        forecast.bytes +=
            RECEIPT_BYTES * chunks_to_do as f64 + self.strata.group_bytes(&self.sweep.query, forecast, chunks_to_do);
        (self.chunks_to_do, self.forecast) = (chunks_to_do, forecast);
    }

    /// The forecast on this machine, which takes up to two seconds to measure.
    pub fn calibrated(&self) -> Result<Forecast> {
        self.pool.install(|| self.strata.calibrate(self.forecast, &self.sweep.query, &self.control))
    }

    /// Wall time, with no more threads than cores.
    pub fn seconds(&self, forecast: Forecast) -> f64 {
        const START_UP: f64 = 0.015;
        let cores = Threads::default().count();
        START_UP + forecast.work() / 1e9 / self.sweep.query.threads.count().min(cores) as f64
    }

    pub fn free_bytes(&self) -> Option<f64> {
        let out = std::path::absolute(&self.dataset.root).ok()?;
        out.ancestors().find_map(|folder| fs4::available_space(folder).ok()).map(|bytes| bytes as f64)
    }

    /// Why the sweep should not start, if it looks like a slip, plainly cannot fit or would take more than a month.
    pub fn objection(&self, forecast: Forecast) -> Option<Error> {
        let seconds = self.seconds(forecast);
        let mut reasons = Vec::new();
        let mut remedies = Vec::new();
        if let Some(key) = self.strata.too_fine_key(&self.sweep.query, forecast).filter(|_| self.stored.is_none()) {
            reasons.push(format!("makes a group of nearly every row, by the key {}", key.name()));
            remedies.push(Remedy::CoarserKeys);
        }
        if let Some(free) = self.free_bytes().filter(|free| forecast.bytes > 1.25 * free && self.chunks_to_do > 0) {
            reasons.push(format!("needs about {} of disk space, but {} is free", bytes(forecast.bytes), bytes(free)));
            remedies.push(Remedy::StoreLess);
        }
        if seconds > MONTH {
            reasons.push(format!("would take about {}", duration(seconds)));
            remedies.extend((self.sweep.query.settings.table != Table::Orders).then_some(Remedy::OneCoachOnly));
            remedies.push(Remedy::ComputeLess);
        }
        let error = Error::usage(format!("this sweep {}", reasons.join(", and ")));
        (!reasons.is_empty()).then(|| remedies.into_iter().fold(error, Error::with))
    }

    /// Refuses a hopeless sweep, unless it is forced.
    pub fn preflight(&self) -> Result<()> {
        if self.sweep.force || self.objection(self.forecast).is_none() {
            return Ok(());
        }
        self.objection(self.calibrated()?).map_or(Ok(()), |objection| Err(objection.with(Remedy::Force)))
    }

    /// Says so if a new sweep would be several times as fast without its summary.
    pub fn hint(&self) -> Result<()> {
        /// Modelled nanoseconds, below which nobody minds.
        const WORTH_A_HINT: f64 = 2e9;
        let mut query = self.sweep.query.clone();
        let settings = &query.settings;
        let has_a_choice =
            self.stored.is_none() && !settings.no_summary && !settings.summary_only() && !settings.filter.is_empty();
        if !has_a_choice || self.forecast.work() < WORTH_A_HINT {
            return Ok(());
        }
        query.settings.no_summary = true;
        let with = self.strata.over(query.range);
        let without = self.pool.install(|| Strata::new(&query, QUICK_SAMPLE, &self.control))?.over(query.range);
        // The sums are the same either way, and two samples of them would not be.
        let gain = with.work() / (without.sieve_work + with.sums_work);
        if gain >= 2.5 {
            let text =
                format!("this sweep would be about {} times as fast if it kept no statistics", roughly(gain.round()));
            self.control.notify(Notice::Hint(text, Remedy::NoSummary));
        }
        Ok(())
    }

    /// Takes the folder. From here on, the same sweep resumes.
    fn claim(&mut self) -> Result<Workshop> {
        let planned = &self.dataset.manifest;
        let (dataset, workshop) =
            Dataset::claim(&self.dataset.root, &self.control, |stored| match stored == self.stored {
                true => Ok(planned.clone()),
                false => self.pool.install(|| manifest_for(&self.sweep, stored, &self.control)),
            })?;
        // Another process may have begun the dataset meanwhile, on a grid of its own.
        if dataset.manifest != self.dataset.manifest {
            self.survey = self.pool.install(|| dataset.survey(false, &self.control))?;
            self.dataset = dataset;
            self.add_up_what_is_left();
        } else {
            // Only a repair gets here with any, and it has chosen against them.
            self.survey.misfits.iter().try_for_each(|misfit| self.dataset.remove_chunk(misfit.chunk))?;
        }
        Ok(workshop)
    }

    /// So that no tables are built for heights that this job does not reach.
    fn query_to_last_chunk(&self) -> Query {
        let mut query = self.sweep.query.clone();
        if let Some(last) = self.survey.damaged.last().filter(|_| self.only_damaged) {
            query.range.last = last.chunk.last;
        }
        query
    }

    fn announce(&self) {
        self.control.notify(Notice::Info(format!("sweeping {}", self.sweep)));
        for damage in self.survey.damaged.iter().take(10) {
            self.control.notify(Notice::Warning(format!("damaged, so not counted as done: {damage}")));
        }
        for line in self.survey.litter_lines().take(10) {
            self.control.notify(Notice::Warning(format!("warning: {line}")));
        }
        if self.survey.done_count() > 0 {
            let before = counted(self.survey.done_count(), "chunk");
            let to_do = grouped(self.chunks_to_do);
            self.control.notify(Notice::Info(format!("resuming: {before} done before, {to_do} to do")));
        }
    }

    /// What can help after a run has ended with `error`. An expression would fail again on the same b.
    fn remedy_for(&self, error: &Error, chunks_done: u64) -> Remedy {
        let next = self.dataset.manifest.grid.chunk(chunks_done).map_or(0, |chunk| chunk.range.first);
        match error.kind() {
            ErrorKind::Arithmetic if self.dataset.reached().is_ok_and(|reached| reached < next) => Remedy::EarlierEnd,
            ErrorKind::Arithmetic => Remedy::OtherExpression,
            _ => Remedy::Resume,
        }
    }

    pub fn run(mut self) -> Result<Outcome> {
        self.pool.install(|| self_test(&self.sweep.query, &self.control.uncounted()))?;
        let workshop = self.claim()?;
        self.announce();
        self.control.begin(self.forecast.work(), self.chunks_to_do);
        let Self { strata, dataset, control, .. } = &self;
        let scheduler = Scheduler { query: &self.query_to_last_chunk(), strata, dataset, workshop: &workshop, control };
        let mut added = Added::default();
        let outcome = caught(|| scheduler.run(self.chunks_left(), Arc::clone(&self.pool), &mut added));
        let chunks_done = self.survey.done_count() + added.chunks;
        outcome.and_then(|()| self.dataset.tidy()).map_err(|error| {
            let saved = format!("{} of {} are saved", grouped(chunks_done), counted(self.chunk_count(), "chunk"));
            let remedy = self.remedy_for(&error, chunks_done);
            error.adding(saved).with(remedy)
        })?;
        Ok(Outcome {
            complete: chunks_done == self.chunk_count(),
            chunks_before: self.survey.done_count(),
            chunks_computed: added.chunks,
            added,
            rows: self.survey.rows() + added.rows,
            bytes: self.survey.bytes() + added.bytes,
            dataset: Dataset { threads: self.sweep.query.threads, ..self.dataset },
        })
    }
}
