//! How far a job pads each dimension, and the digits that this gives a row.

use super::job::{Job, Series, Task};
use super::shape::{Dimension, entries};
use crate::algebra::Axis;
use crate::error::refuse;
use crate::{Error, Op, Result};

pub const MAX_POLY_TERMS: u64 = 1 << 30;

/// Whether a job works on whole lines, and not digit by digit. Polynomials do if their lines lie together already.
pub fn takes_lines(job: &Job, dimensions: &[Dimension]) -> bool {
    let mut from_first_worked = dimensions.iter().skip_while(|it| !it.is_worked);
    job.is_ranked() || job.op() == Some(&Op::Poly) && from_first_worked.all(|it| it.is_worked || it.work == 1)
}

/// Sets each dimension's length in the work and in the result, and gives a row's axes, least significant first.
pub fn pad(job: &Job, dimensions: &mut [Dimension]) -> Result<Vec<Axis>> {
    let (by_lines, mut axes) = (takes_lines(job, dimensions), Vec::new());
    for dimension in dimensions.iter_mut().rev() {
        if dimension.is_worked {
            let its_axes = pad_one(job, dimension, by_lines)?;
            if axes.is_empty() { axes = its_axes } else { axes.extend(its_axes) }
        } else if dimension.work > 1 {
            axes.push(Axis::Same(dimension.work));
        }
    }
    let worked = || dimensions.iter().filter(|it| it.is_worked);
    if job.op() == Some(&Op::Poly) {
        poly_terms(job, entries(worked().map(|it| it.result)).into())?;
    }
    if matches!(job.task, Task::Series(Series::Project(_))) && worked().count() > 1 {
        refuse!("{job} works along one dimension, and was given {}", worked().count());
    }
    Ok(if by_lines { Vec::new() } else { axes })
}

fn pad_one(job: &Job, dimension: &mut Dimension, by_lines: bool) -> Result<Vec<Axis>> {
    let ([a, b], longer) = (dimension.inputs, dimension.work);
    let mut axes = Vec::new();
    dimension.work = match (&job.task, job.op()) {
        (Task::Convolve(Op::Poly), _) => poly_terms(job, (a + b - 1).into())?,
        (&Task::Power(Op::Poly, exponent), _) => {
            poly_terms(job, u128::from(a - 1) * u128::from(exponent) + 1)?
        }
        (Task::Multiply, _) => longer,
        (_, None | Some(Op::Subset)) => longer.next_power_of_two(),
        (_, Some(op)) => {
            axes = op.axes(longer)?;
            if keeps_length(job) {
                trim_top_axis(&mut axes, longer);
            }
            entries(axes.iter().map(Axis::len))
        }
    };
    dimension.result = match job.task {
        Task::Series(Series::Project(count)) => count,
        _ if keeps_length(job) => longer,
        _ => dimension.work,
    };
    if job.op() == Some(&Op::Poly) && !by_lines {
        // A cycle this long doesn't wrap.
        dimension.work = dimension.work.next_power_of_two();
        axes.extend((dimension.work > 1).then_some(Axis::cycle(dimension.work)));
    }
    Ok(axes)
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
