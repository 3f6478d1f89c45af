//! How two indices combine, and the axes that an op stands for.

use std::fmt;

use super::{Axis, Matrix, Overflow};
use crate::Result;
use crate::error::refuse;

/// The most entries in an array of any job.
pub const MAX_ENTRIES: u64 = 1 << 40;

/// How indices i and j combine into t, in the convolution `c[t] = sum of a[i] * b[j]`.
///
/// Each op but `Subset` and `Poly` works digit by digit. All those but `Trunc` have a transform that turns their
/// convolution into a product entry by entry. An op for one digit repeats until it covers the longer input, which is padded with
/// zeros to a power of K. K is 2 or more. Costs are for N entries.
///
/// ```
/// use kronvolve::Op;
///
/// assert_eq!("add:3,max:4,xor".parse::<Op>()?, Op::Digits(vec![Op::Add(3), Op::Max(4), Op::Xor]));
/// assert_eq!("same:3,xor@2".parse::<Op>()?, Op::Digits(vec![Op::Same(3), Op::Xor, Op::Xor]));
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `i ^ j`. The Walsh-Hadamard transform, `out[i] = sum of (-1)^popcount(i & j) * a[j]`, whose inverse needs
    /// an odd modulus. O(N log N).
    Xor,
    /// `i | j`. The zeta transform: `out[i]` is the sum of `a[j]` over the subsets j of i. O(N log N).
    Or,
    /// `i & j`. `out[i]` is the sum of `a[j]` over the supersets j of i. O(N log N).
    And,
    /// Base-K digits added without carry. The transform is a DFT along each digit, by the root `g^((p - 1) / K)`
    /// with g the smallest primitive root; for K > 2 it needs a prime modulus p with K | p - 1. O(N log N).
    Add(u64),
    /// The larger of each base-K digit. The transform is prefix sums. O(N) for each digit, whatever K is.
    Max(u64),
    /// The smaller of each base-K digit. The transform is suffix sums. O(N) for each digit, whatever K is.
    Min(u64),
    /// The convolution whose transform is this matrix along each digit. O(N K) for each digit.
    Matrix(Matrix),
    /// An op for each digit, least significant first. It doesn't repeat, so a longer input is an error.
    Digits(Vec<Op>),
    /// `i | j`, only where `i & j = 0`. It has no transform. O(N log^2 N).
    Subset,
    /// `i + j`: the product of polynomials, with `len(a) + len(b) - 1` terms. It has no transform. O(N log N).
    Poly,
    /// As `Add`, and a product changes sign for each digit that wraps: modulo `x^K + 1`. Along each digit the
    /// transform is `out[i] = sum of z^((2i + 1) j) * a[j]`, with `z = g^((p - 1) / 2K)`. It needs a prime modulus p
    /// with 2K | p - 1. O(N log N).
    Nega(u64),
    /// As `Add`, only where no digit wraps: modulo `x^K`. It has no transform. O(k N log N) for k digits.
    Trunc(u64),
    /// The digit that both have, only where they agree. The transform leaves the digit alone.
    Same(u64),
}

impl Op {
    /// The axes, least significant first, that cover `len` entries.
    pub(crate) fn axes(&self, len: u64) -> Result<Vec<Axis>> {
        let axes = match self {
            Op::Digits(ops) => ops.iter().map(Op::axis).collect::<Result<_>>()?,
            _ => {
                let axis = self.axis()?;
                let digits = if len > 1 { (len - 1).ilog(axis.len()) + 1 } else { 0 };
                vec![axis; digits as usize]
            }
        };
        let entries = axes.iter().fold(1u64, |product, axis| product.saturating_mul(axis.len()));
        if entries < len {
            refuse!("`{self}` covers {entries} entries, but an input has {len}; add an axis to the list");
        }
        Ok(axes)
    }

