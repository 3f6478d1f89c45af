//! Arrays that stay on the GPU.

use std::any::Any;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{Array, Entry, readable, shaped};
use crate::job::Job;
use crate::watch::{Runner, Watcher};

/// A `kronvolve::Resident` of any type of entry.
trait Held: Any + Send + Sync {
    fn download<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Array<'py>>;

    fn run(
        &self,
        engine: &kronvolve::Engine,
        job: &Job,
        b: Option<&dyn Held>,
    ) -> Option<kronvolve::Result<Box<dyn Held>>>;

    fn run_in_place(&mut self, engine: &kronvolve::Engine, job: &Job) -> kronvolve::Result<()>;
}

impl<T: Entry> Held for kronvolve::Resident<T> {
    fn download<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Array<'py>> {
        shaped(py, runner.run(py, None, |_| self.download())?, &[self.len()])
    }

    /// `None` if B has another type.
    fn run(
        &self,
        engine: &kronvolve::Engine,
        job: &Job,
        b: Option<&dyn Held>,
    ) -> Option<kronvolve::Result<Box<dyn Held>>> {
        let mut inputs = vec![self];
        if let Some(b) = b {
            inputs.push((b as &dyn Any).downcast_ref()?);
        }
        Some(engine.run_resident(&job.job, &inputs).map(|result| Box::new(result) as Box<dyn Held>))
    }

    fn run_in_place(&mut self, engine: &kronvolve::Engine, job: &Job) -> kronvolve::Result<()> {
        engine.run_resident_in_place(&job.job, self, None)
    }
}

#[pyclass(module = "kronvolve._core")]
pub struct Resident {
    runner: Runner,
    held: Box<dyn Held>,
}

pub fn upload<T: Entry>(runner: &Runner, array: &Array) -> PyResult<Resident> {
    let values = readable::<T>(array)?;
    let values = values.as_slice()?;
    let held = runner.run(array.py(), None, |engine| engine.upload(values))?;
    Ok(Resident { runner: runner.clone(), held: Box::new(held) })
}

#[pymethods]
impl Resident {
    /// The entries, in one dimension.
    fn download<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        self.held.download(py, &self.runner)
    }

    fn run(&self, py: Python, job: &Job, b: Option<&Self>, watcher: Watcher) -> PyResult<Self> {
        let b = b.map(|b| &*b.held);
        let held = self.runner.run(py, watcher, |engine| self.held.run(engine, job, b).transpose())?;
        let held = held.ok_or_else(|| PyTypeError::new_err("the arrays of a job have one type"))?;
        Ok(Self { runner: self.runner.clone(), held })
    }

    fn run_in_place(&mut self, py: Python, job: &Job, watcher: Watcher) -> PyResult<()> {
        self.runner.run(py, watcher, |engine| self.held.run_in_place(engine, job))
    }
}
