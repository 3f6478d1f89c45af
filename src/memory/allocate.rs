//! Large allocations, which fail with an error where the standard ones would abort.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use super::bytes::Bytes;
use crate::{Error, Result};

/// The words in a cache line.
pub const LINE_WORDS: usize = 16;
const HUGE_PAGE: usize = 2 << 20;
/// The most bytes that [`AlignedWords::in_huge_pages`] takes beyond its words.
pub const HUGE_PADDING: u64 = 2 * HUGE_PAGE as u64;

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
    let mut values = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| failure::<T>(len))?;
    ask_for_huge_pages(&mut values);
    Ok(values)
}

/// An empty vector with this capacity, or an error.
pub fn with_room<T>(len: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).map_err(|_| failure::<T>(len))?;
    Ok(values)
}

/// The items in a vector, or an error where `collect` would abort.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = with_room(items.len())?;
    values.extend(items);
    Ok(values)
}

fn failure<T>(len: usize) -> Error {
    let bytes = Bytes((len as u64).saturating_mul(size_of::<T>() as u64));
    Error::TooLarge(format!("could not allocate {bytes}; free some memory, or stream from files"))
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
