//! An array of integers of any size.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

use super::crt::Crt;
use super::slice::IntegerSlice;
use crate::algebra::{NumberType, split_into};
use crate::memory::{self, AlignedWords};
use crate::plan::batch::Shape;
use crate::{Error, Number, Result};

/// Integers of any size, as [`Engine::run_exact`](crate::Engine::run_exact) gives them.
///
/// They take little more room than their digits, and each becomes a [`BigInt`] only when it is asked for.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let row = Engine::new().run_exact(&Job::power(Op::Poly, 100, Modulus::NONE), &[&[1, 1]])?;
/// assert_eq!(row.len(), 101);
/// assert_eq!(row.get(50), "100891344545564193334812497256".parse().ok());
/// assert!(row.to_numbers::<i64>().is_err());
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub struct Integers {
    held: Held,
    len: usize,
    pub(crate) dimensions: Vec<usize>,
    pub(crate) notes: Vec<String>,
}

enum Held {
    /// They may be followed by more words.
    Words(NumberType, AlignedWords),
    Big(Vec<BigInt>),
    /// An array for each prime in turn.
    Residues(AlignedWords, Arc<Crt>),
}

impl Integers {
    fn new(held: Held, len: usize) -> Self {
        Self { held, len, dimensions: vec![len], notes: Vec::new() }
    }

    pub(crate) fn from_words(number: NumberType, words: AlignedWords, len: usize) -> Self {
        Self::new(Held::Words(number, words), len)
    }

    pub(crate) fn from_big(values: Vec<BigInt>) -> Self {
        let len = values.len();
        Self::new(Held::Big(values), len)
    }

    pub(crate) fn from_residues(planes: AlignedWords, crt: Arc<Crt>) -> Self {
        let len = planes.len() / crt.primes().len();
        Self::new(Held::Residues(planes, crt), len)
    }

    /// The number of entries over all rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none, as only a [projection](crate::Job::project) can give.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The length along each dimension, outermost first.
    pub fn dimensions(&self) -> &[usize] {
        &self.dimensions
    }

    /// The length of a row, if they are the result of a batch or come from a 2-D `.npy` file.
    pub fn row_len(&self) -> Option<usize> {
        self.shape().row_len.map(|len| len as usize)
    }

    /// The length and the row length together.
    pub fn shape(&self) -> Shape {
        Shape::of(self.dimensions.iter().map(|&len| len as u64))
    }

    /// As [`Array::notes`](crate::io::Array::notes), if they come from a file.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The entry at an index, or `None` past the end.
    pub fn get(&self, index: usize) -> Option<BigInt> {
        (index < self.len).then(|| self.at(index))
    }

    /// The entries in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = BigInt> + DoubleEndedIterator {
        (0..self.len).map(|index| self.at(index))
    }

    /// The entries in a type of fixed width, or an [`Error::Overflow`] if that lacks the very value of one.
    pub fn to_numbers<N: Number>(&self) -> Result<Vec<N>> {
        let mut numbers = memory::zeroed(self.len)?;
        self.convert(N::NUMBER_TYPE, bytemuck::cast_slice_mut(&mut numbers))?;
        Ok(numbers)
    }

    /// After an error, some of the words have been written.
    pub(crate) fn convert(&self, number: NumberType, words: &mut [u32]) -> Result<()> {
        let misfit = match (self.slice(), number) {
            (Some(IntegerSlice::Words(NumberType::I64, wide)), NumberType::I32) if narrow(wide, words) => {
                None
            }
            (Some(slice @ IntegerSlice::Words(NumberType::I32, _)), NumberType::I32 | NumberType::I64) => {
                slice.wrap_into(number.width(), words);
                None
            }
            _ => words.chunks_exact_mut(number.width() as usize).enumerate().position(|(index, entry)| {
                let bits = self.small(index).and_then(|value| number.bits_of(value));
                bits.map(|bits| split_into(entry, bits)).is_none()
            }),
        };
        misfit.map_or(Ok(()), |index| {
            Err(Error::Overflow(format!(
                "entry {index} of the result, {}, does not fit {number}; take a wider type, or integers of any size",
                shortened(&self.at(index))
            )))
        })
    }

    /// `None` for a result that is held as residues.
    pub(crate) fn slice(&self) -> Option<IntegerSlice<'_>> {
        match &self.held {
            Held::Words(number, words) => Some(IntegerSlice::Words(*number, words).part(0..self.len)),
            Held::Big(values) => Some(IntegerSlice::Big(values)),
            Held::Residues(..) => None,
        }
    }

    pub(crate) fn words_mut(&mut self) -> Option<(NumberType, &mut [u32])> {
        let Held::Words(number, words) = &mut self.held else { return None };
        Some((*number, &mut words[..self.len * number.width() as usize]))
    }

    /// The bytes that they take.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        match &self.held {
            Held::Residues(planes, _) => 4 * planes.len() as u64,
            _ => self.slice().map_or(0, IntegerSlice::bytes),
        }
    }

    /// The entry, if it fits.
    pub(crate) fn small(&self, index: usize) -> Option<i128> {
        match &self.held {
            Held::Residues(planes, crt) => crt.small_integer(self.column(planes, index)),
            _ => self.slice()?.small(index),
        }
    }

    pub(crate) fn at(&self, index: usize) -> BigInt {
        match &self.held {
            Held::Words(number, words) => IntegerSlice::Words(*number, words).get(index),
            Held::Big(values) => values[index].clone(),
            Held::Residues(planes, crt) => crt.integer(self.column(planes, index)),
        }
    }

    fn column<'a>(&self, planes: &'a [u32], index: usize) -> impl Iterator<Item = u32> + 'a {
        planes[index..].iter().step_by(self.len).copied()
    }
}

/// Takes the low word of each `i64`, and says whether all of them fit that.
fn narrow(wide: &[u32], words: &mut [u32]) -> bool {
    let take = |lost: u32, (word, &[low, high]): (&mut u32, &[u32; 2])| {
        *word = low;
        lost | (high ^ (low as i32 >> 31) as u32)
    };
    words.iter_mut().zip(wide.as_chunks().0).fold(0, take) == 0
}

/// An integer as a message quotes it.
pub fn shortened(value: &BigInt) -> String {
    if value.bits() <= 160 { value.to_string() } else { format!("a number of {} bits", value.bits()) }
}

impl fmt::Debug for Integers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}
