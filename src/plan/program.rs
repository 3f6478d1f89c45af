//! The steps that every job is lowered to, and that both engines implement.
//!
//! Steps speak of plain constants. An engine makes up for the [unit](Domain::unit) of its own products
//! itself. An *array* is a view of shape `[planes, rows, 1, 1, len]`.

use std::sync::Arc;

use super::shortcut::Shortcut;
use super::table::{self, Table};
use super::view::View;
use crate::algebra::{Domain, NumberType};
use crate::memory::LINE_WORDS;

/// Steps over numbered buffers. Buffers `0..inputs` hold the inputs, which steps may overwrite.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub buffers: Vec<Buffer>,
    pub inputs: usize,
    /// The buffer that is the result, whole. It is 0 for a job that works in place.
    pub output: usize,
    /// Each ends before the next begins.
    pub groups: Vec<Group>,
}

#[derive(Clone, Debug)]
pub enum Group {
    Alone(Step),
    /// Lists of steps that may run at once, or in any order. A buffer that one writes, no other uses.
    Branches(Vec<Vec<Step>>),
    /// One step or more in order, all in one domain, and what they come to.
    Shortcut(Shortcut, Vec<Step>),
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
    pub domain: Domain,
    pub target: View,
    pub sources: Vec<View>,
}

#[derive(Clone, Debug)]
pub enum Kernel {
    /// Every entry becomes this constant.
    Fill(u64),
    /// Entry by entry, `factor * source` is stored in the target, added to it or multiplied into it.
    ///
    /// The source holds any words, and may be the target itself. It is narrower than the ring, as wide,
    /// or two words for a one-word ring. The target is reduced already unless the mode is `Set`.
    Map { mode: Mode, factor: u128 },
    /// `source / divisor`, which is exact. The source is as wide as the ring; the target is one word or two.
    /// If `signed`, both are in two's complement.
    Divide { divisor: u64, signed: bool },
    /// In place on a dense view of one plane, which holds any words and ends fully reduced.
    Transform(Transform),
    /// `target[mid] = source[order[mid]]`, for one-word entries in different buffers.
    Permute(Arc<Table>),
    /// In place, moves each one-word entry to the index with its bits reversed. The index is `PLANE` above `MID`, both
    /// powers of two, and `PLANE` is no longer than `MID`. `INNER` is contiguous, and so is `MID` after it.
    Reverse,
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
    /// The subset convolution of two sources, as the sum of all its products. It needs no subtraction. Views are as for
    /// `Ranked`, with one plane.
    Direct,
    /// In place, from the first entry up: `target[S] = first[S] * (target[S] + sum of second[T] * target[S - T])`, over
    /// the nonempty subsets T of S. Views are as for `Direct`, and all have the same rows. Only the second source may
    /// lie in the target's buffer.
    Recurrence,
    /// Each bit b of the source's words becomes (-1)^b, in another buffer. Both views are dense, and the target's `MID` is
    /// 32 times as long.
    Signs,
    /// The absolute value of each float or signed integer, into another buffer. Both views are dense.
    Abs,
    /// The same values as the source, whose entries have this type, into another buffer. Both views are dense.
    Widen(NumberType),
    /// Joins the source's entries along `MID`, which the target lacks, into another buffer. `INNER` is contiguous in both.
    /// The entries have the type `number`, and residues may be any words.
    Reduce { reduction: Reduction, number: NumberType },
    /// For each line of the source along `MID`, the [records](super::top) of its entries of the greatest magnitude, best
    /// first, as many as the target's line holds. Both are contiguous, in different buffers, and have this type.
    Select(NumberType),
    /// The same, where the source's line holds up to [`MERGED_LISTS`](super::top::MERGED_LISTS) such lists. All but the last
    /// have `list_len` records. The indices of list j count from `j * span`.
    Merge { number: NumberType, list_len: u64, span: u64 },
}

/// How a line of entries becomes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub enum Reduction {
    Sum,
    /// For these two, NaN wins over any number.
    Greatest,
    Least,
    /// The absolute values of integers, joined by `|`. The result is unsigned.
    MagnitudeBits,
    /// The sum of those absolute values. It is unsigned too, and stops at the largest word.
    MagnitudeSum,
}

