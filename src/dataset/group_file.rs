//! The file that holds one chunk's groups: a line of text, and then a run.
//!
//! It is no Parquet file on purpose: a reader who opened it would take partial counts for totals.

use super::{Dataset, disk, reader::check_digest, receipt::Receipt};
use crate::{
    control::Control,
    error::{Error, Remedy, Result},
    groups::{GroupTable, Run, merge_runs, read_run, write_run},
};
use std::{
    io::{self, BufReader, Read, Seek, SeekFrom},
    path::PathBuf,
};

const HEADING: &[u8] = b"Partial counts for one chunk. `quasiorder groups` gives the totals.\n";
/// For the buffers of all files together.
const BUFFER_BYTES: usize = 64 << 20;

pub(super) fn encode(groups: GroupTable, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    write(HEADING)?;
    write_run(groups.into_run(), write)
}

/// A file that is open only while it is read from, as there may be more chunks than handles.
struct Bookmark {
    path: PathBuf,
    position: u64,
    control: Control,
}

impl Read for Bookmark {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.control.check().map_err(io::Error::other)?;
        let mut file = disk::open(&self.path)?;
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Dataset {
    /// The groups of all these chunks together. No group comes before every file has matched its digest.
    pub(super) fn merge_chunks(&self, receipts: &[Receipt], control: &Control) -> Result<Run> {
        let grouping = &self.manifest.settings.grouping;
        let width = grouping.column_names().len();
        let buffer = (BUFFER_BYTES / receipts.len().max(1)).clamp(256, 1 << 16);
        let mut runs = Vec::new();
        for (range, record) in receipts.iter().filter_map(|receipt| Some((receipt.range, receipt.file.as_ref()?))) {
            control.check()?;
            let path = self.data_path(range);
            check_digest(&path, record).map_err(|cause| {
                Error::dataset(format!("{} is damaged: {cause}", path.display()))
                    .with(Remedy::Repair(self.root.clone()))
            })?;
            let file = Bookmark { path: path.clone(), position: HEADING.len() as u64, control: control.clone() };
            let blame =
                move |cause: io::Error| cause.downcast().unwrap_or_else(|cause| Error::file("read", &path, cause));
            runs.push(read_run(BufReader::with_capacity(buffer.min(record.bytes as usize), file), width, blame));
        }
        Ok(merge_runs(runs, grouping.keys.len()))
    }
}
