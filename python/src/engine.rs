//! An engine, its settings and its reports.

use kronvolve::internals::{self, Figure, NumberType};
use kronvolve::{Adapter, Device, Error, Options, Schedule};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::arrays::{Array, Call, by_entry, run, run_in_place, run_into, witnesses};
use crate::errors::{choice, raised};
use crate::job::Job;
use crate::resident::{Resident, upload};
use crate::runner::Runner;
use crate::{exact, exit};

const DEVICES: [(&str, Device); 3] = [("auto", Device::Auto), ("cpu", Device::Cpu), ("gpu", Device::Gpu)];

const SCHEDULES: [(&str, Schedule); 2] = [("fused", Schedule::Fused), ("per-stage", Schedule::PerStage)];

/// The fields of a `Settings` of `_settings.py`.
#[derive(FromPyObject)]
struct Settings {
    device: String,
    adapter: Option<String>,
    threads: Option<usize>,
    memory: Option<u64>,
    gpu_memory: Option<u64>,
    schedule: String,
}

impl Settings {
    fn options(self) -> PyResult<Options> {
        let options = Options::new()
            .device(choice("device", &self.device, &DEVICES)?)
            .schedule(choice("schedule", &self.schedule, &SCHEDULES)?)
            .threads(self.threads.unwrap_or(0));
        let options = self.adapter.into_iter().fold(options, Options::adapter);
        let options = self.memory.into_iter().fold(options, Options::memory);
        Ok(self.gpu_memory.into_iter().fold(options, Options::gpu_memory))
    }
}

#[pyclass(frozen, module = "kronvolve._core")]
pub struct Engine(pub Runner);

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python, settings: Settings) -> PyResult<Self> {
        Ok(Self(Runner::new(py, settings.options()?)))
    }

    fn watched(&self, py: Python) -> Self {
        Self(self.0.watched(py))
    }

    #[getter]
    fn warnings(&self, py: Python) -> Py<PyList> {
        self.0.warnings.clone_ref(py)
    }

    #[getter]
    fn done(&self) -> f64 {
        self.0.watch.done()
    }

    fn stop(&self) {
        self.0.watch.stop();
    }

    fn run<'py>(&self, job: &Job, a: &Array<'py>, b: Option<&Array<'py>>) -> PyResult<Array<'py>> {
        by_entry!(a, run(Call { runner: &self.0, job, a, b, is_tiny: false }))
    }

    fn run_into<'py>(
        &self,
        job: &Job,
        a: &Array<'py>,
        b: Option<&Array<'py>>,
        out: &Array<'py>,
    ) -> PyResult<()> {
        by_entry!(a, run_into(Call { runner: &self.0, job, a, b, is_tiny: false }, out))
    }

    fn run_in_place<'py>(&self, job: &Job, a: &Array<'py>, b: Option<&Array<'py>>) -> PyResult<()> {
        by_entry!(a, run_in_place(Call { runner: &self.0, job, a, b, is_tiny: false }))
    }

    fn witnesses<'py>(
        &self,
        job: &Job,
        a: &Array<'py>,
        b: Option<&Array<'py>>,
        result: &Array<'py>,
        set: Option<u64>,
    ) -> PyResult<Vec<Vec<u64>>> {
        by_entry!(a, witnesses(Call { runner: &self.0, job, a, b, is_tiny: false }, result, set))
    }

    fn run_exact<'py>(
        &self,
        py: Python<'py>,
        job: &Job,
        inputs: exact::Inputs,
        kind: char,
    ) -> PyResult<Array<'py>> {
        exact::as_array(py, &self.0.watch, &exact::run(py, &self.0, job, inputs)?, kind, &job.shape)
    }

    /// Raises what running the job would, whatever the values and the memory. `kind` is that of the entries' dtype.
    fn check(&self, py: Python, job: &Job, kind: char) -> PyResult<()> {
        let (number, plan): (_, fn(&_, &_, &_) -> _) = match kind {
            'u' => (NumberType::U64, kronvolve::Engine::plan::<u64>),
            'i' => (NumberType::I64, kronvolve::Engine::plan::<i64>),
            _ => (NumberType::F64, kronvolve::Engine::plan::<f64>),
        };
        // A job that is too long for one machine gets no further than its shapes in planning.
        internals::shapes(&job.job, &job.lens, true)
            .and_then(|shapes| shapes.on(number, 0))
            .map_err(raised)?;
        self.0.run(py, |engine| match plan(engine, &job.job, &job.lens) {
            Ok(_) | Err(Error::TooLarge(_)) => Ok(()),
            Err(error) => Err(error),
        })
    }

    fn upload(&self, array: &Array) -> PyResult<Resident> {
        by_entry!(array, upload(&self.0, array))
    }

    /// The entries, in one dimension.
    fn download<'py>(&self, py: Python<'py>, array: &Resident) -> PyResult<Array<'py>> {
        array.0.download(py, &self.0)
    }

    fn run_resident(&self, py: Python, job: &Job, a: &Resident, b: Option<&Resident>) -> PyResult<Resident> {
        a.0.run(py, &self.0, job, b)
    }

    fn run_resident_as(&self, job: Option<&Job>, a: &Resident, like: &Array) -> PyResult<Resident> {
        a.0.run_as(&self.0, job, like)
    }

    fn copy_bits(&self, a: &Resident, like: &Array) -> PyResult<Resident> {
        a.0.copy_bits(&self.0, like)
    }

    fn run_resident_in_place(&self, py: Python, job: &Job, a: &mut Resident) -> PyResult<()> {
        a.0.run_in_place(py, &self.0, job)
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let fields = PyDict::new(py);
        for (name, figure) in self.0.engine.stats().figures() {
            match figure {
                Figure::Name(word) => fields.set_item(name, word),
                Figure::Count(count) => fields.set_item(name, count),
                Figure::Seconds(seconds) => fields.set_item(name, seconds),
            }?;
        }
        Ok(fields)
    }

    fn adapters<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let adapters = exit::detach(py, || self.0.engine.adapters());
        adapters.into_iter().enumerate().map(|(number, adapter)| described(py, number, adapter)).collect()
    }
}

fn described(py: Python<'_>, number: usize, adapter: Adapter) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("number", number)?;
    fields.set_item("name", adapter.name)?;
    fields.set_item("backend", adapter.backend)?;
    fields.set_item("driver", adapter.driver)?;
    fields.set_item("kind", adapter.kind)?;
    fields.set_item("software", adapter.software)?;
    fields.set_item("preferred", adapter.preferred)?;
    fields.set_item("float64", adapter.float64)?;
    fields.set_item("max_binding_bytes", adapter.max_binding_bytes)?;
    fields.set_item("max_buffer_bytes", adapter.max_buffer_bytes)?;
    fields.set_item("workgroup_bytes", adapter.workgroup_bytes)?;
    Ok(fields)
}

/// Reads a size such as `256M`.
#[pyfunction]
pub fn parse_size(text: &str) -> Option<u64> {
    internals::parse_size(text)
}