impl Reduction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Greatest => "max",
            Self::Least => "min",
            Self::MagnitudeBits => "bits of magnitudes",
            Self::MagnitudeSum => "sum of magnitudes",
        }
    }

    /// The type of its results, for entries of this type.
    pub fn result_type(self, number: NumberType) -> NumberType {
        match self {
            Self::Sum | Self::Greatest | Self::Least => number,
            Self::MagnitudeBits | Self::MagnitudeSum => NumberType::unsigned(number.width()),
        }
    }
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
    /// It is 1 unless the last leg is an NTT that stops at a stride of 2 or 4, or on the CPU 8. Then the middle
    /// multiplies blocks of so many neighbours, as polynomials modulo `x^block_len - w`. There w is the twiddle of the
    /// last forward stage for an even block, and minus that for an odd one.
    pub block_len: u64,
}

impl Transform {
    pub fn one_way(legs: Vec<Leg>, backward: bool, factor: u128) -> Self {
        Self { legs, forward: !backward, middle: Middle::Nothing, factor, backward, block_len: 1 }
    }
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
    /// For packed bits: the lowest stages of `Or`, or if `reversed` of `And`, whose pairs lie within one word.
    WithinWords {
        stages: u32,
        reversed: bool,
    },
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
    /// Only `Ntt`, `Gray` and `Matrix` have more than one stage, and only `Ntt` and `Matrix` have a table.
    Stages(Butterfly, Option<Arc<Table>>),
    /// Prefix sums, or suffix sums if `reversed`; backward, their differences.
    Scan { reversed: bool },
    /// The table holds the forward matrix by rows, then the backward one, each entry as [`Domain::encode`] gives it.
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
    /// (x + w y, x - w y); backward (x + y, (x - y) w). The ring is odd, and one word or two. For the stage on bit b at
    /// position p of the leg, w is entry `p >> (b + 1)` of the table, or of its second half when backward,
    /// as [`Domain::encode`] gives it. The spectrum is in bit-reversed order.
    ///
    /// A table of `2 * len` entries makes the leg negacyclic: the upper half of the NTT of that length, so p counts
    /// from `len`.
    Ntt,
    /// Forward only. As `Xor`, but the two results change places if the position in the leg has the next higher bit.
    /// That leaves at each position what `Xor` leaves at its Gray code.
    Gray,
    /// (a x + b y, c x + d y). The table has a, b, c and d for each stage from the highest down, and then the same for going
    /// backward, as [`Domain::encode`] gives them. The ring is not a modular one of several words.
    Matrix,
}

impl Butterfly {
    /// Whether every stage does the same to every pair, so that neighbouring legs can be taken as one.
    pub fn ignores_position(self) -> bool {
        !matches!(self, Butterfly::Ntt | Butterfly::Gray | Butterfly::Matrix)
    }

    /// Whether what a stage does to a pair depends on the higher bits of its position.
    pub fn has_twiddles(self) -> bool {
        matches!(self, Butterfly::Ntt | Butterfly::Gray)
    }
}

impl Leg {
    /// The entries along `MID` that one line of this leg reaches over.
    pub fn span(&self) -> u64 {
        self.len * self.stride
    }

    /// For entries of this many words.
    pub fn is_negacyclic(&self, width: u64) -> bool {
        matches!(&self.kind, LegKind::Stages(Butterfly::Ntt, Some(table)) if table.len() > self.len * width)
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
            Kernel::Transform(_) | Kernel::Reverse | Kernel::Recurrence => true,
            Kernel::Map { mode, .. } => mode != Mode::Set,
            Kernel::Scatter { top } => top != 0,
            _ => false,
        }
    }

    /// Whether the step ruins its first source.
    pub fn ruins_source(&self) -> bool {
        matches!(&self.kernel, Kernel::Transform(transform) if transform.middle == Middle::Convolve)
    }

    pub fn has_ntt(&self) -> bool {
        let is_ntt = |leg: &Leg| matches!(leg.kind, LegKind::Stages(Butterfly::Ntt, _));
        matches!(&self.kernel, Kernel::Transform(transform) if transform.legs.iter().any(is_ntt))
    }

    pub fn writes(&self, buffer: usize) -> bool {
        self.target.buffer == buffer || (self.ruins_source() && self.sources[0].buffer == buffer)
    }

    /// The target and the sources.
    pub fn views(&self) -> impl Iterator<Item = &View> {
        [&self.target].into_iter().chain(&self.sources)
    }

    /// The tables that the step holds itself, rather than reads from a buffer.
    fn tables(&self) -> impl Iterator<Item = &Arc<Table>> {
        let (legs, order) = match &self.kernel {
            Kernel::Transform(transform) => (&transform.legs[..], None),
            Kernel::Permute(order) => (&[][..], Some(order)),
            _ => (&[][..], None),
        };
        legs.iter().filter_map(Leg::table).chain(order)
    }
}

