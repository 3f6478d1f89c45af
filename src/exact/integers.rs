//! An array of integers of any size.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use num_bigint::BigInt;

use super::crt::Crt;
use super::limbs::LimbArray;
use super::slice::{IntegerSlice, POLLED_ENTRIES};
use crate::algebra::{NumberType, split_into};
use crate::memory::{self, AlignedWords};
use crate::plan::batch::Shape;
use crate::progress::Meter;
use crate::setting::Term;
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
    pub(crate) has_shape_of_text: bool,
    pub(crate) notes: Vec<String>,
}

enum Held {
    /// They may be followed by more words.
    Words(NumberType, AlignedWords),
    Big(Vec<BigInt>),
    Limbs(LimbArray),
    /// An array for each prime in turn.
    Residues(AlignedWords, Arc<Crt>),
}

impl Integers {
    fn new(held: Held, len: usize) -> Self {
        Self { held, len, dimensions: vec![len], has_shape_of_text: false, notes: Vec::new() }
    }

    pub(crate) fn from_words(number: NumberType, words: AlignedWords, len: usize) -> Self {
        Self::new(Held::Words(number, words), len)
    }

    pub(crate) fn from_big(values: Vec<BigInt>) -> Self {
        let len = values.len();
        Self::new(Held::Big(values), len)
    }

    pub(crate) fn from_limbs(limbs: LimbArray) -> Self {
        let len = limbs.len();
        Self::new(Held::Limbs(limbs), len)
    }

    pub(crate) fn from_residues(planes: AlignedWords, crt: Arc<Crt>) -> Self {
        let len = planes.len() / crt.primes().len();
        Self::new(Held::Residues(planes, crt), len)
    }

    /// As [`Array::has_shape_of_text`](crate::io::Array::has_shape_of_text).
    #[doc(hidden)]
    pub fn has_shape_of_text(&self) -> bool {
        self.has_shape_of_text
    }

    /// The same entries as the result of a job, which has this shape.
    pub(crate) fn in_shape(self, shape: Vec<u64>) -> Self {
        Self { dimensions: shape.into_iter().map(|len| len as usize).collect(), notes: Vec::new(), ..self }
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

    /// As [`get`](Self::get), but it gives up with [`Error::Cancelled`] once `should_stop` returns true. An entry of
    /// millions of digits takes seconds to put together, and meanwhile that is asked many times a second.
    pub fn try_get(&self, index: usize, should_stop: impl Fn() -> bool + Sync) -> Result<Option<BigInt>> {
        until(&should_stop, |meter| (index < self.len).then(|| self.try_at(index, meter)).transpose())
    }

    /// The entries in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = BigInt> + DoubleEndedIterator {
        (0..self.len).map(|index| self.at(index))
    }

    /// The entries in a type of fixed width, or an [`Error::Overflow`] if that lacks the very value of one.
    pub fn to_numbers<N: Number>(&self) -> Result<Vec<N>> {
        self.as_numbers(&Meter::silent())
    }

    /// As [`to_numbers`](Self::to_numbers), and can be stopped as [`try_get`](Self::try_get) can.
    #[doc(hidden)]
    pub fn try_to_numbers<N: Number>(&self, should_stop: impl Fn() -> bool + Sync) -> Result<Vec<N>> {
        until(&should_stop, |meter| self.as_numbers(meter))
    }

    fn as_numbers<N: Number>(&self, meter: &Meter) -> Result<Vec<N>> {
        let mut numbers = memory::zeroed(self.len)?;
        self.convert(N::NUMBER_TYPE, bytemuck::cast_slice_mut(&mut numbers), meter)?;
        Ok(numbers)
    }

    /// After an error, some of the words have been written.
    pub(crate) fn convert(&self, number: NumberType, words: &mut [u32], meter: &Meter) -> Result<()> {
        match (self.slice(), number) {
            (None, NumberType::I32 | NumberType::I64) if self.centre_lone_residues(number, words) => {
                return Ok(());
            }
            (None, NumberType::I64) if matches!(&self.held, Held::Limbs(limbs) if limbs.narrow(words)) => {
                return Ok(());
            }
            (Some(IntegerSlice::Words(NumberType::I64, wide)), NumberType::I32) if narrow(wide, words) => {
                return Ok(());
            }
            (Some(slice @ IntegerSlice::Words(NumberType::I32, _)), NumberType::I32 | NumberType::I64)
            | (Some(slice @ IntegerSlice::Words(NumberType::I64, _)), NumberType::I64) => {
                slice.wrap_into(number.width(), words);
                return Ok(());
            }
            _ => {}
        }
        let mut joined = Vec::new();
        for (index, entry) in words.chunks_exact_mut(number.width() as usize).enumerate() {
            if index.is_multiple_of(POLLED_ENTRIES) {
                meter.poll()?;
                self.join_residues(index..self.len.min(index + POLLED_ENTRIES), &mut joined);
            }
            let small = joined.get(index % POLLED_ENTRIES).copied().or_else(|| self.quickly(index));
            if let Some(bits) = small.and_then(|value| number.bits_of(value)) {
                split_into(entry, bits);
                continue;
            }
            let value = self.try_at(index, meter)?;
            let Some(bits) = i128::try_from(&value).ok().and_then(|value| number.bits_of(value)) else {
                let (value, number) = (shortened(&value), Term::Type(number));
                return Err(Error::Overflow(format!(
                    "entry {index} of the result, {value}, does not fit {number}; take a wider type, or {}",
                    Term::AnySize
                )));
            };
            split_into(entry, bits);
        }
        Ok(())
    }

