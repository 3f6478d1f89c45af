//! The moduli of a job on Dask's blocks.

use kronvolve::{BigInt, InputBounds, Integers, Norm, Word};
use numpy::PyUntypedArrayMethods;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Array, Entry, readable};
use crate::errors::raised;
use crate::exact::as_array;
use crate::exit;
use crate::job::Job;
use crate::op::{Op, modulus_of};
use crate::runner::Watch;

#[pyclass(frozen, module = "kronvolve._core")]
pub struct Moduli(kronvolve::Moduli);

#[pymethods]
impl Moduli {
    #[staticmethod]
    fn for_product(modulus: u128, across: Op, within: Op) -> PyResult<Option<Self>> {
        let moduli = kronvolve::Moduli::for_product(modulus_of(Some(modulus))?, &across.0, &within.0);
        Ok(moduli.map_err(raised)?.map(Self))
    }

    #[staticmethod]
    fn for_integers(job: &Job, across: Op, bounds: Vec<[BigInt; 3]>) -> PyResult<Option<Self>> {
        let named = |[sum, largest, constant]: [BigInt; 3]| InputBounds { sum, largest, constant };
        let inputs: Vec<InputBounds> = bounds.into_iter().map(named).collect();
        let moduli = kronvolve::Moduli::for_integers(&job.job, &job.lens, &across.0, &inputs);
        Ok(moduli.map_err(raised)?.map(Self))
    }

    #[getter]
    fn each(&self) -> Vec<u128> {
        self.0.each().iter().map(|modulus| modulus.get()).collect()
    }

    #[getter]
    fn norm(&self) -> &'static str {
        if self.0.norm() == Norm::Forward { "forward" } else { "backward" }
    }

    /// The answer for a dtype of this kind.
    fn join<'py>(&self, py: Python<'py>, answers: Vec<Array<'py>>, kind: char) -> PyResult<Array<'py>> {
        let first = answers.first().ok_or_else(|| PyValueError::new_err("there is nothing to join"))?;
        let is_wide = self.0.each()[0].get() > 1 << 32;
        let joined =
            if is_wide { self.joined::<u64>(py, &answers) } else { self.joined::<u32>(py, &answers) };
        as_array(py, &Watch::new(), &joined?, kind, first.shape())
    }
}

impl Moduli {
    fn joined<W: Entry + Word>(&self, py: Python, answers: &[Array]) -> PyResult<Integers> {
        let arrays = answers.iter().map(readable::<W>).collect::<PyResult<Vec<_>>>()?;
        let slices = arrays.iter().map(|array| array.as_slice()).collect::<Result<Vec<_>, _>>()?;
        exit::detach(py, || self.0.join(&slices)).map_err(raised)
    }
}

#[pyfunction]
pub fn root_of_unity(order: u64, modulus: u128) -> PyResult<u64> {
    let root = modulus_of(Some(modulus))?.root_of_unity(order);
    root.ok_or_else(|| PyValueError::new_err(format!("mod={modulus} has no root of unity of order {order}")))
}
