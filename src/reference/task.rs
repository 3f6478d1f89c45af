//! What a job computes, and the reference's answer to it.

use std::fmt;
use std::ops::Range;

use super::along::{Tensor, by_lines};
use super::axes::Axes;
use super::{Conventions, InSemiring, arrays, directed_transform};
use crate::{Job, Modulus, Op};

/// What a [`Job`] computes, in the open.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each is the constructor of `Job` with the same name")]
pub enum Task {
    Transform(Op),
    InverseTransform(Op),
    Convolve(Op),
    Multiply,
    Power(Op, u64),
    SubsetSums(Op),
    Exp,
    Log,
    Inverse,
    Compose(Vec<u64>),
    Project(usize),
    Tree,
    Add,
    Subtract,
    Abs,
    Sum,
    Maximum,
    Minimum,
    Slice(Range<usize>),
    PackedTransform(Op),
    Walsh,
}

impl Task {
    pub(super) fn job(&self, modulus: Modulus) -> Job {
        match self.clone() {
            Task::Transform(op) => Job::transform(op, modulus),
            Task::InverseTransform(op) => Job::inverse_transform(op, modulus),
            Task::Convolve(op) => Job::convolve(op, modulus),
            Task::Multiply => Job::multiply(modulus),
            Task::Power(op, exponent) => Job::power(op, exponent, modulus),
            Task::SubsetSums(op) => Job::subset_sums(op, modulus),
            Task::Exp => Job::exp(modulus),
            Task::Log => Job::log(modulus),
            Task::Inverse => Job::inverse(modulus),
            Task::Compose(f) => Job::compose(&f, modulus),
            Task::Tree => Job::tree(),
            Task::Project(count) => Job::project(count, modulus),
            Task::Add => Job::add(modulus),
            Task::Subtract => Job::subtract(modulus),
            Task::Abs => Job::abs(),
            Task::Sum => Job::sum(modulus),
            Task::Maximum => Job::maximum(),
            Task::Minimum => Job::minimum(),
            Task::Slice(range) => Job::slice(range),
            Task::PackedTransform(op) => Job::packed_transform(op),
            Task::Walsh => Job::walsh(),
        }
    }

    /// 1 or 2.
    pub fn inputs(&self) -> usize {
        let is_pair = matches!(
            self,
            Task::Convolve(_) | Task::Multiply | Task::Project(_) | Task::Add | Task::Subtract
        );
        if is_pair { 2 } else { 1 }
    }

    /// Whether an engine is given its input as packed bits.
    pub fn is_packed(&self) -> bool {
        matches!(self, Task::PackedTransform(_) | Task::Walsh)
    }

    /// Whether a line may be taken along one dimension after another.
    fn goes_by_dimensions(&self) -> bool {
        use Task::*;
        matches!(
            self,
            Transform(_) | InverseTransform(_) | Project(_) | Abs | Sum | Maximum | Minimum | Slice(_)
        )
    }

    pub(super) fn answer(
        &self,
        a: &[u64],
        b: &[u64],
        modulus: Modulus,
        how: Conventions,
    ) -> Option<Vec<u64>> {
        if let Some(semiring) = how.semiring {
            return self.answer_in(InSemiring(semiring), a, b);
        }
        match self {
            Task::Transform(op) => directed_transform(op, a, modulus, how, false),
            Task::InverseTransform(op) => directed_transform(op, a, modulus, how, true),
            Task::Convolve(op) => super::convolve(op, a, b, modulus),
            Task::Multiply => super::multiply(a, b, modulus),
            Task::Power(op, exponent) => super::power(op, a, *exponent, modulus),
            Task::SubsetSums(op) => super::subset_sums(op, a, modulus),
            Task::Exp => super::exp(a, modulus),
            Task::Log => super::log(a, modulus),
            Task::Inverse => super::inverse(a, modulus),
            Task::Compose(f) => Some(super::compose(f, a, modulus)),
            Task::Project(count) => Some(super::project(a, b, *count, modulus)),
            Task::Tree => None,
            Task::Add => Some(arrays::add(a, 1, b, modulus)),
            Task::Subtract => Some(arrays::add(a, -1, b, modulus)),
            Task::Abs => Some(arrays::abs(a, modulus)),
            Task::Sum => Some(vec![arrays::sum(a, modulus)]),
            Task::Maximum => a.iter().max_by_key(|&&value| modulus.signed(value)).map(|&it| vec![it]),
            Task::Minimum => a.iter().min_by_key(|&&value| modulus.signed(value)).map(|&it| vec![it]),
            Task::Slice(range) => a.get(range.clone()).map(<[u64]>::to_vec),
            Task::PackedTransform(op) => directed_transform(op, a, modulus, how, false),
            Task::Walsh => {
                let signs: Vec<u64> = a.iter().map(|&bit| modulus.reduce(1 - 2 * i128::from(bit))).collect();
                directed_transform(&Op::Xor, &signs, modulus, how, false)
            }
        }
    }

