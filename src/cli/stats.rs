//! `quasiorder stats`.

use super::{console::Out, monitor::noting, paths::user_path};
use crate::{
    dataset::Dataset,
    error::Result,
    stats::{Bin, Record, Share, Split, Statistics},
    text::units::{counted, grouped},
};
use std::path::PathBuf;

/// The lines of a long list that are shown without `--all`.
const SHOWN: usize = 16;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_parser = user_path())]
    dir: PathBuf,
    /// Print everything, as JSON
    #[arg(long)]
    json: bool,
    /// Print the long lists in full
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let stats = Dataset::open(&args.dir)?.statistics(&noting())?;
    Out::with(|out| {
        if args.json {
            out.json(&stats)
        } else {
            Printer { out, most: if args.all { usize::MAX } else { SHOWN } }.print(&stats)
        }
    })
}

fn with_share<const N: usize>(cells: [String; N], share: Option<Share>) -> Vec<String> {
    cells.into_iter().chain(share.into_iter().flat_map(Share::cells)).collect()
}

struct Printer<'a> {
    out: &'a mut Out,
    most: usize,
}

impl Printer<'_> {
    fn section(&mut self, title: &str, header: &[&str], rows: Vec<Vec<String>>, most: usize) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(self.out, "\n{title}")?;
        let hidden = rows.len().saturating_sub(most);
        self.out.table(header, rows.into_iter().take(most))?;
        if hidden > 0 { writeln!(self.out, "  and {hidden} more with --all or --json") } else { Ok(()) }
    }

    fn print(&mut self, stats: &Statistics) -> Result<()> {
        let kind = if stats.primes_only { "primes" } else { "odd b" };
        writeln!(
            self.out,
            "{} for {kind} in [{}, {}]{}: {} rows, {} stored",
            stats.table,
            stats.from,
            stats.to,
            stats.base_remark,
            grouped(stats.rows),
            grouped(stats.stored_rows)
        )?;
        if !stats.complete {
            writeln!(self.out, "UNFINISHED: these figures cover only {}", stats.coverage)?;
        }
        writeln!(
            self.out,
            "The prime 2 is left out. Predictions are conditional on GRH. Deviations (dev) are in standard errors."
        )?;
        self.primes(stats)?;
        self.splits(stats)?;
        self.extremes(stats)?;
        if let Some(sums) = &stats.sums {
            let among = if sums.conditions.is_empty() {
                String::new()
            } else {
                format!(" with {}", sums.conditions.join(" and "))
            };
            self.counts(
                &format!("gcd(S, 2b) over {}{among}", counted(sums.cycles, "cycle")),
                "sum_gcd",
                &sums.sum_gcd,
            )?;
        }
        Ok(())
    }

    fn primes(&mut self, stats: &Statistics) -> Result<()> {
        let rows = stats.milestones().map(|point| {
            let [all, one, more] = [point.odd_primes, point.one_coach_primes, point.multi_coach_primes].map(grouped);
            with_share([point.label(), all, one, more], Some(point.one_coach_share))
        });
        let one = stats.oeis(&[(2, "A216371")]);
        let more = stats.oeis(&[(2, "A268923")]);
        let title = format!("Primes from {} on with one coach{one} and with more{more}", stats.from);
        self.shares(&title, &["up to", "odd primes", "one coach", "more"], rows.collect(), usize::MAX)?;
        self.bins_of_primes("Coach counts of primes", "coaches", &stats.prime_coach_counts)?;
        self.indices(stats)?;
        self.counts("Coach counts of composites", "coaches", &stats.composite_coach_counts)
    }

    fn indices(&mut self, stats: &Statistics) -> Result<()> {
        let Some(bins) = &stats.prime_indices else {
            return writeln!(
                self.out,
                "\nThe primes are not counted by index, as format 1 wrote some of the receipts."
            );
        };
        let rows = stats.milestones().map(|point| {
            let counts = [point.label(), grouped(point.odd_primes), grouped(point.primitive_root_primes.unwrap_or(0))];
            with_share(counts, point.primitive_root_share)
        });
        let title = format!(
            "Primes from {} on with the primitive root {}{}",
            stats.from,
            stats.base,
            stats.primitive_root_entry()
        );
        self.shares(&title, &["up to", "odd primes", "index 1"], rows.collect(), usize::MAX)?;
        self.bins_of_primes("Indices of primes", "index", bins)
    }

    fn shares(&mut self, title: &str, header: &[&str], rows: Vec<Vec<String>>, most: usize) -> Result<()> {
        self.section(title, &[header, &["share", "predicted", "dev"]].concat(), rows, most)
    }

    fn bins_of_primes(&mut self, title: &str, name: &str, bins: &[Bin]) -> Result<()> {
        let rows = bins.iter().map(|bin| with_share([bin.label(), grouped(bin.count)], bin.share));
        self.shares(title, &[name, "primes"], rows.collect(), self.most)
    }

    fn counts(&mut self, title: &str, name: &str, bins: &[Bin]) -> Result<()> {
        let total: u64 = bins.iter().map(|bin| bin.count).sum();
        let rows = bins
            .iter()
            .map(|bin| vec![bin.label(), grouped(bin.count), format!("{:.7}", bin.count as f64 / total as f64)]);
        self.section(title, &[name, "count", "share"], rows.collect(), self.most)
    }

    fn splits(&mut self, stats: &Statistics) -> Result<()> {
        let splits = || stats.by_residue.iter().chain(&stats.by_sign);
        let label = |split: &Split| match (split.b_mod_8, split.sign) {
            (Some(residue), _) => format!("b = {residue} mod 8"),
            (_, sign) => format!("sign {:+}", sign.unwrap_or(0)),
        };
        let rows = splits().filter(|_| stats.odd_primes > 0).map(|split| {
            let all = with_share([label(split), grouped(split.primes)], split.prime_share);
            let one = [grouped(split.one_coach_primes)];
            [all, with_share(one, split.one_coach_share)].concat()
        });
        let header = ["", "primes", "share", "predicted", "dev", "one coach", "share", "predicted", "dev"];
        match stats.by_sign[0].prime_share.is_some() {
            true => self.section("Primes by class, as shares of all primes", &header, rows.collect(), usize::MAX)?,
            false => self.section("Primes by class", &["", "primes", "one coach"], rows.collect(), usize::MAX)?,
        }
        let rows = splits()
            .filter(|_| stats.composites > 0)
            .map(|split| vec![label(split), grouped(split.composites), grouped(split.one_coach_composites)]);
        self.section("Composites by class", &["", "composites", "one coach"], rows.collect(), usize::MAX)
    }

    fn extremes(&mut self, stats: &Statistics) -> Result<()> {
        let rows = stats.least.iter().map(|least| {
            vec![least.coach_count.to_string(), least.b.to_string(), least.prime.map_or("-".into(), |p| p.to_string())]
        });
        let entry = if stats.covered.first().is_some_and(|[first, _]| *first == 3) {
            stats.oeis(&[(2, "A372797")])
        } else {
            String::new()
        };
        self.section(
            &format!("The least b and least prime{entry} covered with each coach count"),
            &["coaches", "least b", "least prime"],
            rows.collect(),
            self.most,
        )?;
        if !stats.least_unknown.is_empty() {
            let counts = counted(stats.least_unknown.len() as u64, "coach count");
            writeln!(self.out, "\nThe least b is left out for {counts}, until the chunks below are done.")?;
        }
        let rows = |records: &[Record]| {
            records.iter().rev().map(|record| vec![record.b.to_string(), grouped(record.coach_count)]).collect()
        };
        if !stats.primes_only {
            self.section("Record coach counts, the latest first", &["b", "coaches"], rows(&stats.records), self.most)?;
        }
        self.section(
            "Record coach counts of primes, the latest first",
            &["prime", "coaches"],
            rows(&stats.prime_records),
            self.most,
        )
    }
}
