//! Large allocations, which fail with an error where the standard ones would abort.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use super::bytes::Bytes;
use crate::{Error, Result};

/// The words in a cache line.
pub const LINE_WORDS: usize = 16;
const HUGE_PAGE: usize = 2 << 20;
/// The most bytes that [`AlignedWords::in_huge_pages`] takes beyond its words.
pub const HUGE_PADDING: u64 = 2 * HUGE_PAGE as u64;

/// The bytes that must be left after a large allocation. They are for all that cannot fail with an error: small
/// allocations, buffers for files, and the growth of a stack.
#[cfg(any(unix, target_family = "wasm"))]
const HEADROOM: usize = 4 << 20;

/// From this many bytes an allocation is large. Looking for headroom costs far less than touching so many.
const LARGE: u64 = 256 << 10;

thread_local! {
    static IS_RECOVERABLE: Cell<bool> = const { Cell::new(false) };
}

/// Words that start on a cache line, so that no vector load straddles two.
#[derive(Debug, Default)]
pub struct AlignedWords {
    words: Vec<u32>,
    start: usize,
    len: usize,
}

impl AlignedWords {
    pub fn zeroed(len: usize) -> Result<Self> {
        Self::aligned(len, LINE_WORDS)
    }

    /// As `zeroed`, but if it is large it lies in whole huge pages. Small pages at its ends would cost ten times as
    /// much to touch.
    pub fn in_huge_pages(len: usize) -> Result<Self> {
        Self::aligned(len, if len >= HUGE_PAGE / 8 { HUGE_PAGE / 4 } else { LINE_WORDS })
    }

    fn aligned(len: usize, align: usize) -> Result<Self> {
        let words: Vec<u32> = zeroed(len.saturating_add(2 * align))?;
        let start = words.as_ptr().addr().wrapping_neg() / 4 % align;
        Ok(Self { words, start, len })
    }
}

impl Deref for AlignedWords {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.words[self.start..][..self.len]
    }
}

impl DerefMut for AlignedWords {
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.words[self.start..][..self.len]
    }
}

/// A vector of zeros on huge pages where the system has them, or an error where `vec!` would abort.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let mut values = attempt::<T, _>(len, || bytemuck::allocation::try_zeroed_vec(len).ok())?;
    ask_for_huge_pages(&mut values);
    Ok(values)
}

/// An empty vector with this capacity, or an error.
pub fn with_room<T>(len: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, len).map(|()| values)
}

/// Makes room for exactly so many more items, or gives an error.
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    attempt::<T, _>(values.len().saturating_add(more), || values.try_reserve_exact(more).ok())
}

/// Appends an item to a vector that may grow large, or gives an error where `push` would abort.
pub fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    if values.len() == values.capacity() {
        reserve(values, values.len().max(8))?;
    }
    values.push(value);
    Ok(())
}

/// The items in a vector, or an error where `collect` would abort.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = with_room(items.len())?;
    values.extend(items);
    Ok(values)
}

/// Makes an allocation of `len` items that is allowed to fail. A large one also fails if it leaves no headroom.
fn attempt<T, R>(len: usize, allocate: impl FnOnce() -> Option<R>) -> Result<R> {
    let bytes = (len as u64).saturating_mul(size_of::<T>() as u64);
    IS_RECOVERABLE.set(true);
    let allocated = allocate();
    IS_RECOVERABLE.set(false);
    allocated.filter(|_| bytes < LARGE || has_headroom()).ok_or_else(|| {
        let advice = match cfg!(target_family = "wasm") {
            true => "WebAssembly has at most 4 GiB of memory, so take a smaller job",
            false => "free some memory, or stream from files",
        };
        Error::TooLarge(format!("could not allocate {}; {advice}", Bytes(bytes)))
    })
}

/// Whether the allocation that this thread is making would become an error if it failed. Any other aborts the process.
pub fn allocation_is_recoverable() -> bool {
    IS_RECOVERABLE.get()
}

/// Whether the process can still map a few more MiB, under `ulimit -v` and the like.
#[cfg(unix)]
pub fn has_headroom() -> bool {
    use libc::{MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE};

    // SAFETY: this asks for new pages that nothing else knows of, and gives them back untouched.
    unsafe {
        let pages =
            libc::mmap(std::ptr::null_mut(), HEADROOM, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
        pages != MAP_FAILED && libc::munmap(pages, HEADROOM) == 0
    }
}

/// WebAssembly's memory stops growing at 4 GiB, or sooner on a small device.
#[cfg(target_family = "wasm")]
pub fn has_headroom() -> bool {
    let mut room = Vec::<u8>::new();
    let has_room = room.try_reserve_exact(HEADROOM).is_ok();
    std::hint::black_box(room);
    has_room
}

/// Other systems have no limit on a process's address space.
#[cfg(not(any(unix, target_family = "wasm")))]
pub fn has_headroom() -> bool {
    true
}

/// Touching small pages for the first time costs as much as a transform.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(values: &mut [T]) {
    let start = values.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(values).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `values`, and this advice changes no contents.
        unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}
