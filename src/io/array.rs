//! The values of a file, in memory.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use crate::memory::AlignedWords;
use crate::plan::batch::Shape;
use crate::{Error, Result, Word};

/// The values that [`read`](super::read) found: a slice of words, aligned for the engines to work in place.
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
    pub(super) row_len: Option<usize>,
    /// How many rows the file showed, in lines or brackets, if they were all equally long.
    pub(super) written_rows: Option<usize>,
    pub(super) notes: Vec<String>,
    word: PhantomData<W>,
}

impl<W: Word> Array<W> {
    pub(super) fn zeroed(len: u64) -> Result<Self> {
        let words = len.checked_mul(size_of::<W>() as u64 / 4).and_then(|words| usize::try_from(words).ok());
        let words = words.ok_or_else(|| Error::TooLarge(format!("{len} entries don't fit in memory")))?;
        let buffer = AlignedWords::in_huge_pages(words.max(2))?;
        Ok(Self {
            buffer,
            len: len as usize,
            row_len: None,
            written_rows: None,
            notes: Vec::new(),
            word: PhantomData,
        })
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The length of a row, if the file was a 2-D `.npy`. The rows follow each other in the slice.
    pub fn row_len(&self) -> Option<usize> {
        self.row_len
    }

    /// The length and the row length together.
    pub fn shape(&self) -> Shape {
        Shape { len: self.len as u64, row_len: self.row_len.map(|len| len as u64) }
    }

    /// Sentences for the user on how the file was read, where another reading was conceivable.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl<W: Word> Deref for Array<W> {
    type Target = [W];

    fn deref(&self) -> &[W] {
        bytemuck::cast_slice(&self.buffer[..self.len * (size_of::<W>() / 4)])
    }
}

impl<W: Word> DerefMut for Array<W> {
    fn deref_mut(&mut self) -> &mut [W] {
        bytemuck::cast_slice_mut(&mut self.buffer[..self.len * (size_of::<W>() / 4)])
    }
}

impl<W: Word> fmt::Debug for Array<W> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Array").field("values", &&**self).field("row_len", &self.row_len).finish()
    }
}
