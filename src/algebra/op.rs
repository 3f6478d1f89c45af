//! How two indices combine, and the axes that an op stands for.

use std::fmt;
use std::str::FromStr;

use super::{Axis, Matrix, parse_integer};
use crate::error::refuse;
use crate::{Error, Result};

/// The most entries in an array of any job.
pub const MAX_ENTRIES: u64 = 1 << 40;

/// How indices i and j combine into t, in the convolution `c[t] = sum of a[i] * b[j]`.
///
/// Each op but `Subset` and `Poly` works digit by digit, and has a transform that turns its convolution into a
/// product entry by entry. An op for one digit repeats until it covers the longer input, which is padded with
/// zeros to a power of K. K is 2 or more. Costs are for N entries.
///
/// ```
/// use kronvolve::Op;
///
/// assert_eq!("add:3,max:4,xor".parse::<Op>()?, Op::Digits(vec![Op::Add(3), Op::Max(4), Op::Xor]));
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

    fn axis(&self) -> Result<Axis> {
        let axis = match self {
            Op::Xor => Axis::Add(2),
            Op::Or => Axis::Order { len: 2, reversed: false },
            Op::And => Axis::Order { len: 2, reversed: true },
            &Op::Add(len) => Axis::Add(len),
            &Op::Max(len) => Axis::Order { len, reversed: false },
            &Op::Min(len) => Axis::Order { len, reversed: true },
            Op::Matrix(matrix) => Axis::Matrix(matrix.clone()),
            Op::Digits(_) | Op::Subset | Op::Poly => refuse!(
                "`{self}` is not the op of one digit; a list takes xor, or, and, add:K, max:K, min:K and matrix:FILE"
            ),
        };
        if axis.len() < 2 {
            refuse!("`{self}` has no digits to work on; K must be 2 or more");
        }
        Ok(axis)
    }

    /// Reads an op, with `load` for the FILE of each `matrix:FILE`.
    pub(crate) fn parse_with(text: &str, load: &mut dyn FnMut(&str) -> Result<Matrix>) -> Result<Op> {
        if !text.contains(',') {
            return Op::parse_one(text.trim(), load);
        }
        let ops: Vec<Op> =
            text.split(',').map(|one| Op::parse_one(one.trim(), load)).collect::<Result<_>>()?;
        let mut entries = 1u64;
        for op in &ops {
            entries = entries.saturating_mul(op.axis()?.len());
        }
        if entries > MAX_ENTRIES {
            return Err(Error::TooLarge(format!(
                "the sizes in the op list multiply to more than the limit of 2^{} entries; use fewer axes",
                MAX_ENTRIES.ilog2()
            )));
        }
        Ok(Op::Digits(ops))
    }

    fn parse_one(text: &str, load: &mut dyn FnMut(&str) -> Result<Matrix>) -> Result<Op> {
        let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let name = name.to_ascii_lowercase();
        let size = || match argument.and_then(parse_integer).map(u64::try_from) {
            Some(Ok(len @ 2..=MAX_ENTRIES)) => Ok(len),
            _ => refuse!("`{text}` is malformed; write {name}:K with K from 2 to 2^40, such as {name}:3"),
        };
        Ok(match (name.as_str(), argument) {
            ("xor", None) => Op::Xor,
            ("or", None) => Op::Or,
            ("and", None) => Op::And,
            ("subset", None) => Op::Subset,
            ("poly", None) => Op::Poly,
            ("add", _) => Op::Add(size()?),
            ("max", _) => Op::Max(size()?),
            ("min", _) => Op::Min(size()?),
            ("matrix", Some(file)) if !file.is_empty() => Op::Matrix(load(file)?),
            _ => refuse!("`{text}` is not an op{}. The ops are {}", suggestion(&name), NAMES.join(", ")),
        })
    }
}

const NAMES: [&str; 9] = ["xor", "or", "and", "add:K", "max:K", "min:K", "matrix:FILE", "subset", "poly"];

/// Other names that the field has for the ops.
const SYNONYMS: [(&str, &str); 10] = [
    ("walsh", "xor"),
    ("hadamard", "xor"),
    ("fwht", "xor"),
    ("zeta", "or"),
    ("moebius", "or"),
    ("sos", "or"),
    ("ntt", "add:K"),
    ("dft", "add:K"),
    ("cyclic", "add:K"),
    ("polynomial", "poly"),
];

fn suggestion(typed: &str) -> String {
    let names = NAMES.into_iter().map(|name| (name.split(':').next().unwrap_or(name), name));
    let nearest = names
        .chain(SYNONYMS)
        .map(|(word, op)| (strsim::damerau_levenshtein(typed, word), op))
        .min_by_key(|&(distance, _)| distance)
        .filter(|&(distance, _)| distance <= 2 && distance < typed.len());
    nearest.map_or(String::new(), |(_, op)| format!(" (did you mean `{op}`?)"))
}

impl FromStr for Op {
    type Err = Error;

    /// Reads an op as the program writes it. [`io::parse_op`](crate::io::parse_op) reads `matrix:FILE` too.
    fn from_str(text: &str) -> Result<Self> {
        Op::parse_with(text, &mut |file| refuse!("`matrix:{file}` needs a file read; use `io::parse_op`"))
    }
}

impl fmt::Display for Op {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Op::Xor => out.write_str("xor"),
            Op::Or => out.write_str("or"),
            Op::And => out.write_str("and"),
            Op::Add(len) => write!(out, "add:{len}"),
            Op::Max(len) => write!(out, "max:{len}"),
            Op::Min(len) => write!(out, "min:{len}"),
            Op::Matrix(matrix) => write!(out, "matrix:{0}x{0}", matrix.size()),
            Op::Digits(ops) => out.write_str(&ops.iter().map(Op::to_string).collect::<Vec<_>>().join(",")),
            Op::Subset => out.write_str("subset"),
            Op::Poly => out.write_str("poly"),
        }
    }
}
