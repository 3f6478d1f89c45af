//! An allocator that counts, and that fails on request.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::SeqCst};

/// A call may allocate this many bytes for each thread beyond its plan, as `Plan::memory` says.
pub const SMALL: u64 = 256 << 10;

/// The number of the latest call of [`measure`].
static MEASUREMENT: AtomicUsize = AtomicUsize::new(0);
/// The bytes that were allocated since then and are not yet freed.
static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);
static TOTAL: AtomicUsize = AtomicUsize::new(0);
/// The allocations that are not small and may still succeed.
static LARGE_LEFT: AtomicUsize = AtomicUsize::new(usize::MAX);

#[global_allocator]
static COUNTING: Counting = Counting;

/// After each block it writes the number of the measurement that allocated it, so that it can ignore older blocks.
/// The threads of a dropped engine free their memory at any later time, which would otherwise lower the next peak.
struct Counting;

fn with_room_for_number(layout: Layout) -> Option<Layout> {
    Layout::from_size_align(layout.size() + size_of::<usize>(), layout.align()).ok()
}

impl Counting {
    /// `allocate` returns a block of the layout that it is given, or null.
    unsafe fn admit(layout: Layout, allocate: impl FnOnce(Layout) -> *mut u8) -> *mut u8 {
        let bytes = layout.size();
        let is_large = bytes as u64 > SMALL;
        if is_large && LARGE_LEFT.fetch_update(SeqCst, SeqCst, |left| left.checked_sub(1)).is_err() {
            return std::ptr::null_mut();
        }
        let start = with_room_for_number(layout).map_or(std::ptr::null_mut(), allocate);
        if !start.is_null() {
            // SAFETY: the block has room for the number.
            unsafe { start.add(bytes).cast::<usize>().write_unaligned(MEASUREMENT.load(SeqCst)) };
            TOTAL.fetch_add(bytes, SeqCst);
            PEAK.fetch_max(LIVE.fetch_add(bytes as isize, SeqCst) + bytes as isize, SeqCst);
        }
        start
    }
}

// SAFETY: each block comes from the system's allocator and goes back to it, with the same longer layout both times.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { Self::admit(layout, |longer| System.alloc(longer)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { Self::admit(layout, |longer| System.alloc_zeroed(longer)) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        if unsafe { start.add(layout.size()).cast::<usize>().read_unaligned() } == MEASUREMENT.load(SeqCst) {
            LIVE.fetch_sub(layout.size() as isize, SeqCst);
        }
        if let Some(longer) = with_room_for_number(layout) {
            unsafe { System.dealloc(start, longer) }
        }
    }
}

/// In bytes.
pub struct Usage {
    /// The most that the work held at once, of what it allocated itself.
    pub peak: u64,
    /// All allocations added up.
    pub total: u64,
}

pub fn measure(work: impl FnOnce()) -> Usage {
    MEASUREMENT.fetch_add(1, SeqCst);
    LIVE.store(0, SeqCst);
    PEAK.store(0, SeqCst);
    TOTAL.store(0, SeqCst);
    work();
    Usage { peak: PEAK.load(SeqCst) as u64, total: TOTAL.load(SeqCst) as u64 }
}

/// Lets only this many large allocations succeed meanwhile.
pub fn granting<T>(count: usize, work: impl FnOnce() -> T) -> T {
    LARGE_LEFT.store(count, SeqCst);
    let result = work();
    LARGE_LEFT.store(usize::MAX, SeqCst);
    result
}

#[test]
fn freeing_an_older_block_does_not_hide_a_new_one() {
    crate::isolation::alone(|| {
        let older = black_box(vec![0u8; 1 << 20]);
        let usage = measure(|| {
            drop(older);
            drop(black_box(vec![0u8; 1000]));
        });
        assert!((1000..SMALL).contains(&usage.peak), "the peak is {} bytes", usage.peak);
    });
}
