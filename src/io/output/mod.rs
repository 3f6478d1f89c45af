//! Outputs: numbers in order, encoded for their format and sent to their destination.

mod decimal;
mod destination;
mod durable;
mod encoding;
mod form;
mod temporary;
mod witnesses;

use std::fs::File;
use std::path::{Path, PathBuf};

use destination::Destination;
use encoding::{Encoding, Misfit};
pub(crate) use form::ResultForm;
pub use temporary::abandon_outputs;
pub(crate) use temporary::abandon_outputs_without_waiting;

pub use witnesses::{check_witness_output, write_witnesses};

use super::format::Format;
use super::limits;
use super::meaning::Meaning;
use super::message::{cannot_write, invalid};
use crate::algebra::NumberType;
use crate::exact::IntegerSlice;
use crate::plan::shape::entries;
use crate::{Error, Integers, Result};

/// Entries encoded at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 14;

/// An output of a known shape. Dropping it before [`commit`](Self::commit) leaves no file.
pub(crate) struct Sink {
    name: String,
    destination: Destination,
    encoding: Encoding,
    form: ResultForm,
    /// The entries not written yet.
    left: u64,
    /// The type for which [`direct`](Self::direct) handed the file out. The entries may be there without `append`.
    lent: Option<NumberType>,
    /// What goes before entry 0 waits for that entry, so that a job that fails prints nothing.
    is_opened: bool,
    bytes: Vec<u8>,
}

impl Sink {
    /// `path` is `None` for stdout. The shape has at least one dimension.
    pub(crate) fn create(
        path: Option<&Path>,
        meaning: Meaning,
        signed: bool,
        form: ResultForm,
        shape: &[u64],
    ) -> Result<Self> {
        let (path, meaning, shape) =
            (path.unwrap_or(Path::new("-")), form.meaning(meaning), &form.shape(shape));
        let name = output_name(path);
        if shape.len() > limits::DIMENSIONS {
            let cause =
                format!("the result has {} dimensions, and the limit is {}", shape.len(), limits::DIMENSIONS);
            return Err(invalid(&name, cause));
        }
        let (format, len) = (format_for(path, meaning)?, entries(shape.iter().copied()));
        if format == Format::Bitset && !len.is_multiple_of(8) {
            return Err(Error::Overflow(format!(
                "{name}: a result of {len} values does not fit the whole bytes of packed bits; write it as text"
            )));
        }
        let destination = Destination::open(path).map_err(|source| cannot_write(&name, source))?;
        if (format, form) == (Format::Bitset, ResultForm::Packed) {
            return Ok(Self::of_words(name, destination, len / u64::from(u32::BITS)));
        }
        let encoding = Encoding::new(format, meaning, signed, shape);
        Ok(Self { form, ..Self::new(name, destination, encoding, len) })
    }

    /// Raw words, from the position that an open file is at.
    pub(crate) fn scratch(file: File, folder: &Path, len: u64) -> Self {
        let name = format!("a temporary file in {}", folder.display());
        Self::of_words(name, Destination::Scratch(file, folder.into()), len)
    }

    fn of_words(name: String, destination: Destination, len: u64) -> Self {
        let encoding =
            Encoding::new(Format::Raw(NumberType::U32), Meaning::Plain(NumberType::U32), false, &[len]);
        Self::new(name, destination, encoding, len)
    }

    fn new(name: String, destination: Destination, encoding: Encoding, left: u64) -> Self {
        let form = ResultForm::Entries;
        Self { name, destination, encoding, form, left, lent: None, is_opened: false, bytes: Vec::new() }
    }

    pub(super) fn check(path: &Path, meaning: Meaning) -> Result<()> {
        format_for(path, meaning)?;
        Destination::check(path).map_err(|source| cannot_write(&output_name(path), source))
    }

    /// Changes the meaning, unless something has been written.
    pub(super) fn settle(&mut self, meaning: Meaning) {
        if !self.is_opened {
            self.encoding.meaning = self.form.meaning(meaning);
        }
    }

    /// Writes the next entries, which have this type.
    pub(crate) fn append(&mut self, held: NumberType, words: &[u32]) -> Result<()> {
        match (self.form, held.width()) {
            (ResultForm::Entries, 1) => self.append_entries::<1>(held, words.as_chunks().0),
            (ResultForm::Entries, _) => self.append_entries::<2>(held, words.as_chunks().0),
            (ResultForm::Packed, _) => self.append_unpacked(words),
            (ResultForm::Top, 1) => self.append_records::<1>(held, words.as_chunks().0),
            (ResultForm::Top, _) => self.append_records::<2>(held, words.as_chunks().0),
        }
    }

