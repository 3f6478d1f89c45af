//! How far a job pads each dimension, and the digits that this gives a row.

use super::job::{ArrayTask, Job, Series, Task};
use super::shape::{Dimension, entries};
use crate::algebra::Axis;
use crate::error::refuse;
use crate::{Error, Op, Result};

/// The most terms in a product of polynomials on one machine. Too few primes have the roots for more.
pub const MAX_POLY_TERMS: u64 = 1 << 30;

/// Whether a job works on whole lines, and not digit by digit. Polynomials do if their lines lie together already.
pub fn takes_lines(job: &Job, dimensions: &[Dimension]) -> bool {
    let mut from_first_worked = dimensions.iter().skip_while(|it| !it.is_worked);
    job.is_over_subsets()
        || job.op() == Some(&Op::Poly) && from_first_worked.all(|it| it.is_worked || it.work == 1)
}

/// Sets each dimension's length in the work and in the result, and gives a row's axes, least significant first.
pub fn pad(job: &Job, dimensions: &mut [Dimension], most_terms: u64) -> Result<Vec<Axis>> {
    let (by_lines, mut axes) = (takes_lines(job, dimensions), Vec::new());
    for dimension in dimensions.iter_mut().rev() {
        if dimension.is_worked {
            let its_axes = pad_one(job, dimension, by_lines, most_terms)?;
            if axes.is_empty() { axes = its_axes } else { axes.extend(its_axes) }
        } else if dimension.work > 1 {
            axes.push(Axis::Same(dimension.work));
        }
    }
    let worked = || dimensions.iter().filter(|it| it.is_worked);
    if job.op() == Some(&Op::Poly) {
        poly_terms(job, entries(worked().map(|it| it.result)).into(), most_terms)?;
    }
    let takes_one =
        matches!(job.task, Task::Series(Series::Project(_)) | Task::Array(ArrayTask::Slice { .. }));
    if takes_one && worked().count() > 1 {
        refuse!("{job} works along one dimension, and was given {}", worked().count());
    }
    Ok(if by_lines || job.array_task().is_some() { Vec::new() } else { axes })
}

fn pad_one(job: &Job, dimension: &mut Dimension, by_lines: bool, most_terms: u64) -> Result<Vec<Axis>> {
    let ([a, b], longer) = (dimension.inputs, dimension.work);
    let mut axes = Vec::new();
    dimension.work = match (&job.task, job.op()) {
        (Task::Convolve(Op::Poly), _) => poly_terms(job, (a + b - 1).into(), most_terms)?,
        (&Task::Power(Op::Poly, exponent), _) => {
            poly_terms(job, u128::from(a - 1) * u128::from(exponent) + 1, most_terms)?
        }
        (Task::Multiply | Task::Array(_), _) => longer,
        (_, None | Some(Op::Subset)) => longer.next_power_of_two(),
        (_, Some(_)) => {
            axes = digits(job, longer)?;
            entries(axes.iter().map(Axis::len))
        }
    };
    dimension.result = match job.task {
        Task::Series(Series::Project(count)) => count,
        Task::Array(ArrayTask::Reduce(_)) => 1,
        Task::Array(ArrayTask::Slice { start, end }) => match end.unwrap_or(longer) {
            end if start <= end && end <= longer => end - start,
            end => refuse!("{job}: {start}..{end} is no range within {longer} values"),
        },
        _ if keeps_length(job) => longer,
        _ => dimension.work,
    };
    if job.op() == Some(&Op::Poly) && !by_lines {
        axes = digits(job, dimension.work)?;
        dimension.work = entries(axes.iter().map(Axis::len));
    }
    Ok(axes)
}

/// The digits, least significant first, with which a job covers this many entries along one dimension.
pub fn digits(job: &Job, len: u64) -> Result<Vec<Axis>> {
    let mut axes = match job.op() {
        // A cycle this long doesn't wrap.
        Some(Op::Poly) => Vec::from_iter((len > 1).then(|| Axis::cycle(len.next_power_of_two()))),
        None | Some(Op::Subset) => Op::Trunc(2).axes(len)?,
        Some(op) => op.axes(len)?,
    };
    if keeps_length(job) {
        trim_top_axis(&mut axes, len);
    }
    Ok(axes)
}

fn poly_terms(job: &Job, terms: u128, most_terms: u64) -> Result<u64> {
    if terms > most_terms.into() {
        return Err(Error::TooLarge(format!(
            "{job}: the result would be too long, with {terms} terms where the limit is 2^{}; \
             add:K gives it modulo x^K - 1",
            most_terms.ilog2()
        )));
    }
    Ok(terms as u64)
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
