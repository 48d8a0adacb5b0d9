//! `quasiorder draw`.

use super::{console::save, show::modulus_and_cycle};
use crate::{
    error::Result,
    render::{Figure, draw},
};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// An odd number from 3 to 1001
    #[arg(allow_negative_numbers = true)]
    b: String,
    /// The drawing to write
    #[arg(long, value_name = "FILE.svg")]
    out: PathBuf,
    /// What to draw
    #[arg(long, value_enum, default_value = "both")]
    figure: Figure,
    /// Only this cycle, counted from 1 [default: all diagonals, and the first tour]
    #[arg(long, value_name = "N")]
    cycle: Option<String>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (modulus, cycle) = modulus_and_cycle(&args.b, args.cycle.as_deref())?;
    save(&args.out, "svg", &draw(modulus, args.figure, cycle)?)
}
