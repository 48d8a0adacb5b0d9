//! One run of a sweep, from the request to the last committed chunk.

use super::{
    Forecast, Progress, Request, checks::self_test, estimate::Estimate, options::Shard, plan::manifest_for, scheduler,
};
use crate::{
    arith::{Kernel, OddRange},
    control::Control,
    dataset::{Chunk, Dataset, Survey},
    error::{Error, Remedy, Result},
    sums::Method,
    table::Table,
    text::units::{bytes, duration},
};
use std::sync::atomic::Ordering::Relaxed;

const MONTH: f64 = 31.0 * 86_400.0;

/// A sweep that is planned. Nothing on disk has changed yet.
pub(crate) struct Job {
    pub request: Request,
    dataset: Dataset,
    /// What was there before.
    pub survey: Survey,
    estimate: Estimate,
    /// The chunks still to do, and what they amount to.
    pub chunks_to_do: u64,
    pub forecast: Forecast,
}

/// The dataset after a run.
pub(crate) struct Outcome {
    pub dataset: Dataset,
    pub rows: u64,
    pub bytes: u64,
    /// The chunks that are known to be done. Other shards may have done more meanwhile.
    pub chunks_done: u64,
}

impl Request {
    /// The request that completes a dataset.
    pub fn completing(dataset: &Dataset, threads: usize) -> Self {
        Self {
            range: dataset.manifest.grid.range(),
            settings: dataset.manifest.settings.clone(),
            out: dataset.root.clone(),
            threads,
            kernel: Kernel::fastest(),
            method: Method::Auto,
            shard: Shard::WHOLE,
            dry_run: false,
            force: false,
        }
    }
}

impl Job {
    pub fn plan(request: Request, control: &Control) -> Result<Self> {
        let manifest = manifest_for(&request, Dataset::existing(&request.out)?, control)?;
        let dataset = Dataset { root: request.out.clone(), manifest };
        let survey = dataset.survey(false, control)?;
        if let Some(stray) = survey.strays.first() {
            return Err(Error::dataset(format!(
                "{} is no chunk of this dataset, and readers would count it in; move it away",
                stray.display()
            )));
        }
        let budget = if request.dry_run { 5e8 } else { 1e7 };
        let estimate = Estimate::new(&request, budget, control)?;
        let mut job = Self { request, dataset, survey, estimate, chunks_to_do: 0, forecast: Forecast::default() };
        job.add_up_what_is_left();
        Ok(job)
    }

    pub fn chunk_count(&self) -> u64 {
        self.dataset.manifest.grid.chunk_count()
    }

    fn chunks_left(&self) -> impl Iterator<Item = Chunk> + '_ {
        let numbers = self.request.shard.numbers(self.chunk_count());
        numbers
            .filter(|&number| !self.survey.is_done(number))
            .filter_map(|number| self.dataset.manifest.grid.chunk(number))
    }

    fn add_up_what_is_left(&mut self) {
        /// Past this many chunks, the rest is taken as an even share of the rest of the range.
        const ONE_BY_ONE: usize = 20_000;
        const RECEIPT_BYTES: f64 = 3000.0;
        let Shard { index, count } = self.request.shard;
        let done = self.survey.done_numbers().filter(|number| number % count == index - 1).count() as u64;
        let chunks_to_do = (self.chunk_count() + count - index) / count - done;
        let mut chunks = self.chunks_left();
        let mut forecast = chunks
            .by_ref()
            .take(ONE_BY_ONE)
            .fold(Forecast::default(), |total, chunk| total + self.estimate.over(chunk.range));
        if let Some(next) = chunks.next() {
            let share = (chunks_to_do - ONE_BY_ONE as u64) as f64 / (self.chunk_count() - next.number) as f64;
            forecast =
                forecast + self.estimate.over(OddRange { first: next.range.first, ..self.request.range }) * share;
        }
        drop(chunks);
        forecast.bytes += RECEIPT_BYTES * chunks_to_do as f64;
        (self.chunks_to_do, self.forecast) = (chunks_to_do, forecast);
    }

    /// The forecast on this machine, which takes up to two seconds to measure.
    pub fn calibrated(&self, control: &Control) -> Result<Forecast> {
        self.estimate.calibrate(self.forecast, &self.request, control)
    }

    /// Wall time, with no more threads than cores.
    pub fn seconds(&self, forecast: Forecast) -> f64 {
        const START_UP: f64 = 0.015;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        START_UP + forecast.work() / 1e9 / self.request.threads.min(cores) as f64
    }

    pub fn free_bytes(&self) -> Option<f64> {
        let out = std::path::absolute(&self.request.out).ok()?;
        out.ancestors().find_map(|folder| fs4::available_space(folder).ok()).map(|bytes| bytes as f64)
    }

    /// Why the sweep should not start, if it plainly cannot fit or would take more than a month.
    pub fn objection(&self, forecast: Forecast) -> Option<Error> {
        let seconds = self.seconds(forecast);
        let (mut reasons, mut remedies) = (Vec::new(), Vec::new());
        if let Some(free) = self.free_bytes().filter(|free| forecast.bytes > 1.25 * free && self.chunks_to_do > 0) {
            reasons.push(format!("needs about {} of disk space, but {} is free", bytes(forecast.bytes), bytes(free)));
            remedies.push(Remedy::StoreLess);
        }
        if seconds > MONTH {
            reasons.push(format!("would take about {}", duration(seconds)));
            remedies.extend((self.request.settings.table != Table::Orders).then_some(Remedy::OneCoachOnly));
            remedies.push(Remedy::ComputeLess);
        }
        let error = Error::usage(format!("this sweep {}", reasons.join(", and ")));
        (!reasons.is_empty()).then(|| remedies.into_iter().fold(error, Error::with))
    }

    /// Refuses a hopeless sweep, unless it is forced.
    pub fn preflight(&self, control: &Control) -> Result<()> {
        if self.request.force || self.objection(self.forecast).is_none() {
            return Ok(());
        }
        self.objection(self.calibrated(control)?).map_or(Ok(()), |objection| Err(objection.with(Remedy::Force)))
    }

    /// Tests the kernel and takes the folder. From here on, the same request resumes.
    pub fn claim(&mut self, control: &Control) -> Result<()> {
        self_test(&self.request, control)?;
        let planned = &self.dataset.manifest;
        let dataset = Dataset::claim(&self.request.out, |stored| match stored {
            None => Ok(planned.clone()),
            stored => manifest_for(&self.request, stored, control),
        })?;
        // Another process may have begun the dataset meanwhile, on a grid of its own.
        if dataset.manifest != self.dataset.manifest {
            (self.survey, self.dataset) = (dataset.survey(false, control)?, dataset);
            self.add_up_what_is_left();
        }
        Ok(())
    }

    pub fn run(&self, progress: &Progress) -> Result<Outcome> {
        if let Some(first) = self.chunks_left().next() {
            let span = OddRange { first: first.range.first, ..self.request.range };
            scheduler::run(&self.request, &self.dataset, span, self.chunks_left(), progress)?;
            self.dataset.tidy()?;
        }
        Ok(Outcome {
            dataset: self.dataset.clone(),
            rows: self.survey.rows() + progress.rows_committed.load(Relaxed),
            bytes: self.survey.bytes + progress.bytes_committed.load(Relaxed),
            chunks_done: self.survey.done_count() + progress.chunks_committed.load(Relaxed),
        })
    }
}
