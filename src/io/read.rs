//! Opens an input, finds its format and loads it within the memory allowed.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::binary::{NPY_MAGIC, Source};
use super::budget::Budget;
use super::by_size::ListedRows;
use super::format::Format;
use super::meaning::Meaning;
use super::message::{cannot_read, input_name};
use super::{Array, ReadOptions, Shape, polar, text};
use crate::algebra::NumberType;
use crate::{Integers, Modulus, Number, Result, Word, memory};

/// Reads the numbers of a file, or of stdin if `path` is `-`, in time linear in its size.
///
/// Each word is congruent to its integer under `modulus`. Unsigned binary files as wide as `W` are read
/// straight into the array, so their words may be `modulus` or more; every job accepts that.
/// With [`Modulus::NONE`], each entry is its number: exactly for an integer type, and rounded for a float.
/// The [module](super) has an example.
///
/// # Errors
///
/// [`Error::Invalid`](crate::Error::Invalid) for a file that is empty, damaged or ambiguous, for a value that `W` cannot hold, NaN and
/// infinity among them unless a [semiring](ReadOptions::semiring) has it, and for `u32` words under a modulus above 2^32.
/// [`Error::TooLarge`](crate::Error::TooLarge) if it doesn't fit in memory. [`Error::Io`](crate::Error::Io) if it can't be read.
pub fn read<W: Number>(path: impl AsRef<Path>, modulus: Modulus, options: &ReadOptions) -> Result<Array<W>> {
    let meaning = Meaning::of(modulus, options.semiring, W::NUMBER_TYPE)?;
    if const { size_of::<W>() == 4 } {
        load::<u32>(path.as_ref(), meaning, options).map(Array::cast)
    } else {
        load::<u64>(path.as_ref(), meaning, options).map(Array::cast)
    }
}

/// Reads integers of any size, in time that is less than quadratic in their digits. The errors are those of [`read`].
///
/// ```
/// use kronvolve::{BigInt, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("a.txt");
/// std::fs::write(&path, "-1 0x100000000000000000000")?;
/// let values: Vec<BigInt> = io::read_integers(&path, &io::ReadOptions::new())?.iter().collect();
/// assert_eq!(values, [BigInt::from(-1), BigInt::from(1) << 80]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_integers(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Integers> {
    let name = input_name(path.as_ref());
    let budget = options.budget(&name);
    let integers = match OpenInput::open(path.as_ref(), &budget, options)? {
        mut input if options.polar => {
            let signs = input.load::<u32>(Meaning::Plain(NumberType::I32), &budget, options)?;
            signs.into_integers(NumberType::I32, Vec::new())
        }
        OpenInput::Binary { source, held } => source.load_integers(&budget, held),
        OpenInput::Text(bytes) => {
            let (array, large) = text::read::<u64>(bytes, &budget, Meaning::Integers, options)?;
            if !large.is_empty() {
                budget.admit((array.len() * (8 + size_of::<crate::BigInt>())) as u64)?;
            }
            array.into_integers(NumberType::I64, large)
        }
    }?;
    if !options.by_size {
        return Ok(integers);
    }
    ListedRows::new(integers.dimensions(), options, &budget)?.sort_integers(integers)
}

/// Reads the counts of a subset-sums job: plain integers from 0 to 2^64 - 1, never reduced.
///
/// # Errors
///
/// Those of [`read`], and [`Error::Invalid`](crate::Error::Invalid) for a count that is negative or too large.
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
/// [`Error::Invalid`](crate::Error::Invalid) if the header is damaged or disagrees with the size, [`Error::Io`](crate::Error::Io) if it can't be read.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("a.u64");
/// std::fs::write(&path, [0; 32])?;
/// assert_eq!(kronvolve::io::peek(&path)?.map(|shape| shape.len), Some(4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn peek(path: impl AsRef<Path>) -> Result<Option<Shape>> {
    let source = Source::open_if_binary(path.as_ref(), Format::of(path.as_ref()), Meaning::Counts)?;
    source.map(|source| source.check_is_rows().map(|()| source.shape())).transpose()
}

/// As [`peek`], for a file that is to be read with these options.
pub fn peek_dimensions(path: &Path, options: &ReadOptions) -> Result<Option<Vec<usize>>> {
    let Some(source) = Source::open_if_binary(path, format_of(path, options), Meaning::Counts)? else {
        return Ok(None);
    };
    check_shape(&source, options).map(|()| Some(source.dimensions()))
}

/// A file of bit strings is text, even if it is named as packed bits are.
fn format_of(path: &Path, options: &ReadOptions) -> Format {
    match Format::of(path) {
        Format::Bitset if options.bits.is_some() => Format::Text,
        format => format,
    }
}

fn check_shape(source: &Source, options: &ReadOptions) -> Result<()> {
    if options.any_shape { Ok(()) } else { source.check_is_rows() }
}

fn load<W: Word>(path: &Path, meaning: Meaning, options: &ReadOptions) -> Result<Array<W>> {
    let name = input_name(path);
    let budget = options.budget(&name);
    let array = OpenInput::open(path, &budget, options)?.load(meaning, &budget, options)?;
    if !options.by_size {
        return Ok(array);
    }
    ListedRows::new(array.dimensions(), options, &budget)?.sort(array, meaning)
}

/// An input that has been opened. A pipe can be read only once, but these can be loaded in more ways than one.
pub(super) enum OpenInput {
    /// `held` bytes of it are in memory.
    Binary {
        source: Source,
        held: u64,
    },
    Text(Vec<u8>),
}

impl OpenInput {
    pub(super) fn open(path: &Path, budget: &Budget, options: &ReadOptions) -> Result<Self> {
        let binary = |source, held| check_shape(&source, options).map(|()| Self::Binary { source, held });
        let format = format_of(path, options);
        if let Some(source) = Source::open_if_binary(path, format, Meaning::Integers)? {
            return binary(source, 0);
        }
        let bytes = slurp(path, format, budget)?;
        if !is_binary(format, &bytes) {
            return Ok(Self::Text(bytes));
        }
        let held = bytes.len() as u64;
        binary(Source::from_bytes(bytes, budget.name, format, Meaning::Integers)?, held)
    }

    /// Text is used up.
    pub(super) fn load<W: Word>(
        &mut self,
        meaning: Meaning,
        budget: &Budget,
        options: &ReadOptions,
    ) -> Result<Array<W>> {
        let stored = if options.polar { Meaning::Bits } else { meaning };
        let array = match self {
            Self::Binary { source, held } => {
                budget.admit(*held + source.len() * size_of::<W>() as u64)?;
                source.meaning = stored;
                source.load()?
            }
            Self::Text(bytes) => text::read(std::mem::take(bytes), budget, stored, options)?.0,
        };
        if options.polar { polar::of_bits(array, meaning, budget.name) } else { Ok(array) }
    }
}

fn is_binary(format: Format, start: &[u8]) -> bool {
    format.is_binary() || start.starts_with(NPY_MAGIC)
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
        memory::reserve(&mut bytes, step as usize)?;
        reader.by_ref().take(step).read_to_end(&mut bytes).map_err(failed)?;
        budget.admit(bytes.len() as u64)?;
        asked += step;
        step = asked / 4;
    }
    Ok(bytes)
}
