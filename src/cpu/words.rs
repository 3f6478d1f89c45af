//! The memory that steps run on.

use std::cell::Cell;
use std::marker::PhantomData;

use bytemuck::Pod;

/// A slice of words that can be copied, like `&[Cell<u32>]`. Every access is bounds-checked.
///
/// Butterflies interleave their reads and writes at strides that `split_at_mut` cannot express, and a step's
/// target may share a buffer with its source. Like cells, words stay on one thread: only [`tasks`](super::tasks)
/// takes them to others.
///
/// Its methods are small enough to be inlined unasked. Forcing that would copy them before they are simplified.
pub struct Words<'a, Access = ReadOnly> {
    start: *const u32,
    len: usize,
    borrow: PhantomData<(&'a [Cell<u32>], Access)>,
}

/// Words that can be written too. They come only from a `&mut`.
pub type WordsMut<'a> = Words<'a, Writable>;

pub enum ReadOnly {}
pub enum Writable {}

impl<A> Clone for Words<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Words<'_, A> {}

impl<'a> Words<'a> {
    pub fn of(words: &'a [u32]) -> Self {
        Self { start: words.as_ptr(), len: words.len(), borrow: PhantomData }
    }
}

impl<'a, A> Words<'a, A> {
    #[inline]
    pub fn read_only(self) -> Words<'a> {
        Words { start: self.start, len: self.len, borrow: PhantomData }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline]
    pub fn slice(self, at: usize, len: usize) -> Self {
        assert!(len <= self.len && at <= self.len - len, "a step reached past its buffer");
        Self { start: self.start.wrapping_add(at), len, ..self }
    }

    #[inline]
    pub fn from(self, at: usize) -> Self {
        self.slice(at, self.len.wrapping_sub(at))
    }

    /// Cuts off the first words, and keeps the rest.
    #[inline]
    pub fn take(&mut self, len: usize) -> Self {
        let first = self.slice(0, len);
        *self = self.from(len);
        first
    }

    #[inline]
    pub fn read<T: Pod>(self, at: usize) -> T {
        // SAFETY: `slice` checks the range, and any words are a valid T.
        unsafe { self.slice(at, size_of::<T>().div_ceil(4)).start.cast::<T>().read_unaligned() }
    }

    /// The words before the next cache line begins.
    pub fn to_next_line(self) -> usize {
        self.start.addr().wrapping_neg() % 64 / 4
    }

    /// Asks the cache for a word that will be needed soon. It may lie past the end.
    #[inline]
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

impl<'a> WordsMut<'a> {
    #[inline]
    pub fn new(words: &'a mut [u32]) -> Self {
        Self { start: words.as_mut_ptr(), len: words.len(), borrow: PhantomData }
    }

    #[inline]
    pub fn write<T: Pod>(self, at: usize, value: T) {
        let start = self.slice(at, size_of::<T>().div_ceil(4)).start.cast_mut();
        // SAFETY: `slice` checks the range, and the pointer is from a `&mut`.
        unsafe { start.cast::<T>().write_unaligned(value) }
    }

    /// Copies all of the source to the start of these words.
    #[inline]
    pub fn copy_from<A>(self, source: Words<A>) {
        // SAFETY: as in `write`, and `copy_from` allows overlap.
        unsafe { self.slice(0, source.len).start.cast_mut().copy_from(source.start, source.len) }
    }

    /// Fills the start of these words with a function of each of the source's first entries. The compiler vectorises it.
    #[inline(always)]
    pub fn convert_from<From: Pod, To: Pod>(self, source: Words, count: usize, change: impl Fn(From) -> To) {
        let to = self.slice(0, count * (size_of::<To>() / 4)).start.cast_mut().cast::<To>();
        let from = source.slice(0, count * (size_of::<From>() / 4)).start.cast::<From>();
        for index in 0..count {
            // SAFETY: `slice` has checked both ranges, any words are a valid `From`, and the target is from a `&mut`.
            unsafe { to.add(index).write_unaligned(change(from.add(index).read_unaligned())) }
        }
    }

    /// Exchanges these words with as many others, which are apart from them or the very same.
    #[inline]
    pub fn swap_with(self, other: Self) {
        const RUN: usize = 8;
        let (mut ours, mut theirs) = (self, other.slice(0, self.len));
        while ours.len >= RUN {
            ours.take(RUN).swap_first::<[u32; RUN]>(theirs.take(RUN));
        }
        while ours.len > 0 {
            ours.take(1).swap_first::<u32>(theirs.take(1));
        }
    }

    #[inline]
    fn swap_first<T: Pod>(self, other: Self) {
        let (ours, theirs) = (self.read::<T>(0), other.read::<T>(0));
        self.write(0, theirs);
        other.write(0, ours);
    }

    /// Copies `count` entries of `width` words, which lie `steps` (ours, the source's) entries apart.
    #[inline]
    pub fn copy_strided<A>(self, source: Words<A>, steps: (usize, usize), count: usize, width: usize) {
        #[inline(always)]
        fn copy<const WIDTH: usize>(target: WordsMut, source: Words, steps: (usize, usize), count: usize) {
            let Some(last) = count.checked_sub(1) else { return };
            let reach = |step: usize| last.saturating_mul(step).saturating_add(1).saturating_mul(WIDTH);
            let to = target.slice(0, reach(steps.0)).start.cast_mut().cast::<[u32; WIDTH]>();
            let from = source.slice(0, reach(steps.1)).start.cast::<[u32; WIDTH]>();
            for index in 0..count {
                // SAFETY: `slice` has checked the last entry on each side, and the target is from a `&mut`.
                unsafe { to.add(index * steps.0).write(from.add(index * steps.1).read()) }
            }
        }
        let source = source.read_only();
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
}
