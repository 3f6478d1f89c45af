//! The memory that steps run on.

use std::cell::Cell;
use std::marker::PhantomData;

use bytemuck::Pod;

/// A slice of words that can be copied and written through, like `&[Cell<u32>]`. Every access is bounds-checked.
///
/// Butterflies interleave their reads and writes at strides that `split_at_mut` cannot express, and a step's
/// target may share a buffer with its source.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    start: *mut u32,
    len: usize,
    borrow: PhantomData<&'a [Cell<u32>]>,
}

// SAFETY: this is the one promise that the CPU engine keeps by hand. Tasks that run at once are given different
// lines of a step's target, and no step's sources overlap its target other than entry for entry.
unsafe impl Send for Words<'_> {}
unsafe impl Sync for Words<'_> {}

impl<'a> Words<'a> {
    pub fn new(words: &'a mut [u32]) -> Self {
        Self { start: words.as_mut_ptr(), len: words.len(), borrow: PhantomData }
    }

    /// # Safety
    ///
    /// Nothing may be written through the result, or through any part of it.
    pub unsafe fn read_only(words: &'a [u32]) -> Self {
        Self { start: words.as_ptr().cast_mut(), len: words.len(), borrow: PhantomData }
    }

    /// # Safety
    ///
    /// These words may not be written while the result is in use.
    pub unsafe fn as_slice(self) -> &'a [u32] {
        // SAFETY: the words are borrowed for 'a, and the caller keeps them still.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }

    /// # Safety
    ///
    /// These words may not be used in any other way while the result is in use.
    pub unsafe fn as_mut_slice(self) -> &'a mut [u32] {
        // SAFETY: the words are borrowed for 'a, and the caller has them alone.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn slice(self, at: usize, len: usize) -> Self {
        assert!(len <= self.len && at <= self.len - len, "a step reached past its buffer");
        Self { start: self.start.wrapping_add(at), len, ..self }
    }

    #[inline(always)]
    pub fn from(self, at: usize) -> Self {
        self.slice(at, self.len.wrapping_sub(at))
    }

    /// Cuts off the first words, and keeps the rest.
    #[inline(always)]
    pub fn take(&mut self, len: usize) -> Self {
        let first = self.slice(0, len);
        *self = self.from(len);
        first
    }

    #[inline(always)]
    pub fn read<T: Pod>(self, at: usize) -> T {
        // SAFETY: `slice` checks the range, and any words are a valid T.
        unsafe { self.slice(at, size_of::<T>().div_ceil(4)).start.cast::<T>().read_unaligned() }
    }

    #[inline(always)]
    pub fn write<T: Pod>(self, at: usize, value: T) {
        // SAFETY: `slice` checks the range.
        unsafe { self.slice(at, size_of::<T>().div_ceil(4)).start.cast::<T>().write_unaligned(value) }
    }

    /// Copies all of the source to the start of these words.
    #[inline(always)]
    pub fn copy_from(self, source: Words) {
        // SAFETY: `slice` checks the range, and `copy_from` allows overlap.
        unsafe { self.slice(0, source.len).start.copy_from(source.start, source.len) }
    }

    pub fn copy_from_slice(self, source: &[u32]) {
        // SAFETY: the source is only read.
        self.copy_from(unsafe { Words::read_only(source) });
    }

    /// Copies `count` entries of `width` words, which lie `steps` (ours, the source's) entries apart.
    pub fn copy_strided(self, source: Words, steps: (usize, usize), count: usize, width: usize) {
        #[inline(always)]
        fn copy<const WIDTH: usize>(target: Words, source: Words, steps: (usize, usize), count: usize) {
            for index in 0..count {
                target.write(index * steps.0 * WIDTH, source.read::<[u32; WIDTH]>(index * steps.1 * WIDTH));
            }
        }
        match (steps, width) {
            ((1, 0), 1) => {
                let (target, word) = (self.slice(0, count), source.read::<u32>(0));
                (0..count).for_each(|at| target.write(at, word));
            }
            ((1, 1), _) => self.copy_from(source.slice(0, count * width)),
            (_, 1) => copy::<1>(self, source, steps, count),
            (_, 2) => copy::<2>(self, source, steps, count),
            _ => copy::<4>(self, source, steps, count),
        }
    }

    /// The words before the next cache line begins.
    pub fn to_next_line(self) -> usize {
        self.start.addr().wrapping_neg() % 64 / 4
    }

    /// Asks the cache for a word that will be needed soon. It may lie past the end.
    #[inline(always)]
    pub fn prefetch(self, at: usize) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T1>(self.start.wrapping_add(at).cast());
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = at;
    }
}
