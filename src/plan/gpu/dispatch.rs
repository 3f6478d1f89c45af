//! One trip of one shader through memory.

use std::fmt;
use std::ops::Range;

use super::Args;
use crate::algebra::{Arithmetic, Domain, Ring};
use crate::memory::Bytes;
use crate::plan::program::Butterfly;

/// A kernel in `shaders/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shader {
    Fill,
    /// Each reads its source from the target's buffer if it is `in_place`.
    Map {
        in_place: bool,
    },
    Divide {
        in_place: bool,
    },
    Convert,
    Reduce,
    Select,
    Merge,
    Signs,
    WithinWords,
    Power,
    BlockProduct,
    Permute,
    Reverse,
    Rotate,
    Multiply,
    Binomial,
    Gather,
    Scatter,
    Matrix,
    Scan,
    RankSplit,
    RankProduct,
    RankPick,
    /// These three keep their ranks in this many words of workgroup memory.
    RankRows {
        words: u64,
        /// Whether the second factor is in the target's buffer.
        in_place: bool,
    },
    RankBlock {
        words: u64,
    },
    RankExp {
        words: u64,
    },
    Direct,
    Fold,
    Recurrence {
        /// Whether the known factor is in the target's buffer.
        in_place: bool,
    },
    Stage(Butterfly, Direction),
    /// Many stages on tiles of `2^tile_bits` entries.
    Pass {
        butterfly: Butterfly,
        direction: Direction,
        access: Access,
        tile_bits: u32,
    },
}

/// How a pass reaches its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub rule: Rule,
    /// Whether it loads from the buffer that it stores to.
    pub in_place: bool,
    /// Whether four one-word entries move at a time.
    pub packs_loads: bool,
    pub packs_stores: bool,
}

/// Where a pass finds and leaves each entry: a file in `shaders/pass/ends/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Dense,
    Padded,
    Ranks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Backward,
    /// The last forward stages, the pointwise product and the first backward stages, in one fused pass.
    Both {
        /// Whether the product is of the blocks that a short NTT leaves.
        in_blocks: bool,
    },
}

/// The buffers that a dispatch binds. WebGPU forbids binding a writable one twice, so no source is the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub target: usize,
    /// Where the kernel has them: the source, a second source or a table, and the origin. That is what it loads in
    /// place of the target's buffer, if it is not `in_place`.
    pub sources: [Option<usize>; 3],
}

impl Bound {
    /// From the target and its sources in order.
    pub fn of(buffers: &[usize]) -> Self {
        Self { target: buffers[0], sources: [1, 2, 3].map(|slot| buffers.get(slot).copied()) }
    }

    pub fn all(self) -> impl Iterator<Item = usize> {
        [self.target].into_iter().chain(self.sources.into_iter().flatten())
    }
}

#[derive(Clone, Debug)]
pub struct Dispatch {
    pub shader: Shader,
    pub domain: Domain,
    pub buffers: Bound,
    pub args: Args,
    pub groups: u64,
    /// The work of one workgroup, in additions of one word.
    pub group_work: u64,
    /// The bytes that it loads from storage buffers and stores to them, whether or not a cache serves them.
    pub traffic: u64,
}

/// All that the text of a shader depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub shader: Shader,
    pub width: u64,
    pub arithmetic: Arithmetic,
}

impl Dispatch {
    pub fn variant(&self) -> Variant {
        Variant { shader: self.shader, width: self.domain.width(), arithmetic: self.domain.arithmetic() }
    }

    /// How many workgroups make up this much work, but at least one.
    pub fn groups_within(&self, work: u64) -> u64 {
        (work / self.group_work).max(1)
    }

    /// The share of the traffic that falls to some of the workgroups. The shares add up to the whole.
    pub fn traffic_of(&self, groups: &Range<u64>) -> u64 {
        let before = |group: u64| u128::from(self.traffic) * u128::from(group) / u128::from(self.groups);
        (before(groups.end) - before(groups.start)) as u64
    }

    /// The `Header` for running some of the workgroups, in rows of `columns`.
    pub fn header(&self, groups: Range<u64>, columns: u64) -> Args {
        let of_ring = |constant: fn(&Ring) -> u128| self.domain.ring().map_or(0, constant);
        Args::default()
            .wide("modulus", of_ring(|ring| ring.modulus))
            .wide("odd", of_ring(|ring| ring.odd))
            .wide("odd_inverse", of_ring(|ring| ring.odd_inverse))
            .wide("mask", of_ring(|ring| ring.mask))
            .wide("one", self.domain.stored(self.domain.unit()))
            .wide("zero", self.domain.stored(0))
            .word("first_group", groups.start)
            .word("end_group", groups.end)
            .word("columns", columns)
    }
}

impl Shader {
    /// Whether only the fused schedule uses it, so that the per-stage schedule can stand in for it.
    pub fn is_fused(self) -> bool {
        matches!(
            self,
            Self::Pass { .. } | Self::RankRows { .. } | Self::RankBlock { .. } | Self::RankExp { .. }
        )
    }

    /// The name of the kernel's file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fill => "fill",
            Self::Map { .. } => "map",
            Self::Divide { .. } => "divide",
            Self::Convert => "convert",
            Self::Reduce => "reduce",
            Self::Select => "select",
            Self::Merge => "merge",
            Self::Signs => "signs",
            Self::WithinWords => "within_words",
            Self::Power => "power",
            Self::BlockProduct => "block_product",
            Self::Permute => "permute",
            Self::Reverse => "reverse",
            Self::Rotate => "rotate",
            Self::Multiply => "multiply",
            Self::Binomial => "binomial",
            Self::Gather => "gather",
            Self::Scatter => "scatter",
            Self::Matrix => "matrix",
            Self::Scan => "scan",
            Self::RankSplit => "rank_split",
            Self::RankProduct => "rank_product",
            Self::RankPick => "rank_pick",
            Self::RankRows { .. } => "rank_rows",
            Self::RankBlock { .. } => "rank_block",
            Self::RankExp { .. } => "rank_exp",
            Self::Direct => "direct",
            Self::Fold => "fold",
            Self::Recurrence { .. } => "recurrence",
            Self::Stage(..) => "stage",
            Self::Pass { .. } => "pass",
        }
    }
}

impl fmt::Display for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let Self::Stage(butterfly, direction) | Self::Pass { butterfly, direction, .. } = self {
            let direction = match direction {
                Direction::Forward => "forward",
                Direction::Backward => "backward",
                Direction::Both { in_blocks: false } => "product",
                Direction::Both { in_blocks: true } => "product in blocks",
            };
            write!(f, " {} {direction}", format!("{butterfly:?}").to_lowercase())?;
        }
        match self {
            Self::Pass { access: Access { rule: Rule::Padded, .. }, .. } => f.write_str(" with a copy"),
            Self::Pass { access: Access { rule: Rule::Ranks, .. }, .. } => f.write_str(" of ranks"),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Dispatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { shader, groups, buffers: Bound { target, .. }, .. } = self;
        let plural = if *groups == 1 { "" } else { "s" };
        write!(
            f,
            "{shader}: {groups} workgroup{plural} on buffer {target}, {}-bit",
            32 * self.domain.width()
        )?;
        write!(f, ", moving {}", Bytes(self.traffic))
    }
}
