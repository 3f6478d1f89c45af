//! Runs a job without the GIL, in such a way that Ctrl-C can end it.

use std::ffi::CString;
use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use kronvolve::{Engine, Options};
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::errors::{raised, reworded};

/// The longest that a signal waits for its handler.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A job reports its progress at most this many times.
const REPORTS: f64 = 200.0;

/// A function of the fraction done. A job without one is too brief to be worth watching.
pub type Watcher<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

/// An engine, and the warnings that it has given and Python has not.
#[derive(Clone)]
pub struct Runner {
    pub engine: Engine,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Runner {
    pub fn new(options: Options) -> Self {
        let warnings: Arc<Mutex<Vec<String>>> = Arc::default();
        let kept = warnings.clone();
        // The lock is only ever tried, since a fork may have left it held.
        let keep = move |warning: &str| {
            let attempts = (0..1000).map(|_| kept.try_lock().inspect_err(|_| std::thread::yield_now()));
            attempts.flatten().take(1).for_each(|mut kept| kept.push(reworded(warning)));
        };
        Self { engine: Engine::with_options(options.on_warning(keep)), warnings }
    }

    pub fn run<T: Send>(
        &self,
        py: Python,
        watcher: Watcher,
        work: impl FnOnce(&Engine) -> kronvolve::Result<T> + Send,
    ) -> PyResult<T> {
        let result = match watcher {
            None => py.detach(|| work(&self.engine)).map_err(raised),
            Some(watcher) => watched(&self.engine, watcher, work),
        };
        let warnings = self.warnings.try_lock().map(|mut kept| std::mem::take(&mut *kept));
        for warning in warnings.unwrap_or_default() {
            PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(warning)?, 1)?;
        }
        result
    }
}

/// Python handles signals only on its main thread. So the job moves to another, and the caller's waits for it.
fn watched<T: Send>(
    engine: &Engine,
    watcher: &Bound<PyAny>,
    work: impl FnOnce(&Engine) -> kronvolve::Result<T> + Send,
) -> PyResult<T> {
    let (py, stop) = (watcher.py(), Arc::new(AtomicBool::new(false)));
    // `None` says that the job has ended.
    let (sender, receiver) = mpsc::channel();
    let (reports, stopped, reported) = (sender.clone(), stop.clone(), AtomicU32::new(0));
    let engine = engine.on_progress(move |done| {
        let step = (done * REPORTS) as u32;
        if done < 1.0 && reported.fetch_max(step, Relaxed) < step {
            let _ = reports.send(Some(done));
        }
        if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let result = std::thread::scope(|scope| {
        let job = std::thread::Builder::new().spawn_scoped(scope, move || {
            let result = work(&engine);
            let _ = sender.send(None);
            result
        })?;
        let followed = follow(watcher, receiver);
        stop.store(followed.is_err(), Relaxed);
        let result = py.detach(|| job.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        followed.and(result.map_err(raised))
    })?;
    watcher.call1((1.0,))?;
    Ok(result)
}

/// Returns when the job has ended, or when the watcher or a signal's handler raises.
fn follow(watcher: &Bound<PyAny>, mut reports: Receiver<Option<f64>>) -> PyResult<()> {
    loop {
        let reports = &mut reports;
        // A slow watcher skips reports instead of falling behind.
        let latest = move || {
            reports.recv_timeout(SIGNAL_INTERVAL).map(|first| reports.try_iter().last().unwrap_or(first))
        };
        match watcher.py().detach(latest) {
            Ok(Some(done)) => drop(watcher.call1((done,))?),
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        watcher.py().check_signals()?;
    }
}
