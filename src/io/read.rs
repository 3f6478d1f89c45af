//! Opens an input, finds its format and loads it within the memory allowed.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::binary::{NPY_MAGIC, Source};
use super::budget::Budget;
use super::format::Format;
use super::meaning::Meaning;
use super::message::{cannot_read, input_name};
use super::{Array, Shape, text};
use crate::memory;
use crate::{Error, Modulus, Result, Word};

/// Choices for [`read`] and [`read_counts`].
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("table.csv");
/// std::fs::write(&path, "index;Count\n0;3,0\n1;-1,0\n")?;
/// let options = io::ReadOptions::new().column("count").memory(1 << 20);
/// assert_eq!(*io::read::<u32>(&path, Modulus::new(10)?, &options)?, [3, 9]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) column: Option<String>,
    memory: Option<u64>,
}

impl ReadOptions {
    /// No column named, and the memory that the machine has free.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of a table to read: its name in any letter case, or its number from 1.
    #[must_use]
    pub fn column(mut self, name_or_number: impl Into<String>) -> Self {
        self.column = Some(name_or_number.into());
        self
    }

    /// The most bytes that reading may hold: the values, and the text that they are read from.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }
}

/// Reads the integers of a file, or of stdin if `path` is `-`, in time linear in its size.
///
/// Each word is congruent to its integer under `modulus`. Unsigned binary files as wide as `W` are read
/// straight into the array, so their words may be `modulus` or more; every job accepts that.
/// The [module](super) has an example.
///
/// # Errors
///
/// [`Error::Invalid`] for a file that is empty, damaged or ambiguous, and for `u32` words under a modulus
/// above 2^32. [`Error::TooLarge`] if it doesn't fit in memory. [`Error::Io`] if it can't be read.
pub fn read<W: Word>(path: impl AsRef<Path>, modulus: Modulus, options: &ReadOptions) -> Result<Array<W>> {
    let meaning = Meaning::residues(modulus);
    if meaning.is_wide() && size_of::<W>() < 8 {
        return Err(Error::Invalid(format!("residues modulo {modulus} don't fit in u32; read them as u64")));
    }
    load(path.as_ref(), meaning, options)
}

/// Reads the counts of a subset-sums job: plain integers from 0 to 2^64 - 1, never reduced.
///
/// # Errors
///
/// Those of [`read`], and [`Error::Invalid`] for a count that is negative or too large.
///
/// ```
/// use kronvolve::io;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("counts.txt");
/// std::fs::write(&path, "0 5000000000")?;
/// assert_eq!(*io::read_counts(&path, &io::ReadOptions::new())?, [0, 5_000_000_000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_counts(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Array<u64>> {
    load(path.as_ref(), Meaning::Counts, options)
}

/// The shape of a binary file, from its header and size alone, to plan a job before loading it.
///
/// It is `None` for text and for pipes, whose length only reading can tell. They are left unread.
///
/// # Errors
///
/// [`Error::Invalid`] if the header is damaged or disagrees with the size, [`Error::Io`] if it can't be read.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("a.u64");
/// std::fs::write(&path, [0; 32])?;
/// assert_eq!(kronvolve::io::peek(&path)?.map(|shape| shape.len), Some(4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn peek(path: impl AsRef<Path>) -> Result<Option<Shape>> {
    let source = Source::open_if_binary(path.as_ref(), Meaning::Counts)?;
    Ok(source.map(|source| source.shape()))
}

fn load<W: Word>(path: &Path, meaning: Meaning, options: &ReadOptions) -> Result<Array<W>> {
    let name = input_name(path);
    let budget = Budget { name: &name, asked: options.memory };
    if let Some(source) = Source::open_if_binary(path, meaning)? {
        budget.admit(source.len() * size_of::<W>() as u64)?;
        return source.load();
    }
    let format = Format::of(path);
    let bytes = slurp(path, format, &budget)?;
    if is_binary(format, &bytes) {
        let held = bytes.len() as u64;
        let source = Source::from_bytes(bytes, &name, format, meaning)?;
        budget.admit(held + source.len() * size_of::<W>() as u64)?;
        return source.load();
    }
    text::read(bytes, &budget, meaning, options.column.as_deref())
}

fn is_binary(format: Format, start: &[u8]) -> bool {
    matches!(format, Format::Npy | Format::Raw(_)) || start.starts_with(NPY_MAGIC)
}

/// All the bytes of a text file or a pipe.
fn slurp(path: &Path, format: Format, budget: &Budget) -> Result<Vec<u8>> {
    const FIRST: u64 = 4096;
    let failed = |source| cannot_read(budget.name, source);
    let (mut reader, known): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(std::io::stdin().lock()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let len = file.metadata().map_err(failed)?.len();
        (Box::new(file), len)
    };
    let mut bytes = Vec::new();
    reader.by_ref().take(FIRST).read_to_end(&mut bytes).map_err(failed)?;
    if !is_binary(format, &bytes) {
        text::refuse_foreign(&bytes, budget.name)?;
    }
    budget.admit(known)?;
    let mut whole = memory::zeroed((known + FIRST) as usize)?;
    whole.splice(.., bytes);
    let mut bytes = whole;
    // A pipe may never end, so it is read in steps that are each admitted before the next.
    let (mut asked, mut step) = (FIRST, known.max(FIRST));
    while bytes.len() as u64 == asked {
        bytes.try_reserve_exact(step as usize).map_err(|error| failed(error.into()))?;
        reader.by_ref().take(step).read_to_end(&mut bytes).map_err(failed)?;
        budget.admit(bytes.len() as u64)?;
        asked += step;
        step = asked / 4;
    }
    Ok(bytes)
}
