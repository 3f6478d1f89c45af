//! Arrays whose values are listed by the size of their sets: {}, {0}, {1}, {2}, {0, 1}, {0, 2}, {1, 2}, {0, 1, 2}.

use super::array::word;
use super::budget::Budget;
use super::meaning::Meaning;
use super::message::invalid;
use super::{Array, ReadOptions};
use crate::algebra::{MAX_ENTRIES, NumberType};
use crate::exact::IntegerSlice;
use crate::setting::Setting::RowLen;
use crate::{BigInt, Error, Integers, Result, Word, memory};

/// The order of a list that goes by size, with the empty set or without it.
#[derive(Clone, Copy, Debug)]
pub struct SizeOrder {
    elements: u32,
    has_empty_set: bool,
}

impl SizeOrder {
    /// The order of a list of `len` values. `name` is what errors call the list.
    pub fn new(len: u64, name: &str) -> Result<Self> {
        let has_empty_set = len.is_power_of_two();
        let sets = len.saturating_add((!has_empty_set).into());
        if len == 0 || !sets.is_power_of_two() || sets > MAX_ENTRIES {
            let cause = format!(
                "a list by size has a value for each of 2^n sets, or for all but the empty one, and this has {len}; \
                 give the values that are missing"
            );
            return Err(invalid(name, cause));
        }
        Ok(Self { elements: sets.ilog2(), has_empty_set })
    }

    /// The length of the array in natural order.
    pub fn natural_len(self) -> u64 {
        1 << self.elements
    }

    /// The set of each value in the list, as its index in natural order.
    pub fn sets(self) -> impl Iterator<Item = u64> {
        let sizes = u32::from(!self.has_empty_set)..=self.elements;
        sizes.flat_map(move |size| {
            // Read with element 0 as the highest bit, the sets of one size fall, and so their complements rise.
            let first = (1 << (self.elements - size)) - 1;
            let complements = std::iter::successors(Some(first), |&mask| next_with_as_many_bits(mask));
            let set_of =
                move |complement: u64| (!complement).reverse_bits().unbounded_shr(64 - self.elements);
            complements.take_while(move |&mask| mask < self.natural_len()).map(set_of)
        })
    }
}

/// The least larger number that has as many ones, by Gosper's method. There is none after 0.
fn next_with_as_many_bits(mask: u64) -> Option<u64> {
    let carried = mask + (mask & mask.wrapping_neg());
    (mask != 0).then(|| carried | ((mask ^ carried) >> (mask.trailing_zeros() + 2)))
}

/// An input each of whose rows is listed by size.
pub(super) struct ListedRows<'a> {
    budget: &'a Budget<'a>,
    order: SizeOrder,
    /// The values are in polar form, where the 0 of an absent set has become 1.
    is_polar: bool,
    /// Those of the array in natural order.
    dimensions: Vec<usize>,
}

impl<'a> ListedRows<'a> {
    /// The rows lie along the last of the input's dimensions, unless the caller has given their length.
    pub(super) fn new(dimensions: &[usize], options: &ReadOptions, budget: &'a Budget<'a>) -> Result<Self> {
        let (mut dimensions, len) = (dimensions.to_vec(), dimensions.iter().product::<usize>());
        if let Some(row_len) = options.known_row_len.map(|len| len as usize) {
            if !len.is_multiple_of(row_len) {
                let cause = format!("it has {len} values, which is not a whole number of rows of {row_len}");
                return Err(invalid(budget.name, cause));
            }
            dimensions = vec![len / row_len, row_len];
        }
        let row_len = dimensions.pop().unwrap_or(1);
        let order = SizeOrder::new(row_len as u64, budget.name).map_err(|error| match dimensions[..] {
            [] => Error::Invalid(format!("{error}, or for a batch with rows of N values, give {RowLen} N")),
            _ => error,
        })?;
        dimensions.push(order.natural_len() as usize);
        Ok(Self { budget, order, is_polar: options.polar, dimensions })
    }

    pub(super) fn sort<W: Word>(self, listed: Array<W>, meaning: Meaning) -> Result<Array<W>> {
        let absent =
            if self.is_polar { meaning.value(false, 1).expect("every type has 1") } else { meaning.absent() };
        let mut array = self.sort_words(&listed, word(absent))?;
        (array.reach, array.notes) = (listed.reach, listed.notes);
        if !self.order.has_empty_set && !self.is_polar && absent != 0 {
            let (name, zero) = (self.budget.name, meaning.zero());
            array
                .notes
                .push(format!("{name}: the empty set is absent, and holds the semiring's zero, {zero}"));
        }
        Ok(array)
    }

    pub(super) fn sort_integers(self, listed: Integers) -> Result<Integers> {
        let mut integers = match listed.slice() {
            Some(IntegerSlice::Words(number @ NumberType::I32, words)) => {
                self.sort_words(words, self.is_polar.into())?.into_integers(number, Vec::new())?
            }
            Some(IntegerSlice::Words(number, words)) => {
                self.sort_words::<u64>(bytemuck::cast_slice(words), 0)?.into_integers(number, Vec::new())?
            }
            _ => {
                self.admit(2 * listed.bytes())?;
                let mut values = memory::with_room(self.len())?;
                values.resize(self.len(), BigInt::ZERO);
                self.places().zip(listed.iter()).for_each(|(place, value)| values[place] = value);
                Integers::from_big(values)
            }
        };
        (integers.dimensions, integers.notes) = (self.dimensions, listed.notes);
        Ok(integers)
    }

    fn sort_words<W: Word>(&self, listed: &[W], absent: W) -> Result<Array<W>> {
        self.admit(2 * (self.len() * size_of::<W>()) as u64)?;
        let mut array = Array::<W>::zeroed(self.len() as u64)?;
        array.iter_mut().step_by(self.order.natural_len() as usize).for_each(|empty_set| *empty_set = absent);
        self.places().zip(listed).for_each(|(place, &value)| array[place] = value);
        array.dimensions.clone_from(&self.dimensions);
        Ok(array)
    }

    fn len(&self) -> usize {
        self.dimensions.iter().product()
    }

    /// Where each value of the input goes.
    fn places(&self) -> impl Iterator<Item = usize> {
        let starts = (0..self.len()).step_by(self.order.natural_len() as usize);
        starts.flat_map(|start| self.order.sets().map(move |set| start + set as usize))
    }

    fn admit(&self, bytes: u64) -> Result<()> {
        self.budget.admit_for(bytes, "a list by size is held twice while it is put in order")
    }
}
