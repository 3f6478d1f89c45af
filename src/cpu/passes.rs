//! Groups a transform's legs into passes that keep their entries in registers, and runs one pass.

use super::kernels::{Lines, Scale, StageArgs};
use super::pack;
use super::scan::ScalarScan;
use super::step::StepRun;
use super::words::WordsMut;
use crate::memory::LINE_WORDS;
use crate::plan::program::{Butterfly, Leg, LegKind, Mode};

/// Eight lines at a power-of-two stride fill a set of an 8-way cache, and eight vectors fit AVX2's registers.
const MAX_STAGES: u32 = 3;

/// The columns in one task of a pass over a wide block.
const COLUMNS: usize = 8192;

/// The entries from which a block is unlikely to stay in a cache that other cores share.
const UNCACHED: usize = 1 << 20;

/// On AMD's Zen, lines that lie a multiple of this many words apart evict each other from the first-level cache.
/// Two bear that, but four take longer than one more pass, unless a vector is a whole line.
const ALIASING_WORDS: usize = 1 << 26;

/// One pass, over blocks of `len * stride` entries.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    kind: PassKind,
    len: usize,
    stride: usize,
    /// The forward half of the leg's table, then the backward half.
    table: &'a [u32],
    /// One less than the blocks in the leg.
    block_mask: usize,
    is_negacyclic: bool,
    /// Whether it has the leg's lowest stage.
    lowest: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum PassKind {
    AcrossVectors(Butterfly),
    WithinVectors(Butterfly),
    Scan { reversed: bool },
    Matrix,
}

impl Pass<'_> {
    pub fn span(&self) -> usize {
        self.len * self.stride
    }

    /// Its lowest stage, going forward, for the entries from this place on.
    pub fn lowest_stage(&self, position: usize) -> StageArgs<'_> {
        let stage = Self { len: 2, block_mask: (self.block_mask + 1) * self.len / 2 - 1, ..*self };
        let words = WordsMut::new(&mut []);
        StepRun::stages(&stage, Blocks { words, position, backward: false, reduce: false })
    }

    /// Whether the next pass's blocks are too large for the caches, so that both should share one trip through memory.
    pub fn joins(&self, next: &Pass) -> bool {
        self.stride == next.span()
            && next.span() >= UNCACHED
            && next.stride > COLUMNS
            && self.len * next.len <= 64
    }
}

/// The tasks in one block of a pass.
pub fn column_tasks(pass: &Pass) -> usize {
    pass.stride.div_ceil(COLUMNS)
}

/// The passes of these legs, by falling stride.
/// `signs` is the table of a leg in Gray's order: 1 and -1 in turn, for two of the widest vectors.
pub fn passes<'a>(
    legs: &'a [Leg],
    inner: usize,
    lanes: usize,
    width: u64,
    signs: &'a [u32],
) -> Vec<Pass<'a>> {
    let continues = |high: &Leg, low: &Leg| match (&high.kind, &low.kind) {
        (LegKind::Stages(one, _), LegKind::Stages(other, _)) => {
            one == other && one.ignores_position() && high.stride == low.span()
        }
        _ => false,
    };
    let mut passes = Vec::with_capacity(8);
    for run in legs.chunk_by(continues) {
        let stride = run[run.len() - 1].stride as usize * inner;
        let len = run[0].span() as usize * inner / stride;
        let table = run[0].table().map_or(signs, |table| table.words());
        let is_negacyclic = run[0].is_negacyclic(width);
        let whole = |kind| Pass { kind, len, stride, table, block_mask: 0, is_negacyclic, lowest: true };
        match run[0].kind {
            LegKind::Scan { reversed } => passes.push(whole(PassKind::Scan { reversed })),
            LegKind::Matrix(_) => passes.push(whole(PassKind::Matrix)),
            LegKind::Stages(butterfly, _) => {
                let vectors = if butterfly.has_twiddles() { 2 } else { 8 };
                let low = if stride.is_power_of_two() && stride < lanes {
                    len.min(vectors * lanes / stride)
                } else {
                    1
                };
                let mut rest = len;
                let mut push = |kind, part: usize, rest: &mut usize| {
                    let block_mask = len / *rest - 1;
                    *rest /= part;
                    let (stride, lowest) = (stride * *rest, *rest == 1);
                    passes.push(Pass { len: part, stride, block_mask, lowest, ..whole(kind) });
                };
                while rest > low {
                    // The widest passes go through the slowest memory, so they are the full ones.
                    let left = (rest / low).ilog2();
                    let aliases = rest * stride * width as usize > 2 * ALIASING_WORDS;
                    let stages = match left {
                        _ if aliases && lanes * (width as usize) < LINE_WORDS => 1,
                        _ if left == MAX_STAGES + 1 => 2,
                        _ => left.min(MAX_STAGES),
                    };
                    push(PassKind::AcrossVectors(butterfly), 1 << stages, &mut rest);
                }
                if low > 1 {
                    push(PassKind::WithinVectors(butterfly), low, &mut rest);
                }
            }
        }
    }
    passes
}

/// Which way a pass goes, and over what.
#[derive(Clone, Copy)]
pub struct Blocks<'a> {
    /// Whole blocks.
    pub words: WordsMut<'a>,
    /// The place of their first entry in the array.
    pub position: usize,
    pub backward: bool,
    /// Whether the entries may be any words.
    pub reduce: bool,
}

