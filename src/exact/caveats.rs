//! Whether residues that are written with a sign are the integer answer.

use super::bound::AnswerBound;
use super::size::Size;
use super::survey::Magnitudes;
use crate::algebra::Axis;
use crate::plan::Plan;
use crate::plan::job::{Series, Task};
use crate::plan::offered::takes_floats;
use crate::progress::Meter;
use crate::setting::Setting;

/// Notes for a user who may take signed residues for the answer over the integers.
///
/// `inputs` is `None` if some value is not its own signed residue. `result` is of the signed residues, if it is known.
pub fn caveats(
    plan: &Plan,
    inputs: Option<&[Magnitudes]>,
    result: &dyn Fn() -> Option<Magnitudes>,
) -> Vec<String> {
    let (request, job) = (&plan.details.request, &plan.details.request.job);
    if matches!(job.task, Task::Transform { .. }) && request.axes.iter().any(|axis| axis.root_order() > 2) {
        // There is no such answer.
        return Vec::new();
    }
    let half = Size::of(job.modulus.get() as f64 / 2.0);
    let bound = inputs.and_then(|inputs| AnswerBound::new(request, inputs, &Meter::silent()).ok());
    let may_wrap = bound.is_none_or(|bound| bound.largest.with_margin() >= half);
    let may_divide = match &job.task {
        &Task::Transform { inverse, .. } => request
            .axes
            .iter()
            .any(|axis| (job.divides() && axis.wraps()) || (inverse && axis.may_be_singular())),
        Task::Series(Series::Inverse) => inputs.is_none_or(|inputs| inputs[0].by_size[0] > Size::ONE),
        _ => request.axes.iter().any(Axis::may_be_singular),
    };
    // As in `ExactJob::check_whole`, residues that are small enough can only be the answer.
    let is_whole = || {
        let (bound, result) = bound.zip(result())?;
        Some((bound.denominator? * (bound.largest + result.largest)).with_margin() < half * Size::of(2.0))
    };
    let wrapped = format!(
        "the inputs are large enough for the integer answer to have wrapped modulo {}; for that answer, use {}",
        job.modulus,
        Setting::Integers
    );
    let advice =
        if takes_floats(job) { format!("; to see them, use {}", Setting::Floats) } else { String::new() };
    let divided =
        format!("the answer may hold fractions, which show here as residues modulo {}{advice}", job.modulus);
    [may_wrap.then_some(wrapped), (may_divide && is_whole() != Some(true)).then_some(divided)]
        .into_iter()
        .flatten()
        .collect()
}
