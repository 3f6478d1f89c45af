//! Repeats a brief call with no handling of its arguments, which on a few entries takes ten times as long as the job.

use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::arrays::{Array, Call, by_entry, run, run_in_place};
use crate::engine::Engine;
use crate::job::Job;
use crate::runner::Runner;

/// A call that has been checked, and whose result was the engine's answer as it stood.
#[pyclass(frozen, module = "kronvolve._core")]
pub struct Precedent {
    /// As in [`Given`]. They cannot change.
    arguments: [Py<PyAny>; 4],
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
        arguments: [Py<PyAny>; 4],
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
struct Given<'py> {
    /// The task, `mod`, `axis` and `dtype`.
    arguments: [Bound<'py, PyAny>; 4],
    inputs: Bound<'py, PyTuple>,
    out: Bound<'py, PyAny>,
}

impl Precedent {
    fn fits(&self, given: &Given) -> bool {
        let is_like = |(input, shape): (Borrowed<PyAny>, &Vec<usize>)| {
            input.cast_exact::<PyUntypedArray>().is_ok_and(|array| {
                array.shape() == shape
                    && array.dtype().is(&self.held)
                    && array.is_c_contiguous()
                    && array.is_aligned()
                    && if self.in_place { given.out.is(&*array) } else { given.out.is_none() }
            })
        };
        // 7.0 equals 7, but is no modulus.
        let is_same = |(ours, theirs): (&Py<PyAny>, &Bound<PyAny>)| {
            let ours = ours.bind(theirs.py());
            ours.is(theirs) || (ours.get_type().is(theirs.get_type()) && ours.eq(theirs).unwrap_or(false))
        };
        given.inputs.iter_borrowed().zip(&self.shapes).all(is_like)
            && self.arguments.iter().zip(&given.arguments).all(is_same)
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
        let call = Call { runner, job: self.job.get(), a: &a, b: b.as_ref() };
        if self.in_place || (widens && a.shape() == call.job.shape) {
            by_entry!(&a, run_in_place(call)).map(|()| a)
        } else {
            by_entry!(&a, run(call))
        }
    }
}

/// Follows a precedent if the call has one, and otherwise passes its last six arguments on.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "a tuple of them would add a tenth to a small call")]
pub fn repeat<'py>(
    engine: &Engine,
    precedents: &Bound<PyList>,
    otherwise: &Bound<'py, PyAny>,
    task: Bound<'py, PyAny>,
    inputs: Bound<'py, PyTuple>,
    modulus: Bound<'py, PyAny>,
    axis: Bound<'py, PyAny>,
    dtype: Bound<'py, PyAny>,
    out: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let given = Given { arguments: [task, modulus, axis, dtype], inputs, out };
    for precedent in precedents {
        let precedent = precedent.cast_into::<Precedent>()?;
        if precedent.get().fits(&given) {
            return precedent.get().follow(&engine.0, &given.inputs).map(Bound::into_any);
        }
    }
    let Given { arguments: [task, modulus, axis, dtype], inputs, out } = given;
    otherwise.call1((task, inputs, modulus, axis, dtype, out))
}
