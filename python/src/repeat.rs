//! Repeats a brief call with no handling of its arguments, which on a few entries takes ten times as long as the job.

use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arrays::{Array, Call, by_entry, run, run_in_place};
use crate::job::Job;
use crate::watch::Runner;

/// A call that has been checked, and whose result was the engine's answer as it stood.
#[pyclass(frozen, module = "kronvolve._core")]
pub struct Precedent {
    /// All but the arrays. They cannot change.
    arguments: Py<PyTuple>,
    shapes: Vec<Vec<usize>>,
    /// The type of every input.
    held: Py<PyArrayDescr>,
    /// The type of the result, which holds all the values of that one.
    work: Py<PyArrayDescr>,
    /// Whether its only input was `out` too. Otherwise it had no `out`.
    in_place: bool,
    job: Py<Job>,
}

#[pymethods]
impl Precedent {
    #[new]
    fn new(
        arguments: Py<PyTuple>,
        shapes: Vec<Vec<usize>>,
        held: Py<PyArrayDescr>,
        work: Py<PyArrayDescr>,
        in_place: bool,
        job: Py<Job>,
    ) -> Self {
        Self { arguments, shapes, held, work, in_place, job }
    }
}

/// A call as Python got it.
pub struct Given<'a, 'py> {
    pub arguments: &'a Bound<'py, PyTuple>,
    pub inputs: &'a Bound<'py, PyTuple>,
    pub out: Option<&'a Bound<'py, PyAny>>,
}

impl Precedent {
    fn fits(&self, given: &Given) -> bool {
        let is_like = |(input, shape): (Borrowed<PyAny>, &Vec<usize>)| {
            input.cast_exact::<PyUntypedArray>().is_ok_and(|array| {
                array.shape() == shape
                    && array.dtype().is(&self.held)
                    && array.is_c_contiguous()
                    && array.is_aligned()
                    && given.out.map_or(!self.in_place, |out| self.in_place && out.is(&*array))
            })
        };
        // 7.0 equals 7, but is no modulus.
        let is_same = |(ours, theirs): (Borrowed<PyAny>, Borrowed<PyAny>)| {
            ours.is(theirs) || (ours.get_type().is(theirs.get_type()) && ours.eq(theirs).unwrap_or(false))
        };
        let arguments = self.arguments.bind(given.arguments.py());
        given.inputs.iter_borrowed().zip(&self.shapes).all(is_like)
            && arguments.iter_borrowed().zip(given.arguments.iter_borrowed()).all(is_same)
    }

    fn follow<'py>(&self, runner: &Runner, inputs: &Bound<'py, PyTuple>) -> PyResult<Array<'py>> {
        let widens = !self.held.is(&self.work);
        let input = |index: usize| -> PyResult<Array<'py>> {
            let input = inputs.get_item(index)?;
            let input = if widens {
                input.call_method1(intern!(inputs.py(), "astype"), (&self.work,))?
            } else {
                input
            };
            Ok(input.cast_into()?)
        };
        let (a, b) = (input(0)?, (inputs.len() > 1).then(|| input(1)).transpose()?);
        let call = Call { runner, job: self.job.get(), a: &a, b: b.as_ref(), watcher: None };
        if self.in_place || (widens && a.shape() == call.job.shape) {
            by_entry!(&a, run_in_place(call)).map(|()| a)
        } else {
            by_entry!(&a, run(call))
        }
    }
}

/// The result, unless the call has no precedent.
pub fn repeat<'py>(
    runner: &Runner,
    precedents: &Bound<PyTuple>,
    given: Given<'_, 'py>,
) -> PyResult<Option<Array<'py>>> {
    for precedent in precedents.iter_borrowed() {
        let precedent = precedent.cast::<Precedent>()?;
        if precedent.get().fits(&given) {
            return precedent.get().follow(runner, given.inputs).map(Some);
        }
    }
    Ok(None)
}
