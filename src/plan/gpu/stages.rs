//! Butterfly stages: how they are grouped into passes, and the dispatch of each.

use std::ops::Range;

use super::owing::Owing;
use super::{Args, Bound, Direction, Lowering, Shader, Tiling};
use crate::plan::program::Butterfly;
use crate::plan::view::View;

/// A strided pass moves runs of at least `2^RUN_BITS` neighbouring entries, which is 64 bytes.
const RUN_BITS: u32 = 4;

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
}

impl Stages {
    pub fn new(butterfly: Butterfly, count: u32, stride: u64, table: Option<usize>) -> Self {
        let twiddles = table.map(|buffer| (buffer, (1 << count) / 2));
        Self { butterfly, count, stride, height: count, twiddles }
    }

    /// Whether these stages and the ones below can be taken as one leg.
    pub fn adjoins(&self, below: &Self) -> bool {
        self.butterfly == below.butterfly
            && self.twiddles.is_none()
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

    /// Whether every four entries that a thread loads together are one aligned vector.
    fn packs(&self, view: View) -> bool {
        let columns_pack = self.stride <= 2 || self.stride.is_multiple_of(4);
        view.width == 1 && columns_pack && view.offset.is_multiple_of(4) && view.entries().is_multiple_of(4)
    }

    fn with_twiddles(&self, args: Args) -> Args {
        let backward = self.twiddles.map_or(0, |(_, start)| start);
        args.word("row_mask", (1u64 << self.height) - 1).word("backward_twiddles", backward)
    }

    fn buffers(&self, target: View, source: Option<View>) -> Bound {
        let twiddles = self.twiddles.map(|(buffer, _)| buffer);
        Bound { target: target.buffer, sources: [source.map(|view| view.buffer), twiddles] }
    }
}

fn ceil_log2(value: u64) -> u32 {
    value.next_power_of_two().ilog2()
}

impl Lowering<'_> {
    /// One of the passes that [`Stages::passes`] gave.
    pub(super) fn stages(&mut self, stages: &Stages, direction: Direction, data: &mut Owing) {
        // Xor is its own inverse, so one pipeline serves both ways.
        let direction = if stages.butterfly == Butterfly::Xor { Direction::Forward } else { direction };
        if self.launch.tiling.per_stage {
            return self.stage(stages, direction, data);
        }
        if self.ring.width > 1 {
            // Sixteen wide products in a row would take longer to compile than most jobs take to run.
            self.settle(data);
        }
        self.pass(stages, direction, data, Owing { owed: None, ..*data }, false);
    }

    /// The forward stages, the product with `other`, and the backward stages.
    pub(super) fn product_pass(
        &mut self,
        stages: &Stages,
        data: &mut Owing,
        other: Owing,
        transforms_other: bool,
    ) {
        self.pass(stages, Direction::Both, data, other, transforms_other);
    }

    fn stage(&mut self, stages: &Stages, direction: Direction, data: &mut Owing) {
        let Owing { view, .. } = *data;
        let pairs = [1, 1, view.entries() / (2 * stages.stride), 1, stages.stride];
        let args = Args::grid(pairs).word("offset", view.offset).word("stride", stages.stride);
        let args = self.scaled(stages.with_twiddles(args), data);
        let shader = Shader::Stage(stages.butterfly, direction);
        let twiddles = if stages.twiddles.is_some() { args.points() } else { 0 };
        let effort = self.effort(self.product_work(), 2 * view.entries() + twiddles);
        self.push_grid(shader, stages.buffers(view, None), args, effort);
    }

    fn pass(
        &mut self,
        stages: &Stages,
        direction: Direction,
        data: &mut Owing,
        other: Owing,
        transforms_other: bool,
    ) {
        let Stages { butterfly, count, stride, .. } = *stages;
        let (view, tile_bits) = (data.view, self.launch.tiling.tile_bits);
        let column_bits = ceil_log2(stride).min(tile_bits - count);
        let (rows, tiles_across) = (view.entries() / stride, stride.div_ceil(1 << column_bits));
        let args = Args::default()
            .divisor("tiles_across", tiles_across)
            .divisor("source_period", other.view.entries())
            .word("offset", view.offset)
            .word("source_offset", other.view.offset)
            .word("rows", rows)
            .word("columns", stride)
            .word("column_bits", column_bits)
            .word("stages", ((1u32 << count) - 1) << column_bits)
            .word("transforms_source", transforms_other)
            .word("reduces_source", transforms_other && other.owed.is_some());
        let args = self.scaled(stages.with_twiddles(args), data);

        let packed = stages.packs(view) && stages.packs(other.view);
        let stage_work = if butterfly == Butterfly::Ntt { 3 } else { 1 };
        let transforms = if direction == Direction::Both { 3 } else { 1 };
        let work = (transforms * (u64::from(count) * stage_work + self.product_work())) << tile_bits;
        let groups = rows.div_ceil(1 << (tile_bits - column_bits)) * tiles_across;
        let shader = Shader::Pass { butterfly, direction, packed, tile_bits };
        let source = (direction == Direction::Both).then_some(other.view);
        let twiddles = |backward| twiddle_loads(column_bits..column_bits + count, tile_bits, backward);
        let twiddles = match direction {
            _ if stages.twiddles.is_none() => 0,
            Direction::Both => (1 + u64::from(transforms_other)) * twiddles(false) + twiddles(true),
            _ => twiddles(direction == Direction::Backward),
        };
        let loads = groups * (((1 + u64::from(source.is_some())) << tile_bits) + twiddles);
        self.push(
            shader,
            stages.buffers(view, source),
            args,
            groups,
            self.effort(work, loads + view.entries()),
        );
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
