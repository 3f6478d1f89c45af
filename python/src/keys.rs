//! The library's rules for keys and for lists by size.

use kronvolve::io::{self, DictionaryKey, ReadOptions, SizeOrder};
use kronvolve::{Semiring, internals};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::errors::raised;

/// The index that each value of an input goes to.
#[pyclass(frozen, get_all, module = "kronvolve._core")]
pub struct Places {
    indices: Py<PyArray1<u64>>,
    /// That of the array.
    length: u64,
    notes: Vec<String>,
}

#[pymethods]
impl Places {
    /// Each key comes as its text, and whether it is a string. An entry of the array takes `entry_bytes`.
    #[staticmethod]
    fn of_keys(
        py: Python,
        name: &str,
        keys: Vec<(String, bool)>,
        form: Option<&str>,
        first: Option<u64>,
        entry_bytes: usize,
        memory: Option<u64>,
    ) -> PyResult<Self> {
        let form = form.map(str::parse).transpose().map_err(raised)?;
        let mut options = form.into_iter().fold(ReadOptions::new(), ReadOptions::key_form);
        options = first.into_iter().fold(options, ReadOptions::keys_from);
        options = memory.into_iter().fold(options, ReadOptions::memory);
        let keys: Vec<_> =
            keys.into_iter().map(|(written, is_string)| DictionaryKey { written, is_string }).collect();
        let found = io::index_keys(name, &keys, entry_bytes, &options).map_err(raised)?;
        Ok(Self {
            indices: PyArray1::from_vec(py, found.indices).unbind(),
            length: found.len,
            notes: found.notes,
        })
    }

    /// For so many values that are listed by the size of their sets.
    #[staticmethod]
    fn by_size(py: Python, name: &str, count: u64) -> PyResult<Self> {
        let order = SizeOrder::new(count, name).map_err(raised)?;
        let indices = PyArray1::from_vec(py, order.sets().collect()).unbind();
        Ok(Self { indices, length: order.natural_len(), notes: Vec::new() })
    }
}

/// The zero of the semiring that has this name.
#[pyfunction]
pub fn zero_of(semiring: &str) -> PyResult<f64> {
    semiring.parse::<Semiring>().map(internals::zero_of).map_err(raised)
}
