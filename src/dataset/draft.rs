//! A file is written under a temporary name, synced, and only then renamed to where readers look.

use super::{
    Workshop,
    disk::{self, attempt},
};
use crate::error::{Error, Result};
use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    ops::Range,
    path::{Path, PathBuf},
};
use xxhash_rust::xxh3::Xxh3;

/// A file on its way to its place. Dropping it before `publish` removes it.
pub(super) struct Draft {
    writer: BufWriter<Sink>,
    /// Dropped after the file is closed, as Windows needs.
    path: Doomed,
}

struct Doomed(PathBuf);

struct Sink {
    file: File,
    path: PathBuf,
    hasher: Box<Xxh3>,
    bytes: u64,
}

const WRITEBACK_STEP: u64 = 4 << 20;

/// Lets the disk work while the threads do, so that the sync at the end has little to wait for.
/// On Linux, this advice starts writing the dirty pages. Nothing depends on it.
#[cfg(target_os = "linux")]
fn start_writeback(file: &File, bytes: Range<u64>) {
    let length = std::num::NonZero::new(bytes.end - bytes.start);
    rustix::fs::fadvise(file, bytes.start, length, rustix::fs::Advice::DontNeed).ok();
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &File, _: Range<u64>) {}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        disk::consult("write", &self.path)?;
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        let steps_before = self.bytes / WRITEBACK_STEP;
        self.bytes += written as u64;
        if self.bytes / WRITEBACK_STEP > steps_before {
            start_writeback(&self.file, steps_before * WRITEBACK_STEP..self.bytes / WRITEBACK_STEP * WRITEBACK_STEP);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft {
    pub fn create(workshop: &Workshop) -> Result<Self> {
        let path = workshop.new_draft_path();
        let file = attempt("create", &path, || File::create_new(&path))?;
        let sink = Sink { file, path: path.clone(), hasher: Box::default(), bytes: 0 };
        Ok(Self { writer: BufWriter::with_capacity(1 << 18, sink), path: Doomed(path) })
    }

    pub fn holding(workshop: &Workshop, bytes: &[u8]) -> Result<Self> {
        let mut draft = Self::create(workshop)?;
        draft.append(bytes).map(|()| draft)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|cause| Error::file("write", self.path(), cause))
    }

    pub fn path(&self) -> &Path {
        &self.path.0
    }

    /// Flushes, and returns the size and the XXH3-128 digest of what was written.
    pub fn digest(&mut self) -> Result<(u64, u128)> {
        self.writer.flush().map_err(|cause| Error::file("write", &self.path.0, cause))?;
        let sink = self.writer.get_ref();
        Ok((sink.bytes, sink.hasher.digest128()))
    }

    pub fn publish(mut self, target: &Path) -> Result<()> {
        self.digest()?;
        let Self { writer, path } = self;
        disk::sync(&writer.get_ref().file, &path.0)?;
        // An SMB server may refuse to rename a file that is open.
        drop(writer);
        attempt("rename a file to", target, || fs::rename(&path.0, target))?;
        disk::sync_parent(target)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Drop for Doomed {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}
