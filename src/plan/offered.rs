//! Which jobs are offered in each domain, and what to do instead.

use super::conventions::{Norm, ortho_needs_floats};
use super::job::{Job, Series, Task};
use crate::algebra::{Axis, Domain, NumberType};
use crate::error::refuse;
use crate::setting::{Setting, Term};
use crate::{Modulus, Op, Result};

/// Refuses a job over these axes that its domain cannot do.
pub fn check_offered(job: &Job, domain: &Domain, axes: &[Axis]) -> Result<()> {
    match domain {
        Domain::Residues(_) => check_in_ring(job, axes),
        Domain::Integers(_) => check_in_ring(job, axes).and_then(|()| check_on_integers(job, axes)),
        Domain::Floats { .. } => check_on_floats(job, axes),
        Domain::Semiring(..) | Domain::PackedBits => Ok(()),
    }
}

/// Refuses a job that needs more than the sums and products of its semiring, whatever the type of its entries.
pub fn check_semiring(job: &Job) -> Result<()> {
    let only_sums = |op: &Op| matches!(op, Op::Or | Op::And | Op::Max(_) | Op::Min(_) | Op::Same(_));
    let is_offered = match &job.task {
        Task::Transform { op, inverse } => !inverse && op.parts().iter().all(only_sums),
        Task::Convolve(op) => op.is_subset(),
        Task::Series(series) => matches!(series, Series::Exp | Series::Tree | Series::Power(..)),
        Task::Multiply | Task::Power(..) | Task::SubsetSums(_) | Task::Array(_) => false,
    };
    if job.is_in_semiring() && job.array_task().is_some() {
        refuse!("{job} works on plain numbers, and not in the {} semiring", job.semiring);
    }
    if job.is_in_semiring() && (!is_offered || job.packing.is_some()) {
        refuse!(
            "{job} is not offered in the {} semiring, which has no subtraction. The jobs there are the forward \
             transform by or, and, max:K, min:K and same:K; convolve and power by subset; and series exp and tree",
            job.semiring
        );
    }
    Ok(())
}

/// Refuses a top of values that have no magnitude.
pub fn check_top(job: &Job) -> Result<()> {
    let Some(top) = job.top else { return Ok(()) };
    if job.is_in_semiring() {
        refuse!(
            "{job}: the greatest entries go by magnitude, which means nothing in the {} semiring; take the whole result, \
             or a witness",
            job.semiring
        );
    }
    if job.modulus != Modulus::NONE && !top.of_integers {
        refuse!("{job}: residues have no magnitude, so none is the greatest; use {}", Setting::Integers);
    }
    Ok(())
}

fn check_in_ring(job: &Job, axes: &[Axis]) -> Result<()> {
    match job.task {
        Task::Series(Series::Tree) => refuse!(
            "{job} does not add and multiply residues or integers. For the best tree, set {} to min-plus or another; \
             for the sum over all trees, use {}",
            Setting::Semiring,
            Setting::Floats
        ),
        Task::Series(Series::ComposeFloats(_)) => {
            refuse!("{job}: the coefficients are floats, so the job needs {}", Setting::Floats)
        }
        _ => {}
    }
    if axes.iter().filter_map(Axis::matrix).any(|matrix| matrix.has_fractions()) {
        refuse!(
            "{job}: the matrix holds fractions, or values past {}, so the job needs {}",
            Term::Type(NumberType::I64),
            Setting::Floats
        );
    }
    Ok(())
}

fn check_on_integers(job: &Job, axes: &[Axis]) -> Result<()> {
    if job.conventions.norm == Norm::Ortho {
        refuse!("{job}: {}", ortho_needs_floats());
    }
    let order = axes.iter().map(Axis::root_order).max().unwrap_or(1);
    if matches!(job.task, Task::Transform { .. }) && order > 2 {
        refuse!(
            "{job} doesn't exist over the integers: it needs a root of unity of order {order}, so a prime modulus. \
             `convolve` and `power` need none"
        );
    }
    Ok(())
}

fn check_on_floats(job: &Job, axes: &[Axis]) -> Result<()> {
    let why = if job.takes_counts() {
        "it counts subsets"
    } else if job.op() == Some(&Op::Poly) || axes.iter().any(|axis| axis.root_order() > 2) {
        "that is the work of an FFT library"
    } else {
        return Ok(());
    };
    refuse!("{job} is not offered on floats: {why}. Scale the values, and use {}", Setting::Integers)
}
