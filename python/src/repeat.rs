//! Repeats a brief call with no handling of its arguments, which on a few entries takes ten times as long as the job.

use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::arrays::{Array, Call, by_entry, run, run_in_place};
use crate::engine::Engine;
use crate::job::Job;
use crate::runner::Runner;

/// A repeated call on up to this many entries keeps the GIL, as NumPy does for its own small arrays.
const TINY_ENTRIES: usize = 64;

/// A call that has been checked, and whose result was the engine's answer as it stood.
#[pyclass(frozen, module = "kronvolve._core")]
pub struct Precedent {
    /// As in [`Given`]. They are made of types that cannot change, and that compare without running Python code.
    arguments: [Py<PyAny>; 4],
    shapes: Vec<Vec<usize>>,
    /// The type of every input.
    held: Py<PyArrayDescr>,
    /// The type of the result, which holds all the values of that one.
    #[pyo3(get)]
    work: Py<PyArrayDescr>,
    /// Whether its only input was `out` too. Otherwise it had no `out`.
    in_place: bool,
    job: Py<Job>,
    is_tiny: bool,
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
        let is_tiny = shapes
            .iter()
            .chain([&job.get().shape])
            .all(|shape| shape.iter().product::<usize>() <= TINY_ENTRIES);
        Self { arguments, shapes, held, work, in_place, job, is_tiny }
    }

    /// Repeats the call on copies of its inputs that have the type `work`, and that it may overwrite.
    fn follow_on_copies<'py>(
        &self,
        engine: &Engine,
        a: Array<'py>,
        b: Option<Array<'py>>,
    ) -> PyResult<Array<'py>> {
        let fits_in_place = a.shape() == self.job.get().shape;
        self.follow(&engine.0, a, b, fits_in_place)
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
        given.inputs.iter_borrowed().zip(&self.shapes).all(is_like)
            && self.arguments.iter().zip(&given.arguments).all(|(ours, it)| is_same(ours.bind(it.py()), it))
    }

    fn follow<'py>(
        &self,
        runner: &Runner,
        a: Array<'py>,
        b: Option<Array<'py>>,
        in_place: bool,
    ) -> PyResult<Array<'py>> {
        let call = Call { runner, job: self.job.get(), a: &a, b: b.as_ref(), is_tiny: self.is_tiny };
        if in_place { by_entry!(&a, run_in_place(call)).map(|()| a) } else { by_entry!(&a, run(call)) }
    }
}

/// Whether two arguments are equal, and of the same types throughout: 7.0 equals 7, but is no modulus. It also means
/// that no `__eq__` of the caller's is run.
fn is_same(ours: &Bound<PyAny>, theirs: &Bound<PyAny>) -> bool {
    if ours.is(theirs) || ours.get_type_ptr() != theirs.get_type_ptr() {
        return ours.is(theirs);
    }
    match (ours.cast::<PyTuple>(), theirs.cast::<PyTuple>()) {
        (Ok(ours), Ok(theirs)) => {
            let mut pairs = ours.iter_borrowed().zip(theirs.iter_borrowed());
            ours.len() == theirs.len() && pairs.all(|(ours, theirs)| is_same(&ours, &theirs))
        }
        _ => ours.eq(theirs).unwrap_or(false),
    }
}

/// The result of a call that has a precedent, or `None` if it has none. If the inputs must first be converted, which
/// is for Python code to do, it gives the precedent itself.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "a tuple of them would add a tenth to a small call")]
pub fn repeat<'py>(
    engine: &Engine,
    precedents: &Bound<'py, PyList>,
    task: Bound<'py, PyAny>,
    inputs: Bound<'py, PyTuple>,
    modulus: Bound<'py, PyAny>,
    axis: Bound<'py, PyAny>,
    dtype: Bound<'py, PyAny>,
    out: Bound<'py, PyAny>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let given = Given { arguments: [task, modulus, axis, dtype], inputs, out };
    for listed in precedents {
        let precedent = listed.cast::<Precedent>()?.get();
        if !precedent.fits(&given) {
            continue;
        }
        if !precedent.held.is(&precedent.work) {
            return Ok(Some(listed));
        }
        let input = |index: usize| -> PyResult<Array<'py>> { Ok(given.inputs.get_item(index)?.cast_into()?) };
        let (a, b) = (input(0)?, (given.inputs.len() > 1).then(|| input(1)).transpose()?);
        return Ok(Some(precedent.follow(&engine.0, a, b, precedent.in_place)?.into_any()));
    }
    Ok(None)
}
