//! Ops and moduli.

use kronvolve::{Matrix, Modulus, io};
use pyo3::prelude::*;

use crate::errors::raised;

#[pyclass(frozen, eq, hash, from_py_object, module = "kronvolve._core")]
#[derive(Clone, PartialEq, Hash)]
pub struct Op(pub kronvolve::Op);

/// What an op pickles as.
#[derive(FromPyObject, IntoPyObject)]
enum Pickled {
    Text(String),
    Digits(Vec<Op>),
    Integers(Vec<i128>),
    Floats(Vec<f64>),
}

#[pymethods]
impl Op {
    #[new]
    fn new(pickled: Pickled) -> PyResult<Self> {
        match pickled {
            Pickled::Text(text) => Self::parse(&text, None),
            Pickled::Digits(digits) => Ok(Self::joined(digits)),
            Pickled::Integers(entries) => Self::of_integers(entries.len().isqrt(), entries),
            Pickled::Floats(entries) => Self::of_floats(entries.len().isqrt(), entries),
        }
    }

    fn __getnewargs__(&self) -> (Pickled,) {
        (match &self.0 {
            kronvolve::Op::Digits(digits) => Pickled::Digits(digits.iter().cloned().map(Self).collect()),
            kronvolve::Op::Matrix(matrix) if matrix.entries().is_empty() => Pickled::Floats(matrix.floats()),
            kronvolve::Op::Matrix(matrix) => Pickled::Integers(matrix.entries().to_vec()),
            op => Pickled::Text(op.to_string()),
        },)
    }

    #[getter]
    fn is_poly(&self) -> bool {
        self.0 == kronvolve::Op::Poly
    }

    #[getter]
    fn is_subset(&self) -> bool {
        kronvolve::internals::is_subset(&self.0)
    }

    /// The modulus reduces the entries of a `matrix:FILE`.
    #[staticmethod]
    fn parse(text: &str, modulus: Option<u128>) -> PyResult<Self> {
        io::parse_op(text, modulus_of(modulus)?).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn of_integers(size: usize, entries: Vec<i128>) -> PyResult<Self> {
        Matrix::new(size, entries).map(kronvolve::Op::Matrix).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn of_floats(size: usize, entries: Vec<f64>) -> PyResult<Self> {
        Matrix::from_floats(size, entries).map(kronvolve::Op::Matrix).map(Self).map_err(raised)
    }

    /// A list of digits, least significant first. A part that is itself a list gives all of its own.
    #[staticmethod]
    fn joined(parts: Vec<Op>) -> Self {
        let digits = |Op(part)| if let kronvolve::Op::Digits(digits) = part { digits } else { vec![part] };
        Self(kronvolve::Op::Digits(parts.into_iter().flat_map(digits).collect()))
    }
}

pub fn modulus_of(value: Option<u128>) -> PyResult<Modulus> {
    value.map_or(Ok(Modulus::NONE), |value| value.to_string().parse().map_err(raised))
}

/// Reads a modulus such as `1e9+7`.
#[pyfunction]
pub fn parse_modulus(text: &str) -> PyResult<u128> {
    text.parse().map(Modulus::get).map_err(raised)
}
