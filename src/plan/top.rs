//! How an array holds the greatest entries of a result.
//!
//! Each is a record of three numbers: the high and the low part of its index, and its value. Every type holds such a
//! part exactly, so records are converted, streamed and downloaded as any other result is.

use crate::Number;
use crate::algebra::{MAX_ENTRIES, NumberType, joined};

/// The numbers in a record.
pub const RECORD: u64 = 3;

/// The bits in the low part of an index.
pub const INDEX_BITS: u32 = MAX_ENTRIES.ilog2() / 2;

/// The most lists of records that one step merges.
pub const MERGED_LISTS: u64 = 8;

/// log2 of the most entries from which a GPU's workgroup selects.
pub const GPU_SELECT_BITS: u32 = 10;

/// One of the greatest entries of a row. [`Job::top`](crate::Job::top) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TopEntry<W> {
    /// Its place within its row.
    pub index: u64,
    /// Its value, with its sign.
    pub value: W,
}

impl<W: Number> TopEntry<W> {
    /// The entries in the result of a job that has a [top](crate::Job::top), row after row.
    ///
    /// That result has three numbers for each: its index divided by 2^20, the remainder, and its value.
    pub fn list(result: &[W]) -> Vec<Self> {
        let bits = |number: &W| joined(bytemuck::cast_slice(std::slice::from_ref(number)));
        let entry = |[high, low, value]: &[W; RECORD as usize]| Self {
            index: index_of(W::NUMBER_TYPE, [bits(high), bits(low)]),
            value: *value,
        };
        result.as_chunks().0.iter().map(entry).collect()
    }
}

/// The high and the low part of an index.
pub fn parts_of(index: u64) -> [u64; 2] {
    [index >> INDEX_BITS, index % (1 << INDEX_BITS)]
}

/// The bits of those parts, as numbers of this type.
#[inline]
pub fn stored_index(number: NumberType, index: u64) -> [u64; 2] {
    parts_of(index).map(|part| if number.is_float() { number.rounded(part as f64) } else { part })
}

/// The inverse of [`stored_index`].
#[inline]
pub fn index_of(number: NumberType, stored: [u64; 2]) -> u64 {
    let [high, low] = stored.map(|bits| if number.is_float() { number.float_of(bits) as u64 } else { bits });
    high << INDEX_BITS | low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_index_of_the_longest_row_survives_f32() {
        let index = MAX_ENTRIES - 1;
        let [high, low] = stored_index(NumberType::F32, index).map(|bits| f32::from_bits(bits as u32));
        assert_eq!([high, low], [1_048_575.0; 2]);
        assert_eq!(TopEntry::list(&[high, low, -2.5]), [TopEntry { index, value: -2.5 }]);
    }
}
