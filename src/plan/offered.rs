//! Which jobs are offered in each domain, and what to do instead.

use super::conventions::Norm;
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
            floats_for(job)
        ),
        Task::Series(Series::ComposeFloats(_)) => {
            refuse!("{job}: the coefficients are floats, so the job needs {}", floats_for(job))
        }
        _ => {}
    }
    if axes.iter().filter_map(Axis::matrix).any(|matrix| matrix.has_fractions()) {
        let advice = match takes_floats(job) {
            true => format!("so the job needs {}", floats_for(job)),
            false => {
                "and the op's other digits take no floats; scale the matrix to whole numbers that fit".into()
            }
        };
        refuse!(
            "{job}: the matrix holds fractions, or values past {}, {advice}",
            Term::Type(NumberType::I64)
        );
    }
    Ok(())
}

fn check_on_integers(job: &Job, axes: &[Axis]) -> Result<()> {
    if job.conventions.norm == Norm::Ortho {
        refuse!("{job}: {}", ortho_needs_floats(job));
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
    if !is_lacking_on_floats(job, axes) {
        return Ok(());
    }
    let integers = Setting::Integers;
    let why = match job.task {
        Task::SubsetSums(_) => format!("it counts subsets, so its counts are whole numbers. Use {integers}"),
        Task::Transform { .. } => {
            "that is the work of an FFT library, such as numpy.fft. The exact transform needs a prime modulus"
                .into()
        }
        _ => format!(
            "that is the work of an FFT library. Or scale the values to whole numbers, use {integers}, and scale \
             the result back"
        ),
    };
    refuse!("{job} is not offered on floats: {why}")
}

fn is_lacking_on_floats(job: &Job, axes: &[Axis]) -> bool {
    job.takes_counts() || job.op() == Some(&Op::Poly) || axes.iter().any(|axis| axis.root_order() > 2)
}

/// Whether floats are offered this job on inputs of any length, so that an error may advise them.
pub fn takes_floats(job: &Job) -> bool {
    let digits = job.op().into_iter().flat_map(Op::parts).filter_map(|op| op.axis().ok());
    !is_lacking_on_floats(job, &digits.collect::<Vec<_>>())
}

/// What a caller must give to run this job on floats.
pub fn floats_for(job: &Job) -> String {
    format!("{}{}", Setting::Floats, if job.modulus == Modulus::NONE { "" } else { " and no modulus" })
}

pub fn ortho_needs_floats(job: &Job) -> String {
    let needs = match takes_floats(job) {
        true => floats_for(job),
        false => format!("{}, on which this op has no transform; choose another norm", Setting::Floats),
    };
    format!("the ortho norm divides by a square root, so it needs {needs}")
}
