//! Every change to the file system goes through here, so that tests can fail each one in turn.
//!
//! A file is written under a temporary name, synced, and only then renamed to where readers look.

use crate::error::{Error, Result};
use std::{
    fs::{self, File, TryLockError},
    io::{self, BufWriter, ErrorKind, Write},
    ops::Range,
    path::{Path, PathBuf},
    time::Duration,
};
use xxhash_rust::xxh3::Xxh3;

/// Runs one operation on `path`, and names both if it fails.
fn attempt<T>(action: &'static str, path: &Path, operation: impl FnOnce() -> io::Result<T>) -> Result<T> {
    #[cfg(test)]
    faults::consult(action, path).map_err(|cause| Error::file(action, path, cause))?;
    operation().map_err(|cause| Error::file(action, path, cause))
}

/// Creates a folder and its parents, durably.
pub(super) fn create_folder(path: &Path) -> Result<()> {
    let missing: Vec<&Path> =
        path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()).collect();
    if !missing.is_empty() {
        attempt("create the folder", path, || fs::create_dir_all(path))?;
    }
    missing.into_iter().try_for_each(sync_parent)
}

/// Makes the creation, renaming or removal of `path` durable.
fn sync_parent(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    attempt("sync", folder, || match File::open(folder).and_then(|handle| handle.sync_all()) {
        // Windows and some network file systems cannot sync a folder.
        Err(cause)
            if matches!(
                cause.kind(),
                ErrorKind::InvalidInput | ErrorKind::Unsupported | ErrorKind::PermissionDenied
            ) =>
        {
            Ok(())
        }
        outcome => outcome,
    })
}

pub(super) fn remove_if_present(path: &Path) -> Result<()> {
    if !path.exists() {
        return Ok(());
    }
    attempt("remove", path, || {
        fs::remove_file(path).or_else(|cause| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) })
    })?;
    sync_parent(path)
}

/// The names in a folder, sorted. A folder that does not exist has none.
pub(super) fn list(folder: &Path) -> Result<Vec<String>> {
    let names = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect());
    let mut names: Vec<String> = match names {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
        other => other.map_err(|cause| Error::file("read the folder", folder, cause))?,
    };
    names.sort_unstable();
    Ok(names)
}

/// Holds the lock file at `path` until the result is dropped, where the file system has locks.
pub(super) fn lock(path: &Path) -> Result<File> {
    let file = attempt("create", path, || File::options().create(true).append(true).open(path))?;
    file.lock().ok();
    Ok(file)
}

pub(super) const TEMPORARY: &str = ".tmp";

fn host_tag() -> String {
    format!("{:08x}", xxhash_rust::xxh3::xxh3_64(gethostname::gethostname().as_encoded_bytes()) as u32)
}

/// Removes the temporary files of processes that have died.
///
/// A live writer holds a lock on its file. Locks may not reach across machines, so another
/// machine's file must also have been left alone for a day.
pub(super) fn remove_abandoned(folder: &Path) -> Result<()> {
    for name in list(folder)?.iter().filter(|name| name.ends_with(TEMPORARY)) {
        let path = folder.join(name);
        let Ok(file) = File::options().append(true).open(&path) else { continue };
        let is_old = file
            .metadata()
            .and_then(|meta| meta.modified())
            .is_ok_and(|time| time.elapsed().is_ok_and(|age| age > Duration::from_secs(86_400)));
        let abandoned = match file.try_lock() {
            Ok(()) => is_old || name.starts_with(&host_tag()),
            Err(TryLockError::WouldBlock) => false,
            Err(TryLockError::Error(_)) => is_old,
        };
        if abandoned {
            fs::remove_file(&path).ok();
        }
    }
    Ok(())
}

/// A file on its way to its place. Dropping it before `publish` removes it.
pub(super) struct Draft {
    pub path: PathBuf,
    writer: BufWriter<Sink>,
}

struct Sink {
    file: File,
    #[cfg(test)]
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
        #[cfg(test)]
        faults::consult("write", &self.path)?;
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
    pub fn create(folder: &Path) -> Result<Self> {
        loop {
            let path =
                folder.join(format!("{}-{}-{:016x}{TEMPORARY}", host_tag(), std::process::id(), fastrand::u64(..)));
            let file = attempt("create", &path, || File::create_new(&path))?;
            file.lock().ok();
            // Another process may have taken it for abandoned just before the lock.
            if path.exists() {
                let sink = Sink {
                    file,
                    #[cfg(test)]
                    path: path.clone(),
                    hasher: Box::default(),
                    bytes: 0,
                };
                return Ok(Self { path, writer: BufWriter::with_capacity(1 << 18, sink) });
            }
        }
    }

    /// Writes `bytes` to `target` by way of a draft in `folder`.
    pub fn publish_bytes(folder: &Path, bytes: &[u8], target: &Path) -> Result<()> {
        let mut draft = Self::create(folder)?;
        draft.write_all(bytes).map_err(|cause| Error::file("write", &draft.path, cause))?;
        draft.publish(target)
    }

    /// Flushes, and returns the size and the XXH3-128 digest of what was written.
    pub fn digest(&mut self) -> Result<(u64, u128)> {
        self.writer.flush().map_err(|cause| Error::file("write", &self.path, cause))?;
        let sink = self.writer.get_ref();
        Ok((sink.bytes, sink.hasher.digest128()))
    }

    pub fn publish(mut self, target: &Path) -> Result<()> {
        self.digest()?;
        attempt("sync", &self.path, || self.writer.get_ref().file.sync_all())?;
        attempt("rename a file to", target, || fs::rename(&self.path, target))?;
        sync_parent(target)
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

impl Drop for Draft {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}

/// Lets a test watch, and fail, the operations below one folder.
#[cfg(test)]
pub(crate) mod faults {
    use std::{
        io,
        path::{Path, PathBuf},
        sync::Mutex,
    };

    type Hook = Box<dyn FnMut(&'static str, &Path) -> io::Result<()> + Send>;

    static HOOKS: Mutex<Vec<(PathBuf, Hook)>> = Mutex::new(Vec::new());

    pub fn during<T>(
        folder: &Path,
        hook: impl FnMut(&'static str, &Path) -> io::Result<()> + Send + 'static,
        run: impl FnOnce() -> T,
    ) -> T {
        HOOKS.lock().unwrap().push((folder.into(), Box::new(hook)));
        let outcome = run();
        HOOKS.lock().unwrap().retain(|(watched, _)| watched != folder);
        outcome
    }

    pub(super) fn consult(action: &'static str, path: &Path) -> io::Result<()> {
        HOOKS
            .lock()
            .unwrap()
            .iter_mut()
            .find(|(folder, _)| path.starts_with(folder))
            .map_or(Ok(()), |(_, hook)| hook(action, path))
    }
}
