//! `quasiorder group`.

use super::{console::Out, json::Streamed};
use crate::{
    algebra::{LARGEST_WITH_CYCLES, StarGroup},
    error::Result,
    expr::parse_u64,
};
use serde::Serialize;
use std::collections::BTreeMap;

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

#[derive(Serialize)]
struct Json {
    n: u64,
    order: u64,
    is_cyclic: bool,
    cyclic_factors: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    maximal_cycles: Option<Vec<Vec<u64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'static str>,
    #[serde(flatten)]
    sets: BTreeMap<&'static str, Streamed<'static, u64>>,
}

fn json(out: &mut Out, Listing { n, group, sets, cycles, all }: Listing) -> Result<()> {
    let with_sets = all || n <= LARGEST_WITH_CYCLES;
    out.json_line(&Json {
        n,
        order: group.order(),
        is_cyclic: group.is_cyclic(),
        cyclic_factors: group.cyclic_factors().to_vec(),
        maximal_cycles: cycles,
        note: (!with_sets).then_some("--all adds the residue systems"),
        sets: sets.into_iter().filter(|_| with_sets).map(|(key, _, members)| (key, Streamed::new(members))).collect(),
    })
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
