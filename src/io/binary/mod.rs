//! Binary inputs, which can be read in any order and a part at a time.

mod backing;
mod bitset;
mod dtype;
mod fortran;
mod integers;
pub(super) mod npy;

use std::fs::File;
use std::path::Path;

use backing::Backing;
use dtype::Dtype;
pub(super) use npy::MAGIC as NPY_MAGIC;

use super::array::Reach;
use super::format::Format;
use super::meaning::{Flaw, Meaning};
use super::message::{cannot_read, input_name, invalid};
use super::{Array, Shape};
use crate::algebra::{MAX_ENTRIES, NumberType, joined};
use crate::exact::Extremes;
use crate::setting::Setting;
use crate::{Error, Result, Word};

/// Entries converted at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 13;

/// Where and how the entries lie in a file.
struct Layout {
    offset: u64,
    dtype: Dtype,
    len: u64,
    /// There is at least one.
    dimensions: Vec<u64>,
    /// Whether it is in Fortran's order, and that differs from C's.
    by_columns: bool,
    /// Whether the entries are bits, eight to a byte. They are read as booleans of a byte each.
    is_packed: bool,
}

/// An open `.npy` or raw input whose size agrees with its header.
pub(crate) struct Source {
    name: String,
    backing: Backing,
    layout: Layout,
    pub(crate) meaning: Meaning,
    /// Whether it gives 1 for each 0 in the file, and -1 for each 1.
    pub(crate) is_polar: bool,
    /// Whether the job takes its packed bits as they are, and so reads it by [words](Self::read_packed).
    pub(crate) stays_packed: bool,
}

impl Source {
    pub(crate) fn open(path: &Path, meaning: Meaning) -> Result<Self> {
        Self::open_if_binary(path, Format::of(path), meaning)?.ok_or_else(|| {
            invalid(
                &input_name(path),
                "text and pipes can't be streamed; save it as .npy, or as raw words such as .u32",
            )
        })
    }

    /// `None` for text, and for pipes and devices, which are not even opened: a FIFO can be opened only once.
    pub(super) fn open_if_binary(path: &Path, format: Format, meaning: Meaning) -> Result<Option<Self>> {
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
        let backing = Backing::File(File::open(path).map_err(failed)?, metadata.len());
        if !format.is_binary() && !npy::has_magic(&backing) {
            return Ok(None);
        }
        Self::new(backing, &name, format, meaning).map(Some)
    }

    pub(super) fn from_bytes(bytes: Vec<u8>, name: &str, format: Format, meaning: Meaning) -> Result<Self> {
        Self::new(Backing::Memory(bytes), name, format, meaning)
    }

    fn new(backing: Backing, name: &str, format: Format, meaning: Meaning) -> Result<Self> {
        let layout = match format {
            _ if backing.len() == 0 => Err("the file is empty".into()),
            Format::Raw(number) => raw_layout(&backing, number),
            Format::Bitset => Ok(bitset::layout(&backing)),
            _ => npy::layout(&backing),
        };
        let layout = layout.map_err(|cause| invalid(name, cause))?;
        if layout.len > MAX_ENTRIES {
            return Err(invalid(name, format!("it has {} entries, and the limit is 2^40", layout.len)));
        }
        Ok(Self { name: name.into(), backing, layout, meaning, is_polar: false, stays_packed: false })
    }

    pub(crate) fn len(&self) -> u64 {
        self.layout.len
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::of(self.layout.dimensions.iter().copied())
    }

    pub(super) fn dimensions(&self) -> Vec<usize> {
        self.layout.dimensions.iter().map(|&len| len as usize).collect()
    }

    /// Whether its entries are unsigned and of 64 bits, so that `i64` may not hold them.
    pub(super) fn holds_u64(&self) -> bool {
        self.dtype().is_u64()
    }

    /// Refuses more dimensions than a batch has.
    pub(crate) fn check_is_rows(&self) -> Result<()> {
        let cause = match self.layout.dimensions.len() {
            ..=2 => return Ok(()),
            count => format!(
                "the array has {count} dimensions; reshape it to 1 (one array) or 2 (a batch of rows), or give a \
                 transform {}",
                Setting::Dimensions
            ),
        };
        Err(invalid(&self.name, cause))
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
        array.dimensions = self.dimensions();
        array.written_rows = Some(array.row_len().map_or(1, |len| array.len() / len));
        Ok(array)
    }

