//! `quasiorder groups`.

use super::{
    choice::one_of,
    console::{Out, WAS_TERMINAL, note},
    monitor::noting,
    paths::{is_named_like_a_b_file, user_path},
    tabular::{Lines, write_aligned, write_b_file},
};
use crate::{
    Dataset, Error, Groups,
    error::Result,
    expr::parse_i64,
    groups::Wide,
    text::{Choice, choices, quoted, suggestion},
};
use arrow::{
    array::{BooleanArray, RecordBatch},
    datatypes::{DataType, Field, Schema, SchemaRef, i256},
};
use parquet::{arrow::ArrowWriter, file::metadata::KeyValue};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

choices! { enum Format, "format":
    Text "text" "Aligned columns",
    Csv "csv" "Commas between the values, under a header",
    Tsv "tsv" "Tabs between the values, under a header",
    Json "json" "One object on each line",
    BFile "bfile" "The values of one column, numbered as the OEIS wants them",
    Parquet "parquet" "With --out",
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of a sweep with --group-by
    #[arg(value_parser = user_path())]
    dir: PathBuf,
    /// How to print the groups [default: by the ending of --out, or else text]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Format>())]
    format: Option<Format>,
    /// Write to this file, such as x.parquet or x.csv
    #[arg(long, value_name = "FILE", value_parser = user_path())]
    out: Option<PathBuf>,
    /// Keep the groups whose one key beats that of every group with a smaller least_b
    #[arg(long)]
    records: bool,
    /// Turn counts and sums into running totals
    #[arg(long)]
    cumulative: bool,
    /// The column of a b-file [default: least_b]
    #[arg(long, value_name = "NAME")]
    columns: Option<String>,
    /// Number the lines of a b-file from N [default: by the one key up to its first gap, or else from 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = parse_i64)]
    offset: Option<i64>,
}

/// Endings that promise a format which is not written.
const FOREIGN: &str =
    "arrow arrows feather ipc orc avro xlsx xls ods html xml pdf svg db sqlite duckdb gz bz2 xz zst zip";

impl Args {
    fn format(&self) -> Result<Format> {
        let out = self.out.as_deref().unwrap_or(Path::new(""));
        let ending = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if FOREIGN.split(' ').any(|foreign| foreign == ending) {
            return Err(Error::usage(format!("groups cannot be written as .{ending}; use .parquet, .csv or .json")));
        }
        let by_ending = Format::named(ending.trim_start_matches("nd").trim_end_matches('l')).ok();
        let by_ending = by_ending.or(is_named_like_a_b_file(out).then_some(Format::BFile));
        let format = self.format.or(by_ending).unwrap_or(Format::Text);
        if by_ending.is_some_and(|by_ending| by_ending != format) {
            return Err(Error::usage(format!("the ending of --out does not fit --format {format}")));
        } else if format == Format::Parquet && self.out.is_none() && *WAS_TERMINAL {
            return Err(Error::usage("--format parquet is binary; give --out"));
        } else if format != Format::BFile && (self.columns.is_some() || self.offset.is_some()) {
            return Err(Error::usage("--columns and --offset go with --format bfile"));
        }
        Ok(format)
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let format = args.format()?;
    let mut groups = Dataset::open(&args.dir)?.groups(&noting())?;
    if args.records {
        groups = groups.records()?;
    }
    if args.cumulative {
        groups = groups.cumulative();
    }
    let warning = (!groups.is_complete()).then(|| format!("UNFINISHED: these groups cover only {}", groups.coverage));
    let is_commented = [Format::Text, Format::BFile].contains(&format);
    if !(is_commented && args.out.is_none() && *WAS_TERMINAL) {
        warning.iter().for_each(note);
    }
    // A file outlives the warning, so it carries one of its own.
    let is_marked = warning.is_some() && args.out.is_some() && !is_commented;
    let wide = if format == Format::Parquet { Wide::Digits38 } else { Wide::Digits76 };
    let schema = with_mark(groups.grouping().schema(wide), is_marked);
    let batches = groups.batches_as(wide).map(|batch| marked(batch?, &schema));
    let write_lines = |out: &mut Out, lines: Lines, mut batches: Box<dyn Iterator<Item = Result<RecordBatch>> + '_>| {
        write!(out, "{}", lines.header(&schema))?;
        batches.try_for_each(|batch| out.bytes(&lines.of(&batch?)?))
    };
    let print = |out: &mut Out| {
        warning.iter().filter(|_| is_commented).try_for_each(|warning| writeln!(out, "# {warning}"))?;
        match format {
            Format::Text => write_aligned(out, &schema, batches),
            Format::Csv => write_lines(out, Lines::Csv, Box::new(batches)),
            Format::Tsv => write_lines(out, Lines::Tsv, Box::new(batches)),
            Format::Json => write_lines(out, Lines::Json, Box::new(batches)),
            Format::BFile => b_file(out, &groups, args),
            Format::Parquet => parquet(out, &groups, &schema, batches),
        }
    };
    match &args.out {
        Some(path) => Out::to_file(path, print),
        None => Out::with(print),
    }
}