impl StepRun<'_> {
    /// Runs one pass, or two that [join](Pass::joins).
    pub(super) fn run_passes(&self, passes: &[Pass], over: Blocks) {
        let lowest = &passes[passes.len() - 1];
        if let PassKind::WithinVectors(_) = lowest.kind {
            let bits = (lowest.span() - lowest.stride) as u32;
            let prefetches_next_block = !over.backward && self.step.target.words() > 4 * UNCACHED as u64;
            let stages = StageArgs { prefetches_next_block, ..Self::stages(lowest, over) };
            return self.kernels.within_vectors(over.words, bits, stages);
        }
        let columns = |first: usize, columns: usize| {
            for step in 0..passes.len() {
                let pass = &passes[if over.backward { passes.len() - 1 - step } else { step }];
                let stages = Self::stages(pass, Blocks { reduce: over.reduce && step == 0, ..over });
                let (len, stride, blocks) =
                    (pass.len, pass.stride, over.words.len() / (pass.span() * self.width));
                for column in (first..stride).step_by(lowest.stride) {
                    let words = over.words.from(column * self.width);
                    self.run_lines(pass.kind, Lines { words, blocks, len, stride, columns }, stages);
                }
            }
        };
        if lowest.stride <= COLUMNS {
            return columns(0, lowest.stride);
        }
        // A caller's array may start anywhere. The columns before a cache line go apart, so the rest are aligned.
        let head = over.words.to_next_line() / self.width;
        columns(0, head);
        let some_columns = |task: usize| {
            let first = head + task * COLUMNS;
            columns(first, COLUMNS.min(lowest.stride - first));
        };
        // SAFETY: a line lies within one column, and each task has columns of its own.
        unsafe {
            self.for_each((lowest.stride - head).div_ceil(COLUMNS), COLUMNS * lowest.len, &some_columns)
        }
    }

    fn stages<'a>(pass: &Pass<'a>, over: Blocks) -> StageArgs<'a> {
        let half = pass.table.len() / 2;
        let butterfly = match pass.kind {
            PassKind::AcrossVectors(butterfly) | PassKind::WithinVectors(butterfly) => butterfly,
            PassKind::Scan { .. } | PassKind::Matrix => Butterfly::Xor,
        };
        StageArgs {
            butterfly,
            backward: over.backward,
            reduce: over.reduce,
            last: if over.backward { pass.block_mask == 0 } else { pass.lowest },
            twiddles: &pass.table[if over.backward { half } else { 0 }..][..half],
            first_block: if butterfly.has_twiddles() { over.position / pass.span() } else { 0 },
            block_mask: pass.block_mask,
            prefetches_next_block: false,
            first_in_leg: if pass.is_negacyclic { pass.block_mask + 1 } else { 0 },
        }
    }

    fn run_lines(&self, kind: PassKind, lines: Lines, stages: StageArgs) {
        let (width, lanes) = (self.width, self.kernels.lanes());
        if stages.reduce && !matches!(kind, PassKind::AcrossVectors(_)) {
            let rows = lines.blocks * lines.len;
            let (runs, len) =
                if lines.columns == lines.stride { (1, rows * lines.stride) } else { (rows, lines.columns) };
            for run in (0..runs).map(|row| lines.words.slice(row * lines.stride * width, len * width)) {
                self.kernels.map(run, run.read_only(), Mode::Set, Scale::ONE);
            }
        }
        let kernel = |lines: Lines, stages: StageArgs| match kind {
            PassKind::Scan { reversed } => self.kernels.scan(lines, reversed, stages.backward),
            PassKind::Matrix => self.kernels.matrix(lines, stages.twiddles),
            _ => self.kernels.across_vectors(lines, stages),
        };
        let spare = lines.columns & (lanes - 1);
        if lines.columns > spare {
            kernel(Lines { columns: lines.columns - spare, ..lines }, stages);
        }
        if spare == 0 {
            return;
        }
        let rest =
            Lines { words: lines.words.from((lines.columns - spare) * width), columns: spare, ..lines };
        if let PassKind::Scan { reversed } = kind {
            return ScalarScan { lines: rest, reversed, backward: stages.backward }.run(self.domain);
        }
        // Twiddles differ from block to block, and a vector has only one. Gray's order has none if a block is a whole leg.
        let differs = stages.butterfly == Butterfly::Ntt
            || (stages.butterfly == Butterfly::Gray && stages.block_mask > 0);
        let together = if differs { 1 } else { pack::blocks_in_pack(lines.len, spare) };
        let pitch = (together.min(lines.blocks) * spare).next_multiple_of(lanes);
        let mut packed = vec![0; lines.len * pitch * width];
        let packed = WordsMut::new(&mut packed);
        for block in (0..lines.blocks).step_by(together) {
            let words = rest.words.from(block * lines.len * lines.stride * width);
            let some = Lines { words, blocks: together.min(lines.blocks - block), ..rest };
            pack::pack(some, packed, pitch, width);
            kernel(
                Lines { words: packed, blocks: 1, len: lines.len, stride: pitch, columns: pitch },
                StageArgs { first_block: stages.first_block + block, ..stages },
            );
            pack::unpack(some, packed.read_only(), pitch, width);
        }
    }
}