    fn read<const WORDS: usize>(&self, first: u64, into: &mut [[u32; WORDS]]) -> Result<Reach> {
        let (dtype, by_columns, meaning) = (self.dtype(), self.layout.by_columns, self.meaning);
        let entry = |bits: u64| std::array::from_fn(|word| (bits >> (32 * word)) as u32);
        let own = match meaning {
            Meaning::Plain(number) | Meaning::InSemiring(number, _) => number,
            Meaning::Integers => NumberType::signed(WORDS as u64),
            _ => NumberType::unsigned(WORDS as u64),
        };
        if dtype == Dtype::raw(own) && !by_columns && meaning != Meaning::Bits {
            self.read_bytes(first, bytemuck::cast_slice_mut(into))?;
            let is_finite = |all, entry: &[u32; WORDS]| all & own.float_of(joined(entry)).is_finite();
            let is_valid = match meaning.semiring() {
                Some(semiring) => Extremes::of(own, into.as_flattened()).suit(semiring),
                None => !own.is_float() || into.iter().fold(true, is_finite),
            };
            // Otherwise the slow way finds the place.
            if is_valid {
                return Ok(Reach::AsStored);
            }
        }
        if meaning.semiring().is_some() {
            let value = |stored: &[u8]| match dtype.infinity(stored) {
                Some(negative) => meaning.infinity(negative),
                None if meaning.is_float() => dtype.rounded(stored, meaning),
                None => {
                    dtype.integer(stored).and_then(|(negative, magnitude)| meaning.value(negative, magnitude))
                }
            };
            return self
                .convert(first, into, &mut |stored| value(stored).map(entry))
                .map(|()| Reach::AsStored);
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

    /// The type of the bytes that [`convert`](Self::convert) hands on.
    fn dtype(&self) -> Dtype {
        if self.is_polar { Dtype::SIGNED_BYTE } else { self.layout.dtype }
    }

    /// Fills `into` with a function of the bytes of each entry from `first` on, in row order.
    fn convert<T>(
        &self,
        first: u64,
        into: &mut [T],
        value: &mut impl FnMut(&[u8]) -> Result<T, Flaw>,
    ) -> Result<()> {
        let Layout { dtype, by_columns, .. } = self.layout;
        let mut convert = |stored: &[u8], index| {
            let entry = if self.is_polar {
                dtype.polar(stored).and_then(|sign| value(&[sign as u8]))
            } else {
                value(stored)
            };
            entry.map_err(|flaw| self.refuse(stored, index, flaw))
        };
        if by_columns {
            return self.read_transposed(first, into, &mut convert);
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

    fn read_bytes(&self, position: u64, into: &mut [u8]) -> Result<()> {
        if self.layout.is_packed {
            return self.read_bits(position, into);
        }
        let offset = self.layout.offset + position * self.layout.dtype.size as u64;
        self.backing.read_at(offset, into).map_err(|source| cannot_read(&self.name, source))
    }

    #[cold]
    fn refuse(&self, stored: &[u8], index: u64, flaw: Flaw) -> Error {
        let mut stride = self.len();
        let along = |len: &u64| {
            stride /= len;
            (index / stride % len).to_string()
        };
        let place = self.layout.dimensions.iter().map(along).collect::<Vec<_>>().join(", ");
        let (value, why) = (self.layout.dtype.show(stored), self.meaning.explain(flaw));
        let stands_for = match self.layout.dtype.infinity(stored) {
            Some(negative) if flaw == Flaw::Infinite && !value.ends_with("inf") => {
                format!(", which stands for {}inf,", if negative { "-" } else { "" })
            }
            _ => String::new(),
        };
        invalid(&format!("{}, entry [{place}]", self.name), format!("`{value}`{stands_for} {why}"))
    }
}

fn raw_layout(backing: &Backing, number: NumberType) -> Result<Layout, String> {
    let (bytes, width) = (backing.len(), 4 * number.width());
    if npy::layout(backing).is_ok() {
        return Err("this is a NumPy file, not raw words; rename it to end in .npy".into());
    }
    if !bytes.is_multiple_of(width) {
        return Err(format!(
            "its {bytes} bytes are not a whole number of {width}-byte words; it is cut off, or in another format"
        ));
    }
    let len = bytes / width;
    Ok(Layout {
        offset: 0,
        dtype: Dtype::raw(number),
        len,
        dimensions: vec![len],
        by_columns: false,
        is_packed: false,
    })
}