impl Group {
    /// How many lists of its steps may run at once.
    pub fn branches(&self) -> usize {
        match self {
            Group::Alone(_) | Group::Shortcut(..) => 1,
            Group::Branches(branches) => branches.len(),
        }
    }

    /// In an order in which one thread may run them.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        let (in_order, branches) = match self {
            Group::Alone(step) => (std::slice::from_ref(step), &[][..]),
            Group::Branches(branches) => (&[][..], &branches[..]),
            Group::Shortcut(_, steps) => (&steps[..], &[][..]),
        };
        in_order.iter().chain(branches.iter().flatten())
    }
}

/// Whether some steps use a buffer that others write.
pub fn uses_what_is_written(user: &[Step], writer: &[Step]) -> bool {
    user.iter().flat_map(Step::views).any(|view| writer.iter().any(|step| step.writes(view.buffer)))
}

/// Whether a branch writes a buffer that another uses.
fn collide(branches: &[Vec<Step>]) -> bool {
    let mut pairs = (0..branches.len()).flat_map(|one| (0..branches.len()).map(move |other| (one, other)));
    pairs.any(|(one, other)| one != other && uses_what_is_written(&branches[one], &branches[other]))
}

impl Program {
    pub fn push(&mut self, step: Step) {
        self.groups.push(Group::Alone(step));
    }

    pub fn push_branches(&mut self, branches: Vec<Vec<Step>>) {
        debug_assert!(!collide(&branches), "a branch writes a buffer that another uses");
        self.groups.push(Group::Branches(branches));
    }

    /// In an order in which one thread may run them.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.groups.iter().flat_map(Group::steps)
    }

    /// Whether running the program may change a buffer.
    pub fn writes(&self, buffer: usize) -> bool {
        self.steps().any(|step| step.writes(buffer))
    }

    /// Whether a buffer is an input or the output, which whoever runs the program provides.
    pub fn is_end(&self, buffer: usize) -> bool {
        buffer < self.inputs || buffer == self.output
    }

    /// The inputs, and then the output unless it is one of them.
    pub fn ends(&self) -> impl Iterator<Item = &Buffer> {
        let output = (self.output >= self.inputs).then(|| &self.buffers[self.output]);
        self.buffers[..self.inputs].iter().chain(output)
    }

    pub fn end_words(&self) -> u64 {
        self.ends().map(|end| end.words).sum()
    }

    /// The words in the buffers that are neither ends nor tables, each in whole cache lines.
    pub fn own_words(&self) -> u64 {
        let is_own = |&(index, buffer): &(usize, &Buffer)| buffer.table.is_none() && !self.is_end(index);
        let own = self.buffers.iter().enumerate().filter(is_own);
        own.map(|(_, buffer)| buffer.words.next_multiple_of(LINE_WORDS as u64)).sum()
    }

    /// Each table once.
    pub fn tables(&self) -> Vec<Arc<Table>> {
        let in_buffers = self.buffers.iter().filter_map(|buffer| buffer.table.as_ref());
        table::distinct(in_buffers.chain(self.steps().flat_map(Step::tables)))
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

#[cfg(test)]
mod tests {
    use super::*;

    fn copy(from: usize, to: usize) -> Vec<Step> {
        let [source, target] = [from, to].map(|buffer| View::dense(buffer, 1, [1; 5]));
        let kernel = Kernel::Map { mode: Mode::Set, factor: 1 };
        vec![Step { kernel, domain: Domain::F64, target, sources: vec![source] }]
    }

    #[test]
    fn branches_may_share_only_what_they_read() {
        assert!(!collide(&[copy(0, 1), copy(0, 2)]));
        assert!(collide(&[copy(0, 2), copy(1, 2)]));
        assert!(collide(&[copy(0, 1), copy(1, 2)]));
        assert!(collide(&[copy(1, 2), copy(0, 1)]));
    }
}
