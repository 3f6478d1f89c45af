//! A job with the sizes of its inputs, checked: everything that a plan depends on.
//!
//! Integers have become residues by now, so here a job without a modulus is one on floats.

use super::job::{Job, Task};
use crate::algebra::{Axis, MAX_ENTRIES, NumberType, Ring};
use crate::error::refuse;
use crate::setting::Setting;
use crate::{Error, Modulus, Op, Result};

pub const MAX_POLY_TERMS: u64 = 1 << 30;

#[derive(Clone, Debug)]
pub struct Request {
    pub job: Job,
    /// The words in an entry of the inputs and of the result.
    pub width: u64,
    /// The rows of each input, and their length.
    pub inputs: Vec<(u64, u64)>,
    /// The op's axes, least significant first.
    pub axes: Vec<Axis>,
    /// The length to which rows are padded for the work.
    pub work_len: u64,
    /// The length of a row of the result.
    pub row_len: u64,
    /// For subset sums, each row's counts total less than 2 to this power.
    pub count_bits: u32,
}

impl Request {
    pub fn new(job: &Job, width: u64, lens: &[u64], count_bits: u32) -> Result<Self> {
        NumberType::unsigned(width).check_holds(job.modulus)?;
        let inputs = rows_of(job, lens)?;
        let longest = inputs.iter().map(|&(_, len)| len).max().unwrap_or(1);
        let mut axes = Vec::new();
        let work_len = match &job.task {
            Task::Transform { op: Op::Subset, .. } => {
                refuse!(
                    "`subset` has no transform; `or` gives the sums over subsets, and `convolve subset` the product"
                )
            }
            Task::Transform { op: Op::Poly, .. } => {
                refuse!("`poly` has no transform; `add:K` on K values gives their number-theoretic transform")
            }
            Task::SubsetSums(op) if !is_group(op) => {
                refuse!("subset sums need a group to add in, which `{op}` is not; use xor and add:K axes")
            }
            Task::Convolve(Op::Poly) => poly_terms(job, u128::from(inputs[0].1 + inputs[1].1 - 1))?,
            &Task::Power(Op::Poly, exponent) => {
                poly_terms(job, u128::from(longest - 1) * u128::from(exponent) + 1)?
            }
            Task::Convolve(Op::Subset) | Task::Series(_) => longest.next_power_of_two(),
            Task::Multiply => longest,
            Task::Transform { op, .. } | Task::Convolve(op) | Task::Power(op, _) | Task::SubsetSums(op) => {
                axes = op.axes(longest)?;
                if keeps_length(job) {
                    trim_top_axis(&mut axes, longest);
                }
                axes.iter().fold(1u64, |product, axis| product.saturating_mul(axis.len()))
            }
        };
        if work_len.saturating_mul(inputs[0].0) > MAX_ENTRIES {
            return Err(too_many(job));
        }
        check_numbers(job, &axes)?;
        let row_len = if keeps_length(job) { longest } else { work_len };
        Ok(Self { job: job.clone(), width, inputs, axes, work_len, row_len, count_bits })
    }

    pub fn ring(&self) -> Ring {
        match self.job.modulus {
            Modulus::NONE => Ring::of_floats(self.width),
            modulus => Ring::new(modulus.get()),
        }
    }

    pub fn rows(&self) -> u64 {
        self.inputs[0].0
    }

    /// The same job on fewer rows.
    pub fn with_rows(&self, rows: u64) -> Self {
        let inputs = self.inputs.iter().map(|&(had, len)| (had.min(rows), len)).collect();
        Self { inputs, ..self.clone() }
    }

    /// The entries in each input.
    pub fn lens(&self) -> impl Iterator<Item = u64> {
        self.inputs.iter().map(|(rows, len)| rows * len)
    }

    pub fn output_len(&self) -> u64 {
        self.rows() * self.row_len
    }

    pub fn check_in_place(&self) -> Result<()> {
        let (job, needed, len) = (&self.job, self.output_len(), self.rows() * self.inputs[0].1);
        if needed != len {
            refuse!(
                "{job} gives {needed} values, which cannot replace an input of {len}; pad the input, or give the \
                 result an array of its own"
            );
        }
        Ok(())
    }

