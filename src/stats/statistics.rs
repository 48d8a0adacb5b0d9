//! A merged summary laid out for readers. Its fields are the keys of `stats --json`.

use super::{
    Summary,
    histogram::Histogram,
    predicted::{ARTIN, coach_count_share, split_shares},
    summary::{Class, merge_least, records_among},
};
use crate::{
    arith::OddRange,
    table::{Column, Settings, Table},
    text::units::{compact, first_few},
};
use serde::Serialize;

/// What part of its range a dataset holds.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub range: OddRange,
    /// Maximal stretches, in order.
    pub covered: Vec<OddRange>,
    pub stored_rows: u64,
}

impl Coverage {
    pub fn is_complete(&self) -> bool {
        self.covered == [self.range]
    }

    /// The maximal stretches that are missing, in order.
    pub fn gaps(&self) -> Vec<OddRange> {
        let starts = [self.range.first].into_iter().chain(self.covered.iter().map(|stretch| stretch.last + 2));
        let ends = self.covered.iter().map(|stretch| stretch.first - 2).chain([self.range.last]);
        starts.zip(ends).filter_map(|(first, last)| OddRange::within(first, last)).collect()
    }

    /// How many odd numbers are covered.
    pub fn count(&self) -> u64 {
        self.covered.iter().map(|stretch| stretch.count()).sum()
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Statistics {
    pub table: Table,
    pub primes_only: bool,
    pub from: u64,
    pub to: u64,
    pub complete: bool,
    pub covered: Vec<[u64; 2]>,
    /// The rows that the table has over what is covered, before `--where`.
    pub rows: u128,
    pub stored_rows: u64,
    pub odd_primes: u64,
    pub one_coach_primes: u64,
    pub multi_coach_primes: u64,
    pub composites: u64,
    pub sum_quasi_order: u128,
    pub sum_coach_count: u128,
    pub predictions: &'static str,
    pub artin_constant: f64,
    pub one_coach_share: Share,
    pub powers_of_ten: Vec<Checkpoint>,
    /// The same at every d·10^e, for plots.
    #[serde(skip)]
    pub checkpoints: Vec<Checkpoint>,
    pub prime_coach_counts: Vec<Bin>,
    pub composite_coach_counts: Vec<Bin>,
    pub by_residue: Vec<Split>,
    pub by_sign: Vec<Split>,
    pub by_residue_and_sign: Vec<Split>,
    pub least: Vec<Least>,
    pub records: Vec<Record>,
    pub prime_records: Vec<Record>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sums: Option<SumStatistics>,
}

/// A share of all primes beside its prediction. The deviation is in standard errors of a binomial
/// count; it is absent where that error is 0.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Share {
    pub observed: Option<f64>,
    pub predicted: f64,
    pub deviation: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Checkpoint {
    pub up_to: u64,
    /// Whether no chunk below is missing.
    pub complete: bool,
    pub odd_primes: u64,
    pub one_coach_primes: u64,
    pub multi_coach_primes: u64,
    pub one_coach_share: Share,
}

/// How many values lie in `[from, to]`.
#[derive(Debug, Serialize)]
pub(crate) struct Bin {
    pub from: u64,
    pub to: u64,
    pub count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share: Option<Share>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Split {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b_mod_8: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sign: Option<i8>,
    pub primes: u64,
    pub one_coach_primes: u64,
    pub composites: u64,
    pub one_coach_composites: u64,
    pub prime_share: Share,
    pub one_coach_share: Share,
}

#[derive(Debug, Serialize)]
pub(crate) struct Least {
    pub coach_count: u64,
    pub b: u64,
    pub prime: Option<u64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Record {
    pub b: u64,
    pub coach_count: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct SumStatistics {
    pub cycles: u64,
    /// The conditions that spared other cycles their sums.
    #[serde(rename = "where")]
    pub conditions: Vec<String>,
    pub sum_gcd: Vec<Bin>,
    pub deviations: Vec<DeviationBin>,
}

/// Cycles of b with several coaches that have (S − bk/2)/(b·√(k/12)) in `[from, to)`. The bins
/// beyond ±6 also hold all that lies further out.
#[derive(Debug, Serialize)]
pub(crate) struct DeviationBin {
    pub from: f64,
    pub to: f64,
    pub count: u64,
}

impl Checkpoint {
    pub fn label(&self) -> String {
        compact(self.up_to) + if self.complete { "" } else { " (gaps)" }
    }
}

impl Bin {
    /// `7`, or `257-512`.
    pub fn label(&self) -> String {
        if self.from == self.to { self.from.to_string() } else { format!("{}-{}", self.from, self.to) }
    }
}

impl Share {
    fn new(count: u64, total: u64, predicted: f64) -> Self {
        let observed = (total > 0).then(|| count as f64 / total as f64);
        let error = Self::standard_error(predicted, total);
        Self {
            observed,
            predicted,
            deviation: observed.filter(|_| error > 0.0).map(|share| (share - predicted) / error),
        }
    }

    /// The observed share, the prediction and the deviation, for a table.
    pub fn cells(self) -> [String; 3] {
        let observed = self.observed.map_or("-".into(), |observed| format!("{observed:.7}"));
        [
            observed,
            format!("{:.7}", self.predicted),
            self.deviation.map_or("-".into(), |deviation| format!("{deviation:+.2}")),
        ]
    }

    pub fn standard_error(predicted: f64, total: u64) -> f64 {
        (predicted * (1.0 - predicted) / total as f64).sqrt()
    }
}

impl Statistics {
    /// The powers of ten, and the end of what is covered.
    pub fn milestones(&self) -> impl Iterator<Item = &Checkpoint> {
        let is_new = |last: &&Checkpoint| self.powers_of_ten.last().is_none_or(|power| power.up_to != last.up_to);
        self.powers_of_ten.iter().chain(self.checkpoints.last().filter(is_new))
    }

    pub fn covered_text(&self) -> String {
        let stretches: Vec<String> = self.covered.iter().map(|[first, last]| format!("[{first}, {last}]")).collect();
        if stretches.is_empty() { "nothing yet".into() } else { first_few(&stretches, 5) }
    }

    pub fn new(summary: &Summary, settings: &Settings, coverage: &Coverage) -> Self {
        let Summary { primes, composites, .. } = summary;
        let odd_primes = primes.coach_counts.total();
        let one_coach_primes = primes.split.as_flattened().iter().map(|counts| counts[0]).sum();
        let checkpoints = checkpoints(summary, coverage);
        let is_shown = |point: &Checkpoint| 10u64.pow(point.up_to.ilog10()) == point.up_to;
        let split = |residue, sign| split(summary, residue, sign);
        let records =
            |entries| records_among(entries).into_iter().map(|(b, coach_count)| Record { b, coach_count }).collect();
        let mut least = composites.least.clone();
        merge_least(&mut least, &primes.least);
        Self {
            table: settings.table,
            primes_only: settings.primes,
            from: coverage.range.first,
            to: coverage.range.last,
            complete: coverage.is_complete(),
            covered: coverage.covered.iter().map(|range| [range.first, range.last]).collect(),
            rows: summary.table_rows(settings.table),
            stored_rows: coverage.stored_rows,
            odd_primes,
            one_coach_primes,
            multi_coach_primes: odd_primes - one_coach_primes,
            composites: composites.coach_counts.total(),
            sum_quasi_order: summary.sum_quasi_order,
            sum_coach_count: summary.sum_coach_count,
            predictions: "conditional on GRH",
            artin_constant: *ARTIN,
            one_coach_share: Share::new(one_coach_primes, odd_primes, coach_count_share(1)),
            powers_of_ten: checkpoints.iter().filter(|point| is_shown(point)).cloned().collect(),
            checkpoints,
            prime_coach_counts: bins(&primes.coach_counts, Some(odd_primes)),
            composite_coach_counts: bins(&composites.coach_counts, None),
            by_residue: RESIDUES.map(|residue| split(Some(residue), None)).into(),
            by_sign: SIGNS.map(|sign| split(None, Some(sign))).into(),
            by_residue_and_sign: RESIDUES
                .iter()
                .flat_map(|&residue| SIGNS.map(|sign| split(Some(residue), Some(sign))))
                .collect(),
            least: least
                .into_iter()
                .map(|(coach_count, b)| Least { coach_count, b, prime: primes.least.get(&coach_count).copied() })
                .collect(),
            records: records([&primes.records[..], &composites.records].concat()),
            prime_records: records(primes.records.clone()),
            sums: (settings.table != Table::Orders).then(|| sum_statistics(summary, settings)),
        }
    }
}

const RESIDUES: [u64; 4] = [1, 3, 5, 7];
const SIGNS: [i8; 2] = [1, -1];

/// The running counts at each d·10^e up to the last b covered, and there.
fn checkpoints(summary: &Summary, coverage: &Coverage) -> Vec<Checkpoint> {
    let (Some(head), Some(tail)) = (coverage.covered.first(), coverage.covered.last()) else { return Vec::new() };
    let gapless_to = if head.first == coverage.range.first { head.last + 1 } else { 0 };
    let marks = (1..=18).flat_map(|exponent| (1..=9).map(move |digit| digit * 10u64.pow(exponent)));
    let marks = marks.filter(|mark| (head.first + 1..=tail.last).contains(mark)).map(|mark| (mark, mark));
    let checkpoint = |(up_to, last_mark): (u64, u64)| {
        let below = summary.primes_below.range(..=last_mark).map(|(_, counts)| counts);
        let (one, more) = below.fold((0, 0), |(one, more), counts| (one + counts[0], more + counts[1]));
        Checkpoint {
            up_to,
            complete: up_to <= gapless_to,
            odd_primes: one + more,
            one_coach_primes: one,
            multi_coach_primes: more,
            one_coach_share: Share::new(one, one + more, coach_count_share(1)),
        }
    };
    marks.chain([(tail.last + 1, u64::MAX)]).map(checkpoint).collect()
}

/// With `all_primes`, each bin also gets its share of them, while that is quick to predict.
fn bins(histogram: &Histogram, all_primes: Option<u64>) -> Vec<Bin> {
    let bin = |(from, to, count)| {
        let share = |total| Share::new(count, total, (from..=to).map(coach_count_share).sum());
        Bin { from, to, count, share: all_primes.filter(|_| to <= 1 << 16).map(share) }
    };
    histogram.bins().map(bin).collect()
}

fn split(summary: &Summary, b_mod_8: Option<u64>, sign: Option<i8>) -> Split {
    let cells = || {
        let all = (0..4).flat_map(|residue| (0..2).map(move |sign| (residue, sign)));
        all.filter(|&(r, s)| {
            b_mod_8.is_none_or(|residue| residue == RESIDUES[r]) && sign.is_none_or(|sign| sign == SIGNS[s])
        })
    };
    let counts = |class: &Class| {
        cells()
            .map(|(r, s)| class.split[r][s])
            .fold((0, 0), |(all, one), cell| (all + cell[0] + cell[1], one + cell[0]))
    };
    let ((primes, one_coach_primes), (composites, one_coach_composites)) =
        (counts(&summary.primes), counts(&summary.composites));
    let predicted = cells()
        .map(|(r, s)| split_shares(RESIDUES[r], SIGNS[s]))
        .fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
    let total = summary.primes.coach_counts.total();
    let (prime_share, one_coach_share) =
        (Share::new(primes, total, predicted.0), Share::new(one_coach_primes, total, predicted.1));
    Split { b_mod_8, sign, primes, one_coach_primes, composites, one_coach_composites, prime_share, one_coach_share }
}

fn sum_statistics(summary: &Summary, settings: &Settings) -> SumStatistics {
    let bin = |(&quarter, &count): (&i8, &u64)| DeviationBin {
        from: f64::from(quarter) / 4.0,
        to: f64::from(quarter + 1) / 4.0,
        count,
    };
    SumStatistics {
        cycles: summary.sum_gcds.total(),
        conditions: settings.filter.on(Column::precedes_sums).into(),
        sum_gcd: bins(&summary.sum_gcds, None),
        deviations: summary.deviations.iter().map(bin).collect(),
    }
}
