//! The dispatch of a pass: of one stage, or fused.

use std::ops::Range;

use super::ends::Ends;
use super::owing::Owing;
use super::stages::{Stages, ceil_log2};
use super::{Access, Args, Bound, Direction, Lowering, Rule, Shader};
use crate::plan::program::Butterfly;
use crate::plan::shortcut::Overlay;

/// What a pass does with its stages.
#[derive(Clone, Copy)]
pub(super) enum Course {
    OneWay(Direction),
    /// Forward, the product with the source, and backward.
    Product {
        /// Whether the source takes the forward stages too.
        transforms_source: bool,
        /// Whether it must be reduced for them.
        reduces_source: bool,
        /// Whether it multiplies blocks as long as the stages' stride.
        in_blocks: bool,
    },
}

impl Lowering<'_> {
    /// One of the passes that [`Stages::passes`] gave. With a `store`, the array goes there and not to its view.
    pub(super) fn stages(
        &mut self,
        stages: &Stages,
        direction: Direction,
        data: &mut Owing,
        store: Option<Overlay>,
    ) {
        // Xor is its own inverse, so one pipeline serves both ways.
        let direction = if stages.butterfly == Butterfly::Xor { Direction::Forward } else { direction };
        if self.launch.tiling.per_stage {
            return self.stage(stages, direction, data);
        }
        if self.domain.width() > 1 {
            // Sixteen wide products in a row would take longer to compile than most jobs take to run.
            self.settle(data);
        }
        let ends = data.ends(None, store);
        self.pass(stages, Course::OneWay(direction), data, ends);
    }

    fn stage(&mut self, stages: &Stages, direction: Direction, data: &mut Owing) {
        let Owing { view, .. } = *data;
        let pairs = [1, 1, view.entries() / (2 * stages.stride), 1, stages.stride];
        let args = Args::grid(pairs).word("offset", view.offset).word("stride", stages.stride);
        let args = self.scaled(stages.with_twiddles(args), data);
        let shader = Shader::Stage(stages.butterfly, direction);
        let twiddles = if stages.table().is_some() { args.points() } else { 0 };
        let effort = self.effort(self.product_work(), 2 * view.entries() + twiddles);
        let buffers = Bound { target: view.buffer, sources: [None, stages.table(), None] };
        self.push_grid(shader, buffers, args, effort);
    }

    /// `data` gives the array's size and what it owes, and `ends` where it is.
    pub(super) fn pass(&mut self, stages: &Stages, course: Course, data: &mut Owing, ends: Ends) {
        let Stages { butterfly, count, stride, .. } = *stages;
        let (direction, transforms_source, reduces_source) = match course {
            Course::OneWay(direction) => (direction, false, false),
            Course::Product { transforms_source, reduces_source, in_blocks } => {
                (Direction::Both { in_blocks }, transforms_source, reduces_source)
            }
        };
        let (entries, tile_bits) = (data.view.entries(), self.launch.tiling.tile_bits);
        let column_bits = ceil_log2(stride).min(tile_bits - count);
        let (rows, tiles_across) = (entries / stride, stride.div_ceil(1 << column_bits));
        let groups = rows.div_ceil(1 << (tile_bits - column_bits)) * tiles_across;
        let args = Args::default()
            .divisor("tiles_across", tiles_across)
            .nested("ends", &ends.args)
            .word("rows", rows)
            .word("columns", stride)
            .word("column_bits", column_bits)
            .word("stages", ((1u32 << count) - 1) << column_bits)
            .word("transforms_source", transforms_source)
            .word("reduces_source", reduces_source);
        let args = self.scaled(stages.with_twiddles(args), data);

        let stage_work = if butterfly == Butterfly::Ntt { 3 } else { 1 };
        let transforms = if matches!(direction, Direction::Both { .. }) { 3 } else { 1 };
        let work = (transforms * (u64::from(count) * stage_work + self.product_work())) << tile_bits;
        let twiddles = |backward| twiddle_loads(column_bits..column_bits + count, tile_bits, backward);
        let twiddles = match direction {
            _ if stages.table().is_none() => 0,
            Direction::Both { in_blocks } => {
                let for_blocks = u64::from(in_blocks) << (tile_bits - 2);
                (1 + u64::from(transforms_source)) * twiddles(false) + for_blocks + twiddles(true)
            }
            _ => twiddles(direction == Direction::Backward),
        };
        // A dense pass loads past the edge of each array rather than branch.
        let unguarded =
            if ends.access.rule == Rule::Dense { 1 + u64::from(ends.source.is_some()) } else { 0 };
        let moved = ends.entries + groups * twiddles + unguarded * ((groups << tile_bits) - entries);

        let columns_pack = stride <= 2 || stride.is_multiple_of(4);
        let access = Access {
            packs_loads: ends.access.packs_loads && columns_pack,
            packs_stores: ends.access.packs_stores && columns_pack,
            ..ends.access
        };
        let buffers = Bound { target: ends.target, sources: [ends.source, stages.table(), ends.origin] };
        let shader = Shader::Pass { butterfly, direction, access, tile_bits };
        self.push(shader, buffers, args, groups, self.effort(work, moved));
    }
}

/// The twiddles that a workgroup loads for the stages on these bits of its tile. A thread loads one for each value of
/// the bits of its registers that are above the stage's; `run_stages` in the shader chooses those bits.
fn twiddle_loads(bits: Range<u32>, tile_bits: u32, backward: bool) -> u64 {
    let (high_deal, low_deal) = (tile_bits - 6..tile_bits - 2, 2..6);
    let register_bit = |bit: u32| match (high_deal.contains(&bit), low_deal.contains(&bit)) {
        (true, also_low) if !(also_low && backward) => bit - high_deal.start,
        (_, true) => bit - low_deal.start,
        _ if bit < 2 => bit,
        _ => bit + 4 - tile_bits,
    };
    bits.map(|bit| 8 >> register_bit(bit)).sum::<u64>() << (tile_bits - 4)
}
