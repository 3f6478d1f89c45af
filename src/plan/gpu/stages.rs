//! Butterfly stages, and how they are grouped into passes.

use super::{Args, Tiling};
use crate::plan::program::Butterfly;

/// A strided pass moves runs of at least `2^RUN_BITS` neighbouring entries, which is 64 bytes.
const RUN_BITS: u32 = 4;

/// The entries of the table for each stage of [`Butterfly::Matrix`].
pub(super) const MATRIX_ENTRIES: u64 = 4;

/// Stages of one butterfly on consecutive bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stages {
    pub butterfly: Butterfly,
    pub count: u32,
    /// The entries between the two of a pair in the lowest stage.
    pub stride: u64,
    /// The bits of the leg from the lowest of these stages up, which choose the twiddle.
    height: u32,
    /// The buffer of the twiddles, and where the backward ones start.
    twiddles: Option<(usize, u64)>,
    is_negacyclic: bool,
}

impl Stages {
    pub fn new(butterfly: Butterfly, count: u32, stride: u64, table: Option<usize>) -> Self {
        let one_way =
            if butterfly == Butterfly::Matrix { MATRIX_ENTRIES * u64::from(count) } else { (1 << count) / 2 };
        let twiddles = table.map(|buffer| (buffer, one_way));
        Self { butterfly, count, stride, height: count, twiddles, is_negacyclic: false }
    }

    /// As the upper half of an NTT that is twice as long.
    pub fn negacyclic(self) -> Self {
        Self {
            twiddles: self.twiddles.map(|(buffer, start)| (buffer, 2 * start)),
            is_negacyclic: true,
            ..self
        }
    }

    /// Whether these stages and the ones below can be taken as one leg.
    pub fn adjoins(&self, below: &Self) -> bool {
        self.butterfly == below.butterfly
            && self.butterfly.ignores_position()
            && self.stride == below.stride << below.count
    }

    /// As few passes as the tile allows, from the highest bits down.
    pub fn passes(mut self, tiling: Tiling) -> Vec<Self> {
        let mut passes = Vec::new();
        while self.count > 0 {
            let run_bits = ceil_log2(self.stride).min(RUN_BITS);
            let most = if tiling.per_stage { 1 } else { tiling.tile_bits - run_bits };
            // Strided passes take equal shares, since each stage fewer doubles the runs.
            let share =
                if run_bits < RUN_BITS { most } else { self.count.div_ceil(self.count.div_ceil(most)) };
            let count = share.min(self.count);
            passes.push(Self { count, ..self });
            self = Self {
                count: self.count - count,
                stride: self.stride << count,
                height: self.height - count,
                ..self
            };
        }
        passes.reverse();
        passes
    }

    pub fn with_twiddles(&self, args: Args) -> Args {
        let backward = self.twiddles.map_or(0, |(_, start)| start);
        args.word("row_mask", (1u64 << self.height) - 1)
            .word("first_row", u64::from(self.is_negacyclic) << self.height)
            .word("backward_twiddles", backward)
    }

    pub fn table(&self) -> Option<usize> {
        self.twiddles.map(|(buffer, _)| buffer)
    }
}

pub(super) fn ceil_log2(value: u64) -> u32 {
    value.next_power_of_two().ilog2()
}
