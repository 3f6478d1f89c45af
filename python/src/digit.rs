//! One digit of an index, for the code that cuts a job into Dask's blocks.

use kronvolve::internals::Axis;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::op::Op;

#[pyclass(frozen, eq, hash, from_py_object, module = "kronvolve._core")]
#[derive(Clone, PartialEq, Hash)]
pub struct Digit {
    pub axis: Axis,
    /// The caller's root of unity, if this digit takes it.
    #[pyo3(get)]
    pub root: Option<u64>,
}

/// The name of an axis, or a matrix.
#[derive(FromPyObject, IntoPyObject)]
enum Kind {
    Name(String),
    Matrix(Op),
}

#[pymethods]
impl Digit {
    #[new]
    #[pyo3(signature = (kind, size, root = None))]
    fn new(kind: Kind, size: u64, root: Option<u64>) -> PyResult<Self> {
        let axis = match kind {
            Kind::Name(name) => Axis::named(&name, size),
            Kind::Matrix(Op(kronvolve::Op::Matrix(matrix))) => Some(Axis::Matrix(matrix)),
            Kind::Matrix(_) => None,
        };
        Ok(Self { axis: axis.ok_or_else(|| PyValueError::new_err("there is no such kind of digit"))?, root })
    }

    fn __getnewargs__(&self) -> (Kind, u64, Option<u64>) {
        let kind = match self.axis.matrix() {
            Some(_) => Kind::Matrix(Op(self.axis.op())),
            None => Kind::Name(self.kind().into()),
        };
        (kind, self.size(), self.root)
    }

    #[getter]
    fn kind(&self) -> &'static str {
        self.axis.name()
    }

    #[getter]
    fn size(&self) -> u64 {
        self.axis.len()
    }

    #[getter]
    fn adds(&self) -> bool {
        self.axis.adds()
    }

    #[getter]
    fn wraps(&self) -> bool {
        self.axis.wraps()
    }

    /// The order of the root of unity that its transform takes, or 1.
    #[getter]
    pub fn root_order(&self) -> u64 {
        if self.wraps() { self.axis.root_order() } else { 1 }
    }

    /// The power of its root at which it evaluates a polynomial, for this place of its spectrum.
    fn root_power(&self, place: u64) -> u64 {
        if self.axis.is_negacyclic() { 2 * place + 1 } else { place }
    }
}

/// The op for exactly these digits, least significant first.
#[pyfunction]
pub fn op_of(digits: Vec<Digit>) -> Op {
    let ops: Vec<_> = digits.iter().filter(|digit| digit.size() > 1).map(|digit| digit.axis.op()).collect();
    // An op that repeats has no digits on one entry.
    Op(if ops.is_empty() { kronvolve::Op::Xor } else { kronvolve::Op::Digits(ops) })
}

/// The name of the op on bits, such as "xor", that repeats to give these digits.
#[pyfunction]
pub fn name_on_bits(digits: Vec<Digit>) -> Option<String> {
    let first = digits.first().filter(|&first| digits.iter().all(|digit| digit == first))?;
    Some(first.axis.op_on_bits()?.to_string())
}
