//! Config files: TOML, with the flags' names as keys.

use super::Options;
use crate::{
    error::{Error, Result},
    text::{decoded, quoted},
};
use std::{fs::File, io::Read, path::Path};
use toml::Value;

const KEYS: &str =
    "from, to, table, primes, out, columns, where, summary-only, threads, kernel, method, shard, dry-run, force";
const LARGEST_FILE: u64 = 1 << 20;

impl Options {
    pub fn from_config(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| decoded(file)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::usage(format!("cannot read the config {}: {cause}", path.display())))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(Error::usage(format!("{} is no config: it is larger than 1 MiB", path.display())));
        }
        // Bytes of a legacy code page are harmless in comments, and are refused in values below.
        parse(&String::from_utf8_lossy(&bytes)).map_err(|error| error.at(path.display()))
    }
}

fn parse(text: &str) -> Result<Options> {
    // Ctrl-Z ends a DOS file, and a bare CR an old Mac line.
    let text = text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n");
    let text: String = text.lines().map(|line| quote_number(line) + "\n").collect();
    let table: toml::Table = text.parse().map_err(|cause: toml::de::Error| {
        let number =
            cause.span().map_or(1, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        let line = text.lines().nth(number - 1).unwrap_or_default();
        let hint = if line.contains('\\') { "; put a Windows path in 'single quotes'" } else { "" };
        Error::usage(format!("line {number}, {}: {}{hint}", quoted(line), cause.message().replace('\n', "; ")))
    })?;

    let mut options = Options::default();
    for (key, value) in &table {
        let name = key.replace('_', "-");
        if name != *key && table.contains_key(&name) {
            return Err(Error::usage(format!("{name} is given twice")));
        }
        let set = match name.as_str() {
            "from" => string(value).map(|text| options.from = Some(text)),
            "to" => string(value).map(|text| options.to = Some(text)),
            "table" => string(value).map(|text| options.table = Some(text)),
            "primes" => flag(value).map(|flag| options.primes = Some(flag)),
            "out" => string(value).map(|text| options.out = Some(expand_home(&text))),
            "columns" => strings(value).map(|texts| options.columns = Some(texts)),
            "where" => strings(value).map(|texts| options.conditions = Some(texts)),
            "summary-only" => flag(value).map(|flag| options.summary_only = Some(flag)),
            "threads" => string(value).map(|text| options.threads = Some(text)),
            "kernel" => string(value).map(|text| options.kernel = Some(text)),
            "method" => string(value).map(|text| options.method = Some(text)),
            "shard" => string(value).map(|text| options.shard = Some(text)),
            "dry-run" => flag(value).map(|flag| options.dry_run = Some(flag)),
            "force" => flag(value).map(|flag| options.force = Some(flag)),
            _ => return Err(Error::usage(format!("unknown key {}; the keys are {KEYS}", quoted(key)))),
        };
        set.map_err(|wanted| Error::usage(format!("{key} must be {wanted}")))?;
    }
    Ok(options)
}

/// Puts a bare number in quotes. TOML would refuse `2^32`, and would round `1e18` through a float.
fn quote_number(line: &str) -> String {
    if let Some((key, rest)) = line.split_once('=')
        && ["from", "to", "threads", "shard"].contains(&key.trim().trim_matches(['"', '\'']))
        && let value = rest.split('#').next().unwrap_or_default().trim()
        && !value.is_empty()
        && !value.contains(['"', '\'', '[', '{'])
    {
        return format!("{key}= '{value}'");
    }
    line.into()
}

/// No shell has seen a config's text, so `~/` is expanded here.
fn expand_home(path: &str) -> std::path::PathBuf {
    path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| path.into())
}

fn string(value: &Value) -> Result<String, &'static str> {
    match value {
        Value::String(text) if text.contains('\u{fffd}') => Err("valid text; save the file as UTF-8"),
        Value::String(text) if text.contains(char::is_control) => {
            Err("free of control characters; put a Windows path in 'single quotes'")
        }
        Value::String(text) => Ok(text.clone()),
        _ => Err("one value, with text in quotes"),
    }
}

fn strings(value: &Value) -> Result<Vec<String>, &'static str> {
    match value {
        Value::Array(values) => values.iter().map(string).collect(),
        single => string(single).map(|text| vec![text]),
    }
}

fn flag(value: &Value) -> Result<bool, &'static str> {
    value.as_bool().ok_or("true or false, without quotes")
}
