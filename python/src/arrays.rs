//! Jobs on NumPy's own memory.

use kronvolve::{Engine, Number};
use numpy::prelude::*;
use numpy::{
    BorrowError, Element, PyArray1, PyArrayDyn, PyReadonlyArrayDyn, PyReadwriteArrayDyn, PyUntypedArray,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::job::Job;
use crate::runner::Runner;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// A type of entry that both NumPy and the engine have.
pub trait Entry: Number + Element {}

impl<T: Number + Element> Entry for T {}

/// Calls a function that is generic over an [`Entry`] with the one that an array holds.
macro_rules! by_entry {
    ($array:expr, $function:ident($($argument:expr),*)) => {{
        let dtype = numpy::PyUntypedArrayMethods::dtype($array);
        match (numpy::PyArrayDescrMethods::kind(&dtype), numpy::PyArrayDescrMethods::itemsize(&dtype)) {
            (b'u', 4) => $function::<u32>($($argument),*),
            (b'u', 8) => $function::<u64>($($argument),*),
            (b'i', 4) => $function::<i32>($($argument),*),
            (b'i', 8) => $function::<i64>($($argument),*),
            (b'f', 4) => $function::<f32>($($argument),*),
            (b'f', 8) => $function::<f64>($($argument),*),
            _ => Err(pyo3::exceptions::PyTypeError::new_err(format!("the engine holds no {dtype}"))),
        }
    }};
}
pub(crate) use by_entry;

fn typed<'a, 'py, T: Element>(array: &'a Array<'py>) -> PyResult<&'a Bound<'py, PyArrayDyn<T>>> {
    // A slice could be had of Fortran's order too, and would be misread.
    if !array.is_c_contiguous() {
        return Err(PyValueError::new_err("the engine takes arrays that are contiguous in C order"));
    }
    Ok(array.cast()?)
}

fn refused(error: BorrowError) -> PyErr {
    match error {
        BorrowError::NotWriteable => PyValueError::new_err("out is read-only"),
        _ => {
            PyRuntimeError::new_err("another running job uses this array, and one of the two has it as `out`")
        }
    }
}

pub fn readable<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    typed(array)?.try_readonly().map_err(refused)
}

pub fn writable<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    typed(array)?.try_readwrite().map_err(refused)
}

/// Gives NumPy the values' own memory.
pub fn shaped<'py, T: Element>(py: Python<'py>, values: Vec<T>, shape: &[usize]) -> PyResult<Array<'py>> {
    let flat = PyArray1::from_vec(py, values);
    let array = if shape.len() == 1 { flat.into_any() } else { flat.reshape(shape)?.into_any() };
    Ok(array.cast_into()?)
}

/// Calls `work` with the entries of A, or of A and B.
pub fn with_inputs<T: Entry, R>(
    a: &Array,
    b: Option<&Array>,
    work: impl FnOnce(&[&[T]]) -> PyResult<R>,
) -> PyResult<R> {
    let a = readable(a)?;
    match b {
        Some(b) => work(&[a.as_slice()?, readable(b)?.as_slice()?]),
        None => work(&[a.as_slice()?]),
    }
}

/// One job on its inputs.
#[derive(Clone, Copy)]
pub struct Call<'a, 'py> {
    pub runner: &'a Runner,
    pub job: &'a Job,
    pub a: &'a Array<'py>,
    pub b: Option<&'a Array<'py>>,
    /// Whether the job is so short that releasing the GIL would be a good part of it.
    pub is_tiny: bool,
}

impl Call<'_, '_> {
    fn run<T: Send>(&self, work: impl FnOnce(&Engine) -> kronvolve::Result<T> + Send) -> PyResult<T> {
        let (runner, py) = (self.runner, self.a.py());
        if self.is_tiny { runner.finish(py, work(&runner.engine)) } else { runner.run(py, work) }
    }
}

pub fn run<'py, T: Entry>(call: Call<'_, 'py>) -> PyResult<Array<'py>> {
    let Call { job, a, b, .. } = call;
    let result = with_inputs::<T, _>(a, b, |inputs| call.run(|engine| engine.run(&job.job, inputs)));
    shaped(a.py(), result?, &job.shape)
}

pub fn run_into<T: Entry>(call: Call, out: &Array) -> PyResult<()> {
    let (Call { job, a, b, .. }, mut out) = (call, writable::<T>(out)?);
    let out = out.as_slice_mut()?;
    with_inputs(a, b, |inputs| call.run(|engine| engine.run_into(&job.job, inputs, out)))
}

pub fn run_in_place<T: Entry>(call: Call) -> PyResult<()> {
    let Call { job, a, b, .. } = call;
    let (mut a, mut b) = (writable::<T>(a)?, b.map(writable::<T>).transpose()?);
    let (a, b) = (a.as_slice_mut()?, b.as_mut().map(|b| b.as_slice_mut()).transpose()?);
    call.run(|engine| engine.run_in_place(&job.job, a, b))
}

/// The sets that attain an entry of each line of the job's result.
pub fn witnesses<T: Entry>(call: Call, result: &Array, set: Option<u64>) -> PyResult<Vec<Vec<u64>>> {
    let (Call { job, a, b, .. }, result) = (call, readable::<T>(result)?);
    let result = result.as_slice()?;
    let found =
        with_inputs(a, b, |inputs| call.run(|engine| engine.witnesses(&job.job, inputs, result, set)))?;
    Ok(found.into_iter().map(|witness| witness.sets).collect())
}
