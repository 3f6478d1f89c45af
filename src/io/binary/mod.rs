//! Binary inputs, which can be read in any order and a part at a time.

mod dtype;
mod integers;
pub(super) mod npy;
mod storage;

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use dtype::Dtype;
pub(super) use npy::MAGIC as NPY_MAGIC;
use storage::Storage;

use super::array::Reach;
use super::format::Format;
use super::meaning::{Flaw, Meaning};
use super::message::{cannot_read, input_name, invalid};
use super::{Array, Shape};
use crate::algebra::{MAX_ENTRIES, NumberType, joined};
use crate::{Error, Result, Word};

/// Entries converted at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 13;

/// Makes an entry of its bytes and its index.
type Convert<'a, T> = &'a mut dyn FnMut(&[u8], u64) -> Result<T>;

/// Where and how the entries lie in a file.
struct Layout {
    offset: u64,
    dtype: Dtype,
    len: u64,
    row_len: Option<u64>,
    by_columns: bool,
}

/// An open `.npy` or raw input whose size agrees with its header.
pub(crate) struct Source {
    name: String,
    storage: Storage,
    layout: Layout,
    pub(crate) meaning: Meaning,
}

impl Source {
    pub(crate) fn open(path: &Path, meaning: Meaning) -> Result<Self> {
        Self::open_if_binary(path, meaning)?.ok_or_else(|| {
            invalid(
                &input_name(path),
                "text and pipes can't be streamed; save it as .npy, or as raw words such as .u32",
            )
        })
    }

