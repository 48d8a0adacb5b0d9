//! The settings of a sweep as the user gives them, and what they resolve to.

use crate::{
    arith::{Kernel, OddRange},
    error::{Error, Result},
    sums::{LARGEST_SERIES_B, Method},
    table::{Column, Filter, Settings, Table},
    text::{Choice, parse_u64, quoted, units::compact},
};
use std::{fmt, path::PathBuf};

const MOST_THREADS: u64 = 4096;

/// What the command line or a config file says. Anything may be left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct Options {
    #[arg(skip)]
    pub from: Option<String>,
    #[arg(skip)]
    pub to: Option<String>,
    /// orders, tours or cycles [default: orders]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// Prime b only
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub primes: Option<bool>,
    /// The dataset's folder [default: a folder in ./sweeps, named after the settings]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Store only these columns, as in b,coach_count
    #[arg(long, value_name = "NAMES")]
    pub columns: Option<Vec<String>>,
    /// Keep matching rows, as in 'coach_count>=100'; repeatable; = != < <= > >=
    #[arg(long = "where", value_name = "CONDITION")]
    pub conditions: Option<Vec<String>>,
    /// Keep the statistics and store no rows
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub summary_only: Option<bool>,
    /// Threads to compute with [default: as many as this process may use]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub threads: Option<String>,
    /// auto or scalar [default: auto]
    #[arg(long, value_name = "NAME")]
    pub kernel: Option<String>,
    /// How cycle sums are found: auto, walk, series or closed [default: auto]
    #[arg(long, value_name = "NAME")]
    pub method: Option<String>,
    /// Do only share I of N, with I from 1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<String>,
    /// Estimate rows, time and disk space, and write nothing
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub dry_run: Option<bool>,
    /// Start even if the sweep cannot fit on the disk or would take more than a month
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub force: Option<bool>,
}

/// Share `index` of `count`: every `count`-th chunk, so that neighbours in cost go to different shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

/// A sweep with nothing left open.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub range: OddRange,
    pub settings: Settings,
    pub out: PathBuf,
    pub threads: usize,
    pub kernel: Kernel,
    pub method: Method,
    pub shard: Shard,
    pub dry_run: bool,
    pub force: bool,
}

impl Options {
    /// These options, with the gaps filled from `config`.
    pub fn or(self, config: Self) -> Self {
        // The two ways to say what is stored stand or fall together.
        let says_what_to_store = self.columns.is_some() || self.summary_only == Some(true);
        Self {
            from: self.from.or(config.from),
            to: self.to.or(config.to),
            table: self.table.or(config.table),
            primes: self.primes.or(config.primes),
            out: self.out.or(config.out),
            columns: self.columns.or(config.columns.filter(|_| !says_what_to_store)),
            conditions: self.conditions.or(config.conditions),
            summary_only: self.summary_only.or(config.summary_only.filter(|_| !says_what_to_store)),
            threads: self.threads.or(config.threads),
            kernel: self.kernel.or(config.kernel),
            method: self.method.or(config.method),
            shard: self.shard.or(config.shard),
            dry_run: self.dry_run.or(config.dry_run),
            force: self.force.or(config.force),
        }
    }

