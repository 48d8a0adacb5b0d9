//! `quasiorder rows`.

use super::{
    choice::one_of,
    console::{Out, WAS_TERMINAL, is_closed_pipe, note, unwritten, when_reader_leaves},
    monitor::noting,
    query_args::{QueryArgs, as_switch},
    tabular::{Lines, write_aligned, write_b_file},
};
use crate::{
    Error, ErrorKind, Monitor, Query,
    engine::Ordered,
    error::Result,
    expr::{parse_i64, parse_u64},
    text::choices,
};
use arrow::{array::RecordBatch, error::ArrowError, ipc::writer::StreamWriter};

choices! { enum Format, "format":
    Text "text" "Aligned columns",
    Tsv "tsv" "Tabs between the values, under a header",
    Csv "csv" "Commas between the values, under a header",
    Json "json" "One object on each line",
    Arrow "arrow" "An Arrow IPC stream",
    BFile "bfile" "The values of one column, numbered as the OEIS wants them",
}

#[derive(clap::Args)]
#[command(override_usage = "quasiorder rows [OPTIONS] [FROM] TO", mut_args(as_switch))]
pub(super) struct Args {
    #[command(flatten)]
    query: QueryArgs,
    /// How to print the rows [default: text on a terminal, and otherwise tsv]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Format>())]
    format: Option<Format>,
    /// Stop after this many rows
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    limit: Option<u64>,
    /// The number of the first line of a b-file [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = parse_i64)]
    offset: Option<i64>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut query = args.query.query()?;
    let format = args.format.unwrap_or(if *WAS_TERMINAL { Format::Text } else { Format::Tsv });
    match (format, &args.query.columns) {
        (Format::BFile, None) => query = query.columns(["b"])?,
        (Format::BFile, _) if query.schema().fields().len() > 1 => {
            return Err(Error::usage("a b-file has one column; name it with --columns"));
        }
        (Format::BFile, _) => {}
        _ if args.offset.is_some() => {
            return Err(Error::usage("--offset numbers the lines of --format bfile; to skip rows, raise FROM"));
        }
        (Format::Arrow, _) if *WAS_TERMINAL => {
            return Err(Error::usage("--format arrow is binary; send it to a pipe or a file"));
        }
        _ => {}
    }
    if !query.settings.base.odd_primes().is_empty() {
        note(format_args!("rows{}", query.settings.base_remark()));
    }
    let monitor = noting();
    let canceller = monitor.clone();
    when_reader_leaves(move || canceller.cancel());
    let limit = args.limit.unwrap_or(u64::MAX);
    let batches =
        || limited(query.monitored_batches(&monitor), limit, RecordBatch::num_rows, |batch, rows| batch.slice(0, rows));
    let outcome = Out::with(|out| match format {
        Format::Tsv => write_lines(out, Lines::Tsv, &query, limit, &monitor),
        Format::Csv => write_lines(out, Lines::Csv, &query, limit, &monitor),
        Format::Json => write_lines(out, Lines::Json, &query, limit, &monitor),
        Format::Text => write_aligned(out, &query.schema(), batches()),
        Format::Arrow => write_arrow(out, &query, batches()),
        Format::BFile => {
            let mut indices = i128::from(args.offset.unwrap_or(1))..;
            batches().try_for_each(|batch| write_b_file(out, batch?.column(0), indices.by_ref()))
        }
    });
    // Nothing but the reader's leaving cancels the monitor.
    outcome.or_else(
        |error| if error.kind() == ErrorKind::Interrupted || is_closed_pipe(&error) { Ok(()) } else { Err(error) },
    )
}

/// The items that hold the first `limit` rows. It asks for no item beyond those.
fn limited<T>(
    mut items: impl Iterator<Item = Result<T>>,
    mut limit: u64,
    rows: fn(&T) -> usize,
    first_rows: fn(T, usize) -> T,
) -> impl Iterator<Item = Result<T>> {
    std::iter::from_fn(move || {
        let item = if limit == 0 { None } else { items.next() }?;
        Some(item.map(|item| {
            let wanted = limit.min(rows(&item) as u64) as usize;
            limit -= wanted as u64;
            if wanted < rows(&item) { first_rows(item, wanted) } else { item }
        }))
    })
}

/// Each thread writes the text of its own rows.
fn write_lines(out: &mut Out, lines: Lines, query: &Query, limit: u64, monitor: &Monitor) -> Result<()> {
    let schema = query.schema();
    out.bytes(lines.header(&schema).as_bytes())?;
    let texts = Ordered::new(query, monitor, move |rows| {
        let count = rows.len();
        let text = lines.of(&rows.into_arrow(&schema)?)?;
        Ok((text.capacity(), (count, text)))
    });
    let first_lines = |(_, text): (usize, Vec<u8>), count| {
        (count, text.split_inclusive(|&byte| byte == b'\n').take(count).flatten().copied().collect())
    };
    limited(texts, limit, |&(rows, _)| rows, first_lines).try_for_each(|item| out.bytes(&item?.1))
}

fn write_arrow(out: &mut Out, query: &Query, batches: impl Iterator<Item = Result<RecordBatch>>) -> Result<()> {
    let failed = |error| match error {
        ArrowError::IoError(_, cause) => unwritten(cause),
        other => Error::failed(other),
    };
    let mut writer = StreamWriter::try_new(&mut out.0, &query.schema()).map_err(failed)?;
    for batch in batches {
        writer.write(&batch?).and_then(|()| writer.flush()).map_err(failed)?;
    }
    writer.finish().map_err(failed)
}
