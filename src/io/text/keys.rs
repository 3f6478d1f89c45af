//! Puts values at the indices that their keys give.

use std::ops::Range;

use super::number::{self, Spelling};
use super::place::Text;
use crate::algebra::MAX_ENTRIES;
use crate::io::Array;
use crate::io::array::LargeValues;
use crate::io::budget::Budget;
use crate::io::meaning::{Flaw, Meaning};
use crate::io::message::{invalid, quote};
use crate::{Error, Result, Word, memory};

/// Whether a key is a bit string or an integer, even one that will be refused.
pub(super) fn is_index(key: &str) -> bool {
    let body = key.strip_prefix(['-', '+']).unwrap_or(key);
    let (digits, radix) = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&body[2..], 16),
        [b'0', b'b' | b'B', ..] => (&body[2..], 2),
        _ => (body, 10),
    };
    !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix))
}

/// Whether a key is an index or nearly one, such as `01 10` or `3.0`.
pub(super) fn resembles_index(key: &str) -> bool {
    is_index(key) || key.starts_with(|c: char| c.is_ascii_digit()) && !key.contains(char::is_alphabetic)
}

pub(super) fn is_binary(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// What is held while so many values are placed, besides the array that they go to.
pub(super) fn bytes<W>(text: Text, count: usize) -> u64 {
    (text.content.len() + count * (size_of::<W>() + size_of::<Range<usize>>() + size_of::<(u64, usize)>()))
        as u64
}

/// An index that no key gives holds `absent`.
pub(super) fn place<W: Word>(
    text: Text,
    keys: &[Range<usize>],
    values: &[W],
    absent: W,
    large: &mut LargeValues,
    budget: &Budget,
    notes: &mut Vec<String>,
) -> Result<Array<W>> {
    if keys.len() != values.len() {
        return Err(invalid(
            text.name,
            format!("it has {} keys for {} values; each needs one", keys.len(), values.len()),
        ));
    }
    let are_binary = keys.iter().all(|key| is_binary(&text.content[key.clone()]));
    let bits =
        Some(keys[0].len()).filter(|&len| are_binary && len >= 2 && keys.iter().all(|key| key.len() == len));
    let is_binary_or_float = |key: &Range<usize>| is_binary(text.content[key.clone()].trim_end_matches(".0"));
    if bits.is_none() && keys.iter().all(is_binary_or_float) {
        notes.push("the keys have only zeros and ones, but were read as decimal integers: bit strings all have one length, of 2 or more, so write any leading zeros".into());
    }
    let mut indices: Vec<(u64, usize)> = memory::with_room(keys.len())?;
    for (row, key) in keys.iter().enumerate() {
        indices.push((index_of(text, key.clone(), bits.is_some())?, row));
    }
    large.iter_mut().for_each(|(row, _)| *row = indices[*row].0 as usize);
    indices.sort_unstable();
    if let Some(pair) = indices.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (first, again) = (&keys[pair[0].1], &keys[pair[1].1]);
        let (key, line) = (quote(&text.content[again.clone()]), text.line(first.start));
        return Err(text.error_at(
            again.start,
            format!("the key {key} is repeated from line {line}; add up its values, or remove one"),
        ));
    }

    let (largest, row) = indices[indices.len() - 1];
    let len = bits.map_or(largest + 1, |bits| 1 << bits);
    budget.admit(bytes::<W>(text, keys.len()) + len * size_of::<W>() as u64).map_err(|error| {
        Error::TooLarge(format!(
            "{error}. Its key {} makes it {len} entries",
            quote(&text.content[keys[row].clone()])
        ))
    })?;
    let mut array = Array::<W>::zeroed(len)?;
    // Zeros that are never written take no memory.
    if absent.into() != 0 {
        array.fill(absent);
    }
    indices.into_iter().for_each(|(index, row)| array[index as usize] = values[row]);
    Ok(array)
}

fn index_of(text: Text, span: Range<usize>, is_bit_string: bool) -> Result<u64> {
    let key = &text.content[span.clone()];
    let index = match is_bit_string {
        true if key.len() > MAX_ENTRIES.ilog2() as usize => Err(Flaw::HugeCount),
        true => u64::from_str_radix(key, 2).map_err(|_| Flaw::NotANumber),
        false if key.is_empty() => return Err(text.error_at(span.start, "this key is empty; give its index")),
        false => match number::parse(key, false, Meaning::Counts) {
            parsed if is_index(key) => parsed.map(|(index, _)| index),
            // A float may be a whole number, but `1.10011E+11` is a bit string that a spreadsheet has rounded.
            Ok((index, Spelling::Decimal(b'.'))) => Ok(index),
            _ => Err(Flaw::NotANumber),
        },
    };
    let refusal = |cause: &str| text.error_at(span.start, format!("the key {} {cause}", quote(key)));
    match index {
        Ok(index @ ..MAX_ENTRIES) => Ok(index),
        Err(Flaw::NegativeCount) => Err(refusal("is negative, and an index is 0 or more")),
        Err(Flaw::NotANumber) => {
            Err(refusal("is neither a bit string nor an integer; write it with digits alone"))
        }
        _ => Err(Error::TooLarge(
            refusal("would pass the limit of 2^40 entries; use shorter keys").to_string(),
        )),
    }
}
