//! Jobs whose integers may have any size.

use kronvolve::{BigInt, Error, Integers};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::arrays::{Array, shaped, with_inputs};
use crate::errors::raised;
use crate::exit;
use crate::job::Job;
use crate::long_integers::{from_list, to_object};
use crate::runner::{Runner, Watch};

/// The bits of answers to put together before they become Python's integers. An entry counts for a word at least.
const BITS_AT_ONCE: u64 = 1 << 22;

/// A and B are of one kind.
#[derive(FromPyObject)]
pub enum Inputs<'py> {
    Int64(Array<'py>, Option<Array<'py>>),
    Lists(Bound<'py, PyList>, Option<Bound<'py, PyList>>),
}

pub fn run(py: Python, runner: &Runner, job: &Job, inputs: Inputs) -> PyResult<Integers> {
    match inputs {
        Inputs::Int64(a, b) => with_inputs::<i64, _>(&a, b.as_ref(), |inputs| {
            runner.run(py, |engine| engine.run_exact(&job.job, inputs))
        }),
        Inputs::Lists(a, b) => {
            let (a, b) = (from_list(&a)?, b.as_ref().map(from_list).transpose()?);
            let inputs: Vec<&[BigInt]> = [&a[..]].into_iter().chain(b.as_deref()).collect();
            runner.run(py, |engine| engine.run_exact(&job.job, &inputs))
        }
    }
}

/// The answer for a dtype of this kind. For objects it is `int64` where that holds them.
pub fn as_array<'py>(
    py: Python<'py>,
    watch: &Watch,
    answer: &Integers,
    kind: char,
    shape: &[usize],
) -> PyResult<Array<'py>> {
    let is_stopped = || watch.is_stopped();
    if kind == 'u' {
        return shaped(
            py,
            exit::detach(py, || answer.try_to_numbers::<u64>(is_stopped)).map_err(raised)?,
            shape,
        );
    }
    match exit::detach(py, || answer.try_to_numbers::<i64>(is_stopped)) {
        Err(Error::Overflow(_)) if kind == 'O' => shaped(py, objects(py, watch, answer)?, shape),
        words => shaped(py, words.map_err(raised)?, shape),
    }
}

fn objects(py: Python, watch: &Watch, answer: &Integers) -> PyResult<Vec<Py<PyAny>>> {
    let mut objects = Vec::new();
    objects.try_reserve_exact(answer.len()).map_err(|error| raised(Error::TooLarge(error.to_string())))?;
    while objects.len() < answer.len() {
        let first = objects.len();
        for value in exit::detach(py, || some_from(answer, first, watch)).map_err(raised)? {
            objects.push(to_object(py, &value)?.unbind());
        }
    }
    Ok(objects)
}

fn some_from(answer: &Integers, first: usize, watch: &Watch) -> kronvolve::Result<Vec<BigInt>> {
    if watch.is_stopped() {
        return Err(Error::Cancelled);
    }
    let (mut values, mut bits) = (Vec::new(), 0);
    while bits < BITS_AT_ONCE
        && let Some(value) = answer.try_get(first + values.len(), || watch.is_stopped())?
    {
        bits += value.bits() + 64;
        values.push(value);
    }
    Ok(values)
}
