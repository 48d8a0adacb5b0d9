//! Paths that no shell has expanded: `--out=~/x`, and anything in a config.
//!
//! A path that exists as it is written is taken as it is, so that an older dataset in a folder
//! called `~` still resumes. On the command line `./` in front keeps any name literal.

use crate::{
    error::{Error, Result},
    text::quoted,
};
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::path::{Component, Path, PathBuf};

/// For clap: expands `~` or a variable at the start.
pub(super) fn user_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| expand(&path, 1))
}

/// Expands `~` at the start, and `$NAME` or `${NAME}` anywhere.
pub(super) fn config_path(text: &str) -> Result<PathBuf> {
    expand(Path::new(text), usize::MAX)
}

/// As the OEIS names them, b003558.txt, or as a browser or DOS has saved that.
pub(super) fn is_named_like_a_b_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let stem = name.strip_prefix('b').and_then(|name| name.strip_suffix(".txt")).unwrap_or_default();
    let number = stem.split([' ', '(']).next().unwrap_or_default();
    number.len() == 6 && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// Looks at the first `components` of the path.
fn expand(path: &Path, components: usize) -> Result<PathBuf> {
    if path.exists() {
        return Ok(path.into());
    }
    let mut expanded = PathBuf::new();
    for (at, component) in path.components().enumerate() {
        match component.as_os_str().to_str().filter(|_| at < components && matches!(component, Component::Normal(_))) {
            Some("~") if at == 0 => {
                expanded = std::env::home_dir().ok_or_else(|| Error::usage("there is no home folder for ~"))?
            }
            Some(name) if at == 0 && name.starts_with('~') => {
                return Err(Error::usage(format!(
                    "{} is not expanded; give the whole path, or put ./ before a literal name",
                    quoted(name)
                )));
            }
            Some(name) if at == 0 && (name.starts_with('$') || components > 1) => expanded.push(with_variables(name)?),
            Some(name) if at > 0 => expanded.push(with_variables(name)?.trim_start_matches('/')),
            _ => expanded.push(component),
        }
    }
    Ok(expanded)
}

fn with_variables(text: &str) -> Result<String> {
    let mut parts = text.split('$');
    let mut expanded = parts.next().unwrap_or_default().to_string();
    for part in parts {
        let name_length = part.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(part.len());
        let (name, rest) =
            part.strip_prefix('{').and_then(|braced| braced.split_once('}')).unwrap_or(part.split_at(name_length));
        if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            expanded = expanded + "$" + part;
            continue;
        }
        let value = std::env::var(name).ok().filter(|value| !value.is_empty());
        expanded += &value.ok_or_else(|| Error::usage(format!("the variable {name} in the path is not set")))?;
        expanded += rest;
    }
    Ok(expanded)
}
