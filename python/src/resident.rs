//! Arrays that stay on the GPU.

use std::any::Any;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{Array, Entry, by_entry, readable, shaped};
use crate::job::Job;
use crate::runner::Runner;

#[pyclass(module = "kronvolve._core")]
pub struct Resident(pub Box<dyn Held>);

/// A `kronvolve::Resident` of any type of entry.
pub trait Held: Any + Send + Sync {
    fn download<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Array<'py>>;

    fn run(&self, py: Python, runner: &Runner, job: &Job, b: Option<&Resident>) -> PyResult<Resident>;

    fn run_in_place(&mut self, py: Python, runner: &Runner, job: &Job) -> PyResult<()>;

    /// The result has the type of `like`. Without a job, it is this array widened.
    fn run_as(&self, runner: &Runner, job: Option<&Job>, like: &Array) -> PyResult<Resident>;

    /// The same bits, as entries of the type of `like`.
    fn copy_bits(&self, runner: &Runner, like: &Array) -> PyResult<Resident>;
}

impl<T: Entry> Held for kronvolve::Resident<T> {
    fn download<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Array<'py>> {
        shaped(py, runner.run(py, |_| self.download())?, &[self.len()])
    }

    fn run(&self, py: Python, runner: &Runner, job: &Job, b: Option<&Resident>) -> PyResult<Resident> {
        let mut inputs = vec![self];
        if let Some(Resident(b)) = b {
            let b = (&**b as &dyn Any).downcast_ref();
            inputs.push(b.ok_or_else(|| PyTypeError::new_err("the arrays of a job have one type"))?);
        }
        Ok(Resident(Box::new(runner.run(py, |engine| engine.run_resident(&job.job, &inputs))?)))
    }

    fn run_in_place(&mut self, py: Python, runner: &Runner, job: &Job) -> PyResult<()> {
        runner.run(py, |engine| engine.run_resident_in_place(&job.job, self, None))
    }

    fn run_as(&self, runner: &Runner, job: Option<&Job>, like: &Array) -> PyResult<Resident> {
        let job = job.map_or_else(|| kronvolve::Job::widen(T::NUMBER_TYPE), |job| job.job.clone());
        by_entry!(like, run_as(like.py(), runner, &job, self))
    }

    fn copy_bits(&self, runner: &Runner, like: &Array) -> PyResult<Resident> {
        by_entry!(like, copy_bits(like.py(), runner, self))
    }
}

fn copy_bits<R: Entry>(
    py: Python,
    runner: &Runner,
    array: &kronvolve::Resident<impl Entry>,
) -> PyResult<Resident> {
    Ok(Resident(Box::new(runner.run(py, |_| array.copy_bits::<R>())?)))
}

fn run_as<R: Entry>(
    py: Python,
    runner: &Runner,
    job: &kronvolve::Job,
    array: &kronvolve::Resident<impl Entry>,
) -> PyResult<Resident> {
    let result: kronvolve::Resident<R> = runner.run(py, |engine| engine.run_resident_as(job, &[array]))?;
    Ok(Resident(Box::new(result)))
}

pub fn upload<T: Entry>(runner: &Runner, array: &Array) -> PyResult<Resident> {
    let values = readable::<T>(array)?;
    let values = values.as_slice()?;
    Ok(Resident(Box::new(runner.run(array.py(), |engine| engine.upload(values))?)))
}
