//! Where the bytes of an output go.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::temporary::Temporary;

pub(super) enum Destination {
    Stdout,
    /// A device, a FIFO or an open descriptor, which a rename would replace rather than write to.
    Stream(File),
    File(Temporary),
    /// A file with no name, in this folder.
    Scratch(File, PathBuf),
}

/// What a path leads to.
enum Target {
    Stdout,
    Stream,
    File(PathBuf),
}

impl Destination {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        match resolve(path)? {
            Target::Stdout => Ok(Self::Stdout),
            Target::Stream => OpenOptions::new().append(true).open(path).map(Self::Stream),
            Target::File(target) => Temporary::replacing(target).map(Self::File),
        }
    }

    /// Tries all of [`open`](Self::open) but a stream, whose reader would take the closing for the end.
    pub(super) fn check(path: &Path) -> io::Result<()> {
        match resolve(path)? {
            Target::File(target) => Temporary::replacing(target).map(drop),
            Target::Stdout | Target::Stream => Ok(()),
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().write_all(bytes),
            Self::Stream(file) | Self::Scratch(file, _) => file.write_all(bytes),
            Self::File(temporary) => temporary.file().write_all(bytes),
        }
    }

    pub(super) fn temporary_file(&self) -> Option<&File> {
        match self {
            Self::File(temporary) => Some(temporary.file()),
            Self::Stdout | Self::Stream(_) | Self::Scratch(..) => None,
        }
    }

    pub(super) fn rewind(&self) -> io::Result<()> {
        self.temporary_file().map_or(Ok(()), |mut file| file.rewind())
    }

    pub(super) fn folder(&self) -> PathBuf {
        match self {
            Self::File(temporary) => temporary.folder().into(),
            Self::Scratch(_, folder) => folder.clone(),
            Self::Stdout | Self::Stream(_) => std::env::temp_dir(),
        }
    }

    pub(super) fn commit(self) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::Stream(_) | Self::Scratch(..) => Ok(()),
            Self::File(temporary) => temporary.commit(),
        }
    }
}

fn resolve(path: &Path) -> io::Result<Target> {
    if path == Path::new("-") || path == Path::new("/dev/stdout") {
        return Ok(Target::Stdout);
    }
    let is_folder = || io::Error::new(ErrorKind::IsADirectory, "it names a directory; give a file's name");
    match path.metadata() {
        Ok(found) if found.is_dir() => return Err(is_folder()),
        Ok(found) if !found.is_file() => return Ok(Target::Stream),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ if path.to_string_lossy().ends_with(std::path::is_separator) => return Err(is_folder()),
        _ => {}
    }
    // Links are followed one by one, since the last may lead to a file that doesn't exist yet.
    // A loop of them has already failed above.
    let mut target = std::path::absolute(path)?;
    while let Ok(next) = target.read_link() {
        if target.starts_with("/proc") || target.starts_with("/dev/fd") {
            return Ok(Target::Stream);
        }
        target.pop();
        target.push(next);
    }
    Ok(Target::File(target))
}
