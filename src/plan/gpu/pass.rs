//! The dispatch that does a pass: one stage on the per-stage schedule, and several on the fused one.

use std::ops::Range;

use super::ends::Ends;
use super::pending::PendingArray;
use super::stages::{MATRIX_ENTRIES, Stages, ceil_log2};
use super::{Access, Args, Bound, Direction, Lowering, Rule, Shader};
use crate::plan::program::Butterfly;
use crate::plan::shortcut::Overlay;

/// What a pass does with its stages.
#[derive(Clone, Copy)]
pub(super) enum PassWork {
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

/// How the workgroups of a fused pass cover its array, as `shaders/pass/tile.wgsl` describes it. The array is a table
/// whose rows are as long as the stages' stride, and each workgroup takes one tile of that.
struct TileGrid {
    /// A tile has 2 to this power of entries.
    tile_bits: u32,
    /// A tile has 2 to this power of columns. Its other bits are the stages', and then any further rows.
    column_bits: u32,
    rows: u64,
    tiles_across: u64,
}

impl TileGrid {
    fn new(stages: &Stages, entries: u64, tile_bits: u32) -> Self {
        let column_bits = ceil_log2(stages.stride).min(tile_bits - stages.count);
        let tiles_across = stages.stride.div_ceil(1 << column_bits);
        Self { tile_bits, column_bits, rows: entries / stages.stride, tiles_across }
    }

    fn workgroups(&self) -> u64 {
        self.rows.div_ceil(1 << (self.tile_bits - self.column_bits)) * self.tiles_across
    }

    /// The twiddles that one workgroup of a pass loads.
    fn twiddle_loads(&self, stages: &Stages, work: PassWork) -> u64 {
        let stage_bits = self.column_bits..self.column_bits + stages.count;
        let one_way = |direction| match stages.butterfly {
            // Each thread has 16 entries, and loads each stage's matrix once.
            Butterfly::Matrix => (MATRIX_ENTRIES * u64::from(stages.count)) << (self.tile_bits - 4),
            _ => twiddles_one_way(stage_bits.clone(), self.tile_bits, direction),
        };
        match work {
            _ if stages.table().is_none() => 0,
            PassWork::OneWay(direction) => one_way(direction),
            PassWork::Product { transforms_source, in_blocks, .. } => {
                let forward = (1 + u64::from(transforms_source)) * one_way(Direction::Forward);
                // A product of blocks takes one twiddle for each four entries.
                let for_blocks = u64::from(in_blocks) << (self.tile_bits - 2);
                forward + for_blocks + one_way(Direction::Backward)
            }
        }
    }

    /// The loads past the edge of the arrays. A dense pass makes those rather than branch.
    fn idle_loads(&self, ends: &Ends, entries: u64) -> u64 {
        let arrays = if ends.access.rule == Rule::Dense { 1 + u64::from(ends.source.is_some()) } else { 0 };
        arrays * ((self.workgroups() << self.tile_bits) - entries)
    }
}

impl Lowering<'_> {
    /// One of the passes that [`Stages::passes`] gave. With a `store`, the array goes there and not to its view.
    pub(super) fn stages(
        &mut self,
        stages: &Stages,
        direction: Direction,
        array: &mut PendingArray,
        store: Option<Overlay>,
    ) {
        // Xor is its own inverse, so one pipeline serves both ways.
        let direction = if stages.butterfly == Butterfly::Xor { Direction::Forward } else { direction };
        if self.launch.tiling.per_stage {
            return self.one_stage(stages, direction, array);
        }
        if self.domain.width() > 1 {
            // Sixteen wide products in a row would take longer to compile than most jobs take to run.
            self.apply_pending_factor(array);
        }
        let ends = array.ends(None, store);
        self.pass(stages, PassWork::OneWay(direction), array, ends);
    }

    /// A pass of the per-stage schedule, with a thread for each pair.
    fn one_stage(&mut self, stages: &Stages, direction: Direction, array: &mut PendingArray) {
        let view = array.view;
        let pairs = [1, 1, view.entries() / (2 * stages.stride), 1, stages.stride];
        let args = Args::grid(pairs).word("offset", view.offset).word("stride", stages.stride);
        let args = self.with_pending_factor(stages.with_twiddles(args), array);
        let each = if stages.butterfly == Butterfly::Matrix {
            MATRIX_ENTRIES
        } else {
            stages.table().is_some().into()
        };
        let twiddles = each * args.points();
        let effort = self.effort(self.product_work(), 2 * view.entries() + twiddles);
        let buffers = Bound { target: view.buffer, sources: [None, stages.table(), None] };
        self.push_grid(Shader::Stage(stages.butterfly, direction), buffers, args, effort);
    }

