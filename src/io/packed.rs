//! Jobs that take a file of packed bits without unpacking it.

use std::path::Path;

use super::binary::Source;
use super::meaning::Meaning;
use super::message::input_name;
use super::{Array, ReadOptions};
use crate::algebra::NumberType;
use crate::plan::job::Packing;
use crate::plan::packing::WORD_BITS;
use crate::plan::request::Request;
use crate::{Job, Number, Result};

/// A job on packed bits that stands in for another, with the type of its words.
#[derive(Debug)]
pub struct PackedJob {
    /// It gives the same values.
    pub job: Job,
    /// The type of its input and its result.
    pub number: NumberType,
}

impl PackedJob {
    /// The stand-in for a job on this many bits or their polar form, if there is one. Without a type, it takes the
    /// narrowest integers.
    pub(super) fn new(job: &Job, len: u64, polar: bool, number: Option<NumberType>) -> Option<Self> {
        let job = job.on_packed_bits(polar)?;
        let types = match (job.packing, number) {
            (Some(Packing::Bits), _) => vec![NumberType::U32],
            (_, Some(number)) => vec![number],
            (_, None) => vec![NumberType::I32, NumberType::I64],
        };
        let suits = |number: &NumberType| {
            len.is_multiple_of(WORD_BITS * number.width()) && Request::new(&job, *number, &[len], 0).is_ok()
        };
        Some(Self { number: types.into_iter().find(suits)?, job })
    }
}

/// Whether a file is one of packed bits.
pub fn holds_packed_bits(path: &Path) -> bool {
    Source::open(path, Meaning::Bits).is_ok_and(|source| source.is_packed())
}

/// Reads the words of a file for which there is a [`PackedJob`].
pub fn read_packed<W: Number>(path: &Path, options: &ReadOptions) -> Result<Array<W>> {
    let source = Source::open(path, Meaning::Bits)?;
    options.budget(&input_name(path)).admit(source.len() / 8)?;
    let mut words = Array::<W>::zeroed(source.len() / 8 / size_of::<W>() as u64)?;
    source.read_packed(0, bytemuck::cast_slice_mut(&mut words)).map(|()| words)
}
