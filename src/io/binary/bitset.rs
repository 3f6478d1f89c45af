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
