//! The values of a file, in memory.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::algebra::NumberType;
use crate::exact::IntegerSlice;
use crate::memory::{self, AlignedWords};
use crate::plan::batch::Shape;
use crate::{BigInt, Error, Integers, Number, Result, Word};

/// The values that [`read`](super::read) found: a slice of numbers, aligned for the engines to work in place.
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("a.txt");
/// std::fs::write(&path, "1 2 3\n4 5 6\n")?;
/// let a = io::read::<u32>(&path, Modulus::new(5)?, &io::ReadOptions::new())?;
/// assert_eq!(*a, [1, 2, 3, 4, 0, 1]);
/// assert_eq!((a.shape().len, a.row_len()), (6, None));
/// assert!(a.notes()[0].contains("2 rows of 3"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Array<W> {
    buffer: AlignedWords,
    len: usize,
    pub(super) dimensions: Vec<usize>,
    /// How many rows the file showed, in lines or brackets, if they were all equally long.
    pub(super) written_rows: Option<usize>,
    /// Whether its dimensions are the rows or the nested lists of a text.
    pub(super) has_shape_of_text: bool,
    pub(super) notes: Vec<String>,
    pub(super) reach: Reach,
    word: PhantomData<W>,
}

/// The integers that don't fit an entry, with their indices.
pub(super) type LargeValues = Vec<(usize, BigInt)>;

/// How large the integers in a file were, before any modulus reduced them.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    /// The entries are those very numbers.
    AsStored,
    /// No magnitude was larger, unless this is the largest word.
    UpTo(u64),
}

impl<W: Number> Array<W> {
    pub(super) fn zeroed(len: u64) -> Result<Self> {
        let words = len.checked_mul(size_of::<W>() as u64 / 4).and_then(|words| usize::try_from(words).ok());
        let words = words.ok_or_else(|| Error::TooLarge(format!("{len} entries don't fit in memory")))?;
        let buffer = AlignedWords::in_huge_pages(words.max(2))?;
        Ok(Self {
            buffer,
            len: len as usize,
            dimensions: vec![len as usize],
            written_rows: None,
            has_shape_of_text: false,
            notes: Vec::new(),
            reach: Reach::AsStored,
            word: PhantomData,
        })
    }

    /// The same bits as entries of another type, which is as wide.
    pub(super) fn cast<N>(self) -> Array<N> {
        let Self { buffer, len, dimensions, written_rows, has_shape_of_text, notes, reach, .. } = self;
        Array { buffer, len, dimensions, written_rows, has_shape_of_text, notes, reach, word: PhantomData }
    }

    /// Its bits as integers of a type, with the large values in their places.
    pub(super) fn into_integers(self, number: NumberType, large: LargeValues) -> Result<Integers> {
        let mut integers = if large.is_empty() {
            Integers::from_words(number, self.buffer, self.len)
        } else {
            let (mut values, slice) =
                (memory::with_room(self.len)?, IntegerSlice::Words(number, &self.buffer));
            values.extend((0..self.len).map(|index| slice.get(index)));
            large.into_iter().for_each(|(index, value)| values[index] = value);
            Integers::from_big(values)
        };
        (integers.dimensions, integers.notes) = (self.dimensions, self.notes);
        integers.has_shape_of_text = self.has_shape_of_text;
        Ok(integers)
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.dimensions = vec![self.len];
    }

    /// The length of a row, as in a [`Shape`]. The rows follow each other in the slice.
    pub fn row_len(&self) -> Option<usize> {
        self.shape().row_len.map(|len| len as usize)
    }

    /// The length along each dimension, outermost first. The slice is in C order.
    pub fn dimensions(&self) -> &[usize] {
        &self.dimensions
    }

    /// Whether its dimensions are the rows or the nested lists of a text.
    #[doc(hidden)]
    pub fn has_shape_of_text(&self) -> bool {
        self.has_shape_of_text
    }

    /// The length and the row length together.
    pub fn shape(&self) -> Shape {
        Shape::of(self.dimensions.iter().map(|&len| len as u64))
    }

    /// Sentences for the user on how the file was read, where another reading was conceivable.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// The low bits of an entry, as many as the word has.
#[inline(always)]
pub(super) fn word<W: Word>(value: u64) -> W {
    if size_of::<W>() == 4 { bytemuck::cast(value as u32) } else { bytemuck::cast(value) }
}

impl<W: Number> Deref for Array<W> {
    type Target = [W];

    fn deref(&self) -> &[W] {
        bytemuck::cast_slice(&self.buffer[..self.len * (size_of::<W>() / 4)])
    }
}

impl<W: Number> DerefMut for Array<W> {
    fn deref_mut(&mut self) -> &mut [W] {
        bytemuck::cast_slice_mut(&mut self.buffer[..self.len * (size_of::<W>() / 4)])
    }
}

impl<W: Number> fmt::Debug for Array<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Array").field("values", &&**self).field("row_len", &self.row_len()).finish()
    }
}
