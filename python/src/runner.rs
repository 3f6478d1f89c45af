//! Runs a job without the GIL, in such a way that another thread can follow it and stop it.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use kronvolve::{Engine, Error, Options};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::raised;
use crate::exit;

#[derive(Default)]
pub struct Watch {
    /// The bits of the fraction.
    done: AtomicU64,
    stopped: AtomicBool,
    /// False for a job that starts during the exit, which only the exiting thread can do.
    stops_at_exit: bool,
}

impl Watch {
    pub fn new() -> Self {
        Self { stops_at_exit: !exit::has_begun(), ..Self::default() }
    }

    pub fn done(&self) -> f64 {
        f64::from_bits(self.done.load(Relaxed))
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed) || (self.stops_at_exit && exit::has_begun())
    }
}

/// The engine leaves its warnings here, since it does not have the GIL.
#[derive(Default)]
struct NewWarnings {
    /// Spares most jobs the lock.
    may_have_any: AtomicBool,
    /// The lock is never waited for, since a fork may have left it held.
    list: Mutex<Vec<String>>,
}

impl NewWarnings {
    fn add(&self, warning: &str) {
        match self.list.try_lock() {
            Ok(mut list) => list.push(warning.into()),
            Err(_) => eprintln!("kronvolve: {warning}"),
        }
        self.may_have_any.store(true, Relaxed);
    }

    fn take(&self) -> Vec<String> {
        let list = self.may_have_any.load(Relaxed).then(|| self.list.try_lock().ok()).flatten();
        list.map(|mut list| std::mem::take(&mut *list)).unwrap_or_default()
    }
}

pub struct Runner {
    pub engine: Engine,
    pub watch: Arc<Watch>,
    new_warnings: Arc<NewWarnings>,
    /// After each job they move here, for Python code to issue.
    pub warnings: Py<PyList>,
}

impl Runner {
    pub fn new(py: Python, options: Options) -> Self {
        let new_warnings: Arc<NewWarnings> = Arc::default();
        let kept = new_warnings.clone();
        let engine = Engine::with_options(options.on_warning(move |warning| kept.add(warning)));
        Self { engine, watch: Arc::default(), new_warnings, warnings: PyList::empty(py).unbind() }
    }

    /// The same engine, for one call, which its watch follows.
    pub fn watched(&self, py: Python) -> Self {
        let watch = Arc::new(Watch::new());
        let shared = watch.clone();
        let engine = self.engine.on_progress(move |done| {
            shared.done.store(done.to_bits(), Relaxed);
            if shared.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        Self { engine, watch, new_warnings: self.new_warnings.clone(), warnings: self.warnings.clone_ref(py) }
    }

    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Engine) -> kronvolve::Result<T> + Send,
    ) -> PyResult<T> {
        let result = exit::detach(py, || {
            let result = work(&self.engine);
            if let Err(Error::Cancelled) = result {
                self.outlast_gpu_work();
            }
            result
        });
        self.finish(py, result)
    }

    /// Passes on a job's warnings and its error.
    pub fn finish<T>(&self, py: Python, result: kronvolve::Result<T>) -> PyResult<T> {
        for warning in self.new_warnings.take() {
            self.warnings.bind(py).append(warning)?;
        }
        result.map_err(raised)
    }

    /// A cancelled job does not wait for what it has sent to the GPU. A thread does, so that the exit can wait for that.
    fn outlast_gpu_work(&self) {
        let (engine, running) = (self.engine.clone(), exit::Running::new());
        let wait = move || {
            kronvolve::internals::wait_for_gpu(&engine);
            // The last owner of an engine closes its device.
            drop((engine, running));
        };
        if std::thread::Builder::new().spawn(wait).is_err() {
            kronvolve::internals::wait_for_gpu(&self.engine);
        }
    }
}
