//! Binary inputs, which can be read in any order and a part at a time.

mod dtype;
pub(super) mod npy;
mod storage;

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use dtype::Dtype;
pub(super) use npy::MAGIC as NPY_MAGIC;
use storage::Storage;

use super::format::Format;
use super::meaning::Meaning;
use super::message::{cannot_read, input_name, invalid};
use super::{Array, Shape};
use crate::algebra::MAX_ENTRIES;
use crate::{Modulus, Result, Word};

/// Entries converted at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 13;

/// Where and how the entries lie in a file.
struct Layout {
    offset: u64,
    dtype: Dtype,
    len: u64,
    row_len: Option<u64>,
    by_columns: bool,
}

/// An open `.npy`, `.u32` or `.u64` input whose size agrees with its header.
pub(crate) struct Source {
    name: String,
    storage: Storage,
    layout: Layout,
    meaning: Meaning,
}

impl Source {
    pub(crate) fn open(path: &Path, modulus: Modulus) -> Result<Self> {
        Self::open_if_binary(path, Meaning::residues(modulus))?.ok_or_else(|| {
            invalid(&input_name(path), "text and pipes can't be streamed; save it as .npy, .u32 or .u64")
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
            Format::Raw(width) => raw_layout(&storage, width),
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

    /// Fills `into` with entries from `first_entry` on, in row order: one word each if M <= 2^32, and
    /// otherwise two, the low one first. They are congruent to the values, and may not be reduced.
    pub(crate) fn read_at(&self, first_entry: u64, into: &mut [u32]) -> Result<()> {
        if self.meaning.is_wide() {
            self.read::<2>(first_entry, into.as_chunks_mut().0)
        } else {
            self.read::<1>(first_entry, into.as_chunks_mut().0)
        }
    }

    pub(super) fn load<W: Word>(&self) -> Result<Array<W>> {
        let mut array = Array::<W>::zeroed(self.len())?;
        match size_of::<W>() {
            4 => self.read::<1>(0, bytemuck::cast_slice_mut(&mut array))?,
            _ => self.read::<2>(0, bytemuck::cast_slice_mut(&mut array))?,
        }
        array.row_len = self.row_len().map(|len| len as usize);
        array.written_rows = Some(array.row_len.map_or(1, |len| array.len() / len));
        Ok(array)
    }

    fn read<const WORDS: usize>(&self, first: u64, into: &mut [[u32; WORDS]]) -> Result<()> {
        let Layout { dtype, row_len, by_columns, .. } = self.layout;
        if let Some(row_len) = row_len.filter(|_| by_columns) {
            return self.read_transposed(first, row_len, into);
        }
        if dtype.is_native_unsigned(4 * WORDS) {
            return self.read_bytes(first, bytemuck::cast_slice_mut(into));
        }
        let mut bytes = Vec::new();
        for (start, chunk) in (first..).step_by(CHUNK).zip(into.chunks_mut(CHUNK)) {
            bytes.resize(chunk.len() * dtype.size, 0);
            self.read_bytes(start, &mut bytes)?;
            for ((entry, stored), index) in chunk.iter_mut().zip(bytes.chunks_exact(dtype.size)).zip(start..)
            {
                *entry = self.convert(stored, index)?;
            }
        }
        Ok(())
    }

    /// A run of entries is at most three rectangles: the end of a row, whole rows, and the start of a row.
    fn read_transposed<const WORDS: usize>(
        &self,
        mut first: u64,
        row_len: u64,
        mut into: &mut [[u32; WORDS]],
    ) -> Result<()> {
        while !into.is_empty() {
            let (row, column, left) = (first / row_len, first % row_len, into.len() as u64);
            let width = left.min(row_len - column);
            let height = if width == row_len { (left / row_len).min(CHUNK as u64) } else { 1 };
            let (rectangle, rest) = into.split_at_mut((width * height) as usize);
            self.read_rectangle(row..row + height, column..column + width, row_len, rectangle)?;
            first += width * height;
            into = rest;
        }
        Ok(())
    }

    fn read_rectangle<const WORDS: usize>(
        &self,
        rows: Range<u64>,
        columns: Range<u64>,
        row_len: u64,
        into: &mut [[u32; WORDS]],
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
                    self.convert(stored, (rows.start + y) * row_len + left + x)?;
            }
        }
        Ok(())
    }

    fn read_bytes(&self, position: u64, into: &mut [u8]) -> Result<()> {
        let offset = self.layout.offset + position * self.layout.dtype.size as u64;
        self.storage.read_at(offset, into).map_err(|source| cannot_read(&self.name, source))
    }

    #[inline]
    fn convert<const WORDS: usize>(&self, stored: &[u8], index: u64) -> Result<[u32; WORDS]> {
        match self.layout.dtype.value(stored, self.meaning) {
            Ok(value) => Ok(std::array::from_fn(|word| (value >> (32 * word)) as u32)),
            Err(flaw) => {
                let place =
                    self.row_len().map_or(index.to_string(), |n| format!("{}, {}", index / n, index % n));
                let value = self.layout.dtype.show(stored);
                Err(invalid(&format!("{}, entry [{place}]", self.name), format!("`{value}` {flaw}")))
            }
        }
    }
}

fn raw_layout(storage: &Storage, width: usize) -> Result<Layout, String> {
    let bytes = storage.len();
    if npy::layout(storage).is_ok() {
        return Err("this is a NumPy file, not raw words; rename it to end in .npy".into());
    }
    if !bytes.is_multiple_of(width as u64) {
        return Err(format!(
            "its {bytes} bytes are not a whole number of {width}-byte words; it is cut off, or in another format"
        ));
    }
    Ok(Layout {
        offset: 0,
        dtype: Dtype::raw(width),
        len: bytes / width as u64,
        row_len: None,
        by_columns: false,
    })
}
