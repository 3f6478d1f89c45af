//! An output under a temporary name, which takes the place of its target only once it is whole.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use super::durable;
use crate::fork::PerProcess;

/// The temporary files that exist, or `None` once they are abandoned. Each is created, renamed and removed
/// under this lock, so that [`abandon_outputs`] misses none.
/// A forked child has none of its parent's.
static LIVE: PerProcess<Mutex<Option<Vec<PathBuf>>>> = PerProcess::new();

fn live() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    crate::lock(live_files())
}

fn live_files() -> &'static Mutex<Option<Vec<PathBuf>>> {
    LIVE.get_or_init(|| Mutex::new(Some(Vec::new())))
}

/// Removes the temporary file of every unfinished output, for a program that is about to exit on a signal.
///
/// Existing files stay as they were, and from then on every write to a file fails. It takes a lock, so call
/// it from a thread, as the `ctrlc` crate does, and not from inside a raw signal handler.
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let writer = io::Writer::create(folder.path().join("out.npy"), 8, Modulus::new(7)?, &Default::default())?;
/// io::abandon_outputs();
/// assert_eq!(std::fs::read_dir(&folder)?.count(), 0);
/// assert!(writer.finish().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn abandon_outputs() {
    remove_all(&mut live());
}

/// The same, unless that would mean waiting for the lock.
pub(crate) fn abandon_outputs_without_waiting() {
    if let Ok(mut live) = live_files().try_lock() {
        remove_all(&mut live);
    }
}

fn remove_all(live: &mut Option<Vec<PathBuf>>) {
    for path in live.take().unwrap_or_default() {
        let _ = fs::remove_file(path);
    }
}

pub(super) struct Temporary {
    file: File,
    name: TemporaryName,
    target: PathBuf,
}

/// Dropping it removes the file, if that still has this name.
struct TemporaryName(PathBuf);

impl Temporary {
    /// An empty file beside `target`, which is an absolute path and no link.
    pub(super) fn replacing(target: PathBuf) -> io::Result<Self> {
        // A rename would replace even a read-only file, so the right to write it is tested first.
        let existing = match OpenOptions::new().write(true).open(&target) {
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let folder = target.parent().filter(|folder| folder.is_dir());
        let folder =
            folder.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "its directory doesn't exist"))?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".kronvolve-").suffix(".tmp");
        #[cfg(unix)]
        if existing.is_none() {
            // The umask applies to this, as it does for any new file.
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let temporary = {
            let mut live = live();
            let live = live.as_mut().ok_or(ErrorKind::Interrupted)?;
            let created = builder.tempfile_in(folder).map_err(|error| error.kind())?;
            let (file, path) = created.keep()?;
            live.push(path.clone());
            Self { file, name: TemporaryName(path), target }
        };
        existing.inspect(|existing| temporary.inherit(existing));
        Ok(temporary)
    }

    /// Takes the owner and permissions of the file to be replaced, as far as the user and the file system allow.
    fn inherit(&self, existing: &Metadata) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&self.file, Some(existing.uid()), Some(existing.gid()))
                .or_else(|_| fchown(&self.file, None, Some(existing.gid())));
        }
        let _ = self.file.set_permissions(existing.permissions());
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    pub(super) fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Some systems report a failed write only now, and a rename may reach the disk before the data does.
    pub(super) fn commit(self) -> io::Result<()> {
        let Self { file, name, target } = self;
        durable::sync_and_close(file)?;
        {
            let mut live = live();
            let live = live.as_mut().ok_or(ErrorKind::Interrupted)?;
            fs::rename(&name.0, &target)?;
            live.retain(|path| *path != name.0);
        }
        durable::sync_folder(folder_of(&target));
        Ok(())
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if let Some(live) = live().as_mut()
            && let Some(index) = live.iter().position(|path| *path == self.0)
        {
            let _ = fs::remove_file(live.swap_remove(index));
        }
    }
}
