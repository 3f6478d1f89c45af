//! Jobs whose integers may have any size.

use kronvolve::{BigInt, Integers};
use pyo3::prelude::*;

use crate::arrays::{Array, shaped, with_inputs};
use crate::errors::raised;
use crate::job::Job;
use crate::runner::Runner;

/// The bits of answers to rebuild without the GIL, and with no chance to stop. An entry counts for a word at least.
const BITS_AT_ONCE: u64 = 1 << 22;

/// A and B are of one kind.
#[derive(FromPyObject)]
pub enum Inputs<'py> {
    Int64(Array<'py>, Option<Array<'py>>),
    Lists(Vec<BigInt>, Option<Vec<BigInt>>),
}

pub fn run(py: Python, runner: &Runner, job: &Job, inputs: Inputs) -> PyResult<Integers> {
    match inputs {
        Inputs::Int64(a, b) => with_inputs::<i64, _>(&a, b.as_ref(), |inputs| {
            runner.run(py, |engine| engine.run_exact(&job.job, inputs))
        }),
        Inputs::Lists(a, b) => {
            let inputs: Vec<&[BigInt]> = [&a[..]].into_iter().chain(b.as_deref()).collect();
            runner.run(py, |engine| engine.run_exact(&job.job, &inputs))
        }
    }
}

/// The answer for a dtype of this kind. For objects it is `int64` where that holds them, and a runner can stop the rest.
pub fn as_array<'py>(
    py: Python<'py>,
    runner: Option<&Runner>,
    answer: &Integers,
    kind: char,
    shape: &[usize],
) -> PyResult<Array<'py>> {
    if kind == 'u' {
        return shaped(py, py.detach(|| answer.to_numbers::<u64>()).map_err(raised)?, shape);
    }
    match py.detach(|| answer.to_numbers::<i64>()) {
        Err(kronvolve::Error::Overflow(_)) if kind == 'O' => shaped(py, objects(py, runner, answer)?, shape),
        words => shaped(py, words.map_err(raised)?, shape),
    }
}

fn objects(py: Python, runner: Option<&Runner>, answer: &Integers) -> PyResult<Vec<Py<PyAny>>> {
    let mut objects = Vec::new();
    objects
        .try_reserve_exact(answer.len())
        .map_err(|error| raised(kronvolve::Error::TooLarge(error.to_string())))?;
    while objects.len() < answer.len() {
        let first = objects.len();
        let values = match runner {
            Some(runner) => runner.run(py, |_| Ok(some_from(answer, first)))?,
            None => py.detach(|| some_from(answer, first)),
        };
        for value in values {
            objects.push(value.into_pyobject(py)?.into_any().unbind());
        }
    }
    Ok(objects)
}

fn some_from(answer: &Integers, first: usize) -> Vec<BigInt> {
    let (mut values, mut bits) = (Vec::new(), 0);
    while bits < BITS_AT_ONCE
        && let Some(value) = answer.get(first + values.len())
    {
        bits += value.bits() + 64;
        values.push(value);
    }
    values
}