    pub fn resolve(self) -> Result<Request> {
        let to = self.to.as_deref().ok_or_else(|| {
            Error::usage("the range is missing: give TO, as in `quasiorder sweep 1e8`, or `to` in a config")
        })?;
        let to = parse_u64(to).map_err(|error| error.at("TO"))?;
        let from = self.from.as_deref().map_or(Ok(3), parse_u64).map_err(|error| error.at("FROM"))?;
        let range = OddRange::of_sweep(from, to)?;
        let table = self.table.as_deref().map_or(Ok(Table::Orders), Table::named)?;

        let mut settings = Settings::whole(table, self.primes == Some(true), range.last);
        settings.filter = Filter::parse(self.conditions.as_deref().unwrap_or_default(), table)?;
        if let Some(lists) = &self.columns {
            let names: Vec<String> = lists
                .iter()
                .flat_map(|list| list.split(','))
                .filter(|name| !name.trim().is_empty())
                .map(String::from)
                .collect();
            if names.is_empty() {
                return Err(Error::usage("--columns names no column; to store no rows, use --summary-only"));
            }
            settings = settings.with_columns(&names)?;
        }
        if self.summary_only == Some(true) {
            settings = settings.with_columns(&[])?;
        }

        let kernel = match self.kernel.as_deref().map(|name| name.trim().to_ascii_lowercase()).as_deref() {
            None | Some("auto") => Kernel::fastest(),
            Some(name) => Kernel::available().into_iter().find(|kernel| kernel.name() == name).ok_or_else(|| {
                let names: Vec<_> = Kernel::available().iter().map(|kernel| kernel.name()).collect();
                Error::usage(format!(
                    "there is no kernel {} on this CPU; choose from auto, {}",
                    quoted(name),
                    names.join(", ")
                ))
            })?,
        };
        let method = self.method.as_deref().map_or(Ok(Method::Auto), Method::named)?;
        if method == Method::Series && table != Table::Orders && range.last > LARGEST_SERIES_B {
            return Err(Error::usage(format!(
                "--method series serves b up to {}; auto walks beyond that",
                compact(LARGEST_SERIES_B)
            )));
        }
        if self.out.as_ref().is_some_and(|out| out.as_os_str().is_empty()) {
            return Err(Error::usage("the name of the output folder is empty"));
        }
        Ok(Request {
            range,
            out: self.out.unwrap_or_else(|| default_folder(&settings, from.max(3), to)),
            settings,
            threads: parse_threads(self.threads.as_deref())?,
            kernel,
            method,
            shard: self.shard.as_deref().map_or(Ok(Shard::WHOLE), Shard::parse)?,
            dry_run: self.dry_run == Some(true),
            force: self.force == Some(true),
        })
    }
}

/// Without a number: what the CPU affinity and the cgroup's quota allow.
pub(crate) fn parse_threads(text: Option<&str>) -> Result<usize> {
    let Some(text) = text else { return Ok(std::thread::available_parallelism().map_or(1, usize::from)) };
    match parse_u64(text).map_err(|error| error.at("threads"))? {
        threads @ 1..=MOST_THREADS => Ok(threads as usize),
        other => Err(Error::usage(format!("threads must be from 1 to {MOST_THREADS}, not {other}"))),
    }
}

/// A name that differs whenever the rows do, so that the same command resumes and no other collides.
fn default_folder(settings: &Settings, from: u64, to: u64) -> PathBuf {
    let mut name = format!("{}_{}_{}", settings.table, compact(from), compact(to));
    name += if settings.primes { "_primes" } else { "" };
    name += if settings.summary_only() { "_summary" } else { "" };
    if !settings.filter.is_empty() || !(settings.summary_only() || settings.columns == settings.table.columns()) {
        let subset = format!("{}|{}", Column::list(&settings.columns, ","), settings.filter);
        name += &format!("_{:08x}", xxhash_rust::xxh3::xxh3_64(subset.as_bytes()) as u32);
    }
    PathBuf::from("sweeps").join(name)
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    fn parse(text: &str) -> Result<Self> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: parse_u64(index).ok()?, count: parse_u64(count).ok()? }));
        shard.filter(|shard| (1..=shard.count).contains(&shard.index) && shard.count <= 1_000_000).ok_or_else(|| {
            Error::usage(format!("a shard is I/N with 1 <= I <= N <= 1000000, as in 2/8, not {}", quoted(text)))
        })
    }

    /// The numbers of this shard's chunks in a grid of `total`.
    pub fn numbers(self, total: u64) -> impl Iterator<Item = u64> + Send {
        (self.index - 1..total).step_by(self.count as usize)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