    /// `None` for text, and for pipes and devices, which are not even opened: a FIFO can be opened only once.
    pub(super) fn open_if_binary(path: &Path, meaning: Meaning) -> Result<Option<Self>> {
        let name = input_name(path);
        let failed = |source| cannot_read(&name, source);
        if path == Path::new("-") {
            return Ok(None);
        }
        let metadata = path.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(invalid(&name, "this is a directory; name a file in it"));
        }
        if !metadata.is_file() {
            return Ok(None);
        }
        let storage = Storage::File(File::open(path).map_err(failed)?, metadata.len());
        let format = Format::of(path);
        if !matches!(format, Format::Npy | Format::Raw(_)) && !npy::has_magic(&storage) {
            return Ok(None);
        }
        Self::new(storage, &name, format, meaning).map(Some)
    }

    pub(super) fn from_bytes(bytes: Vec<u8>, name: &str, format: Format, meaning: Meaning) -> Result<Self> {
        Self::new(Storage::Memory(bytes), name, format, meaning)
    }

    fn new(storage: Storage, name: &str, format: Format, meaning: Meaning) -> Result<Self> {
        let layout = match format {
            _ if storage.len() == 0 => Err("the file is empty".into()),
            Format::Raw(number) => raw_layout(&storage, number),
            _ => npy::layout(&storage),
        };
        let layout = layout.map_err(|cause| invalid(name, cause))?;
        if layout.len > MAX_ENTRIES {
            return Err(invalid(name, format!("it has {} entries, and the limit is 2^40", layout.len)));
        }
        Ok(Self { name: name.into(), storage, layout, meaning })
    }

    pub(crate) fn len(&self) -> u64 {
        self.layout.len
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape { len: self.len(), row_len: self.row_len() }
    }

    /// The length of a row, for a 2-D file.
    fn row_len(&self) -> Option<u64> {
        self.layout.row_len
    }

    /// Fills `into` with entries from `first_entry` on, in row order and in the meaning's own type. Residues may not be
    /// reduced.
    pub(crate) fn read_at(&self, first_entry: u64, into: &mut [u32]) -> Result<()> {
        match self.meaning.number_type().width() {
            1 => self.read::<1>(first_entry, into.as_chunks_mut().0),
            _ => self.read::<2>(first_entry, into.as_chunks_mut().0),
        }
        .map(drop)
    }

    pub(super) fn load<W: Word>(&self) -> Result<Array<W>> {
        let mut array = Array::<W>::zeroed(self.len())?;
        array.reach = match size_of::<W>() {
            4 => self.read::<1>(0, bytemuck::cast_slice_mut(&mut array))?,
            _ => self.read::<2>(0, bytemuck::cast_slice_mut(&mut array))?,
        };
        array.row_len = self.row_len().map(|len| len as usize);
        array.written_rows = Some(array.row_len.map_or(1, |len| array.len() / len));
        Ok(array)
    }

    fn read<const WORDS: usize>(&self, first: u64, into: &mut [[u32; WORDS]]) -> Result<Reach> {
        let (Layout { dtype, by_columns, .. }, meaning) = (&self.layout, self.meaning);
        let entry = |bits: u64| std::array::from_fn(|word| (bits >> (32 * word)) as u32);
        let own =
            if let Meaning::Plain(number) = meaning { number } else { NumberType::unsigned(WORDS as u64) };
        if *dtype == Dtype::raw(own) && !by_columns {
            self.read_bytes(first, bytemuck::cast_slice_mut(into))?;
            let is_finite = |all, entry: &[u32; WORDS]| all & own.float_of(joined(entry)).is_finite();
            // Otherwise the slow way finds the place.
            if !own.is_float() || into.iter().fold(true, is_finite) {
                return Ok(Reach::AsStored);
            }
        }
        if meaning.is_float() {
            return self
                .convert(first, into, &mut |stored| dtype.rounded(stored, meaning).map(entry))
                .map(|()| Reach::AsStored);
        }
        let mut largest = 0;
        self.convert(first, into, &mut |stored| {
            let (negative, magnitude) = dtype.integer(stored)?;
            largest = largest.max(magnitude);
            meaning.value(negative, magnitude).map(entry)
        })?;
        Ok(Reach::UpTo(largest))
    }

    /// Fills `into` with a function of the bytes of each entry from `first` on, in row order.
    fn convert<T>(
        &self,
        first: u64,
        into: &mut [T],
        value: &mut impl FnMut(&[u8]) -> Result<T, Flaw>,
    ) -> Result<()> {
        let Layout { dtype, row_len, by_columns, .. } = self.layout;
        let mut convert =
            |stored: &[u8], index| value(stored).map_err(|flaw| self.refuse(stored, index, flaw));
        if let Some(row_len) = row_len.filter(|_| by_columns) {
            return self.read_transposed(first, row_len, into, &mut convert);
        }
        let mut bytes = Vec::new();
        for (start, chunk) in (first..).step_by(CHUNK).zip(into.chunks_mut(CHUNK)) {
            bytes.resize(chunk.len() * dtype.size, 0);
            self.read_bytes(start, &mut bytes)?;
            for ((entry, stored), index) in chunk.iter_mut().zip(bytes.chunks_exact(dtype.size)).zip(start..)
            {
                *entry = convert(stored, index)?;
            }
        }
        Ok(())
    }

    /// A run of entries is at most three rectangles: the end of a row, whole rows, and the start of a row.
    fn read_transposed<T>(
        &self,
        mut first: u64,
        row_len: u64,
        mut into: &mut [T],
        convert: Convert<T>,
    ) -> Result<()> {
        while !into.is_empty() {
            let (row, column, left) = (first / row_len, first % row_len, into.len() as u64);
            let width = left.min(row_len - column);
            let height = if width == row_len { (left / row_len).min(CHUNK as u64) } else { 1 };
            let (rectangle, rest) = into.split_at_mut((width * height) as usize);
            self.read_rectangle(row..row + height, column..column + width, row_len, rectangle, convert)?;
            first += width * height;
            into = rest;
        }
        Ok(())
    }

    fn read_rectangle<T>(
        &self,
        rows: Range<u64>,
        columns: Range<u64>,
        row_len: u64,
        into: &mut [T],
        convert: Convert<T>,
    ) -> Result<()> {
        let (column_len, size) = (self.len() / row_len, self.layout.dtype.size);
        let (height, width) = (rows.end - rows.start, columns.end - columns.start);
        // Short columns are fetched many at a time, with the unwanted rows between them.
        let together = (CHUNK as u64 / column_len).max(1);
        let mut bytes = Vec::new();
        for left in columns.clone().step_by(together as usize) {
            let count = together.min(columns.end - left);
            bytes.resize(((count - 1) * column_len + height) as usize * size, 0);
            self.read_bytes(left * column_len + rows.start, &mut bytes)?;
            for (x, y) in (0..count).flat_map(|x| (0..height).map(move |y| (x, y))) {
                let stored = &bytes[(x * column_len + y) as usize * size..][..size];
                into[(y * width + left + x - columns.start) as usize] =
                    convert(stored, (rows.start + y) * row_len + left + x)?;
            }
        }
        Ok(())
    }

    fn read_bytes(&self, position: u64, into: &mut [u8]) -> Result<()> {
        let offset = self.layout.offset + position * self.layout.dtype.size as u64;
        self.storage.read_at(offset, into).map_err(|source| cannot_read(&self.name, source))
    }

    #[cold]
    fn refuse(&self, stored: &[u8], index: u64, flaw: Flaw) -> Error {
        let place = self.row_len().map_or(index.to_string(), |n| format!("{}, {}", index / n, index % n));
        let (value, why) = (self.layout.dtype.show(stored), self.meaning.explain(flaw));
        invalid(&format!("{}, entry [{place}]", self.name), format!("`{value}` {why}"))
    }
}

fn raw_layout(storage: &Storage, number: NumberType) -> Result<Layout, String> {
    let (bytes, width) = (storage.len(), 4 * number.width());
    if npy::layout(storage).is_ok() {
        return Err("this is a NumPy file, not raw words; rename it to end in .npy".into());
    }
    if !bytes.is_multiple_of(width) {
        return Err(format!(
            "its {bytes} bytes are not a whole number of {width}-byte words; it is cut off, or in another format"
        ));
    }
    Ok(Layout { offset: 0, dtype: Dtype::raw(number), len: bytes / width, row_len: None, by_columns: false })
}
