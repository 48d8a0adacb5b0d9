//! `quasiorder group`.

use super::console::Out;
use crate::{
    algebra::{LARGEST_WITH_CYCLES, StarGroup},
    error::Result,
    text::parse_u64,
};

/// Without `--all`, text lists this many members of a set, and JSON lists sets for n up to `LARGEST_WITH_CYCLES`.
const SHOWN: usize = 100;

#[derive(clap::Args)]
pub(super) struct Args {
    /// From 1 to 2^64-1; maximal cycles are listed up to 10000
    #[arg(allow_negative_numbers = true)]
    n: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List every member of each set, however many
    #[arg(long)]
    all: bool,
}

type Set = (&'static str, &'static str, Box<dyn Iterator<Item = u64>>);

pub(super) fn run(args: &Args) -> Result<()> {
    let n = parse_u64(&args.n)?;
    let group = StarGroup::new(n)?;
    let sets: [Set; 4] = [
        ("rrs", "RRS", Box::new(group.rrs())),
        ("rrs_odd", "RRSodd", Box::new(group.rrs_odd())),
        ("rrs_star", "RRS*", Box::new(group.rrs_star())),
        ("rrs_star_odd", "RRS*odd", Box::new(group.rrs_star_odd())),
    ];
    let listing = Listing { n, group: &group, sets, cycles: group.maximal_cycles().ok(), all: args.all };
    Out::with(|out| if args.json { json(out, listing) } else { text(out, listing) })
}

struct Listing<'a> {
    n: u64,
    group: &'a StarGroup,
    sets: [Set; 4],
    cycles: Option<Vec<Vec<u64>>>,
    all: bool,
}

fn json(out: &mut Out, Listing { n, group, sets, cycles, all }: Listing) -> Result<()> {
    write!(
        out,
        "{{\"n\": {n}, \"order\": {}, \"is_cyclic\": {}, \"cyclic_factors\": {:?}",
        group.order(),
        group.is_cyclic(),
        group.cyclic_factors()
    )?;
    if let Some(cycles) = cycles {
        write!(out, ",\n \"maximal_cycles\": {cycles:?}")?;
    }
    if !all && n > LARGEST_WITH_CYCLES {
        return writeln!(out, ",\n \"note\": \"--all adds the residue systems\"}}");
    }
    for (key, _, members) in sets {
        out.list((&format!(",\n \"{key}\": ["), "]"), members, usize::MAX, "")?;
    }
    writeln!(out, "}}")
}

fn text(out: &mut Out, Listing { n, group, sets, cycles, all }: Listing) -> Result<()> {
    let most = if all { usize::MAX } else { SHOWN };
    let factors: Vec<String> = group.cyclic_factors().iter().map(|order| format!("C{order}")).collect();
    let factors = if factors.is_empty() { "C1".into() } else { factors.join(" x ") };
    writeln!(
        out,
        "G*({n}) = {factors}, of order {}, is {}cyclic\n",
        group.order(),
        if group.is_cyclic() { "" } else { "not " }
    )?;
    for (_, name, members) in sets {
        out.list((&format!("{name}({n}) = {{"), "}\n"), members, most, ", ... (--all lists the rest)")?;
    }
    let Some(cycles) = cycles else {
        return writeln!(out, "\nMaximal cycles are listed for n up to {LARGEST_WITH_CYCLES}.");
    };
    writeln!(out, "\nMaximal cycles")?;
    cycles.iter().try_for_each(|cycle| {
        out.list((&format!("  length {}: (", cycle.len()), ")\n"), cycle.iter(), most, ", ... (--all lists the rest)")
    })
}
