//! The kinds of work that a job can ask for.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

use crate::Op;
use crate::algebra::NumberType;
use crate::plan::program::Reduction;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    Transform { op: Op, inverse: bool },
    Convolve(Op),
    Multiply,
    Power(Op, u64),
    SubsetSums(Op),
    Series(Series),
    Array(ArrayTask),
}

/// A function of a set power series.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Series {
    Exp,
    Log,
    Inverse,
    /// The op [is subset convolution](Op::is_subset), and says how to pad.
    Power(Op, u64),
    Compose(Arc<[u64]>),
    /// Only a job without a modulus has it.
    ComposeIntegers(Arc<[BigInt]>),
    /// The bits of each coefficient, as an `f64`. Only a job on floats has it.
    ComposeFloats(Arc<[u64]>),
    /// This many weighted sums of powers. The weights are a second input.
    Project(u64),
    Tree,
}

impl Series {
    /// Whether its program takes the function's derivatives at each constant term, as a second input.
    pub fn takes_derivatives(&self) -> bool {
        !matches!(self, Series::Exp | Series::Log | Series::Project(_) | Series::Tree)
    }
}

/// Work on an array that needs no op, and takes linear time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub enum ArrayTask {
    Add,
    Subtract,
    Abs,
    /// Each line becomes one entry.
    Reduce(Reduction),
    /// A part of each line. Without an end, it runs to the line's.
    Slice {
        start: u64,
        end: Option<u64>,
    },
    /// The input has this type, and the result has the same values in a wider one.
    Widen(NumberType),
    /// Signed integers are divided by 2 to this power, which leaves no remainder.
    ShiftDown(u32),
}

impl ArrayTask {
    /// Whether the result fits its type whatever the input holds.
    pub fn needs_no_bound(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::Abs | Self::Reduce(Reduction::Sum))
    }

    /// Whether its program only reads its input.
    #[cfg(feature = "gpu")]
    pub fn leaves_its_input(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::ShiftDown(_))
    }

    /// Whether it goes by the order or the sign of its entries, which their residues do not show.
    pub fn compares(self) -> bool {
        matches!(self, Self::Abs | Self::Reduce(Reduction::Greatest | Reduction::Least))
    }
}

impl fmt::Display for ArrayTask {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Add => write!(out, "add"),
            Self::Subtract => write!(out, "subtract"),
            Self::Abs => write!(out, "abs"),
            Self::Reduce(reduction) => write!(out, "reduce {}", reduction.name()),
            Self::Slice { .. } => write!(out, "slice"),
            Self::Widen(from) => write!(out, "widen {from}"),
            Self::ShiftDown(bits) => write!(out, "divide by 2^{bits}"),
        }
    }
}

/// Only the entries of the greatest magnitude are wanted of each row of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WantedTop {
    pub count: u64,
    /// Whether the job's modulus is that of wrapping words, which stand for signed integers.
    pub of_integers: bool,
}

/// What a transform makes of an input of packed bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Packing {
    /// They are residues modulo 2, and the result is packed too.
    Bits,
    /// A bit b stands for (-1)^b.
    Signs,
}
