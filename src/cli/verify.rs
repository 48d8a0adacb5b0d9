//! `quasiorder verify`.

use super::{
    console::{Out, is_closed_pipe, note},
    monitor::{use_threads, watch},
    sweep::sweep,
};
use crate::{
    control::Control,
    dataset::{Dataset, Effort, Verdict, verify},
    error::{Error, Result},
    sweep::{Request, parse_threads},
    text::{
        parse_u64,
        units::{counted, grouped, shell_word},
    },
};
use std::{path::PathBuf, sync::atomic::Ordering::Relaxed};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The dataset's folder
    dir: PathBuf,
    /// Compute every chunk again, prove every row, and compare
    #[arg(long)]
    full: bool,
    /// Compute again the chunks that are damaged or missing, and verify once more
    #[arg(long)]
    repair: bool,
    /// How many random rows to prove; each chunk gives at least one
    #[arg(long, value_name = "N", default_value = "2000", value_parser = parse_u64)]
    sample: u64,
    /// Walk every sampled cycle of up to this many terms; longer ones share a few seconds
    #[arg(long, value_name = "STEPS", default_value = "1e6", value_parser = parse_u64)]
    walk_limit: u64,
    /// Threads to compute with [default: as many as this process may use]
    #[arg(long, value_name = "N")]
    threads: Option<String>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let threads = parse_threads(args.threads.as_deref())?;
    use_threads(threads)?;
    let effort = Effort { full: args.full, sample: args.sample.max(1), walk_limit: args.walk_limit };
    let dataset = if args.repair { Dataset::recover(&args.dir)? } else { Dataset::open(&args.dir)? };
    let mut verdict = check(&dataset, effort)?;
    let is_whole = verdict.survey.done_count() == dataset.manifest.grid.chunk_count();
    if args.repair && verdict.survey.strays.is_empty() && !(is_whole && dataset.has_sound_manifests()?) {
        for damage in &verdict.survey.damaged {
            note(format_args!("repairing {damage}"));
            dataset.retire(damage.chunk)?;
        }
        sweep(Request::completing(&dataset, threads))?;
        verdict = check(&dataset, effort)?;
    }

    let problems = problems(&dataset, &verdict);
    let printed = Out::with(|out| report(out, &dataset, &verdict, &problems));
    // The verdict must reach the exit code even if nobody reads the report.
    if problems.is_empty() || printed.as_ref().is_err_and(|error| !is_closed_pipe(error)) {
        return printed;
    }
    let cure = match verdict.survey.strays.is_empty() {
        true => format!(
            "`quasiorder verify --repair {}` computes the damaged and missing chunks",
            shell_word(args.dir.display())
        ),
        false => "first move the files that do not belong".into(),
    };
    Err(Error::failed(format!("found {}; {cure}", counted(problems.len() as u64, "problem"))))
}

fn check(dataset: &Dataset, effort: Effort) -> Result<Verdict> {
    let (control, chunks) = (Control::default(), dataset.manifest.grid.chunk_count());
    let detail = |_| format!("{} checked", counted(control.work() as u64, "chunk"));
    watch(&control, chunks as f64, detail, || verify(dataset, effort, &control))
}

fn problems(dataset: &Dataset, verdict: &Verdict) -> Vec<String> {
    let survey = &verdict.survey;
    let damaged = survey.damaged.iter().map(|damage| format!("damaged: {damage}"));
    let strays = survey
        .strays
        .iter()
        .map(|path| format!("stray: {} is no chunk of this dataset's grid, and may overlap others", path.display()));
    let mut gaps = survey.coverage(dataset.manifest.grid.range()).gaps();
    gaps.retain(|gap| survey.damaged.binary_search_by_key(gap, |damage| damage.chunk).is_err());
    damaged
        .chain(strays)
        .chain(gaps.iter().map(|gap| format!("gap: no sound chunk with a receipt covers {gap}")))
        .collect()
}

fn report(out: &mut Out, dataset: &Dataset, verdict: &Verdict, problems: &[String]) -> Result<()> {
    const MOST_SHOWN: usize = 50;
    let Verdict { survey, prover, files, chunks_recomputed } = verdict;
    let grid = &dataset.manifest.grid;
    writeln!(
        out,
        "chunks   {} of {} are sound, and {} match their digests",
        grouped(survey.done_count()),
        grouped(grid.chunk_count()),
        counted(*files, "file")
    )?;
    writeln!(out, "proved   {} by plain arithmetic", counted(prover.rows.load(Relaxed), "orders row"))?;
    let (walked, not_walked) = (prover.cycles_walked.load(Relaxed), prover.cycles_not_walked.load(Relaxed));
    if walked + not_walked > 0 {
        writeln!(
            out,
            "walked   {}; {} too long for that were held against congruences",
            counted(walked, "cycle"),
            grouped(not_walked)
        )?;
    }
    if *chunks_recomputed > 0 {
        writeln!(out, "compared {} with a fresh computation", counted(*chunks_recomputed, "chunk"))?;
    }
    problems.iter().take(MOST_SHOWN).try_for_each(|problem| writeln!(out, "{problem}"))?;
    match problems.len() {
        0 => writeln!(out, "ok: {} is covered, with no gap and no overlap", grid.range()),
        1..=MOST_SHOWN => Ok(()),
        count => writeln!(out, "and {} more", count - MOST_SHOWN),
    }
}