fn with_mark(schema: SchemaRef, is_marked: bool) -> SchemaRef {
    let mark = is_marked.then(|| Arc::new(Field::new("UNFINISHED", DataType::Boolean, false)));
    Schema::new(schema.fields().iter().cloned().chain(mark).collect::<Vec<_>>()).into()
}

fn marked(batch: RecordBatch, schema: &SchemaRef) -> Result<RecordBatch> {
    let mut columns = batch.columns().to_vec();
    columns.resize_with(schema.fields().len(), || Arc::new(BooleanArray::from(vec![true; batch.num_rows()])));
    RecordBatch::try_new(Arc::clone(schema), columns).map_err(Error::failed)
}

fn parquet(
    out: &mut Out,
    groups: &Groups,
    schema: &SchemaRef,
    batches: impl Iterator<Item = Result<RecordBatch>>,
) -> Result<()> {
    let mut writer = ArrowWriter::try_new(&mut out.0, Arc::clone(schema), None).map_err(Error::failed)?;
    let about = serde_json::json!({ "complete": groups.is_complete(), "covered": groups.covered() });
    writer.append_key_value_metadata(KeyValue::new("quasiorder".into(), about.to_string()));
    for batch in batches {
        writer.write(&batch?).map_err(Error::failed)?;
    }
    writer.close().map(drop).map_err(Error::failed)
}

/// A sequence such as "the least prime with index n" ends at the first n that has no group. Plain
/// numbering would shift every later term.
fn b_file(out: &mut Out, groups: &Groups, args: &Args) -> Result<()> {
    let names = groups.grouping().column_names();
    let wanted = args.columns.as_deref().unwrap_or("least_b");
    let column = names.iter().position(|name| name.eq_ignore_ascii_case(wanted.trim())).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        Error::usage(format!("the groups have no column {}; {}", quoted(wanted), suggestion(wanted, &names)))
    })?;
    if args.records || args.offset.is_some() || groups.grouping().keys.len() > 1 {
        let mut indices = i128::from(args.offset.unwrap_or(1))..;
        return groups
            .batches_as(Wide::Digits76)
            .try_for_each(|batch| write_b_file(out, batch?.column(column), indices.by_ref()));
    }
    let mut next = None;
    for row in groups.rows() {
        let row = row?;
        if let Some(missing) = next.filter(|&next| next != row[0]) {
            note(format_args!(
                "the b-file ends here, as no group has {} = {missing}; --offset 1 numbers all groups instead",
                names[0]
            ));
            break;
        }
        writeln!(out, "{} {}", row[0], row[column])?;
        next = Some(row[0].wrapping_add(i256::ONE));
    }
    Ok(())
}
