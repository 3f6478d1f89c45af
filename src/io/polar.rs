//! Bits in polar form: 0 is 1, and 1 is -1.

use super::Array;
use super::array::{Reach, word};
use super::meaning::Meaning;
use super::message::invalid;
use crate::{Result, Word};

/// Turns an array that was read as [`Meaning::Bits`] into the entries of another meaning.
pub(super) fn of_bits<W: Word>(mut array: Array<W>, meaning: Meaning, name: &str) -> Result<Array<W>> {
    let has_ones = array.iter().any(|&bit| bit.into() != 0);
    let entry = |negative: bool| {
        let refusal =
            |flaw| invalid(name, format!("in polar form a 1 is -1, which {}", meaning.explain(flaw)));
        meaning.value(negative, 1).map(word::<W>).map_err(refusal)
    };
    let (for_0, for_1) = (entry(false)?, entry(has_ones)?);
    array.iter_mut().for_each(|bit| *bit = if (*bit).into() == 0 { for_0 } else { for_1 });
    array.reach = Reach::UpTo(1);
    Ok(array)
}