    /// A fused pass. `array` gives its size and its pending factor, and `ends` says where it loads and stores.
    pub(super) fn pass(&mut self, stages: &Stages, work: PassWork, array: &mut PendingArray, ends: Ends) {
        let (entries, tile_bits) = (array.view.entries(), self.launch.tiling.tile_bits);
        let grid = TileGrid::new(stages, entries, tile_bits);
        let args = Args::default()
            .divisor("tiles_across", grid.tiles_across)
            .nested("ends", &ends.args)
            .word("rows", grid.rows)
            .word("columns", stages.stride)
            .word("column_bits", grid.column_bits)
            .word("stages", ((1u32 << stages.count) - 1) << grid.column_bits)
            .word("transforms_source", matches!(work, PassWork::Product { transforms_source: true, .. }))
            .word("reduces_source", matches!(work, PassWork::Product { reduces_source: true, .. }));
        let args = self.with_pending_factor(stages.with_twiddles(args), array);

        let twiddles = grid.workgroups() * grid.twiddle_loads(stages, work);
        let entries_moved = ends.entries + twiddles + grid.idle_loads(&ends, entries);
        let effort = self.effort(self.work_an_entry(stages, work) << tile_bits, entries_moved);

        let direction = match work {
            PassWork::OneWay(direction) => direction,
            PassWork::Product { in_blocks, .. } => Direction::Both { in_blocks },
        };
        let access = access_at(stages.stride, ends.access);
        let shader = Shader::Pass { butterfly: stages.butterfly, direction, access, tile_bits };
        let buffers = Bound { target: ends.target, sources: [ends.source, stages.table(), ends.origin] };
        self.push(shader, buffers, args, grid.workgroups(), effort);
    }

    /// The arithmetic that a pass does for each entry, in additions.
    fn work_an_entry(&self, stages: &Stages, work: PassWork) -> u64 {
        let one_stage = match stages.butterfly {
            Butterfly::Ntt => 3,
            Butterfly::Matrix => 2 * self.product_work(),
            _ => 1,
        };
        let transforms = if matches!(work, PassWork::Product { .. }) { 3 } else { 1 };
        transforms * (u64::from(stages.count) * one_stage + self.product_work())
    }
}

/// A thread can move its four neighbouring entries as one vector only if they are neighbours in the array too.
fn access_at(stride: u64, allowed: Access) -> Access {
    let are_neighbours = stride <= 2 || stride.is_multiple_of(4);
    Access {
        packs_loads: allowed.packs_loads && are_neighbours,
        packs_stores: allowed.packs_stores && are_neighbours,
        ..allowed
    }
}

/// The twiddles that a workgroup loads for the stages on these bits of its tile.
///
/// A stage runs while its bit is one of the four that number a thread's registers. The thread loads a twiddle for each
/// value of the register bits above that one, so 8 for the lowest and 1 for the highest. `run_stages` in the shader
/// says which deal has each bit in registers.
fn twiddles_one_way(bits: Range<u32>, tile_bits: u32, direction: Direction) -> u64 {
    let (high_deal, low_deal) = (tile_bits - 6..tile_bits - 2, 2..6);
    let mut loads_a_thread = 0;
    for bit in bits {
        // In a small tile the two overlap. Then whichever comes first takes the bit, and backward that is the low one.
        let low_comes_first = direction == Direction::Backward && low_deal.contains(&bit);
        let register_bit = if high_deal.contains(&bit) && !low_comes_first {
            bit - high_deal.start
        } else if low_deal.contains(&bit) {
            bit - low_deal.start
        } else if bit < 2 {
            // The outer deal has the tile's two lowest bits and its two highest.
            bit
        } else {
            bit + 4 - tile_bits
        };
        loads_a_thread += 8 >> register_bit;
    }
    loads_a_thread << (tile_bits - 4)
}
