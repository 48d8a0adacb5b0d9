//! `quasiorder sweep`.

use super::{
    advice::explained,
    console::{Out, note},
    monitor::{interruption, use_threads, watch},
};
use crate::{
    control::Control,
    error::{Error, ErrorKind, Result},
    sweep::{Job, Options, Outcome, Progress, Request},
    text::units::{bytes, counted, duration, grouped, roughly, shell_word},
};
use std::{path::PathBuf, sync::atomic::Ordering::Relaxed, time::Instant};

#[derive(clap::Args)]
#[command(override_usage = "quasiorder sweep [OPTIONS] [FROM] TO")]
pub(super) struct Args {
    /// FROM (default 3) and TO, both included; TO is at most 2^63-1
    #[arg(value_name = "RANGE", num_args = 0..=2, allow_negative_numbers = true)]
    range: Vec<String>,
    #[command(flatten)]
    options: Options,
    /// A TOML file with the same settings under the same names; flags win
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// With --dry-run: print the estimate as JSON
    #[arg(long, requires = "dry_run")]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let Args { mut range, options, config, json } = args;
    if range.len() > 2 {
        return Err(Error::usage("a range is FROM and TO, but there are more numbers; write each without spaces"));
    }
    let config = config.as_deref().map(Options::from_config).transpose()?.unwrap_or_default();
    let (to, from) = (range.pop(), range.pop());
    let request = Options { from, to, ..options }.or(config).resolve()?;
    use_threads(request.threads)?;
    if request.dry_run { dry_run(request, json) } else { sweep(request) }
}

fn opening(request: &Request) -> String {
    let Request { settings, range, threads, kernel, shard, out, .. } = request;
    let mut line = format!("{} for {} in {range}", settings.table, if settings.primes { "primes" } else { "odd b" });
    if !settings.filter.is_empty() {
        line += &format!(" where {}", settings.filter);
    }
    line += if settings.summary_only() { ", summary only" } else { "" };
    if shard.count > 1 {
        line += &format!(", shard {shard}");
    }
    format!("{line}: {}, kernel {}, into {}", counted(*threads as u64, "thread"), kernel.name(), out.display())
}

fn dry_run(request: Request, json: bool) -> Result<()> {
    let control = Control::default();
    let job = Job::plan(request, &control)?;
    note(format_args!("dry run of {}", opening(&job.request)));
    let forecast = job.calibrated(&control)?;
    let (seconds, objection) = (job.seconds(forecast), job.objection(forecast).as_ref().map(explained));
    Out::with(|out| {
        if json {
            return out.json(&serde_json::json!({
                "rows": forecast.rows.round(),
                "seconds": seconds,
                "bytes": forecast.bytes.round(),
                "chunks": job.chunk_count(),
                "chunks_to_do": job.chunks_to_do,
                "out": job.request.out.to_string_lossy(),
                "objection": objection,
            }));
        }
        let stored = if job.request.settings.summary_only() { ", summarised and not stored" } else { "" };
        writeln!(out, "rows    about {}{stored}", roughly(forecast.rows))?;
        writeln!(out, "time    about {}", duration(seconds))?;
        writeln!(
            out,
            "disk    about {}{}",
            bytes(forecast.bytes),
            job.free_bytes().map(|free| format!(" ({} free)", bytes(free))).unwrap_or_default()
        )?;
        writeln!(out, "chunks  {} to do, of {}", grouped(job.chunks_to_do), grouped(job.chunk_count()))?;
        objection.map_or(Ok(()), |objection| writeln!(out, "Without --force it will not start: {objection}."))
    })
}

/// Runs a sweep to its end, and says what came of it.
pub(super) fn sweep(request: Request) -> Result<()> {
    let (started, progress) = (Instant::now(), Progress::default());
    let mut job = Job::plan(request, &progress.control)?;
    job.preflight(&progress.control)?;
    interruption();
    job.claim(&progress.control)?;
    note(format_args!("sweeping {}", opening(&job.request)));
    job.survey
        .damaged
        .iter()
        .take(10)
        .for_each(|damage| note(format_args!("damaged, so not counted as done: {damage}")));
    if job.survey.done_count() > 0 {
        note(format_args!(
            "resuming: {} done before, {} to do",
            counted(job.survey.done_count(), "chunk"),
            grouped(job.chunks_to_do)
        ));
    }

    let detail = |seconds: f64| {
        let rate = roughly(progress.rows_computed.load(Relaxed) as f64 / seconds);
        format!("{rate} rows/s  {}/{} chunks", progress.chunks_committed.load(Relaxed), job.chunks_to_do)
    };
    let outcome = watch(&progress.control, job.forecast.work(), detail, || job.run(&progress)).map_err(|error| {
        let saved = job.survey.done_count() + progress.chunks_committed.load(Relaxed);
        let (saved, total) = (grouped(saved), counted(job.chunk_count(), "chunk"));
        let when = if error.kind() == ErrorKind::Interrupted { "" } else { " once that is mended" };
        Error::new(
            error.kind(),
            format!("{}. {saved} of {total} are saved; run the same command again{when} to resume", explained(&error)),
        )
    })?;
    Out::with(|out| closing(out, &job, &outcome, &progress, started.elapsed().as_secs_f64()))
}

fn closing(out: &mut Out, job: &Job, outcome: &Outcome, progress: &Progress, seconds: f64) -> Result<()> {
    let (settings, root) = (&job.request.settings, shell_word(outcome.dataset.root.display()));
    let (time, size) = (duration(seconds), bytes(progress.bytes_committed.load(Relaxed) as f64));
    if job.chunks_to_do == 0 {
        writeln!(out, "nothing to do")?;
    } else if settings.summary_only() {
        writeln!(out, "summarised {} in {time}, {size}", counted(progress.rows_computed.load(Relaxed), "row"))?;
    } else {
        writeln!(out, "wrote {} in {time}, {size}", counted(progress.rows_committed.load(Relaxed), "row"))?;
    }
    if outcome.chunks_done < job.chunk_count() {
        writeln!(out, "shard {} is done; for the others see: quasiorder status {root}", job.request.shard)?;
    } else if job.survey.done_count() > 0 {
        writeln!(
            out,
            "the dataset is complete: {}, {}",
            counted(outcome.rows, "stored row"),
            bytes(outcome.bytes as f64)
        )?;
    }
    if !settings.summary_only() {
        let folder = outcome.dataset.table().to_string_lossy().into_owned();
        let literal: String =
            folder.chars().map(|c| if "*?[".contains(c) { format!("[{c}]") } else { c.into() }).collect();
        writeln!(out, "DuckDB:     FROM '{}/*.parquet';", literal.replace('\'', "''"))?;
        writeln!(out, "pandas:     pd.read_parquet({})", serde_json::Value::from(folder))?;
    }
    writeln!(out, "statistics: quasiorder stats {root}")
}
