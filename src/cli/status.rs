//! `quasiorder status`.

use super::console::Out;
use crate::{
    control::Control,
    dataset::Dataset,
    error::{Error, Result},
    text::units::{bytes, counted, first_few, grouped, percent, shell_word},
};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The dataset's folder
    dir: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let dataset = Dataset::open(&args.dir)?;
    let (survey, grid) = (dataset.survey(false, &Control::default())?, &dataset.manifest.grid);
    let coverage = survey.coverage(grid.range());
    let (gaps, done, whole) = (coverage.gaps(), coverage.count() as f64, grid.range().count() as f64);
    let strays = survey.strays.iter().map(|path| format!("{}: it is no chunk of this dataset", path.display()));
    let problems: Vec<String> = survey.damaged.iter().map(ToString::to_string).chain(strays).collect();
    Out::with(|out| {
        if args.json {
            return out.json(&serde_json::json!({
                "from": grid.range().first,
                "to": grid.range().last,
                "settings": dataset.manifest.settings,
                "complete": gaps.is_empty() && problems.is_empty(),
                "share_done": done / whole,
                "chunks": grid.chunk_count(),
                "chunks_done": survey.done_count(),
                "gaps": gaps.iter().map(|gap| [gap.first, gap.last]).collect::<Vec<_>>(),
                "stored_rows": survey.rows(),
                "bytes": survey.bytes,
                "problems": problems,
            }));
        }
        let mut line = |name: &str, value: String| writeln!(out, "{name:<13} {value}");
        line("range", grid.range().to_string())?;
        dataset.manifest.settings.described().into_iter().try_for_each(|(name, value)| line(name, value))?;
        line(
            "done",
            format!(
                "{} of the range, {} of {}",
                percent(done, whole),
                grouped(survey.done_count()),
                counted(grid.chunk_count(), "chunk")
            ),
        )?;
        line("gaps", if gaps.is_empty() { "none".into() } else { first_few(&gaps, 5) })?;
        line("size", format!("{}, {}", counted(survey.rows(), "stored row"), bytes(survey.bytes as f64)))?;
        problems.iter().take(10).try_for_each(|problem| line("problem", problem.clone()))?;
        let state = match (problems.is_empty(), gaps.is_empty()) {
            (false, _) => "damaged",
            (true, false) => "unfinished",
            (true, true) => "complete, by its receipts; verify checks the contents",
        };
        line("state", state.into())
    })?;
    match problems.len() as u64 {
        0 => Ok(()),
        count => Err(Error::failed(format!(
            "found {}; see `quasiorder verify {}`",
            counted(count, "problem"),
            shell_word(args.dir.display())
        ))),
    }
}
