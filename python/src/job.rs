//! A job on arrays of known shapes.

use kronvolve::{BigInt, Modulus, Norm, Order, internals};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::digit::Digit;
use crate::errors::{choice, raised};
use crate::op::{Op, modulus_of};

const ORDERS: [(&str, Order); 3] =
    [("natural", Order::Natural), ("reversed", Order::Reversed), ("sequency", Order::Sequency)];

const NORMS: [(&str, Norm); 3] =
    [("backward", Norm::Backward), ("forward", Norm::Forward), ("ortho", Norm::Ortho)];

/// The fields of a `Task` of `_task.py`, but for its op.
#[derive(FromPyObject)]
struct Task {
    name: String,
    inverse: bool,
    order: String,
    norm: String,
    root: Option<u64>,
    exponent: u64,
    polynomial: Vec<BigInt>,
    fractions: Vec<f64>,
    terms: usize,
    semiring: String,
}

impl Task {
    fn job(self, op: kronvolve::Op, modulus: Modulus) -> PyResult<kronvolve::Job> {
        use kronvolve::Job;
        let job = match self.name.as_str() {
            "transform" => {
                let job = if self.inverse { Job::inverse_transform } else { Job::transform }(op, modulus)
                    .order(choice("order", &self.order, &ORDERS)?)
                    .norm(choice("norm", &self.norm, &NORMS)?);
                self.root.into_iter().fold(job, Job::root)
            }
            "convolve" => Job::convolve(op, modulus),
            "power" => Job::power(op, self.exponent, modulus),
            "subset_sums" => Job::subset_sums(op, modulus),
            "exp" => Job::exp(modulus),
            "log" => Job::log(modulus),
            "inverse" => Job::inverse(modulus),
            "tree" if modulus != Modulus::NONE => {
                return Err(PyValueError::new_err(
                    "series tree has no residues; leave out mod, and give a semiring or floats",
                ));
            }
            "tree" => Job::tree(),
            "compose" if !self.fractions.is_empty() => Job::compose_floats(&self.fractions),
            "compose" if modulus == Modulus::NONE => Job::compose_integers(self.polynomial),
            "compose" => {
                let residue = |coefficient: &BigInt| {
                    modulus.reduce((coefficient % modulus.get()).try_into().expect("it is below the modulus"))
                };
                Job::compose(&self.polynomial.iter().map(residue).collect::<Vec<_>>(), modulus)
            }
            "project" => Job::project(self.terms, modulus),
            name => return Err(PyValueError::new_err(format!("there is no job named {name}"))),
        };
        Ok(job.semiring(self.semiring.parse().map_err(raised)?))
    }
}

#[pyclass(frozen, module = "kronvolve._core")]
pub struct Job {
    pub job: kronvolve::Job,
    /// The entries of each input.
    pub lens: Vec<u64>,
    /// That of the result.
    #[pyo3(get)]
    pub shape: Vec<usize>,
    /// What to tell the caller, as that an input is padded.
    #[pyo3(get)]
    notes: Vec<String>,
    /// Whether an error about its values may advise floats.
    #[pyo3(get)]
    takes_floats: bool,
    root: Option<u64>,
}

impl Job {
    fn checked(job: kronvolve::Job, shapes: &[Vec<usize>], in_blocks: bool) -> PyResult<Self> {
        let entries = |shape: &Vec<usize>| shape.iter().map(|&len| len as u64).fold(1, u64::saturating_mul);
        let lens: Vec<u64> = shapes.iter().map(entries).collect();
        let checked = internals::shapes(&job, &lens, in_blocks).map_err(raised)?;
        let shape = checked.result_shape().into_iter().map(|len| len as usize).collect();
        Ok(Self {
            job,
            lens,
            shape,
            notes: checked.notes(),
            takes_floats: checked.takes_floats(),
            root: None,
        })
    }
}

#[pymethods]
impl Job {
    /// `shapes` has one for each input, and they are all as long. `in_blocks` lifts the limits of one machine.
    #[new]
    fn new(
        task: Task,
        op: Op,
        modulus: Option<u128>,
        shapes: Vec<Vec<usize>>,
        axes: Vec<isize>,
        in_blocks: bool,
    ) -> PyResult<Self> {
        let root = task.root;
        let job = match (task.job(op.0, modulus_of(modulus)?)?, shapes.first(), shapes.last()) {
            (job, Some(a), Some(b)) if a.len() > 1 => job.along_of(a, b, &axes),
            (job, ..) => job,
        };
        Ok(Self { root, ..Self::checked(job, &shapes, in_blocks)? })
    }

    /// Arithmetic or a reduction, by its name.
    #[staticmethod]
    fn on_arrays(
        name: &str,
        modulus: Option<u128>,
        shapes: Vec<Vec<usize>>,
        axes: Vec<isize>,
    ) -> PyResult<Self> {
        use kronvolve::Job;
        let modulus = modulus_of(modulus)?;
        let job = match name {
            "add" => Job::add(modulus),
            "subtract" => Job::subtract(modulus),
            "multiply" => Job::multiply(modulus),
            "abs" => Job::abs(),
            "sum" => Job::sum(modulus),
            "max" => Job::maximum(),
            "min" => Job::minimum(),
            _ => return Err(PyValueError::new_err(format!("there is no job named {name}"))),
        };
        Self::checked(job.along_of(&shapes[0], &shapes[shapes.len() - 1], &axes), &shapes, false)
    }

    /// The entries from `start` up to `end` of each row.
    #[staticmethod]
    fn slice(rows: usize, len: usize, start: usize, end: usize) -> PyResult<Self> {
        Self::checked(kronvolve::Job::slice(start..end).batch(len), &[vec![rows, len]], false)
    }

    /// The records of the greatest entries of each row.
    #[staticmethod]
    fn top(rows: usize, len: usize, count: usize) -> PyResult<Self> {
        Self::checked(kronvolve::Job::slice(..).batch(len).top(count), &[vec![rows, len]], false)
    }

    /// The normal forms of rows of `len` packed bits. Its result is one line of 32-bit words.
    #[staticmethod]
    fn anf(rows: usize, len: usize) -> PyResult<Self> {
        let job = kronvolve::Job::packed_transform(kronvolve::Op::Or).batch(len);
        Ok(Self {
            shape: vec![rows * len / u32::BITS as usize],
            ..Self::checked(job, &[vec![rows, len]], false)?
        })
    }

    /// The spectra of rows of `len` packed bits, or the records of their greatest entries.
    #[staticmethod]
    fn walsh(rows: usize, len: usize, count: Option<usize>) -> PyResult<Self> {
        let job = count.into_iter().fold(kronvolve::Job::walsh().batch(len), kronvolve::Job::top);
        Self::checked(job, &[vec![rows, len]], false)
    }

    /// Raises an error unless the job has witnesses for this set, where `None` is the last.
    fn check_witness(&self, set: Option<u64>) -> PyResult<()> {
        let shapes = internals::shapes(&self.job, &self.lens, false);
        shapes.and_then(|shapes| shapes.witnessed_set(set)).map(drop).map_err(raised)
    }

    /// Those that cover this many entries of the result along one axis, least significant first.
    fn digits(&self, len: u64) -> PyResult<Vec<Digit>> {
        let with_root = |axis| {
            let digit = Digit { axis, root: None };
            Digit { root: self.root.filter(|_| digit.root_order() > 2), ..digit }
        };
        Ok(internals::digits(&self.job, len).map_err(raised)?.into_iter().map(with_root).collect())
    }
}
