//! `quasiorder report`.

use super::{console::save, monitor::noting, paths::user_path};
use crate::{Dataset, error::Result, render::report};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_parser = user_path())]
    dir: PathBuf,
    /// The page to write
    #[arg(long, value_name = "FILE.html", value_parser = user_path())]
    out: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<()> {
    // The page may be passed on, so it gets the folder's name and not its whole path.
    let name = args.dir.file_name().unwrap_or(args.dir.as_os_str()).to_string_lossy();
    save(&args.out, "html", &report(&Dataset::open(&args.dir)?.statistics(&noting())?, &name)?)
}
