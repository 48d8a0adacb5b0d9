//! The manifest: what a dataset is to hold.

use super::{Grid, sealed};
use crate::{
    arith::Base,
    error::{Error, Result},
    query::{Encoding, Named, Settings},
};
use serde::{Deserialize, Serialize};
use std::{fs, io::ErrorKind, path::Path};

/// Raise this with any change that an older program would misread, and keep reading the old ones.
/// A dataset keeps the version that it was begun with.
const FORMAT_VERSION: u32 = 4;
const PROGRAM_VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub(super) format_version: u32,
    /// The version that began the dataset.
    pub(super) program_version: String,
    pub settings: Settings,
    pub grid: Grid,
}

pub(super) enum Found {
    Sound(Box<Manifest>),
    Missing,
    Damaged(String),
}

impl Manifest {
    pub fn new(settings: Settings, grid: Grid) -> Self {
        Self { format_version: FORMAT_VERSION, program_version: PROGRAM_VERSION.into(), settings, grid }
    }

    pub(super) fn read(path: &Path) -> Result<Found> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u64,
        }

        let bytes = match fs::read(path) {
            Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(Found::Missing);
            }
            other => sealed::as_written(other.map_err(|cause| Error::file("read", path, cause))?),
        };
        // A later format may be sealed differently, so its version is looked at first.
        if let Ok(Versioned { format_version }) = serde_json::from_slice(&bytes)
            && format_version > u64::from(FORMAT_VERSION)
        {
            return Err(Error::dataset(format!(
                "{} has format version {format_version}, which is newer than this program's {FORMAT_VERSION}; upgrade quasiorder",
                path.display()
            )));
        }
        Ok(match sealed::body(&bytes).and_then(sealed::parse_body::<Self>) {
            Ok(manifest) if manifest.grid.is_coherent() && manifest.settings.is_coherent() => {
                Found::Sound(manifest.into())
            }
            Ok(_) => Found::Damaged("it contradicts itself".into()),
            Err(cause) => Found::Damaged(cause),
        })
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(sealed::seal(&serde_json::to_string_pretty(self).map_err(Error::failed)?))
    }

    /// A digest of the settings, which ties each receipt to them. Its recipe is part of the format.
    pub(super) fn fingerprint(&self) -> String {
        let Settings { table, primes, columns, conditions, decimal_sums, decimal_columns, .. } = &self.settings;
        let Settings { encoding, base, no_summary, grouping, .. } = &self.settings;
        let columns = Named::list(columns, ",");
        let mut text = format!("{table}|{primes}|{columns}|{}|{decimal_sums}", Vec::from(conditions.clone()).join(","));
        if *encoding != Encoding::Compact {
            text += &format!("|{encoding}");
        }
        if *base != Base::TWO {
            text += &format!("|base {base}");
        }
        if !grouping.is_empty() {
            text += &format!("|{}", grouping.identity());
        }
        if *no_summary {
            text += "|no summary";
        }
        if !decimal_columns.is_empty() {
            text += &format!("|decimal {}", decimal_columns.join(","));
        }
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
    }
}
