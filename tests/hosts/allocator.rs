//! An allocator that counts, and that fails on request.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// A call may allocate this many bytes for each thread beyond its plan, as `Plan::memory` says.
pub const SMALL: u64 = 256 << 10;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static TOTAL: AtomicUsize = AtomicUsize::new(0);
/// The allocations that are not small and may still succeed.
static LARGE_LEFT: AtomicUsize = AtomicUsize::new(usize::MAX);

#[global_allocator]
static COUNTING: Counting = Counting;

struct Counting;

impl Counting {
    fn admit(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        let is_large = bytes as u64 > SMALL;
        if is_large && LARGE_LEFT.fetch_update(SeqCst, SeqCst, |left| left.checked_sub(1)).is_err() {
            return std::ptr::null_mut();
        }
        let start = allocate();
        if !start.is_null() {
            TOTAL.fetch_add(bytes, SeqCst);
            PEAK.fetch_max(LIVE.fetch_add(bytes, SeqCst) + bytes, SeqCst);
        }
        start
    }
}

// SAFETY: each call is passed on to the system's allocator as it came, or fails.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Self::admit(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Self::admit(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), SeqCst);
        unsafe { System.dealloc(start, layout) }
    }
}

/// In bytes.
pub struct Usage {
    /// The most that was held at once, beyond what was held before.
    pub peak: u64,
    /// All allocations added up.
    pub total: u64,
}

pub fn measure(work: impl FnOnce()) -> Usage {
    let (live, total) = (LIVE.load(SeqCst), TOTAL.load(SeqCst));
    PEAK.store(live, SeqCst);
    work();
    Usage { peak: (PEAK.load(SeqCst) - live) as u64, total: (TOTAL.load(SeqCst) - total) as u64 }
}

/// Lets only this many large allocations succeed meanwhile.
pub fn granting<T>(count: usize, work: impl FnOnce() -> T) -> T {
    LARGE_LEFT.store(count, SeqCst);
    let result = work();
    LARGE_LEFT.store(usize::MAX, SeqCst);
    result
}
