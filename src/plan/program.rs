//! The steps that every job is lowered to, and that both engines implement.
//!
//! Steps speak of plain residues. An engine multiplies as [`Ring`] describes, and makes up for the constant
//! factor itself. An *array* is a view of shape `[planes, rows, 1, 1, len]`.

use std::sync::Arc;

use super::table::Table;
use super::view::View;
use crate::algebra::Ring;

/// Steps over numbered buffers. Buffers `0..inputs` hold the inputs, which steps may overwrite.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub buffers: Vec<Buffer>,
    pub inputs: usize,
    /// The buffer that is the result, whole. It is 0 for a job that works in place.
    pub output: usize,
    pub steps: Vec<Step>,
}

/// A buffer that is neither an input nor a table starts with any words at all.
#[derive(Clone, Debug)]
pub struct Buffer {
    pub words: u64,
    pub table: Option<Arc<Table>>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub kernel: Kernel,
    pub ring: Ring,
    pub target: View,
    pub sources: Vec<View>,
}

#[derive(Clone, Debug)]
pub enum Kernel {
    /// Every entry becomes this residue.
    Fill(u64),
    /// Entry by entry, `factor * source` is stored in the target, added to it or multiplied into it.
    ///
    /// The source holds any words, and may be the target itself. It is narrower than the ring, as wide,
    /// or two words for a one-word ring. The target is reduced already unless the mode is `Set`.
    Map { mode: Mode, factor: u128 },
    /// `source / divisor`, which is exact. The source is as wide as the ring; the target is one word or two.
    Divide(u64),
    /// In place on a dense view of one plane, which holds any words and ends fully reduced.
    Transform(Transform),
    /// `target[mid] = source[order[mid]]`, for one-word entries in different buffers.
    Permute(Arc<Table>),
    /// A DFT along `MID` by the root `x^root`. The planes are the coefficients of a polynomial in x, modulo
    /// `x^planes + 1` if `negacyclic` and `x^planes - 1` if not: `target[i] = sum of x^(root i j) source[j]`.
    /// The source is reduced and in another buffer.
    Rotate { root: u64, negacyclic: bool },
    /// The product of two reduced sources, as polynomials in planes modulo `x^planes + 1`, into another buffer.
    Multiply,
    /// `source * (1 + x^shift)` modulo `x^planes + 1` where the second source (one plane of two-word counts)
    /// has this bit, and `source` elsewhere, into another buffer. `shift` is below `2 * planes`.
    Binomial { shift: u64, bit: u32 },
    /// Target plane r is the sum of the source's planes u (any words) over the subsets u of `top` with r bits.
    Gather { top: u64 },
    /// For each superset s of `top` with r more bits, target plane s gains `(-1)^r` times source plane r.
    /// When `top` is 0 the target is set instead, so it needs no clearing.
    Scatter { top: u64 },
    /// The ranked product over the low bits of a subset convolution. Views are `[planes, rows, 1, 2^m, 1]`
    /// with `MID` contiguous. Both sources have k + 1 planes of any words; the second may have one row for all.
    ///
    /// Plane c of entry s has rank `c + popcount(s)`. Each rank is zeta-transformed over s, the sources are
    /// multiplied at each point as polynomials in the rank, and each rank is transformed back. Target plane i
    /// of entry s is then rank `k + i + popcount(s)`. With one plane everywhere this is subset convolution.
    /// The target may lie in a source's buffer, but does not overlap the source.
    Ranked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Set,
    Add,
    Multiply,
}