    /// A convolution or a power is taken to be over subsets.
    fn answer_in(&self, semiring: InSemiring, a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        let len = a.len().max(b.len()).next_power_of_two();
        let [first, second] = [a, b].map(|words| semiring.values(words, len));
        let values = match self {
            Task::Transform(op) => return semiring.transform(op, a),
            Task::Convolve(_) => semiring.convolve(&first, &second),
            Task::Power(_, exponent) => semiring.power(&first, *exponent),
            Task::Exp => semiring.exp(&first),
            Task::Tree => semiring.tree(&first),
            _ => return None,
        };
        Some(values.into_iter().map(|value| semiring.word(value)).collect())
    }

    /// The same along the dimensions at these places.
    pub(super) fn answer_along(
        &self,
        [a, b]: [&Tensor; 2],
        places: &[usize],
        modulus: Modulus,
        how: Conventions,
    ) -> Option<Tensor> {
        let longer = |place: usize| a.shape[place].max(b.shape[place]);
        if self.goes_by_dimensions() {
            let along_one = |array: Tensor, &place: &usize| {
                let inputs = [&array, if self.inputs() == 2 { b } else { &array }];
                by_lines(inputs, &[place], &[longer(place)], None, |a, b| self.answer(a, b, modulus, how))
            };
            return places.iter().try_fold(a.clone(), along_one);
        }
        // Together, the dimensions are one list of digits.
        let (mut digits, mut padded, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for &place in places {
            let terms = match self {
                Task::Convolve(Op::Poly) => Some(a.shape[place] + b.shape[place] - 1),
                Task::Power(Op::Poly, exponent) => Some((longer(place) - 1) * *exponent as usize + 1),
                _ => None,
            };
            let op = match self {
                Task::Convolve(Op::Poly) | Task::Power(Op::Poly, _) => {
                    Op::Add(terms?.next_power_of_two().max(2) as u64)
                }
                Task::Convolve(op) | Task::Power(op, _) | Task::SubsetSums(op) if *op != Op::Subset => {
                    op.clone()
                }
                Task::Multiply | Task::Add | Task::Subtract => Op::Same(longer(place).max(2) as u64),
                _ => Op::Trunc(2),
            };
            let axes = Axes::covering(&op, terms.unwrap_or(longer(place)))?;
            let own =
                if let Op::Digits(ops) = &op { ops.clone() } else { vec![op.clone(); axes.digits().count()] };
            digits.splice(..0, own);
            padded.push(axes.len());
            kept.push(terms.unwrap_or(axes.len()));
        }
        let joined = match self {
            Task::Convolve(_) => Task::Convolve(Op::Digits(digits)),
            &Task::Power(_, exponent) => Task::Power(Op::Digits(digits), exponent),
            Task::SubsetSums(_) => Task::SubsetSums(Op::Digits(digits)),
            other => other.clone(),
        };
        by_lines([a, b], places, &padded, Some(&kept), |a, b| joined.answer(a, b, modulus, how))
    }
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Task::Transform(op) => write!(out, "transform {op}"),
            Task::InverseTransform(op) => write!(out, "inverse transform {op}"),
            Task::Convolve(op) => write!(out, "convolve {op}"),
            Task::Multiply => write!(out, "multiply"),
            Task::Power(op, exponent) => write!(out, "power {op} by {exponent}"),
            Task::SubsetSums(op) => write!(out, "subset-sums {op}"),
            Task::Exp => write!(out, "series exp"),
            Task::Tree => write!(out, "series tree"),
            Task::Log => write!(out, "series log"),
            Task::Inverse => write!(out, "series inverse"),
            Task::Compose(f) => write!(out, "series compose with {} coefficients", f.len()),
            Task::Project(count) => write!(out, "series project to {count}"),
            Task::Add => write!(out, "add"),
            Task::Subtract => write!(out, "subtract"),
            Task::Abs => write!(out, "abs"),
            Task::Sum => write!(out, "reduce sum"),
            Task::Maximum => write!(out, "reduce max"),
            Task::Minimum => write!(out, "reduce min"),
            Task::Slice(range) => write!(out, "slice {range:?}"),
            Task::PackedTransform(op) => write!(out, "transform {op} of packed bits"),
            Task::Walsh => write!(out, "spectrum of packed bits"),
        }
    }
}
