//! Turns running out of memory into an error like any other: one line, status 1, and no temporary file.
//!
//! The library reports the failure of its own large allocations. Any other, such as one inside a big integer's
//! arithmetic, would abort the process, and Rust has no stable hook for that but the allocator itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use kronvolve::internals::{abandon_outputs_without_waiting, allocation_is_recoverable, has_headroom};

const MESSAGE: &[u8] =
    b"error: the memory ran out; free some, raise `ulimit -v`, or give the job smaller inputs\n";

#[global_allocator]
static ALLOCATOR: ExitOnFailure = ExitOnFailure;

struct ExitOnFailure;

// SAFETY: every call goes to the system's allocator unchanged, and nothing here unwinds.
unsafe impl GlobalAlloc for ExitOnFailure {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise, as in the three below.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(old, layout, new_size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

/// Ends the program at once if it has too little room to start a thread or to grow its stack.
pub fn check_at_start() {
    if !has_headroom() {
        exit();
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if kronvolve::internals::room_under_ulimits().is_some_and(|room| room < 1 << 30) {
        // Each thread would otherwise reserve 64 MiB of that room for a heap of its own.
        // SAFETY: no other thread has started.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

fn checked(allocated: *mut u8) -> *mut u8 {
    if allocated.is_null() && !allocation_is_recoverable() {
        exit();
    }
    allocated
}

#[cold]
fn exit() -> ! {
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
    thread_local! {
        static IS_EXITING: Cell<bool> = const { Cell::new(false) };
    }

    // If cleaning up fails to allocate in turn, this thread comes here again, and then only exits.
    if !IS_EXITING.replace(true) {
        while HAS_BEGUN.swap(true, SeqCst) {
            // Another thread is ending the process.
            std::thread::sleep(Duration::from_secs(1));
        }
        let _ = std::io::stderr().write_all(MESSAGE);
        abandon_outputs_without_waiting();
    }
    // Exit handlers may need memory, or a lock that this thread holds.
    #[cfg(unix)]
    // SAFETY: it only ends the process.
    unsafe {
        libc::_exit(1)
    }
    #[cfg(not(unix))]
    std::process::exit(1)
}