/// The forward legs from first to last, the middle, `factor`, and the backward legs from last to first.
///
/// No backward leg divides by its length: that is the work of `factor`.
#[derive(Clone, Debug)]
pub struct Transform {
    /// By falling stride.
    pub legs: Vec<Leg>,
    pub forward: bool,
    pub middle: Middle,
    pub factor: u128,
    pub backward: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Middle {
    Nothing,
    /// Multiply by the source, which has the target's shape and takes the forward legs too. That may ruin it.
    Convolve,
    /// Multiply by the source as it stands (any words, dense). It has the target's rows, or one row for all.
    Multiply,
    /// Raise to a positive power.
    Power(u64),
}

/// One digit of the index along `MID`. Its neighbours are `stride * shape[INNER]` entries apart.
#[derive(Clone, Debug)]
pub struct Leg {
    pub kind: LegKind,
    pub len: u64,
    pub stride: u64,
}

#[derive(Clone, Debug)]
pub enum LegKind {
    /// `log2(len)` stages of one butterfly, from the highest bit down; backward from the lowest up.
    /// Only `Ntt` has more than one stage, and a table.
    Stages(Butterfly, Option<Arc<Table>>),
    /// Prefix sums, or suffix sums if `reversed`; backward, their differences.
    Scan { reversed: bool },
    /// The table holds the forward matrix by rows, then the backward one, each entry as [`Ring::encode`] gives it.
    Matrix(Arc<Table>),
}

/// What a stage does to the pair (x, y), where y has the stage's bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Butterfly {
    /// (x + y, x - y) both ways.
    Xor,
    /// (x, y + x); backward (x, y - x).
    Or,
    /// (x + y, y); backward (x - y, y).
    And,
    /// (x + w y, x - w y); backward (x + y, (x - y) w). The ring is one word and odd. For the stage on bit b at
    /// position p of the leg, w is table entry `p >> (b + 1)`, or `len / 2` entries further when backward,
    /// as [`Ring::encode`] gives it. The spectrum is in bit-reversed order.
    Ntt,
}

impl Leg {
    /// The entries along `MID` that one line of this leg reaches over.
    pub fn span(&self) -> u64 {
        self.len * self.stride
    }

    pub fn table(&self) -> Option<&Arc<Table>> {
        match &self.kind {
            LegKind::Stages(_, table) => table.as_ref(),
            LegKind::Matrix(table) => Some(table),
            LegKind::Scan { .. } => None,
        }
    }
}

impl Step {
    /// Whether the target's old contents matter.
    pub fn reads_target(&self) -> bool {
        match self.kernel {
            Kernel::Transform(_) => true,
            Kernel::Map { mode, .. } => mode != Mode::Set,
            Kernel::Scatter { top } => top != 0,
            _ => false,
        }
    }
}

/// The steps in a strand: one point of a subset convolution's loop, up to its scatter.
pub const STRAND: usize = 3;

/// Splits steps into groups, each with the number of strands in it. Strands that follow each other share nothing
/// that they write, so they may run at once. Any other step is a group of its own.
pub fn groups(mut steps: &[Step]) -> impl Iterator<Item = (&[Step], usize)> {
    std::iter::from_fn(move || {
        let is_strand =
            |it: &&[Step]| matches!((&it[0].kernel, &it[2].kernel), (Kernel::Gather { .. }, Kernel::Ranked));
        let strands = steps.chunks_exact(STRAND).take_while(is_strand).count();
        Some((steps.split_off(..(strands * STRAND).max(1))?, strands.max(1)))
    })
}

impl Program {
    /// Whether running the program may change a buffer.
    pub fn writes(&self, buffer: usize) -> bool {
        self.steps.iter().any(|step| {
            let ruins = matches!(&step.kernel, Kernel::Transform(it) if it.middle == Middle::Convolve);
            step.target.buffer == buffer || (ruins && step.sources[0].buffer == buffer)
        })
    }

    pub fn add_buffer(&mut self, words: u64) -> usize {
        self.buffers.push(Buffer { words, table: None });
        self.buffers.len() - 1
    }

    /// The buffer that holds a table, added if it is new.
    pub fn add_table(&mut self, table: &Arc<Table>) -> usize {
        let holds = |buffer: &Buffer| buffer.table.as_ref().is_some_and(|held| Arc::ptr_eq(held, table));
        self.buffers.iter().position(holds).unwrap_or_else(|| {
            self.buffers.push(Buffer { words: table.len(), table: Some(table.clone()) });
            self.buffers.len() - 1
        })
    }

    pub fn bytes(&self) -> u64 {
        self.buffers.iter().map(|buffer| 4 * buffer.words).sum()
    }
}
