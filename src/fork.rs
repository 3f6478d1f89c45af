//! What must not cross a `fork`.
//!
//! A child has its parent's memory and none of its other threads. So a lock may be held for ever there, a thread
//! pool has no workers, and a GPU's driver is out of step with its device.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU64};

static GENERATION: AtomicU64 = AtomicU64::new(1);

thread_local! {
    static FORKED: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread called `fork`, and is now in the child.
pub fn came_through_a_fork() -> bool {
    FORKED.get()
}

/// A positive number that is larger in a child than in its parent. Unlike the process's id it takes no system call.
pub fn generation() -> u64 {
    watch();
    GENERATION.load(Relaxed)
}

#[cfg(not(unix))]
pub fn watch() {}

/// Only forks after the first call are noticed.
#[cfg(unix)]
pub fn watch() {
    use std::sync::atomic::{AtomicBool, Ordering::Release};
    static COUNTING: AtomicBool = AtomicBool::new(false);

    extern "C" fn in_child() {
        GENERATION.fetch_add(1, Relaxed);
        FORKED.set(true);
    }

    // Not a `Once`, which is a lock too. Counting a fork twice does no harm.
    if !COUNTING.load(Acquire) {
        // SAFETY: the handler only sets two plain variables, which is allowed after a fork.
        unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
        COUNTING.store(true, Release);
    }
}

/// A value that belongs to the process that made it. A child never drops it.
pub struct Uninherited<T> {
    value: ManuallyDrop<T>,
    generation: u64,
}

impl<T> Uninherited<T> {
    pub fn new(value: T) -> Self {
        Self { value: ManuallyDrop::new(value), generation: generation() }
    }

    /// `None` in a child.
    pub fn get(&self) -> Option<&T> {
        // Forks have been counted since this value was made.
        (self.generation == GENERATION.load(Relaxed)).then_some(&self.value)
    }
}

impl<T> Drop for Uninherited<T> {
    fn drop(&mut self) {
        if self.get().is_some() {
            // SAFETY: the value is not used again.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}

/// A value that each process makes anew when it first asks for it.
pub struct PerProcess<T> {
    /// Null, or from a `Box` that is freed only by `drop`. One that a child replaces is leaked.
    current: AtomicPtr<Uninherited<T>>,
    /// Any thread may make the value and any may drop it, as with a `OnceLock`.
    owns: PhantomData<std::sync::OnceLock<T>>,
}

impl<T> PerProcess<T> {
    pub const fn new() -> Self {
        Self { current: AtomicPtr::new(std::ptr::null_mut()), owns: PhantomData }
    }

    /// Threads that ask at the same moment may each call `make`, so it should be cheap.
    #[inline]
    pub fn get_or_init(&self, make: impl Fn() -> T) -> &T {
        // SAFETY: see the field.
        let current = unsafe { self.current.load(Acquire).as_ref() };
        current.and_then(Uninherited::get).unwrap_or_else(|| self.init(make))
    }

    #[cold]
    fn init(&self, make: impl Fn() -> T) -> &T {
        loop {
            let current = self.current.load(Acquire);
            // SAFETY: see the field.
            if let Some(value) = unsafe { current.as_ref() }.and_then(Uninherited::get) {
                return value;
            }
            let fresh = Box::into_raw(Box::new(Uninherited::new(make())));
            if self.current.compare_exchange(current, fresh, AcqRel, Acquire).is_err() {
                // SAFETY: no other thread has seen this box.
                drop(unsafe { Box::from_raw(fresh) });
            }
        }
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        let current = *self.current.get_mut();
        if !current.is_null() {
            // SAFETY: it is from a `Box`, and nothing borrows `self` any more.
            drop(unsafe { Box::from_raw(current) });
        }
    }
}
