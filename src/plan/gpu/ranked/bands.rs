//! Which planes a pass over a long row's upper bits loads and stores: the host's side of `shaders/pass/ends/ranks.wgsl`.

use crate::plan::gpu::ends::{Ends, are_fours};
use crate::plan::gpu::stages::Stages;
use crate::plan::gpu::{Access, Args, Rule};
use crate::plan::view::{MID, PLANE, ROW, View};

/// The planes that matter at each set, between two passes.
///
/// With U the set's upper bits, they run from `|U - lowered|` to `|U + raised| + spare`. On the way forward, the
/// bits that are done are `lowered`: the set sums subsets that may lack them, and its other planes are zero. On the
/// way back, the bits still to do are `raised`: a superset that has them may yet pick a plane, and none picks another.
#[derive(Clone, Copy)]
pub(in crate::plan::gpu) struct Band {
    pub view: View,
    pub lowered: u64,
    pub raised: u64,
    pub spare: u64,
    /// Whether the view holds only these planes, from its plane 0 on, as a step's own views do.
    pub shifts: bool,
}

impl Band {
    pub fn of_step(view: View) -> Self {
        Self { view, lowered: 0, raised: 0, spare: view.shape[PLANE] - 1, shifts: true }
    }

    /// Each bit that is lowered or raised adds a plane to half of the sets.
    pub fn entries(&self) -> u64 {
        let sets = self.view.rows() * self.view.shape[MID];
        sets * (self.spare + 1) + sets / 2 * u64::from((self.lowered | self.raised).count_ones())
    }

    fn packs(&self) -> bool {
        let View { width, offset, strides, .. } = self.view;
        are_fours(width, &[offset, strides[PLANE], strides[ROW]])
    }

    fn args(&self, upper_bits: u64) -> Args {
        Args::default()
            .word("offset", self.view.offset)
            .word("plane_stride", self.view.strides[PLANE])
            .word("row_stride", self.view.strides[ROW])
            .word("floor_bits", upper_bits & !self.lowered)
            .word("ceiling_bits", self.raised)
            .word("spare", self.spare)
            .word("shifts", self.shifts)
    }
}

/// The upper bits of a row, and the passes over them from the highest down.
pub(in crate::plan::gpu) struct Upper {
    pub bits: u64,
    pub passes: Vec<Stages>,
}

impl Upper {
    pub fn count(&self) -> u64 {
        self.bits.count_ones().into()
    }

    pub fn ends(&self, loads: Band, stores: Band) -> Ends {
        let in_place = loads.view.buffer == stores.view.buffer;
        let args = Args::default()
            .divisor("rows", stores.view.rows())
            .nested("loads", &loads.args(self.bits))
            .nested("stores", &stores.args(self.bits))
            .word("row_bits", stores.view.shape[MID].ilog2())
            .word("upper_bits", self.bits);
        Ends {
            access: Access {
                rule: Rule::Ranks,
                in_place,
                packs_loads: loads.packs(),
                packs_stores: stores.packs(),
            },
            args,
            target: stores.view.buffer,
            origin: (!in_place).then_some(loads.view.buffer),
            source: None,
            entries: loads.entries() + stores.entries(),
        }
    }
}