    /// The bytes of the inputs and the result, which may share one array.
    pub fn least_bytes(&self) -> u64 {
        let in_place = !self.job.is_ranked() && self.row_len == self.inputs[0].1;
        4 * self.width * (self.lens().sum::<u64>() + if in_place { 0 } else { self.output_len() })
    }

    /// The length to which the caller sees rows padded, if any is.
    pub fn padded_len(&self) -> Option<u64> {
        let poly = matches!(self.job.task, Task::Convolve(Op::Poly) | Task::Power(Op::Poly, _));
        (!poly && self.inputs.iter().any(|&(_, len)| len < self.row_len)).then_some(self.row_len)
    }
}

/// Refuses what only floats can do, or what they can't.
fn check_numbers(job: &Job, axes: &[Axis]) -> Result<()> {
    if job.modulus != Modulus::NONE {
        if axes.iter().any(|axis| matches!(axis, Axis::Matrix(matrix) if matrix.has_fractions())) {
            refuse!(
                "{job}: the matrix holds fractions, or values past i64, so the job needs {}",
                Setting::Floats
            );
        }
        return Ok(());
    }
    let why = match &job.task {
        _ if job.is_ranked() => "subset convolution subtracts numbers that are far larger than its answer",
        Task::SubsetSums(_) => "it counts subsets",
        _ if job.op() == Some(&Op::Poly) || axes.iter().any(|axis| axis.root_order() > 2) => {
            "that is the work of an FFT library"
        }
        _ => return Ok(()),
    };
    refuse!("{job} is not offered on floats: {why}. Scale the values, and use {}", Setting::Integers)
}

fn rows_of(job: &Job, lens: &[u64]) -> Result<Vec<(u64, u64)>> {
    if lens.len() != job.inputs() {
        refuse!("{job} takes {} array(s), but was given {}", job.inputs(), lens.len());
    }
    let mut inputs: Vec<(u64, u64)> = Vec::new();
    for (index, (&len, name)) in lens.iter().zip(["A", "B"]).enumerate() {
        let row_len = job.batch.map_or(len, |lens| lens[index]);
        if len == 0 {
            refuse!("{job}: input {name} is empty; it needs at least one value");
        }
        if len > MAX_ENTRIES {
            return Err(too_many(job));
        }
        if row_len == 0 || !len.is_multiple_of(row_len) {
            refuse!("{job}: input {name} has {len} values, which is not a whole number of rows of {row_len}");
        }
        let rows = len / row_len;
        if let Some(&(wanted, _)) = inputs.first().filter(|first| rows != 1 && rows != first.0) {
            refuse!(
                "{job}: A has {wanted} row(s) but B has {rows}; B needs as many rows as A, or one for all"
            );
        }
        inputs.push((rows, row_len));
    }
    Ok(inputs)
}

fn too_many(job: &Job) -> Error {
    Error::TooLarge(format!(
        "{job} would pass the limit of 2^{} entries, padding included",
        MAX_ENTRIES.ilog2()
    ))
}

fn poly_terms(job: &Job, terms: u128) -> Result<u64> {
    if terms > MAX_POLY_TERMS.into() {
        return Err(Error::TooLarge(format!(
            "{job}: the result would be too long, with {terms} terms where the limit is 2^{}; \
             add:K gives it modulo x^K - 1",
            MAX_POLY_TERMS.ilog2()
        )));
    }
    Ok(terms as u64)
}

fn is_group(op: &Op) -> bool {
    match op {
        Op::Digits(ops) => ops.iter().all(is_group),
        _ => matches!(op, Op::Xor | Op::Add(_)),
    }
}

/// Sums over lower or higher indices come out the same whatever zeros follow the input.
fn keeps_length(job: &Job) -> bool {
    matches!(job.task, Task::Transform { op: Op::Or | Op::And | Op::Max(_) | Op::Min(_), .. })
}

/// Shortens the most significant axis to the digits that occur, so that padding at most doubles the input.
fn trim_top_axis(axes: &mut [Axis], entries: u64) {
    if let [lower @ .., Axis::Order { len, .. }] = axes {
        *len = entries.div_ceil(lower.iter().map(Axis::len).product());
    }
}
