//! Which jobs are offered in each domain, and what to do instead.

use super::conventions::{Norm, ortho_needs_floats};
use super::job::{Job, Task};
use crate::algebra::{Axis, Domain, NumberType};
use crate::error::refuse;
use crate::setting::{Setting, Term};
use crate::{Op, Result};

/// Refuses a job over these axes that its domain cannot do.
pub fn check_offered(job: &Job, domain: &Domain, axes: &[Axis]) -> Result<()> {
    match domain {
        Domain::Residues(_) => check_matrices(job, axes),
        Domain::Integers(_) => check_matrices(job, axes).and_then(|()| check_on_integers(job, axes)),
        Domain::Floats { .. } => check_on_floats(job, axes),
    }
}

fn check_matrices(job: &Job, axes: &[Axis]) -> Result<()> {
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
    let why = if job.is_ranked() {
        "subset convolution subtracts numbers that are far larger than its answer"
    } else if job.takes_counts() {
        "it counts subsets"
    } else if job.op() == Some(&Op::Poly) || axes.iter().any(|axis| axis.root_order() > 2) {
        "that is the work of an FFT library"
    } else {
        return Ok(());
    };
    refuse!("{job} is not offered on floats: {why}. Scale the values, and use {}", Setting::Integers)
}
