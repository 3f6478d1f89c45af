//! Files of packed bits.

use super::backing::Backing;
use super::dtype::Dtype;
use super::{Layout, Source};
use crate::Result;
use crate::io::message::cannot_read;

pub(super) fn layout(backing: &Backing) -> Layout {
    let len = backing.len().saturating_mul(8);
    Layout { offset: 0, dtype: Dtype::BOOL, len, dimensions: vec![len], by_columns: false, is_packed: true }
}

impl Source {
    pub(crate) fn is_packed(&self) -> bool {
        self.layout.is_packed
    }

    /// Fills `into` with words of packed bits, from the word `first` on.
    pub(crate) fn read_packed(&self, first: u64, into: &mut [u32]) -> Result<()> {
        self.backing
            .read_at(4 * first, bytemuck::cast_slice_mut(into))
            .map_err(|source| cannot_read(&self.name, source))
    }

    /// Fills each byte with one bit, from the entry `first` on.
    pub(super) fn read_bits(&self, first: u64, into: &mut [u8]) -> Result<()> {
        let skipped = (first % 8) as usize;
        let mut packed = vec![0; (skipped + into.len()).div_ceil(8)];
        self.backing.read_at(first / 8, &mut packed).map_err(|source| cannot_read(&self.name, source))?;
        for (byte, bit) in into.iter_mut().zip(skipped..) {
            *byte = packed[bit / 8] >> (bit % 8) & 1;
        }
        Ok(())
    }
}
