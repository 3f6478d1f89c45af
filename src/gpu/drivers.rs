//! Starting drivers, whose state belongs to the whole process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use super::quiet::Quiet;
use crate::blocking::{IN_BROWSER, block_on};
use crate::fork;

pub const INSTALL: &str = match IN_BROWSER {
    true => "use a browser that has WebGPU, on a page from HTTPS or localhost",
    false => {
        "install your GPU's Vulkan driver; with no GPU, Mesa's software driver will do \
         (Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1)"
    }
};

pub const INHERITED: &str = "this process was forked after its parent started a GPU driver, which cannot cross a \
                             fork; use the CPU, fork before the first GPU job, or spawn a new process";

/// The generation of the first process that started a driver, or 0.
static STARTED_IN: AtomicU64 = AtomicU64::new(0);

/// Says whether this process was the first.
pub fn note_start() -> bool {
    let ours = fork::generation();
    STARTED_IN.compare_exchange(0, ours, SeqCst, SeqCst).map_or_else(|first| first == ours, |_| true)
}

/// One thread at a time, since EGL's start-up is not thread-safe and stderr belongs to the whole process.
pub fn with_drivers<T>(quiet: bool, work: impl Future<Output = T>) -> Result<T, String> {
    static TURN: Mutex<()> = Mutex::new(());
    if !note_start() {
        return Err(INHERITED.into());
    }
    let _turn = crate::lock(&TURN);
    let _quiet = quiet.then(Quiet::begin);
    catch_unwind(AssertUnwindSafe(|| block_on(work)))
        .map_err(|_| format!("the GPU driver failed as it started: {INSTALL}"))
}
