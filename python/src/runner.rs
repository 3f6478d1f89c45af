//! Runs a job without the GIL, in such a way that another thread can follow it and stop it.

use std::ffi::CString;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use kronvolve::{Engine, Error, Options};
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::errors::{raised, reworded};

#[derive(Default)]
pub struct Watch {
    /// The bits of the fraction.
    done: AtomicU64,
    stopped: AtomicBool,
}

impl Watch {
    pub fn done(&self) -> f64 {
        f64::from_bits(self.done.load(Relaxed))
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn check(&self) -> kronvolve::Result<()> {
        if self.stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

pub struct Runner {
    pub engine: Engine,
    pub watch: Arc<Watch>,
    /// Those that the engine has given and Python has not.
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Runner {
    pub fn new(options: Options) -> Self {
        let warnings: Arc<Mutex<Vec<String>>> = Arc::default();
        let kept = warnings.clone();
        // The lock is never waited for, since a fork may have left it held.
        let keep = move |warning: &str| match kept.try_lock() {
            Ok(mut kept) => kept.push(reworded(warning)),
            Err(_) => eprintln!("kronvolve: {}", reworded(warning)),
        };
        Self { engine: Engine::with_options(options.on_warning(keep)), watch: Arc::default(), warnings }
    }

    /// The same engine, for one call, which its watch follows.
    pub fn watched(&self) -> Self {
        let watch: Arc<Watch> = Arc::default();
        let shared = watch.clone();
        let engine = self.engine.on_progress(move |done| {
            shared.done.store(done.to_bits(), Relaxed);
            if shared.check().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        Self { engine, watch, warnings: self.warnings.clone() }
    }

    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Engine) -> kronvolve::Result<T> + Send,
    ) -> PyResult<T> {
        let result = py.detach(|| self.watch.check().and_then(|()| work(&self.engine)));
        let warnings = self.warnings.try_lock().map(|mut kept| std::mem::take(&mut *kept));
        for warning in warnings.unwrap_or_default() {
            PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(warning)?, 1)?;
        }
        result.map_err(raised)
    }
}
