//! Keeps other threads out of the engine while the interpreter exits.
//!
//! CPython does not wait for daemon threads. But one that is in a job may be reading an array that is about to be
//! freed, or using a GPU's driver that is about to be unloaded. So `_exit.py` calls [`begin_exit`], which cancels their
//! jobs, and waits until none is [running](running_jobs).
//!
//! CPython then ends such a thread by unwinding its stack when it next asks for the GIL, and that aborts the process if
//! it meets a Rust frame. PyO3 guards the places where it takes the GIL back itself. For the rest, this crate must
//! never call Python code, or anything in NumPy that releases the GIL.

use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use pyo3::prelude::*;

static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
static RUNNING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The thread that ends the interpreter may still run jobs, as from an object's `__del__`.
    static IS_EXITING_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// The exit waits for as long as one of these exists.
pub struct Running(());

impl Running {
    pub fn new() -> Self {
        RUNNING.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, SeqCst);
    }
}

pub fn has_begun() -> bool {
    HAS_BEGUN.load(SeqCst)
}

/// Does some work without the GIL. Once the exit has begun, a daemon thread never returns from here.
pub fn detach<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> T {
    let may_go_on = || !has_begun() || IS_EXITING_THREAD.get();
    py.detach(|| {
        let running = Running::new();
        let result = may_go_on().then(work);
        drop(running);
        match result {
            Some(result) if may_go_on() => result,
            _ => loop {
                std::thread::park();
            },
        }
    })
}

#[pyfunction]
pub fn begin_exit() {
    IS_EXITING_THREAD.set(true);
    HAS_BEGUN.store(true, SeqCst);
}

#[pyfunction]
pub fn running_jobs() -> usize {
    RUNNING.load(SeqCst)
}

/// For the child of a fork, which has none of its parent's other threads.
#[pyfunction]
pub fn forget_jobs() {
    RUNNING.store(0, SeqCst);
}