    pub(crate) fn axis(&self) -> Result<Axis> {
        match self.axis_of_any_len() {
            None => refuse!("`{self}` is not the op of one digit; a list takes any op but subset and poly"),
            Some(axis) if axis.len() < 2 => refuse!("`{self}` has no digits to work on; K must be 2 or more"),
            Some(axis) => Ok(axis),
        }
    }

    fn axis_of_any_len(&self) -> Option<Axis> {
        Some(match self {
            Op::Xor => Axis::cycle(2),
            Op::Or => Axis::Order { len: 2, reversed: false },
            Op::And => Axis::Order { len: 2, reversed: true },
            &Op::Add(len) => Axis::cycle(len),
            &Op::Nega(len) => Axis::Add { len, overflow: Overflow::WrapsNegated },
            &Op::Trunc(len) => Axis::Add { len, overflow: Overflow::Vanishes },
            &Op::Same(len) => Axis::Same(len),
            &Op::Max(len) => Axis::Order { len, reversed: false },
            &Op::Min(len) => Axis::Order { len, reversed: true },
            Op::Matrix(matrix) => Axis::Matrix(matrix.clone()),
            Op::Digits(_) | Op::Subset | Op::Poly => return None,
        })
    }

    /// What makes the op `NAME:K` of its K, if there is such an op.
    pub(super) fn with_size(name: &str) -> Option<fn(u64) -> Op> {
        Some(match name {
            "add" => Op::Add,
            "nega" => Op::Nega,
            "trunc" => Op::Trunc,
            "max" => Op::Max,
            "min" => Op::Min,
            "same" => Op::Same,
            _ => return None,
        })
    }

    /// The op of each digit of a list, or else the op itself.
    pub(crate) fn parts(&self) -> &[Op] {
        if let Op::Digits(ops) = self { ops } else { std::slice::from_ref(self) }
    }

    /// Whether its convolution is that of `Subset`, by any name.
    pub(crate) fn is_subset(&self) -> bool {
        *self == Op::Subset || self.parts().iter().all(|op| *op == Op::Trunc(2)) && !self.parts().is_empty()
    }
}

impl Axis {
    /// The axis of any length that has this [name](Axis::name), unless it is a matrix.
    pub fn named(name: &str, len: u64) -> Option<Self> {
        Op::with_size(name)?(len).axis_of_any_len()
    }

    /// The op of this one digit.
    pub fn op(&self) -> Op {
        match self {
            Axis::Matrix(matrix) => Op::Matrix(matrix.clone()),
            _ => Op::with_size(self.name()).expect("only a matrix takes more than a size")(self.len()),
        }
    }

    /// The op on bits that repeats this axis, if there is one.
    pub fn op_on_bits(&self) -> Option<Op> {
        let on_bits =
            [Op::Xor, Op::Or, Op::And].into_iter().find(|op| op.axis_of_any_len().as_ref() == Some(self));
        on_bits.or_else(|| self.op().is_subset().then_some(Op::Subset))
    }
}

impl fmt::Display for Op {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Op::Xor => out.write_str("xor"),
            Op::Or => out.write_str("or"),
            Op::And => out.write_str("and"),
            Op::Add(len) => write!(out, "add:{len}"),
            Op::Nega(len) => write!(out, "nega:{len}"),
            Op::Trunc(len) => write!(out, "trunc:{len}"),
            Op::Same(len) => write!(out, "same:{len}"),
            Op::Max(len) => write!(out, "max:{len}"),
            Op::Min(len) => write!(out, "min:{len}"),
            Op::Matrix(matrix) => write!(out, "matrix:{0}x{0}", matrix.size()),
            // No job takes so many digits, so this appears only in an error.
            Op::Digits(ops) if ops.len() > MAX_ENTRIES.ilog2() as usize => {
                write!(out, "{},{},... ({} digits)", ops[0], ops[1], ops.len())
            }
            Op::Digits(ops) => out.write_str(&ops.iter().map(Op::to_string).collect::<Vec<_>>().join(",")),
            Op::Subset => out.write_str("subset"),
            Op::Poly => out.write_str("poly"),
        }
    }
}
