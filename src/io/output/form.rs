//! The results whose entries are not just those of their file.

use num_bigint::BigInt;

use super::{CHUNK, Sink, does_not_fit};
use crate::algebra::{NumberType, joined};
use crate::io::meaning::Meaning;
use crate::io::message::cannot_write;
use crate::plan::job::Packing;
use crate::plan::top::{INDEX_BITS, RECORD, index_of};
use crate::{Integers, Job, Result};

/// What an output is given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum ResultForm {
    #[default]
    Entries,
    /// Records of the greatest entries. Each is written as a row with its index and its value.
    Top,
    /// Words of packed bits, each of which is 32 entries.
    Packed,
}

impl ResultForm {
    pub(crate) fn of(job: &Job) -> Self {
        match (job.top, job.packing) {
            (Some(_), _) => Self::Top,
            (None, Some(Packing::Bits)) => Self::Packed,
            (None, _) => Self::Entries,
        }
    }

    /// The shape of the file, for a result of this one.
    pub(super) fn shape(self, of_result: &[u64]) -> Vec<u64> {
        let mut shape = of_result.to_vec();
        if self == Self::Top {
            shape[of_result.len() - 1] = 2;
        }
        shape
    }

    /// What the file holds. An index needs more than one word.
    pub(super) fn meaning(self, of_result: Meaning) -> Meaning {
        match self {
            Self::Top if of_result.is_float() => Meaning::Plain(NumberType::F64),
            Self::Top => Meaning::Integers,
            Self::Entries | Self::Packed => of_result,
        }
    }
}

impl Sink {
    /// For a file that has an entry for each bit.
    pub(super) fn append_unpacked(&mut self, words: &[u32]) -> Result<()> {
        let mut bits = Vec::with_capacity(CHUNK);
        for words in words.chunks(CHUNK / u32::BITS as usize) {
            bits.clear();
            bits.extend(words.iter().flat_map(|word| (0..u32::BITS).map(move |bit| [word >> bit & 1])));
            self.append_entries(NumberType::U32, &bits)?;
        }
        Ok(())
    }

    pub(super) fn append_records<const WORDS: usize>(
        &mut self,
        held: NumberType,
        numbers: &[[u32; WORDS]],
    ) -> Result<()> {
        let mut space = Vec::new();
        for records in numbers.as_chunks::<{ RECORD as usize }>().0.chunks(CHUNK) {
            let left = self.begin(2 * records.len())?;
            self.bytes.clear();
            for [high, low, value] in records {
                let index = BigInt::from(index_of(held, [joined(high), joined(low)]));
                let pushed = self.encoding.push_integer(&index, &mut self.bytes);
                let value =
                    pushed.and_then(|()| self.encoding.encode(held, std::slice::from_ref(value), &mut space));
                self.bytes.extend(value.map_err(|misfit| does_not_fit(&self.name, misfit))?);
            }
            self.destination.write(&self.bytes).map_err(|source| cannot_write(&self.name, source))?;
            self.left = left;
        }
        Ok(())
    }
}

/// The index and the value of each record.
pub(super) fn as_pairs(records: &Integers) -> Integers {
    let pair =
        |first: usize| [(records.at(first) << INDEX_BITS) + records.at(first + 1), records.at(first + 2)];
    Integers::from_big((0..records.len()).step_by(RECORD as usize).flat_map(pair).collect())
}