    /// `None` for a result that is held as limbs or residues.
    pub(crate) fn slice(&self) -> Option<IntegerSlice<'_>> {
        match &self.held {
            Held::Words(number, words) => Some(IntegerSlice::Words(*number, words).part(0..self.len)),
            Held::Big(values) => Some(IntegerSlice::Big(values)),
            Held::Limbs(_) | Held::Residues(..) => None,
        }
    }

    pub(super) fn is_in_residues(&self) -> bool {
        matches!(self.held, Held::Residues(..))
    }

    pub(crate) fn words_mut(&mut self) -> Option<(NumberType, &mut [u32])> {
        let Held::Words(number, words) = &mut self.held else { return None };
        Some((*number, &mut words[..self.len * number.width() as usize]))
    }

    /// The bytes that they take.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        match &self.held {
            Held::Residues(words, _) | Held::Limbs(LimbArray { words, .. }) => 4 * words.len() as u64,
            _ => self.slice().map_or(0, IntegerSlice::bytes),
        }
    }

    /// Whether no entry has more than this many bits.
    pub(super) fn all_within(&self, bits: f64, meter: &Meter) -> Result<bool> {
        for index in 0..self.len {
            if index.is_multiple_of(POLLED_ENTRIES) {
                meter.poll()?;
            }
            if self.try_at(index, meter)?.bits() as f64 > bits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// If the entries are residues under one prime, writes them as signed integers of one word or two, which they all
    /// fit. Returns whether it did.
    fn centre_lone_residues(&self, number: NumberType, words: &mut [u32]) -> bool {
        let Held::Residues(residues, crt) = &self.held else { return false };
        let &[prime] = crt.primes() else { return false };
        let prime = prime as u32;
        let centred = residues.iter().map(|&it| it.wrapping_sub(if it > prime / 2 { prime } else { 0 }));
        if number.width() == 1 {
            words.iter_mut().zip(centred).for_each(|(entry, word)| *entry = word);
        } else {
            let sign_extended = centred.map(|word| [word, (word as i32 >> 31) as u32]);
            words.as_chunks_mut().0.iter_mut().zip(sign_extended).for_each(|(entry, pair)| *entry = pair);
        }
        true
    }

    /// If the entries are residues under a few primes, sets `integers` to those in the range.
    fn join_residues(&self, range: Range<usize>, integers: &mut Vec<i128>) {
        if let Held::Residues(planes, crt) = &self.held
            && crt.is_small()
        {
            integers.resize(range.len(), 0);
            crt.small_integers(&planes[range.start..], self.len, integers);
        }
    }

    /// The entry, if it fits and is not held as residues.
    fn quickly(&self, index: usize) -> Option<i128> {
        match &self.held {
            Held::Limbs(limbs) => limbs.small(index),
            _ => self.slice()?.small(index),
        }
    }

    pub(crate) fn at(&self, index: usize) -> BigInt {
        self.try_at(index, &Meter::silent()).expect("only a cancellation stops it")
    }

    fn try_at(&self, index: usize, meter: &Meter) -> Result<BigInt> {
        match &self.held {
            Held::Words(number, words) => Ok(IntegerSlice::Words(*number, words).get(index)),
            Held::Big(values) => Ok(values[index].clone()),
            Held::Limbs(limbs) => Ok(limbs.small(index).map_or_else(|| limbs.get(index), BigInt::from)),
            Held::Residues(planes, crt) => crt.integer(self.column(planes, index), meter),
        }
    }

    fn column<'a>(&self, planes: &'a [u32], index: usize) -> impl Iterator<Item = u32> + 'a {
        planes[index..].iter().step_by(self.len).copied()
    }
}

/// Does work whose meter is cancelled once `should_stop` says so.
fn until<T>(should_stop: &(dyn Fn() -> bool + Sync), work: impl FnOnce(&Meter) -> Result<T>) -> Result<T> {
    let callback = |_| if should_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    work(&Meter::uncounted(Some(&callback)))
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
