//! `quasiorder report`.

use super::{
    console::{require_format, save},
    monitor::noting,
    paths::user_path,
};
use crate::{
    Dataset, Error, Monitor,
    error::Result,
    render::{report, report_of_groups},
    stats::GroupOverview,
};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_parser = user_path())]
    dir: PathBuf,
    /// The page to write
    #[arg(long, value_name = "FILE.html", value_parser = user_path())]
    out: PathBuf,
    /// Also write each plot into this folder, as an SVG file
    #[arg(long, value_name = "FOLDER", value_parser = user_path())]
    plots: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    // The page may be passed on, so it gets the folder's name and not its whole path.
    let name = args.dir.file_name().unwrap_or(args.dir.as_os_str()).to_string_lossy();
    require_format(&args.out, "html")?;
    let dataset = Dataset::open(&args.dir)?;
    let query = dataset.query();
    let grouping = &query.settings.grouping;
    let report = if query.settings.no_summary && !grouping.is_empty() {
        let groups = dataset.groups(&noting())?;
        report_of_groups(&query, &GroupOverview::new(grouping, groups.rows())?, &groups.coverage, &name)?
    } else {
        // The statistics come first, so that a run which ends meanwhile cannot pass partial groups off as whole.
        let statistics = dataset.statistics(&noting())?;
        let overview = || GroupOverview::new(grouping, dataset.groups(&Monitor::new())?.rows());
        let overview = (!grouping.is_empty()).then(overview).transpose()?;
        report(&statistics, overview.as_ref().map(|overview| (&query, overview)), &name)?
    };
    save(&args.out, "html", &report.page)?;
    let Some(folder) = &args.plots else { return Ok(()) };
    std::fs::create_dir_all(folder).map_err(|cause| Error::file("create", folder, cause))?;
    report.plots.iter().try_for_each(|plot| save(&folder.join(&plot.file_name), "svg", &plot.svg))
}