    fn append_entries<const WORDS: usize>(
        &mut self,
        held: NumberType,
        entries: &[[u32; WORDS]],
    ) -> Result<()> {
        let left = self.begin(entries.len())?;
        for chunk in entries.chunks(CHUNK) {
            let bytes = self.encoding.encode(held, chunk, &mut self.bytes);
            let bytes = bytes.map_err(|misfit| does_not_fit(&self.name, misfit))?;
            self.destination.write(bytes).map_err(|source| cannot_write(&self.name, source))?;
        }
        self.left = left;
        Ok(())
    }

    pub(crate) fn append_integers(&mut self, values: &Integers) -> Result<()> {
        if let Some(IntegerSlice::Words(held, words)) = values.slice() {
            return self.append(held, words);
        }
        let pairs = (self.form == ResultForm::Top).then(|| form::as_pairs(values));
        let values = pairs.as_ref().unwrap_or(values);
        let left = self.begin(values.len())?;
        self.bytes.clear();
        for (index, value) in values.iter().enumerate() {
            self.encoding
                .push_integer(&value, &mut self.bytes)
                .map_err(|misfit| does_not_fit(&self.name, misfit))?;
            if self.bytes.len() >= 8 * CHUNK || index + 1 == values.len() {
                self.destination.write(&self.bytes).map_err(|source| cannot_write(&self.name, source))?;
                self.bytes.clear();
            }
        }
        self.left = left;
        Ok(())
    }

    /// Gets ready for more entries, and gives the number that will be left after them.
    fn begin(&mut self, entries: usize) -> Result<u64> {
        let Some(left) = self.left.checked_sub(entries as u64) else {
            return Err(invalid(&self.name, "it was given more values than it was created for"));
        };
        self.write_opening().map(|()| left)
    }

    /// The unfinished file and the offset of entry 0, if it takes entries of this type just as they lie in memory.
    /// The caller may then write them all at their offsets instead of appending.
    pub(crate) fn direct(&mut self, held: NumberType) -> Option<(&File, u64)> {
        let is_verbatim = self.form == ResultForm::Entries && self.encoding.is_verbatim(held);
        let file = self.destination.temporary_file().filter(|_| is_verbatim)?;
        self.lent = Some(held);
        Some((file, self.encoding.opening().len() as u64))
    }

    /// Where scratch files belong: beside the output, since that disk was chosen to hold such sizes.
    pub(crate) fn scratch_dir(&self) -> PathBuf {
        self.destination.folder()
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        if self.left > 0 && !self.was_filled_directly() {
            return Err(invalid(&self.name, format!("it was finished with {} values missing", self.left)));
        }
        if self.left > 0 {
            self.destination.rewind().map_err(|source| cannot_write(&self.name, source))?;
        }
        self.write_opening()?;
        let Self { name, mut destination, encoding, .. } = self;
        let finished = destination.write(&encoding.closing()).and_then(|()| destination.commit());
        finished.map_err(|source| cannot_write(&name, source))
    }

    fn was_filled_directly(&mut self) -> bool {
        let Some(held) = self.lent else { return false };
        let bytes = self.left.saturating_mul(4 * held.width());
        let whole =
            |(file, offset): (&File, u64)| file.metadata().is_ok_and(|file| file.len() == offset + bytes);
        self.direct(held).is_some_and(whole)
    }

    fn write_opening(&mut self) -> Result<()> {
        let opening =
            if std::mem::replace(&mut self.is_opened, true) { Vec::new() } else { self.encoding.opening() };
        self.destination.write(&opening).map_err(|source| cannot_write(&self.name, source))
    }
}

fn does_not_fit(name: &str, Misfit(value): Misfit) -> Error {
    Error::Overflow(format!(
        "{name}: a value of the result, {value}, does not fit this file's type; write it as text"
    ))
}

/// Writes any bytes as an output is written: whole or not at all.
#[doc(hidden)]
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = |mut destination: Destination| destination.write(bytes).and_then(|()| destination.commit());
    Destination::open(path).and_then(write).map_err(|source| cannot_write(&output_name(path), source))
}

fn output_name(path: &Path) -> String {
    if path == Path::new("-") { "to stdout".into() } else { path.display().to_string() }
}

fn format_for(path: &Path, meaning: Meaning) -> Result<Format> {
    match (Format::of(path), meaning) {
        (Format::Raw(NumberType::U32), Meaning::Residues { largest: 0x1_0000_0000.. }) => Err(invalid(
            &output_name(path),
            "a .u32 file is too narrow: a residue past 2^32 does not fit; name it .u64 or .npy",
        )),
        (format, _) => Ok(format),
    }
}
