//! Makes what has been written outlast a power cut.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

pub(super) fn sync_and_close(file: File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if !cannot_sync(&error) => Err(error),
        _ => close(file),
    }
}

/// Some file systems have no way to sync, which is no reason to lose the result.
fn cannot_sync(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::ENOTSUP) {
        return true;
    }
    matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
}

/// Dropping a file would ignore the error.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours alone, and is not used again.
    let status = unsafe { libc::close(std::os::fd::IntoRawFd::into_raw_fd(file)) };
    match (status != 0).then(io::Error::last_os_error) {
        // The file is closed all the same.
        Some(error) if error.kind() != ErrorKind::Interrupted => Err(error),
        _ => Ok(()),
    }
}

#[cfg(not(unix))]
fn close(_closed_here: File) -> io::Result<()> {
    Ok(())
}

/// Syncs a rename where the system allows it. If it doesn't, a power cut leaves the old file or the new one, whole.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
